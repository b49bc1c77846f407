//! Felt hammers.
//!
//! The felt gives a smooth force pulse t⁵·e^(−t/τ), whose spectrum has six poles at 1/(2πτ). A faster hammer has a
//! smaller τ. The wave that travels to the string's near end returns inverted just after the pulse, which weakens the
//! partials that have a node at the strike point. A band-pass near the first partial models the hammer's mass against
//! the string's stiffness. A four-pole low-pass models the felt's width, which cannot bend the string sharply. Pulses
//! are sampled at their exact times, so the sample rate does not colour them.
//!
//! Modelling a strike as pulses that narrow with speed follows Smith, Physical Audio Signal Processing, "Force-Pulse
//! Synthesis".

use std::f32::consts::{LOG2_E, TAU};

use super::buffers::AlignedLanes;
use super::instrument::KeyProperties;
use super::key_variation::KeyVariation;
use super::keyboard::position;
use super::property::Property;
use super::resonator::{Poles, Resonators};
use super::string_design::MAX_STRINGS;
use super::voicing::Action;
use crate::prefault::prefault;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// A pulse is over after this many τ.
const PULSE_TAUS: f32 = 26.0;
/// The band-pass stays above this, so the lowest keys are struck hardest above their first partials.
const LOWEST_MASS_HZ: f32 = 78.0;
/// The felt's corner stays above this, which bounds a pulse's length.
const SOFTEST_FELT_HZ: f32 = 300.0;
/// The longest total duration of a rebound, its near-end reflection and its pulse.
const QUEUE_SECONDS: f32 = 0.08;

/// The felt's corner also stays above this fraction of the first partial, so that even the softest felt excites that
/// partial.
const MIN_FELT_RATIO: f32 = 0.5;
/// The band-pass's Q is this value plus the fitted one. A Q above 0.5 keeps its poles complex.
const MIN_MASS_Q: f32 = 0.55;
/// The limit on the fitted Q, which bounds how long a strike rings.
const MAX_FITTED_Q: f32 = 12.0;
/// Full hardness raises the felt's corner by this much, a little over an octave, which brightens the note.
const HARDNESS_NEPERS: f32 = 0.8;
/// The soft pedal lowers it by this much, which dulls the note.
const SOFT_PEDAL_NEPERS: f32 = 0.3;
/// The top key's strike point is this fraction closer to the string's end than that of a bass key.
const TREBLE_NEARER_FRACTION: f32 = 0.4;
/// The hammer's width splits the reflection into two, at these multiples of its delay, so that no partial is cancelled
/// completely.
const REFLECTION_RATIOS: [f32; 2] = [0.88, 1.12];
/// A full rebound is weaker than the strike, and so its pulse is longer, as a slower hammer's is.
const REBOUND_GAIN: f32 = 0.8;
const REBOUND_TAU_RATIO: f32 = 1.15;
/// Added to the hammer's speed, so that the slowest still has a logarithm.
const MIN_SPEED: f32 = 0.15;
/// That sum at mezzo-forte, where the felt's corner has its fitted value.
const MEZZO_FORTE_SPEED: f32 = 0.75;

/// The Qs of the two sections of the felt's Butterworth low-pass.
const FELT_QS: [f32; 2] = [0.541, 1.307];
/// The low-pass's corner is proportional to the warmth to this power, so there is no filtering at zero warmth.
const WARMTH_EXPONENT: f32 = -0.7;
/// With warmth, the pulse's own corner stays below this frequency, so that the pulse spans a few samples.
const HARDEST_WARM_FELT_HZ: f32 = 16_000.0;
/// The low-pass's corner stays above this partial, so that it does not weaken the fundamental of treble notes.
const MIN_CUT_PARTIAL: f32 = 2.5;
/// In cycles per sample. The low-pass fades out as its corner crosses this range, since nothing is left above it.
const CUT_FADE_CYCLES: [f32; 2] = [0.22, 0.3];

