//! The path that a note takes through a sound: its range, its direction and its loop.
//!
//! Positions lie between samples. Moving forwards from `n` reads sample `n`, and moving backwards reads `n − 1`.
//!
//! Fading a loop's end into the audio before its start is the usual crossfade (Sound Forge's help, "Crossfading
//! Loops"). It is done during playback, as with SFZ's `loop_crossfade`. The fade at a ping-pong turn, and the mirror
//! image used when no audio precedes the loop, are our own.

use crate::audio::Audio;

/// Where a path ends inside a sound, it fades out over this long.
pub(super) const END_FADE_SECONDS: f64 = 0.002;
/// A loop with nothing recorded before it fades into a mirror image of its start, for at most this long.
const MIRROR_SECONDS: f64 = 0.003;
/// However fast a loop is played, its crossfade lasts at least this long. A shorter one has sidebands above −70 dBFS.
const MIN_CROSSFADE_SECONDS: f64 = 0.005;
const SHORTEST_LOOP: usize = 8;

/// A loop point is seamless if its second difference is at most this many times that of the waveform beside it.
const SEAM_BEND_RATIO: f32 = 2.0;

/// In frames; `end` is the first frame after the loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    pub start: usize,
    pub end: usize,
    pub crossfade: usize,
    pub ping_pong: bool,
}

/// In frames. `end` is the first frame that is not played. Positions outside the sound are clamped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PlaybackPath {
    pub start: usize,
    pub end: usize,
    pub reverse: bool,
    pub repeat: Option<Loop>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cursor {
    pub at: f64,
    /// 1 or −1.
    pub direction: f64,
    /// Whether the loop's far end has been reached yet.
    pub looped: bool,
}

/// A second position in the sound that is crossfaded with the cursor's.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    pub cursor: Cursor,
    pub share: f32,
}

/// The gain at the fraction `x` of a fade-in. It is 0 before the fade and 1 after it.
pub(super) fn faded(x: f32) -> f32 {
    crate::math::smoothstep(x.clamp(0.0, 1.0))
}

impl PlaybackPath {
    /// Clamps the path to `audio`, and shortens its crossfade to the available audio.
    pub(super) fn fitted(self, audio: &Audio) -> Self {
        self.fitted_within(audio, 4)
    }

    /// The crossfade may take up to this many `eighths` of the loop.
    fn fitted_within(self, audio: &Audio, eighths: usize) -> Self {
        let end = self.end.min(audio.frames());
        let start = self.start.min(end);
        let repeat = self.repeat.and_then(|wanted| {
            let (from, to) = (wanted.start.clamp(start, end), wanted.end.clamp(start, end));
            let length = to.checked_sub(from).filter(|&length| length >= SHORTEST_LOOP)?;
            let recorded = if self.reverse { audio.frames() - to } else { from };
            let room = match ((MIRROR_SECONDS * f64::from(audio.rate())) as usize).min(length / 4) {
                _ if wanted.ping_pong => length,
                mirrored if recorded < mirrored && !is_seamless(audio, from, to) => mirrored,
                _ => recorded,
            };
            Some(Loop {
                start: from,
                end: to,
                crossfade: wanted.crossfade.min(room).min(length * eighths / 8),
                ..wanted
            })
        });
        Self { start, end, repeat, ..self }
    }

    /// Lengthens the crossfade for playback at this multiple of the recorded speed. An eighth of the loop stays outside
    /// the crossfade, so that a sounding note can follow edits of the loop points.
    pub(super) fn with_crossfade_for_speed(self, audio: &Audio, rates: f64) -> Self {
        let lengthen = |span: Loop| {
            let least = (span.crossfade as f64).min(MIN_CROSSFADE_SECONDS * f64::from(audio.rate())) * rates;
            Loop { crossfade: span.crossfade.max(least as usize), ..span }
        };
        Self { repeat: self.repeat.map(lengthen), ..self }.fitted_within(audio, 7)
    }

    /// A cursor that is `position` (0 to 1) of the way from the first frame played to the last.
    pub(super) fn cursor(&self, position: f32) -> Cursor {
        let (at, direction) = if self.reverse { (self.end, -1.0) } else { (self.start, 1.0) };
        self.shifted(Cursor { at: at as f64, direction, looped: false }, position)
    }

    /// A cursor that has travelled this many frames from the first. Before that, a forward loop is taken to have been repeating.
    pub(super) fn cursor_after(&self, distance: f64) -> Cursor {
        let earlier = self.repeat.map_or(0.0, |span| distance.rem_euclid((span.end - span.start) as f64));
        self.advance(self.cursor(0.0), if distance < 0.0 { earlier } else { distance })
    }

    /// Moves a cursor by a fraction of the path's length, without leaving the path or passing its loop.
    pub(super) fn shifted(&self, cursor: Cursor, share: f32) -> Cursor {
        let distance = (f64::from(share) * (self.end - self.start) as f64).round();
        let at = cursor.at + if self.reverse { -distance } else { distance };
        let (low, high) = match self.repeat {
            Some(span) if cursor.looped => (span.start + 1, span.end - 1),
            Some(span) if self.reverse => (span.start + 1, self.end),
            Some(span) => (self.start, span.end - 1),
            None => (self.start, self.end),
        };
        Cursor { at: at.clamp(low as f64, high as f64), ..cursor }
    }

