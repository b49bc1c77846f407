//! Keeps the last or the best steady stretch of a voice, to sing from when the singer has stopped.
//!
//! The method is a granular freeze: a copy of the tape is read slowly back and forth.
//!
//! Grains from a buffer that has stopped recording are the freeze of Mutable Instruments' Clouds (see its
//! manual). Choosing a steady stretch unasked, and the way that it is read, are our own.

use super::frozen::{FreezeBuffer, FrozenSound};
use super::input_buffer::{GrainPosition, InputBuffer};
use super::vibrato::VibratoSeparator;
use crate::dispatch;
use crate::math::one_pole;
use crate::pitch::Estimate;
use crate::simd::Level;

/// A stretch is renewed this often, or half as often once it is good, and is at most this long.
const RENEW_SECONDS: f32 = 0.05;
const LONGEST_SECONDS: f32 = 0.12;
/// Its newest part is left out, since a note has begun to end before that shows.
const MARGIN_SECONDS: f32 = 0.02;
/// The stretch is read back and forth at this share of real time, so that it lives without pulsing.
const SCAN_SPEED: f64 = 0.3;
/// A good stretch is clearer than this throughout, since any noise in it would be repeated.
const STEADY_CLARITY: f32 = 0.8;

/// It also stays over this share of the note's usual level, which keeps a fading end out of it.
const STEADY_RMS_FRACTION: f32 = 0.6;
/// The usual level is averaged over this long, so that it lags behind such a fade.
const USUAL_SECONDS: f32 = 0.1;

/// To follow the best stretch of a note, another must have this share of its level.
const REPLACING_RMS_FRACTION: f32 = 0.8;
/// Another note begins at a gap, or this far from the best stretch's pitch.
const OTHER_NOTE_SEMITONES: f32 = 0.8;
/// Its stretch needs only this share of that level, so long as it has that of its own usual level: no dying end has.
const OTHER_NOTE_RMS_FRACTION: f32 = 0.3;
const UNFADING_RMS_FRACTION: f32 = 0.95;
/// A quieter note still must have been steady for this long.
const QUIET_NOTE_SECONDS: f32 = 0.4;

pub(super) struct GrainHold {
    pub buffer: InputBuffer,
    /// Start and length on its tape.
    segment: Option<(f64, f64)>,
    /// Whether the stretch was good, rather than merely all there was.
    good: bool,
    pub rms: f32,
    vibrato: VibratoSeparator,
    /// The level of the note of late.
    usual_rms: f32,
    good_seconds: f32,
    /// Since it was last renewed or sung from. No grain may still be reading it when it is renewed.
    age_seconds: f32,
    /// Whether a stretch gives way only to one that is about as good.
    pub keeps_best: bool,
    /// The level of the loudest stretch of the kept note, and whether the voice has broken off since.
    best_rms: f32,
    has_paused: bool,
    is_loud_enough: bool,
    rate: f32,
}

impl GrainHold {
    pub fn new(rate: f32) -> Self {
        let (segment, good, rms, vibrato, usual_rms, good_seconds, age_seconds) = Default::default();
        Self {
            buffer: InputBuffer::new(rate),
            segment,
            good,
            rms,
            vibrato,
            usual_rms,
            good_seconds,
            age_seconds,
            keeps_best: false,
            best_rms: 0.0,
            has_paused: false,
            is_loud_enough: false,
            rate,
        }
    }

    pub fn clear(&mut self) {
        (self.segment, self.good, self.rms) = Default::default();
        (self.usual_rms, self.good_seconds, self.age_seconds) = Default::default();
        (self.best_rms, self.has_paused, self.is_loud_enough) = Default::default();
    }

    pub fn is_empty(&self) -> bool {
        self.segment.is_none()
    }

    pub fn is_good(&self) -> bool {
        self.good
    }

    /// Whether the live voice has been steady for long enough to be held instead.
    pub fn has_candidate(&self) -> bool {
        self.good_seconds > RENEW_SECONDS + MARGIN_SECONDS && self.is_loud_enough
    }

    /// Takes the live voice at the next [`watch`](Self::update) if it is steady, however it compares.
    pub fn accept_next(&mut self) {
        self.best_rms = 0.0;
    }

    /// The pitch of the held sound at a time.
    pub fn key(&self, time: f64) -> f32 {
        self.vibrato.centre() + self.vibrato.synthesise(time / f64::from(self.rate))
    }

