//! The bridge that all keys share, through which they ring in sympathy.

use super::admittance::MAX_LOSS;
use super::buffers::{Forces, SoundboardInput};
use super::string_bank::{BANKS, Scratch, StringBank};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// With more load than this the bridge would give back more than it took, so it stiffens. Only short decays at
/// full resonance come near it.
const MAX_LOAD: f32 = 2.0 - MAX_LOSS;

/// Plays all courses into `drive`. Each takes the span in pieces as long as its reach, since a short string hears
/// the shared bridge's answer within it.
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
    // The longest reach comes first, so that the sums are rounded alike wherever a host's block ends.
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

/// How far the bridge yields to all these strings, beside how far it would to a few.
#[inline(always)]
pub(super) fn bridge_coupling<S: Simd>(simd: S, banks: &[StringBank]) -> f32 {
    let mut load = splat(simd, 0.0);
    for bank in banks {
        load += bank.load(simd);
    }
    MAX_LOAD / sum(load).max(MAX_LOAD)
}
