//! One voice: a path through a sample, stretched by the vocoder and then resampled.
//!
//! A note starts by playing the recording directly, and continues that way while no stretching is needed. It therefore
//! starts on its exact sample, keeps its attack, and needs no FFT for its first hop unless its formants are shifted.

use super::Sample;
use super::frame_scheduler::next_attack;
use super::lead_in::LeadIn;
use super::low_band::LowBandRenderer;
use super::path::{Cursor, PlaybackPath};
use super::resampler::{Kernel, LONGEST_READ, Resampler, limited_ratio};
use super::stft::{LONGEST, OVERLAP};
use super::synthesis::Synthesis;
use super::vocoder::Vocoder;
use crate::dispatch;
use crate::simd::{Level, Simd};
use crate::time::CONTROL_PERIOD;

/// The number of frames that all players together may compute ahead of time in one control period. Taking turns to work
/// ahead keeps the voices of a chord from all needing an FFT at once.
const EARLY_FRAMES: u32 = 2;
/// A note that starts inside a sound fades in over this long.
pub(super) const START_FADE_SECONDS: f32 = 0.001;
/// A speed this close to the recording's drifts from it by under a millisecond in a minute.
const SAME_SPEED: f64 = 1e-5;
/// A decimated note is still resampled by at least this step, so it has every audible frequency even if it is bent down a little.
const LEAST_DECIMATED_STEP: f64 = 1.15;
/// [`Player::keep_time`] lets a note be this far off, and gives up when it is this many windows off.
const ON_TIME_SECONDS: f64 = 0.000_25;
const LOST_WINDOWS: f64 = 1.5;
/// The shares of a stretched voice's work that its resampler, its frames and a mix's layers take. See [`Player::cost`].
pub(super) const RESAMPLER_COST: f64 = 0.35;
const FRAME_COST: f64 = 0.65;
const LAYER_COST: f64 = 0.25;

/// A player's pitch, speed, formant and position controls for one control period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlaybackControls {
    /// The pitch, as a ratio to the recording's.
    pub ratio: f64,
    /// Seconds of the sound to play per second, where 0 freezes it. With `None`, the speed follows the pitch.
    pub speed: Option<f64>,
    /// The formants' frequencies as a ratio to the recording's. `None` lets them follow the pitch.
    pub formant: Option<f64>,
    /// The note's start, from 0 to 1 along its path. If `speed` is set, a change during the note moves the playhead by
    /// the same amount.
    pub position: f32,
}

/// The scratch memory and kernels that the players of one engine share.
pub struct Workspace {
    pub(super) rate: f64,
    pub(super) simd: Level,
    pub(super) kernels: &'static [Kernel],
    /// One grain's input for one control period.
    pub(super) grain: [Vec<f32>; 2],
    synthesis: Synthesis,
    lows: LowBandRenderer,
    early_frames: u32,
}

impl Workspace {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            rate: rate.into(),
            simd,
            kernels: Kernel::all(),
            grain: [(); 2].map(|()| vec![1.0; LONGEST_READ]),
            synthesis: Synthesis::new(LONGEST),
            lows: LowBandRenderer::new(),
            early_frames: 0,
        }
    }

    /// Call this at the start of each control period.
    pub fn tick(&mut self) {
        self.early_frames = EARLY_FRAMES;
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The note has not produced a sample yet.
    Waiting,
    /// The note has begun, but its sound is not due yet.
    Pause(LeadIn),
    /// `lag` is how far the stretched playhead is ahead of `cursor`.
    Recording {
        cursor: Cursor,
        lag: f64,
    },
    Vocoder,
    Ended,
}

/// [`PlaybackControls`] converted to ratios of samples.
#[derive(Clone, Copy)]
struct PlaybackRates {
    /// The number of stretched samples per output sample. The queue holds those, or every nth of them.
    step: f64,
    /// The number of source samples per stretched sample.
    speed: f64,
    /// Each partial takes its level from this multiple of its frequency.
    formant: f32,
    position: f32,
}

pub struct Player {
    source: Source,
    path: PlaybackPath,
    /// The note's initial speed relative to the recording, if its speed follows its pitch. Otherwise it is 1.
    start_speed: f64,
    position: f32,
    vocoder: Vocoder,
    queue: Resampler,
    playhead: f64,
    /// How far along its path the note begins, if that is not left to its position.
    origin: Option<f64>,
    /// The lowest pitch ratio that the note is expected to have, or 0 if that is not known.
    lowest_ratio: f64,
    /// Whether the playhead has been corrected, which only the vocoder can follow.
    is_corrected: bool,
    cost: f32,
}

