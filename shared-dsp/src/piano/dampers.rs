//! The dampers of eight keys: how hard each presses on its strings, and the resulting loop gain.
//!
//! A damper is a loss in the string's loop that grows with the cube of its contact.
//!
//! Damping by a lower loop gain follows Michon's Faust-STK `piano.dsp`; the cube is our own. A real damper in partial
//! contact also limits the string's amplitude, which changes the timbre (Lehtonen, Askenfelt and Välimäki, "Analysis of
//! the part-pedaling effect in the piano", 2009). That effect is not modelled.

use super::buffers::AlignedLanes;
use super::keyboard::position;
use crate::math::one_pole;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::voices::CUT_SECONDS;

/// From F6 up the default instrument has no dampers.
pub const FIRST_UNDAMPED_KEY: u8 = 89;

/// The time constant of a damper's rise: it must be clear of the string as the note begins.
const LIFT_SECONDS: f32 = 0.001;
/// The time constant of a damper's fall when the pedal is released, which has no release velocity.
const PEDAL_FALL_SECONDS: f32 = 0.012;
/// A choked string stays muted until all that was in its delay line has passed.
const CHOKE_SECONDS: f32 = 0.1;

/// The time constant of a damper's fall at the slowest key release. Full release velocity shortens it by this many
/// nepers, to 5 ms.
const SLOWEST_FALL_SECONDS: f32 = 0.045;
const FALL_VELOCITY_NEPERS: f32 = 2.2;
/// The pedal position at which the dampers are fully lifted, and the travel below that position which gives
/// half-pedalling.
const CLEAR_SUSTAIN: f32 = 0.72;
const HALF_PEDAL_TRAVEL: f32 = 0.5;
/// Heavy bass strings take 0.6 s to fall by 60 dB, and the last damped ones 0.16 s.
const MIDDLE_GRIP_DB_S: f32 = 235.0;
const GRIP_SLOPE_NEPERS: f32 = 0.85;
/// The decibels in a halving of amplitude.
const DB_PER_OCTAVE: f32 = 6.02;
/// At this contact or more the dampers have landed, and no string can resonate in sympathy.
pub(super) const LANDED_CONTACT: f32 = 0.7;
/// A damper this close to its target jumps there, because a one-pole curve would never arrive.
const ARRIVED_CONTACT: f32 = 1e-4;

/// How hard the sustain pedal lets the dampers press: fully below 0.22, and not at all above 0.72.
pub fn pedal_contact(sustain: f32) -> f32 {
    ((CLEAR_SUSTAIN - sustain) / HALF_PEDAL_TRAVEL).clamp(0.0, 1.0)
}

pub(super) struct Dampers {
    gain: Lanes,
    step: Lanes,
    /// From 0 (lifted) to 1.
    contact: Lanes,
    /// How quickly each damper falls, per tick.
    fall: Lanes,
    /// The loss per round trip at full contact, in halvings of amplitude.
    grip: Lanes,
    period_seconds: Lanes,
    choke_seconds: Lanes,
    mute: Lanes,
    lift: f32,
    pedal_fall: f32,
    tick_rate: f32,
}

impl Dampers {
    pub fn new(first_key: u8, rate: f32) -> Self {
        let keys: [u8; LANES] = std::array::from_fn(|lane| first_key + lane as u8);
        let period_seconds = keys.map(|key| 1.0 / crate::math::key_to_hz(f32::from(key)));
        let tick_rate = rate / CONTROL_PERIOD as f32;
        let mut dampers = Self {
            gain: [0.0; LANES],
            step: [0.0; LANES],
            contact: [0.0; LANES],
            fall: [0.0; LANES],
            grip: [0.0; LANES],
            period_seconds,
            choke_seconds: [0.0; LANES],
            mute: [0.0; LANES],
            lift: one_pole(LIFT_SECONDS, tick_rate),
            pedal_fall: one_pole(PEDAL_FALL_SECONDS, tick_rate),
            tick_rate,
        };
        dampers.settle(0, 1.0);
        dampers
    }

    /// Gives a damper to each key below `undamped_from`. The strings must be silent.
    pub fn fit(&mut self, first_key: u8, undamped_from: u8) {
        for (lane, key) in (0..LANES).zip(first_key..) {
            let db_s = MIDDLE_GRIP_DB_S * (GRIP_SLOPE_NEPERS * position(key)).exp();
            self.grip[lane] =
                if key < undamped_from { db_s / DB_PER_OCTAVE * self.period_seconds[lane] } else { 0.0 };
        }
    }

