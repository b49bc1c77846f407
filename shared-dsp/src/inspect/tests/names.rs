use crate::inspect::name_hints;
use crate::inspect::name_info::NameInfo;

#[test]
fn notes_are_read_however_they_are_spelled() {
    for (name, key) in [
        ("bell D5", 74),
        ("Piano_c#4_ff", 61),
        ("Ds1", 27),
        ("voice Db4", 61),
        ("Cello B♭2", 46),
        ("FF B-1", 11),
        ("A2v16", 45),
        ("flûte  F♯5 (copy)", 78),
    ] {
        assert_eq!(NameInfo::of(name).keys, [key], "{name}");
    }
    for name in ["take 12", "SD2525", "Str06", "mp3", "", "é"] {
        assert_eq!(NameInfo::of(name).keys, [0; 0], "{name}");
    }
}

#[test]
fn tempos_are_read_on_either_side_of_their_label() {
    for (name, bpm) in [
        ("drum loop 120 BPM", 120.0),
        ("92.5bpm", 92.5),
        ("92,5 bpm", 92.5),
        ("loop_32_bpm140", 140.0),
        ("Funk_03_98BPM_2", 98.0),
        ("take.2.120bpm", 120.0),
    ] {
        assert_eq!(NameInfo::of(name).bpm, Some(bpm), "{name}");
    }
}

#[test]
fn drums_get_the_keys_of_general_midi() {
    for (name, key) in [
        ("BD0025", Some(36)),
        ("hardkick", Some(36)),
        ("Snare Rimshot", Some(37)),
        ("HHOpen", Some(46)),
        ("hi-hat pedal", Some(44)),
        ("closed_hat", Some(42)),
        ("Tom Floor", Some(43)),
        ("CP", Some(39)),
        ("triangle C4", None),
        ("bride", None),
    ] {
        assert_eq!(name_hints(name).drum_key, key, "{name}");
    }
}

#[test]
fn dynamics_rise_as_their_marks_do() {
    for names in [["C4_pp", "C4_p", "C4_mf", "C4_f", "C4_ff"], ["a v1", "a v2", "a v9", "a v10", "a v16"]] {
        let dynamics = names.map(|name| name_hints(name).dynamic.unwrap());
        assert!(dynamics.is_sorted_by(|a, b| a < b), "{names:?}");
    }
    assert!(
        ["D#5vL", "A0vM", "A5vH"].map(|name| name_hints(name).dynamic.unwrap()).is_sorted_by(|a, b| a < b)
    );
}
