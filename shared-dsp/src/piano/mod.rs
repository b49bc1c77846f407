//! A grand piano from digital waveguides: hammers strike coupled stiff strings, which drive one soundboard.
//!
//! Every key always has its strings, so there is no voice to steal, and a key that is struck again adds to what it was
//! already doing.
//!
//! An [`Instrument`] says which piano it is, and a [`Character`] adds the features that distinguish a real one from ideal
//! strings.
//!
//! The parts are those of Smith, Physical Audio Signal Processing, "Piano Synthesis".
//!
//! A4 sounds within 5 cents of 440 Hz.
//!
//! ```
//! use shared_dsp::{piano::Piano, pitch::detect, simd::Level, time::CONTROL_PERIOD};
//!
//! let mut piano = Piano::new(48_000.0, Level::best());
//! let (mut left, mut right) = (vec![0.0; 24_000], vec![0.0; 24_000]);
//! piano.strike(69, 0.7);
//! for (left, right) in left.chunks_mut(CONTROL_PERIOD).zip(right.chunks_mut(CONTROL_PERIOD)) {
//!     piano.tick();
//!     piano.render(left, right);
//! }
//! let hz = detect(&left, 48_000.0, 27.0..=4200.0).unwrap();
//! assert!((1200.0 * (hz / 440.0).log2()).abs() < 5.0);
//! ```

mod action_noise;
mod admittance;
mod attack_transient;
mod band_filter;
mod body_resonance;
mod bridge;
mod buffers;
mod character;
mod coefficients;
mod dampers;
mod description;
mod dispersion;
mod duplex;
mod fdn;
mod hammer;
mod image;
mod instrument;
mod key_edit;
mod key_variation;
mod keyboard;
mod lid;
mod loudness;
mod microphones;
mod modes;
mod noise_burst;
mod property;
mod resonator;
mod soundboard;
mod string_allocation;
mod string_bank;
mod string_design;
mod strings;
mod tension;
#[cfg(test)]
mod tests;
mod tuning_map;
mod voicing;

use crate::dispatch;
use crate::math::{db_to_gain, gain_to_db};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::tuning::Tuning;
use action_noise::ActionNoise;
use buffers::SoundboardInput;
pub use character::Character;
pub use dampers::{FIRST_UNDAMPED_KEY, pedal_contact};
pub use description::{Description, StringLayout};
use hammer::{HammerStrike, StrikeParams};
pub use instrument::{DescriptionError, Instrument};
pub use key_edit::KeyEdit;
use key_variation::KeyVariation;
use keyboard::position;
pub use keyboard::{HIGHEST_KEY, KEYS, LOWEST_KEY};
use loudness::Radiation;
pub use microphones::Microphones;
pub use property::{Axis, BANDS, Property, band_hz};
use soundboard::Soundboard;
use string_allocation::StringAllocator;
use string_bank::{BANKS, FORTISSIMO_RMS, Scratch, StringBank};
use string_design::DesignParams;
pub use voicing::{Action, SoundboardSettings, StringSettings, Temperament, Voicing};

#[doc(hidden)]
pub use crate::released_names::piano::*;

/// How long a ringing string takes to reach a new tuning.
const GLIDE_SECONDS: f32 = 0.015;

/// Treble notes decay so quickly that they must start louder to seem as loud. This is the boost of the top note.
const TREBLE_LIFT_FRACTION: f32 = 0.45;
/// The fraction of a note's amplitude that the soft pedal removes, which is 3 dB.
const SOFT_PEDAL_LOSS_FRACTION: f32 = 0.3;
/// A string that is 40 dB below its new strike counts as quiet, because the strike masks any jump in its damper or pan.
const QUIET_POWER_FRACTION: f32 = 1e-4;

/// The fastest that the dampers can damp the body resonance. It is also that resonance's decay rate once all strings
/// are at rest.
const MAX_DAMPED_DB_S: f32 = 400.0;

pub struct Piano {
    banks: Vec<StringBank>,
    allocator: StringAllocator,
    /// It is boxed, since copies of it would overflow the small stacks that some hosts give their threads.
    board: Box<Soundboard>,
    action_noise: ActionNoise,
    instrument: Instrument,
    voicing: Voicing,
    character: Character,
    span: Box<(SoundboardInput, Scratch)>,
    /// The factor on the shared bridge's coupling.
    bridge_coupling: f32,
    /// The number of times that each key has been struck, which seeds the variation of its next strike.
    strike_count: [u16; KEYS],
    /// Bit `n` is set while key `n` keeps its damper up.
    held: u128,
    /// How hard the sustain pedal lets the dampers press.
    pedal: f32,
    soft: f32,
    /// The bank whose turn it is to be redesigned or put to sleep. Handling one per tick avoids CPU spikes.
    turn: usize,
    simd: Level,
    rate: f32,
}

