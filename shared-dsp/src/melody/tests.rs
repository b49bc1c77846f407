use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::tonic::TonicDetector;
use super::*;

/// Semitones, start and length of each note.
fn notes(text: &str) -> Vec<(i32, i64, u32)> {
    let melody = Melody::parse(text).unwrap();
    let starts =
        (0..melody.len() as i64).filter_map(|step| melody.note_at(step).filter(|note| note.start == step));
    starts.map(|note| (melody.semitones(note, Mode::Major), note.start, note.length)).collect()
}

#[test]
fn degrees_accidentals_and_octave_marks_give_their_semitones() {
    let semitones: Vec<i32> = notes("12345678 #4 b7 bb7 2' 5_ #1''").iter().map(|note| note.0).collect();
    assert_eq!(semitones, [0, 2, 4, 5, 7, 9, 11, 12, 6, 10, 9, 14, -5, 25]);
    assert_eq!(Mode::MinorPentatonic.semitones(Pitch { degree: 7, accidental: 0, octave: 0 }), 15);
}

#[test]
fn a_dash_holds_a_note_and_after_a_rest_plays_it_again() {
    assert_eq!(notes("1--3"), [(0, 0, 3), (4, 3, 1)]);
    assert_eq!(notes("1x-"), notes("1x1"));
    assert_eq!(notes("5xx--"), [(7, 0, 1), (7, 3, 2)]);
    assert_eq!(notes("--1"), [(0, 2, 1)]);
}

#[test]
fn text_as_people_type_and_paste_it_reads_the_same() {
    for text in [
        "\u{FEFF}1 5 - x | b3' 1_\r\n",
        "1,5,–,X,♭3’,1_",
        "１５－ｘ｜ｂ３＇，１＿",
        "1\u{A0}5 —\tx\n|| b3^ 1_ ",
    ] {
        assert_eq!(notes(text), notes("15-xb3'1_"), "{text}");
    }
}

#[test]
fn names_and_syllables_read_as_their_degrees() {
    for (words, degrees) in [
        ("C4 E G", "135"),
        ("ccggaag-", "1155665-"),
        ("C D E F G A B C B A", "1234567876"),
        ("Bb3 bb F♯ x g4 b4 E♭5", "b7_ b7_ #4_ x 5 7 b3'"),
        ("b7 b4", "b7b4"),
        ("do do sol sol la la so -", "1155665-"),
        ("Do, Ré, Mi, Fa, Sol, La, Si, Do", "12345678"),
        ("dotilasolfa", "1 7_ 6_ 5_ 4_"),
        ("ti do' ti ti_ do sola", "7 8 7 7_ 1 5 6"),
        ("doh ray me fa# sib #do 5 te", "1 2 b3 #4 b7 #1' 5 b7"),
    ] {
        assert_eq!(notes(words), notes(degrees), "{words}");
    }
    let in_minor = |text: &str| {
        let melody = Melody::parse(text).unwrap();
        (melody.semitones(melody.note_at(melody.len() as i64 - 1).unwrap(), Mode::Minor), melody.is_named())
    };
    assert_eq!(["mi", "me x -", "E", "b7"].map(in_minor), [(3, false), (3, false), (4, true), (9, false)]);
}

#[test]
fn an_error_is_named_with_its_position() {
    for (text, position) in
        [("12é3", 2), ("１２9", 2), ("1#", 1), ("b 3", 0), ("1 '", 2), ("x_", 1), ("###1", 2), ("1''''", 4)]
    {
        assert_eq!(Melody::parse(text).unwrap_err().position, position, "{text}");
    }
    for (text, position) in
        [("1 3 E", 4), ("C4 E 5", 5), ("C D H", 4), ("do re mu", 6), ("do4", 2), ("C9", 1), ("C E'", 3)]
    {
        assert_eq!(Melody::parse(text).unwrap_err().position, position, "{text}");
    }
    assert_eq!(
        Melody::parse("1 0").unwrap_err().to_string(),
        "'0' at character 3 is not a degree; a rest is x"
    );
    assert_eq!(Melody::parse(&"1 ".repeat(MAX_STEPS)).unwrap().len(), MAX_STEPS);
    assert_eq!(Melody::parse(&"-".repeat(MAX_STEPS + 1)).unwrap_err().position, MAX_STEPS);
}

