//! The channel count that a VST3 host has asked for on each bus, and which outputs it has activated.
//!
//! Any bus may be mono or stereo. Ardour keeps passing two buffers for a bus that it has made mono, and connects only
//! the first. So the agreed channel count is used, not the number of buffers.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use vst3::Steinberg::Vst::{BusDirection, BusDirections_, SpeakerArrangement};

use quartet_runtime::processing::{Bus, MAX_AUX_OUTPUTS};

pub(super) const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
pub(super) const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;
pub(super) const MAX_BUSES: usize = 1 + MAX_AUX_OUTPUTS;
const NOT_ASKED: SpeakerArrangement = SpeakerArrangement::MAX;

pub(super) struct Buses {
    /// The requested speaker arrangements: the inputs, and then the outputs.
    asked: [[AtomicU64; MAX_BUSES]; 2],
    /// A bit for each output that the host has activated.
    active: AtomicU32,
}

impl Default for Buses {
    fn default() -> Self {
        Self {
            asked: [(); 2].map(|()| [(); _].map(|()| AtomicU64::new(NOT_ASKED))),
            active: AtomicU32::new(0),
        }
    }
}

impl Buses {
    /// Whether the arrangements are supported. A bus with no speakers is unused, which the main output cannot be.
    pub fn can_take(inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> bool {
        let fits = |buses: &[SpeakerArrangement]| {
            buses.len() <= MAX_BUSES && buses.iter().all(|speakers| speakers.count_ones() <= 2)
        };
        fits(inputs) && fits(outputs) && outputs.first().is_some_and(|&main| main != 0)
    }

    pub fn arrange(&self, inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) {
        for (slots, buses) in self.asked.iter().zip([inputs, outputs]) {
            for (index, slot) in slots.iter().enumerate() {
                slot.store(buses.get(index).copied().unwrap_or(NOT_ASKED), Relaxed);
            }
        }
    }

    pub fn asked(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        let slot = self.asked[usize::from(direction != INPUT)].get(usize::try_from(index).ok()?)?;
        Some(slot.load(Relaxed)).filter(|&speakers| speakers != NOT_ASKED)
    }

    /// Returns a bit for each auxiliary output that is now inactive. Until the host activates or deactivates an output,
    /// all count as active, since some hosts never do either.
    pub fn activate_output(&self, index: i32, is_active: bool) -> u32 {
        let bit = 1u32.checked_shl(index as u32).unwrap_or(0);
        if is_active {
            self.active.fetch_or(bit, Relaxed)
        } else {
            self.active.fetch_and(!bit, Relaxed)
        };
        !self.active.load(Relaxed) >> 1
    }

    /// Drops the second buffer of a bus that the host has arranged as mono.
    pub fn narrow<'a>(&self, direction: BusDirection, index: i32, given: Bus<'a>) -> Bus<'a> {
        match given {
            Bus::Stereo([first, _])
                if self.asked(direction, index).is_some_and(|speakers| speakers.count_ones() == 1) =>
            {
                Bus::Mono(first)
            }
            _ => given,
        }
    }
}