/// The bank and lane of a key, or `None` if the piano lacks it.
fn place(key: u8) -> Option<(usize, usize)> {
    let index = usize::from(key.checked_sub(LOWEST_KEY)?);
    (index < KEYS).then_some((index / LANES, index % LANES))
}

fn lanes_of(keys: u128, bank: usize) -> u8 {
    (keys >> (usize::from(LOWEST_KEY) + bank * LANES)) as u8
}

impl Piano {
    /// Creates the plain model, which has no [`Character`] until one is set.
    pub fn new(rate: f32, simd: Level) -> Self {
        let voicing = Voicing::default();
        let mut piano = Self {
            banks: (0..BANKS).map(|index| StringBank::new(index, rate)).collect(),
            allocator: StringAllocator::new(),
            board: Box::new(Soundboard::new(rate, simd, voicing.body)),
            action_noise: ActionNoise::new(rate, 1.0),
            instrument: instrument::ORIGINAL.clone(),
            voicing,
            character: Character::default(),
            span: Box::new((SoundboardInput::default(), Scratch::new())),
            bridge_coupling: 1.0,
            strike_count: [0; KEYS],
            held: 0,
            pedal: 1.0,
            soft: 0.0,
            turn: 0,
            simd,
            rate,
        };
        piano.apply_instrument();
        piano
    }

    /// Becomes another piano, which stops every sound. Nothing happens if it is that piano already.
    pub fn set_instrument(&mut self, instrument: &Instrument) {
        if self.instrument != *instrument {
            self.silence();
            self.instrument.copy_from(instrument);
            self.apply_instrument();
        }
    }

    fn apply_instrument(&mut self) {
        self.banks.iter_mut().for_each(|bank| bank.set_instrument(&self.instrument));
        self.board.set_instrument(&self.instrument);
    }

    /// Moves the microphones. Sounding notes follow.
    pub fn place_microphones(&mut self, microphones: &Microphones) {
        let microphones = microphones.bounded();
        if microphones != *self.board.microphones() {
            self.board.place(microphones);
            let pans = self.banks.iter_mut().flat_map(|bank| &mut bank.image.target);
            pans.zip(LOWEST_KEY..).for_each(|(pan, key)| *pan = microphones.pan(key));
        }
    }

    /// Stops every sound and releases the keys. The pedals keep their positions.
    pub fn silence(&mut self) {
        self.banks.iter_mut().for_each(StringBank::sleep);
        self.allocator.clear(&mut self.banks);
        self.board.clear();
        self.action_noise = ActionNoise::new(self.rate, self.pedal);
        (self.held, self.strike_count, self.bridge_coupling) = (0, [0; KEYS], 1.0);
    }

    /// Resets everything except the instrument, the voicing, the character, the microphones, the keys' edits and the tuning.
    pub fn reset(&mut self) {
        (self.pedal, self.soft, self.turn) = (1.0, 0.0, 0);
        self.silence();
        (LOWEST_KEY..=HIGHEST_KEY).for_each(|key| self.detune(key, 0.0));
    }

    /// Applies a voicing. `jump` skips the ramps, and requires the piano to be silent.
    pub fn set_voicing(&mut self, voicing: &Voicing, jump: bool) {
        let before = self.params();
        self.voicing = *voicing;
        self.board.set(voicing.body, jump);
        self.update_design(&before, jump);
    }

    /// Applies a character. `jump` skips the ramps, and requires the piano to be silent.
    pub fn set_character(&mut self, character: &Character, jump: bool) {
        let before = self.params();
        self.character = character.bounded();
        self.board.set_character(&self.character, jump);
        self.update_design(&before, jump);
    }

    /// Designs all strings for the present settings, which would otherwise be spread over the next ticks. It takes about
    /// a quarter of a millisecond, so call it before the audio begins.
    pub fn design_strings(&mut self) {
        let params = self.params();
        self.banks.iter_mut().for_each(|bank| bank.redesign(&params, 0));
    }

    fn params(&self) -> DesignParams {
        let Character { bridge, unevenness, warmth, .. } = self.character;
        DesignParams { stringing: self.voicing.strings, bridge, unevenness, is_warm: warmth > 0.0 }
    }

    fn update_design(&mut self, before: &DesignParams, jump: bool) {
        let params = self.params();
        if (DesignParams { is_warm: before.is_warm, ..params }) != *before {
            self.banks.iter_mut().for_each(|bank| bank.stale = u8::MAX);
        }
        // Redesigning all the strings is too much work for one block. A bank at rest has its turn in `tick`, or when it wakes.
        if jump {
            self.banks.iter_mut().filter(|bank| bank.awake).for_each(|bank| bank.redesign(&params, 0));
        }
    }