    /// Judges the newest `hop_seconds` of the live tape, and takes a copy if it is due and not `in_use`.
    pub fn update(
        &mut self,
        live: &InputBuffer,
        estimate: Estimate,
        vibrato: VibratoSeparator,
        hop_seconds: f32,
        in_use: bool,
    ) {
        self.age_seconds = if in_use { 0.0 } else { self.age_seconds + hop_seconds };
        let Some(epoch) = live.last().filter(|_| live.open) else {
            (self.good_seconds, self.usual_rms, self.has_paused) = (0.0, 0.0, true);
            return;
        };
        self.usual_rms += one_pole(USUAL_SECONDS, 1.0 / hop_seconds) * (epoch.rms - self.usual_rms);
        let steady = estimate.clarity > STEADY_CLARITY && epoch.rms > STEADY_RMS_FRACTION * self.usual_rms;
        self.good_seconds = if steady { self.good_seconds + hop_seconds } else { 0.0 };
        let is_other_note =
            self.has_paused || (vibrato.centre() - self.vibrato.centre()).abs() > OTHER_NOTE_SEMITONES;
        let stands_alone = is_other_note
            && epoch.rms > UNFADING_RMS_FRACTION * self.usual_rms
            && (epoch.rms > OTHER_NOTE_RMS_FRACTION * self.best_rms
                || self.good_seconds > QUIET_NOTE_SECONDS);
        if stands_alone && self.good_seconds > RENEW_SECONDS + MARGIN_SECONDS {
            self.best_rms = self.best_rms.min(epoch.rms);
        }
        self.is_loud_enough = !self.keeps_best || epoch.rms > REPLACING_RMS_FRACTION * self.best_rms;
        let good = self.has_candidate();
        let better = good || !self.good && (epoch.rms > self.rms || self.is_empty());
        let wait = if self.good { 2.0 * RENEW_SECONDS } else { RENEW_SECONDS };
        if better && (self.age_seconds > wait || self.is_empty()) {
            let (margin, length) = match good {
                true => (MARGIN_SECONDS, (self.good_seconds - MARGIN_SECONDS).min(LONGEST_SECONDS)),
                false => (0.0, 0.0),
            };
            self.buffer.copy_from(live);
            // The copy ends with the live tape, so its newest period is not whole.
            let end = epoch.time - f64::from((margin * self.rate).max(epoch.period));
            let start = end - f64::from(length * self.rate);
            let positions = [start, end].map(|time| self.buffer.grain_at(time));
            self.segment = match positions {
                [Some(_), Some(_)] => Some((start, end - start)),
                [None, Some(_)] => Some((end, 0.0)),
                _ => None,
            };
            (self.good, self.vibrato, self.age_seconds) = (good, vibrato, 0.0);
            self.rms = positions[1].map_or(0.0, |grain_at| grain_at.epoch.rms);
            (self.best_rms, self.has_paused) = (self.best_rms.max(f32::from(good) * self.rms), false);
        }
    }

    /// Tells whether there was a sound to copy.
    pub fn save(&self, copy: &mut FreezeBuffer) -> bool {
        let Some(((start, length), grain_at)) = self.segment.zip(self.grain_at(0.0)) else { return false };
        let origin = copy.take(&self.buffer, grain_at.epoch.run);
        let saved = &mut copy.segment;
        (saved.start, saved.length, saved.rms) = (start - origin, length, self.rms);
        (saved.key, saved.vibrato_semitones) = (self.vibrato.centre(), self.vibrato.depth());
        true
    }

    pub fn restore(&mut self, frozen: &FrozenSound, simd: Level) {
        let (saved, scale) = (&frozen.segment, f64::from(self.rate) / f64::from(frozen.audio.rate()));
        self.clear();
        dispatch!(simd, simd => self.buffer.record(simd, &frozen.audio.channels()[0], 1.0 / scale));
        saved.epochs(scale).for_each(|epoch| self.buffer.mark(epoch));
        (self.segment, self.good) = (Some((saved.start * scale, saved.length * scale)), true);
        (self.rms, self.vibrato) = (saved.rms, VibratoSeparator::steady(saved.key, saved.vibrato_semitones));
    }

    /// The held sound at any `time`.
    pub fn grain_at(&self, time: f64) -> Option<GrainPosition> {
        let (start, length) = self.segment?;
        let travelled = (SCAN_SPEED * time).rem_euclid(2.0 * length + 1e-9);
        let mut grain_at = self.buffer.grain_at(start + (travelled - length).abs())?;
        grain_at.epoch.deviation = self.vibrato.synthesise(time / f64::from(self.rate));
        Some(grain_at)
    }
}
