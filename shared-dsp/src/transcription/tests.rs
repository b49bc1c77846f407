use std::f32::consts::TAU;

use super::*;

/// A legato line with `length` frames for each key. `vibrato` is its depth and its rate, and it moves the level by 2 dB too.
fn line(keys: &[f32], length: usize, vibrato: (f32, f32), scoop: f32) -> Vec<PitchFrame> {
    let mut key = keys[0] - scoop;
    let frame = |index: usize| {
        key += if index < 15 && scoop > 0.0 { 0.2 } else { 0.4 } * (keys[index / length] - key);
        let wave = (TAU * vibrato.1 * FRAME_SECONDS * index as f32).sin();
        let db = -20.0 + 2.0 * vibrato.0 * wave;
        PitchFrame::new(Some(key + vibrato.0 * wave), [db, db - 5.0, db - 15.0])
    };
    (0..keys.len() * length).map(frame).collect()
}

#[test]
fn steps_make_notes_and_vibrato_and_scoops_do_not() {
    for (keys, length, vibrato, scoop) in [
        (&[60.0, 61.0, 60.0, 59.0, 60.0][..], 25, (0.1, 5.5), 0.0),
        (&[60.0, 62.0, 64.0, 62.0, 60.0], 14, (0.0, 0.0), 0.0),
        (&[60.0, 61.0, 63.0], 70, (0.6, 5.5), 0.0),
        (&[60.3], 300, (1.0, 5.5), 0.0),
        (&[45.0], 300, (0.8, 7.0), 0.0),
        (&[72.0], 60, (0.0, 0.0), 3.0),
    ] {
        let notes = notes_of(&line(keys, length, vibrato, scoop));
        assert_eq!(notes.len(), keys.len(), "{keys:?}: {notes:?}");
        for (index, (note, key)) in notes.iter().zip(keys).enumerate() {
            assert!(
                (note.centre - key).abs() < 0.15 && note.start.abs_diff(index * length) <= 8,
                "{keys:?}: {note:?}"
            );
        }
    }
}

#[test]
fn a_consonant_or_a_rest_divides_one_pitch_and_a_blip_is_no_note() {
    let mut frames = line(&[57.0], 160, (0.0, 0.0), 0.0);
    frames[40..46].iter_mut().for_each(|frame| frame.levels_db = [-23.0, -40.0, -50.0]);
    [80..90, 120..140, 143..160].into_iter().flatten().for_each(|index| frames[index].key = None);
    let notes = notes_of(&frames);
    assert_eq!(Vec::from_iter(notes.iter().map(|note| note.start / 5)), [0, 9, 18], "{notes:?}");
    assert_eq!(notes[2].end, 120);
}

#[test]
fn a_short_memory_gives_each_note_once_and_soon_however_long_it_lasts() {
    let (mut segmenter, mut live, mut begun) = (Segmenter::new(50), LiveNotes::default(), Vec::new());
    for (index, frame) in line(&[60.0, 64.0, 62.0], 200, (0.3, 5.5), 0.0).into_iter().enumerate() {
        segmenter.push(frame);
        if live.advance(&segmenter, index) {
            begun.push((index / 200, index % 200 < 20, live.note().map(|note| note.centre.round())));
        }
    }
    assert_eq!(begun, [(0, true, Some(60.0)), (1, true, Some(64.0)), (2, true, Some(62.0))]);
}