/// How a key is played.
#[derive(Clone, Copy)]
pub(super) struct StrikeParams {
    /// The hammer's speed and the soft pedal, from 0 to 1.
    pub speed: f32,
    pub soft: f32,
    pub warmth: f32,
    pub variation: KeyVariation,
}

/// A hammer's speed, from 0 to 1, as a ratio to that of a mezzo-forte strike.
pub(super) fn over_mezzo_forte(speed: f32) -> f32 {
    (speed + MIN_SPEED) / MEZZO_FORTE_SPEED
}

/// The band-pass of a key's hammer.
#[derive(Clone, Copy)]
struct Mass {
    hz: f32,
    q: f32,
}

impl Mass {
    fn of(own: &KeyProperties, hz: f32, warmth: f32) -> Self {
        let hz = (hz.powi(4) + LOWEST_MASS_HZ.powi(4)).powf(0.25);
        let ln_q = own[Property::LnHammerQ] + warmth * own[Property::HammerQNepers];
        Self { hz, q: MIN_MASS_Q + ln_q.exp().min(MAX_FITTED_Q) }
    }

    fn poles(self, rate: f32) -> Poles {
        Poles::with_q(self.hz / rate, self.q)
    }

    /// The time that the band-pass takes to decay by 110 dB.
    fn tail_seconds(self) -> f32 {
        4.0 * self.q / self.hz
    }
}

/// One hammer strike with its rebound.
pub(super) struct HammerStrike {
    /// Start, strength and τ of each pulse.
    pulses: [(f32, f32, f32); 6],
    mass: Mass,
    /// The corner of the felt's low-pass.
    cut_hz: f32,
}

impl HammerStrike {
    pub fn new(key: u8, own: &KeyProperties, hz: f32, strike: &StrikeParams, action: &Action) -> Self {
        let (force, voiced) = (over_mezzo_forte(strike.speed).ln(), strike.warmth.min(1.0));
        let hardness =
            HARDNESS_NEPERS * action.hardness - SOFT_PEDAL_NEPERS * strike.soft + strike.variation.felt.ln();
        let felt = own[Property::LnFeltHz]
            + own[Property::FeltSlope] * force
            + voiced * (own[Property::FeltNepers] + own[Property::FeltSlopeShift] * force);
        let felt_hz = (felt + hardness).exp();
        let felt_hz = felt_hz / (voiced * felt_hz / HARDEST_WARM_FELT_HZ).hypot(1.0);
        let cut_hz = (own[Property::LnCutHz] + own[Property::CutSlope] * force + hardness).exp()
            * strike.warmth.powf(WARMTH_EXPONENT);
        let tau = 1.0 / (TAU * felt_hz.hypot(SOFTEST_FELT_HZ.max(MIN_FELT_RATIO * hz)));
        let nearer = 1.0 - TREBLE_NEARER_FRACTION * position(key).max(0.0).powi(2);
        let reflection = action.strike_point * strike.variation.strike_point * nearer / hz;
        let strike = |at: f32, strength: f32, tau: f32| {
            let half = -0.5 * strength;
            [
                (at, strength, tau),
                (at + REFLECTION_RATIOS[0] * reflection, half, tau),
                (at + REFLECTION_RATIOS[1] * reflection, half, tau),
            ]
        };
        let [a, b, c] = strike(0.0, 1.0, tau);
        let [d, e, f] =
            strike(action.rebound_seconds, REBOUND_GAIN * action.rebound, REBOUND_TAU_RATIO * tau);
        Self {
            pulses: [a, b, c, d, e, f],
            mass: Mass::of(own, hz, voiced),
            cut_hz: cut_hz.hypot(MIN_CUT_PARTIAL * hz),
        }
    }

    /// Whether the felt's low-pass affects the strike.
    pub fn is_warm(&self) -> bool {
        self.cut_hz.is_finite()
    }

