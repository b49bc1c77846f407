use shared_dsp::transcription::PitchFrame;

use super::*;

/// A pass at 120 bpm over these frames of a song whose notes last 50 frames, each followed by a rest of 10.
fn heard(keys: &[f32], frames: Range<usize>) -> Vec<SungNote> {
    let frame = |index: usize| {
        let key = keys.get(index / 60).filter(|_| index % 60 < 50).copied();
        HeardFrame { beat: 0.02 * index as f64, frame: PitchFrame::new(key, [-20.0; 3]) }
    };
    notes_of_pass(&Vec::from_iter(frames.map(frame)))
}

fn centres(take: &Take) -> Vec<f32> {
    assert_eq!(take.check(), Ok(()));
    take.notes().iter().map(|note| note.centre).collect()
}

const SONG: [f32; 3] = [57.25, 59.0, 60.5];

#[test]
fn a_second_pass_keeps_the_edits_of_the_same_voice_and_replaces_what_was_sung_again() {
    let mut take = Take::default().with_pass(&heard(&SONG, 0..180));
    take.edit(|_| true, |note| note.edit.moved_to(64.0));
    take.split(0.5);
    assert!(take.with_pass(&heard(&SONG, 0..180)) == take && take.with_pass(&heard(&[], 0..180)) == take);
    let punched = take.with_pass(&heard(&[57.25, 59.5, 60.5], 30..170));
    assert_eq!(centres(&punched), [57.25, 57.25, 59.5, 60.5]);
    let targets = Vec::from_iter(punched.notes().iter().map(|note| note.edit.target));
    assert_eq!(targets, [Some(64.0), Some(64.0), None, Some(64.0)]);
}

#[test]
fn a_note_that_a_stop_has_cut_off_is_completed_by_the_next_pass() {
    let take = Take::default().with_pass(&heard(&SONG, 0..85)).with_pass(&heard(&SONG, 52..180));
    assert_eq!(centres(&take), SONG);
    assert_eq!(take.notes()[1].curve.len(), 50);
}

#[test]
fn neighbours_are_joined_but_not_across_a_long_rest() {
    let mut take = Take::default().with_pass(&heard(&SONG, 0..120)).with_pass(&heard(&[62.0; 9], 480..540));
    take.join(|_| true);
    assert_eq!(Vec::from_iter(take.notes().iter().map(|note| note.curve.len().div_ceil(10))), [11, 5]);
    take.split(1.1);
    assert_eq!(centres(&take), [57.25, 59.0, 62.0]);
}

#[test]
fn a_damaged_take_is_refused_by_its_note() {
    let notes = heard(&SONG, 0..180);
    let damages: [fn(&mut SungNote); 4] = [
        |note| note.start = 0.0,
        |note| note.curve = [].into(),
        |note| note.edit.level_db = 99.0,
        |note| note.end = f64::NAN,
    ];
    for damage in damages {
        let mut notes = notes.clone();
        damage(&mut notes[1]);
        assert_eq!(Take(Arc::new(notes)).check(), Err(TakeError::Damaged(2)));
    }
    assert_eq!(Take(Arc::new(vec![notes[0].clone(); MAX_NOTES + 1])).check(), Err(TakeError::TooLong));
}
