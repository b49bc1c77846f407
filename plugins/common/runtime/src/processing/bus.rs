//! The host's audio buffers. They are cells, since an input may be the same memory as an output.

use std::cell::Cell;
use std::ops::Range;

use shared_dsp::time::CONTROL_PERIOD;

use crate::guards::{Guard, Guards};

/// Input beyond +24 dBFS is a fault upstream, and is taken as silence.
const LOUDEST_INPUT: f32 = 16.0;

pub const MAX_AUX_OUTPUTS: usize = 16;

/// The channels that the host has supplied for a bus in this call, which may differ from the agreed layout.
#[derive(Clone, Copy, Default)]
pub enum Bus<'a> {
    #[default]
    Absent,
    Mono(&'a [Cell<f32>]),
    Stereo([&'a [Cell<f32>]; 2]),
}

/// One call's audio. Every channel has `frames` samples.
#[derive(Clone, Copy, Default)]
pub struct Block<'a> {
    pub frames: usize,
    pub input: Bus<'a>,
    pub sidechain: Bus<'a>,
    pub output: Bus<'a>,
    /// The auxiliary outputs, in the order of `Engine::AUX_OUTPUTS`. The slice may be shorter than that list.
    pub aux: &'a [Bus<'a>],
    /// Whether the host is rendering to a file, so that there is time to wait for data.
    pub is_offline: bool,
}

impl Block<'_> {
    pub fn clear_outputs(self) {
        self.aux.iter().chain([&self.output]).for_each(|bus| bus.clear());
    }
}

impl Bus<'_> {
    /// # Safety
    ///
    /// `channels` must be null or point to `count` pointers. Each must be null or point to `frames` samples, which no
    /// other thread touches during the bus's lifetime.
    pub unsafe fn from_raw(channels: *const *mut f32, count: usize, frames: usize) -> Self {
        let channel = |index: usize| {
            // SAFETY: promised by the caller. A cell has the layout of what it holds.
            (!channels.is_null() && index < count).then(|| unsafe {
                let samples = *channels.add(index);
                (!samples.is_null()).then(|| std::slice::from_raw_parts(samples.cast::<Cell<f32>>(), frames))
            })?
        };
        match [0, 1].map(channel) {
            [Some(left), Some(right)] => Self::Stereo([left, right]),
            [Some(only), None] | [None, Some(only)] => Self::Mono(only),
            [None, None] => Self::Absent,
        }
    }

    /// Left and right of up to [`CONTROL_PERIOD`] samples, made finite and bounded.
    pub fn read(self, range: Range<usize>, guards: &Guards) -> [[f32; CONTROL_PERIOD]; 2] {
        let side = |channel: &[Cell<f32>]| {
            let (mut samples, mut sound) = ([0.0; CONTROL_PERIOD], true);
            for (to, x) in samples.iter_mut().zip(channel[range.clone()].iter().map(Cell::get)) {
                *to = if (f32::MIN_POSITIVE..=LOUDEST_INPUT).contains(&x.abs()) { x } else { 0.0 };
                sound &= x.abs() <= LOUDEST_INPUT;
            }
            guards.note(Guard::Input, !sound);
            samples
        };
        match self {
            Self::Absent => [[0.0; CONTROL_PERIOD]; 2],
            Self::Mono(channel) => [side(channel); 2],
            Self::Stereo(channels) => channels.map(side),
        }
    }

    pub fn write(self, start: usize, [left, right]: [&[f32]; 2]) {
        match self {
            Self::Absent => {}
            Self::Mono(channel) => {
                for (out, (left, right)) in channel[start..].iter().zip(left.iter().zip(right)) {
                    out.set(0.5 * (left + right));
                }
            }
            Self::Stereo(channels) => {
                for (channel, side) in channels.into_iter().zip([left, right]) {
                    channel[start..].iter().zip(side).for_each(|(out, &x)| out.set(x));
                }
            }
        }
    }

    pub fn clear(self) {
        let channels = match &self {
            Self::Absent => &[],
            Self::Mono(channel) => std::slice::from_ref(channel),
            Self::Stereo(channels) => channels,
        };
        channels.iter().copied().flatten().for_each(|out| out.set(0.0));
    }
}
