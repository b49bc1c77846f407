//! Makes a variation of a measure. Most notes stay, as do the first beat, the grid and the key.

use shared_dsp::song::{Measure, Note};

use super::dice::Dice;

/// One in this many notes or chords is changed.
const ONE_IN: usize = 5;

/// Drum hits are changed one by one, and never in pitch. Pitched notes that start together are changed together.
pub fn vary(measure: &Measure, are_drums: bool, dice: &mut Dice) -> Vec<Note> {
    let mut notes = measure.notes.clone();
    let mut events: Vec<_> =
        notes.iter().map(|note| (note.start, Some(note.key).filter(|_| are_drums))).collect();
    events.retain(|event| event.0 < measure.ticks());
    events.sort_unstable();
    events.dedup();
    // Keep the first beat unchanged, unless it has the only notes.
    if events.last().is_some_and(|last| last.0 > 0) {
        events.retain(|event| event.0 > 0);
    }
    let mut wanted = events.len().div_ceil(ONE_IN);
    for _ in 0..20 * wanted {
        let at = dice.below(events.len());
        if wanted > 0 && change(&mut notes, events[at], measure, dice) {
            events.swap_remove(at);
            wanted -= 1;
        }
    }
    notes
}

/// Changes one event at random, and returns whether that was possible. An event with a key is a single drum hit.
fn change(
    notes: &mut Vec<Note>,
    (start, drum): (u32, Option<u8>),
    measure: &Measure,
    dice: &mut Dice,
) -> bool {
    let is_in = |note: &Note, start: u32| note.start == start && drum.is_none_or(|key| key == note.key);
    let (step, own) =
        (measure.step_ticks(), notes.iter().filter(|note| is_in(note, start)).copied().collect::<Vec<_>>());
    let other = start.checked_add_signed(dice.pick(&[-2, -1, 1, 2]) * step as i32);
    let other =
        other.filter(|&other| other < measure.ticks() && !notes.iter().any(|note| is_in(note, other)));
    match (dice.below(6), other) {
        (0, _) if own.len() * 4 < notes.len() => notes.retain(|note| !is_in(note, start)),
        (1, Some(other)) => {
            notes.retain(|note| !is_in(note, start));
            insert(notes, own.into_iter().map(|note| Note { start: other, ..note }), drum, measure.ticks());
        }
        (2, Some(other)) => {
            let echo = |note: Note| Note {
                start: other,
                length: step,
                velocity: note.velocity - note.velocity / 4,
                ..note
            };
            insert(notes, own.into_iter().map(echo), drum, measure.ticks());
        }
        (3.., _) if drum.is_none() && !own.is_empty() => {
            let (chosen, up) = (dice.pick(&own), dice.below(2) == 0);
            let keys = (1..12)
                .filter_map(|by| if up { chosen.key.checked_add(by) } else { chosen.key.checked_sub(by) });
            // A chromatic measure has no key, so use only the pitch classes that it already has.
            let is_known = |key: u8| match measure.scale.kind == shared_dsp::song::ScaleKind::Chromatic {
                true => measure.notes.iter().any(|note| note.key % 12 == key % 12),
                false => measure.scale.contains(key),
            };
            let is_free = |key: u8| own.iter().all(|note| note.key != key);
            let Some(key) = keys.into_iter().find(|&key| key < 128 && is_known(key) && is_free(key)) else {
                return false;
            };
            notes.iter_mut().filter(|note| **note == chosen).for_each(|note| note.key = key);
        }
        _ => return false,
    }
    true
}

/// Inserts notes. Earlier notes are shortened to make room, and the new notes end before the next one starts.
fn insert(notes: &mut Vec<Note>, new: impl Iterator<Item = Note>, drum: Option<u8>, end: u32) {
    let new: Vec<_> = new.collect();
    let Some(start) = new.first().map(|note| note.start) else { return };
    let is_rival = |note: &Note| drum.is_none_or(|key| key == note.key);
    let next = notes.iter().filter(|note| is_rival(note) && note.start > start).map(|note| note.start).min();
    for note in notes.iter_mut().filter(|note| is_rival(note) && note.start < start) {
        note.length = note.length.min(start - note.start);
    }
    notes.extend(
        new.into_iter().map(|note| Note { length: note.length.min(next.unwrap_or(end) - start), ..note }),
    );
}
