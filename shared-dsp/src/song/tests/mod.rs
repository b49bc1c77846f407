mod playing;

use proptest::prelude::*;

use super::*;

const PARTS: [midi::Part; TRACKS] = [
    midi::Part { name: "A", channel: 0, program: None },
    midi::Part { name: "B", channel: 1, program: Some(4) },
    midi::Part { name: "C", channel: 2, program: None },
];

fn song(measure: Measure) -> Song {
    Song { measures: vec![measure], slots: vec![[Some(0), None, None], Slot::default()], ..Song::default() }
}

/// One bar with a note on every sixteenth, whose key is its step.
fn steps() -> Song {
    song(Measure {
        notes: (0..16).map(|step| Note::new(step * 240, 200, step as u8)).collect(),
        ..Measure::default()
    })
}

fn starts(song: &Song) -> Vec<u32> {
    song.timeline().notes().iter().map(|note| note.start).collect()
}

#[test]
fn a_short_measure_repeats_to_fill_its_slot_and_an_empty_slot_is_a_rest() {
    let measure = |length| Measure {
        length,
        notes: vec![Note::new(0, 10, 60), Note::new(9000, 10, 60)],
        ..Measure::default()
    };
    let slots = vec![[Some(0), Some(1), None], Slot::default(), [None, None, Some(1)], Slot::default()];
    let mut song = Song { measures: vec![measure(3 * BEAT), measure(2 * BEAT)], slots, ..Song::default() };
    assert_eq!((starts(&song), song.ticks()), (vec![0, 0, 2 * BEAT, 7 * BEAT], 9 * BEAT));
    song.remove_measure(0);
    assert_eq!(starts(&song), [0, 6 * BEAT]);
}

#[test]
fn swing_of_two_thirds_makes_triplets() {
    let mut song = steps();
    song.measures[0].swing = 2.0 / 3.0;
    assert_eq!(starts(&song)[..4], [0, 320, 480, 800]);
}

#[test]
fn a_change_of_key_keeps_each_degree_or_finds_the_nearest() {
    let notes = [60, 64, 65, 71].map(|key| Note::new(0, 1, key)).to_vec();
    let mut measure =
        Measure { notes, scale: Scale { tonic: 0, kind: ScaleKind::Major }, ..Measure::default() };
    let mut keys_in = |tonic, kind| {
        measure.set_scale(Scale { tonic, kind });
        measure.notes.iter().map(|note| note.key).collect::<Vec<_>>()
    };
    assert_eq!(keys_in(9, ScaleKind::Minor), [57, 60, 62, 67]);
    assert_eq!(keys_in(9, ScaleKind::MajorPentatonic), [57, 59, 61, 66]);
}

#[test]
fn a_recorded_note_lands_on_the_nearest_step_even_across_the_bar_line() {
    let mut measure = Measure::default();
    [(250, 400), (3800, 10), (3840 + 230, 700)]
        .into_iter()
        .for_each(|(start, length)| measure.record(Note::new(start, length, 60)));
    assert_eq!(measure.notes, [Note::new(0, 240, 60), Note::new(240, 720, 60)]);
}

