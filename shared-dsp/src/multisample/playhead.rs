//! A region's playhead. It unrolls the sample's loop into one continuous stream, and resamples that stream.
//!
//! Any part of the stream can be computed from its position alone, so a voice does not need to buffer samples.

use std::ops::Range;

use super::page::PAGE_FRAMES;
use super::pcm::Pcm;
use super::region::{LoopMode, Region, Trigger};
use crate::polyphase::{Kernel, KernelDesign, ONE, resample};
use crate::simd::Simd;
use crate::time::CONTROL_PERIOD;

/// The largest number of input frames per output sample.
pub(super) const MAX_STEP: f64 = 64.0;
/// The kernel is flat to 0.36 of the lower sample rate, and 70 dB down from 0.64. It lengthens with the resampling
/// ratio, up to 16 times.
pub(super) const DESIGN: KernelDesign =
    KernelDesign { taps: TAPS, cutoff: 0.5, kaiser_beta: 7.0, max_scale: 16.0 };
const TAPS: usize = 16;
const MAX_TAPS: usize = 16 * TAPS;
/// The limit on the total frames of a counted loop, so that a position cannot overflow.
const MAX_REPEATED: i64 = 1 << 30;
const SCRATCH_FRAMES: usize = MAX_TAPS + (CONTROL_PERIOD + 1) * MAX_STEP as usize;

/// A scratch buffer for the input frames of one control period.
pub(super) type ScratchBuffer = [[f32; SCRATCH_FRAMES]; 2];

pub(super) fn scratch() -> Box<ScratchBuffer> {
    Box::new([[0.0; SCRATCH_FRAMES]; 2])
}

/// How far a reading of `count` samples reaches from [`Playhead::walk_pages`]'s origin.
pub(super) fn frames_needed(step: f64, count: usize) -> i64 {
    (step * count as f64) as i64 + MAX_TAPS as i64 + 2
}

#[derive(Clone, Copy)]
struct LoopState {
    end: i64,
    length: i64,
    crossfade: i64,
    is_equal_power: bool,
    ping_pong: bool,
    /// The stream position at which the loop's last pass ends.
    exit: i64,
}

