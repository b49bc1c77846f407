//! The electric pianos' amplifier: tone controls, an overdriven stage, a speaker, and a tremolo that can pan.

use std::f64::consts::TAU;

use shared_dsp::effects::{Curve, Distortion, DistortionSettings, Equaliser, EqualiserSettings, Switched};
use shared_dsp::ramp::Ramp;
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;

const MAX_DRIVE_DB: f32 = 30.0;
/// The first this much of the Drive knob fades the overdriven stage in.
const DRIVE_FADE: f32 = 0.1;

#[derive(Clone, Copy, Default)]
pub struct Tremolo {
    pub depth: f32,
    pub hz: f32,
    /// From 0, where both sides rise together, to 1, where they alternate.
    pub stereo: f32,
}

#[derive(Clone, Copy, Default)]
pub struct AmplifierSettings {
    /// From 0 to 1.
    pub drive: f32,
    pub bass_db: f32,
    pub treble_db: f32,
    /// From 0, the line output, to 1, a small speaker in an open case.
    pub speaker: f32,
    pub tremolo: Tremolo,
}

pub struct Amplifier {
    rate: f32,
    tone: Switched<Equaliser>,
    stage: Switched<Distortion>,
    speaker: Switched<Equaliser>,
    /// The tremolo's depth, and the cosine and sine of half the angle between its two sides.
    controls: [Ramp; 3],
    /// The tremolo's phase as a cosine and a sine, and its turn in one sample.
    phase: [f64; 2],
    turn: (f64, f64),
}

impl Amplifier {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            rate,
            tone: Switched::new(rate, simd),
            stage: Switched::new(rate, simd),
            speaker: Switched::new(rate, simd),
            controls: [Ramp::new(0.0); 3],
            phase: [1.0, 0.0],
            turn: (0.0, 1.0),
        }
    }

    pub fn set(&mut self, settings: &AmplifierSettings, jump: bool) {
        let &AmplifierSettings { drive, bass_db, treble_db, speaker, tremolo } = settings;
        let bands = |[low_db, peak_db, high_db]: [f32; 3], [low_hz, high_hz]: [f32; 2]| {
            let bands =
                EqualiserSettings { low_hz, low_db, peak_hz: 2200.0, peak_db, peak_q: 1.2, high_hz, high_db };
            ([low_db, high_db] != [0.0; 2]).then_some(bands)
        };
        self.tone.set(bands([bass_db, 0.0, treble_db], [200.0, 2000.0]), jump);
        self.speaker.set(bands([-12.0, 4.0, -24.0].map(|db| db * speaker), [130.0, 6000.0]), jump);
        let (drive_db, mix) = (MAX_DRIVE_DB * drive, (drive / DRIVE_FADE).min(1.0));
        let stage = DistortionSettings { curve: Curve::Tube, drive_db, tone_hz: 12_000.0, mix };
        self.stage.set((drive > 0.0).then_some(stage), jump);
        let (sin, cos) = (std::f32::consts::FRAC_PI_2 * tremolo.stereo).sin_cos();
        for (ramp, target) in self.controls.iter_mut().zip([tremolo.depth, cos, sin]) {
            ramp.ramp_to(target, if jump { 0 } else { CONTROL_PERIOD });
        }
        self.turn = (TAU * f64::from(tremolo.hz / self.rate)).sin_cos();
    }

    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.tone.process(left, right);
        self.stage.process(left, right);
        self.speaker.process(left, right);
        if self.controls[0].rests_at(0.0) {
            return;
        }
        for (left, right) in left.iter_mut().zip(right) {
            let ([depth, together, apart], [cos, sin]) =
                (self.controls.each_mut().map(Ramp::advance), self.phase);
            self.phase = [cos * self.turn.1 - sin * self.turn.0, sin * self.turn.1 + cos * self.turn.0];
            let gain =
                |side: f32| 1.0 + 0.5 * depth * (together * cos as f32 + side * apart * sin as f32 - 1.0);
            (*left, *right) = (*left * gain(1.0), *right * gain(-1.0));
        }
    }

    pub fn is_silent(&self) -> bool {
        self.tone.is_silent() && self.stage.is_silent() && self.speaker.is_silent()
    }

    /// Makes the tremolo start its cycle, so that a note after a silence always begins in the same way.
    pub fn restart_tremolo(&mut self) {
        self.phase = [1.0, 0.0];
    }

    pub fn silence(&mut self) {
        self.tone.silence();
        self.stage.silence();
        self.speaker.silence();
    }
}
