//! The electric pianos. A hammer strikes a steel tine or reed, whose tip swings past a pickup.
//!
//! The tip's motion is nearly a sine, with two faint higher modes of the bar. The pickup senses it most at one place, so a wide swing
//! gives pulses, and that is the bark of a hard note.

mod amplifier;
mod bars;
mod body;
mod design;
mod fitted;
mod tone;

use shared_dsp::dispatch;
use shared_dsp::math::key_to_hz;
use shared_dsp::piano::{HIGHEST_KEY, KEYS, KeyEdit, LOWEST_KEY, pedal_contact};
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::Pedals;

pub use amplifier::{Amplifier, AmplifierSettings, Tremolo};
use bars::Bars;
use body::Body;
pub use design::Adjustments;
use design::Design;
pub use fitted::{REED, TINE};
use tone::Tone;

/// The longest that the frame rings after the dampers have landed, which is with Thump at its highest.
pub const TAIL_SECONDS: f32 = 2.5;
/// The knock of a damper that lands, beside the hammer's on a note of the same level.
const DAMPER_KNOCK: f32 = 0.5;
/// The soft pedal takes this share off the velocity.
const SOFT_PEDAL: f32 = 0.2;

/// Each MIDI key has a bar of its own, which takes on the pitch of its note. So any tuning can be played.
pub struct ElectricPiano {
    design: &'static Design,
    rate: f32,
    simd: Level,
    adjustments: Adjustments,
    bars: [Bars; 128 / LANES],
    /// Each bar's pitch when it was last struck.
    pitches: [f32; 128],
    /// Bit `n` is set while key `n`'s damper is held up.
    held: u128,
    pedals: Pedals,
    body: Body,
    tone: Tone,
    is_silent: bool,
}

impl ElectricPiano {
    pub fn new(design: &'static Design, rate: f32, simd: Level) -> Self {
        Self {
            design,
            rate,
            simd,
            adjustments: Adjustments::default(),
            bars: Default::default(),
            pitches: [0.0; 128],
            held: 0,
            pedals: Pedals::default(),
            body: Body::new(design, rate),
            tone: Tone::new(design.tone, rate),
            is_silent: true,
        }
    }

    pub fn silence(&mut self) {
        self.bars.iter_mut().filter(|bars| bars.is_moving()).for_each(|bars| *bars = Bars::default());
        self.body.silence();
        self.tone.silence();
        (self.held, self.is_silent) = (0, true);
    }

    pub fn adjust(&mut self, adjustments: Adjustments) {
        self.adjustments = adjustments;
    }

    pub fn press_pedals(&mut self, pedals: Pedals) {
        self.pedals = pedals;
    }

    /// A note outside the range of a piano is silent. `pitch` chooses the bar's design, and [`tune`](Self::tune) must follow.
    pub fn strike(&mut self, key: u8, pitch: f32, velocity: f32, edit: KeyEdit) {
        if !(f32::from(LOWEST_KEY)..=f32::from(HIGHEST_KEY)).contains(&(pitch - edit.cents / 100.0).round()) {
            return;
        }
        let (index, velocity) = (usize::from(key & 127), velocity * (1.0 - SOFT_PEDAL * self.pedals.soft));
        let blow = self.design.blow(pitch, velocity, (&self.adjustments, edit), self.rate);
        self.bars[index / LANES].strike(index % LANES, &blow, self.rate);
        self.body.knock(key, blow.body.map(|level| level * self.adjustments.action.thump));
        (self.pitches[index], self.held, self.is_silent) = (pitch, self.held | 1 << index, false);
    }

    pub fn tune(&mut self, key: u8, pitch: f32) {
        let (index, cycles) = (usize::from(key & 127), key_to_hz(pitch) / self.rate);
        self.bars[index / LANES].tune(index % LANES, cycles);
    }

    /// Lets go of the dampers of the keys that are not in `held`.
    pub fn hold(&mut self, held: u128, release_velocity: f32) {
        for index in set_bits(self.held & !held) {
            let (bars, lane) = (&mut self.bars[index / LANES], index % LANES);
            bars.release(lane, release_velocity, self.rate);
            let knock = self.design.knock_level.at(self.pitches[index], release_velocity) * bars.level(lane);
            let strength = DAMPER_KNOCK * self.adjustments.action.noise * pedal_contact(self.pedals.sustain);
            self.body.knock(!(index as u8), [strength * knock, 0.0]);
        }
        self.held &= held;
    }

    pub fn choke(&mut self, key: u8) {
        self.bars[usize::from(key & 127) / LANES].choke(usize::from(key) % LANES);
    }

    pub fn tick(&mut self) {
        if self.is_silent {
            return;
        }
        let (contact, decay) = (pedal_contact(self.pedals.sustain), self.adjustments.decay);
        for (index, bars) in self.bars.iter_mut().enumerate().filter(|(_, bars)| bars.is_moving()) {
            bars.tick((self.held >> (index * LANES)) as u8, contact, decay, self.rate);
        }
        self.body.tick();
        if !self.bars.iter().any(Bars::is_moving) && self.body.is_silent() && self.tone.is_silent() {
            self.tone.silence();
            self.is_silent = true;
        }
    }

    /// Adds up to [`CONTROL_PERIOD`] samples to `output`.
    pub fn add_to(&mut self, output: &mut [f32]) {
        if self.is_silent {
            return;
        }
        dispatch!(self.simd, simd => {
            let [pickups, body] = &mut [[splat(simd, 0.0); CONTROL_PERIOD]; 2];
            let (pickups, body) = (&mut pickups[..output.len()], &mut body[..output.len()]);
            for bars in self.bars.iter_mut().filter(|bars| bars.is_moving()) {
                bars.add_to(simd, self.design.ratios, pickups);
            }
            self.body.add_to(simd, body);
            for ((output, pickups), body) in output.iter_mut().zip(pickups).zip(body) {
                *output += self.tone.process(sum(*pickups)) + sum(*body);
            }
        })
    }

    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Adds each note's level, and whether its damper is up, at the piano key that is nearest to its pitch.
    pub fn show(&self, levels: &mut [f32; KEYS], held: &mut u128) {
        for (index, pitch) in self.pitches.iter().enumerate() {
            let key = (pitch.round() as u8).clamp(LOWEST_KEY, HIGHEST_KEY);
            levels[usize::from(key - LOWEST_KEY)] += self.bars[index / LANES].level(index % LANES);
            *held |= (self.held >> index & 1) << key;
        }
    }
}
