//! A part's effects, and the master's.

use quartet_runtime::params::{DIVISIONS, Reader, Scale, Unit};
use shared_dsp::effects::*;

use crate::engine::strip::{MasterSettings, RackSettings};

const TONE: Scale = Scale::hertz(500.0, 4000.0, 20_000.0);
const SWAY: Scale = Scale::hertz(0.02, 0.8, 10.0);
const CURVES: [(Curve, &str); 4] =
    [(Curve::Soft, "Soft"), (Curve::Tube, "Tube"), (Curve::Hard, "Hard"), (Curve::Fold, "Fold")];

/// A group with a switch. Gives its settings while that is on.
fn effect<T>(
    p: &mut Reader,
    [prefix, title, help]: [&'static str; 3],
    on: bool,
    build: impl FnOnce(&mut Reader) -> T,
) -> Option<T> {
    p.group(prefix, title, |p| {
        let on = p.switch("on", "On", on, help);
        Some(build(p)).filter(|_| on)
    })
}

fn mix(p: &mut Reader, default: f32) -> f32 {
    p.knob("mix", "Mix", Scale::PERCENT, default, "How much of the effect is heard against the plain sound.")
}

/// The effects, and the delay's time in beats.
pub fn rack(p: &mut Reader) -> (RackSettings, f32) {
    let mut beats = 0.0;
    let rack = RackSettings {
        ring: effect(p, ["ring", "Ring", "Ring modulation: metallic, robotic tones."], false, |p| {
            RingSettings {
                hz: p.knob(
                    "frequency",
                    "Frequency",
                    Scale::hertz(1.0, 250.0, 5000.0),
                    220.0,
                    "Low gives a flutter; high gives bell-like clangs.",
                ),
                mix: mix(p, 0.5),
            }
        }),
        distortion: effect(p, ["distortion", "Distortion", "From warmth to fuzz."], false, |p| {
            DistortionSettings {
                curve: p.choice(
                    "type",
                    "Type",
                    &CURVES,
                    Curve::Soft,
                    "Soft and Tube are warm, Hard is buzzy, and Fold is glassy.",
                ),
                drive_db: p.knob(
                    "drive",
                    "Drive",
                    Scale::linear(Unit::Decibels, 0.0, 42.0),
                    18.0,
                    "How hard the sound is pushed.",
                ),
                tone_hz: p.knob("tone", "Tone", TONE, 9000.0, "Takes the fizz off the top."),
                mix: mix(p, 1.0),
            }
        }),
        equaliser: equaliser(p),
        compressor: effect(p, ["compressor", "Compressor", "Evens out loud and soft."], false, compressor),
        phaser: effect(p, ["phaser", "Phaser", "A slow, hollow sweep."], false, |p| PhaserSettings {
            rate_hz: p.knob("rate", "Rate", SWAY, 0.3, "How fast it sweeps."),
            depth: p.knob("depth", "Depth", Scale::PERCENT, 0.7, "How far it sweeps."),
            centre_hz: p.knob(
                "centre",
                "Centre",
                Scale::hertz(100.0, 800.0, 5000.0),
                800.0,
                "The middle of the sweep.",
            ),
            feedback: p.knob(
                "feedback",
                "Feedback",
                Scale::linear(Unit::Percent, 0.0, 0.9),
                0.4,
                "Makes the sweep sharper and more vocal.",
            ),
            mix: mix(p, 1.0),
        }),
        chorus: effect(p, ["chorus", "Chorus", "Thickens and widens the sound."], false, |p| {
            ChorusSettings {
                rate_hz: p.knob("rate", "Rate", SWAY, 0.5, "How fast it shimmers."),
                depth: p.knob("depth", "Depth", Scale::PERCENT, 0.5, "How far the copies drift out of tune."),
                mix: mix(p, 0.4),
            }
        }),
        delay: effect(p, ["delay", "Delay", "Echoes in time with the song."], false, |p| {
            beats = p
                .division("time", "Time", &DIVISIONS[3..], 0.75, "The time from one echo to the next.")
                .beats;
            EchoSettings {
                seconds: 0.0,
                feedback: p.knob(
                    "feedback",
                    "Feedback",
                    Scale::linear(Unit::Percent, 0.0, 0.95),
                    0.35,
                    "How many echoes there are.",
                ),
                tone_hz: p.knob("tone", "Tone", TONE, 4000.0, "Lower makes each echo darker than the last."),
                bounce: p.knob(
                    "bounce",
                    "Bounce",
                    Scale::PERCENT,
                    1.0,
                    "Makes the echoes jump between left and right.",
                ),
                mix: mix(p, 0.2),
            }
        }),
    };
    (rack, beats)
}

pub fn master(p: &mut Reader) -> MasterSettings {
    let kinds = [(ReverbKind::Hall, "Hall"), (ReverbKind::Moorer, "Moorer")];
    MasterSettings {
        equaliser: equaliser(p),
        reverb: effect(p, ["reverb", "Reverb", "Puts the sound in a room."], true, |p| ReverbSettings {
            kind: p.choice(
                "type",
                "Type",
                &kinds,
                ReverbKind::Hall,
                "Hall is smooth. Moorer is a classic design with distinct early echoes.",
            ),
            decay: p.knob("decay", "Decay", Scale::seconds(0.2, 2.5, 20.0), 2.0, "How long the room rings."),
            damping: p.knob("damping", "Damping", Scale::PERCENT, 0.5, "How much sooner the highs die away."),
            predelay: p.knob(
                "predelay",
                "Pre-delay",
                Scale::seconds(0.0, 0.04, 0.25),
                0.015,
                "A gap before the room answers, which keeps notes clear.",
            ),
            width: p.knob("width", "Width", Scale::PERCENT, 1.0, "From mono to full stereo."),
            mix: mix(p, 0.15),
        }),
        limiter: effect(
            p,
            ["limiter", "Limiter", "Keeps the sound from ever passing the ceiling."],
            true,
            |p| LimiterSettings {
                ceiling_db: p.knob(
                    "ceiling",
                    "Ceiling",
                    Scale::linear(Unit::Decibels, -24.0, 0.0),
                    -0.3,
                    "The highest level that gets through.",
                ),
                release: p.knob(
                    "release",
                    "Release",
                    Scale::seconds(0.01, 0.15, 1.0),
                    0.15,
                    "How fast the level comes back after a peak.",
                ),
            },
        ),
    }
}

fn equaliser(p: &mut Reader) -> Option<EqualiserSettings> {
    let gain = Scale::linear(Unit::Decibels, -18.0, 18.0);
    effect(p, ["eq", "EQ", "Shapes the lows, mids and highs."], false, |p| EqualiserSettings {
        low_db: p.knob("low", "Low", gain, 0.0, "More or less bass."),
        low_hz: p.knob(
            "low_frequency",
            "Low Freq",
            Scale::hertz(30.0, 180.0, 1000.0),
            150.0,
            "Where the bass ends.",
        ),
        peak_db: p.knob("peak", "Peak", gain, 0.0, "Lifts or dips one band."),
        peak_hz: p.knob(
            "peak_frequency",
            "Peak Freq",
            Scale::hertz(60.0, 1000.0, 16_000.0),
            1000.0,
            "The middle of that band.",
        ),
        peak_q: p.knob(
            "peak_q",
            "Peak Q",
            Scale::linear(Unit::Other(""), 0.2, 10.0).centre(1.4),
            1.0,
            "Higher makes that band narrower.",
        ),
        high_db: p.knob("high", "High", gain, 0.0, "More or less sparkle."),
        high_hz: p.knob(
            "high_frequency",
            "High Freq",
            Scale::hertz(1000.0, 5000.0, 16_000.0),
            5000.0,
            "Where the highs begin.",
        ),
    })
}

fn compressor(p: &mut Reader) -> CompressorSettings {
    CompressorSettings {
        threshold_db: p.knob(
            "threshold",
            "Threshold",
            Scale::linear(Unit::Decibels, -48.0, 0.0),
            -20.0,
            "What is louder than this is turned down.",
        ),
        ratio: p.knob(
            "ratio",
            "Ratio",
            Scale::linear(Unit::Other(":1"), 1.0, 20.0).centre(4.0),
            4.0,
            "How firmly it is turned down.",
        ),
        attack: p.knob(
            "attack",
            "Attack",
            Scale::seconds(0.0001, 0.01, 0.2),
            0.01,
            "Longer lets the start of each note punch through.",
        ),
        release: p.knob(
            "release",
            "Release",
            Scale::seconds(0.01, 0.15, 1.0),
            0.12,
            "How fast the level comes back.",
        ),
        makeup_db: p.knob(
            "makeup",
            "Make-up",
            Scale::linear(Unit::Decibels, 0.0, 24.0),
            3.0,
            "Turns the result up again.",
        ),
    }
}
