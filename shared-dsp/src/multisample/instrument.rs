//! An [`Instrument`] is the description from a file. A [`Library`] adds its samples, and is ready to play.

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
    /// The initial values of controllers.
    pub controllers: Vec<(u16, f32)>,
    /// The key switch that is selected initially.
    pub first_switch: Option<u8>,
    /// The sustain pedal's controller number, if it is not 64.
    pub sustain_controller: Option<u8>,
    pub bend_semitones: Option<f32>,
    /// Whether the instrument is known to be a drum kit.
    pub is_kit: bool,
}

pub struct Library {
    pub(super) instrument: Instrument,
    samples: Vec<Option<Arc<Pcm>>>,
    /// The regions that each key can trigger, and those that controllers trigger.
    pub(super) by_key: Vec<Vec<u16>>,
    pub(super) by_controller: Vec<u16>,
    pub(super) switches: u128,
    used: [bool; CONTROLLERS],
    has_legato: bool,
    has_releases: bool,
}

impl Library {
    /// Regions whose sample is missing are dropped, and so are those beyond [`MAX_REGIONS`].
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

    /// Whether the library uses this controller in a route or a condition.
    pub fn uses(&self, controller: u8) -> bool {
        self.used[usize::from(controller)]
    }

    /// Whether the library has regions for legato notes.
    pub fn has_legato(&self) -> bool {
        self.has_legato
    }

    /// Whether the library has release samples, so that a note that has decayed may still sound at its note-off.
    pub fn has_releases(&self) -> bool {
        self.has_releases
    }

    /// The longest time for which the library can sound after all keys and pedals are released.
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
