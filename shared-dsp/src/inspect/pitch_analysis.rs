//! The pitch of a sound, and whether it is clear enough for a note.
//!
//! The tracker follows the waveform, which suits voices and sections. It is misled by a thump under a high note and
//! by partials that are not harmonic, so its answer is checked against the spectrum. The thresholds lie between the
//! notes and the drums of the samples in `docs/measurements.md`.

use std::ops::RangeInclusive;

use super::decay;
use super::harmonic_series::{self, HarmonicSeries};
use super::partials::{self, Partial};
use crate::math::{hz_to_key, key_to_hz};
use crate::pitch;

/// A piano's keys, and a semitone more.
const RANGE_HZ: RangeInclusive<f32> = 26.0..=4500.0;
/// The sound begins at this share of its peak, and its spectrum is taken from this much of it.
const START_FRACTION: f32 = 0.05;
const ANALYSIS_SECONDS: f32 = 2.0;

/// The tracker's pitch stands if it fits this well beside the best. One an octave low reaches 0.6.
const TRACKER_MIN_FIT_RATIO: f32 = 0.7;
/// A series as rich as this holds one partial that is both strong and clear.
const CLEAR_RICHNESS: f32 = 0.85;
/// From this fit on a sound is harmonic.
const HARMONIC_FIT: f32 = 0.6;
/// From this fit on, its octave is beyond doubt too.
const CERTAIN_FIT: f32 = 0.85;
/// A bar or a bell has this share of its power in at most this many partials, where a cymbal has over 30.
const BAR_FRACTION: f32 = 0.8;
const BAR_PARTIALS: usize = 20;
/// It is heard at its lowest partial of this weight, unless its upper ones suggest a pitch well below that.
const STRONG_WEIGHT: f32 = 0.35;
const SEMITONE: f32 = 1.06;

/// Drums' skins are silent after the first, and their noise after the second.
const HELD_SECONDS: f32 = 1.7;
const RINGING_SECONDS: f32 = 0.8;
/// A tone is thin under the first richness, as a drum's is, and no drum reaches the second.
const THIN_RICHNESS: f32 = 1.5;
const RICH_RICHNESS: f32 = 2.4;
/// A thin tone that dies within these periods is a thud, and one that ends within this time a tick.
const THUD_PERIODS: f32 = 75.0;
const TICK_SECONDS: f32 = 0.1;
/// A cymbal is rich, and fits no series better than this. A chord does.
const CYMBAL_FIT: f32 = 0.42;
/// No drum's skin is tuned higher. Below, a fall of these semitones marks a drum: for a thin tone, and for any.
const HIGHEST_SKIN_HZ: f32 = 400.0;
const THIN_FALL: f32 = 0.2;
const ANY_FALL: f32 = 1.0;
/// The share of the power that a note's partials hold, and the least for one that is nearly drowned in its noise:
/// a breathy voice, or a piano's top octave, from `KNOCKING_HZ` up.
const CLEAR_FRACTION: f32 = 0.4;
const FAINT_FRACTION: f32 = 0.08;
const KNOCKING_HZ: f32 = 1000.0;
/// Noise has far less than this in its peaks.
const BLURRED_FRACTION: f32 = 0.25;

/// A named pitch is in the sound if it fits this well, and this well beside the pitch that was heard.
const NAMED_FIT: f32 = 0.12;
const NAMED_BESIDE_HEARD: f32 = 0.4;
/// The octaves that a name may be out by, the likeliest first: makers call middle C either C3, C4 or C5.
const NAMED_OCTAVES: [i32; 4] = [0, 1, -1, 2];

pub(super) struct PitchAnalysis {
    partials: Vec<Partial>,
    /// The likeliest pitch, whether or not it is clear.
    series: Option<HarmonicSeries>,
    is_tracked: bool,
    decay_seconds: f32,
    holds_level: bool,
    /// In semitones.
    fall: f32,
}

impl PitchAnalysis {
    pub fn of(sound: &[f32], rate: f32) -> Self {
        let peak = sound.iter().fold(0.0, |peak, x| x.abs().max(peak));
        let opening = &sound[sound.iter().position(|x| x.abs() > START_FRACTION * peak).unwrap_or(0)..];
        let opening = &opening[..opening.len().min((ANALYSIS_SECONDS * rate) as usize)];
        let partials = partials::find(opening, rate);
        let tracked = pitch::detect(sound, rate, RANGE_HZ)
            .map(|hz| HarmonicSeries { hz, ..harmonic_series::near(&partials, hz) });
        let best = harmonic_series::best(&partials, RANGE_HZ).filter(|best| best.richness >= CLEAR_RICHNESS);
        let series = match (tracked, best) {
            (Some(tracked), Some(best)) if tracked.fit >= TRACKER_MIN_FIT_RATIO * best.fit => Some(tracked),
            _ => best.or(tracked),
        };
        let decay_seconds = decay::decay_seconds(opening, rate);
        let ringing = &opening[..opening.len().min((decay_seconds * rate) as usize)];
        let strongest = partials.iter().max_by(|a, b| a.weight.total_cmp(&b.weight));
        let fall = series.map_or(0.0, |series| {
            decay::fall(ringing, rate, series.hz, strongest.map_or(series.hz, |partial| partial.hz))
        });
        Self {
            partials,
            series,
            is_tracked: tracked.is_some(),
            decay_seconds,
            holds_level: decay::holds_level(ringing),
            fall,
        }
    }

