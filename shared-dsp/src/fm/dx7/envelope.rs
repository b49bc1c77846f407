//! The DX7's envelopes. Their levels are in octaves (doublings of amplitude), so a linear fall is an exponential decay.

use super::units::{self, SILENT_OCTAVES};
use super::voice::{EnvelopeStages, Operator};

/// A rising stage first jumps to the first level. Its speed is then multiplied by the number of whole octaves that
/// remain to the second.
const ATTACK_JUMP_OCTAVES: f32 = 6.7;
const CEILING_OCTAVES: f32 = 17.0;
/// A first stage that stays silent acts as a delay, whose length is this fraction of an ordinary pause.
const DELAY_FRACTION: f32 = 0.05;

const SUSTAIN: usize = 2;
const RELEASE: usize = 3;

/// The envelope stage that is in progress.
#[derive(Clone, Copy, Debug, Default)]
struct Segment {
    stage: usize,
    level: f32,
    target: f32,
    /// In octaves per second.
    speed: f32,
    has_arrived: bool,
}

impl Segment {
    fn begin(&mut self, stage: usize, target: f32, speed: f32) {
        *self = Self { stage, level: self.level, target, speed, has_arrived: false };
    }

    /// Moves towards the target by at most `step`.
    #[inline(always)]
    fn approach(&mut self, step: f32) {
        self.has_arrived = (self.target - self.level).abs() <= step;
        self.level =
            if self.has_arrived { self.target } else { self.level + step.copysign(self.target - self.level) };
    }

    /// The next stage, if the present one has finished and is not the sustain or the release.
    #[inline(always)]
    fn next(&self) -> Option<usize> {
        (self.has_arrived && self.stage < SUSTAIN).then_some(self.stage + 1)
    }
}

/// An operator's amplitude envelope.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Envelope {
    segment: Segment,
    pause_seconds: f32,
    /// The operator's full level and its rate offset, after key and velocity scaling.
    top_octaves: f32,
    rate_offset: u8,
}

impl Envelope {
    /// Starts the envelope from its present level.
    pub fn start(&mut self, operator: &Operator, key: i32, velocity: u8) {
        (self.top_octaves, self.rate_offset) =
            (units::top_octaves(operator, key, velocity), units::rate_offset(operator, key));
        self.enter(0, &operator.envelope);
    }

    /// Applies an edit of the operator. The envelope continues at the same distance below the operator's full level.
    pub fn update_voice(&mut self, operator: &Operator, key: i32, velocity: u8) {
        let (stage, before) = (self.segment.stage, self.top_octaves);
        (self.top_octaves, self.rate_offset) =
            (units::top_octaves(operator, key, velocity), units::rate_offset(operator, key));
        if self.segment.level > SILENT_OCTAVES {
            self.segment.level = (self.segment.level + self.top_octaves - before).max(SILENT_OCTAVES);
        }
        self.enter(stage, &operator.envelope);
    }

    pub fn release(&mut self, stages: &EnvelopeStages) {
        self.enter(RELEASE, stages);
    }

    fn enter(&mut self, stage: usize, stages: &EnvelopeStages) {
        let (rate, target) =
            (stages.rates[stage], units::stage_octaves(stages.levels[stage], self.top_octaves));
        self.segment.begin(stage, target, units::octaves_per_second(rate, self.rate_offset));
        self.pause_seconds = match (stage, stages.levels[0]) {
            (0, 0) if rate + self.rate_offset < 77 => {
                DELAY_FRACTION * units::pause_seconds(rate, self.rate_offset)
            }
            (0, 0) => units::pause_seconds(rate, self.rate_offset),
            _ if target == self.segment.level => units::pause_seconds(rate, self.rate_offset),
            _ => 0.0,
        };
    }

    /// Advances the envelope and returns its level.
    #[inline(always)]
    pub fn advance(&mut self, stages: &EnvelopeStages, seconds: f32) -> f32 {
        let segment = &mut self.segment;
        if self.pause_seconds > 0.0 {
            self.pause_seconds -= seconds;
            segment.has_arrived = self.pause_seconds <= 0.0;
        } else if !segment.has_arrived {
            let mut step = segment.speed * seconds;
            if segment.target > segment.level {
                segment.level = segment.level.max(ATTACK_JUMP_OCTAVES).min(segment.target);
                step *= ((CEILING_OCTAVES - segment.level) as u32).max(1) as f32;
            }
            segment.approach(step);
        }
        if let Some(stage) = segment.next() {
            self.enter(stage, stages);
        }
        self.segment.level
    }

    /// The highest level that the envelope can still reach after the key is released.
    pub fn max_octaves(&self) -> f32 {
        self.segment.level.max(self.segment.target)
    }

    pub fn stage(&self) -> usize {
        self.segment.stage
    }
}

/// The pitch envelope. It starts at its fourth level.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PitchEnvelope(Segment);

impl PitchEnvelope {
    pub fn start(&mut self, stages: &EnvelopeStages) {
        self.0.level = units::pitch_octaves(stages.levels[RELEASE]);
        self.enter(0, stages);
    }

    pub fn update_voice(&mut self, stages: &EnvelopeStages) {
        self.enter(self.0.stage, stages);
    }

    pub fn release(&mut self, stages: &EnvelopeStages) {
        self.enter(RELEASE, stages);
    }

    fn enter(&mut self, stage: usize, stages: &EnvelopeStages) {
        let speed = units::pitch_octaves_per_second(stages.rates[stage]);
        self.0.begin(stage, units::pitch_octaves(stages.levels[stage]), speed);
    }

    #[inline(always)]
    pub fn advance(&mut self, stages: &EnvelopeStages, seconds: f32) -> f32 {
        self.0.approach(self.0.speed * seconds);
        if let Some(stage) = self.0.next() {
            self.enter(stage, stages);
        }
        self.0.level
    }
}