    /// The strike's power spectrum, for a first pulse of unit area.
    #[inline(always)]
    pub fn power<S: Simd>(&self, hz: f32x8<S>) -> f32x8<S> {
        let [mut real, mut imaginary] = [splat(hz.simd, 0.0); 2];
        for strike in self.pulses.as_chunks::<3>().0 {
            let [mut sin, mut cos] = [splat(hz.simd, 0.0); 2];
            for &(at, strength, _) in strike {
                sin += sin_turns(hz * -at) * strength;
                cos += sin_turns(hz * -at + 0.25) * strength;
            }
            // The three pulses share one τ. (1 + i·x)⁻⁶ is the sixth power of the conjugate, divided by the sixth power
            // of the squared magnitude.
            let x = hz * (TAU * strike[0].2);
            let (square, norm) = (x * x, x * x + 1.0);
            let cube = (norm * norm * norm).recip();
            let (a, b) = ((-square * 3.0 + 1.0) * cube, x * (square - 3.0) * cube);
            let (a, b) = (a * a - b * b, a * b * 2.0);
            real += a * cos - b * sin;
            imaginary += a * sin + b * cos;
        }
        let detuning = (hz / self.mass.hz - splat(hz.simd, self.mass.hz) / hz) * self.mass.q;
        let above = (hz / self.cut_hz) * (hz / self.cut_hz);
        (real * real + imaginary * imaginary)
            / ((detuning * detuning + 1.0) * ((above * above) * (above * above) + 1.0))
    }
}

/// A pulse, timed in samples from its strike. Its t grows by `step` per sample from `start`. The samples from `first`
/// to `end` have yet to be written.
#[derive(Clone, Copy)]
struct Pulse {
    start: f32,
    step: f32,
    height: f32,
    first: usize,
    end: usize,
}

/// The hammers of eight keys. A strike is added into a queue on top of earlier ones, one control period at a time, so
/// that a large chord causes no CPU spike.
pub(super) struct Hammers {
    /// The mass's band-pass and the two sections of the felt's low-pass, followed by their coefficients.
    filters: [Resonators; 3],
    poles: [[AlignedLanes; 2]; 3],
    /// The fraction of each strike that passes through that low-pass.
    cut: AlignedLanes,
    /// How hard each string is hit.
    shares: [Lanes; MAX_STRINGS],
    queue: Vec<AlignedLanes>,
    position: usize,
    /// The count of rendered samples, and each lane's pending strike with the count at which it began.
    clock: usize,
    unwritten: [Option<(usize, [Pulse; 6])>; LANES],
    busy_samples: usize,
    rate: f32,
}

impl Hammers {
    pub fn new(rate: f32) -> Self {
        let mut queue = vec![AlignedLanes::default(); (QUEUE_SECONDS * rate) as usize];
        prefault(&mut queue);
        Self {
            filters: Default::default(),
            poles: Default::default(),
            cut: AlignedLanes::default(),
            shares: Default::default(),
            queue,
            position: 0,
            clock: 0,
            unwritten: [None; LANES],
            busy_samples: 0,
            rate,
        }
    }

    pub fn clear(&mut self) {
        if self.is_busy() {
            self.queue.fill(AlignedLanes::default());
        }
        (self.filters, self.unwritten, self.busy_samples) = Default::default();
    }

    pub fn is_busy(&self) -> bool {
        self.busy_samples > 0
    }

