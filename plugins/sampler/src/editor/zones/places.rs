//! Where each zone lies on the map, before the Root parameter moves them all.

use std::collections::BTreeSet;

use crate::data::Zone;
use crate::zone_selection::{mates, zone_for};

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    /// The range that was set, or else the keys that the zone has now.
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    /// Whether any note plays this zone.
    pub plays: bool,
}

pub fn of(zones: &[Zone]) -> Vec<Place> {
    // The choice of zone changes only at these velocities.
    let edges =
        zones.iter().flat_map(|zone| [zone.own.velocities[0], zone.own.velocities[1].saturating_add(1)]);
    let mut owned = vec![0u128; zones.len()];
    for velocity in edges.map(|edge| edge.clamp(1, 127)).collect::<BTreeSet<_>>() {
        for key in 0..128u8 {
            zone_for(zones, key.into(), velocity).into_iter().for_each(|index| owned[index] |= 1 << key);
        }
    }
    let place = |(index, zone): (usize, &Zone)| {
        let owned = mates(zones, index).fold(0, |all, mate| all | owned[mate]);
        let keys = match owned {
            0 => [zone.root.round().clamp(0.0, 127.0) as u8; 2],
            _ => [owned.trailing_zeros() as u8, owned.ilog2() as u8],
        };
        let ordered =
            |[low, high]: [u8; 2], least: u8| [low.min(high), high].map(|end| end.clamp(least, 127));
        Place {
            keys: ordered(zone.keys.unwrap_or(keys), 0),
            velocities: ordered(zone.own.velocities, 1),
            plays: owned != 0,
        }
    };
    zones.iter().enumerate().map(place).collect()
}
