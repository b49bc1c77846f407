//! An instrument as its file describes it, and the same with its samples, ready to play.

use std::sync::Arc;

use super::dahdsr::{LONGEST_FALL_SECONDS, Units, seconds};
use super::pcm::Pcm;
use super::region::{Condition, LoopMode, Region, Trigger};
use super::route::{CONTROLLERS, Source, Stage, Target};
use crate::tuning::ratio;

pub const MAX_REGIONS: usize = 1 << 16;

/// A value for each of MIDI's 128 steps.
pub type Curve = [f32; 128];

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Instrument {
    pub regions: Vec<Region>,
    pub curves: Vec<Curve>,
    pub units: Units,
    /// Where controllers stand until they are moved.
    pub controllers: Vec<(u16, f32)>,
    /// The key switch that counts as pressed at first.
    pub first_switch: Option<u8>,
    /// What sustains, if that is not controller 64.
    pub sustain_controller: Option<u8>,
    pub bend_semitones: Option<f32>,
    /// Whether it is known to be a set of drums.
    pub is_kit: bool,
}

pub struct Library {
    pub(super) instrument: Instrument,
    samples: Vec<Option<Arc<Pcm>>>,
    /// The regions that each key may begin, and those that controllers do.
    pub(super) by_key: Vec<Vec<u16>>,
    pub(super) by_controller: Vec<u16>,
    pub(super) switches: u128,
    used: [bool; CONTROLLERS],
    has_legato: bool,
    has_releases: bool,
}

impl Library {
    /// A region whose sample is lacking stays silent, as do those beyond [`MAX_REGIONS`].
    pub fn new(mut instrument: Instrument, samples: Vec<Option<Arc<Pcm>>>) -> Self {
        instrument.regions.retain(|region| samples.get(region.sample).is_some_and(Option::is_some));
        instrument.regions.truncate(MAX_REGIONS);
        let (mut by_key, mut by_controller) = (vec![Vec::new(); 128], Vec::new());
        let (mut switches, mut used) = (0, [false; CONTROLLERS]);
        let mut note = |source| {
            if let Source::Controller(number) = source {
                used[usize::from(number) % CONTROLLERS] = true;
            }
        };
        let keys = |[low, high]: [u8; 2]| low..=high.min(127);
        for (region, index) in instrument.regions.iter().zip(0..=u16::MAX) {
            match region.trigger {
                Trigger::Controller(..) => by_controller.push(index),
                _ => keys(region.keys).for_each(|key| by_key[usize::from(key)].push(index)),
            }
            region.routes.iter().flat_map(|route| route.inputs).for_each(|input| note(input.0));
            for condition in &region.conditions {
                match *condition {
                    Condition::Switch(range) => keys(range).for_each(|key| switches |= 1 << key),
                    Condition::Within(source, _) => note(source),
                    _ => {}
                }
            }
        }
        let count = |wanted: fn(&Region) -> bool| instrument.regions.iter().filter(|r| wanted(r)).count();
        let hits = count(|region| region.looping == LoopMode::OneShot && region.trigger == Trigger::Attack);
        let has_legato = count(|region| region.trigger == Trigger::Legato) > 0;
        let has_releases = count(|region| {
            matches!(region.trigger, Trigger::Release | Trigger::LateRelease | Trigger::KeyUp)
        }) > 0;
        instrument.is_kit |= 2 * hits > instrument.regions.len();
        Self { instrument, samples, by_key, by_controller, switches, used, has_legato, has_releases }
    }

    pub fn instrument(&self) -> &Instrument {
        &self.instrument
    }

    /// Whether the key has any region.
    pub fn plays(&self, key: u8) -> bool {
        self.by_key.get(usize::from(key)).is_some_and(|regions| !regions.is_empty())
    }

    /// Bit `n` is set if key `n` is a key switch.
    pub fn switches(&self) -> u128 {
        self.switches
    }

    /// Whether it gives this controller a meaning of its own.
    pub fn uses(&self, controller: u8) -> bool {
        self.used[usize::from(controller)]
    }

    /// Whether a note that is joined to the last has samples of its own.
    pub fn has_legato(&self) -> bool {
        self.has_legato
    }

    /// Whether a note that has died away may still sound when it is let go.
    pub fn has_releases(&self) -> bool {
        self.has_releases
    }

    /// The longest that it rings on once keys and pedals have let go.
    pub fn tail_seconds(&self) -> f32 {
        let units = self.instrument.units;
        let ring = |region: &Region| {
            let target = Target::Envelope(0, Stage::Release);
            let stated = region.values.iter().filter(|value| value.0 == target).map(|value| value.1);
            let moved =
                region.routes.iter().filter(|route| route.target == target).map(|route| route.amount.abs());
            let under_root = region.root.unwrap_or(60.0) - f32::from(region.keys[0]);
            let length =
                self.sample(region).map_or(0.0, Pcm::seconds) * ratio(under_root.clamp(0.0, 48.0).into());
            match region.trigger {
                Trigger::Attack | Trigger::First | Trigger::Legato if region.looping != LoopMode::OneShot => {
                    seconds(stated.chain(moved).sum(), units).min(LONGEST_FALL_SECONDS)
                }
                _ => length as f32 * (1.0 + f32::from(region.repeats.unwrap_or(0))),
            }
        };
        self.instrument.regions.iter().map(ring).fold(0.0, f32::max)
    }

    pub(super) fn sample(&self, region: &Region) -> Option<&Pcm> {
        self.samples.get(region.sample)?.as_deref()
    }
}
