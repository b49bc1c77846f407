//! Decides whether a file is a loop, and how many beats it has. It uses the file's metadata first, then its name, then
//! its audio.

use std::ops::RangeInclusive;

use super::name_info::NameInfo;
use super::pitch_analysis::PitchAnalysis;
use super::tempo::TempoAnalysis;
use crate::audio::Tags;

/// A stated beat count that implies a tempo outside this range is stale metadata from another sound.
const STATED_TEMPOS: RangeInclusive<f32> = 30.0..=400.0;
/// An unlabelled number in a name may be a tempo if it is in this range.
const BARE_TEMPOS: RangeInclusive<u32> = 60..=200;
/// A tempo gives a whole beat count if the length is off by no more than this, which allows for MP3 padding and a
/// careless cut.
const CUT_SECONDS: f32 = 0.06;
/// The tolerance for a number that might not be a tempo.
const EXACT_SECONDS: f32 = 0.02;
const MIN_BEATS: f32 = 2.0;
const BAR_BEATS: f32 = 4.0;

/// A beat count, and a phrase for the user that says where it came from.
type Count = (f32, &'static str);

const BY_CHUNK: &str = "as the file states";
const BY_NAMED_TEMPO: &str = "by the tempo in its name";
const BY_NAMED_BARS: &str = "by the bars in its name";
/// The phrases for a count that was not judged from the sound.
pub(super) const STATED: [&str; 3] = [BY_CHUNK, BY_NAMED_TEMPO, BY_NAMED_BARS];

pub(super) fn find(
    rhythm: &TempoAnalysis,
    tone: &PitchAnalysis,
    tags: &Tags,
    name_info: &NameInfo,
) -> Option<Count> {
    let is_plausible = |beats: &f32| STATED_TEMPOS.contains(&(beats * 60.0 / rhythm.seconds));
    let stated = tags.beats.map(|beats| beats as f32).filter(is_plausible);
    if let Some(beats) = stated.or_else(|| whole(rhythm, tags.bpm?, EXACT_SECONDS).filter(is_plausible)) {
        return Some((beats, BY_CHUNK));
    }
    if tags.is_one_shot || name_info.is_one_shot {
        return None;
    }
    let likeliest = rhythm.beats();
    // A single note may shimmer or be played tremolo, so a harmonic sound needs more evidence to count as a loop.
    let is_played = rhythm.is_pattern()
        && (!tone.is_harmonic()
            || rhythm.is_busy()
            || likeliest.is_some_and(|beats| rhythm.fits_grid_strictly(beats)));
    let detected = likeliest.filter(|&beats| is_played && rhythm.fits_grid(beats));
    let named = named(rhythm, name_info, is_played).filter(|named| is_plausible(&named.0));
    match (named, detected) {
        (Some((named, _)), Some(detected)) if rhythm.is_busy() && rhythm.fits_far_better(detected, named) => {
            Some((detected, "by its rhythm, which does not fit what its name says"))
        }
        (Some(named), _) => Some(named),
        (None, Some(detected)) => Some((detected, "by its rhythm")),
        (None, None) => {
            let may_be = is_played && name_info.keys.is_empty() || tone.is_held() && !tone.is_note();
            Some((likeliest.filter(|_| name_info.is_loop && may_be)?, "guessed from its length and its name"))
        }
    }
}

/// The beat count that the name implies. Sample packs also put their tempo in the names of single hits and notes, but
/// those do not last a whole number of beats.
fn named(rhythm: &TempoAnalysis, name_info: &NameInfo, is_played: bool) -> Option<Count> {
    let may_be = is_played || name_info.is_loop;
    let labelled = name_info.bpm.filter(|_| may_be || !name_info.is_drum).and_then(|bpm| {
        let in_bars = whole(rhythm, bpm, CUT_SECONDS).filter(|beats| may_be || beats % BAR_BEATS == 0.0);
        in_bars.or(may_be.then_some(bpm * rhythm.seconds / 60.0))
    });
    let tempos = name_info.numbers.iter().filter(|&number| BARE_TEMPOS.contains(number));
    let bare = tempos.filter_map(|&bpm| whole(rhythm, bpm as f32, EXACT_SECONDS)).find(|beats| {
        beats % BAR_BEATS == 0.0 && (is_played || name_info.is_loop && name_info.keys.is_empty())
    });
    let bars = name_info.bars.filter(|_| may_be).map(|bars| (bars as f32 * BAR_BEATS, BY_NAMED_BARS));
    labelled.or(bare).map(|beats| (beats, BY_NAMED_TEMPO)).or(bars)
}

/// The whole beat count at this tempo, if the sound's length is within `within` seconds of one.
fn whole(rhythm: &TempoAnalysis, bpm: f32, within: f32) -> Option<f32> {
    let beats = (bpm * rhythm.seconds / 60.0).round();
    (beats >= MIN_BEATS && (beats * 60.0 / bpm - rhythm.seconds).abs() <= within).then_some(beats)
}