    /// Applies a tuning, raised by `transpose` semitones. Sounding strings glide to it, by at most an octave, and keep
    /// their old transposition. Any tuning other than equal temperament overrides the temperament setting.
    pub fn retune(&mut self, tuning: &Tuning, transpose: i32) {
        self.allocator.retune(tuning, transpose, &mut self.banks);
    }

    /// Allocates and tunes strings for a key of the tuning. Returns the piano key that owns those strings, which is the
    /// key to bend, strike and release. Returns `None` if the key is silent, or its pitch is outside the piano's range.
    pub fn allocate_strings(&mut self, key: u8) -> Option<u8> {
        self.allocator.allocate(key, self.held, self.instrument.strings().undamped_from, &mut self.banks)
    }

    fn glide_samples(&self) -> u32 {
        ((GLIDE_SECONDS * self.rate) as u32).max((BANKS * CONTROL_PERIOD) as u32)
    }

    /// Bends a key by up to an octave either way.
    pub fn detune(&mut self, key: u8, semitones: f32) {
        let Some((index, lane)) = place(key) else { return };
        let (bank, semitones) = (&mut self.banks[index], semitones.clamp(-12.0, 12.0));
        bank.stale |= u8::from(bank.detune[lane] != semitones) << lane;
        bank.detune[lane] = semitones;
    }

    /// Changes one key. Its level and hardness apply from its next strike, and the rest at once.
    pub fn edit_key(&mut self, key: u8, edit: KeyEdit) {
        let Some((index, lane)) = place(key) else { return };
        let bank = &mut self.banks[index];
        bank.stale |= u8::from(std::mem::replace(&mut bank.edits[lane], edit) != edit) << lane;
    }

    /// The sustain and soft pedals, from 0 (up) to 1.
    pub fn press_pedals(&mut self, sustain: f32, soft: f32) {
        (self.pedal, self.soft) = (pedal_contact(sustain), soft);
    }

    /// Lifts a key's damper until [`release`](Self::release), and throws its hammer.
    pub fn strike(&mut self, key: u8, velocity: f32) {
        let Some((index, lane)) = place(key) else { return };
        let (params, edit, glide) = (self.params(), self.banks[index].edits[lane], self.glide_samples());
        let action =
            &Action { hardness: self.voicing.action.hardness + edit.hardness, ..self.voicing.action };
        self.held |= 1 << key;
        let bank = &mut self.banks[index];
        bank.wake(&params, lanes_of(self.held, index), self.pedal);
        bank.prepare_strike(lane, &params, glide);

        let strike_count = &mut self.strike_count[index * LANES + lane];
        let variation = KeyVariation::of_strike(key, *strike_count, self.character.unevenness);
        *strike_count = strike_count.wrapping_add(1);
        let strike_params = StrikeParams {
            speed: action.speed(velocity),
            soft: self.soft,
            warmth: self.character.warmth,
            variation,
        };
        let register = 1.0 + TREBLE_LIFT_FRACTION * position(key).max(0.0).powi(2);
        let gain = action.gain(velocity) * (1.0 - SOFT_PEDAL_LOSS_FRACTION * self.soft);
        let rms = FORTISSIMO_RMS * register * gain * db_to_gain(edit.level_db);
        let quiet = bank.power[lane] < QUIET_POWER_FRACTION * rms * rms;
        bank.dampers.raise(lane, quiet);

        let hz = bank.hz(lane, &params.stringing) as f32;
        let own = self.instrument.key(key);
        let hammer_strike = HammerStrike::new(key, own, hz, &strike_params, action);
        if quiet {
            bank.image.pan[lane] = self.board.pan_for(hz, own[Property::Pan]);
        }
        dispatch!(self.simd, simd => {
            let (stiffness, image) = (string_design::stiffness(own, &params.stringing), &mut bank.image);
            let pan = image.pan[lane] + image.target[lane];
            let radiation = Radiation::of(simd, &hammer_strike, &self.board, hz, stiffness, pan);
            if quiet {
                image.set_diffuse_gain(lane, radiation.diffuse_gain(own[Property::Diffusion]));
            }
            let amplitude = rms / (0.5 * radiation.power(image.diffuse_gain(lane), self.board.side_weight())).sqrt();
            bank.strike(simd, lane, &hammer_strike, amplitude / (2.0 * hz), &strike_params);
            if let Some(end_hz) = self.board.duplex.hz(key).filter(|_| self.character.duplex > 0.0) {
                let gain = bank.level[lane] * own[Property::DuplexNepers].exp();
                self.board.duplex.strike(key, gain * amplitude * hammer_strike.power(splat(simd, end_hz))[0].sqrt());
            }
        });
        bank.transient.strike(lane, rms / rms.hypot(bank.power[lane].sqrt()).max(f32::MIN_POSITIVE));
        if let Some(tension) = &mut bank.tension {
            tension.strike(lane, self.character.growl * gain * gain);
        }
        self.action_noise.strike(
            &mut self.board,
            key,
            own,
            strike_params.speed,
            action.thump * variation.knock * rms * bank.level[lane],
            action.dynamic_range_db,
        );
    }

