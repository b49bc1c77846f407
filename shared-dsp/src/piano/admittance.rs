//! The bridge's frequency-dependent admittance, which gives each partial its own decay and beating.
//!
//! Waves that leave the bridge are reflected by the soundboard's rim, as A = Σ gₖ·z^−Dₖ. The admittance is then (1 + A)
//! / (1 − A) times that of an infinite board. While Σ|gₖ| < 1 its real part is positive, so the bridge only ever
//! absorbs energy (Smith, Physical Audio Signal Processing, "Passive Reflectances").

use std::f64::consts::TAU;

use super::buffers::AlignedLanes;
use crate::prefault::prefault;
use crate::random::Random;
use crate::simd::*;

pub(super) const REFLECTIONS: usize = 3;

/// Σ|gₖ| at the measured grand's unevenness. The admittance then lies between 1/12 and 12 times its mean.
const FULL_REFLECTION: f32 = 0.85;
/// The largest fraction of a wave that a key's own part of the bridge may absorb, at the admittance's peaks. This and
/// the shared bridge's load must sum to at most 2, or a wave would be reflected inverted and larger.
pub(super) const MAX_LOSS: f32 = 0.5;
/// The reflection delays at the bass end of the bridge, and the factor on them for each higher string bank.
const REFLECTION_SECONDS: [f32; REFLECTIONS] = [0.0083, 0.0131, 0.0197];
const BANK_RATIO: f32 = 0.84;
const REFLECTION_SCATTER_FRACTION: f32 = 0.1;
/// Where the first partial leaves the gains ill-conditioned, they fade to zero over about this range.
const MIN_SPAN: f64 = 0.01;

pub(super) struct Admittance {
    past: Vec<AlignedLanes>,
    position: usize,
    delays: [usize; REFLECTIONS],
}

impl Admittance {
    pub fn new(bank: usize, rate: f32) -> Self {
        let (mut random, nearer) = (Random::new(200 + bank as u32), BANK_RATIO.powi(bank as i32));
        let delays = REFLECTION_SECONDS.map(|seconds| {
            ((seconds * nearer * (1.0 + REFLECTION_SCATTER_FRACTION * random.bipolar()) * rate).round()
                as usize)
                .max(1)
        });
        let mut past = vec![AlignedLanes::default(); (delays[REFLECTIONS - 1] + 1).next_power_of_two()];
        prefault(&mut past);
        Self { past, position: 0, delays }
    }

    pub fn clear(&mut self) {
        self.past.fill(AlignedLanes::default());
    }

    /// The gains gₖ whose reflections cancel at `pitch`, in cycles per sample. A key's first partial then keeps its
    /// tuning and decay, which keeps the keyboard even. `loss` is the fraction that an infinite board would absorb per
    /// round trip.
    pub fn gains(&self, pitch: f64, loss: f32, amount: f32) -> [f32; REFLECTIONS] {
        let reflection = (FULL_REFLECTION * amount).min((MAX_LOSS - loss) / (MAX_LOSS + loss)).max(0.0);
        let [a, b, c] = self.delays.map(|delay| TAU * pitch * delay as f64);
        let gains = [(b - c).sin(), (c - a).sin(), (a - b).sin()];
        let span = gains.iter().map(|gain| gain.abs()).sum::<f64>() + MIN_SPAN;
        gains.map(|gain| (gain / span) as f32 * reflection)
    }

    /// Converts forces to bridge motion, in place.
    #[inline(always)]
    pub fn respond<S: Simd>(&mut self, forces: &mut [AlignedLanes], gains: [f32x8<S>; REFLECTIONS]) {
        let (simd, past, delays) = (gains[0].simd, &mut self.past[..], self.delays);
        let Some(mask) = past.len().checked_sub(1) else { return };
        let mut position = self.position;
        for row in forces {
            let mut returned = gains[0] * past[position.wrapping_sub(delays[0]) & mask].get(simd);
            for k in 1..REFLECTIONS {
                returned += gains[k] * past[position.wrapping_sub(delays[k]) & mask].get(simd);
            }
            let leaving = row.get(simd) + returned;
            past[position & mask].set(leaving);
            row.set(leaving + returned);
            position = position.wrapping_add(1);
        }
        self.position = position;
    }
}
