//! An envelope with any number of points, as SFZ 2 defines it (`egN`).

use super::dahdsr::LONGEST_FALL_SECONDS;
use super::route::Input;

/// The shortest release of an amplitude envelope. A faster one would click.
const SHORTEST_RELEASE_SECONDS: f32 = 0.006;

/// A sum of inputs, each times its amount. The default input is always 1.
pub type Terms = Vec<(f32, Input)>;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FlexPoint {
    /// The time from the previous point, and the level from −1 to 1. Both are read when the envelope sets off for this point.
    pub seconds: Terms,
    pub level: Terms,
    /// At time t from 0 to 1, the way to this point is covered by (exp(shape·t) − 1) / (exp(shape) − 1). 0 is a straight line.
    pub shape: f32,
}

/// It starts from level 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FlexEnvelope {
    pub points: Vec<FlexPoint>,
    /// The point at which it waits for the release. With `None`, it takes no notice of the release.
    pub sustain: Option<usize>,
    /// Whether it is the region's amplitude envelope, and so decides when the voice ends.
    pub is_amplitude: bool,
}

impl FlexEnvelope {
    /// The longest that it can run after the release, with every input at its maximum.
    pub(super) fn release_seconds(&self) -> f32 {
        let after = self.points.iter().skip(self.sustain.map_or(0, |point| point.saturating_add(1)));
        after
            .map(|point| point.seconds.iter().map(|term| term.0.abs()).sum::<f32>().min(LONGEST_FALL_SECONDS))
            .sum()
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    /// It is about to set off for its point.
    #[default]
    Leaving,
    Moving,
    Sustaining,
    Ended,
}

#[derive(Clone, Copy, Default)]
pub(super) struct FlexState {
    point: u16,
    phase: Phase,
    is_released: bool,
    elapsed: f32,
    length: f32,
    from: f32,
    to: f32,
    pub level: f32,
}

impl FlexState {
    pub fn release(&mut self, envelope: &FlexEnvelope) {
        if let (Some(sustain), false) = (envelope.sustain, std::mem::replace(&mut self.is_released, true)) {
            (self.point, self.phase) =
                (u16::try_from(sustain.saturating_add(1)).unwrap_or(u16::MAX), Phase::Leaving);
        }
    }

    /// Interrupts the release, and holds the level that is left.
    pub fn catch(&mut self, envelope: &FlexEnvelope) {
        if std::mem::take(&mut self.is_released) && envelope.sustain.is_some() {
            self.phase = Phase::Sustaining;
        }
    }

    /// Whether it has passed its last point, and is silent or released.
    pub fn has_ended(&self) -> bool {
        self.phase == Phase::Ended && (self.is_released || self.level == 0.0)
    }

    pub fn advance(&mut self, envelope: &FlexEnvelope, mut seconds: f32, sum: impl Fn(&Terms) -> f32) {
        while matches!(self.phase, Phase::Leaving | Phase::Moving) {
            let Some(point) = envelope.points.get(usize::from(self.point)) else {
                self.phase = Phase::Ended;
                return;
            };
            if std::mem::replace(&mut self.phase, Phase::Moving) == Phase::Leaving {
                let shortest =
                    if self.is_released && envelope.is_amplitude { SHORTEST_RELEASE_SECONDS } else { 0.0 };
                self.length = sum(&point.seconds).clamp(shortest, LONGEST_FALL_SECONDS);
                (self.elapsed, self.from, self.to) = (0.0, self.level, sum(&point.level).clamp(-1.0, 1.0));
            }
            self.elapsed += seconds;
            if self.elapsed < self.length {
                let (time, shape) = (self.elapsed / self.length, point.shape.clamp(-50.0, 50.0));
                let share = if shape.abs() < 1e-3 { time } else { (shape * time).exp_m1() / shape.exp_m1() };
                self.level = self.from + (self.to - self.from) * share;
                return;
            }
            (seconds, self.level) = (self.elapsed - self.length, self.to);
            if envelope.sustain == Some(self.point.into()) && !self.is_released {
                self.phase = Phase::Sustaining;
            } else {
                (self.point, self.phase) = (self.point.saturating_add(1), Phase::Leaving);
            }
        }
    }
}
