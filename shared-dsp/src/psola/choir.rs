//! Eight voices that sing from one [`Listener`], a voice to a lane.

use super::grains::{Cue, Grains};
use super::listener::Listener;
use super::tone::{Tone, Tones};
use crate::dispatch;
use crate::math::{key_to_hz, one_pole, pan_gains};
use crate::random::Random;
use crate::simd::*;
use crate::time::GRID;

/// Fully humanised, a voice strays this far and is up to this late.
const STRAY_SEMITONES: f32 = 0.22;
const LATEST_SECONDS: f32 = 0.03;
/// How long the level of a voice is averaged to match it with the singer's.
const LEVEL_SECONDS: f32 = 0.04;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Singing {
    /// Within ±12.
    pub formant_semitones: f32,
    /// The time that a glide takes to cover 95 % of its way.
    pub glide_seconds: f32,
    /// How much of the singer's vibrato to keep, from 0 to 1.
    pub vibrato: f32,
    /// From 0 to 1.
    pub humanise: f32,
    pub tone: Tone,
}

/// What one voice is asked for. It may change on every tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Part {
    /// With its fraction.
    pub key: f32,
    pub gain: f32,
    /// From −1 to 1.
    pub pan: f32,
}

#[derive(Clone, Copy)]
struct Singer {
    grains: Grains,
    part: Part,
    /// Semitones still to glide.
    glide: f32,
    /// A slow random walk from −1 to 1: its goal, its two smoothing stages, and the ticks until a new goal.
    stray: [f32; 3],
    stray_ticks: u32,
    lateness: f32,
    /// The wanted and the sung power, each smoothed twice.
    powers: [[f32; 2]; 2],
    random: Random,
}

pub struct Choir {
    singers: [Option<Singer>; LANES],
    settings: Singing,
    /// This block's grains.
    block: [Lanes; GRID],
    /// Windowing leaves an offset in a voice, which two high-passes below its pitch take out.
    offsets: [Lanes; 2],
    offset_speed: Lanes,
    energy: Lanes,
    /// Level match, left gain and right gain, each with its step.
    gains: [[Lanes; 2]; 3],
    envelope: Lanes,
    tones: Tones,
    /// Each voice's share of the consonants.
    breath_share: f32,
    notes: u32,
    seed: u32,
    rate: f32,
    simd: Level,
}

impl Choir {
    /// Choirs with different seeds stray differently.
    pub fn new(rate: f32, simd: Level, seed: u32) -> Self {
        Self {
            singers: [None; LANES],
            settings: Singing::default(),
            block: [[0.0; LANES]; GRID],
            offsets: Default::default(),
            offset_speed: [0.0; LANES],
            energy: [0.0; LANES],
            gains: Default::default(),
            envelope: [0.0; LANES],
            tones: Tones::new(rate),
            breath_share: 1.0,
            notes: 0,
            seed,
            rate,
            simd,
        }
    }

    /// Stops every voice, and restarts the randomness.
    pub fn clear(&mut self) {
        (0..LANES).for_each(|lane| self.stop(lane));
        self.notes = 0;
    }

    pub fn set(&mut self, settings: &Singing) {
        self.settings = *settings;
    }

    pub fn voices(&self) -> usize {
        self.singers.iter().flatten().count()
    }

    /// The key that a lane is singing now.
    pub fn key(&self, lane: usize) -> Option<f32> {
        self.singers[lane].map(|singer| singer.part.key + singer.glide)
    }

    /// Starts a voice on the next sample, which is `offset` past the grid line. It glides from `from_key`.
    pub fn start(&mut self, listener: &Listener, offset: usize, lane: usize, part: Part, from_key: f32) {
        if self.voices() == 0 {
            self.tones.set(self.settings.tone, true);
        }
        self.stop(lane);
        self.notes += 1;
        let mut random = Random::new(self.seed.wrapping_mul(0x1_0000).wrapping_add(self.notes));
        self.singers[lane] = Some(Singer {
            grains: Grains::starting_at(listener.block_time() + offset as f64),
            part,
            glide: if self.settings.glide_seconds > 0.0 { from_key - part.key } else { 0.0 },
            stray: [0.7 * random.bipolar(); 3],
            stray_ticks: 0,
            lateness: random.unit(),
            powers: [[0.0; 2]; 2],
            random,
        });
        let [left, right] = pan_gains(part.pan);
        for (gain, value) in self.gains.iter_mut().zip([1.0, left * part.gain, right * part.gain]) {
            gain[0][lane] = value;
        }
        dispatch!(self.simd, simd => self.sing(simd, listener, offset, lane));
    }

    /// Changes what a voice sings from the next tick on. With `glide` a new key is approached gradually.
    pub fn direct(&mut self, lane: usize, part: Part, glide: bool) {
        if let Some(singer) = &mut self.singers[lane] {
            singer.glide += if glide { singer.part.key - part.key } else { 0.0 };
            singer.part = part;
        }
    }

    /// Ends a voice at once, so its envelope should have reached zero.
    pub fn stop(&mut self, lane: usize) {
        self.singers[lane] = None;
        self.tones.clear_lane(lane);
        let states = self.gains.iter_mut().flatten().chain(&mut self.offsets).chain(&mut self.block);
        states.chain([&mut self.energy, &mut self.envelope]).for_each(|state| state[lane] = 0.0);
    }

