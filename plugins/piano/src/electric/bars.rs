//! Eight tines or reeds, each with its damper and its pickup.

use shared_dsp::math::one_pole;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;

use super::design::Blow;

/// A bar, or a higher mode, stops when it can no longer give this level.
const SILENT: f32 = 1e-5;
/// The decay, in nepers a second, that a damper adds at middle C and that a choke adds.
const DAMPER_DECAY: f32 = 45.0;
const CHOKE_DECAY: f32 = 2500.0;
/// The time constant of a damper's fall at the slowest release. The fastest takes an eighth of it.
const SLOWEST_FALL_SECONDS: f32 = 0.03;
/// A hammer that is this much weaker than the ringing bar does not reach it.
const WEAKEST_RESTRIKE: f32 = 0.25;

#[derive(Default)]
pub struct Bars {
    /// Bit `n` is set while lane `n` moves.
    moving: u8,
    has_higher_modes: bool,
    /// The phases of the three modes, and the first one's step, in cycles.
    phases: [Lanes; 3],
    step: Lanes,
    /// As in [`Blow`].
    amplitudes: [Lanes; 4],
    decays: [Lanes; 4],
    gain: Lanes,
    offset: Lanes,
    /// The factor on each amplitude from one sample to the next.
    factors: [Lanes; 4],
    /// The three modes' amplitudes, the gain and the offset. They follow those above at the pace of the hammer's contact.
    smoothed: [Lanes; 5],
    pace: Lanes,
    /// The output's level for each unit of swing, as it was when the note began.
    level_per_swing: Lanes,
    /// Each damper's contact from 0 to 1, its share of the way down in each tick, and its decay at full contact.
    contact: Lanes,
    fall: Lanes,
    grip: Lanes,
    is_choked: [bool; LANES],
}

fn fall_per_tick(release_velocity: f32, rate: f32) -> f32 {
    one_pole(SLOWEST_FALL_SECONDS * (-3.0 * release_velocity).exp2(), rate / CONTROL_PERIOD as f32)
}

impl Bars {
    pub fn is_moving(&self) -> bool {
        self.moving != 0
    }

    pub fn level(&self, lane: usize) -> f32 {
        self.level_per_swing[lane] * (self.amplitudes[0][lane] + self.amplitudes[1][lane])
    }

    /// A bar that is still moving keeps its phase, and glides to its new swing.
    pub fn strike(&mut self, lane: usize, blow: &Blow, rate: f32) {
        let was_choked = std::mem::take(&mut self.is_choked[lane]);
        (self.contact[lane], self.fall[lane]) = (0.0, fall_per_tick(0.5, rate));
        if blow.level < WEAKEST_RESTRIKE * self.level(lane) && !was_choked {
            return;
        }
        if self.moving >> lane & 1 == 0 {
            self.phases.iter_mut().for_each(|phases| phases[lane] = 0.0);
            self.smoothed
                .iter_mut()
                .zip([0.0, 0.0, 0.0, blow.gain, blow.offset])
                .for_each(|(all, x)| all[lane] = x);
        }
        for part in 0..4 {
            (self.amplitudes[part][lane], self.decays[part][lane]) =
                (blow.amplitudes[part], blow.decays[part]);
            self.factors[part][lane] = 1.0;
        }
        (self.gain[lane], self.offset[lane]) = (blow.gain, blow.offset);
        self.pace[lane] = one_pole(blow.contact_seconds, rate);
        self.level_per_swing[lane] = blow.level / (blow.amplitudes[0] + blow.amplitudes[1]);
        // Heavy bass bars take longer to stop.
        self.grip[lane] = DAMPER_DECAY * (blow.hz / 262.0).powf(0.25);
        (self.moving, self.has_higher_modes) = (self.moving | 1 << lane, true);
    }

    pub fn tune(&mut self, lane: usize, cycles: f32) {
        self.step[lane] = cycles.min(0.49);
    }

    pub fn release(&mut self, lane: usize, velocity: f32, rate: f32) {
        self.fall[lane] = fall_per_tick(velocity, rate);
    }

    pub fn choke(&mut self, lane: usize) {
        self.is_choked[lane] = true;
    }

    /// Bit `n` of `held` is set while lane `n`'s damper is held up. `decay` is a factor on the decay times.
    pub fn tick(&mut self, held: u8, pedal_contact: f32, decay: f32, rate: f32) {
        self.has_higher_modes = false;
        for lane in lanes_of(self.moving) {
            let wanted = if held >> lane & 1 == 1 { 0.0 } else { pedal_contact };
            self.contact[lane] += self.fall[lane] * (wanted - self.contact[lane]);
            let damping =
                if self.is_choked[lane] { CHOKE_DECAY } else { self.grip[lane] * self.contact[lane].powi(3) };
            for part in 0..4 {
                self.factors[part][lane] =
                    (1.0 - (self.decays[part][lane] / decay + damping) / rate).max(0.0);
            }
            // The pickup's curve is nowhere steeper than this.
            let slope = self.gain[lane] * (1.0 + self.offset[lane].powi(2));
            let [first, higher] = [(0..2, 0..1), (2..4, 1..3)].map(|(parts, modes)| {
                let all = self.amplitudes[parts.clone()].iter().chain(&self.smoothed[modes.clone()]);
                let is_heard = slope * all.map(|all| all[lane]).sum::<f32>() > SILENT;
                if !is_heard {
                    self.amplitudes[parts]
                        .iter_mut()
                        .chain(&mut self.smoothed[modes])
                        .for_each(|all| all[lane] = 0.0);
                }
                is_heard
            });
            self.has_higher_modes |= higher;
            self.moving &= !(u8::from(!first && !higher) << lane);
        }
    }

    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, ratios: [f32; 2], output: &mut [f32x8<S>]) {
        match self.has_higher_modes {
            true => self.add_modes::<S, 3>(simd, ratios, output),
            false => self.add_modes::<S, 1>(simd, ratios, output),
        }
    }

    #[inline(always)]
    fn add_modes<S: Simd, const MODES: usize>(&mut self, simd: S, ratios: [f32; 2], output: &mut [f32x8<S>]) {
        let (pace, step) = (load(simd, &self.pace), load(simd, &self.step));
        let steps = [step, step * ratios[0], step * ratios[1]];
        for output in output {
            let mut targets = [splat(simd, 0.0); 3];
            for part in 0..=MODES {
                let amplitude = load(simd, &self.amplitudes[part]) * load(simd, &self.factors[part]);
                self.amplitudes[part] = amplitude.to_array();
                targets[part.saturating_sub(1)] += amplitude;
            }
            let mut tip = splat(simd, 0.0);
            for mode in 0..MODES {
                let phase = load(simd, &self.phases[mode]) + steps[mode];
                self.phases[mode] = (phase - round(phase)).to_array();
                tip += follow(&mut self.smoothed[mode], targets[mode], pace) * sin_turns(phase);
            }
            let gain = follow(&mut self.smoothed[3], load(simd, &self.gain), pace);
            let offset = follow(&mut self.smoothed[4], load(simd, &self.offset), pace);
            // The pickup senses 1 / (1 + distance²). This is that less its value at rest, with a constant factor left to the gain.
            let distance = tip - offset;
            *output += gain * tip * (offset - distance) / (distance * distance + 1.0);
        }
    }
}

#[inline(always)]
fn follow<S: Simd>(state: &mut Lanes, target: f32x8<S>, pace: f32x8<S>) -> f32x8<S> {
    let before = load(target.simd, state);
    let after = before + pace * (target - before);
    *state = after.to_array();
    after
}
