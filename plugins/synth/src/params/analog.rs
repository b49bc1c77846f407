//! The analog part's oscillators and filter.

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::envelope::Adsr;
use shared_dsp::filter::FilterKind;
use shared_dsp::oscillator::{
    CrossModulation, DRAWBARS, MAX_COPIES, MAX_UNISON, OscillatorSettings, Stack, Wave,
};
use shared_dsp::wavetable::Warp;

use super::voice::Flavour;
use crate::engine::analog::{AnalogSettings, DETUNE_SPAN, Filter, Modulator, Oscillator, Route, SYNC_SPAN};
use crate::engine::targets::Target;
use crate::models::FILTER_KINDS;

pub const VOICE: Flavour = Flavour {
    amp: Adsr { attack: 0.004, decay: 3.5, sustain: 0.45, release: 0.45 },
    tone: Adsr { attack: 0.002, decay: 1.4, sustain: 0.2, release: 0.8 },
    tone_title: "Filter Env",
    touch: (Target::Cutoff, 0.15),
    targets: &[
        (None, "Off"),
        (Some(Target::Pitch), "Pitch"),
        (Some(Target::Level), "Level"),
        (Some(Target::Pan), "Pan"),
        (Some(Target::Vibrato), "Vibrato"),
        (Some(Target::Tremolo), "Tremolo"),
        (Some(Target::Lfo1Depth), "LFO 1 Depth"),
        (Some(Target::Lfo2Depth), "LFO 2 Depth"),
        (Some(Target::Cutoff), "Cutoff"),
        (Some(Target::Resonance), "Resonance"),
        (Some(Target::Drive), "Drive"),
        (Some(Target::Osc1Pitch), "Osc 1 Pitch"),
        (Some(Target::Osc2Pitch), "Osc 2 Pitch"),
        (Some(Target::Osc1Level), "Osc 1 Level"),
        (Some(Target::Osc2Level), "Osc 2 Level"),
        (Some(Target::Osc1Width), "Osc 1 Width"),
        (Some(Target::Osc2Width), "Osc 2 Width"),
        (Some(Target::Osc1Sync), "Osc 1 Sync"),
        (Some(Target::Osc2Sync), "Osc 2 Sync"),
        (Some(Target::Detune), "Detune"),
        (Some(Target::SubLevel), "Sub Level"),
        (Some(Target::NoiseLevel), "Noise Level"),
    ],
};

const WAVES: [(Wave, &str); 6] = [
    (Wave::Sine, "Sine"),
    (Wave::Triangle, "Triangle"),
    (Wave::Saw, "Saw"),
    (Wave::Square, "Square"),
    (Wave::Pulse, "Pulse"),
    (Wave::Additive, "Additive"),
];
const ROUTES: [(Route, &str); 4] = [
    (Route::First, "Filter 1"),
    (Route::Second, "Filter 2"),
    (Route::Both, "Both"),
    (Route::Direct, "Direct"),
];

fn route(p: &mut Reader) -> Route {
    let help = "Which filter it goes into. Both sends half to each, and Direct passes the filters and their drives by.";
    p.added_in(3, |p| p.choice("route", "Route", &ROUTES, Route::First, help))
}

pub fn quality(p: &mut Reader) -> usize {
    let help = "Oversamples the analog part's sync, drive, saturating filters and audio-rate modulation. Higher is cleaner on high notes, and costs more.";
    p.added_in(3, |p| p.choice("quality", "Quality", &[(1, "Normal"), (2, "Medium"), (4, "High")], 1, help))
}

