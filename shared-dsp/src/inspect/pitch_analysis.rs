//! Finds a sound's pitch, and decides whether it is clear enough for a note.
//!
//! The pitch tracker works on the waveform, which suits voices and ensembles. It is misled by a thump under a high note
//! and by inharmonic partials, so its result is checked against the spectrum. The thresholds separate the notes from
//! the drums among the samples listed in `docs/measurements.md`.

use std::ops::RangeInclusive;

use super::bar_modes::{self, STRONG_WEIGHT};
use super::decay;
use super::harmonic_series::{self, HarmonicSeries};
use super::partials::{self, Partial};
use crate::math::{hz_to_key, key_to_hz};
use crate::pitch;

/// The range of a piano, plus a semitone.
const RANGE_HZ: RangeInclusive<f32> = 26.0..=4500.0;
/// The sound starts where it reaches this fraction of its peak, and this many seconds of it are analysed.
const START_FRACTION: f32 = 0.05;
const ANALYSIS_SECONDS: f32 = 2.0;

/// The tracker's pitch is kept if its fit is at least this fraction of the best fit. A pitch that is an octave low
/// reaches 0.6.
const TRACKER_MIN_FIT_RATIO: f32 = 0.7;
/// A harmonic sound has another likely pitch if that pitch's fit is at least this fraction of its own.
const RIVAL_FIT_RATIO: f32 = 0.7;
/// A series with this richness has at least one partial that is both strong and clear.
const CLEAR_RICHNESS: f32 = 0.85;
/// A sound with at least this fit is harmonic.
const HARMONIC_FIT: f32 = 0.6;
/// With at least this fit, its octave is certain too.
const CERTAIN_FIT: f32 = 0.85;
/// A struck bar or a bell has this fraction of its power in at most this many partials. A cymbal has over 30.
const BAR_FRACTION: f32 = 0.8;
const BAR_PARTIALS: usize = 20;
/// A sound whose partials are the modes of a bar needs only this fraction, as its attack may be noisy.
const MODAL_FRACTION: f32 = 0.5;
const SEMITONE: f32 = 1.06;

/// A drum's head has decayed by the first time, and its noise by the second.
const HELD_SECONDS: f32 = 1.7;
const RINGING_SECONDS: f32 = 0.8;
/// A tone below the first richness is thin, as a drum's is. No drum reaches the second.
const THIN_RICHNESS: f32 = 1.5;
const RICH_RICHNESS: f32 = 2.4;
/// A thin tone that decays within this many periods is a thud, and one that ends within this time is a tick.
const THUD_PERIODS: f32 = 75.0;
const TICK_SECONDS: f32 = 0.1;
/// A bar or a tine is a note if it rings for this many periods.
const MODAL_PERIODS: f32 = 40.0;
/// A cymbal has many partials, but fits no harmonic series better than this. A chord fits better.
const CYMBAL_FIT: f32 = 0.42;
/// No drum head is tuned higher than this. Below it, a pitch drop of these many semitones indicates a drum: the first
/// for a thin tone, and the second for any tone.
const HIGHEST_SKIN_HZ: f32 = 400.0;
const THIN_FALL: f32 = 0.2;
const ANY_FALL: f32 = 1.0;
/// The fraction of the power that a note's partials must hold, and the lower limit for a note that is nearly masked by
/// its own noise. Such notes are breathy voices and a piano's top octave, from `KNOCKING_HZ` up.
const CLEAR_FRACTION: f32 = 0.4;
const FAINT_FRACTION: f32 = 0.08;
const KNOCKING_HZ: f32 = 1000.0;
/// A slapped string below this pitch has most of its many partials above the harmonics that a series counts, so it fits
/// badly. It is a note if those harmonics hold this fraction of its power.
const BRIGHT_BASS_HZ: f32 = 100.0;
const BRIGHT_BASS_FRACTION: f32 = 0.3;
/// Noise has far less than this fraction of its power in spectral peaks.
const BLURRED_FRACTION: f32 = 0.25;

/// A pitch from the file's name is confirmed if its fit reaches the first value, and the second fraction of the
/// detected pitch's fit.
const NAMED_FIT: f32 = 0.12;
const NAMED_BESIDE_HEARD: f32 = 0.4;
/// The octave errors that a name may have, most likely first. Manufacturers call middle C either C3, C4 or C5.
const NAMED_OCTAVES: [i32; 4] = [0, 1, -1, 2];

