//! A string bank: eight neighbouring keys with their strings, hammers and dampers, one key per lane. The keys of a bank
//! wake and sleep together.

use std::ops::Range;

use super::admittance::Admittance;
use super::attack_transient::AttackTransient;
use super::buffers::{AlignedLanes, SoundboardInput};
use super::coefficients::BRIDGE;
use super::dampers::Dampers;
use super::description::StringLayout;
use super::hammer::{HammerStrike, Hammers, StrikeParams};
use super::image::Image;
use super::instrument::{Instrument, KeyProperties, ORIGINAL};
use super::key_edit::KeyEdit;
use super::keyboard::{KEYS, LOWEST_KEY};
use super::property::Property;
use super::string_design::{DesignParams, MAX_STRINGS, StringDesign};
use super::strings::Strings;
use super::tension::Tension;
use super::voicing::{Stretch, StringSettings};
use crate::math::{db_to_gain, key_to_hz, one_pole};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

pub(super) const BANKS: usize = KEYS / LANES;

/// The initial level of a note in the middle of the keyboard at the hardest strike.
pub(super) const FORTISSIMO_RMS: f32 = 0.19;

/// The number of dispersion sections in each bank. They are enough for 60 partials in the bass, and for 10 kHz from the
/// tenor up.
const SECTIONS: [usize; BANKS] = [20, 16, 12, 8, 8, 6, 4, 3, 2, 1, 1];
/// With warmth, the highest partials are weak and need not be exact. The number of exact partials grows only with the
/// cube root of the number of sections, so these counts cover about five sixths as many.
const WARM_SECTIONS: [usize; BANKS] = [12, 9, 6, 6, 4, 4, 3, 3, 2, 1, 1];

/// A string under this power (−110 dB) is at rest.
const AT_REST: f32 = 1e-11;

/// A string above this power, which is twice that of any single strike, gets extra damping ("drag"). Repeated strikes
/// in phase with it therefore cannot build up without limit.
const OVERDRIVEN: f32 = 8.0 * FORTISSIMO_RMS * FORTISSIMO_RMS;

/// The drag at twice [`OVERDRIVEN`], in halvings of amplitude per second. It is proportional to the excess power.
const DRAG_OCTAVES_S: f32 = 4.0;
/// A key's power is averaged over this long: about a period of the lowest string.
const POWER_SECONDS: f32 = 0.03;
/// The fraction of the aftersound that goes to the side signal. Neighbouring keys send it to opposite sides.
const SPREAD_FRACTION: f32 = 0.5;
/// The detuning between the two polarisations of a single string, which does not depend on the unison setting.
const PLANES_CENTS: f32 = 0.6;
/// The fraction of the strike that a unison's last string loses when the soft pedal shifts the hammer.
const SOFT_PEDAL_MISS_FRACTION: f32 = 0.7;

/// The number of banks, from the bass, that model the bridge's admittance and tension modulation. Higher notes have too
/// few partials for either to be heard.
const BANKS_WITH_ADMITTANCE: usize = 8;
const BANKS_WITH_TENSION: usize = 6;
/// Keys above this pitch hardly rock the bridge, or their aftersound would be too loud.
const ROCKING_HZ: f32 = 330.0;

/// Scratch buffers for one block of waves, which the banks use in turn.
pub(super) struct Scratch {
    waves: [AlignedLanes; CONTROL_PERIOD * MAX_STRINGS],
    sums: [AlignedLanes; CONTROL_PERIOD],
}

impl Scratch {
    pub fn new() -> Self {
        Self { waves: [AlignedLanes::default(); _], sums: Default::default() }
    }
}

pub(super) struct StringBank {
    strings: Strings,
    hammers: Hammers,
    pub transient: AttackTransient,
    pub tension: Option<Tension>,
    pub dampers: Dampers,
    /// The imbalance between the first two strings, both in the strike and in the output. It sets the aftersound's
    /// level.
    skew: Lanes,
    /// The instrument's gain on each key's sound.
    pub level: Lanes,
    pub image: Image,
    /// The signed gain of each key's aftersound in the side signal.
    spread: Lanes,
    rocking: Lanes,
    own: [KeyProperties; LANES],
    layout: StringLayout,
    stretch: Stretch,
    /// How many samples the bank can render before it needs the shared bridge's response.
    pub max_block: usize,
    energy: Lanes,
    /// The mean square of each key, smoothed.
    pub power: Lanes,
    smoothing: f32,
    /// Semitones of bend and per-note tuning.
    pub detune: Lanes,
    pub edits: [KeyEdit; LANES],
    /// Semitones from each key's usual pitch to the one that the tuning gives its strings.
    tuned: Lanes,
    /// Whether the tuning is a custom scale, which replaces the temperament.
    has_scale: bool,
    /// Bit `n` is set if the tuning has changed lane `n` since its coefficients were last computed.
    retuned: u8,
    /// Bit `n` is set if lane `n` should jump to its new pitch on its next strike instead of gliding.
    skips_glide: u8,
    /// Bit `n` is set if lane `n` needs new coefficients.
    pub stale: u8,
    pub awake: bool,
    first_key: u8,
    rate: f32,
}

