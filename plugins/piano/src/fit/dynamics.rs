//! Finds how hard each recorded note was struck.

use std::collections::BTreeSet;

use shared_dsp::inspect::name_hints;
use shared_dsp::math::key_to_hz;
use shared_dsp::piano::{BANDS, Instrument, band_hz};

use super::features::{Features, median, power_db};
use super::recording::Recording;
use super::target::FLOOR_DB;
use super::workshop::{Cancelled, Gesture, Workshop};

/// Layers that the files' names number or mark share this range evenly.
const LAYERED: [f32; 2] = [28.0, 127.0];
/// Where nothing says how hard the notes are, the usual one is taken for this, and none for more or less than those.
const USUAL: u8 = 78;
const GUESSED: [f32; 2] = [25.0, 127.0];
/// The model is played at these velocities, to learn how fast its level and its brightness grow.
const PROBES: [u8; 2] = [50, 106];
/// If half of the files peak within this of their median, they have been normalised.
const NORMALISED_DB: f32 = 1.0;
/// A note is compared with the notes within this many keys, and with at least this many.
const NEAR_KEYS: u8 = 9;
const MIN_NEAR_NOTES: usize = 7;

/// The velocities come from the SFZ, or else from the files' names, or else from their sound.
pub fn velocities(
    workshop: &mut Workshop,
    notes: &[Recording],
    start: &Instrument,
) -> Result<Vec<u8>, Cancelled> {
    let hint = |note: &Recording| {
        name_hints(&note.source.path.file_stem().unwrap_or_default().to_string_lossy()).dynamic
    };
    let layers = BTreeSet::from_iter(notes.iter().filter_map(hint));
    let named = |note: &Recording| {
        let rank = layers.range(..hint(note).filter(|_| layers.len() > 1)?).count();
        Some((LAYERED[0] + (LAYERED[1] - LAYERED[0]) * (rank as f32 + 0.5) / layers.len() as f32) as u8)
    };
    let stated = Vec::from_iter(notes.iter().map(|note| note.source.velocity.or_else(|| named(note))));
    if let Some(all) = stated.iter().copied().collect() {
        return Ok(all);
    }
    Ok(guess(workshop, notes, start)?
        .into_iter()
        .zip(stated)
        .map(|(guess, stated)| stated.unwrap_or(guess))
        .collect())
}

/// A note's level, and the mean level of its bands above the first partial relative to that.
fn level_and_brightness(features: &Features, key: u8) -> [f32; 2] {
    let bands =
        (0..BANDS).filter(|&band| band + 1 == BANDS || band_hz(band as f32) > 1.2 * key_to_hz(key.into()));
    let levels = Vec::from_iter(
        bands.map(|band| power_db(features.picture[0][band] / features.reference).max(FLOOR_DB)),
    );
    [power_db(features.reference), levels.iter().sum::<f32>() / levels.len() as f32]
}

fn guess(workshop: &mut Workshop, notes: &[Recording], start: &Instrument) -> Result<Vec<u8>, Cancelled> {
    // The velocities at which the model would be as loud and as bright. Each is off by an amount that depends on the
    // piano and the microphone, and changes slowly along the keyboard.
    let matches = workshop.map(0.0, notes, |player, note| {
        let [soft, hard] = PROBES.map(|velocity| {
            level_and_brightness(&player.measure(start, note.key, Gesture::Strike(velocity), 0.4), note.key)
        });
        let own = level_and_brightness(&note.features, note.key);
        [0, 1].map(|way| {
            (own[way] - soft[way].midpoint(hard[way])) / (hard[way] - soft[way]).max(3.0)
                * f32::from(PROBES[1] - PROBES[0])
        })
    })?;
    let peaks_db = || notes.iter().map(|note| 2.0 * power_db(note.peak));
    let usual_peak_db = median(peaks_db());
    let is_normalised = median(peaks_db().map(|db| (db - usual_peak_db).abs())) < NORMALISED_DB;
    let ways = if is_normalised { 1..2 } else { 0..2 };
    let guess = |index: usize| {
        let distance = |other: &usize| notes[*other].key.abs_diff(notes[index].key);
        let mut near = Vec::from_iter(0..notes.len());
        near.sort_by_key(distance);
        near.truncate(near.partition_point(|other| distance(other) <= NEAR_KEYS).max(MIN_NEAR_NOTES));
        let excess = |way: usize| {
            matches[index][way]
                - near.iter().map(|&other| matches[other][way]).sum::<f32>() / near.len() as f32
        };
        (f32::from(USUAL) + ways.clone().map(excess).sum::<f32>() / ways.len() as f32)
            .clamp(GUESSED[0], GUESSED[1]) as u8
    };
    Ok((0..notes.len()).map(guess).collect())
}
