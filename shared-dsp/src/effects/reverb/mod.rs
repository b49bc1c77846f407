//! Reverb: a pre-delay, followed by one of two algorithms.

mod feedback;
mod hall;
mod moorer;
mod settings;

use super::Effect;
use crate::delay::DelayLine;
use crate::math::one_pole;
use crate::ramp::RampArray;
use crate::simd::Level;
use hall::Hall;
use moorer::Moorer;
pub use settings::{ReverbKind, ReverbSettings};

const LONGEST_PREDELAY: f32 = 0.25;
/// A new pre-delay is approached with this time constant, which bends the tail's pitch only slightly.
const PREDELAY_GLIDE_SECONDS: f32 = 0.1;
/// The cutoff of the high-pass that keeps rumble out of the reverb.
const LOW_CUT_HZ: f32 = 70.0;

pub struct Reverb {
    rate: f32,
    kind: ReverbKind,
    hall: Hall,
    moorer: Moorer,
    predelays: [DelayLine; 2],
    predelay: f64,
    wanted_predelay: f64,
    predelay_speed: f64,
    rumble: [f32; 2],
    rumble_speed: f32,
    /// Width, dry and wet.
    controls: RampArray<3>,
}

impl Effect for Reverb {
    type Settings = ReverbSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self {
            rate,
            kind: ReverbKind::Hall,
            hall: Hall::new(rate),
            moorer: Moorer::new(rate),
            predelays: [(); 2].map(|()| DelayLine::new((LONGEST_PREDELAY * rate) as usize + 2)),
            predelay: 2.0,
            wanted_predelay: 2.0,
            predelay_speed: f64::from(one_pole(PREDELAY_GLIDE_SECONDS, rate)),
            rumble: [0.0; 2],
            rumble_speed: one_pole(1.0 / (std::f32::consts::TAU * LOW_CUT_HZ), rate),
            controls: RampArray::default(),
        }
    }

    fn set(&mut self, settings: &ReverbSettings, restart: bool) {
        self.wanted_predelay =
            f64::from((settings.predelay.clamp(0.0, LONGEST_PREDELAY) * self.rate).round() + 2.0);
        if restart {
            self.predelays.iter_mut().for_each(DelayLine::clear);
            (self.kind, self.predelay, self.rumble) = (settings.kind, self.wanted_predelay, [0.0; 2]);
        }
        match self.kind {
            ReverbKind::Hall => self.hall.set(settings, restart),
            ReverbKind::Moorer => self.moorer.set(settings, restart),
        }
        self.controls
            .ramp_to([settings.width, super::mix_gains(settings.mix).0, settings.wet_gain()], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            self.predelay += (self.wanted_predelay - self.predelay) * self.predelay_speed;
            let mut input = [*left, *right];
            for ((x, line), rumble) in input.iter_mut().zip(&mut self.predelays).zip(&mut self.rumble) {
                *rumble += (*x - *rumble) * self.rumble_speed;
                line.push(*x - *rumble);
                *x = line.tap_between(self.predelay as f32);
            }
            let [a, b] = match self.kind {
                ReverbKind::Hall => self.hall.step(input),
                ReverbKind::Moorer => self.moorer.step(input),
            };
            let [width, dry, wet] = self.controls.advance();
            let (mid, side) = (0.5 * (a + b) * wet, 0.5 * (a - b) * width * wet);
            (*left, *right) = (*left * dry + mid + side, *right * dry + mid - side);
        }
    }

    fn memory_seconds(&self) -> f32 {
        LONGEST_PREDELAY + 0.2
    }

    fn can_ramp(from: &ReverbSettings, to: &ReverbSettings) -> bool {
        from.kind == to.kind
    }
}