pub(super) struct PitchAnalysis {
    partials: Vec<Partial>,
    /// The likeliest pitch, whether or not it is clear.
    series: Option<HarmonicSeries>,
    /// The pitch that the partials give as the modes of a bar or a bell.
    modal_hz: Option<f32>,
    is_tracked: bool,
    decay_seconds: f32,
    holds_level: bool,
    /// The pitch drop, in semitones.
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
            modal_hz: series.and_then(|series| modal_pitch(&partials, series)),
            partials,
            series,
            is_tracked: tracked.is_some(),
            decay_seconds,
            holds_level: decay::holds_level(ringing),
            fall,
        }
    }

    /// The most likely pitch as a key, even for a drum.
    pub fn key(&self) -> Option<f32> {
        let series = self.series?;
        // Other sparse sounds are heard at their lowest strong partial, unless the upper ones imply a much lower pitch.
        let lowest = self.lowest_strong_hz().filter(|&hz| self.is_bar() && hz < series.hz * SEMITONE);
        Some(hz_to_key(self.modal_hz.or(lowest).unwrap_or(series.hz)))
    }

    /// The keys that the sound may be heard at, likeliest first, with repeats. Noise has none.
    pub fn likely_keys(&self) -> Vec<f32> {
        if self.tonal_share() < BLURRED_FRACTION && !self.is_note() {
            return Vec::new();
        }
        let pitch = self.key().map(key_to_hz);
        let strongest = self.partials.iter().max_by(|a, b| a.weight.total_cmp(&b.weight));
        let rivals = [
            // A bell's strike note is often heard an octave higher, at its fourth mode.
            self.modal_hz.map(|hz| 2.0 * hz),
            self.lowest_strong_hz(),
            strongest.map(|partial| partial.hz),
            harmonic_series::best(&self.partials, RANGE_HZ).map(|series| series.hz),
            pitch.map(|hz| 2.0 * hz),
            pitch.map(|hz| 0.5 * hz),
        ];
        let least =
            self.series.filter(|_| self.is_harmonic()).map_or(0.0, |series| RIVAL_FIT_RATIO * series.fit);
        let is_certain = self.is_note() && self.is_octave_certain();
        let is_likely = |&hz: &f32| !is_certain && harmonic_series::near(&self.partials, hz).fit >= least;
        let pitches = pitch.into_iter().chain(rivals.into_iter().flatten().filter(is_likely));
        pitches.filter(|hz| RANGE_HZ.contains(hz)).map(hz_to_key).collect()
    }

    fn lowest_strong_hz(&self) -> Option<f32> {
        self.partials.iter().find(|partial| partial.weight >= STRONG_WEIGHT).map(|partial| partial.hz)
    }

    /// Whether the waveform is periodic for a good part of the sound.
    pub fn is_tracked(&self) -> bool {
        self.is_tracked
    }

    pub fn is_held(&self) -> bool {
        self.decay_seconds >= HELD_SECONDS
    }

    /// Whether the pitch is certain, so that the file's name cannot override it.
    pub fn is_harmonic(&self) -> bool {
        self.is_note() && self.series.is_some_and(|series| series.fit >= HARMONIC_FIT)
    }

    pub fn is_octave_certain(&self) -> bool {
        self.series.is_some_and(|series| series.fit >= CERTAIN_FIT)
    }

    /// Whether the sound is a sustained tone that is too rough to measure, such as double basses playing tremolo.
    pub fn is_blurred(&self) -> bool {
        self.is_held() && !self.is_note() && self.tonal_share() >= BLURRED_FRACTION
    }

    fn is_bar(&self) -> bool {
        let is_sparse = self.partials.len() <= BAR_PARTIALS && self.tonal_share() >= BAR_FRACTION;
        is_sparse && self.series.is_some_and(|series| series.fit < HARMONIC_FIT)
    }

    fn tonal_share(&self) -> f32 {
        tonal_share(&self.partials)
    }

    pub fn is_note(&self) -> bool {
        let Some(series @ HarmonicSeries { hz, fit, share, richness }) = self.series else { return false };
        if let Some(hz) = self.modal_hz
            && self.decay_seconds >= TICK_SECONDS.max(MODAL_PERIODS / hz)
            && (hz >= HIGHEST_SKIN_HZ || self.fall <= ANY_FALL)
        {
            return true;
        }
        if self.is_tracked && is_bright_bass(&self.partials, series) && self.fall <= THIN_FALL {
            return true;
        }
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

    /// The key near a named one, in any likely octave, that the partials confirm.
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

/// The pitch of a bar or a bell. It does not overrule a harmonic series at another pitch.
fn modal_pitch(partials: &[Partial], series: HarmonicSeries) -> Option<f32> {
    let share = tonal_share(partials);
    let bell = bar_modes::strike_note(partials).filter(|_| share >= BAR_FRACTION);
    let bar = bar_modes::fundamental(partials)
        .filter(|_| share >= MODAL_FRACTION && partials.len() <= BAR_PARTIALS);
    let hz = bell.or(bar).filter(|hz| RANGE_HZ.contains(hz))?;
    let agrees = (hz / series.hz).max(series.hz / hz) < SEMITONE;
    match series.fit {
        ..HARMONIC_FIT => Some(hz),
        // Inharmonic overtones pull the tracker slightly off the lowest mode.
        HARMONIC_FIT..CERTAIN_FIT => agrees.then_some(hz),
        _ => agrees.then_some(series.hz),
    }
}

fn is_bright_bass(partials: &[Partial], series: HarmonicSeries) -> bool {
    series.hz < BRIGHT_BASS_HZ && partials.len() > BAR_PARTIALS && series.share >= BRIGHT_BASS_FRACTION
}

fn tonal_share(partials: &[Partial]) -> f32 {
    partials.iter().map(|partial| partial.share).sum()
}