impl StringBank {
    /// It has no sound until it is given an instrument.
    pub fn new(index: usize, rate: f32) -> Self {
        let first_key = LOWEST_KEY + (index * LANES) as u8;
        let longest_delay = 2.0 * rate / key_to_hz(f32::from(first_key));
        let admittance = (index < BANKS_WITH_ADMITTANCE).then(|| Admittance::new(index, rate));
        Self {
            strings: Strings::new(SECTIONS[index], longest_delay as usize, admittance),
            hammers: Hammers::new(rate),
            transient: AttackTransient::new(rate),
            tension: (index < BANKS_WITH_TENSION).then(|| Tension::new(first_key, rate)),
            dampers: Dampers::new(first_key, rate),
            skew: [0.0; LANES],
            level: [0.0; LANES],
            image: Image::default(),
            spread: [0.0; LANES],
            rocking: [0.0; LANES],
            own: std::array::from_fn(|lane| *ORIGINAL.key(first_key + lane as u8)),
            layout: ORIGINAL.strings(),
            stretch: Stretch([0.0; KEYS]),
            max_block: 1,
            energy: [0.0; LANES],
            power: [0.0; LANES],
            smoothing: one_pole(POWER_SECONDS, rate / CONTROL_PERIOD as f32),
            detune: [0.0; LANES],
            edits: Default::default(),
            tuned: [0.0; LANES],
            has_scale: false,
            retuned: 0,
            skips_glide: 0,
            stale: u8::MAX,
            awake: false,
            first_key,
            rate,
        }
    }

    /// The bank must be asleep.
    pub fn set_instrument(&mut self, instrument: &Instrument) {
        let keys: [u8; LANES] = std::array::from_fn(|lane| self.first_key + lane as u8);
        (self.own, self.layout, self.stale) =
            (keys.map(|key| *instrument.key(key)), instrument.strings(), u8::MAX);
        self.stretch.0 =
            std::array::from_fn(|index| instrument.at(Property::StretchCents, LOWEST_KEY + index as u8));
        self.skew = keys.map(|key| instrument.skew(key));
        self.level = self.own.map(|own| db_to_gain(own[Property::LevelDb]));
        for lane in 0..LANES {
            self.spread[lane] =
                self.skew[lane] * if lane % 2 == 0 { SPREAD_FRACTION } else { -SPREAD_FRACTION };
            self.rocking[lane] = 1.0 / (1.0 + (key_to_hz(keys[lane].into()) / ROCKING_HZ).powi(4));
            self.strings.has_third.0[lane] = f32::from(self.loops(lane) == MAX_STRINGS);
        }
        self.strings.count = self.loops(LANES - 1);
        let gains = |property| std::array::from_fn(|lane| self.level[lane] * self.own[lane][property].exp());
        self.transient.set_gains(gains(Property::LnTransient));
        self.tension.iter_mut().for_each(|tension| tension.gain.0 = gains(Property::LnGrowl));
        self.dampers.fit(self.first_key, self.layout.undamped_from);
        self.image.rest(&self.own);
    }

    /// A key has a loop for each string. A single string has one for each of its two polarisations.
    fn loops(&self, lane: usize) -> usize {
        self.layout.strings(self.first_key + lane as u8).max(2)
    }

    pub fn hz(&self, lane: usize, stringing: &StringSettings) -> f64 {
        let (key, tuned) = (self.first_key + lane as u8, self.tuned[lane]);
        let usual = if self.has_scale {
            stringing.stretched_hz(&self.stretch, key, f32::from(key) + tuned)
        } else {
            stringing.hz(&self.stretch, key)
        };
        let semitones = tuned + self.detune[lane] + self.edits[lane].cents / 100.0;
        usual * (f64::from(semitones.clamp(-12.0, 12.0)) / 12.0).exp2()
    }

    pub fn follow_scale(&mut self, has_scale: bool) {
        if std::mem::replace(&mut self.has_scale, has_scale) != has_scale {
            (self.stale, self.retuned) = (u8::MAX, u8::MAX);
        }
    }

    pub fn tune(&mut self, lane: usize, semitones: f32) {
        let moved = u8::from(std::mem::replace(&mut self.tuned[lane], semitones) != semitones) << lane;
        (self.stale, self.retuned) = (self.stale | moved, self.retuned | moved);
    }

