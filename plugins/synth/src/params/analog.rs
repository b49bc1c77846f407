//! The analog part's oscillators and filter.

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::envelope::Adsr;
use shared_dsp::filter::FilterKind;
use shared_dsp::oscillator::{DRAWBARS, MAX_UNISON, OscillatorSettings, Wave};
use shared_dsp::wavetable::Warp;

use super::voice::Flavour;
use crate::engine::analog::{AnalogSettings, DETUNE_SPAN, Oscillator, SYNC_SPAN};
use crate::engine::targets::Target;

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
const FILTERS: [(FilterKind, &str); 9] = [
    (FilterKind::Off, "Off"),
    (FilterKind::Ladder6, "Ladder 6 dB"),
    (FilterKind::Ladder12, "Ladder 12 dB"),
    (FilterKind::Ladder18, "Ladder 18 dB"),
    (FilterKind::Ladder24, "Ladder 24 dB"),
    (FilterKind::LowPass, "Low-pass"),
    (FilterKind::HighPass, "High-pass"),
    (FilterKind::BandPass, "Band-pass"),
    (FilterKind::Notch, "Notch"),
];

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
    let oscillators =
        p.numbered("osc", "Osc", |p, n| oscillator(p, drawbars, [-4.0, 4.0][n], [0.8, 0.55][n]));
    let (sub_wave, sub_semitones, sub_level) = p.group("sub", "Sub", |p| {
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
        )
    });
    let (noise_level, noise_hz) = p.group("noise", "Noise", |p| {
        (
            p.knob("level", "Level", Scale::PERCENT.centre(0.3), 0.0, "Adds breath and hiss."),
            p.knob(
                "colour",
                "Colour",
                Scale::hertz(100.0, 2500.0, 20_000.0),
                8000.0,
                "From a dark rumble to a bright hiss.",
            ),
        )
    });
    p.group("filter", "Filter", |p| AnalogSettings {
        filter: p.choice(
            "type",
            "Type",
            &FILTERS,
            FilterKind::Ladder24,
            "Ladders are warm low-passes, darker with more dB. The others are clean.",
        ),
        cutoff_hz: p.knob(
            "cutoff",
            "Cutoff",
            Scale::AUDIBLE_HZ,
            700.0,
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
            0.5,
            "How far the cutoff follows the key. At 100 % it stays in tune.",
        ),
        envelope_octaves: p.knob(
            "envelope",
            "Envelope",
            Scale::linear(Unit::Octaves, -8.0, 8.0),
            2.0,
            "How far the filter envelope sweeps the cutoff.",
        ),
        oscillators,
        sub_wave,
        sub_semitones,
        sub_level,
        noise_level,
        noise_hz,
    })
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
    Oscillator {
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
        warp_amount: p.knob(
            "warp_amount",
            "Warp",
            Scale::PERCENT,
            0.0,
            "How far the table's cycle is reshaped.",
        ),
    }
}