#[test]
fn the_tonic_is_the_note_after_the_scoop_and_stays_there() {
    let mut tonic = TonicDetector::new(58.0);
    for millisecond in 0..1000 {
        let seconds = millisecond as f32 / 1000.0;
        let (scoop, vibrato) = (-2.0 * (-seconds / 0.04).exp(), 0.7 * (35.0 * seconds).sin());
        tonic.push_pitch(60.2 + scoop + vibrato + if seconds > 0.5 { 5.0 } else { 0.0 }, 0.001);
    }
    assert_eq!(tonic.key, 60);
}

#[test]
fn a_voice_that_wavers_past_half_a_semitone_keeps_its_tonic_until_it_has_settled() {
    let mut tonic = TonicDetector::new(60.0);
    (0..200).for_each(|_| tonic.push_pitch(60.6, 0.001));
    assert_eq!(tonic.key, 60);
    (0..200).for_each(|_| tonic.push_pitch(60.6, 0.001));
    assert_eq!(tonic.key, 61);
}

fn step() -> impl Strategy<Value = Step> {
    let note = (1..=8_u8, -2..=2_i8, -3..=3_i8).prop_map(|(degree, accidental, octave)| Pitch {
        degree,
        accidental,
        octave,
    });
    prop_oneof![Just(Step::Rest), Just(Step::Hold), note.prop_map(Step::Note)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_whole_notes_or_a_mistake_inside_it(text in "[0-9xX#b'_ ,|–１♭-]{0,12}|[1-8x -]{0,60}|[A-Gb#1-7x -]{0,9}|(do|ti|sol|me|[b#_ 1-]){0,9}|\\PC{0,8}") {
        match Melody::parse(&text) {
            Ok(melody) => for step in -3..2 * melody.len() as i64 {
                let within = |note: Note| (note.start..note.start + i64::from(note.length)).contains(&step);
                prop_assert!(melody.note_at(step).is_none_or(within));
            },
            Err(error) => prop_assert_eq!(text[error.span].chars().next(), text.chars().nth(error.position)),
        }
    }

    #[test]
    fn editing_one_word_leaves_the_sound_of_the_others(
        text in "([CDGAB][#b]?[2-6]? ?|[x-] ?|b4 ){0,12}C|((do|re|ti|te|sol)['_]?|[x-]| |5 ){0,12}do",
        (index, new) in (0..14_usize, step()),
    ) {
        let Ok(melody) = Melody::parse(&text) else { return Ok(()) };
        let edited = Melody::parse(&melody.text_with(index, new)).unwrap();
        let sound = |step: Option<Step>| match step {
            Some(Step::Note(pitch)) => Mode::Major.semitones(pitch).clamp(-36, 47),
            other => if other == Some(Step::Hold) { 100 } else { 200 },
        };
        prop_assert_eq!(edited.len(), melody.len().max(index + 1));
        for at in (0..edited.len()).filter(|&at| at != index || !matches!(new, Step::Note(Pitch { degree: 8, octave: 3, .. }))) {
            prop_assert_eq!(sound(edited.step(at)), sound(if at == index { Some(new) } else { melody.step(at) }));
        }
        prop_assert!(edited.is_named() == melody.is_named() || (0..14).all(|at| edited.note_at(at).is_none()));
    }

    #[test]
    fn editing_one_step_leaves_the_others(
        steps in prop::collection::vec((step(), "[ ,|]{0,2}"), 0..20),
        (index, new) in (0..24_usize, step()),
    ) {
        let text: String = steps.iter().map(|(step, gap)| format!("{step}{gap}")).collect();
        let edited = Melody::parse(&Melody::parse(&text).unwrap().text_with(index, new)).unwrap();
        prop_assert_eq!(edited.len(), steps.len().max(index + 1));
        for at in 0..edited.len() {
            let wanted = if at == index { new } else { steps.get(at).map_or(Step::Rest, |step| step.0) };
            prop_assert_eq!(edited.step(at), Some(wanted));
        }
    }
}