impl Default for Player {
    fn default() -> Self {
        let queue = Resampler::new(3 * LONGEST / OVERLAP);
        Self {
            source: Source::Ended,
            path: PlaybackPath::default(),
            start_speed: 1.0,
            position: 0.0,
            vocoder: Vocoder::new(),
            queue,
            playhead: 0.0,
            origin: None,
            lowest_ratio: 0.0,
            is_corrected: false,
            cost: 0.0,
        }
    }
}

impl Player {
    /// Touches the memory that an ordinary note uses, so that the first note causes no page faults.
    pub fn prefault_memory(&mut self) {
        self.vocoder.prefault_memory();
        self.queue.prefault_memory();
    }

    /// Starts a note. Until the next start, every call must be given this same `sample`.
    pub fn start(&mut self, sample: &Sample, path: PlaybackPath) {
        (self.source, self.path) = (Source::Waiting, path.fitted(sample.audio()));
        self.playhead = self.path.cursor(0.0).at;
        (self.origin, self.lowest_ratio, self.is_corrected, self.cost) = Default::default();
        self.vocoder.decimation = 1;
        self.queue.restart(sample.audio().channels().len());
    }

    /// Before a note's first sample: begins it this many frames along its path, through any loop, whatever its position is.
    pub fn begin_after(&mut self, distance: f64) {
        self.origin = Some(distance.round());
    }

    /// Before a note's first sample: says that its pitch ratio will not fall far below this. A high note then costs no more than one an
    /// octave above the recording.
    pub fn expect_lowest_ratio(&mut self, ratio: f64) {
        self.lowest_ratio = ratio;
    }

    /// Whether a note has fallen so far below its expected pitch that its highest frequencies are missing. Start it again to get them.
    pub fn is_dull_at(&self, ratio: f64) -> bool {
        self.vocoder.decimation > 1 && ratio < 0.75 * self.lowest_ratio
    }

    /// Roughly the work that the last control period took, where 1 is that of stretching a mono sound at its own pitch.
    pub fn cost(&self) -> f32 {
        self.cost
    }

    /// Corrects the timing of a stretched note whose next sample should be `distance` frames along its path. That makes up for the frames that
    /// were planned before a change of speed. Returns false if the note is too far off, and must be started again.
    pub fn keep_time(
        &mut self,
        sample: &Sample,
        controls: &PlaybackControls,
        work: &Workspace,
        distance: f64,
    ) -> bool {
        let (speed, size) = (self.rates(sample, controls, work.rate).speed, sample.spectrogram.size as f64);
        let queued = (self.queue.queued() * self.vocoder.decimation) as f64;
        let is_stretchable = self.is_stretchable(sample);
        let (cursor, lag, planned) = match &mut self.source {
            _ if !is_stretchable => return true,
            Source::Recording { cursor, lag } => (*cursor, lag, queued),
            Source::Vocoder => {
                (self.vocoder.timing.cursor, &mut self.vocoder.timing.lag, queued + size / 2.0)
            }
            _ => return true,
        };
        let mut error =
            cursor.direction * (self.path.cursor_after(distance + planned * speed).at - cursor.at) - *lag;
        if let Some(length) = self.path.repeat.map(|span| (span.end - span.start) as f64) {
            error -= length * (error / length).round();
        }
        let is_near = error.abs() < LOST_WINDOWS * size;
        if is_near && error.abs() > ON_TIME_SECONDS * f64::from(sample.audio().rate()) * speed.max(1.0) {
            (*lag, self.is_corrected) = (*lag + error, true);
        }
        is_near
    }

    /// Applies a change to the path's end or loop, unless that would cause a discontinuity now. Returns true if it was
    /// applied.
    pub fn update_path(&mut self, sample: &Sample, path: PlaybackPath) -> bool {
        let cursor = match self.source {
            Source::Pause(LeadIn { cursor, .. }) | Source::Recording { cursor, .. } => cursor,
            Source::Vocoder => self.vocoder.timing.cursor,
            Source::Waiting | Source::Ended => return false,
        };
        let path = PlaybackPath { reverse: self.path.reverse, ..path }
            .fitted(sample.audio())
            .with_crossfade_for_speed(sample.audio(), self.start_speed);
        let returning = (cursor.direction < 0.0) != path.reverse;
        let room = path.repeat.map_or(sample.spectrogram.hop, |span| span.crossfade) as f64;
        let smooth = path.ahead(cursor) > room
            && self.path.blend(cursor).or(path.blend(cursor)).is_none()
            && (!returning || path.repeat.is_some_and(|span| span.ping_pong));
        if smooth {
            self.path = path;
        }
        smooth
    }

