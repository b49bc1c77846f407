//! The LFOs' settings and clocks.

use shared_dsp::lfo::LfoShape;

use crate::params::{DIVISIONS, Period, Reader, Scale};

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

impl LfoSettings {
    /// Declares all of an LFO's parameters except its shape.
    pub fn read_clock(p: &mut Reader, mode: LfoMode, hz: f32) -> Self {
        let modes = [(LfoMode::Free, "Free"), (LfoMode::Tempo, "Tempo")];
        Self {
            shape: LfoShape::default(),
            mode: p.choice(
                "mode",
                "Clock",
                &modes,
                mode,
                "Whether the LFO has its own speed or follows the song.",
            ),
            hz: p.knob("rate", "Rate", Scale::hertz(0.02, 2.0, 40.0), hz, "How fast the LFO runs by itself."),
            length: p.division(
                "division",
                "Length",
                &DIVISIONS,
                1.0,
                "How long a cycle lasts when the LFO follows the song.",
            ),
            depth: p.knob("depth", "Depth", Scale::PERCENT, 1.0, "Scales all that this LFO does."),
            restart: p.switch(
                "restart",
                "Restart",
                false,
                "Gives each note its own LFO, from the start of the cycle.",
            ),
        }
    }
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
    #[inline]
    pub fn advance(&mut self, settings: &LfoSettings, beat: Beat, seconds: f64) {
        let (synced, beats) = (settings.mode == LfoMode::Tempo, f64::from(settings.length.beats));
        let step = seconds * if synced { beat.bpm / 60.0 / beats } else { f64::from(settings.hz) };
        (self.elapsed, self.step) = (self.elapsed + step, step);
        // The millionth keeps an edge that lies on a control tick from depending on the host's rounding.
        let cycles = |position| (position - f64::from(settings.length.origin) + 1e-6) / beats;
        self.shared = beat.position.filter(|_| synced).map_or(self.shared + step, cycles);
    }
}
