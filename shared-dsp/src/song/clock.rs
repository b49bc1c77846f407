//! A song position in ticks, which advances at a tempo and wraps around a loop.

/// The number of ticks in a quarter note. All times in a song are in ticks.
pub const BEAT: u32 = 960;

/// A tick counts as reached from this many samples before it, which absorbs a host's rounding.
const EARLY: f64 = 0.01;

/// Host positions are clamped to this many beats, within which a tick is still exact.
const FARTHEST_BEAT: f64 = 1e9;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    /// The position was `anchor` at `elapsed` samples ago. Computing from that point keeps rounding errors from
    /// accumulating.
    anchor: f64,
    elapsed: u64,
    /// The tempo, in ticks per sample.
    pub ticks_per_sample: f64,
    /// The start and end of a loop that the position has yet to leave.
    pub cycle: Option<(f64, f64)>,
}

impl Clock {
    /// Converts a host's position in beats to ticks.
    pub fn ticks(beat: f64) -> f64 {
        beat.clamp(-FARTHEST_BEAT, FARTHEST_BEAT) * f64::from(BEAT)
    }

    /// How far the host's position may differ from the predicted one, `samples` samples after the host last reported
    /// it. A tempo change inside a block can cause an error of about the block's length.
    pub fn tolerance(&self, samples: usize) -> f64 {
        (samples + 2) as f64 * self.ticks_per_sample
    }

    /// Adopts the host's loop, unless the position is already past it.
    pub fn set_loop(&mut self, beats: Option<(f64, f64)>, position: f64) {
        let cycle = beats.map(|(start, end)| (Self::ticks(start), Self::ticks(end)));
        self.cycle = cycle.filter(|&(start, end)| {
            end - start > self.ticks_per_sample && position < end + self.ticks_per_sample
        });
    }

    /// A host may wrap its loop slightly before or after the predicted moment. If the clock is at the loop's edge and
    /// the host is within `tolerance` of it, returns how far the host is ahead.
    pub fn drift_at_loop_edge(&self, position: f64, tolerance: f64) -> Option<f64> {
        let ((start, end), predicted) = (self.cycle?, self.position());
        let drift = position - predicted;
        let drift = drift - (drift / (end - start)).round() * (end - start);
        ((predicted - start).min(end - predicted) <= tolerance && drift.abs() <= tolerance).then_some(drift)
    }

    pub fn position(&self) -> f64 {
        self.anchor + self.elapsed as f64 * self.ticks_per_sample
    }

    pub fn set_position(&mut self, ticks: f64) {
        (self.anchor, self.elapsed) = (ticks, 0);
    }

    pub fn set_tempo(&mut self, bpm: f64, rate: f64) {
        let ticks_per_sample = bpm * f64::from(BEAT) / (60.0 * rate);
        if ticks_per_sample != self.ticks_per_sample {
            self.set_position(self.position());
            self.ticks_per_sample = ticks_per_sample;
        }
    }

    pub fn advance(&mut self, samples: usize) {
        self.elapsed += samples as u64;
    }

    /// The last whole tick that has been reached.
    pub fn reached(&self) -> i64 {
        (self.position() + EARLY * self.ticks_per_sample).floor() as i64
    }

    /// The first tick that belongs to the present sample or a later one.
    pub fn first_unplayed(&self) -> i64 {
        (self.position() + (EARLY - 1.0) * self.ticks_per_sample).floor() as i64 + 1
    }

    /// Samples until `ticks` is reached; 0 if it has been.
    pub fn until(&self, ticks: f64) -> usize {
        ((ticks - self.position()) / self.ticks_per_sample - EARLY).ceil() as usize
    }

    /// Like [`until`](Self::until), but capped at `most`. It avoids the division for distant positions.
    #[inline]
    pub fn until_within(&self, ticks: f64, most: usize) -> usize {
        let is_far = ticks - self.position() > (most as f64 + 1.0) * self.ticks_per_sample;
        if is_far { most } else { self.until(ticks).min(most) }
    }

    #[inline]
    pub fn has_reached(&self, ticks: f64) -> bool {
        self.until_within(ticks, 1) == 0
    }

    /// Wraps to the loop's start if its end has been reached, and returns the loop's first tick.
    pub fn wrap(&mut self) -> Option<i64> {
        let (start, end) = self.cycle.filter(|&(_, end)| self.has_reached(end))?;
        self.set_position(start + (self.position() - end) % (end - start));
        Some((start - EARLY * self.ticks_per_sample).ceil() as i64)
    }
}
