//! Holds the latest or the best steady segment of a voice, so that synthesis can continue after the singer stops.
//!
//! The method is a granular freeze: a copy of the input buffer is read slowly back and forth.
//!
//! Playing grains from a buffer that has stopped recording is the freeze of Mutable Instruments' Clouds (see its
//! manual). Choosing a steady segment automatically, and the way that it is read, are our own.

use super::frozen::{FreezeBuffer, FrozenSound};
use super::input_buffer::{GrainPosition, InputBuffer};
use super::vibrato::VibratoSeparator;
use crate::dispatch;
use crate::math::one_pole;
use crate::pitch::Estimate;
use crate::simd::Level;

/// The segment is renewed this often, or half as often once it is good. It is at most this long.
const RENEW_SECONDS: f32 = 0.05;
const LONGEST_SECONDS: f32 = 0.12;
/// The newest part of the input is left out, because a note starts to end before that can be detected.
const MARGIN_SECONDS: f32 = 0.02;
/// The segment is read back and forth at this fraction of real time, so that it varies without pulsing.
const SCAN_SPEED: f64 = 0.3;
/// A good segment is clearer than this throughout, since any noise in it would be repeated.
const STEADY_CLARITY: f32 = 0.8;

/// A good segment also stays above this fraction of the note's average level, which excludes a fading end.
const STEADY_RMS_FRACTION: f32 = 0.6;
/// The average level has this time constant, so that it lags behind such a fade.
const USUAL_SECONDS: f32 = 0.1;

/// To replace the best segment of a note, another must have this fraction of its level.
const REPLACING_RMS_FRACTION: f32 = 0.8;
/// A new note begins after a gap, or this far from the best segment's pitch.
const OTHER_NOTE_SEMITONES: f32 = 0.8;
/// A new note's segment needs only the first fraction of the best level, provided that it has the second fraction of
/// its own average level, which a fading end does not.
const OTHER_NOTE_RMS_FRACTION: f32 = 0.3;
const UNFADING_RMS_FRACTION: f32 = 0.95;
/// An even quieter note must have been steady for this long.
const QUIET_NOTE_SECONDS: f32 = 0.4;

pub(super) struct GrainHold {
    pub buffer: InputBuffer,
    /// The segment's start and length in the held buffer.
    segment: Option<(f64, f64)>,
    /// Whether the segment was good, and not just the only one available.
    good: bool,
    pub rms: f32,
    vibrato: VibratoSeparator,
    /// The note's recent average level.
    usual_rms: f32,
    good_seconds: f32,
    /// The time since the segment was last renewed or played. No grain may still be reading it when it is renewed.
    age_seconds: f32,
    /// Whether a segment is replaced only by one that is about as good.
    pub keeps_best: bool,
    /// The level of the held note's loudest segment, and whether the voice has paused since then.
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

    /// Whether the live voice is steady and loud enough to replace the held segment.
    pub fn has_candidate(&self) -> bool {
        self.good_seconds > RENEW_SECONDS + MARGIN_SECONDS && self.is_loud_enough
    }

    /// Makes the next [`update`](Self::update) accept the live voice if it is steady, even if it is quieter than the
    /// held segment.
    pub fn accept_next(&mut self) {
        self.best_rms = 0.0;
    }

    /// The pitch of the held sound at a time.
    pub fn key(&self, time: f64) -> f32 {
        self.vibrato.centre() + self.vibrato.synthesise(time / f64::from(self.rate))
    }

    /// Assesses the newest `hop_seconds` of the live input, and copies it if a renewal is due and the held segment is
    /// not `in_use`.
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
            // The copy ends where the live input does, so its newest period is incomplete.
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

    /// Copies the held sound. Returns false if there is none.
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

    /// The grain position in the held sound at `time`.
    pub fn grain_at(&self, time: f64) -> Option<GrainPosition> {
        let (start, length) = self.segment?;
        let travelled = (SCAN_SPEED * time).rem_euclid(2.0 * length + 1e-9);
        let mut grain_at = self.buffer.grain_at(start + (travelled - length).abs())?;
        grain_at.epoch.deviation = self.vibrato.synthesise(time / f64::from(self.rate));
        Some(grain_at)
    }
}