    /// Whether the note has a loop.
    pub fn is_looping(&self) -> bool {
        self.path.repeat.is_some()
    }

    /// The frame of the sound that is being heard, to within a window.
    pub fn playhead(&self) -> f64 {
        self.playhead
    }

    /// Renders up to [`CONTROL_PERIOD`] stereo frames. Returns false if the sound has ended and these are its last
    /// frames.
    pub fn render(
        &mut self,
        sample: &Sample,
        controls: &PlaybackControls,
        work: &mut Workspace,
        output: &mut [[f32; 2]],
    ) -> bool {
        debug_assert!(output.len() <= CONTROL_PERIOD);
        if self.source == Source::Waiting {
            self.start_speed = if controls.speed.is_none() { controls.ratio } else { 1.0 };
            self.path = self.path.with_crossfade_for_speed(sample.audio(), self.start_speed);
        }
        let rates = self.rates(sample, controls, work.rate);
        if self.source == Source::Waiting && (rates.speed != 1.0 || rates.formant != 1.0) {
            let most = rates.step * (self.lowest_ratio / controls.ratio).min(1.0) / LEAST_DECIMATED_STEP;
            self.vocoder.decimation =
                (1 << (most as usize).max(1).ilog2()).min(sample.spectrogram.largest_decimation());
        }
        let decimation = self.vocoder.decimation;
        let (step, hop) = (rates.step / decimation as f64, sample.spectrogram.hop / decimation);
        let kernel = Kernel::for_step(work.kernels, step);
        dispatch!(work.simd, simd => {
            loop {
                let surplus = self.queue.surplus(kernel, step, output.len());
                let framing = self.source == Source::Vocoder;
                if surplus >= 0 && !(framing && work.early_frames > 0 && surplus < hop as isize) {
                    break;
                }
                work.early_frames = work.early_frames.saturating_sub(framing.into());
                self.refill(simd, sample, rates, work);
            }
            self.queue.read(simd, kernel, step, output);
        });
        let frames = FRAME_COST * step + if sample.layers.is_empty() { 0.0 } else { LAYER_COST * rates.step };
        let cost = RESAMPLER_COST * step.max(1.0) + if self.source == Source::Vocoder { frames } else { 0.0 };
        self.cost = cost as f32 * sample.audio().channels().len() as f32;
        let queued = (self.queue.queued() * decimation) as f64 * rates.speed;
        let (cursor, behind) = match self.source {
            Source::Pause(LeadIn { cursor, lag, .. }) | Source::Recording { cursor, lag } => {
                (cursor, queued - lag)
            }
            Source::Vocoder => {
                (self.vocoder.timing.cursor, queued + rates.speed * sample.spectrogram.size as f64 / 2.0)
            }
            Source::Waiting | Source::Ended => return !self.queue.is_drained(kernel),
        };
        self.playhead =
            (cursor.at - cursor.direction * behind).clamp(self.path.start as f64, self.path.end as f64);
        true
    }

    /// A sound or loop shorter than one window is a waveform, with no duration to stretch.
    fn is_stretchable(&self, sample: &Sample) -> bool {
        self.path.repeat.map_or(sample.audio().frames() / 2, |span| span.end - span.start)
            >= sample.spectrogram.size
    }

    fn rates(&self, sample: &Sample, controls: &PlaybackControls, rate: f64) -> PlaybackRates {
        let natural = f64::from(sample.audio().rate()) / rate;
        let (ratio, stretchable) = (limited_ratio(controls.ratio, natural), self.is_stretchable(sample));
        let relative = |wanted: Option<f64>| match wanted.map(|wanted| wanted / ratio) {
            Some(relative) if stretchable && (relative - 1.0).abs() > SAME_SPEED => relative,
            _ => 1.0,
        };
        PlaybackRates {
            step: ratio * natural,
            speed: relative(controls.speed),
            formant: (1.0 / relative(controls.formant)) as f32,
            position: if self.source == Source::Waiting || stretchable && controls.speed.is_some() {
                controls.position
            } else {
                self.position
            },
        }
    }