    fn target_contact(held: u8, lane: usize, pedal: f32) -> f32 {
        if held >> lane & 1 == 1 { 0.0 } else { pedal }
    }

    /// Moves the dampers at once to the positions that the keys and pedal call for. Bit `n` of `held` is lane `n`'s
    /// key.
    pub fn settle(&mut self, held: u8, pedal: f32) {
        self.contact = std::array::from_fn(|lane| Self::target_contact(held, lane, pedal));
        self.gain = std::array::from_fn(|lane| (-self.grip[lane] * self.contact[lane].powi(3)).exp2());
        (self.step, self.choke_seconds, self.mute) = Default::default();
        self.fall = [self.pedal_fall; LANES];
    }

    /// Whether some string is free enough to ring in sympathy.
    pub fn any_open(&self, held: u8, pedal: f32) -> bool {
        held != 0 || pedal < LANDED_CONTACT || self.grip[LANES - 1] == 0.0
    }

    /// Lifts the damper for a key press. If the string is `quiet`, the damper lifts instantly.
    pub fn raise(&mut self, lane: usize, quiet: bool) {
        (self.choke_seconds[lane], self.fall[lane]) = (0.0, self.pedal_fall);
        if quiet {
            (self.contact[lane], self.gain[lane], self.step[lane], self.mute[lane]) = (0.0, 1.0, 0.0, 0.0);
        }
    }

    /// Lets the damper fall, with a time constant of 45 ms at release velocity 0, and of 5 ms at 1.
    pub fn release(&mut self, lane: usize, velocity: f32) {
        self.fall[lane] =
            one_pole(SLOWEST_FALL_SECONDS * (-FALL_VELOCITY_NEPERS * velocity).exp(), self.tick_rate);
    }

    pub fn choke(&mut self, lane: usize) {
        self.choke_seconds[lane] = CHOKE_SECONDS;
    }

    /// Runs one control tick, and returns the fraction of the amplitude that remains after it. `drag` is an extra loss,
    /// in halvings of amplitude per second.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, held: u8, pedal: f32, drag: f32x8<S>) -> f32x8<S> {
        let (simd, seconds) = (drag.simd, 1.0 / self.tick_rate);
        let mut aim = [0.0; LANES];
        for lane in 0..LANES {
            aim[lane] = Self::target_contact(held, lane, pedal);
        }
        let (gap, choked) = (load(simd, &aim) - load(simd, &self.contact), load(simd, &self.choke_seconds));
        let speed = gap.simd_lt(0.0).select(splat(simd, self.lift), load(simd, &self.fall));
        let contact = load(simd, &self.contact) + gap.abs().simd_lt(ARRIVED_CONTACT).select(gap, gap * speed);
        let fade = choked.simd_gt(0.0).select(splat(simd, seconds), splat(simd, -2.0 * seconds));
        self.mute = (load(simd, &self.mute) + fade / CUT_SECONDS).max(0.0).min(1.0).to_array();
        (self.contact, self.choke_seconds) = (contact.to_array(), (choked - seconds).max(0.0).to_array());
        // Felt stiffens as it is pressed, which spreads half-pedalling over the pedal's travel.
        let loss =
            load(simd, &self.grip) * contact * contact * contact + drag * load(simd, &self.period_seconds);
        let unmuted = -load(simd, &self.mute) + 1.0;
        let gain = exp2(-loss) * unmuted;
        self.step = ((gain - load(simd, &self.gain)) * (1.0 / CONTROL_PERIOD as f32)).to_array();
        exp2(loss * -seconds / load(simd, &self.period_seconds)) * unmuted
    }

    #[inline(always)]
    pub fn apply<S: Simd, const COUNT: usize>(&mut self, simd: S, waves: &mut [[AlignedLanes; COUNT]]) {
        let (mut gain, step) = (load(simd, &self.gain), load(simd, &self.step));
        if self.gain == [1.0; LANES] && self.step == [0.0; LANES] {
            return;
        }
        for waves in waves {
            gain += step;
            for wave in waves {
                wave.set(wave.get(simd) * gain);
            }
        }
        self.gain = gain.to_array();
    }
}
