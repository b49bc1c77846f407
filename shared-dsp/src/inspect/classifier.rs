//! Tests in turn whether a sound is a cycle, a loop or a note, and explains the result in words.

use super::classification::{Classification, Kind};
use super::name_info::NameInfo;
use super::pitch_analysis::PitchAnalysis;
use super::tempo::TempoAnalysis;
use super::{loop_length, root_key, single_cycle};
use crate::audio::{Audio, DEFAULT_ROOT, FileLoop, Tags};
use crate::math::{hz_to_key, key_name, key_to_hz};

pub(super) fn classify(audio: &Audio, tags: Tags, name: &str) -> Classification {
    let (sound, rate, seconds) = (audio.loudest_channel(), audio.rate() as f32, audio.seconds() as f32);
    let name_info = NameInfo::of(name);
    let classification = |kind, root: f32, why| Classification {
        kind,
        root,
        other_roots: Vec::new(),
        pitch_hz: matches!(kind, Kind::Note | Kind::Cycle).then(|| key_to_hz(root)),
        beats: None,
        is_tempo_stated: false,
        markers: tags.markers.clone(),
        sustain_loop: tags.sustain_loop,
        why,
    };
    if let Some(root) = single_cycle::pitch_hz(sound, rate).filter(|_| !name_info.is_drum).map(hz_to_key) {
        let why = format!("A single cycle of {} frames: looped, it sounds {}.", sound.len(), key_text(root));
        let whole = FileLoop { start: 0, end: sound.len(), ping_pong: false };
        return Classification { sustain_loop: Some(whole), ..classification(Kind::Cycle, root, why) };
    }
    let tone = PitchAnalysis::of(sound, rate);
    if let Some((beats, reason)) =
        loop_length::find(&TempoAnalysis::of(sound, rate), &tone, &tags, &name_info)
    {
        let root = tags.root.unwrap_or(DEFAULT_ROOT);
        let [count, bpm] = [beats, beats * 60.0 / seconds].map(|number| (10.0 * number).round() / 10.0);
        let why = format!("A loop of {count} beats at {bpm} BPM, {reason}.");
        let is_tempo_stated = loop_length::STATED.contains(&reason);
        return Classification {
            beats: Some(beats),
            is_tempo_stated,
            ..classification(Kind::Loop, root, why)
        };
    }
    let found = root_key::find(&tone, &tags, &name_info);
    let other_roots = root_key::others(found.ok().map(|(root, _)| root), &tone, &tags, &name_info);
    let (kind, root, why) = match found {
        Ok((root, reason)) => (Kind::Note, root, format!("A note, {}, {reason}.", key_text(root))),
        Err(reason) => (Kind::Hit, DEFAULT_ROOT, format!("A hit: {reason}.")),
    };
    Classification { other_roots, ..classification(kind, root, why) }
}

/// Formats a key as `A3` or `A3 +25 cents`.
fn key_text(key: f32) -> String {
    let name = key_name(key.round() as i32);
    match (100.0 * (key - key.round())).round() as i32 {
        0 => name,
        cents => format!("{name} {cents:+} cents"),
    }
}