/// Its oversampling is left to be filled in.
pub fn analog(p: &mut Reader) -> AnalogSettings {
    let drawbars: [f32; DRAWBARS] = p.numbered("harmonic", "Harmonic", |p, n| {
        let default = [0.8, 0.6, 0.45, 0.3, 0.0, 0.2, 0.0, 0.15].get(n).copied().unwrap_or(0.0);
        p.knob(
            "level",
            "Level",
            Scale::PERCENT,
            default,
            "One drawbar of the Additive wave. The first is the note itself.",
        )
    });
    let [(first, first_route), (second, second_route)] =
        p.numbered("osc", "Osc", |p, n| (oscillator(p, drawbars, [-4.0, 4.0][n], [0.8, 0.55][n]), route(p)));
    let (sub_wave, sub_semitones, sub_level, sub_route) = p.group("sub", "Sub", |p| {
        (
            p.choice(
                "wave",
                "Wave",
                &WAVES[..4],
                Wave::Sine,
                "The sub's shape. Sine is felt more than heard.",
            ),
            p.choice(
                "octave",
                "Octave",
                &[(-12.0, "-1 oct"), (-24.0, "-2 oct")],
                -12.0,
                "How far under the note the sub plays.",
            ),
            p.knob("level", "Level", Scale::PERCENT, 0.0, "Adds weight under the note."),
            route(p),
        )
    });
    let (noise_level, noise_hz, noise_route) = p.group("noise", "Noise", |p| {
        (
            p.knob("level", "Level", Scale::PERCENT.centre(0.3), 0.0, "Adds breath and hiss."),
            p.knob(
                "colour",
                "Colour",
                Scale::hertz(100.0, 2500.0, 20_000.0),
                8000.0,
                "From a dark rumble to a bright hiss.",
            ),
            route(p),
        )
    });
    let (filter_kind, filter) = p.group("filter", "Filter", |p| {
        let help = "Ladders are warm low-passes, darker with more dB. The others are clean. The editor has more models.";
        (p.choice("type", "Type", &FILTER_KINDS, FilterKind::Ladder24, help), filter(p, 700.0, 0.5, 2.0))
    });
    let (is_serial, second_filter) = p.added_in(3, |p| {
        p.group("filter2", "Filter 2", |p| {
            let help = "In series, Filter 1 goes on into Filter 2. In parallel, the two are added.";
            (
                p.choice("place", "Place", &[(true, "Series"), (false, "Parallel")], true, help),
                self::filter(p, 1500.0, 0.0, 0.0),
            )
        })
    });
    AnalogSettings {
        oscillators: [first, second],
        sub_wave,
        sub_semitones,
        sub_level,
        noise_level,
        noise_hz,
        filter_kind,
        filters: [filter, second_filter],
        is_serial,
        routes: [first_route, second_route, sub_route, noise_route],
        oversampling: 1,
    }
}

/// Takes the defaults in which the two filters differ.
fn filter(p: &mut Reader, cutoff_hz: f32, tracking: f32, envelope_octaves: f32) -> Filter {
    Filter {
        cutoff_hz: p.knob(
            "cutoff",
            "Cutoff",
            Scale::AUDIBLE_HZ,
            cutoff_hz,
            "Where the filter starts to cut. On a low-pass, higher is brighter.",
        ),
        resonance: p.knob(
            "resonance",
            "Resonance",
            Scale::PERCENT,
            0.12,
            "Makes the filter ring at its cutoff. Near the top, a ladder sings by itself.",
        ),
        drive: p.knob(
            "drive",
            "Drive",
            Scale::PERCENT,
            0.0,
            "Saturates each note on its way into the filter.",
        ),
        tracking: p.knob(
            "tracking",
            "Key Track",
            Scale::PERCENT,
            tracking,
            "How far the cutoff follows the key. At 100 % it stays in tune.",
        ),
        envelope_octaves: p.knob(
            "envelope",
            "Envelope",
            Scale::linear(Unit::Octaves, -8.0, 8.0),
            envelope_octaves,
            "How far the filter envelope sweeps the cutoff.",
        ),
        morph: p.added_in(3, |p| {
            let help = "Moves Morph and Sallen-Key from low-pass to high-pass, Vowel through A, E, I, O and U, and Comb from full to hollow.";
            p.knob("morph", "Morph", Scale::PERCENT, 0.0, help)
        }),
    }
}