impl LoopState {
    fn period(self) -> i64 {
        self.length << u8::from(self.ping_pong)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Playhead {
    /// The position in the stream, in units of 2⁻³² frames.
    position: u64,
    end: i64,
    repeat: Option<LoopState>,
    /// For reverse playback, the sample frame at which the stream starts.
    mirror: Option<i64>,
    pub looping: LoopMode,
}

/// A run of stream frames that are contiguous in the sample.
struct Run {
    /// The first frame, or `None` for silence.
    frame: Option<i64>,
    length: i64,
    backwards: bool,
}

impl Playhead {
    /// `moved` holds offsets to the start, the end, the loop's start and the loop's end.
    pub fn new(region: &Region, pcm: &Pcm, moved: [f32; 4]) -> Self {
        let (frames, own) = (pcm.info.frames as i64, pcm.info.sustain_loop);
        let place = |stated: Option<u32>, own: Option<usize>, which: usize, most: i64| {
            let place = stated.map_or(own.map_or(most, |own| own as i64), i64::from);
            place.saturating_add(moved[which] as i64).clamp(0, most)
        };
        let end = place(region.end, None, 1, frames);
        let start = place(Some(region.start), None, 0, end);
        let from = place(region.loop_span[0], Some(own.map_or(0, |own| own.start)), 2, end);
        let to = place(region.loop_span[1], own.map(|own| own.end), 3, end);
        let looping = match (region.looping, region.trigger) {
            (LoopMode::AsSample, Trigger::Attack | Trigger::First | Trigger::Legato) => {
                if own.is_some() {
                    LoopMode::Continuous
                } else {
                    LoopMode::Off
                }
            }
            // Regions with other triggers get no note-off, so nothing would ever end their loop.
            (looping, Trigger::Attack | Trigger::First | Trigger::Legato) => looping,
            _ => LoopMode::OneShot,
        };
        let [from, to] = if region.reverse { [end - to, end - from] } else { [from, to] };
        let ping_pong = region.ping_pong || own.is_some_and(|own| own.ping_pong);
        let crossfade =
            ((region.crossfade_seconds * pcm.info.rate as f32) as i64).max(region.crossfade_frames.into());
        let mut repeat = LoopState {
            end: to,
            length: to - from,
            crossfade: if ping_pong { 0 } else { crossfade.min(from).min(to - from).max(0) },
            is_equal_power: region.has_equal_power_crossfade,
            ping_pong,
            exit: i64::MAX,
        };
        let loops = match looping {
            LoopMode::OneShot => region.repeats.is_some(),
            _ => matches!(looping, LoopMode::Continuous | LoopMode::Sustain),
        } && from < to;
        if let Some(repeats) = region.repeats.filter(|_| loops) {
            repeat.exit = to + repeat.period() * i64::from(repeats).min(MAX_REPEATED / repeat.period());
        }
        let mirror = region.reverse.then_some(end - 1);
        Self { position: start as u64 * ONE, end, repeat: loops.then_some(repeat), mirror, looping }
    }

    fn at(&self) -> i64 {
        (self.position / ONE) as i64
    }

    /// Ends a sustain loop after its present pass, or after the next pass if the crossfade into that one has begun.
    pub fn release(&mut self) {
        let (at, is_sustain) = (self.at(), self.looping == LoopMode::Sustain);
        if let Some(repeat) = self.repeat.as_mut().filter(|repeat| is_sustain && repeat.exit == i64::MAX) {
            let beyond = (at + TAPS as i64 + repeat.crossfade - repeat.end).max(0) as u64;
            repeat.exit = repeat.end + beyond.next_multiple_of(repeat.period() as u64) as i64;
        }
    }

    pub fn has_ended(&self) -> bool {
        let passes = self.repeat.map_or(0, |repeat| repeat.exit - repeat.end);
        self.at() - TAPS as i64 >= self.end.saturating_add(passes)
    }

    #[inline(always)]
    fn run(&self, at: i64) -> Run {
        let forwards = |frame: i64, end: i64| match end - frame {
            length @ 1.. => Run { frame: Some(frame), length, backwards: false },
            _ => Run { frame: None, length: i64::MAX, backwards: false },
        };
        match self.repeat {
            _ if at < 0 => Run { frame: None, length: -at, backwards: false },
            None => forwards(at, self.end),
            Some(repeat) if at < repeat.end => forwards(at, repeat.end),
            Some(repeat) if at >= repeat.exit => forwards(repeat.end + (at - repeat.exit), self.end),
            Some(repeat) => match (at - repeat.end) % repeat.period() {
                gone if repeat.ping_pong && gone < repeat.length => {
                    Run { frame: Some(repeat.end - 1 - gone), length: repeat.length - gone, backwards: true }
                }
                gone => forwards(repeat.end - repeat.period() + gone, repeat.end),
            },
        }
    }

    /// Whether a run that begins at `at` ends in the loop's crossfade.
    #[inline(always)]
    fn blended(&self, at: i64, run: &Run) -> Option<LoopState> {
        self.repeat.filter(|repeat| repeat.crossfade > 0 && at.saturating_add(run.length) < repeat.exit)
    }

    /// Visits the pages that a stretch of the stream reads, in order, until `visit` returns false. Returns where it stopped. Both are
    /// counted from the earliest frame that the resampler may need now.
    pub fn walk_pages(&self, ahead: Range<i64>, mut visit: impl FnMut(usize) -> bool) -> i64 {
        let origin = self.at() - MAX_TAPS as i64 / 2;
        let (first, end) = (origin + ahead.start, origin + ahead.end);
        let mut at = first;
        while at < end {
            // After one whole pass, a loop has no new pages.
            if let Some(repeat) =
                self.repeat.filter(|it| (first.max(it.end) + it.period()..it.exit).contains(&at))
            {
                at = repeat.exit;
                continue;
            }
            let run = self.run(at);
            let mut length = run.length;
            let mut faded_in = None;
            if let Some((repeat, frame)) = self.blended(at, &run).zip(run.frame) {
                match repeat.end - repeat.crossfade - frame {
                    before @ 1.. => length = before,
                    _ => faded_in = Some(frame - repeat.length),
                }
            }
            for frame in run.frame.into_iter().chain(faded_in) {
                let frame = self.mirror.map_or(frame, |last| last - frame) as usize;
                if !visit(frame / PAGE_FRAMES) {
                    return at - origin;
                }
                let (place, rises) = (frame % PAGE_FRAMES, run.backwards == self.mirror.is_some());
                length = length.min(if rises { PAGE_FRAMES - place } else { place + 1 } as i64);
            }
            at = at.saturating_add(length);
        }
        ahead.end
    }

    /// Like the other functions that read, this returns false if a page is not in memory.
    #[inline(always)]
    fn copy(&self, pcm: &Pcm, channel: usize, frame: i64, backwards: bool, output: &mut [f32]) -> bool {
        let frame = self.mirror.map_or(frame, |last| last - frame) as usize;
        if backwards == self.mirror.is_some() {
            pcm.read(channel, frame, output)
        } else {
            let is_read = pcm.read(channel, frame + 1 - output.len(), output);
            output.reverse();
            is_read
        }
    }

    #[inline(always)]
    fn unroll(&self, pcm: &Pcm, channel: usize, mut at: i64, mut output: &mut [f32]) -> bool {
        let mut is_read = true;
        while !output.is_empty() {
            let run = self.run(at);
            let (part, rest) = output.split_at_mut(run.length.min(output.len() as i64) as usize);
            match run.frame {
                Some(frame) => is_read &= self.copy(pcm, channel, frame, run.backwards, part),
                None => part.fill(0.0),
            }
            if let Some((repeat, frame)) = self.blended(at, &run).zip(run.frame) {
                is_read &= self.blend(pcm, channel, repeat, frame, part);
            }
            (at, output) = (at + part.len() as i64, rest);
        }
        is_read
    }

    /// Crossfades the loop's end into the audio that precedes the loop's start.
    fn blend(&self, pcm: &Pcm, channel: usize, repeat: LoopState, first: i64, samples: &mut [f32]) -> bool {
        const PIECE: usize = 64;
        let from = repeat.end - repeat.crossfade;
        let plain = ((from - first).max(0) as usize).min(samples.len());
        let mut pieces = samples[plain..].chunks_mut(PIECE).zip((first + plain as i64..).step_by(PIECE));
        pieces.all(|(samples, first)| {
            let before = &mut [0.0; PIECE][..samples.len()];
            let is_read = self.copy(pcm, channel, first - repeat.length, false, before);
            for ((x, before), frame) in samples.iter_mut().zip(before).zip(first..) {
                let share = (frame + 1 - from) as f32 / repeat.crossfade as f32;
                *x = match repeat.is_equal_power {
                    true => *x * (1.0 - share).max(0.0).sqrt() + *before * share.sqrt(),
                    false => *x + (*before - *x) * share,
                };
            }
            is_read
        })
    }

    /// Fills `output`, which is at most one control period long, stepping by `step` frames per sample. It does not move the playhead.
    #[inline(always)]
    pub fn read<S: Simd>(
        &self,
        simd: S,
        pcm: &Pcm,
        (kernel, step): (&Kernel, f64),
        scratch: &mut ScratchBuffer,
        output: &mut [[f32; 2]],
    ) -> bool {
        let (step, half) = ((step * ONE as f64) as u64, kernel.taps / 2);
        let position = self.position % ONE + (half as u64 - 1) * ONE;
        let length = ((position + step * output.len() as u64) / ONE) as usize + half + 1;
        for channel in 0..pcm.channels() {
            if !self.unroll(pcm, channel, self.at() + 1 - half as i64, &mut scratch[channel][..length]) {
                return false;
            }
        }
        let inputs = (&scratch[0][..], (pcm.channels() > 1).then_some(&scratch[1][..]));
        // A constant length lets the compiler unroll the most common kernel.
        if kernel.taps == TAPS {
            resample(simd, (kernel, TAPS), (position, step), inputs, output);
        } else {
            resample(simd, (kernel, kernel.taps), (position, step), inputs, output);
        }
        true
    }

    /// Moves on by `count` samples, and returns the number of frames that it has passed.
    #[inline(always)]
    pub fn advance(&mut self, step: f64, count: usize) -> i64 {
        let before = self.at();
        self.position += (step * ONE as f64) as u64 * count as u64;
        let passed = self.at() - before;
        // The stream is periodic, so wrap the position to keep it from growing.
        if let Some(repeat) = self.repeat.filter(|repeat| repeat.exit == i64::MAX) {
            let beyond = self.at() - MAX_TAPS as i64 - repeat.end;
            if beyond >= repeat.period() {
                self.position -= (beyond - beyond % repeat.period()) as u64 * ONE;
            }
        }
        passed
    }
}
