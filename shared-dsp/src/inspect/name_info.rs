//! Parses a file's name for its note, its tempo, and whether it is a drum or a loop.

use super::drum_names;
use super::words::{self, Word};
use crate::math::parse_key_name;

/// A number labelled `BPM` outside this is something else.
const LABELLED_BPM: std::ops::RangeInclusive<f32> = 20.0..=400.0;
const LOOP_WORDS: &[&str] =
    &["loop", "loops", "break", "breaks", "breakbeat", "beat", "groove", "rhythm", "fill"];
const PERCUSSION_WORDS: &[&str] = &["perc", "percussion", "drum", "drums"];
/// The octave numbers that any manufacturer's convention uses.
const OCTAVES: std::ops::RangeInclusive<u32> = 0..=9;

#[derive(Debug, Default)]
pub(super) struct NameInfo {
    /// Notes with an octave, where C4 is 60. A name may contain several, some of which are really take or model
    /// numbers.
    pub keys: Vec<i32>,
    /// Notes without an octave, in semitones above C.
    pub pitch_classes: Vec<i32>,
    pub bpm: Option<f32>,
    pub bars: Option<u32>,
    /// Numbers with no label, of which one may be a tempo or a key.
    pub numbers: Vec<u32>,
    /// Whether the name identifies a specific drum.
    pub is_drum: bool,
    /// Whether the name only suggests percussion, which may be pitched, as a steel drum is.
    pub is_percussion: bool,
    pub is_loop: bool,
    pub is_one_shot: bool,
}

impl NameInfo {
    pub fn of(name: &str) -> Self {
        let words = words::split(name);
        let has = |any: &[&str]| words.iter().any(|word| word.is_any(any));
        let counted = |pair: &[Word]| pair[0].number().filter(|_| pair[1].is_any(&["bar", "bars"]));
        let mut name_info = Self {
            bpm: tempo(&words),
            bars: words.windows(2).find_map(counted),
            numbers: words.iter().filter_map(Word::number).collect(),
            is_drum: drum_names::certain_key(&words).is_some(),
            is_percussion: has(PERCUSSION_WORDS),
            is_loop: has(LOOP_WORDS),
            is_one_shot: has(&["oneshot", "shot"]),
            ..Self::default()
        };
        for (at, word) in words.iter().enumerate() {
            name_info.add_note(word, words.get(at + 1));
        }
        name_info
    }

    /// Recognises forms such as `C4`, `c#4`, `Db4`, `Ds4`, `B-1` and a bare `f#`.
    fn add_note(&mut self, word: &Word, next: Option<&Word>) {
        let Some((letter, rest)) = word.text.split_at_checked(1) else { return };
        let gap = next.map_or("", |next| &next.gap);
        let (shift, gap) = match (rest, gap.strip_prefix(['#', '♯']), gap.strip_prefix('♭')) {
            ("", Some(gap), _) => (1, gap),
            ("", _, Some(gap)) => (-1, gap),
            ("", ..) => (0, gap),
            ("s" | "sharp", ..) => (1, gap),
            ("b" | "flat", ..) => (-1, gap),
            _ => return,
        };
        let Some(lowest) = parse_key_name(&format!("{letter}0")).map(|key| key + shift) else { return };
        let octave = next.filter(|next| next.text.len() == 1).and_then(Word::number);
        match (gap, octave.filter(|octave| OCTAVES.contains(octave))) {
            ("", Some(octave)) => self.keys.push(lowest + 12 * octave as i32),
            ("-", Some(octave @ 1..=2)) => self.keys.push(lowest - 12 * octave as i32),
            _ => self.pitch_classes.push(lowest.rem_euclid(12)),
        }
    }
}

/// Recognises forms such as `120 BPM`, `92.5bpm` and `bpm120`.
fn tempo(words: &[Word]) -> Option<f32> {
    let label = words.iter().position(|word| word.is_any(&["bpm", "tempo"]))?;
    let decimal = |whole: usize| {
        let (whole, part) =
            (words.get(whole)?, words.get(whole + 1).filter(|part| [".", ","].contains(&part.gap.as_str()))?);
        whole.number().and(part.number())?;
        format!("{}.{}", whole.text, part.text).parse().ok()
    };
    let whole = |at: usize| Some(words.get(at)?.number()? as f32);
    let mut sides = [
        [label.checked_sub(2).and_then(decimal), label.checked_sub(1).and_then(whole)],
        [decimal(label + 1), whole(label + 1)],
    ];
    // In `loop_32_bpm120` the label belongs to the number that it touches.
    if !words[label].gap.is_empty() && words.get(label + 1).is_some_and(|next| next.gap.is_empty()) {
        sides.reverse();
    }
    sides.into_iter().flatten().flatten().find(|bpm| LABELLED_BPM.contains(bpm))
}