    /// The likeliest pitch as a key, even of a drum.
    pub fn key(&self) -> Option<f32> {
        let series = self.series?;
        let lowest = self.partials.iter().find(|partial| partial.weight >= STRONG_WEIGHT);
        let lowest = lowest.filter(|lowest| self.is_bar() && lowest.hz < series.hz * SEMITONE);
        Some(hz_to_key(lowest.map_or(series.hz, |partial| partial.hz)))
    }

    /// Whether its waveform repeats for a good part of it.
    pub fn is_tracked(&self) -> bool {
        self.is_tracked
    }

    pub fn is_held(&self) -> bool {
        self.decay_seconds >= HELD_SECONDS
    }

    /// Whether its pitch is beyond doubt, so that no name can overrule it.
    pub fn is_harmonic(&self) -> bool {
        self.is_note() && self.series.is_some_and(|series| series.fit >= HARMONIC_FIT)
    }

    pub fn is_octave_certain(&self) -> bool {
        self.series.is_some_and(|series| series.fit >= CERTAIN_FIT)
    }

    /// Whether it is a held tone too rough to measure, as double basses in tremolo are.
    pub fn is_blurred(&self) -> bool {
        self.is_held() && !self.is_note() && self.tonal_share() >= BLURRED_FRACTION
    }

    fn is_bar(&self) -> bool {
        let is_sparse = self.partials.len() <= BAR_PARTIALS && self.tonal_share() >= BAR_FRACTION;
        is_sparse && self.series.is_some_and(|series| series.fit < HARMONIC_FIT)
    }

    fn tonal_share(&self) -> f32 {
        self.partials.iter().map(|partial| partial.share).sum()
    }

    pub fn is_note(&self) -> bool {
        let Some(HarmonicSeries { hz, fit, share, richness }) = self.series else { return false };
        if fit < CYMBAL_FIT && richness >= RICH_RICHNESS && !self.is_bar() {
            return false;
        }
        if self.is_held() {
            return share >= if self.is_tracked { FAINT_FRACTION } else { CLEAR_FRACTION };
        }
        let is_thin = richness < THIN_RICHNESS;
        let falls = self.fall > if is_thin { THIN_FALL } else { ANY_FALL };
        let is_brief =
            self.decay_seconds < TICK_SECONDS || !self.holds_level && self.decay_seconds * hz < THUD_PERIODS;
        if hz < HIGHEST_SKIN_HZ && falls || is_thin && is_brief {
            return false;
        }
        if self.is_bar() && self.decay_seconds >= TICK_SECONDS {
            return true;
        }
        let is_ringing = self.decay_seconds >= RINGING_SECONDS;
        let is_clear = share >= CLEAR_FRACTION && richness >= CLEAR_RICHNESS;
        is_clear && (fit >= HARMONIC_FIT || self.is_tracked && (is_ringing || richness >= RICH_RICHNESS))
            || hz >= KNOCKING_HZ
                && fit >= HARMONIC_FIT
                && share >= FAINT_FRACTION
                && richness >= CLEAR_RICHNESS
    }

    /// The key near a named one, in whichever octave, that the partials bear out.
    pub fn confirm_key(&self, named: i32) -> Option<f32> {
        let least = NAMED_FIT.max(NAMED_BESIDE_HEARD * self.series.map_or(0.0, |series| series.fit));
        let pitches = NAMED_OCTAVES.iter().map(|octaves| key_to_hz((named + 12 * octaves) as f32));
        let fitted: Vec<_> = pitches
            .filter(|hz| RANGE_HZ.contains(hz))
            .map(|hz| harmonic_series::near(&self.partials, hz))
            .collect();
        let harmonic =
            fitted.iter().filter(|series| series.fit >= HARMONIC_FIT).max_by(|a, b| a.fit.total_cmp(&b.fit));
        let found = harmonic.or_else(|| fitted.iter().find(|series| series.fit >= least));
        found.filter(|series| series.share >= FAINT_FRACTION / 2.0).map(|series| hz_to_key(series.hz))
    }
}