    /// Call after the listener's tick. `voices` counts all that sing from that listener.
    pub fn tick(&mut self, listener: &Listener, voices: usize) {
        if self.voices() == 0 {
            self.breath_share = (voices.max(1) as f32).sqrt().recip();
            return;
        }
        let tick_rate = self.rate / GRID as f32;
        // Consonants add in phase and voices do not, so this keeps the two in balance.
        self.breath_share += ((voices as f32).sqrt().recip() - self.breath_share) * 100.0 / tick_rate;
        self.tones.set(self.settings.tone, false);
        let glide = 1.0 - one_pole(self.settings.glide_seconds / 3.0, tick_rate);
        for lane in 0..LANES {
            let Some(singer) = &mut self.singers[lane] else { continue };
            singer.glide *= glide;
            singer.wander(tick_rate);
            let level = singer.level(std::mem::take(&mut self.energy[lane]) / GRID as f32, tick_rate);
            let gain = singer.part.gain * (1.0 + 0.15 * self.settings.humanise * singer.stray[1]);
            let [left, right] = pan_gains(singer.part.pan);
            for ([now, step], target) in self.gains.iter_mut().zip([level, left * gain, right * gain]) {
                step[lane] = (target - now[lane]) * (300.0 / self.rate);
            }
            dispatch!(self.simd, simd => self.sing(simd, listener, 0, lane));
        }
    }

    /// Makes a lane's grains for the rest of this block.
    #[inline(always)]
    fn sing<S: Simd>(&mut self, simd: S, listener: &Listener, offset: usize, lane: usize) {
        let Some(singer) = &mut self.singers[lane] else { return };
        let Singing { formant_semitones, vibrato, humanise, .. } = self.settings;
        let key = singer.part.key + singer.glide + STRAY_SEMITONES * humanise * singer.stray[2];
        let hz = key_to_hz(key).clamp(16.0, self.rate / 5.0);
        let cue = Cue {
            period: self.rate / hz,
            formant: (formant_semitones / 12.0).exp2(),
            vibrato,
            lateness: humanise * singer.lateness * LATEST_SECONDS * self.rate,
        };
        let block = singer.grains.render(simd, listener, cue, listener.block_time(), offset);
        self.block.iter_mut().zip(block).for_each(|(lanes, x)| lanes[lane] = x);
        self.offset_speed[lane] = 1.2 * hz.min(600.0) / self.rate;
        self.tones.tune(lane, hz, self.envelope[lane]);
    }

    /// Adds the voices to left and right from `offset` past the grid line, each under its envelope.
    pub fn render(
        &mut self,
        listener: &Listener,
        offset: usize,
        envelopes: &[Lanes],
        [left, right]: [&mut [f32]; 2],
    ) {
        let Some(&last) = envelopes.last().filter(|_| self.voices() > 0) else { return };
        dispatch!(self.simd, simd => {
            let (speed, mut energy) = (load(simd, &self.offset_speed), load(simd, &self.energy));
            let mut offsets = [load(simd, &self.offsets[0]), load(simd, &self.offsets[1])];
            let mut gains = [load(simd, &self.gains[0][0]), load(simd, &self.gains[1][0]), load(simd, &self.gains[2][0])];
            let sound = self.block[offset..].iter().zip(&listener.breath()[offset..]);
            for ((envelope, (grains, breath)), (left, right)) in envelopes.iter().zip(sound).zip(left.iter_mut().zip(right)) {
                let mut x = load(simd, grains);
                for offset in &mut offsets {
                    x -= *offset;
                    *offset += x * speed;
                }
                energy += x * x;
                for (gain, [_, step]) in gains.iter_mut().zip(&self.gains) {
                    *gain += load(simd, step);
                }
                let envelope = load(simd, envelope);
                let x = self.tones.advance(x * gains[0] + breath * self.breath_share, envelope) * envelope;
                (*left, *right) = (*left + sum(x * gains[1]), *right + sum(x * gains[2]));
            }
            (self.energy, self.offsets) = (energy.to_array(), [offsets[0].to_array(), offsets[1].to_array()]);
            for (gain, [now, _]) in gains.into_iter().zip(&mut self.gains) {
                *now = gain.to_array();
            }
        });
        self.envelope = last;
    }
}

impl Singer {
    fn wander(&mut self, tick_rate: f32) {
        if self.stray_ticks == 0 {
            self.stray[0] = self.random.bipolar();
            self.stray_ticks = ((0.15 + 0.35 * self.random.unit()) * tick_rate) as u32;
        }
        self.stray_ticks -= 1;
        self.stray[1] += (self.stray[0] - self.stray[1]) * 10.0 / tick_rate;
        self.stray[2] += (self.stray[1] - self.stray[2]) * 10.0 / tick_rate;
    }

    /// The gain that makes the voice as loud as the singer. How much a window loses depends on the interval
    /// and the vowel, so it is measured.
    fn level(&mut self, sung_power: f32, tick_rate: f32) -> f32 {
        let wanted_power = self.grains.wanted_rms * self.grains.wanted_rms;
        if wanted_power > 0.0 {
            for ([once, twice], power) in self.powers.iter_mut().zip([wanted_power, sung_power]) {
                *once += (power - *once) / (LEVEL_SECONDS * tick_rate);
                *twice += (*once - *twice) / (0.3 * LEVEL_SECONDS * tick_rate);
            }
        }
        // Until a few periods have been measured, the doubt holds the gain near 1.
        let doubt = 0.1 * (wanted_power - self.powers[0][1]).max(0.1 * wanted_power) + 1e-20;
        ((self.powers[0][1] + doubt) / (self.powers[1][1] + doubt)).sqrt().clamp(0.5, 6.0)
    }
}
