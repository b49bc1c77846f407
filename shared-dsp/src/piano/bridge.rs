//! The bridge that all keys share, which couples them for sympathetic resonance.

use super::admittance::MAX_LOSS;
use super::buffers::{Forces, SoundboardInput};
use super::string_bank::{BANKS, Scratch, StringBank};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// Above this load the bridge would return more energy than it absorbed, so its coupling is reduced. Only short decays
/// at full resonance come close to it.
const MAX_LOAD: f32 = 2.0 - MAX_LOSS;

/// Renders all string banks into `drive`. Each bank processes the block in pieces of at most its `max_block` samples,
/// because a short string receives the shared bridge's response within the block.
#[inline(always)]
pub(super) fn play<S: Simd>(
    simd: S,
    banks: &mut [StringBank],
    bridge_coupling: f32,
    samples: usize,
    drive: &mut SoundboardInput,
    scratch: &mut Scratch,
) {
    drive.forces[..samples].fill(Forces::default());
    // Banks with the longest pieces come first, so that the sums round the same way wherever a host's block ends.
    let mut order: [usize; BANKS] = std::array::from_fn(|index| index);
    order
        .sort_unstable_by_key(|&index| (!banks[index].awake, CONTROL_PERIOD - banks[index].max_block, index));
    let order = &order[..banks.iter().filter(|bank| bank.awake).count()];
    let (piece, mut bridge) =
        (order.last().map_or(CONTROL_PERIOD, |&index| banks[index].max_block), [0.0; CONTROL_PERIOD]);
    for start in (0..samples).step_by(piece) {
        let end = samples.min(start + piece);
        for &index in order {
            let bank = &mut banks[index];
            if start & (bank.max_block - 1) == 0 {
                bank.play(simd, start..samples.min(start + bank.max_block), drive, scratch);
            }
        }
        for at in start..end {
            bridge[at] = bridge_coupling * sum(drive.forces[at].shared.get(simd))
                + drive.felt_noise[at]
                + drive.rattle[at];
        }
        for &index in order {
            let bank = &mut banks[index];
            if end == samples || end & (bank.max_block - 1) == 0 {
                let start = start & !(bank.max_block - 1);
                bank.apply_bridge(simd, &bridge[start..end], start);
            }
        }
    }
}

/// The factor, at most 1, on the bridge's coupling that keeps it passive under the load of all these strings.
#[inline(always)]
pub(super) fn bridge_coupling<S: Simd>(simd: S, banks: &[StringBank]) -> f32 {
    let mut load = splat(simd, 0.0);
    for bank in banks {
        load += bank.load(simd);
    }
    MAX_LOAD / sum(load).max(MAX_LOAD)
}
