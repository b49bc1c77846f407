//! Times the steps. It follows the transport while that is running, and otherwise runs its own clock.

use crate::song::clock::{BEAT, Clock};
use crate::time::{DEFAULT_BPM, Transport};

/// If the transport jumps to within this time after a step, that step is still played.
const JUST_MISSED_SECONDS: f64 = 0.002;
/// The shortest step, in ticks.
const SHORTEST: f64 = 30.0;

pub(super) struct StepClock {
    rate: f64,
    pub clock: Clock,
    pub is_locked: bool,
    /// The length of a step, and the swing delay of every second step, both in ticks.
    length: f64,
    lag: f64,
    /// The first step that has not been played. Only a jump or a loop moves it back, so no step is repeated or skipped
    /// when the host's position drifts slightly from the predicted one.
    next: i64,
    since_transport: usize,
}

impl StepClock {
    pub fn new(rate: f32) -> Self {
        let (rate, mut clock) = (f64::from(rate), Clock::default());
        clock.set_tempo(DEFAULT_BPM, rate);
        Self { rate, clock, is_locked: false, length: BEAT.into(), lag: 0.0, next: 0, since_transport: 0 }
    }

    pub fn set(&mut self, beats: f32, swing: f32) {
        let length = (f64::from(beats) * f64::from(BEAT)).round().max(SHORTEST);
        self.lag = (2.0 * f64::from(swing) - 1.0).clamp(0.0, 0.5) * length;
        if std::mem::replace(&mut self.length, length) != length {
            self.locate(0.0);
        }
    }

    /// The start of a step, in ticks. Steps are numbered from the song's start.
    #[inline]
    pub fn start_of(&self, step: i64) -> f64 {
        step as f64 * self.length + (step & 1) as f64 * self.lag
    }

    /// The last step that has begun.
    pub fn present(&self) -> i64 {
        self.next - 1
    }

    /// Starts step 0 at the present sample.
    pub fn restart(&mut self) {
        self.clock.set_position(0.0);
        self.next = 0;
    }

    /// Follows the transport at the present sample. If it has jumped, returns the size of the jump in ticks.
    pub fn set_transport(&mut self, transport: Transport) -> Option<f64> {
        let tolerance = self.clock.tolerance(std::mem::take(&mut self.since_transport));
        self.clock.set_tempo(transport.bpm.unwrap_or(DEFAULT_BPM), self.rate);
        let beat = transport.beat.filter(|_| transport.playing);
        let was_locked = std::mem::replace(&mut self.is_locked, beat.is_some());
        let Some(position) = beat.map(Clock::ticks) else {
            self.clock.cycle = None;
            return None;
        };
        let predicted = self.clock.position();
        self.clock.set_loop(transport.loop_beats, position);
        if was_locked && let Some(drift) = self.clock.drift_at_loop_edge(position, tolerance) {
            self.clock.set_position(predicted + drift);
            return None;
        }
        self.clock.set_position(position);
        if was_locked && (position - predicted).abs() <= tolerance {
            return None;
        }
        self.locate(JUST_MISSED_SECONDS * self.rate * self.clock.ticks_per_sample);
        Some(position - predicted)
    }

    /// Wraps to the loop's start if its end has been reached, and returns the size of the jump in ticks.
    pub fn wrap(&mut self) -> Option<f64> {
        let (start, end) = self.clock.cycle?;
        self.clock.wrap()?;
        self.locate(self.clock.position() - start);
        Some(start - end)
    }

    /// Returns the step that begins at the present sample. If several are due, returns the last.
    #[inline]
    pub fn take_due(&mut self) -> Option<i64> {
        let first = self.next;
        while self.clock.has_reached(self.start_of(self.next)) {
            self.next += 1;
        }
        (self.next > first).then_some(self.present())
    }

    /// Advances to the next step, the loop's end or the position `ticks`, whichever comes first. Returns the number of
    /// samples advanced, from 1 to `most`.
    #[inline]
    pub fn advance(&mut self, ticks: f64, most: usize) -> usize {
        let edge = self.clock.cycle.map_or(f64::INFINITY, |(_, end)| end);
        let samples = self.clock.until_within(ticks.min(edge).min(self.start_of(self.next)), most).max(1);
        self.clock.advance(samples);
        self.since_transport += samples;
        samples
    }

    /// Sets `next` to the first step that began at most half a sample plus `behind` ticks ago.
    fn locate(&mut self, behind: f64) {
        let from = self.clock.position() - behind - 0.5 * self.clock.ticks_per_sample;
        let before = (from / self.length).floor() as i64 - 1;
        self.next = (before..before + 2).find(|&step| self.start_of(step) >= from).unwrap_or(before + 2);
    }
}
