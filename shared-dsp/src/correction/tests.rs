use std::f32::consts::TAU;

use super::*;
use crate::melody::Mode;
use crate::random::Random;
use crate::tuning::Tuning;

/// Each millisecond's correction.
fn correct(notes: &NoteSet, mut corrector: Corrector, mut pitch: impl FnMut(f32) -> f32) -> Vec<Corrected> {
    (0..3000).map(|n| corrector.push_pitch(Some(pitch(n as f32 / 1000.0)), notes, 0.001).unwrap()).collect()
}

fn changes(line: &[Corrected]) -> usize {
    line.windows(2).filter(|pair| pair[0].note != pair[1].note).count()
}

#[test]
fn a_pitch_that_wavers_between_two_notes_keeps_one() {
    let (mut random, major) = (Random::new(1), NoteSet::of_classes(Mode::Major.classes(0), &Tuning::EQUAL));
    for (notes, middle) in [(&NoteSet::default(), 60.5), (&major, 61.0), (&major, 64.5)] {
        for (depth, hz) in
            [(0.0, 1.0), (0.1, 2.0), (0.15, 5.0), (0.3, 3.0), (0.3, 6.0), (0.6, 4.5), (1.0, 7.0)]
        {
            let pitch = |time: f32| middle + depth * (TAU * hz * time).sin() + 0.03 * random.bipolar();
            let line = correct(notes, Corrector::default(), pitch);
            assert_eq!(changes(&line[500..]), 0, "{middle} ± {depth} at {hz} Hz");
        }
    }
}

#[test]
fn nor_does_a_hoarse_one_chatter() {
    let mut random = Random::new(2);
    let line = correct(&NoteSet::default(), Corrector::default(), |_| 60.5 + 0.25 * random.bipolar());
    assert!(changes(&line) <= 3, "{}", changes(&line));
}

#[test]
fn a_wide_vibrato_keeps_its_note_and_a_step_out_of_it_is_followed_within_30_ms() {
    let pitch = |time: f32| if time < 2.0 { 60.0 } else { 62.0 } + 0.8 * (TAU * 5.5 * time).sin();
    let line = correct(&NoteSet::default(), Corrector::default(), pitch);
    assert!(line[500..2000].iter().all(|step| step.note == 60.0) && line[2030].note > 61.0);
    assert!(line[2500..].iter().all(|step| step.note == 62.0));
}

#[test]
fn so_does_an_uneven_one() {
    let pitch = |time: f32| 64.0 + (0.75 + 0.3 * (TAU * 2.0 * time).sin()) * (TAU * 6.0 * time).sin();
    assert!(
        correct(&NoteSet::default(), Corrector::default(), pitch)[400..].iter().all(|step| step.note == 64.0)
    );
}

#[test]
fn a_singer_who_stays_just_on_the_other_side_takes_that_note() {
    let pitch = |time: f32| [60.3, 60.62, 60.38][time as usize];
    let line = correct(&NoteSet::default(), Corrector::default(), pitch);
    assert_eq!([line[990].note, line[1010].note, line[2200].note], [60.0, 61.0, 60.0]);
}

#[test]
fn a_set_follows_its_tuning_and_an_empty_one_corrects_nothing() {
    let baroque = Tuning::from_fn(|key| f32::from(key) - 1.01);
    let notes = NoteSet::of_classes(Mode::MinorPentatonic.classes(9), &baroque);
    assert!(
        (notes.nearest(68.3).unwrap() - 67.99).abs() < 1e-3 && (notes.step(68.0, 1) - 70.99).abs() < 1e-3
    );
    let quarter_tones = NoteSet::of_tuning(&Tuning::from_fn(|key| 30.0 + f32::from(key) / 2.0));
    assert_eq!(quarter_tones.nearest(60.4), Some(60.5));
    assert_eq!(Corrector::default().push_pitch(Some(60.0), &NoteSet::of_classes(0, &baroque), 0.001), None);
}

#[test]
fn voices_keep_common_notes_and_do_not_cross() {
    let voices = [Some(67.0), None, Some(60.0), Some(64.0)];
    assert_eq!(lead_voices(voices, &[60.0, 65.0, 69.0]), [Some(2), None, Some(0), Some(1)]);
    assert_eq!(lead_voices(voices, &[65.0]), [None, None, None, Some(0)]);
    assert_eq!(lead_voices(voices, &[36.0, 48.0, 59.0, 62.0, 67.0]), [Some(4), None, Some(2), Some(3)]);
    assert_eq!(lead_voices(voices, &[]), [None; 4]);
}

#[test]
fn a_tune_gives_its_key_and_one_note_gives_none() {
    let suggest = |tonic: i32, tune: &[i32]| {
        let mut finder = KeyFinder::default();
        for (n, note) in tune.iter().flat_map(|note| [note; 16]).enumerate() {
            finder.push_pitch((48 + tonic + note) as f32 - 0.15 + 0.3 * (n as f32).sin(), 0.025);
        }
        finder.suggestion()
    };
    for tonic in 0..12 {
        assert_eq!(
            suggest(tonic, &[0, 0, 7, 7, 9, 9, 7, 7, 5, 5, 4, 4, 2, 2, 0, 0]),
            Some((tonic, Mode::Major))
        );
        assert_eq!(
            suggest(tonic, &[0, 3, 3, 5, 7, 7, 8, 7, 5, 2, -2, 2, 3, 0, 0]),
            Some((tonic, Mode::Minor))
        );
        assert_eq!(suggest(tonic, &[0; 16]), None);
    }
}
