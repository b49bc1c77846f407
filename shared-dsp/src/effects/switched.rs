//! Switches an effect on and off without clicks, and skips its processing while it is off or silent.

use crate::math::smoothstep;
use crate::ramp::Ramp;
use crate::simd::Level;
use crate::time::CONTROL_PERIOD;

const FADE_SECONDS: f32 = 0.015;
/// −120 dBFS.
const QUIET: f32 = 1e-6;

pub trait Effect {
    type Settings: Copy + Default + PartialEq;

    fn new(rate: f32, simd: Level) -> Self;

    /// Ramps to the settings over one control period. With `restart`, clears the effect's state and applies them at
    /// once.
    fn set(&mut self, settings: &Self::Settings, restart: bool);

    fn process(&mut self, left: &mut [f32], right: &mut [f32]);

    /// How long the input and output must both be quiet before the effect can produce no more sound.
    fn memory_seconds(&self) -> f32 {
        0.05
    }

    /// Whether `set` can ramp between two settings. If not, the effect fades out, restarts and fades in.
    fn can_ramp(_from: &Self::Settings, _to: &Self::Settings) -> bool {
        true
    }
}

pub struct Switched<E: Effect> {
    effect: E,
    rate: f32,
    wanted: Option<E::Settings>,
    applied: E::Settings,
    share: Ramp,
    /// The number of samples until the present fade ends.
    fading: usize,
    /// The number of quiet samples left before the effect sleeps. Zero means that it is asleep.
    awake: usize,
    /// The value that `awake` is reset to while the effect is off.
    memory_while_off: usize,
}

impl<E: Effect> Switched<E> {
    pub fn new(rate: f32, simd: Level) -> Self {
        let (applied, share) = Default::default();
        Self {
            effect: E::new(rate, simd),
            rate,
            wanted: None,
            applied,
            share,
            fading: 0,
            awake: 0,
            memory_while_off: samples(FADE_SECONDS, rate),
        }
    }

    /// Sets the effect's settings, or switches it off with `None`. With `jump` there is no fade, and the tail is
    /// dropped.
    pub fn set(&mut self, settings: Option<E::Settings>, jump: bool) {
        self.wanted = settings;
        if jump || self.awake == 0 {
            // If the effect is asleep, any sound that wakes it has only just begun, so no fade is needed either.
            self.silence();
            return;
        }
        let running = settings.filter(|settings| E::can_ramp(&self.applied, settings));
        if let Some(settings) = running.filter(|settings| *settings != self.applied) {
            self.applied = settings;
            self.effect.set(&settings, false);
        }
        self.fade_to(if running.is_some() { 1.0 } else { 0.0 });
    }

    /// Drops the tail.
    pub fn silence(&mut self) {
        (self.awake, self.fading) = (0, 0);
        self.share = Ramp::new(if self.wanted.is_some() { 1.0 } else { 0.0 });
    }

    pub fn is_silent(&self) -> bool {
        self.awake == 0
    }

    /// Whether the effect is off, and the last sample that it passed on was audible. Processing another block that ends
    /// audibly would then change nothing.
    #[inline]
    pub fn is_passing_sound(&self) -> bool {
        self.is_off() && self.awake == self.memory_while_off
    }

    #[inline]
    fn is_off(&self) -> bool {
        self.wanted.is_none() && self.fading == 0 && self.share.rests_at(0.0)
    }

    /// The effect, while it is switched on and awake.
    pub fn running(&self) -> Option<&E> {
        (self.awake > 0 && !self.share.rests_at(0.0)).then_some(&self.effect)
    }

    /// Processes audio in place. Every change of state happens on the same sample, however the audio is split into
    /// calls.
    #[inline]
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        match left.last().zip(right.last()) {
            // While the effect is off, only record that there is sound, because switching on would then need a fade.
            Some((&x, &y)) if self.is_off() && is_loud(x, y) => self.awake = self.memory_while_off,
            _ => self.follow(left, right),
        }
    }

    #[inline(never)]
    fn follow(&mut self, mut left: &mut [f32], mut right: &mut [f32]) {
        while !left.is_empty() {
            let mut count = left.len().min(CONTROL_PERIOD);
            if self.awake == 0 {
                match (0..count).position(|i| is_loud(left[i], right[i])) {
                    Some(0) => {
                        self.restart();
                        continue;
                    }
                    first => count = first.unwrap_or(count),
                }
            } else {
                count = count.min(self.awake).min(if self.fading > 0 { self.fading } else { CONTROL_PERIOD });
                self.run(&mut left[..count], &mut right[..count]);
            }
            (left, right) = (&mut left[count..], &mut right[count..]);
        }
    }

    fn run(&mut self, left: &mut [f32], right: &mut [f32]) {
        let count = left.len();
        let last_loud = |left: &[f32], right: &[f32]| (0..count).rposition(|i| is_loud(left[i], right[i]));
        let input = last_loud(left, right);
        if self.share.rests_at(1.0) {
            self.effect.process(left, right);
        } else if !self.share.rests_at(0.0) {
            self.crossfade(left, right);
        }
        self.awake = match input.max(last_loud(left, right)) {
            Some(at) => self.memory() - (count - 1 - at),
            None => self.awake - count,
        };
        self.fading = self.fading.saturating_sub(count);
        if self.awake == 0 {
            self.silence();
        } else if self.share.rests_at(0.0) && self.wanted.is_some() {
            self.fade_to(1.0);
        }
    }

    /// The effect's input is faded too. Otherwise its delay lines would replay the step at which they began to fill.
    fn crossfade(&mut self, left: &mut [f32], right: &mut [f32]) {
        let count = left.len();
        let (mut wet, mut shares) = ([[0.0; CONTROL_PERIOD]; 2], [0.0; CONTROL_PERIOD]);
        for i in 0..count {
            shares[i] = smoothstep(self.share.advance());
            let feed = smoothstep((2.0 * shares[i]).min(1.0));
            (wet[0][i], wet[1][i]) = (left[i] * feed, right[i] * feed);
        }
        let [wet_left, wet_right] = &mut wet;
        self.effect.process(&mut wet_left[..count], &mut wet_right[..count]);
        for i in 0..count {
            left[i] += (wet_left[i] - left[i]) * shares[i];
            right[i] += (wet_right[i] - right[i]) * shares[i];
        }
    }

    fn fade_to(&mut self, share: f32) {
        if share != self.share.target() {
            if self.share.rests_at(0.0) {
                self.restart();
            }
            self.fading = (FADE_SECONDS * self.rate) as usize;
            self.share.ramp_to(share, self.fading);
        }
    }

    fn restart(&mut self) {
        if let Some(settings) = self.wanted {
            self.applied = settings;
            self.effect.set(&settings, true);
        }
        self.awake = self.memory();
    }

    #[inline]
    fn memory(&self) -> usize {
        if self.wanted.is_some() {
            samples(self.effect.memory_seconds(), self.rate)
        } else {
            self.memory_while_off
        }
    }
}

/// Converts seconds to samples, with a margin of two control periods.
fn samples(seconds: f32, rate: f32) -> usize {
    (seconds * rate) as usize + 2 * CONTROL_PERIOD
}

#[inline]
fn is_loud(left: f32, right: f32) -> bool {
    left.abs().max(right.abs()) > QUIET
}