fn oscillator(p: &mut Reader, drawbars: [f32; DRAWBARS], cents: f32, level: f32) -> Oscillator {
    let wave = p.choice(
        "wave",
        "Wave",
        &WAVES,
        Wave::Saw,
        "The basic tone: from a pure sine to a bright saw, or your own from drawbars.",
    );
    let level = p.knob("level", "Level", Scale::PERCENT, level, "How loud this oscillator is.");
    let pitch = p.steps(
        "pitch",
        "Pitch",
        Scale::linear(Unit::Semitones, -36.0, 36.0),
        0,
        "Transposes this oscillator. 12 is an octave.",
    );
    let cents = p.knob(
        "fine",
        "Fine",
        Scale::bipolar(Unit::Cents, 100.0),
        cents,
        "Detunes it a little, so that it beats against the other.",
    );
    let width = p.knob(
        "width",
        "Width",
        Scale::linear(Unit::Percent, 0.02, 0.98),
        0.3,
        "The Pulse wave's width: hollow at 50 %, nasal at the ends.",
    );
    let sync_semitones = p.knob(
        "sync",
        "Sync",
        Scale::linear(Unit::Semitones, 0.0, SYNC_SPAN),
        0.0,
        "Hard sync: a tearing overtone, this far above the note.",
    );
    let copies = Scale::linear(Unit::Other(""), 1.0, MAX_UNISON as f32);
    let unison = p.steps("unison", "Unison", copies, 1, "How many detuned copies play each note.") as usize;
    let detune_cents = p.knob(
        "detune",
        "Detune",
        Scale::linear(Unit::Cents, 0.0, DETUNE_SPAN).centre(25.0),
        14.0,
        "How far apart the unison copies are tuned.",
    );
    let spread =
        p.knob("spread", "Spread", Scale::PERCENT, 0.7, "How wide the unison copies stand in stereo.");
    let shared = OscillatorSettings { wave, unison, spread, drawbars };
    let mut oscillator = Oscillator {
        shared,
        level,
        semitones: pitch as f32 + cents / 100.0,
        width,
        sync_semitones,
        detune_cents,
        plays_table: p.switch("table", "Table", false, "Plays a wavetable in place of the wave."),
        position: p.knob(
            "position",
            "Position",
            Scale::PERCENT,
            0.0,
            "Moves through the table's frames, from the first to the last.",
        ),
        warp: p.choice(
            "warp",
            "Warp Type",
            &[(Warp::Bend, "Bend"), (Warp::Mirror, "Mirror"), (Warp::Formant, "Formant")],
            Warp::Bend,
            "Bend squeezes the table's cycle, Mirror plays it there and back, and Formant raises its voice.",
        ),
        warp_amounts: [
            p.knob("warp_amount", "Warp", Scale::PERCENT, 0.0, "How far the table's cycle is reshaped."),
            0.0,
        ],
        ..Oscillator::default()
    };
    p.added_in(3, |p| further_controls(p, &mut oscillator));
    oscillator
}

fn further_controls(p: &mut Reader, own: &mut Oscillator) {
    own.warp_amounts[1] = p.knob(
        "warp2_amount",
        "Warp 2",
        Scale::PERCENT,
        0.0,
        "How far the second warp changes the table, before the first does.",
    );
    let extra = Scale::linear(Unit::Other(""), 0.0, (MAX_COPIES - MAX_UNISON) as f32);
    own.shared.unison +=
        p.steps("unison_extra", "Extra", extra, 0, "Adds copies to those of Unison, for up to 16.") as usize;
    own.blend = p.knob(
        "blend",
        "Blend",
        Scale::PERCENT,
        1.0,
        "The level of the outer unison copies. Lower keeps the middle of the sound firm.",
    );
    let stacks = [
        (Stack::Unison, "Off"),
        (Stack::Octave, "Octave"),
        (Stack::Fifth, "Fifth"),
        (Stack::OctaveAndFifth, "Both"),
    ];
    own.stack = p.choice(
        "stack",
        "Stack",
        &stacks,
        Stack::Unison,
        "Puts some of the unison copies an octave or a fifth up.",
    );
    let (degrees, share) = (Scale::linear(Unit::Other("°"), 0.0, 360.0).instant(), Scale::PERCENT.instant());
    own.start.phase =
        p.knob("phase", "Phase", degrees, 0.0, "Where in its cycle the wave starts on each note.") / 360.0;
    own.start.random = p.knob(
        "phase_random",
        "Random",
        share,
        0.0,
        "How far that start differs from note to note. At 0 a bass hits the same way each time.",
    );
    own.start.scatter = p.knob("scatter", "Scatter", share, 1.0, "How randomly the unison copies start. At 0 they start together, with a hard attack that is always the same.");
    let kinds =
        [(CrossModulation::Phase, "PM"), (CrossModulation::Frequency, "FM"), (CrossModulation::Ring, "Ring")];
    let help =
        "PM and FM add bright sidebands; PM is what most synths call FM. Ring multiplies the two waves.";
    own.modulation = p.choice("mod_type", "Mod Type", &kinds, CrossModulation::Phase, help);
    let sources =
        [(Modulator::OtherOscillator, "Other Osc"), (Modulator::Sub, "Sub"), (Modulator::Noise, "Noise")];
    own.modulator = p.choice(
        "mod_source",
        "Mod From",
        &sources,
        Modulator::OtherOscillator,
        "What modulates this oscillator. It works even with its Level at 0.",
    );
    own.modulation_amount = p.knob(
        "mod_amount",
        "Mod",
        Scale::PERCENT,
        0.0,
        "How strongly this oscillator is modulated at audio rate.",
    );
}