    /// Starts a strike. `area` is the area of the first pulse, in seconds.
    #[inline(always)]
    pub fn strike<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        hammer_strike: &HammerStrike,
        area: f32,
        shares: [f32; MAX_STRINGS],
    ) {
        if !self.is_busy() {
            self.filters = Default::default();
        }
        for string in 0..MAX_STRINGS {
            self.shares[string][lane] = shares[string];
        }
        let [whole, gone] = CUT_FADE_CYCLES;
        let cut = (hammer_strike.cut_hz / self.rate).min(gone);
        self.cut.0[lane] = ((gone - cut) / (gone - whole)).min(1.0);
        let [first, second] = FELT_QS.map(|q| Poles::with_q(cut, q));
        for ([spring, damping], poles) in
            self.poles.iter_mut().zip([hammer_strike.mass.poles(self.rate), first, second])
        {
            (spring.0[lane], damping.0[lane]) = (poles.spring, poles.damping);
        }
        // If the key's previous strike is still pending, write the rest of it now.
        self.write(simd, lane, usize::MAX);
        let pulses = hammer_strike.pulses.map(|(at, strength, tau)| {
            // Pulses start a sample early, so that the note's own sample already carries force.
            let (start, step) = (at * self.rate - 1.0, 1.0 / (tau * self.rate));
            let first = (start + 1.0) as usize;
            let end = if strength == 0.0 {
                0
            } else {
                (first + (PULSE_TAUS / step) as usize).min(self.queue.len())
            };
            Pulse { start, step, height: area * strength / (120.0 * tau), first, end }
        });
        let end = pulses.iter().map(|pulse| pulse.end).max().unwrap_or(0);
        self.busy_samples =
            self.busy_samples.max(end + (hammer_strike.mass.tail_seconds() * self.rate) as usize);
        self.unwritten[lane] = Some((self.clock, pulses));
        self.write(simd, lane, CONTROL_PERIOD);
    }

    /// Call before every [`CONTROL_PERIOD`] samples.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S) {
        for lane in 0..if self.is_busy() { LANES } else { 0 } {
            self.write(simd, lane, CONTROL_PERIOD);
        }
    }

    /// Writes a lane's pending strike into the queue, up to `ahead` samples from now.
    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, lane: usize, ahead: usize) {
        let Some((began, pulses)) = &mut self.unwritten[lane] else { return };
        let (age, length) = (self.clock.wrapping_sub(*began), self.queue.len());
        let counts = load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for pulse in pulses.iter_mut() {
            pulse.first = pulse.first.max(age);
            while pulse.first < pulse.end.min(age.saturating_add(ahead)) {
                let t = (counts + (pulse.first as f32 - pulse.start)) * pulse.step;
                let forces = (exp2(t * -LOG2_E) * (t * t) * (t * t) * t * pulse.height).to_array();
                for (index, force) in
                    (self.position + pulse.first - age..self.position + pulse.end - age).zip(forces)
                {
                    self.queue[if index < length { index } else { index - length }].0[lane] += force;
                }
                pulse.first += LANES;
            }
        }
        if pulses.iter().all(|pulse| pulse.first >= pulse.end) {
            self.unwritten[lane] = None;
        }
    }

    /// Adds the next samples' force to each string's `waves`.
    #[inline(always)]
    pub fn apply<S: Simd, const COUNT: usize>(&mut self, simd: S, waves: &mut [[AlignedLanes; COUNT]]) {
        let samples = waves.len().min(self.busy_samples);
        if samples == 0 {
            return;
        }
        (self.busy_samples, self.clock) = (self.busy_samples - samples, self.clock.wrapping_add(samples));
        let ([mut mass, mut first, mut second], poles) = (self.filters, &self.poles);
        for waves in &mut waves[..samples] {
            // The offsets keep decayed lanes from reaching denormal numbers.
            let felt = std::mem::take(&mut self.queue[self.position]).get(simd) + 1e-18;
            self.position = if self.position + 1 < self.queue.len() { self.position + 1 } else { 0 };
            let [_, sharp] = mass.step(felt, poles[0][0].get(simd), poles[0][1].get(simd));
            let round = first.low_pass(sharp + 1e-18, poles[1][0].get(simd), poles[1][1].get(simd));
            let round = second.low_pass(round, poles[2][0].get(simd), poles[2][1].get(simd));
            let force = sharp + (round - sharp) * self.cut.get(simd);
            for string in 0..COUNT {
                waves[string].add(force * load(simd, &self.shares[string]));
            }
        }
        self.filters = [mass, first, second];
    }
}
