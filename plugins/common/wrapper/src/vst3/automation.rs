//! Converts VST3's automation points to events.
//!
//! Each point ends a linear segment that starts at the previous point. A block's first segment starts from the
//! parameter's current value, at the last sample of the previous block.

use shared_dsp::time::CONTROL_PERIOD;

use quartet_runtime::params::{GLIDE_SECONDS, ParamTable};
use quartet_runtime::processing::HostEvent;

/// The automation segments of one parameter in one block.
pub(super) struct Lines {
    index: usize,
    /// The previous point: its sample offset and its normalised value.
    last: (i32, f32),
    is_smooth: bool,
    /// The largest normalised distance that parameter smoothing covers in one sample.
    glide_slope: f32,
}

impl Lines {
    /// Points in a call with no samples all take effect at once.
    pub fn new(params: &ParamTable, index: usize, rate: f32, frames: usize) -> Self {
        let spec = &params.specs[index];
        let (last, is_smooth) = ((-1, spec.normalise(params.value(index))), spec.is_smooth() && frames > 0);
        Self { index, last, is_smooth, glide_slope: 1.0 / (GLIDE_SECONDS * rate) }
    }

    /// Returns the event for the next point, with the sample at which the event starts.
    pub fn to(&mut self, at: i32, position: f32) -> (i32, HostEvent) {
        let (from, before) = std::mem::replace(&mut self.last, (at, position));
        let samples = at.saturating_sub(from);
        // Hosts send a jump as a point on the first sample, or as two adjacent points. It is smoothed, as in CLAP.
        let is_steep = (position - before).abs() > self.glide_slope * samples as f32;
        let is_jump = at <= 0 || samples < CONTROL_PERIOD as i32 && (is_steep || samples <= 0);
        match self.is_smooth && !is_jump {
            true => (from.max(0), HostEvent::Ramp(self.index, position, samples as u32)),
            false => (at, HostEvent::Value(self.index, position)),
        }
    }
}