#[test]
fn import_names_what_it_leaves_out_and_fits_a_long_piece_into_the_slots() {
    let track = b"\0\xFF\x51\x03\x07\xA1\x20\0\xB0\x40\x7F\0\x90\x3C\x40\x60\x3C\0\0\xFF\x51\x03\x0F\x42\x40\x8F\x80\0\x91\x40\x40\x60\xFF\x2F\0";
    let import =
        midi::read(&[b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0", &[track.len() as u8][..], track].concat())
            .unwrap();
    assert_eq!(import.bpm, Some(120.0));
    assert!(
        import.notices[0].contains("no end")
            && import.notices[1] == "Left out: pedal moves (1), tempo changes (1)."
    );
    let mut song = Song::default();
    song.arrange(&import.notes, import.bar, import.ticks, ["A", "B", "C"]);
    assert!(
        song.slots.len() <= MAX_SLOTS && song.timeline().notes() == import.notes && import.notes.len() == 2
    );
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let bytes = midi::write(&steps().timeline(), &PARTS);
    (0..bytes.len() - 1).for_each(|length| assert!(midi::read(&bytes[..length]).is_err(), "{length}"));
}

fn any_song() -> impl Strategy<Value = Song> {
    let detail = prop_oneof![3 => Just((0.0, None)), 1 => (-50.0..50f32, prop::option::of(0..8u8))];
    let note = (0..4000u32, 1..6000u32, prop_oneof![60..62u8, 0..128u8], 1..128u8, detail).prop_map(
        |(start, length, key, velocity, (cents, source))| Note {
            velocity,
            cents,
            source,
            ..Note::new(start, length, key)
        },
    );
    let measure =
        (1..24u32, 0.0..1f32, prop::collection::vec(note, 0..20)).prop_map(|(steps, swing, notes)| Measure {
            length: steps * 240,
            swing,
            notes,
            ..Measure::default()
        });
    let slots = prop::collection::vec(prop::array::uniform3(prop::option::of(0..4usize)), 1..10);
    (prop::collection::vec(measure, 4), slots, 30..300u32).prop_map(|(measures, slots, bpm)| Song {
        measures,
        slots,
        bpm: bpm.into(),
        ..Song::default()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(8), ..Default::default() })]

    #[test]
    fn export_then_import_gives_the_same_notes(song in any_song()) {
        let before = song.timeline();
        prop_assume!(!before.notes().is_empty());
        let import = midi::read(&midi::write(&before, &PARTS)).unwrap();
        let mut copy = Song::default();
        copy.arrange(&import.notes, import.bar, import.ticks, ["A", "B", "C"]);
        let sorted = |timeline: &Timeline| {
            let mut notes: Vec<_> = timeline.notes().iter().map(|note| format!("{note:?}")).collect();
            notes.sort();
            notes
        };
        prop_assert_eq!(sorted(&copy.timeline()), sorted(&before));
        prop_assert!(import.notices.is_empty() && (import.bpm.unwrap() - song.bpm).abs() < 0.002);
        prop_assert_eq!(import.ticks, before.ticks());
    }

    #[test]
    fn a_mangled_file_is_refused_or_arranged_whole(edits in prop::collection::vec((0..200usize, any::<u8>()), 1..6)) {
        let mut bytes = midi::write(&steps().timeline(), &PARTS);
        let length = bytes.len();
        edits.into_iter().for_each(|(at, byte)| bytes[at % length] = byte);
        if let Ok(import) = midi::read(&bytes) {
            let mut song = Song::default();
            song.arrange(&import.notes, import.bar, import.ticks, ["A", "B", "C"]);
            prop_assert_eq!(song.timeline().notes().len(), import.notes.len());
        }
    }
}

#[test]
fn a_second_header_with_an_impossible_frame_rate_is_refused() {
    let bytes = b"MThd\0\0\0\x06\0\x01\0\x01\x5d\xc0MThd\0\0\0\x06\0\x01\0\x01\x80T";
    assert!(midi::read(bytes).unwrap_err().contains("time division"));
}

#[test]
fn running_status_goes_on_after_a_meta_or_sysex_event() {
    let long_text = [&b"\xFF\x01\x81\x02"[..], &[b'a'; 130]].concat();
    for between in [&b"\xFF\x01\x02hi"[..], b"\xF0\x03\x7E\x7F\xF7", b"\xF7\x01\xF8", &long_text] {
        let track = [
            b"\0\xC0\x05\0",
            between,
            b"\0\x06\0\x90\x3C\x64\x60\x3C\0\0",
            between,
            b"\0\x3E\x64\x60\x3E\0\0\xFF\x2F\0",
        ]
        .concat();
        let track = [&b"MTrk"[..], &(track.len() as u32).to_be_bytes(), &track].concat();
        let import =
            midi::read(&[&b"MThd\0\0\0\x06\0\x01\0\x02\0\x60"[..], &track, &track].concat()).unwrap();
        let notes: Vec<_> = import.notes.iter().map(|note| (note.key, note.start, note.length)).collect();
        assert_eq!(notes, [(60, 0, BEAT), (60, 0, BEAT), (62, BEAT, BEAT), (62, BEAT, BEAT)]);
    }
}
