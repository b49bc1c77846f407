//! Applies the user's override of a sample's kind: a note, a hit, a loop or a single cycle.

use std::ops::RangeInclusive;

use shared_dsp::audio::{Audio, FileLoop};
use shared_dsp::inspect::Kind;
use shared_dsp::math::{hz_to_key, key_to_hz};
use shared_dsp::pitch;
use shared_dsp::time::DEFAULT_BPM;

use crate::document::{AS_RECORDED_KEY, Verdict, Zone};

/// The range of a piano.
const PITCH_RANGE_HZ: RangeInclusive<f32> = 26.0..=4300.0;
/// The pitch of MIDI's lowest key.
const LOWEST_CYCLE_HZ: f64 = 8.0;

/// Changes a zone's kind and sets its root to suit. The error is a full sentence.
pub fn override_kind(zone: &mut Zone, audio: &Audio, kind: Kind) -> Result<(), String> {
    let as_recorded = f32::from(zone.only_key().unwrap_or(AS_RECORDED_KEY));
    let (root, why) = match kind {
        Kind::Note => match zone.pitch_hz.or_else(|| pitch_of(audio)) {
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
        Kind::Loop => (as_recorded, "A loop, as you have said. Check its beats."),
        _ => (as_recorded, "A hit, as you have said."),
    };
    let last = zone.verdict.take();
    if kind == Kind::Cycle {
        (zone.file_loop, zone.own.loops) =
            (Some(FileLoop { start: 0, end: audio.frames(), ping_pong: false }), true);
    } else if last.as_ref().is_some_and(|last| last.kind == Kind::Cycle) {
        zone.file_loop = None;
    }
    let likeliest = (audio.seconds() * DEFAULT_BPM / 60.0).log2().round().clamp(0.0, 7.0).exp2() as f32;
    let last = last.unwrap_or(Verdict::new(kind, String::new(), None));
    let beats = last.beats.or((kind == Kind::Loop).then_some(likeliest));
    (zone.root, zone.verdict) = (root, Some(Verdict { kind, why: why.into(), beats, ..last }));
    Ok(())
}

fn pitch_of(audio: &Audio) -> Option<f32> {
    audio.channels().iter().find_map(|channel| pitch::detect(channel, audio.rate() as f32, PITCH_RANGE_HZ))
}

/// Makes the zone a note with one of its other likely roots, whose place in that list the present root takes.
pub fn choose_root(zone: &mut Zone, root: f32) {
    let Some(verdict) = &mut zone.verdict else { return };
    verdict.other_roots.retain(|&other| other != root);
    if verdict.kind == Kind::Note {
        verdict.other_roots.insert(0, zone.root);
    }
    (verdict.kind, verdict.why) = (Kind::Note, "A note, with the root that you have chosen.".into());
    (zone.root, zone.pitch_hz) = (root, Some(key_to_hz(root)));
}