    /// If the tuning has just changed the lane, makes it jump to the new pitch on its next strike.
    pub fn skip_glide(&mut self, lane: usize) {
        self.skips_glide |= self.retuned & 1 << lane;
    }

    /// Call this before a strike, once the bank is awake.
    pub fn prepare_strike(&mut self, lane: usize, params: &DesignParams, glide_samples: u32) {
        if std::mem::take(&mut self.skips_glide) >> lane & 1 == 1 {
            self.redesign(params, glide_samples);
            self.strings.coefficients.jump_lane(lane);
        }
    }

    fn sections_for(&self, params: &DesignParams) -> usize {
        (if params.is_warm { WARM_SECTIONS } else { SECTIONS })
            [usize::from(self.first_key - LOWEST_KEY) / LANES]
    }

    /// Recomputes the coefficients of the stale lanes. Sounding strings glide to the new values.
    pub fn redesign(&mut self, params: &DesignParams, glide_samples: u32) {
        // The number of sections cannot change while the strings are sounding.
        if !self.awake && self.strings.coefficients.sections != self.sections_for(params) {
            (self.strings.coefficients.sections, self.stale) = (self.sections_for(params), u8::MAX);
        }
        if self.stale == 0 {
            return;
        }
        let sections = self.strings.coefficients.sections;
        let stale = std::mem::take(&mut self.stale);
        self.retuned = 0;
        for lane in (0..LANES).filter(|lane| stale >> lane & 1 == 1) {
            let (key, hz) = (self.first_key + lane as u8, self.hz(lane, &params.stringing));
            let decay = params.stringing.decay * self.edits[lane].decay_doublings.exp2();
            let is_single = self.layout.strings(key) == 1;
            let unison_cents = if is_single { PLANES_CENTS } else { params.stringing.unison_cents };
            let params = &DesignParams {
                stringing: StringSettings { decay, unison_cents, ..params.stringing },
                ..*params
            };
            let count = self.loops(lane);
            let mut design =
                StringDesign::new(key, &self.own[lane], hz, params, count, sections, self.rate.into());
            if let Some(admittance) = &self.strings.admittance {
                design.returns =
                    admittance.gains(design.pitch.into(), design.unison * count as f32, params.bridge);
            }
            self.strings.set_target(lane, design);
        }
        let coefficients = &mut self.strings.coefficients;
        if self.awake {
            coefficients.glide(glide_samples)
        } else {
            coefficients.jump()
        }
        self.max_block = self.strings.max_block();
    }

    pub fn wake(&mut self, params: &DesignParams, held: u8, pedal: f32) {
        if !self.awake {
            self.redesign(params, 0);
            self.strings.coefficients.jump();
            self.max_block = self.strings.max_block();
            self.dampers.settle(held, pedal);
            self.image.settle();
            self.awake = true;
        }
    }

    pub fn sleep(&mut self) {
        if std::mem::take(&mut self.awake) {
            self.strings.clear();
            self.hammers.clear();
            self.transient.clear();
            self.tension.iter_mut().for_each(Tension::clear);
            (self.energy, self.power) = Default::default();
            self.image.rest(&self.own);
        }
    }

