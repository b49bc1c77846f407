//! Decides whether an instrument is a drum kit, whose keys choose sounds and not pitches.
//!
//! A kit has a sample of its own on most of its keys. So has an instrument that was recorded on every semitone, but there each sample
//! has the pitch of its key.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::pcm::Pcm;
use super::region::{LoopMode, Region, Trigger};
use super::route::Target;
use crate::audio::DEFAULT_ROOT;
use crate::inspect::has_pitch_of;

/// The most samples whose pitch is examined, and how much of each.
const EXAMINED_SAMPLES: usize = 12;
const EXAMINED_SECONDS: f32 = 0.4;
/// The examination ends once one verdict has this many more votes than the other.
const DECIDING_LEAD: i32 = 3;
/// A drum is often laid on a few neighbouring keys, with no key tracking.
const WIDEST_PAD: u8 = 3;

pub(super) fn is_kit(regions: &[Region], samples: &[Option<Arc<Pcm>>]) -> bool {
    let played = || regions.iter().filter(|region| region.trigger == Trigger::Attack);
    if 2 * played().filter(|region| region.looping == LoopMode::OneShot).count() > regions.len() {
        return true;
    }
    let (mut pads, mut ranged_keys) = (BTreeMap::new(), 0u128);
    for region in played().filter(|region| region.keys[0] <= region.keys[1]) {
        let [low, high] = region.keys.map(|key| key.min(127));
        if low == high || high - low < WIDEST_PAD && cents_per_key(region) == 0.0 {
            pads.insert(low, region);
        } else {
            ranged_keys |= (u128::MAX >> (127 - high + low)) << low;
        }
    }
    // A kit may spread its toms, or one pitched drum, over a range of keys. Each range counts once.
    let ranges = (ranged_keys & !(ranged_keys << 1)).count_ones().max(ranged_keys.count_ones() / 4) as usize;
    if pads.len() < 2 || pads.len() <= ranges {
        return false;
    }
    // Neighbours are often alike, so the pads are taken in an order that spreads over all of them at once.
    let pads = Vec::from_iter(pads);
    let spread = (0..pads.len().next_power_of_two())
        .map(|n| n.reverse_bits().rotate_left(pads.len().next_power_of_two().ilog2()));
    let mut lead = 0;
    for &(key, region) in spread.filter_map(|index| pads.get(index)).take(EXAMINED_SAMPLES) {
        if let Some(Some(pcm)) = samples.get(region.sample).filter(|_| i32::abs(lead) < DECIDING_LEAD) {
            lead += if sounds_its_key(region, key, pcm) { -1 } else { 1 };
        }
    }
    lead > 0
}

fn cents_per_key(region: &Region) -> f32 {
    100.0 + region.constant(Target::KeyTrack)
}

fn sounds_its_key(region: &Region, key: u8, pcm: &Pcm) -> bool {
    let (info, key) = (pcm.info, f32::from(key));
    let root = region.root.or(info.root).unwrap_or(DEFAULT_ROOT);
    let transposition = (cents_per_key(region) * (key - root) + region.constant(Target::Pitch)) / 100.0;
    let (start, wanted) =
        ((region.start as usize).min(info.frames), (EXAMINED_SECONDS * info.rate as f32) as usize);
    let mut sound = pcm.fetch(start..info.frames.min(start + wanted)).swap_remove(0);
    // A short loop, such as a single cycle, has a pitch only as it repeats.
    if let Some(span) = info.sustain_loop.filter(|span| start == 0 && span.end <= sound.len()) {
        sound.truncate(span.end);
        (span.end..wanted).for_each(|at| sound.push(sound[at - (span.end - span.start)]));
    }
    has_pitch_of(&sound, info.rate as f32, key - transposition)
}
