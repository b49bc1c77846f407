//! Chooses which analysis frame the vocoder plays next, and when.
//!
//! The playhead moves at the requested speed, except around an attack. The frames that contain an attack are played in
//! their recorded order and spacing, placed so that the attack falls on its exact sample, and the time is made up
//! afterwards. No other frame that contains an attack is ever played, so no attack is smeared or repeated.
//!
//! Leaving attacks unstretched is as in Ottosen and Dörfler, "A Phase Vocoder based on Nonstationary Gabor Frames".
//! They also adapt the resolution, which we keep fixed in time. The placing of the frames is our own.

use super::Sample;
use super::onsets::slope_energy;
use super::path::{Cursor, PlaybackPath};

/// A frame centred this many windows after an attack counts as clear of it, since the window is 28 dB down there.
const CLEAR: f64 = 7.0 / 16.0;

/// An attack at a loop's start counts on later passes only if it has this many times the energy of the loop's end.
const RESTRUCK_ENERGY_RATIO: f32 = 2.0;

/// An analysis frame, played forward (1) or backward (−1).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Frame {
    pub index: isize,
    pub direction: isize,
    /// The frames whose phase difference to their successors gives the frequencies on entering this frame, and on
    /// leaving it.
    pub steps: [isize; 2],
}

impl Frame {
    pub fn new(index: isize, direction: f64) -> Self {
        let steps = if direction > 0.0 { [index - 1, index] } else { [index, index - 1] };
        Self { index, direction: direction as isize, steps }
    }

    /// The frame nearest to `cursor`, with its frequencies measured from frames that are clear of attacks.
    pub fn near(sample: &Sample, cursor: Cursor) -> Self {
        let index = (cursor.at / sample.spectrogram.hop as f64).round();
        Self::new(index as isize, cursor.direction).within(clear_frames(sample, cursor.at))
    }

    fn within(self, (first, last): (f64, f64)) -> Self {
        Self { steps: self.steps.map(|step| step.min(last as isize - 1).max(first as isize)), ..self }
    }
}

