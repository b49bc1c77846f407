//! The drum kit, and each of its drums.

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::drums::{Drum, DrumHit};

use crate::engine::drums::Pad;

/// Each drum's ID and its place in the stereo field.
const PADS: [(&str, f32); Drum::ALL.len()] = [
    ("kick", 0.0),
    ("snare", 0.0),
    ("clap", 0.0),
    ("rim", -0.15),
    ("closed_hat", 0.2),
    ("open_hat", 0.2),
    ("low_tom", -0.35),
    ("mid_tom", 0.0),
    ("high_tom", 0.35),
    ("cymbal", -0.25),
];

const TUNE: Scale = Scale::linear(Unit::Semitones, -12.0, 12.0).instant();
const DECAY: Scale = Scale::linear(Unit::Times, 0.25, 4.0).centre(1.0).instant();

pub fn pads(p: &mut Reader) -> [Pad; Drum::ALL.len()] {
    let tune = p.knob("tune", "Tune", TUNE, 0.0, "Tunes the whole kit.");
    let decay = p.knob("decay", "Decay", DECAY, 1.0, "Makes the whole kit tighter or longer.");
    let tone =
        p.knob("tone", "Tone", Scale::AMOUNT.instant(), 0.0, "Makes the whole kit darker or brighter.");
    let wheel_semitones =
        p.knob("wheel", "Wheel", TUNE, 7.0, "How far the mod wheel tunes the whole kit, for rising rolls.");
    Drum::ALL.map(|drum| {
        let (id, pan) = PADS[drum as usize];
        p.group(id, drum.name(), |p| Pad {
            stroke: DrumHit {
                semitones: tune + p.knob("tune", "Tune", TUNE, 0.0, "The pitch of this drum."),
                decay: decay * p.knob("decay", "Decay", DECAY, 1.0, "How long this drum rings."),
                tone: 0.5 * tone
                    + p.knob(
                        "tone",
                        "Tone",
                        Scale::PERCENT.instant(),
                        0.5,
                        "From soft and dark to hard and bright.",
                    ),
            },
            wheel_semitones,
            gain: p.gain("level", "Level", 0.0, "How loud this drum is."),
            pan: p.knob("pan", "Pan", Scale::PAN, pan, "Moves this drum to the left or right."),
        })
    })
}
