//! The duplex scale: the short free end of each upper string, behind the bridge, which no damper touches.
//!
//! Each is one lightly damped resonator near a partial of its key. The bridge drives all of them, and a strike also
//! excites its own key's resonator directly.

use super::buffers::AlignedLanes;
use super::keyboard::HIGHEST_KEY;
use super::resonator::{Poles, Resonators};
use crate::math::key_to_hz;
use crate::random::Random;
use crate::simd::*;

const VECTORS: usize = 6;
const FIRST_KEY: u8 = HIGHEST_KEY + 1 - (VECTORS * LANES) as u8;

/// Each duplex string is tuned to a partial of its key within this range, but never to the first partial.
const PITCH_RANGE_HZ: [f32; 2] = [3000.0, 7000.0];
/// Real duplex strings are never in tune. Each is detuned up or down by an amount in this range.
const MISTUNING_SEMITONES: [f32; 2] = [0.2, 0.9];
/// A half-width that gives a fall of 60 dB in 1.2 s.
const WIDTH_HZ: f32 = 0.9;
/// The peak gain in the mid and side signals, relative to the direct sound.
const GAINS: [f32; 2] = [0.12, 0.1];
/// The amplitude that a strike gives a duplex string, relative to a partial of the main string at the same frequency.
const STRUCK_FRACTION: f32 = 0.7;

#[derive(Clone, Copy, Default)]
struct DuplexStrings {
    state: Resonators,
    spring: AlignedLanes,
    damping: AlignedLanes,
    gains: [AlignedLanes; 2],
    hz: Lanes,
}

pub(super) struct Duplex([DuplexStrings; VECTORS]);

impl Duplex {
    pub fn new(rate: f32) -> Self {
        let (mut random, mut vectors) = (Random::new(17), [DuplexStrings::default(); VECTORS]);
        for (index, key) in (FIRST_KEY..=HIGHEST_KEY).enumerate() {
            let (ends, lane, key_hz) = (&mut vectors[index / LANES], index % LANES, key_to_hz(key.into()));
            let mut between = |[low, high]: [f32; 2]| low + (high - low) * random.unit();
            let partial = (between(PITCH_RANGE_HZ) / key_hz).round().max(2.0);
            let semitones = between(MISTUNING_SEMITONES).copysign(random.bipolar());
            let hz = partial * key_to_hz(f32::from(key) + semitones);
            let poles = Poles::new(f64::from(hz / rate), f64::from(WIDTH_HZ / rate));
            (ends.spring.0[lane], ends.damping.0[lane], ends.hz[lane]) = (poles.spring, poles.damping, hz);
            for (gains, gain) in ends.gains.iter_mut().zip(GAINS) {
                gains.0[lane] = gain.copysign(random.bipolar());
            }
        }
        Self(vectors)
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|ends| ends.state = Resonators::default());
    }

    /// The frequency of a key's duplex string, if it has one.
    pub fn hz(&self, key: u8) -> Option<f32> {
        let index = usize::from(key.checked_sub(FIRST_KEY)?);
        Some(self.0[index / LANES].hz[index % LANES])
    }

    /// `amplitude` is the amplitude that the strike would give a partial of the main string at the duplex frequency.
    pub fn strike(&mut self, key: u8, amplitude: f32) {
        let Some(index) = key.checked_sub(FIRST_KEY).map(usize::from) else { return };
        let (ends, lane) = (&mut self.0[index / LANES], index % LANES);
        let kick = Poles { spring: ends.spring.0[lane], damping: ends.damping.0[lane] }.kick();
        ends.state.low[lane] += kick * amplitude * STRUCK_FRACTION / GAINS[0];
    }

    /// Renders one sample of mid and side, not yet summed across lanes.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, drive: f32) -> [f32x8<S>; 2] {
        // The offset keeps decayed resonators from reaching denormal numbers.
        let drive = splat(simd, drive + 1e-18);
        let [mut mid, mut side] = [splat(simd, 0.0); 2];
        for ends in &mut self.0 {
            let [_, band] = ends.state.step(drive, ends.spring.get(simd), ends.damping.get(simd));
            mid += band * ends.gains[0].get(simd);
            side += band * ends.gains[1].get(simd);
        }
        [mid, side]
    }
}
