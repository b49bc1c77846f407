//! Chooses the zone that a note plays, by key, velocity and round robin.

use crate::data::Zone;
use crate::document::MAX_ZONES;

/// The zone that plays `key`: of those whose ranges hold it and the velocity, the one with the nearest root.
pub fn zone_for(zones: &[Zone], key: f32, velocity: u8) -> Option<usize> {
    zone_among(zones, key, velocity, |_| true)
}

/// The zone for a key that a tuning has moved to `pitch`. A hit keeps its key, and any other sound is chosen by
/// the pitch, or by the key if no range holds the pitch.
pub fn zone_for_tuned(zones: &[Zone], key: f32, pitch: f32, velocity: f32) -> Option<usize> {
    let velocity = (127.0 * velocity).round().clamp(1.0, 127.0) as u8;
    let by_key = zone_for(zones, key, velocity);
    let hit = by_key.filter(|&index| zones[index].is_hit);
    hit.or_else(|| zone_among(zones, pitch, velocity, |zone| !zone.is_hit)).or(by_key)
}

fn zone_among(zones: &[Zone], key: f32, velocity: u8, is_wanted: fn(&Zone) -> bool) -> Option<usize> {
    // A range that was set by hand comes before those that were not.
    let claim = |zone: &Zone| match zone.keys {
        Some([low, high]) => (f32::from(low)..=f32::from(high)).contains(&key.round()).then_some(0.0),
        None => Some(1000.0),
    };
    // Among zones with the same root, the narrowest velocity range wins.
    let costs = zones.iter().enumerate().filter_map(|(index, zone)| {
        let [softest, hardest] = zone.own.velocities;
        let claim = claim(zone).filter(|_| is_wanted(zone) && (softest..=hardest).contains(&velocity))?;
        Some((index, claim + (zone.root - key).abs(), hardest - softest))
    });
    costs.min_by(|a, b| a.1.total_cmp(&b.1).then(a.2.cmp(&b.2))).map(|(index, ..)| index)
}

/// The zones in this zone's round robin, including itself.
pub fn mates(zones: &[Zone], index: usize) -> impl Iterator<Item = usize> + Clone {
    let place =
        |zone: &Zone| zone.own.round_robin.then_some((zone.keys, zone.own.velocities, zone.root.round()));
    let own = place(&zones[index]);
    (0..zones.len()).filter(move |&other| other == index || own.is_some() && place(&zones[other]) == own)
}

/// The next position in each round robin, indexed by its first zone.
pub struct Turns([u8; MAX_ZONES]);

impl Default for Turns {
    fn default() -> Self {
        Self([0; MAX_ZONES])
    }
}

impl Turns {
    /// The zone that plays next in the round robin of zone `index`.
    pub fn next(&self, zones: &[Zone], index: usize) -> usize {
        let turn = mates(zones, index).next().map_or(0, |first| usize::from(self.0[first]));
        mates(zones, index).cycle().nth(turn).unwrap_or(index)
    }

    pub fn take(&mut self, zones: &[Zone], index: usize) {
        let mut mates = mates(zones, index).enumerate().filter(|_| zones[index].own.round_robin);
        if let Some((_, first)) = mates.clone().next() {
            self.0[first] = mates.find(|mate| mate.1 == index).map_or(0, |(turn, _)| turn as u8 + 1);
        }
    }
}
