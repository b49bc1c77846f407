//! Quirks of real hosts, which the test hosts can imitate.

/// Each quirk applies only to the formats that it names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    /// CLAP: stop and start processing around every block, as Element does.
    pub restarts_processing: bool,
    /// VST3: now and then read the hidden parameters and write their values back, as Ardour does.
    pub writes_back: bool,
    /// VST3: send each change of a parameter as one point, which ends a ramp. Otherwise a second point just before it
    /// makes it a step.
    pub sends_ramps: bool,
    /// VST3: pass two buffers for a mono output, and listen only to the first, as Ardour does.
    pub passes_stereo_buffers: bool,
    /// Stop calling a plugin that has no input and no events, once its stated tail has passed.
    pub suspends: bool,
}

impl Habits {
    /// The quirks that must not change the sound at all.
    pub const HARMLESS: Self = Self {
        restarts_processing: true,
        writes_back: true,
        sends_ramps: false,
        passes_stereo_buffers: true,
        suspends: false,
    };
}

/// Decides which blocks a host that [suspends](Habits::suspends) leaves out. A plugin starts suspended.
#[derive(Default)]
pub struct Suspension {
    /// The frames since the plugin last had input or events, or `None` if it never has.
    idle_frames: Option<u64>,
}

impl Suspension {
    /// Returns whether to skip this block. `tail` is in samples, or `None` if it is infinite. `is_busy` is set if the
    /// block has events or sound, or the plugin has asked to be processed.
    pub fn skips(&mut self, frames: usize, is_busy: bool, tail: Option<u32>) -> bool {
        let idle = if is_busy { Some(0) } else { self.idle_frames };
        self.idle_frames = idle.map(|idle| idle + frames as u64);
        tail.is_some_and(|tail| idle.is_none_or(|idle| idle > tail.into()))
    }
}
