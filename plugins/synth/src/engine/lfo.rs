//! The LFOs' settings and clocks.

use quartet_runtime::params::Period;
use shared_dsp::lfo::LfoShape;

/// A part's own two, and the two drawn ones that all parts have in common.
pub const LFOS: usize = 4;
pub const OWN_LFOS: usize = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LfoMode {
    #[default]
    Free,
    Tempo,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LfoSettings {
    pub shape: LfoShape,
    pub mode: LfoMode,
    pub hz: f32,
    pub length: Period,
    pub depth: f32,
    /// Whether each note has its own, from the start of the cycle.
    pub restart: bool,
}

/// The song's tempo, and its position while it plays.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub bpm: f64,
    pub position: Option<f64>,
}

/// An LFO's progress, in cycles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lfo {
    /// Never jumps, so notes can count from their start.
    pub elapsed: f64,
    /// What notes share. It follows the song while that plays.
    pub shared: f64,
    /// What it last gained.
    pub step: f64,
}

impl Lfo {
    pub fn advance(&mut self, settings: &LfoSettings, beat: Beat, seconds: f64) {
        let (synced, beats) = (settings.mode == LfoMode::Tempo, f64::from(settings.length.beats));
        let step = seconds * if synced { beat.bpm / 60.0 / beats } else { f64::from(settings.hz) };
        (self.elapsed, self.step) = (self.elapsed + step, step);
        // The millionth keeps an edge that lies on a control tick from depending on the host's rounding.
        let cycles = |position| (position - f64::from(settings.length.origin) + 1e-6) / beats;
        self.shared = beat.position.filter(|_| synced).map_or(self.shared + step, cycles);
    }
}