/// One frame of output.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FramePlan {
    /// Samples since the last frame.
    pub hop: usize,
    pub frame: Frame,
    /// The magnitudes are interpolated towards those of frame `other` by the fraction `share`.
    pub other: isize,
    pub share: f32,
    /// Whether the frame is part of a run that plays as recorded.
    pub locked: bool,
    /// At the start of such a run: the last frame before the attack, and the frame in which the attack is loudest.
    pub attack: Option<[isize; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FrameScheduler {
    /// The centre of the frame last planned.
    pub cursor: Cursor,
    /// How far the constant-speed playhead is ahead of `cursor`, along the path.
    pub lag: f64,
    /// The distance still to play as recorded.
    locked: f64,
}

impl FrameScheduler {
    pub fn new(cursor: Cursor, lag: f64) -> Self {
        Self { cursor, lag, locked: 0.0 }
    }

    /// Begins with the frame at or before `cursor`, played as recorded. Also returns the distance from that frame to
    /// `cursor`.
    pub fn opening(
        sample: &Sample,
        path: &PlaybackPath,
        cursor: Cursor,
        speed: f64,
    ) -> (Self, FramePlan, f64) {
        let (hop, size) = (sample.spectrogram.hop as f64, sample.spectrogram.size as f64);
        let back = (cursor.direction * cursor.at).rem_euclid(hop);
        let attack = next_attack(sample, path, cursor)
            .map(|(distance, _)| distance)
            .filter(|&distance| distance < size);
        let cursor = Cursor { at: cursor.at - cursor.direction * back, ..cursor };
        let timing =
            Self { cursor, lag: back * (1.0 - speed), locked: back + attack.unwrap_or(0.0) + size / 2.0 };
        (timing, timing.as_recorded(sample, hop, None), back)
    }

    /// Plans the next frame. `speed` is the number of source samples per output sample. The hop is a multiple of `decimation`.
    pub fn next(&mut self, sample: &Sample, path: &PlaybackPath, speed: f64, decimation: f64) -> FramePlan {
        let (hop, size) = (sample.spectrogram.hop as f64, sample.spectrogram.size as f64);
        // From this far past an attack, the next frame is clear of it.
        let tail = CLEAR * size - hop;
        let attack = next_attack(sample, path, self.cursor).filter(|_| speed > 0.0);
        // Compute the number of samples until the attack should sound. An attack that is long overdue is skipped.
        let attack = attack.map(|(distance, at)| {
            let perceptual_delay = at.direction * sample.perceptual_delay(at.at);
            (distance, at, (distance + perceptual_delay - self.lag) / speed - perceptual_delay)
        });
        let attack = attack.filter(|&(_, _, due)| due > -size);
        if let Some((distance, at, due)) = attack
            && due < size / 2.0 + 1.5 * hop
            && self.locked <= tail
        {
            let to_grid = (at.direction * at.at).rem_euclid(hop);
            let before = to_grid + hop * ((due - hop / 2.0 - to_grid) / hop).floor().clamp(1.0, 2.0);
            let wait = ((due - before).clamp(hop / 2.0, 1.5 * hop) / decimation).round() * decimation;
            self.cursor = Cursor { at: at.at - at.direction * before, ..at };
            self.lag += wait * speed - (distance - before);
            self.locked = before + tail;
            let frames = [at.at - at.direction * (to_grid + size / 2.0), at.at + hop / 2.0];
            return self.as_recorded(sample, wait, Some(frames.map(|at| (at / hop).round() as isize)));
        }
        self.lag += hop * speed;
        if self.locked > 0.0 {
            self.travel(path, hop);
            self.locked -= hop;
            return self.as_recorded(sample, hop, None);
        }
        // When ahead of schedule, continue at half speed, and stop short of the next attack.
        let limit = attack.map_or(f64::INFINITY, |(distance, ..)| (distance - 1.0).max(0.0));
        self.travel(path, self.lag.max(hop * speed / 2.0).min(limit));
        self.interpolated(sample, path)
    }

    /// Moves the playhead by a fraction of the path's length.
    pub fn scrub(&mut self, path: &PlaybackPath, share: f32) {
        (self.cursor, self.locked) = (path.shifted(self.cursor, share), 0.0);
    }

    fn travel(&mut self, path: &PlaybackPath, distance: f64) {
        self.cursor = path.advance(self.cursor, distance);
        self.lag -= distance;
    }

    fn as_recorded(&self, sample: &Sample, hop: f64, attack: Option<[isize; 2]>) -> FramePlan {
        let frame = Frame::near(sample, self.cursor);
        FramePlan { hop: hop as usize, frame, other: frame.index, share: 0.0, locked: true, attack }
    }

    fn interpolated(&self, sample: &Sample, path: &PlaybackPath) -> FramePlan {
        let hop = sample.spectrogram.hop;
        // The attack-free frame nearest to a position, and how far the position is beyond that frame.
        let clear = |at: f64| {
            let (first, last) = clear_frames(sample, at);
            let exact = (at / hop as f64).max(first).min(last);
            (
                Frame::new(exact.round() as isize, self.cursor.direction).within((first, last)),
                exact - exact.round(),
            )
        };
        let (here, beyond) = clear(self.cursor.at.min(path.end as f64 - 1.0).max(path.start as f64));
        let (frame, other, share) =
            match path.blend(self.cursor).filter(|blend| blend.cursor.direction == self.cursor.direction) {
                Some(blend) if blend.share > 0.5 => (clear(blend.cursor.at).0, here.index, 1.0 - blend.share),
                Some(blend) => (here, clear(blend.cursor.at).0.index, blend.share),
                None => (here, here.index + beyond.signum() as isize, beyond.abs() as f32),
            };
        FramePlan { hop, frame, other, share, locked: false, attack: None }
    }
}

/// The first and last frames around `at` whose windows hold no attack and neither end of the sound.
fn clear_frames(sample: &Sample, at: f64) -> (f64, f64) {
    let (hop, half) = (sample.spectrogram.hop as f64, sample.spectrogram.size as f64 / 2.0);
    // Before an attack in the sound's first window there is no clear frame.
    let next = sample.attacks.partition_point(|&attack| attack <= at.max(half));
    let from = next.checked_sub(1).map_or(0.0, |last| sample.attacks[last]);
    let to = sample.attacks.get(next).copied().unwrap_or(sample.audio().frames() as f64);
    (((from + 2.0 * CLEAR * half) / hop).ceil(), ((to - half) / hop).floor())
}

/// The distance along the path to the next attack, and the cursor there. The search wraps around a forward loop once.
pub(super) fn next_attack(sample: &Sample, path: &PlaybackPath, cursor: Cursor) -> Option<(f64, Cursor)> {
    let (attacks, size) = (&sample.attacks, sample.spectrogram.size as f64);
    // An attack this close before a loop's edge belongs to what follows the edge.
    let margin = size / 16.0;
    let after = |from: Cursor| {
        let index = match from.direction > 0.0 {
            true => attacks.partition_point(|&attack| attack <= from.at),
            false => attacks.partition_point(|&attack| attack < from.at).checked_sub(1)?,
        };
        let found = Cursor { at: *attacks.get(index)?, ..from };
        (path.ahead(found) > margin).then_some(((found.at - from.at).abs(), found))
    };
    let Some(span) = path.repeat else { return after(cursor) };
    // An attack that followed silence in the recording is not an attack at a ping-pong turn, or after a loop end that
    // is just as loud.
    let stands_out = |&(_, found): &(f64, Cursor)| {
        let energy = |from: f64| slope_energy(sample.audio(), from as isize, size as usize / 4);
        let at_seam = (found.looped || found.direction < 0.0) && found.at < span.start as f64 + size;
        let restruck = || energy(found.at) > RESTRUCK_ENERGY_RATIO * energy(span.end as f64 - size / 4.0);
        !at_seam || !span.ping_pong && found.direction > 0.0 && restruck()
    };
    let round_the_loop = || {
        let ahead = path.ahead(cursor);
        let crossover = path.advance(cursor, ahead);
        let (distance, found) =
            after(Cursor { at: crossover.at - crossover.direction * margin, ..crossover })?;
        Some((ahead + distance - margin, found))
    };
    after(cursor).or_else(|| if span.ping_pong { None } else { round_the_loop() }).filter(stands_out)
}
