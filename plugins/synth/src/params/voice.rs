//! What the analog and FM parts have in common: voicing, envelopes, LFOs and the matrix.

use quartet_runtime::params::{DIVISIONS, Reader, Scale, Unit};
use shared_dsp::envelope::Adsr;
use shared_dsp::lfo::LfoShape;
use shared_dsp::voices::Mode;

use crate::engine::modulation::{LfoMode, LfoSettings, Slot, Source, Target};
use crate::engine::shared::VoiceSettings;

/// Where the two parts differ.
pub struct Flavour {
    pub amp: Adsr,
    pub tone: Adsr,
    pub tone_title: &'static str,
    pub targets: &'static [(Target, &'static str)],
    /// The default target of velocity and pressure, and the amount.
    pub touch: (Target, f32),
}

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
    VoiceSettings {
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
        lfos: {
            let [first, second] = p.numbered("lfo", "LFO", |p, n| lfo(p, [2.0, 0.3][n]));
            [first, second, LfoSettings::default(), LfoSettings::default()]
        },
        slots: p.numbered("slot", "Slot", |p, n| {
            let (target, amount) = flavour.touch;
            let defaults = [
                (Source::Wheel, Target::Vibrato, 0.4),
                (Source::Velocity, target, amount),
                (Source::Pressure, target, amount),
                (Source::Slide, target, amount),
            ];
            slot(p, flavour, defaults.get(n).copied().unwrap_or_default())
        }),
    }
}

fn lfo(p: &mut Reader, hz: f32) -> LfoSettings {
    let help = "The path that the LFO takes. Steps and Drift are random.";
    LfoSettings {
        shape: p.choice("shape", "Shape", &SHAPES, LfoShape::Sine, help),
        ..clock(p, LfoMode::Free, hz)
    }
}

/// Declares all of an LFO's parameters except its shape.
pub fn clock(p: &mut Reader, mode: LfoMode, hz: f32) -> LfoSettings {
    let modes = [(LfoMode::Free, "Free"), (LfoMode::Tempo, "Tempo")];
    LfoSettings {
        shape: LfoShape::default(),
        mode: p.choice(
            "mode",
            "Clock",
            &modes,
            mode,
            "Whether the LFO has its own speed or follows the song.",
        ),
        hz: p.knob("rate", "Rate", Scale::hertz(0.02, 2.0, 40.0), hz, "How fast the LFO runs by itself."),
        length: p.division(
            "division",
            "Length",
            &DIVISIONS,
            1.0,
            "How long a cycle lasts when the LFO follows the song.",
        ),
        depth: p.knob("depth", "Depth", Scale::PERCENT, 1.0, "Scales all that this LFO does."),
        restart: p.switch(
            "restart",
            "Restart",
            false,
            "Gives each note its own LFO, from the start of the cycle.",
        ),
    }
}

fn slot(p: &mut Reader, flavour: &Flavour, (source, target, amount): (Source, Target, f32)) -> Slot {
    let sources = [
        (Source::Off, "Off"),
        (Source::Lfo1, "LFO 1"),
        (Source::Lfo2, "LFO 2"),
        (Source::AmpEnvelope, "Amp Env"),
        (Source::ToneEnvelope, flavour.tone_title),
        (Source::ModEnvelope, "Mod Env"),
        (Source::Velocity, "Velocity"),
        (Source::Key, "Key"),
        (Source::Wheel, "Mod Wheel"),
        (Source::Pressure, "Pressure"),
        (Source::Slide, "Slide"),
        (Source::Random, "Random"),
        (Source::Macro1, "Macro 1"),
        (Source::Macro2, "Macro 2"),
        (Source::Macro3, "Macro 3"),
        (Source::Macro4, "Macro 4"),
    ];
    Slot {
        source: p.choice(
            "source",
            "Source",
            &sources,
            source,
            "What does the moving. Slide is MPE's CC74, or a note's timbre in the DAW.",
        ),
        target: p.choice("target", "Target", flavour.targets, target, "What is moved."),
        amount: p.knob(
            "amount",
            "Amount",
            Scale::bipolar(Unit::Percent, 1.0),
            amount,
            "How far it is moved. 100 % is two octaves of pitch, or eight of cutoff.",
        ),
    }
}
