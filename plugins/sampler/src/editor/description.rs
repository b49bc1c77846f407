//! A sentence on what the keys play now. It is made from the settings that the engine reads, so that it is always true.

use shared_dsp::math::{NOTE_NAMES, key_name};

use crate::data::Zone;
use crate::engine::mapping::{root_shift, slice, slice_starts};
use crate::engine::settings::{Length, Slicing, VoiceSettings};
use crate::groove::first_slice_key;

/// A key with its cents: "A4 +12 ct".
pub fn pitch_text(root: f32) -> String {
    match (100.0 * (root - root.round())).round() {
        0.0 => key_name(root.round() as i32),
        cents => format!("{} {cents:+} ct", key_name(root.round() as i32)),
    }
}

/// "A minor", moved by some semitones.
pub fn song_key_name((tonic, is_minor): (u8, bool), semitones: i32) -> String {
    format!(
        "{} {}",
        NOTE_NAMES[(i32::from(tonic) + semitones).rem_euclid(12) as usize],
        if is_minor { "minor" } else { "major" }
    )
}

/// What the zone at `index` does, before any modulation or edits of single pads. `song_key` is the key of its music.
pub fn of(zones: &[Zone], index: usize, settings: &VoiceSettings, song_key: Option<(u8, bool)>) -> String {
    let (zone, time, is_sliced) = (&zones[index], settings.time, settings.slicing != Slicing::Off);
    let first = first_slice_key(zones, index, settings);
    let (subject, path) = match is_sliced {
        false => (
            format!("On {} it plays", pitch_text(zone.root + root_shift(zones, settings))),
            settings.region.path(zone),
        ),
        true => {
            let Some((target, _)) =
                u8::try_from(first).ok().filter(|&key| key < 128).and_then(|key| slice(zones, settings, key))
            else {
                return "The slices of the samples before it take all the keys.".into();
            };
            let count = slice_starts(zone, settings).count();
            let [low, high] = [first, (first + count - 1).min(127)].map(|key| key_name(key as i32));
            let subject = match count {
                1 => format!("Its one slice, on {low}, plays"),
                _ if first + count > 128 => {
                    format!("The first {} of its {count} slices, on {low} to {high}, play", 128 - first)
                }
                _ => format!("Its {count} slices, on {low} to {high}, play"),
            };
            (subject, target.path)
        }
    };
    let semitones = (100.0 * (settings.pitch.semitones() + zone.own.semitones)).round() / 100.0;
    let pitch = match semitones {
        0.0 => "at the recorded pitch".into(),
        _ => format!("{} semitones {}", semitones.abs(), if semitones > 0.0 { "higher" } else { "lower" }),
    };
    let speed = match time.length {
        _ if (time.turntable || zone.is_cycle) && semitones != 0.0 => {
            if semitones > 0.0 { "faster" } else { "slower" }.into()
        }
        _ if time.turntable || zone.is_cycle => "at the recorded speed".into(),
        _ if time.freeze => "frozen".into(),
        Length::Beats => "at the song's tempo".into(),
        Length::Held if path.repeat.is_none() => "for as long as the key is held".into(),
        Length::Stretch if time.stretch != 1.0 => format!("{:.2} times as long", time.stretch),
        Length::Stretch | Length::Held => "at the recorded speed".into(),
    };
    let is_locked = settings.follows_song() && time.is_locked && !zone.is_cycle;
    let parts = [
        Some(pitch),
        song_key.map(|key| format!("in {}", song_key_name(key, semitones.round() as i32))),
        Some(speed),
        (settings.region.reverse != zone.own.reverse).then(|| "backwards".into()),
        (settings.is_granular && !zone.is_cycle).then(|| "as grains".into()),
        path.repeat
            .map(|_| if is_locked { "looped and locked to the song's position" } else { "looped" }.into()),
    ];
    format!("{subject} {}.", Vec::from_iter(parts.into_iter().flatten()).join(", "))
}
