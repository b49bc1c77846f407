//! Maps drum names to the keys of General MIDI's percussion map.

use super::words::Word;

const OPEN: &[&str] = &["open", "opened", "opn", "op", "o", "oh", "half", "loose"];
const PEDAL: &[&str] = &["pedal", "ped", "foot", "pd", "ph"];
const MUTED: &[&str] = &["mute", "muted", "slap", "closed"];
const LOW: &[&str] = &["low", "lo", "l"];
const HIGH: &[&str] = &["high", "hi", "h"];

struct Drum {
    names: &'static [&'static str],
    key: u8,
    /// Other keys, for a name that also has one of these words.
    variants: &'static [(&'static [&'static str], u8)],
}

const fn drum(
    names: &'static [&'static str],
    key: u8,
    variants: &'static [(&'static [&'static str], u8)],
) -> Drum {
    Drum { names, key, variants }
}

/// The first match wins, so a playing technique comes before its drum, and `cymbal` comes after the specific cymbals.
const DRUMS: &[Drum] = &[
    drum(&["sidestick", "crossstick", "xstick", "rimshot", "rim"], 37, &[]),
    drum(&["kick", "kickdrum", "bassdrum", "drumbass", "kik", "kck", "bd"], 36, &[]),
    drum(&["snare", "snaredrum", "snr", "sd", "sn"], 38, &[]),
    drum(&["clap", "handclap", "clp"], 39, &[]),
    drum(&["openhat", "ohat", "ohh", "hho"], 46, &[]),
    drum(&["pedalhat", "phh", "hhp"], 44, &[]),
    drum(&["hihat", "hat", "hh", "closedhat", "chh", "hhc"], 42, &[(PEDAL, 44), (OPEN, 46)]),
    drum(&["floortom"], 43, &[(LOW, 41)]),
    drum(&["tom", "tomtom"], 47, &[(&["floor"], 43), (&["mid", "middle"], 47), (LOW, 45), (HIGH, 50)]),
    drum(&["lowtom", "lotom"], 45, &[]),
    drum(&["midtom"], 47, &[]),
    drum(&["hightom", "hitom"], 50, &[]),
    drum(&["china"], 52, &[]),
    drum(&["splash"], 55, &[]),
    drum(&["crash"], 49, &[]),
    drum(&["ride"], 51, &[(&["bell", "cup"], 53)]),
    drum(&["cymbal", "cym"], 49, &[(PEDAL, 44), (&["closed"], 42), (&["open"], 46)]),
    drum(&["tambourine", "tamb"], 54, &[]),
    drum(&["cowbell"], 56, &[]),
    drum(&["vibraslap"], 58, &[]),
    drum(&["bongo"], 60, &[(LOW, 61)]),
    drum(&["conga"], 63, &[(LOW, 64), (MUTED, 62)]),
    drum(&["tumba"], 64, &[]),
    drum(&["timbale"], 65, &[(LOW, 66)]),
    drum(&["agogo"], 67, &[(LOW, 68)]),
    drum(&["cabasa"], 69, &[]),
    drum(&["shaker", "maraca"], 70, &[]),
    drum(&["guiro"], 73, &[(&["long"], 74)]),
    drum(&["clave"], 75, &[]),
    drum(&["woodblock"], 76, &[(LOW, 77)]),
    drum(&["cuica"], 79, &[(MUTED, 78)]),
];

/// Drum machine abbreviations and other ambiguous words. `CH` may be a channel, and a triangle may be a waveform.
const AMBIGUOUS: &[Drum] = &[
    drum(&["rs"], 37, &[]),
    drum(&["cp"], 39, &[]),
    drum(&["ch"], 42, &[]),
    drum(&["oh"], 46, &[]),
    drum(&["lt"], 45, &[]),
    drum(&["mt"], 47, &[]),
    drum(&["ht"], 50, &[]),
    drum(&["cy"], 49, &[]),
    drum(&["cb"], 56, &[]),
    drum(&["triangle"], 81, &[(MUTED, 80)]),
];

/// A name with at least this many letters also matches at the start or end of a longer word, as in `hardkick`.
const DISTINCT_LETTERS: usize = 4;
/// These names are long enough, but begin or end too many other words, such as `bride`, `clavecin`, `machina` and
/// `tambura`.
const WHOLE_WORDS_ONLY: &[&str] = &["ride", "clave", "china", "tamb", "ohat"];

/// The key of a drum that the words name unambiguously.
pub(super) fn certain_key(words: &[Word]) -> Option<u8> {
    find(DRUMS, words, |word, name| word == name || word.strip_suffix('s') == Some(name)).or_else(|| {
        find(DRUMS, words, |word, name| {
            let is_distinct = name.len() >= DISTINCT_LETTERS && !WHOLE_WORDS_ONLY.contains(&name);
            is_distinct && (word.starts_with(name) || word.ends_with(name))
        })
    })
}

pub(super) fn ambiguous_key(words: &[Word]) -> Option<u8> {
    find(AMBIGUOUS, words, |word, name| word == name)
}

fn find(drums: &[Drum], words: &[Word], matches: impl Fn(&str, &str) -> bool) -> Option<u8> {
    let pairs: Vec<String> = words.windows(2).map(|pair| pair[0].text.clone() + &pair[1].text).collect();
    let is_named = |name: &&str| {
        words.iter().any(|word| matches(&word.text, name))
            || name.len() > DISTINCT_LETTERS && pairs.iter().any(|pair| pair == name)
    };
    let drum = drums.iter().find(|drum| drum.names.iter().any(is_named))?;
    let variant = drum.variants.iter().find(|variant| words.iter().any(|word| word.is_any(variant.0)));
    Some(variant.map_or(drum.key, |variant| variant.1))
}
