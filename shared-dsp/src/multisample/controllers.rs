//! The values of an instrument's controllers, and the links through which one moves others.

use super::route::{CONTROLLERS, SETTINGS, extended};
use crate::event::INTERNAL_CHANNEL;

const ALL: usize = CONTROLLERS + SETTINGS;
/// The controllers of which each MIDI channel can have its own: the standard ones, the pitch wheel and channel pressure.
const OF_A_CHANNEL: usize = extended::KEY_PRESSURE as usize;
const CHANNELS: usize = INTERNAL_CHANNEL as usize + 1;
/// The limits on following links from one change, since links can form a loop.
const MAX_LINK_DEPTH: usize = 4;
const MAX_LINKS_FOLLOWED: usize = 4096;

/// Sets one controller whenever another is set to a value in a range.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// With [`extended::KEY`], the value is the number of a key that has been pressed.
    pub from: u16,
    pub range: [f32; 2],
    pub to: u16,
    /// Pairs of a value and what it sets, in rising order. The result is interpolated linearly, and is constant beyond the ends.
    pub points: Vec<[f32; 2]>,
}

impl Link {
    pub fn new(from: u16, range: [f32; 2], to: u16, points: Vec<[f32; 2]>) -> Self {
        Self { from, range, to, points }
    }

    /// What a value sets, or `None` if it is outside the range.
    pub fn value_at(&self, value: f32) -> Option<f32> {
        let above = self.points.partition_point(|point| point[0] <= value);
        let result = match (self.points.get(above.wrapping_sub(1)), self.points.get(above)) {
            (Some(&[x0, y0]), Some(&[x1, y1])) => y0 + (y1 - y0) * (value - x0) / (x1 - x0),
            (below, above) => below.or(above)?[1],
        };
        ((self.range[0]..=self.range[1]).contains(&value) && result.is_finite()).then_some(result)
    }
}

pub(super) struct Controllers {
    shared: Vec<f32>,
    by_channel: Vec<[f32; OF_A_CHANNEL]>,
    /// Whether each channel has its own values. Otherwise, all have the value that was last sent on any.
    pub is_multitimbral: bool,
    pub key_pressures: [f32; 128],
    /// Increases whenever a value changes.
    pub revision: u32,
}

impl Controllers {
    pub fn new() -> Self {
        let (shared, by_channel) = (vec![0.0; ALL], vec![[0.0; OF_A_CHANNEL]; CHANNELS]);
        let mut controllers =
            Self { shared, by_channel, is_multitimbral: false, key_pressures: [0.0; 128], revision: 0 };
        controllers.clear();
        controllers
    }

    pub fn clear(&mut self) {
        self.shared.fill(0.0);
        self.by_channel.fill([0.0; OF_A_CHANNEL]);
        self.key_pressures.fill(0.0);
        self.set(None, extended::BEND, 0.5);
    }

    /// With no channel, this is the value that was last sent on any.
    #[inline]
    pub fn get(&self, channel: Option<u8>, number: u16) -> f32 {
        let own = channel
            .filter(|_| self.is_multitimbral)
            .and_then(|channel| self.by_channel.get(usize::from(channel)));
        *own.and_then(|own| own.get(usize::from(number))).unwrap_or(&self.shared[usize::from(number) % ALL])
    }

    /// With no channel, all are set.
    pub fn set(&mut self, channel: Option<u8>, number: u16, value: f32) {
        let (channel, number) =
            (channel.filter(|_| self.is_multitimbral).map(usize::from), usize::from(number) % ALL);
        let channels =
            self.by_channel.iter_mut().enumerate().filter(|(own, _)| channel.is_none_or(|it| it == *own));
        let places =
            channels.filter_map(|(_, values)| values.get_mut(number)).chain([&mut self.shared[number]]);
        if places.fold(false, |has_changed, place| has_changed | (std::mem::replace(place, value) != value)) {
            self.revision = self.revision.wrapping_add(1);
        }
    }

    /// Sets what is linked to this controller. `links` must be in the order of their `from`.
    pub fn follow(&mut self, links: &[Link], number: u16, value: f32) {
        self.follow_within(links, (number, value), MAX_LINK_DEPTH, &mut { MAX_LINKS_FOLLOWED });
    }

    fn follow_within(
        &mut self,
        links: &[Link],
        (number, value): (u16, f32),
        depth: usize,
        budget: &mut usize,
    ) {
        let own = links[links.partition_point(|link| link.from < number)..]
            .iter()
            .take_while(|link| link.from == number);
        for link in own {
            if depth == 0 || *budget == 0 {
                return;
            }
            *budget -= 1;
            if let Some(value) = link.value_at(value) {
                self.set(None, link.to, value);
                self.follow_within(links, (link.to, value), depth - 1, budget);
            }
        }
    }
}
