//! Distinguishes a held note from a scoop or a spoken word, and finds its pitch.
//!
//! A note has settled when three overlapping means of its pitch agree. Each mean spans about one vibrato cycle, so
//! vibrato hardly affects it. The test is our own.

use super::tonic::{READING_SECONDS, WINDOW, interquartile_mean};

const READINGS: usize = 2 * WINDOW;
/// The means must agree within this many semitones, plus this fraction of the vibrato's mean deviation.
const AGREEING_SEMITONES: f32 = 0.25;
const AGREEING_VIBRATO_FRACTION: f32 = 0.35;
/// No vibrato deviates further than this, so larger deviations are clamped to it.
const WIDEST_SEMITONES: f32 = 1.5;
const MAX_VIBRATO_SEMITONES: f32 = 0.85;
/// A rough voice repeats only every two or three periods, so its tracked pitch drops by one of these intervals. That is
/// tolerated for this long.
const ROUGH_SEMITONES: [f32; 2] = [12.0, 19.0];
const ROUGH_SECONDS: f32 = 0.7;
/// Such a drop is recognised only after this many readings of the pitch before it.
const MIN_READINGS: usize = 12;
/// This many consecutive readings, this far from the pitch, start a new note.
const LEAP_READINGS: usize = 5;
const LEAP_SEMITONES: f32 = 2.6;
/// Until a settled note is this old, it may still turn out to be the rough start of a note an octave higher.
const OCTAVE_RECHECK_SECONDS: f32 = 0.85;
/// Pairs of a note's age and the distance from its semitone at which the pitch changes semitone. The first readings are
/// the least reliable, and after them the first swing of a vibrato could be mistaken for the note.
const HYSTERESIS_BY_AGE: [(f32, f32); 4] = [(0.0, 0.5), (0.03, 0.75), (0.14, 0.6), (0.25, 0.55)];
/// A sound is level if the pitches of its two halves are this close. That holds for a short sung note, but not for a
/// word.
const LEVEL_SEMITONES: f32 = 0.6;
/// A longer sound is also level if it ends level, as a scoop does, over twice this many readings.
const LANDING_READINGS: usize = 14;

#[derive(Clone)]
pub(super) struct SteadyPitchDetector {
    /// The oldest first.
    readings: [f32; READINGS],
    count: usize,
    seconds: f32,
    rough_seconds: f32,
    leaping: usize,
    /// The singer's recent pitch, and whether it has settled.
    pub pitch: f32,
    pub is_settled: bool,
}

fn mean(readings: &[f32], centre: f32) -> f32 {
    let offset = |reading: &f32| (reading - centre).clamp(-WIDEST_SEMITONES, WIDEST_SEMITONES);
    centre + readings.iter().map(offset).sum::<f32>() / readings.len() as f32
}

impl SteadyPitchDetector {
    pub fn new(pitch: f32) -> Self {
        Self {
            readings: [pitch; READINGS],
            count: 0,
            seconds: 0.0,
            rough_seconds: 0.0,
            leaping: 0,
            pitch,
            is_settled: false,
        }
    }

    pub fn seconds(&self) -> f32 {
        self.seconds
    }

    pub fn hysteresis(&self) -> f32 {
        HYSTERESIS_BY_AGE
            .iter()
            .rfind(|(age, _)| self.seconds >= *age)
            .map_or(0.5, |(_, hysteresis)| *hysteresis)
    }

    pub fn is_level(&self) -> bool {
        let heard = &self.readings[READINGS - self.count.clamp(2, READINGS)..];
        let (early, late) = heard.split_at(heard.len() / 2);
        let (before, last) = self.readings[READINGS - 2 * LANDING_READINGS..].split_at(LANDING_READINGS);
        let is_within =
            |a, b, semitones: f32| (interquartile_mean(a) - interquartile_mean(b)).abs() < semitones;
        self.is_settled
            || is_within(early, late, LEVEL_SEMITONES)
            || self.count > READINGS && is_within(before, last, 0.5 * LEVEL_SEMITONES)
    }

    /// Takes the pitch of the last `seconds`. The note cannot settle before it is `sung_seconds` old.
    pub fn push_pitch(&mut self, key: f32, seconds: f32, sung_seconds: f32) {
        self.seconds += seconds;
        if self.is_settled && self.seconds > OCTAVE_RECHECK_SECONDS
            || self.seconds < self.count as f32 * READING_SECONDS
        {
            return;
        }
        let may_be_rough = self.count >= MIN_READINGS && self.rough_seconds < ROUGH_SECONDS;
        let drop = ROUGH_SEMITONES
            .into_iter()
            .find(|drop| may_be_rough && (key + drop - self.pitch).abs() < WIDEST_SEMITONES);
        self.rough_seconds += drop.map_or(0.0, |_| READING_SECONDS);
        let reading = key + drop.unwrap_or(0.0);
        let leaps = match self.is_settled {
            true => (reading - ROUGH_SEMITONES[0] - self.pitch).abs() < WIDEST_SEMITONES,
            false => (reading - self.pitch).abs() > LEAP_SEMITONES,
        };
        (self.leaping, self.count) = (if leaps { self.leaping + 1 } else { 0 }, self.count + 1);
        if self.leaping == LEAP_READINGS {
            *self = Self::new(reading);
        }
        if self.is_settled {
            return;
        }
        self.readings.rotate_left(1);
        self.readings[READINGS - 1] = if leaps { self.pitch } else { reading };
        self.pitch = interquartile_mean(&self.readings[READINGS - (3 * self.count / 4).clamp(1, WINDOW)..]);
        if self.seconds < sung_seconds || (key - self.pitch).abs() > WIDEST_SEMITONES {
            return;
        }
        let means = [0, WINDOW / 2, WINDOW].map(|start| mean(&self.readings[start..][..WINDOW], self.pitch));
        let size = |reading: &f32| (reading - self.pitch).abs().min(WIDEST_SEMITONES);
        let vibrato = self.readings.iter().map(size).sum::<f32>() / READINGS as f32;
        let spread = means.into_iter().fold(f32::MIN, f32::max) - means.into_iter().fold(f32::MAX, f32::min);
        if vibrato < MAX_VIBRATO_SEMITONES
            && spread < AGREEING_SEMITONES + AGREEING_VIBRATO_FRACTION * vibrato
        {
            (self.pitch, self.is_settled) = (0.5 * (means[1] + means[2]), true);
        }
    }
}
