//! Parses a file's name for its place in a drum kit or a multisample.

use super::drum_names;
use super::name_info::NameInfo;
use super::words::{self, Word};

/// Dynamic markings and their usual velocities.
const MARKS: &[(&[&str], i32)] = &[
    (&["pppp"], 8),
    (&["ppp"], 16),
    (&["pp", "pianissimo", "softest", "ghost"], 32),
    (&["soft", "quiet", "light", "gentle"], 48),
    (&["mp"], 64),
    (&["medium", "med"], 72),
    (&["mf"], 80),
    (&["forte", "hard", "loud", "strong"], 96),
    (&["ff", "fortissimo", "hardest", "loudest"], 112),
    (&["fff"], 126),
    (&["ffff"], 127),
];
/// The velocities of the single letters `p` and `f`, which count only if there is no longer marking.
const PIANO_VELOCITY: i32 = 48;
const FORTE_VELOCITY: i32 = 96;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NameHints {
    /// The General MIDI key of the drum that the name mentions.
    pub drum_key: Option<u8>,
    /// A velocity layer's number or a dynamic marking's velocity. Among files that are named in the same way, larger is
    /// louder.
    pub dynamic: Option<i32>,
    /// The file's number in a round robin.
    pub take: Option<u32>,
}

/// Parses a file's name, given without its folder and extension.
pub fn name_hints(file_stem: &str) -> NameHints {
    let (words, name_info) = (words::split(file_stem), NameInfo::of(file_stem));
    let ambiguous = drum_names::ambiguous_key(&words).filter(|_| name_info.keys.is_empty());
    NameHints {
        drum_key: drum_names::certain_key(&words).or(ambiguous),
        dynamic: dynamic(&words, !name_info.keys.is_empty() || name_info.is_drum || name_info.is_percussion),
        take: words::labelled(&words, &["rr", "take", "tk", "robin", "seq", "alt", "var", "variation"]),
    }
}

/// A lone `f` may be a note name, so it counts as forte only if `says_what_sounds`: the name already gives a note or a
/// drum.
fn dynamic(words: &[Word], says_what_sounds: bool) -> Option<i32> {
    let layer = words::labelled(words, &["v", "vl", "vel", "velo", "velocity", "dyn", "layer"]);
    let is_mp3 = |at: usize| {
        words[at].text == "mp"
            && words.get(at + 1).is_some_and(|next| next.text == "3" && next.gap.is_empty())
    };
    // The last marking wins. In `soft piano ff`, the first is part of the instrument's name.
    let mark = (0..words.len())
        .rev()
        .filter(|&at| !is_mp3(at))
        .find_map(|at| MARKS.iter().find(|mark| words[at].is_any(mark.0)));
    let letter = |at: usize| {
        let stands_alone = words
            .get(at + 1)
            .is_none_or(|next| !next.gap.is_empty() && !next.gap.starts_with(['#', '♯', '♭']));
        match words[at].text.as_str() {
            "p" if stands_alone => Some(PIANO_VELOCITY),
            "f" if stands_alone && says_what_sounds => Some(FORTE_VELOCITY),
            _ => None,
        }
    };
    let layer = layer.and_then(|layer| i32::try_from(layer).ok());
    // "vL", "vM" and "vH" stand for a low, a medium and a high velocity.
    let lettered =
        words.windows(2).filter(|pair| pair[0].text == "v" && pair[1].gap.is_empty()).find_map(|pair| {
            [("l", PIANO_VELOCITY), ("m", 72), ("h", FORTE_VELOCITY)]
                .into_iter()
                .find(|level| level.0 == pair[1].text)
        });
    layer
        .or(mark.map(|mark| mark.1))
        .or(lettered.map(|level| level.1))
        .or_else(|| (0..words.len()).find_map(letter))
}