    /// Lets a key's damper fall. It falls faster at a higher release velocity.
    pub fn release(&mut self, key: u8, velocity: f32) {
        let Some((index, lane)) = place(key).filter(|_| self.held >> key & 1 == 1) else { return };
        self.held &= !(1 << key);
        self.banks[index].dampers.release(lane, velocity);
        let felt = if key < self.instrument.strings().undamped_from { self.pedal } else { 0.0 };
        let (own, noise) = (self.instrument.key(key), self.voicing.action.noise);
        self.action_noise.release(&mut self.board, key, own, velocity, felt, noise);
    }

    /// Stops a key's strings within milliseconds, whatever the pedals do.
    pub fn choke(&mut self, key: u8) {
        let Some((index, lane)) = place(key) else { return };
        self.held &= !(1 << key);
        self.banks[index].dampers.choke(lane);
    }

    /// Call before every [`CONTROL_PERIOD`] samples.
    pub fn tick(&mut self) {
        self.action_noise.move_rail(&mut self.board, self.pedal, self.voicing.action.noise);
        self.turn = (self.turn + 1) % BANKS;
        self.allocator.free_silent(self.turn, self.held, &mut self.banks);
        let (params, glide) = (self.params(), self.glide_samples());
        self.banks[self.turn].redesign(&params, glide);

        let ringing = self.action_noise.is_sounding() || self.banks.iter().any(StringBank::is_ringing);
        if ringing {
            self.board.keep_awake();
        } else if self.board.is_silent() {
            return;
        }
        let sympathy = ringing && self.voicing.strings.resonance > 0.0;
        let [power, taken] = dispatch!(self.simd, simd => {
            let [mut power, mut taken] = [splat(simd, 0.0); 2];
            for (index, bank) in self.banks.iter_mut().enumerate() {
                let held = lanes_of(self.held, index);
                if bank.is_ringing() || sympathy && bank.dampers.any_open(held, self.pedal) {
                    bank.wake(&params, held, self.pedal);
                } else if index == self.turn {
                    bank.sleep();
                }
                if bank.awake {
                    let shares = bank.tick(simd, held, self.pedal);
                    (power, taken) = (power + shares[0], taken + shares[1]);
                }
            }
            self.bridge_coupling = bridge::bridge_coupling(simd, &self.banks);
            [sum(power), sum(taken)]
        });
        let damped_db_s = match ringing {
            true => {
                -gain_to_db(1.0 - taken / power.max(f32::MIN_POSITIVE)) * self.rate / CONTROL_PERIOD as f32
            }
            false => MAX_DAMPED_DB_S,
        };
        self.board.tick(self.voicing.strings.decay, damped_db_s.clamp(0.0, MAX_DAMPED_DB_S));
    }

    /// Writes to `left` and `right`, which must not extend past the next control tick.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
        if self.is_silent() {
            return;
        }
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length {
            let samples = self.action_noise.drop_hammers(&mut self.board, CONTROL_PERIOD.min(length - done));
            let (left, right) = (&mut left[done..], &mut right[done..]);
            done += samples;
            let (drive, scratch) = &mut *self.span;
            self.action_noise.fill(drive, samples);
            dispatch!(self.simd, simd => bridge::play(simd, &mut self.banks, self.bridge_coupling, samples, drive, scratch));
            dispatch!(self.simd, simd => self.board.radiate(simd, drive, &mut left[..samples], &mut right[..samples]));
        }
    }

    pub fn is_silent(&self) -> bool {
        self.board.is_silent()
    }

    /// The RMS of each key's strings, from the lowest key up.
    pub fn levels(&self) -> [f32; KEYS] {
        std::array::from_fn(|index| self.banks[index / LANES].power[index % LANES].sqrt())
    }
}

/// Renders one held key of the plain model, in stereo.
pub(crate) fn render_note(key: u8, velocity: f32, seconds: f32, rate: f32) -> [Vec<f32>; 2] {
    let mut piano = Piano::new(rate, Level::best());
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; (seconds * rate) as usize]);
    piano.strike(key, velocity);
    for (left, right) in left.chunks_mut(CONTROL_PERIOD).zip(right.chunks_mut(CONTROL_PERIOD)) {
        piano.tick();
        piano.render(left, right);
    }
    [left, right]
}
