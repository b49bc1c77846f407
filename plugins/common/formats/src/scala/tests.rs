use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const FIFTH: f64 = 701.955;
const TRIAD: &str = "! triad.scl\n!\nTrès “pur”\n 3\n!\n 386.314\n 3/2\n 2\n";
/// The white keys, with A4 at 432 Hz.
const WHITE: &str =
    "! white.kbm\n12\n21\n108\n60\n69\n432.0\n7\n! entries\n0\nx\n1\nX\n2\n3\nx\n4\nx\n5\nx\n6\n";

fn scale(bytes: impl AsRef<[u8]>) -> Result<Scale, Error> {
    Scale::parse(&decode(bytes.as_ref())?)
}

fn keymap(bytes: impl AsRef<[u8]>) -> Result<Keymap, Error> {
    Keymap::parse(&decode(bytes.as_ref())?)
}

fn rounded(cents: f64) -> f64 {
    (cents * 1000.0).round() / 1000.0
}

fn degrees(scale: &Scale) -> Vec<f64> {
    (1..=scale.notes() as i64).map(|degree| rounded(scale.cents(degree))).collect()
}

fn keys<const N: usize>(map: &str, scale: &Scale, keys: [u8; N]) -> [Option<f64>; N] {
    keys.map(|key| keymap(map).unwrap().cents(scale, key).map(rounded))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, line: usize, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.starts_with(&format!("line {line}: ")) && message.contains(words), "{message}");
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_scale() {
    let plain = scale(TRIAD).unwrap();
    assert_eq!((&*plain.description, degrees(&plain)), ("Très “pur”", vec![386.314, FIFTH, 1200.0]));
    for ending in ["\n", "\r\n", "\r", "\r\r\n", " \t\n"] {
        let text = TRIAD.replace('\n', ending);
        let marked = format!("\u{feff}{text}");
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let legacy = |c| match c {
            '“' => 0x93,
            '”' => 0x94,
            _ => c as u8,
        };
        let files: [Vec<u8>; 8] = [
            text.chars().map(legacy).collect(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            text.trim_end().into(),
            format!("{}\x1a", text.trim_end()).into(),
            marked.clone().into(),
        ];
        for (index, file) in files.iter().enumerate() {
            assert_eq!(scale(file).as_ref(), Ok(&plain), "file {index} with {ending:?}");
        }
        assert_refused(scale(text.replace("3/2", "G")), 7, "\"G\" is neither cents");
    }
}

#[test]
fn a_pitch_is_read_however_it_is_written() {
    let huge = format!("3{0}/2{0}", "0".repeat(400));
    let fifths = ["3/2", "3 / 2", "+3/2 G", "3/2!fifth", "3/2, pure", "3/2 701.955", "701.955cents", &huge];
    let fifths = fifths.into_iter().chain(["\u{a0}701.955 ; G", "7.01955e2", "701.955 // 3/2"]);
    let others = [
        ("3", 1200.0 + FIFTH),
        ("2 C", 1200.0),
        ("2 // octave", 1200.0),
        ("2/3", -FIFTH),
        ("700.", 700.0),
        (".5", 0.5),
        ("-30.5", -30.5),
        ("−30.5", -30.5),
        ("700 cents", 700.0),
        ("100.0 E4", 100.0),
        ("7\\12", 700.0),
        ("36893488147419103232/18446744073709551616", 1200.0),
    ];
    for (text, cents) in fifths.map(|text| (text, FIFTH)).chain(others) {
        assert_eq!(scale(format!("one\n1\n{text}")).map(|scale| degrees(&scale)), Ok(vec![cents]), "{text}");
    }
}

#[test]
fn what_would_be_misread_is_refused_with_its_line() {
    let wrong = ["3:2", "2^(7/12)", "1.5/1", "3/2.5", "3/2/1", "1.200.0", "nan", "inf", "1e999", "7\\0", "."];
    let cases = wrong.map(|text| (text, "neither cents")).into_iter();
    let ratios = ["0/1", "3/0", "-3/2", "3/-2", "3/", "0"].map(|text| (text, "above zero"));
    for (text, words) in cases.chain(ratios).chain([("701,955", "full stop"), ("1,200.0", "full stop")]) {
        assert_refused(scale(format!("! a\nb\n2\n\n{text}\n2/1")), 5, words);
    }
    for count in ["0", "-3", "many", "2.5", "99999999999"] {
        assert_refused(scale(format!("name\n{count}\n2/1")), 2, "the number of notes");
    }
    assert_refused(scale("name\n2000000000\n3/2\n2/1\n"), 2, "but the file has 2");
    assert_refused(scale("! only\n! comments\n"), 2, "ends before the number of notes");
    assert!(scale(format!("a\n1\n{}", "z".repeat(9000))).unwrap_err().to_string().len() < 120);
    assert_eq!(scale(" \r\n"), Err(Error::Empty));
    assert_eq!(scale(b"RIFF\x24\0\0\0WAVE"), Err(Error::NotText));
    let padded = |bytes: u64| TRIAD.to_owned() + &" ".repeat(bytes as usize - TRIAD.len());
    assert!(scale(padded(LARGEST_BYTES)).is_ok());
    assert_eq!(scale(padded(LARGEST_BYTES + 1)), Err(Error::TooLarge));
}

#[test]
fn the_description_may_be_blank_missing_late_or_a_number() {
    let headings = [
        ("!\n\n2\n", ""),
        ("\n2 notes\n", ""),
        ("! none\n2\n", ""),
        ("\n! late\n\n12 tones less ten\n\n2\n", "12 tones less ten"),
        ("1975\n2 ! notes\n", "1975"),
        ("  ! indented\n3/2 and more\n2\n", "3/2 and more"),
    ];
    for (heading, description) in headings {
        let scale = scale(format!("{heading}3/2\n\n2/1\nThe end.")).unwrap();
        assert_eq!((&*scale.description, degrees(&scale)), (description, vec![FIFTH, 1200.0]), "{heading:?}");
        assert_eq!(scale.uncounted_line, None);
    }
    assert_eq!(scale("short\n1\n3/2\n2/1").unwrap().uncounted_line, Some(4));
}

#[test]
fn degrees_keep_their_order_and_repeat_at_any_period() {
    let scale = scale("odd\n3\n500.0\n-100.0\n1900.0").unwrap();
    let cents = [-3, -2, -1, 0, 1, 2, 3, 4].map(|degree| scale.cents(degree));
    assert_eq!(cents, [-1900.0, -1400.0, -2000.0, 0.0, 500.0, -100.0, 1900.0, 2400.0]);
}

#[test]
fn a_map_gives_keys_their_degrees_and_leaves_the_rest_silent() {
    let seven = scale("\n7\n200.\n400.\n500.\n700.\n900.\n1100.\n2/1").unwrap();
    let mapped = [69, 60, 59, 72, 21, 108].map(|key| Some(100.0 * (f64::from(key) - 69.0)));
    assert_eq!(keys(WHITE, &seven, [69, 60, 59, 72, 21, 108]), mapped);
    assert_eq!(keys(WHITE, &seven, [61, 63, 58, 19, 110]), [None; 5]);
    assert_eq!(keymap(WHITE).unwrap().reference_hz, 432.0);
    let commented = WHITE.replace('\n', "  ! remark\r\n\r\n").replace("432.0", "432 Hz");
    assert_eq!(keymap(commented), keymap(WHITE));
    assert_eq!(keys(WHITE.trim_end_matches("x\n6\n"), &seven, [69, 71]), [Some(0.0), None]);
    assert_eq!(keymap(format!("{WHITE}7\nThe end.")), keymap(WHITE));
}

#[test]
fn a_map_repeats_at_its_formal_octave() {
    let (equal, triad) = (Scale::equal(), scale(TRIAD).unwrap());
    let map = |size, octave, entries: &str| format!("{size}\n0\n127\n60\n60\n100\n{octave}\n{entries}");
    let around = [58, 59, 60, 61, 62];
    let cases = [
        (map(0, 88, ""), &equal, [-200.0, -100.0, 0.0, 100.0, 200.0]),
        (map(2, 7, "0\n4"), &equal, [-700.0, -300.0, 0.0, 400.0, 700.0]),
        (map(2, 0, "0\n-1"), &equal, [-1200.0, -1300.0, 0.0, -100.0, 1200.0]),
        (map(2, 24, "2\n19"), &equal, [-2400.0, -700.0, 0.0, 1700.0, 2400.0]),
        (map(1, 2, "0"), &triad, [-2.0 * FIFTH, -FIFTH, 0.0, FIFTH, 2.0 * FIFTH]),
    ];
    for (map, scale, cents) in cases {
        assert_eq!(keys(&map, scale, around), cents.map(Some), "{map:?}");
    }
    assert_eq!(keys(&map(2_000_000_000, 0, "0"), &equal, [59, 60, 61]), [None, Some(0.0), None]);
    // The reference key need not be among those that are played.
    assert_eq!(keys("0\n0\n50\n60\n69\n440\n0", &equal, [50, 69]), [Some(-1900.0), None]);
}

#[test]
fn a_faulty_map_is_refused_with_its_line() {
    let cases = [
        ("\n12\n", "\n-1\n", 2, "no size"),
        ("\n21\n", "\nA0\n", 3, "the first key"),
        ("\n108\n", "\n20\n", 4, "lies under the first"),
        ("\n69\n", "\n70\n", 6, "the reference key, 70, is unmapped"),
        ("432.0", "0", 7, "above 0 Hz"),
        ("432.0", "432,5", 7, "full stop"),
        ("\n4\n", "\n4.5\n", 17, "neither a degree nor x"),
        ("\nX\n", "\n\n", 13, "it is blank"),
    ];
    for (right, wrong, line, words) in cases {
        assert_refused(keymap(WHITE.replace(right, wrong)), line, words);
    }
    assert_refused(keymap("0\n0\n127\n60\n69\n"), 5, "ends before the reference frequency");
    assert_refused(keymap(TRIAD), 3, "the size of the map");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_gives_finite_pitches_or_names_a_line_that_it_has(
        damage in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9./\\\\,ex! \n\r−é]{0,12}"), 0..4),
        byte in any::<(prop::sample::Index, Option<u8>)>(),
    ) {
        let files = [TRIAD, WHITE].map(|text| {
            let mut file = text.as_bytes().to_vec();
            for (at, text) in &damage {
                let at = at.index(file.len());
                file.splice(at..=at, text.bytes());
            }
            file.splice(byte.0.index(file.len())..byte.0.index(file.len()), byte.1);
            file
        });
        let (scale, map) = (scale(&files[0]), keymap(&files[1]));
        for (error, file) in [scale.as_ref().err(), map.as_ref().err()].into_iter().zip(&files) {
            if let Some(Error::Line { number, .. }) = error {
                prop_assert!((1..=decode(file).unwrap().lines().count()).contains(number));
            }
        }
        let (scale, map) = (scale.unwrap_or(Scale::equal()), map.unwrap_or_default());
        prop_assert!((0..128).filter_map(|key| map.cents(&scale, key)).all(f64::is_finite));
    }

    #[test]
    fn a_written_scale_reads_back(
        notes in prop::collection::vec((any::<bool>(), 1..u64::MAX, 1..u64::MAX, "( +[a-b!;][ -~]{0,9})?"), 1..40),
        ending in "\n|\r\n|\r|\n\n|\n!\n",
    ) {
        let (mut text, mut wanted) = (format!("any{ending}{}", notes.len()), Vec::new());
        for (is_ratio, over, under, comment) in notes {
            let cents = 1200.0 * (over as f64 / under as f64).log2();
            let value = if is_ratio { format!("{over}/{under}") } else { format!("{cents:.7}") };
            text += &format!("{ending}{value}{comment}");
            wanted.push(cents);
        }
        let scale = scale(text).unwrap();
        prop_assert!(wanted.iter().zip(1..).all(|(cents, degree)| (scale.cents(degree) - cents).abs() < 1e-6));
    }
}