    /// Queues more samples.
    #[inline(always)]
    fn refill<S: Simd>(&mut self, simd: S, sample: &Sample, rates: PlaybackRates, work: &mut Workspace) {
        let decimation = self.vocoder.decimation;
        let fade = (START_FADE_SECONDS * sample.audio().rate() as f32) as usize / decimation;
        let (origin, silent) = (self.begin(sample, rates), self.queue.queued());
        loop {
            match self.source {
                Source::Recording { cursor, lag } if !self.needs_vocoder(sample, rates, cursor) => {
                    self.copy(sample, cursor, lag, rates.speed);
                }
                Source::Recording { cursor, lag } => {
                    self.vocoder.take_over(sample, &self.path, cursor, lag, rates.speed);
                    self.emit(sample, rates);
                }
                Source::Vocoder => {
                    self.vocoder.add(simd, &mut work.synthesis, &mut work.lows, sample, rates.formant);
                    self.emit(sample, rates);
                }
                Source::Pause(_) => {}
                Source::Waiting | Source::Ended => self.queue.pad(sample.spectrogram.hop / decimation),
            }
            if origin.is_none() || self.queue.queued() >= silent + fade.min(LONGEST / OVERLAP) {
                break;
            }
        }
        if origin.is_some_and(|cursor| cursor.at > 0.0) {
            self.queue.fade_in(fade);
        }
    }

    /// Starts the sound if it is due now, and returns its position. During a pause, queues silence instead.
    fn begin(&mut self, sample: &Sample, rates: PlaybackRates) -> Option<Cursor> {
        let (cursor, lag) = match self.source {
            Source::Waiting => {
                let cursor = self.origin.map_or(self.path.cursor(rates.position), |distance| Cursor {
                    looped: false,
                    ..self.path.cursor_after(distance)
                });
                self.position = rates.position;
                if let Some(lead_in) = LeadIn::find(sample, &self.path, cursor, rates.speed) {
                    self.source = Source::Pause(lead_in);
                    return self.begin(sample, rates);
                }
                (cursor, 0.0)
            }
            Source::Pause(ref mut lead_in) => match lead_in.pause(rates.speed, sample.spectrogram.hop) {
                0 => (lead_in.cursor, lead_in.lag),
                count => {
                    self.queue.pause(count / self.vocoder.decimation);
                    return None;
                }
            },
            _ => return None,
        };
        self.source = Source::Recording { cursor, lag };
        if rates.formant != 1.0 || self.vocoder.decimation > 1 {
            self.vocoder.open(sample, &self.path, cursor, lag, rates.speed);
            self.source = Source::Vocoder;
        }
        Some(cursor)
    }

    /// Whether to switch to the vocoder. The switch waits for any attack within the first window to pass, and never
    /// happens in a path's last window.
    fn needs_vocoder(&self, sample: &Sample, rates: PlaybackRates, cursor: Cursor) -> bool {
        let (size, hop) = (sample.spectrogram.size as f64, sample.spectrogram.hop as f64);
        let changed = rates.speed != 1.0
            || rates.formant != 1.0
            || rates.position != self.position
            || self.is_corrected;
        let attack_near = || {
            let attack = next_attack(sample, &self.path, self.path.advance(cursor, hop));
            attack.is_some_and(|(distance, _)| distance < size - hop)
        };
        let ending = self.path.repeat.is_none() && self.path.ahead(cursor) < size && rates.speed > 0.0;
        changed && !ending && !attack_near()
    }

    fn copy(&mut self, sample: &Sample, cursor: Cursor, lag: f64, speed: f64) {
        let (audio, count) = (sample.audio(), sample.spectrogram.hop);
        let mut next = cursor;
        for (output, samples) in self.queue.append(count).zip(audio.channels()) {
            next = self.path.read(samples, audio.rate(), cursor, output);
        }
        self.source = match self.path.repeat.is_none() && self.path.ahead(next) <= 0.0 {
            true => Source::Ended,
            false => Source::Recording { cursor: next, lag: lag + count as f64 * (speed - 1.0) },
        };
    }

    #[inline(always)]
    fn emit(&mut self, sample: &Sample, rates: PlaybackRates) {
        if rates.position != self.position {
            self.vocoder.timing.scrub(&self.path, rates.position - self.position);
            self.position = rates.position;
        }
        let going = self.vocoder.emit(sample, &self.path, rates.speed, &mut self.queue);
        self.source = if going { Source::Vocoder } else { Source::Ended };
    }
}