    /// The fraction of a wave that the shared bridge would absorb from each key, if all strings moved in phase.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        let coupling = self.strings.coefficients.now[BRIDGE].get(simd);
        coupling * coupling * self.strings.count as f32
    }

    /// Whether a strike is in progress, so that `power` may not yet reflect its note.
    pub fn is_struck(&self) -> bool {
        self.hammers.is_busy()
    }

    pub fn is_ringing(&self) -> bool {
        self.awake && (self.hammers.is_busy() || self.power.iter().any(|&power| power > AT_REST))
    }

    /// Strikes a key, scaled so that a strike with a unit spectrum would give a pulse of `area` on the bridge. The soft
    /// pedal shifts the hammer off the last string of a unison.
    #[inline(always)]
    pub fn strike<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        hammer_strike: &HammerStrike,
        area: f32,
        strike_params: &StrikeParams,
    ) {
        let (skew, count) = (self.skew[lane], self.loops(lane));
        let mut shares = [
            1.0 + skew + strike_params.variation.tilt,
            1.0 - skew - strike_params.variation.tilt,
            self.strings.has_third.0[lane],
        ];
        if self.layout.strings(self.first_key + lane as u8) > 1 {
            shares[count - 1] *= 1.0 - SOFT_PEDAL_MISS_FRACTION * strike_params.soft;
        }
        let heard = shares[..count].iter().sum::<f32>() + skew * (shares[0] - shares[1]);
        self.hammers.strike(simd, lane, hammer_strike, area / heard, shares);
    }

    /// Runs one control tick. Returns each key's power, and that power times the fraction of amplitude that its damper
    /// removes in this tick.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, held: u8, pedal: f32) -> [f32x8<S>; 2] {
        let fresh = load(simd, &std::mem::take(&mut self.energy)) * (1.0 / CONTROL_PERIOD as f32);
        let power = load(simd, &self.power);
        let power = power + (fresh - power) * self.smoothing;
        self.power = power.to_array();
        let kept =
            self.dampers.tick(held, pedal, (power * (1.0 / OVERDRIVEN) - 1.0).max(0.0) * DRAG_OCTAVES_S);
        self.hammers.tick(simd);
        self.image.tick(simd);
        let loudest = if self.is_struck() { 1.0 } else { self.power.into_iter().fold(0.0, f32::max) };
        if let Some(tension) = &mut self.tension
            && let Some(share) = tension.tick(loudest, kept)
        {
            self.strings.set_tension_shortening(share);
        }
        if self.strings.coefficients.is_gliding() {
            self.max_block = self.strings.max_block();
        }
        [power, power - power * kept]
    }

    /// Adds this range of the block to `drive`. The range must be no longer than [`max_block`](Self::max_block), and
    /// [`apply_bridge`](Self::apply_bridge) must be called next.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        samples: Range<usize>,
        drive: &mut SoundboardInput,
        scratch: &mut Scratch,
    ) {
        let mut start = samples.start;
        while start < samples.end {
            let mut end = samples.end;
            if self.strings.coefficients.advance_glide(simd) {
                self.strings.place_taps(simd);
                end = start + 1;
            }
            match self.strings.count {
                2 => self.play_fixed::<S, 2>(simd, start..end, drive, scratch),
                _ => self.play_fixed::<S, 3>(simd, start..end, drive, scratch),
            }
            start = end;
        }
    }

    #[inline(always)]
    fn play_fixed<S: Simd, const COUNT: usize>(
        &mut self,
        simd: S,
        samples: Range<usize>,
        drive: &mut SoundboardInput,
        scratch: &mut Scratch,
    ) {
        let waves = &mut scratch.waves.as_chunks_mut::<COUNT>().0[..samples.len()];
        let sums = &mut scratch.sums[..samples.len()];
        self.strings.read_waves(simd, waves);
        self.dampers.apply(simd, waves);
        self.hammers.apply(simd, waves);

        let (skew, level) = (load(simd, &self.skew), load(simd, &self.level));
        let (pan, diffuse) =
            (load(simd, &self.image.pan), [self.image.diffuse[0].get(simd), self.image.diffuse[1].get(simd)]);
        let (mut placed, step) = (self.image.placed.get(simd), self.image.step.get(simd));
        let (spread, rocking) = (load(simd, &self.spread), load(simd, &self.rocking));
        let (coupling, mut energy) =
            (self.strings.coefficients.now[BRIDGE].get(simd), load(simd, &self.energy));
        for ((waves, kept), forces) in
            waves.iter().zip(sums.iter_mut()).zip(&mut drive.forces[samples.clone()])
        {
            let mut sum = waves[0].get(simd);
            for string in 1..COUNT {
                sum += waves[string].get(simd);
            }
            let difference = waves[0].get(simd) - waves[1].get(simd);
            let heard = sum + difference * skew;
            energy += heard * heard;
            kept.set(sum);
            let (heard, difference) = (heard * level, difference * level);
            placed += step;
            forces.mid.add(heard);
            forces.side.add(heard * (pan + placed) + difference * spread);
            forces.diffuse[0].add(heard * diffuse[0]);
            forces.diffuse[1].add(heard * diffuse[1]);
            forces.shared.add(sum * coupling);
            forces.rocking.add(difference * rocking);
        }
        self.energy = energy.to_array();
        self.image.placed.set(placed);
        self.transient.process(simd, sums, &mut drive.transient[samples.clone()]);
        if let Some(tension) = &mut self.tension {
            tension.add_longitudinal_force(simd, sums, &mut drive.tension[samples.clone()]);
        }
        self.strings.write_waves(simd, waves, sums, samples.start);
    }

    /// Applies the shared bridge's motion to the samples just rendered, which begin at `start` in the block.
    #[inline(always)]
    pub fn apply_bridge<S: Simd>(&mut self, simd: S, bridge: &[f32], start: usize) {
        match self.strings.count {
            2 => self.strings.add_bridge_motion::<S, 2>(simd, bridge, start),
            _ => self.strings.add_bridge_motion::<S, 3>(simd, bridge, start),
        }
    }
}
