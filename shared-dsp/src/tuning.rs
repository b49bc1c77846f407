//! Microtuning: converts a key to a frequency in two steps.
//!
//! A [`Tuning`] gives each key a pitch. A pitch is a fractional key number in equal temperament, so bends, glides and
//! vibrato are added to it in semitones. Its frequency is 440 Hz · 2^((pitch − 69) / 12), as in the frequency data of
//! the MIDI Tuning Standard.
//!
//! ```
//! use shared_dsp::math::key_to_hz;
//! use shared_dsp::tuning::Tuning;
//!
//! let quarter_tones = Tuning::from_fn(|key| 69.0 + (f32::from(key) - 69.0) / 2.0);
//! assert_eq!(key_to_hz(Tuning::EQUAL.pitch(93)), 1760.0);
//! assert_eq!(key_to_hz(quarter_tones.pitch(93)), 880.0);
//! assert_eq!([60.4, 12.4].map(|pitch| quarter_tones.nearest(pitch)), [60.5, 12.5]);
//! ```

use crate::portable_math;
use crate::simd::{Simd, exp2, f32x8};

pub(crate) const A4_KEY: f32 = 69.0;
pub(crate) const A4_HZ: f32 = 440.0;
const KEYS: usize = 128;

/// The pitch of each key.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    pitches: [f32; KEYS],
    /// Bit `n` is set if key `n` starts no note.
    silent: u128,
}

impl Tuning {
    /// Twelve equal semitones: each key is its own pitch.
    pub const EQUAL: Self = {
        let (mut pitches, mut key) = ([0.0; KEYS], 0);
        while key < KEYS {
            pitches[key] = key as f32;
            key += 1;
        }
        Self { pitches, silent: 0 }
    };

    /// Builds a tuning from each key's pitch. A key whose pitch is not finite stays in equal temperament.
    pub fn from_fn(mut pitch: impl FnMut(u8) -> f32) -> Self {
        let finite = |key| Some(pitch(key as u8)).filter(|pitch| pitch.is_finite()).unwrap_or(key as f32);
        Self { pitches: std::array::from_fn(finite), silent: 0 }
    }

    /// Silences exactly the keys whose bits are set. A silent key keeps its pitch, for any note that is already
    /// sounding on it.
    pub fn with_silent_keys(self, silent: u128) -> Self {
        Self { silent, ..self }
    }

    /// Whether the key starts a note.
    pub fn plays(&self, key: u8) -> bool {
        usize::from(key) < KEYS && self.silent >> key & 1 == 0
    }

    /// The playable pitch nearest to `pitch`. Outside the keyboard's range, the pitches repeat in octaves.
    pub fn nearest(&self, pitch: f32) -> f32 {
        let played = || (0..KEYS).filter(|&key| self.plays(key as u8)).map(|key| self.pitches[key]);
        let (Some(low), Some(high)) = (played().reduce(f32::min), played().reduce(f32::max)) else {
            return pitch;
        };
        let octaves = |beyond: f32| 12.0 * ((beyond - 0.5) / 12.0).ceil().max(0.0);
        let folded = octaves(pitch - high) - octaves(low - pitch);
        let distance = |other: f32| (other + folded - pitch).abs();
        played().fold(low, |best, other| if distance(other) < distance(best) { other } else { best }) + folded
    }

    /// The offset in semitones from equal-tempered C to this tuning's C. Musical keys such as D major are counted from
    /// that C.
    pub fn c_offset(&self) -> f32 {
        const MIDDLE_C: u8 = 60;
        if self.plays(MIDDLE_C) { self.pitch(MIDDLE_C.into()) - f32::from(MIDDLE_C) } else { 0.0 }
    }

    /// The pitch of a key. Beyond either end of the keyboard, keys continue in equal semitones.
    #[inline]
    pub fn pitch(&self, key: i32) -> f32 {
        let nearest = key.clamp(0, KEYS as i32 - 1);
        self.pitches[nearest as usize] + (key - nearest) as f32
    }
}

/// The ratio of the frequencies of two pitches that lie `semitones` apart.
#[inline]
pub fn ratio(semitones: f64) -> f64 {
    (semitones / 12.0).exp2()
}

/// The frequency of one pitch. It must stay in single precision: the factory violin is bowed at this frequency, and the
/// last bit changes its waveform.
#[inline]
pub(crate) fn one_hz(pitch: f32) -> f32 {
    A4_HZ * portable_math::exp2((pitch - A4_KEY) / 12.0)
}

/// The frequencies of eight pitches. For a single pitch, use [`key_to_hz`](crate::math::key_to_hz).
#[inline(always)]
pub fn hz<S: Simd>(pitches: f32x8<S>) -> f32x8<S> {
    exp2((pitches - A4_KEY) * (1.0 / 12.0)) * A4_HZ
}
