//! Decides whether a file is a note, and finds its root key. Its metadata and its name are trusted as far as the audio
//! confirms them.

use super::name_info::NameInfo;
use super::pitch_analysis::PitchAnalysis;
use crate::audio::{DEFAULT_ROOT, Tags};

/// In semitones. A sample may be this far out of tune and still be the note that it is named as, as the top keys of
/// pianos are.
const SAME_NOTE: f32 = 0.95;
const SAME_KEY: f32 = 0.5;
/// No manufacturer's octave numbering differs from ours by more than two octaves.
const FURTHEST_NAME: f32 = 24.0 + SAME_NOTE;
/// A name that gives a note below the piano's lowest key is an octave too low.
const LOWEST_KEY: i32 = 21;
const MAX_OTHER_ROOTS: usize = 3;

/// A key, and a phrase for the user that says where it came from.
type Root = (f32, &'static str);

/// Finds the root key. The error is a phrase that says why the sound has none.
pub(super) fn find(tone: &PitchAnalysis, tags: &Tags, name_info: &NameInfo) -> Result<Root, &'static str> {
    let detected = tone.key().filter(|_| tone.is_note());
    // A tuned drum is named with its note, and a sustained harmonic tone is not a drum whatever its name says.
    let is_tuned =
        detected.is_some_and(|key| matches_name(key, name_info)) || tone.is_held() && tone.is_harmonic();
    if name_info.is_drum && !is_tuned {
        return Err("its name says that it is a drum");
    }
    if let Some(root) = stated(tone, tags).or_else(|| named(tone, name_info)) {
        return Ok(root);
    }
    if name_info.is_percussion && !tone.is_harmonic() {
        return Err("its name says that it is percussion");
    }
    let looped = tone.key().filter(|_| tone.is_tracked() && tags.sustain_loop.is_some());
    let key = detected.or(looped).ok_or("it has no steady pitch and no beat")?;
    let reason = match tags.root {
        _ if !name_info.keys.is_empty() => "by its pitch, which is not the note in its name",
        Some(root) if (root - key).abs() > SAME_KEY => {
            "by its pitch. The file states C4, as editors do by default"
        }
        _ => "by its pitch",
    };
    Ok((key, reason))
}

/// The likely roots besides `root`, which is `None` for a hit. There are none where the file's name or metadata settles
/// the matter.
pub(super) fn others(root: Option<f32>, tone: &PitchAnalysis, tags: &Tags, name_info: &NameInfo) -> Vec<f32> {
    let is_settled = match root {
        Some(_) => stated(tone, tags).is_some() || named(tone, name_info).is_some(),
        None => name_info.is_drum,
    };
    let mut others: Vec<f32> = Vec::new();
    for key in if is_settled { Vec::new() } else { tone.likely_keys() } {
        if others.iter().chain(&root).all(|known| (key - known).abs() > SAME_KEY) {
            others.push(key);
        }
    }
    others.truncate(MAX_OTHER_ROOTS);
    others
}

/// The root from the file's metadata. It is ignored for a hit, where it only records the hit's key in some kit.
fn stated(tone: &PitchAnalysis, tags: &Tags) -> Option<Root> {
    let root = tags.root.filter(|&root| root != DEFAULT_ROOT)?;
    let detected = tone.key().filter(|_| tone.is_note());
    let root = detected.filter(|_| tags.root_lacks_octave).map_or(root, |key| in_octave_of(root, key));
    let is_near = |key: f32| (key - root).abs() <= SAME_NOTE;
    // A fine-tuned root was set deliberately, unless its key is still the editors' default.
    let is_meant = root.fract() != 0.0 && root.round() != DEFAULT_ROOT;
    let is_wrong = |&key: &f32| {
        !is_meant && !is_near(key) && (tone.is_octave_certain() || !is_near(in_octave_of(key, root)))
    };
    if let Some(key) = detected.filter(|_| tone.is_harmonic()).filter(is_wrong) {
        return Some((key, "by its pitch, which is not the root that the file states"));
    }
    let may_be = detected.is_some()
        || tone.key().is_some_and(is_near)
        || tone.is_held()
        || tags.sustain_loop.is_some();
    may_be.then_some((root, "as the file states"))
}

/// The root from the file's name. The name gives the note, and the audio gives its octave and tuning.
fn named(tone: &PitchAnalysis, name_info: &NameInfo) -> Option<Root> {
    let is_of_class = |key: f32| {
        name_info.pitch_classes.iter().any(|&class| (key - in_octave_of(class as f32, key)).abs() <= SAME_KEY)
    };
    let agrees = |&key: &f32| {
        matches_name(key, name_info) && (tone.is_harmonic() || tone.confirm_key(key.round() as i32).is_some())
            || is_of_class(key) && tone.is_tracked() && !name_info.is_percussion
    };
    let confirmed = || name_info.keys.iter().rev().find_map(|&named| tone.confirm_key(named));
    let unchecked = name_info.keys.last().filter(|_| tone.is_blurred());
    let raised = |&key: &i32| if key < LOWEST_KEY { key + 12 } else { key };
    (tone.key().filter(agrees).map(|key| (key, "by its name and its pitch")))
        .or_else(|| Some((confirmed()?, "by its name, which its partials bear out")))
        .or(unchecked.map(|key| (raised(key).max(0) as f32, "by its name, since its pitch is unclear")))
}

fn matches_name(key: f32, name_info: &NameInfo) -> bool {
    let mut named = name_info.keys.iter().map(|&named| named as f32);
    named.any(|named| {
        (key - in_octave_of(named, key)).abs() <= SAME_NOTE && (key - named).abs() <= FURTHEST_NAME
    })
}

/// `key`, moved by octaves to lie nearest to `other`.
fn in_octave_of(key: f32, other: f32) -> f32 {
    key + 12.0 * ((other - key) / 12.0).round()
}
