//! Parameter smoothing.
//!
//! A glide begins on the sample of the change and is linear in the normalised value. It is read on control ticks, so
//! the host's block size does not matter. Host modulation has a separate glide that only interpolates between its
//! points, and lasts as long as the interval between the last two. VST3 automation ramps are followed exactly.

use shared_dsp::time::CONTROL_PERIOD;

use super::{ParamTable, Spec};

pub const GLIDE_SECONDS: f32 = 0.02;
/// The longest glide of host modulation. It is long enough to join the points of a host that sends one for each block
/// of 256 samples at 44.1 kHz. It is also the edge time of square-wave modulation, which must not click.
const LONGEST_MODULATION_SECONDS: f32 = 0.006;

/// A linear ramp between two normalised values. Times are in samples.
#[derive(Clone, Copy, Default)]
struct Glide {
    from: f32,
    to: f32,
    start: u64,
    length: f32,
}

impl Glide {
    fn resting_at(to: f32) -> Self {
        Self { to, ..Self::default() }
    }

    fn is_over(&self, now: u64) -> bool {
        (now - self.start) as f32 >= self.length
    }

    fn at(&self, now: u64) -> f32 {
        match self.is_over(now) {
            true => self.to,
            false => self.from + (self.to - self.from) * ((now - self.start) as f32 / self.length),
        }
    }

    fn head_for(&mut self, to: f32, now: u64, length: f32) {
        *self = Self { from: self.at(now), to, start: now, length };
    }
}

#[derive(Clone, Copy, Default)]
struct Track {
    /// The plain value that the user set.
    value: f32,
    /// `line` is the normalised value that the host asks for. `lag` is the offset that remains of the glide after a
    /// jump.
    line: Glide,
    lag: Glide,
    modulation: Glide,
    gliding: bool,
}

impl Track {
    fn value_at(&self, spec: &Spec, now: u64) -> f32 {
        match self.modulation.at(now) {
            0.0 if self.has_arrived(now) => self.value,
            share => spec.plain(self.position(now) + share),
        }
    }

    fn position(&self, now: u64) -> f32 {
        self.line.at(now) + self.lag.at(now)
    }

    fn has_arrived(&self, now: u64) -> bool {
        self.line.is_over(now) && self.lag.is_over(now)
    }

    /// Glide to a plain value over `length` samples, unless it is on its way there already.
    fn glide_to(&mut self, value: f32, spec: &Spec, now: u64, length: f32) {
        if std::mem::replace(&mut self.value, value) != value {
            let to = spec.normalise(value);
            self.lag = Glide { from: self.position(now) - to, to: 0.0, start: now, length };
            self.line = Glide::resting_at(to);
        }
    }
}

pub struct Smoother {
    /// The current smoothed plain values, for the engine.
    pub values: Box<[f32]>,
    tracks: Box<[Track]>,
    /// The indices of the parameters that are gliding.
    gliding: Vec<usize>,
    rate: f32,
}

impl Smoother {
    pub fn new(params: &ParamTable, rate: f32) -> Self {
        let track = |spec: &Spec| {
            let line = Glide::resting_at(spec.normalise(spec.default));
            Track { value: spec.default, line, ..Track::default() }
        };
        Self {
            values: params.specs.iter().map(|spec| spec.default).collect(),
            tracks: params.specs.iter().map(track).collect(),
            gliding: Vec::with_capacity(params.specs.len()),
            rate,
        }
    }

    /// Jumps to every target value. After this, time may start again from zero.
    pub fn restart(&mut self, params: &ParamTable) {
        self.tracks.iter_mut().for_each(|track| track.line = Glide::resting_at(track.line.to));
        self.jump(params, 0);
    }

    /// Jumps to every target value, except where a host automation ramp is still running.
    pub fn jump(&mut self, params: &ParamTable, now: u64) {
        self.gliding.clear();
        for (index, (spec, track)) in params.specs.iter().zip(&mut self.tracks).enumerate() {
            let value = params.value(index);
            let line =
                if value == track.value { track.line } else { Glide::resting_at(spec.normalise(value)) };
            let (modulation, gliding) = (Glide::resting_at(params.modulation(index)), !line.is_over(now));
            *track = Track { value, line, lag: Glide::default(), modulation, gliding };
            self.values[index] = track.value_at(spec, now);
            self.gliding.extend(gliding.then_some(index));
        }
    }

    /// Starts a glide for each smoothed parameter that has changed. Returns whether an unsmoothed parameter has
    /// changed, which takes effect immediately.
    pub fn follow(&mut self, params: &ParamTable, now: u64) -> bool {
        let mut stepped = false;
        for (index, (spec, track)) in params.specs.iter().zip(&mut self.tracks).enumerate() {
            let (value, share) = (params.value(index), params.modulation(index));
            if (value, share) == (track.value, track.modulation.to) {
                continue;
            }
            let smooth = spec.is_smooth();
            let length = |samples: f32| if smooth { samples } else { 0.0 };
            track.glide_to(value, spec, now, length(GLIDE_SECONDS * self.rate));
            if share != track.modulation.to {
                let apart =
                    ((now - track.modulation.start) as f32).min(LONGEST_MODULATION_SECONDS * self.rate);
                track.modulation.head_for(share, now, length(apart.max(CONTROL_PERIOD as f32)));
            }
            if !smooth {
                (self.values[index], stepped) = (track.value_at(spec, now), true);
            } else if !std::mem::replace(&mut track.gliding, true) {
                self.gliding.push(index);
            }
        }
        stepped
    }

    /// Ramps a smoothed parameter linearly to the normalised `position` over `samples` samples.
    pub fn ramp(&mut self, params: &ParamTable, index: usize, position: f32, samples: u32, now: u64) {
        let (spec, track) = (&params.specs[index], &mut self.tracks[index]);
        // The host may also have sent a jump for this parameter on the same sample.
        track.glide_to(params.value(index), spec, now, GLIDE_SECONDS * self.rate);
        params.set(index, spec.plain(position));
        track.value = params.value(index);
        track.line.head_for(spec.normalise(track.value), now, samples as f32);
        if !std::mem::replace(&mut track.gliding, true) {
            self.gliding.push(index);
        }
    }

    pub(crate) fn is_ramping(&self, now: u64) -> bool {
        self.gliding.iter().any(|&index| !self.tracks[index].line.is_over(now))
    }

    /// The host's smoothed modulation of a parameter, as a normalised offset.
    pub fn modulation(&self, index: usize, now: u64) -> f32 {
        self.tracks[index].modulation.at(now)
    }

    /// Advances the gliding values to `now`. Returns whether any were gliding.
    pub fn advance(&mut self, params: &ParamTable, now: u64) -> bool {
        let moving = !self.gliding.is_empty();
        self.gliding.retain(|&index| {
            let track = &mut self.tracks[index];
            self.values[index] = track.value_at(&params.specs[index], now);
            track.gliding = !(track.has_arrived(now) && track.modulation.is_over(now));
            track.gliding
        });
        moving
    }
}
