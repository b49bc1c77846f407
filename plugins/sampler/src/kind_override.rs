//! Applies the user's override of a sample's kind: a note, a hit, a loop or a single cycle.

use std::ops::RangeInclusive;

use shared_dsp::audio::{Audio, FileLoop};
use shared_dsp::inspect::Kind;
use shared_dsp::math::hz_to_key;
use shared_dsp::pitch;
use shared_dsp::time::DEFAULT_BPM;

use crate::document::{Sound, Verdict, Zone};

const AS_RECORDED_KEY: u8 = 60;
/// The range of a piano.
const PITCH_RANGE_HZ: RangeInclusive<f32> = 26.0..=4300.0;
/// The pitch of MIDI's lowest key.
const LOWEST_CYCLE_HZ: f64 = 8.0;

/// Changes a zone's kind and sets its root to suit. The error is a full sentence.
pub fn override_kind(zone: &mut Zone, kind: Kind) -> Result<(), String> {
    let Sound::Recorded(audio) = zone.sound.clone() else { return Ok(()) };
    let as_recorded = f32::from(zone.only_key().unwrap_or(AS_RECORDED_KEY));
    let (root, why) = match kind {
        Kind::Note => match zone.pitch_hz.or_else(|| pitch_of(&audio)) {
            Some(hz) => (hz_to_key(hz), "A note, as you have said. Its root is the pitch that it sounds."),
            None => (
                zone.root,
                "A note, as you have said. No pitch is heard in it, so set its Root on the Zones page.",
            ),
        },
        Kind::Cycle if audio.seconds() * LOWEST_CYCLE_HZ > 1.0 => {
            return Err(format!(
                "{} is too long for a single cycle, which lasts an eighth of a second at most.",
                zone.name
            ));
        }
        Kind::Cycle => (
            hz_to_key(audio.seconds().recip() as f32),
            "A single cycle, as you have said. The whole of it loops.",
        ),
        Kind::Loop => {
            (as_recorded, "A loop, as you have said. It plays as recorded on its root; check its beats.")
        }
        _ => (as_recorded, "A hit, as you have said. It plays as recorded on its root."),
    };
    let last = zone.verdict.take();
    if kind == Kind::Cycle {
        (zone.file_loop, zone.own.loops) =
            (Some(FileLoop { start: 0, end: audio.frames(), ping_pong: false }), true);
    } else if last.as_ref().is_some_and(|last| last.kind == Kind::Cycle) {
        zone.file_loop = None;
    }
    let likeliest = (audio.seconds() * DEFAULT_BPM / 60.0).log2().round().clamp(0.0, 7.0).exp2() as f32;
    let beats = last.and_then(|last| last.beats).or((kind == Kind::Loop).then_some(likeliest));
    (zone.root, zone.verdict) = (root, Some(Verdict { kind, why: why.into(), beats }));
    Ok(())
}

fn pitch_of(audio: &Audio) -> Option<f32> {
    audio.channels().iter().find_map(|channel| pitch::detect(channel, audio.rate() as f32, PITCH_RANGE_HZ))
}