    /// The distance to the loop's edge ahead, or with no loop to the path's end.
    pub(super) fn ahead(&self, cursor: Cursor) -> f64 {
        let (low, high) = self.repeat.map_or((self.start, self.end), |span| (span.start, span.end));
        if cursor.direction > 0.0 { high as f64 - cursor.at } else { cursor.at - low as f64 }
    }

    pub(super) fn advance(&self, cursor: Cursor, distance: f64) -> Cursor {
        let (ahead, direction) = (self.ahead(cursor), cursor.direction);
        let Some(span) = self.repeat.filter(|_| distance >= ahead) else {
            return Cursor { at: cursor.at + direction * distance, ..cursor };
        };
        let (length, edge) = ((span.end - span.start) as f64, cursor.at + direction * ahead);
        let over = (distance - ahead) % (2.0 * length);
        if span.ping_pong && over < length {
            Cursor { at: edge - direction * over, direction: -direction, looped: true }
        } else {
            Cursor { at: edge + direction * (over % length - length), direction, looped: true }
        }
    }

    /// The crossfade at `cursor`, if there is one. A forward loop fades into the audio that leads up to its other end.
    /// A ping-pong loop fades into the audio beyond its turn, with an equal mix at the turn itself, so that the
    /// waveform has no corner there.
    pub(super) fn blend(&self, cursor: Cursor) -> Option<Blend> {
        let span = self.repeat?;
        let (ahead, fade, length) =
            (self.ahead(cursor), span.crossfade as f64, (span.end - span.start) as f64);
        if !span.ping_pong {
            let partner = Cursor { at: cursor.at - cursor.direction * length, ..cursor };
            return (ahead < fade)
                .then(|| Blend { cursor: partner, share: faded(1.0 - (ahead / fade) as f32) });
        }
        let to_turn = if cursor.looped && ahead > length / 2.0 { ahead - length } else { ahead };
        let partner = Cursor {
            at: cursor.at + 2.0 * cursor.direction * to_turn,
            direction: -cursor.direction,
            ..cursor
        };
        let share = || faded(0.5 - ((to_turn - 0.5).abs() / fade) as f32);
        (to_turn.abs() < fade / 2.0).then(|| Blend { cursor: partner, share: share() })
    }

    /// Copies one channel, starting at a whole-numbered `cursor`, and returns the cursor after it.
    pub(super) fn read(
        &self,
        samples: &[f32],
        rate: u32,
        mut cursor: Cursor,
        mut output: &mut [f32],
    ) -> Cursor {
        let fade = match self.repeat {
            Some(span) => span.crossfade as f64,
            None if !self.reverse && self.end == samples.len() => 0.0,
            None => (END_FADE_SECONDS * f64::from(rate)).ceil(),
        };
        while !output.is_empty() {
            let (ahead, blend) = (self.ahead(cursor), self.blend(cursor));
            let run = ((ahead - fade).max(0.0) as usize).min(output.len());
            let at = cursor.at as usize;
            let count = if blend.is_some() || run == 0 {
                let here = sample(samples, cursor);
                output[0] = match blend {
                    Some(blend) => here + (sample(samples, blend.cursor) - here) * blend.share,
                    None if self.repeat.is_some() => here,
                    None => here * faded((ahead / fade.max(1.0)) as f32),
                };
                1
            } else if cursor.direction > 0.0 {
                output[..run].copy_from_slice(&samples[at..at + run]);
                run
            } else {
                output.iter_mut().zip(samples[at - run..at].iter().rev()).for_each(|(out, x)| *out = *x);
                run
            };
            cursor = self.advance(cursor, count as f64);
            output = &mut output[count..];
        }
        cursor
    }
}

/// The sample ahead of `cursor`. Beyond either end, the sound is reflected through its last point, which continues both
/// its value and its slope.
fn sample(samples: &[f32], cursor: Cursor) -> f32 {
    let (index, last) =
        (cursor.at as isize - isize::from(cursor.direction < 0.0), samples.len() as isize - 1);
    let at = |index: isize| samples.get(index as usize).copied().unwrap_or(0.0);
    match index.clamp(0, last.max(0)) {
        edge if edge == index => at(index),
        edge => 2.0 * at(edge) - at(2 * edge - index),
    }
}

/// Whether the waveform is about as smooth at the loop point as it is on either side.
fn is_seamless(audio: &Audio, start: usize, end: usize) -> bool {
    audio.channels().iter().all(|samples| {
        let around: [f32; 16] =
            std::array::from_fn(|n| samples[if n < 8 { end - 8 + n } else { start + n - 8 }]);
        let bend = |n: usize| (around[n] - 2.0 * around[n + 1] + around[n + 2]).abs();
        bend(6).max(bend(7)) <= SEAM_BEND_RATIO * (0..6).chain(8..14).map(bend).fold(1e-5, f32::max)
    })
}
