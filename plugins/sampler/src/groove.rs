//! A zone's slices as notes, which play them in their original order and rhythm.

use shared_dsp::song::{BEAT, Measure, Note, Song};

use crate::data::Zone;
use crate::engine::mapping::slice_starts;
use crate::engine::settings::{FIRST_PAD_KEY, Length, VoiceSettings};

/// The key of a zone's first slice, which may be beyond the keyboard.
pub fn first_slice_key(zones: &[Zone], index: usize, settings: &VoiceSettings) -> usize {
    usize::from(FIRST_PAD_KEY) + zones[..index].iter().flat_map(|zone| slice_starts(zone, settings)).count()
}

/// How many beats a zone lasts from Start to End. A sound with no beats of its own is measured at `bpm`.
pub fn beats_of(zone: &Zone, settings: &VoiceSettings, bpm: f64) -> f64 {
    let ([start, end], time) = (settings.region.span_of(zone), settings.time);
    let whole = zone.grid.map_or(zone.sample().audio().seconds() * bpm / 60.0, |grid| grid.beats);
    if time.length == Length::Beats && !time.turntable {
        time.beats.into()
    } else {
        whole * f64::from(end - start).abs()
    }
}

/// One measure, with a note for each slice of the zone at `index`.
pub fn song(zones: &[Zone], index: usize, settings: &VoiceSettings, bpm: f64) -> Song {
    let (zone, path) = (&zones[index], settings.region.path(&zones[index]));
    let ticks = beats_of(zone, settings, bpm) * f64::from(BEAT);
    let tick = |frame: usize| {
        (((frame - path.start) as f64 / (path.end - path.start).max(1) as f64 * ticks).round() as u32)
            .min(Measure::LONGEST)
    };
    let borders = Vec::from_iter(slice_starts(zone, settings).chain([path.end]).map(tick));
    let slices = borders
        .array_windows()
        .zip(first_slice_key(zones, index, settings)..128)
        .filter(|([start, end], _)| start < end);
    let notes =
        slices.map(|(&[start, end], key)| Note { velocity: 127, ..Note::new(start, end - start, key as u8) });
    let measure = Measure {
        length: tick(path.end).next_multiple_of(BEAT),
        notes: notes.collect(),
        ..Measure::default()
    };
    Song { measures: vec![measure], slots: vec![[Some(0), None, None]], bpm, ..Song::default() }
}
