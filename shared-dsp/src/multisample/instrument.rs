//! An [`Instrument`] is the description from a file. A [`Library`] adds its samples, and is ready to play.

use std::sync::Arc;

use super::controllers::Link;
use super::dahdsr::{LONGEST_FALL_SECONDS, Units, seconds};
use super::flex::Terms;
use super::kit::is_kit;
use super::page_cache::PageCache;
use super::pcm::Pcm;
use super::region::{Condition, LoopMode, Region, Trigger};
use super::route::{CONTROLLERS, Source, Stage, Target, extended};
use crate::tuning::ratio;

pub const MAX_REGIONS: usize = 1 << 16;

/// A value for each of MIDI's 128 steps.
pub type Curve = [f32; 128];

/// The sum or the product of some inputs, limited to the range from −1 to 1. It is SFZ's `varN`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    pub terms: Terms,
    pub is_product: bool,
}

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
    /// A bend range for the player's user to apply. A region's own is [`Region::bend_cents`].
    pub bend_semitones: Option<f32>,
    /// Whether the instrument is known to be a drum kit.
    pub is_kit: bool,
    pub variables: Vec<Variable>,
    pub links: Vec<Link>,
    /// The controllers that count as used even if no region reads them, because the file has switched off their usual effect.
    pub claimed_controllers: Vec<u8>,
    /// The range of keys that is set aside for key switches. Bit `n` stands for key `n`.
    pub reserved_keys: u128,
}

pub struct Library {
    pub(super) instrument: Instrument,
    samples: Vec<Option<Arc<Pcm>>>,
    /// The regions that each key can trigger, and those that controllers trigger.
    pub(super) by_key: Vec<Vec<u16>>,
    pub(super) by_controller: Vec<u16>,
    pub(super) switches: u128,
    control_keys: u128,
    used: [bool; CONTROLLERS],
    has_legato: bool,
    has_releases: bool,
    pub(super) has_chokes: bool,
    pub(super) cache: Option<Arc<PageCache>>,
}

impl Library {
    /// Regions whose sample is missing are dropped, and so are those beyond [`MAX_REGIONS`].
    pub fn new(mut instrument: Instrument, samples: Vec<Option<Arc<Pcm>>>) -> Self {
        instrument.regions.retain(|region| samples.get(region.sample).is_some_and(Option::is_some));
        instrument.regions.truncate(MAX_REGIONS);
        instrument.links.sort_by_key(|link| link.from);
        let (mut by_key, mut by_controller) = (vec![Vec::new(); 128], Vec::new());
        let (mut switches, mut modifiers) = (0, instrument.reserved_keys);
        let keys = |[low, high]: [u8; 2]| low..=high.min(127);
        for (region, index) in instrument.regions.iter().zip(0..=u16::MAX) {
            match region.trigger {
                Trigger::Controller(..) => by_controller.push(index),
                _ => keys(region.keys).for_each(|key| by_key[usize::from(key)].push(index)),
            }
            for condition in &region.conditions {
                match *condition {
                    Condition::Switch(range) => keys(range).for_each(|key| switches |= 1 << key),
                    Condition::KeyDown(key) | Condition::KeyUp(key) => modifiers |= 1 << (key & 127),
                    _ => {}
                }
            }
        }
        for link in instrument.links.iter().filter(|link| link.from == extended::KEY) {
            keys(link.range.map(|key| key as u8)).for_each(|key| switches |= 1 << key);
        }
        let silent_keys =
            (0..128).filter(|&key| by_key[key].is_empty()).fold(0u128, |bits, key| bits | 1 << key);
        instrument.is_kit = instrument.is_kit || is_kit(&instrument.regions, &samples);
        let has = |wanted: fn(&Region) -> bool| instrument.regions.iter().any(wanted);
        Self {
            has_legato: has(|region| region.trigger == Trigger::Legato),
            has_releases: has(|region| {
                matches!(region.trigger, Trigger::Release | Trigger::LateRelease | Trigger::KeyUp)
            }),
            has_chokes: has(|region| region.off_by.is_some() || !region.off_by_tags.is_empty()),
            used: used_controllers(&instrument),
            control_keys: switches | modifiers & silent_keys,
            cache: None,
            instrument,
            samples,
            by_key,
            by_controller,
            switches,
        }
    }

    /// Sets the cache that reads the streamed samples. Without one, they fall silent where their resident audio ends.
    pub fn streamed_by(self, cache: Arc<PageCache>) -> Self {
        Self { cache: Some(cache), ..self }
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

    /// Whether the key only selects what other keys play, as a key switch does.
    pub fn is_control_key(&self, key: u8) -> bool {
        self.control_keys >> (key & 127) & 1 == 1
    }

    /// Whether the library has a use for this controller.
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
            let length = self.sample(region).map_or(0.0, |pcm| pcm.seconds())
                * ratio(under_root.clamp(0.0, 48.0).into());
            match region.trigger {
                Trigger::Attack | Trigger::First | Trigger::Legato if region.looping != LoopMode::OneShot => {
                    let flex = region.flex_envelopes.iter().filter(|flex| flex.is_amplitude);
                    let usual = seconds(stated.chain(moved).sum(), units).min(LONGEST_FALL_SECONDS);
                    flex.map(|flex| flex.release_seconds()).fold(usual, f32::max)
                }
                _ => length as f32 * (1.0 + f32::from(region.repeats.unwrap_or(0))),
            }
        };
        self.instrument.regions.iter().map(ring).fold(0.0, f32::max)
    }

    #[inline(always)]
    pub(super) fn sample(&self, region: &Region) -> Option<&Arc<Pcm>> {
        self.samples.get(region.sample)?.as_ref()
    }
}

fn used_controllers(instrument: &Instrument) -> [bool; CONTROLLERS] {
    let mut used = [false; CONTROLLERS];
    let mut note = |source| {
        if let Source::Controller(number) = source
            && let Some(is_used) = used.get_mut(usize::from(number))
        {
            *is_used = true;
        }
    };
    for region in &instrument.regions {
        region.routes.iter().flat_map(|route| route.inputs).for_each(|input| note(input.0));
        let points = region.flex_envelopes.iter().flat_map(|flex| &flex.points);
        points
            .flat_map(|point| point.seconds.iter().chain(&point.level))
            .for_each(|(_, input)| note(input.0));
        for condition in &region.conditions {
            if let Condition::Within(source, _) = *condition {
                note(source);
            }
        }
    }
    instrument.variables.iter().flat_map(|variable| &variable.terms).for_each(|(_, input)| note(input.0));
    let claimed = instrument.claimed_controllers.iter().map(|&number| number.into());
    instrument
        .links
        .iter()
        .map(|link| link.from)
        .chain(claimed)
        .for_each(|number| note(Source::Controller(number)));
    used
}
