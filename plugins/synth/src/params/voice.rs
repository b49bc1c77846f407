//! What the analog and FM parts have in common: voicing, envelopes, LFOs and the matrix.

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::envelope::{Adsr, EnvelopeShape};
use shared_dsp::lfo::LfoShape;
use shared_dsp::voices::Mode;

use crate::engine::shared::VoiceSettings;
use crate::engine::sources::Source;
use crate::engine::targets::Target;
use quartet_runtime::modulation::{LfoMode, LfoSettings};

/// Where the two parts differ.
pub struct Flavour {
    pub amp: Adsr,
    pub tone: Adsr,
    pub tone_title: &'static str,
    /// The choices of a slot's target.
    pub targets: &'static [(Option<Target>, &'static str)],
    /// What velocity and pressure open up by default, and by how much.
    pub touch: (Target, f32),
}

impl Flavour {
    /// The choices of a slot's source. The list is released, so it cannot grow.
    pub fn sources(&self) -> [(Option<Source>, &'static str); 16] {
        [
            (None, "Off"),
            (Some(Source::Lfo1), "LFO 1"),
            (Some(Source::Lfo2), "LFO 2"),
            (Some(Source::AmpEnvelope), "Amp Env"),
            (Some(Source::ToneEnvelope), self.tone_title),
            (Some(Source::ModEnvelope), "Mod Env"),
            (Some(Source::Velocity), "Velocity"),
            (Some(Source::Key), "Key"),
            (Some(Source::Wheel), "Mod Wheel"),
            (Some(Source::Pressure), "Pressure"),
            (Some(Source::Slide), "Slide"),
            (Some(Source::Random), "Random"),
            (Some(Source::Macro1), "Macro 1"),
            (Some(Source::Macro2), "Macro 2"),
            (Some(Source::Macro3), "Macro 3"),
            (Some(Source::Macro4), "Macro 4"),
        ]
    }
}

/// The routings of each part that are parameters.
const SLOTS: usize = 8;

const MODES: [(Mode, &str); 3] = [(Mode::Poly, "Poly"), (Mode::Mono, "Mono"), (Mode::Legato, "Legato")];
const SHAPES: [(LfoShape, &str); 7] = [
    (LfoShape::Sine, "Sine"),
    (LfoShape::Triangle, "Triangle"),
    (LfoShape::RampUp, "Ramp Up"),
    (LfoShape::RampDown, "Ramp Down"),
    (LfoShape::Square, "Square"),
    (LfoShape::Steps, "Steps"),
    (LfoShape::Drift, "Drift"),
];

pub fn voice(p: &mut Reader, flavour: &Flavour) -> VoiceSettings {
    let speed = Scale::hertz(0.5, 5.0, 15.0);
    let settings = VoiceSettings {
        mode: p.choice(
            "mode",
            "Mode",
            &MODES,
            Mode::Poly,
            "Poly plays chords. Mono plays one note at a time; Legato joins notes that overlap.",
        ),
        glide: p.knob(
            "glide",
            "Glide",
            Scale::seconds(0.0, 0.15, 3.0).instant(),
            0.0,
            "How long the pitch takes to slide from the last note.",
        ),
        velocity: p.knob("velocity", "Velocity", Scale::PERCENT, 0.7, "How much quieter soft notes are."),
        vibrato: (
            p.knob(
                "vibrato",
                "Vibrato",
                Scale::PERCENT.centre(0.3),
                0.0,
                "Makes the pitch waver, by up to a semitone.",
            ),
            p.knob("vibrato_rate", "Vibrato Rate", speed, 5.5, "How fast the pitch wavers."),
        ),
        tremolo: (
            p.knob("tremolo", "Tremolo", Scale::PERCENT, 0.0, "Makes the loudness pulse."),
            p.knob("tremolo_rate", "Tremolo Rate", speed, 4.5, "How fast the loudness pulses."),
        ),
        amp: p.group("amp", "Amp", |p| p.adsr(flavour.amp)),
        tone: p.group("tone", flavour.tone_title, |p| p.adsr(flavour.tone)),
        modulation: p.group("mod", "Mod Env", |p| {
            p.adsr(Adsr { attack: 0.005, decay: 0.6, sustain: 0.0, release: 0.3 })
        }),
        shapes: [("amp", "Amp"), ("tone", flavour.tone_title), ("mod", "Mod Env")]
            .map(|(prefix, title)| p.added_in(3, |p| p.handles("shapes", |p| p.group(prefix, title, shape)))),
        wander_hz: p.added_in(3, |p| {
            p.knob(
                "wander_rate",
                "Wander Rate",
                Scale::hertz(0.05, 1.5, 30.0),
                1.5,
                "How fast Wander, the smooth random source, moves.",
            )
        }),
        lfos: {
            let [first, second] = p.numbered("lfo", "LFO", |p, n| lfo(p, [2.0, 0.3][n]));
            [first, second, LfoSettings::default(), LfoSettings::default()]
        },
    };
    let _: [(); SLOTS] = p.numbered("slot", "Slot", |p, n| {
        let (target, amount) = flavour.touch;
        let defaults = [
            (Source::Wheel, Target::Vibrato, 0.4),
            (Source::Velocity, target, amount),
            (Source::Pressure, target, amount),
            (Source::Slide, target, amount),
        ];
        slot(p, flavour, defaults.get(n).copied());
    });
    settings
}

fn shape(p: &mut Reader) -> EnvelopeShape {
    let (mut shape, wait) = (EnvelopeShape::default(), Scale::seconds(0.0, 0.2, 4.0));
    shape.delay = p.knob("delay", "Delay", wait, 0.0, "How long the envelope waits before its attack.");
    shape.hold = p.knob("hold", "Hold", wait, 0.0, "How long it stays at its peak.");
    shape.curves = [
        ("attack_curve", "Attack Curve"),
        ("decay_curve", "Decay Curve"),
        ("release_curve", "Release Curve"),
    ]
    .map(|(id, label)| {
        p.knob(id, label, Scale::AMOUNT, 0.0, "Above 0 the stage moves early, and below 0 late.")
    });
    shape
}

fn lfo(p: &mut Reader, hz: f32) -> LfoSettings {
    let help = "The path that the LFO takes. Steps and Drift are random.";
    LfoSettings {
        shape: p.choice("shape", "Shape", &SHAPES, LfoShape::Sine, help),
        ..LfoSettings::read_clock(p, LfoMode::Free, hz)
    }
}

/// Only declares the parameters. The runtime reads them, as `../modulation.rs` tells it to.
fn slot(p: &mut Reader, flavour: &Flavour, default: Option<(Source, Target, f32)>) {
    let help = "What does the moving. Slide is MPE's CC74, or a note's timbre in the DAW.";
    p.choice("source", "Source", &flavour.sources(), default.map(|default| default.0), help);
    p.choice("target", "Target", flavour.targets, default.map(|default| default.1), "What is moved.");
    let help = "How far it is moved. 100 % is two octaves of pitch, or eight of cutoff.";
    p.knob(
        "amount",
        "Amount",
        Scale::bipolar(Unit::Percent, 1.0),
        default.map_or(0.0, |default| default.2),
        help,
    );
}
