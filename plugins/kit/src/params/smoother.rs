//! Glides from one knob value to the next.
//!
//! A glide begins on the sample of the change and runs straight along the knob's travel. It is read on
//! grid lines, so the host's block size does not matter. The host's modulation has a glide of its own, which
//! only joins its points: it lasts as long as the last two were apart.

use shared_dsp::time::GRID;

use super::{Kind, ParamTable, Spec};

const GLIDE_SECONDS: f32 = 0.02;
/// Enough to join the points of a host that sends one for each block of 256 at 44.1 kHz. It is also the
/// edge of a square wave, which must not click.
const LONGEST_MODULATION_SECONDS: f32 = 0.006;

/// Between two shares of a knob's travel. Times are in samples.
#[derive(Clone, Copy, Default)]
struct Glide {
    from: f32,
    to: f32,
    start: u64,
    length: f32,
}

impl Glide {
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
    position: Glide,
    modulation: Glide,
    gliding: bool,
}

impl Track {
    fn value_at(&self, spec: &Spec, now: u64) -> f32 {
        match self.modulation.at(now) {
            0.0 if self.position.is_over(now) => self.value,
            share => spec.plain(self.position.at(now) + share),
        }
    }
}

pub(crate) struct Smoother {
    /// Plain values, as the engine should have them now.
    pub values: Box<[f32]>,
    tracks: Box<[Track]>,
    /// Indices.
    gliding: Vec<usize>,
    rate: f32,
}

impl Smoother {
    pub fn new(params: &ParamTable, rate: f32) -> Self {
        let track = |spec: &Spec| {
            let position = Glide { to: spec.normalise(spec.default), ..Glide::default() };
            Track { value: spec.default, position, ..Track::default() }
        };
        Self {
            values: params.specs.iter().map(|spec| spec.default).collect(),
            tracks: params.specs.iter().map(track).collect(),
            gliding: Vec::with_capacity(params.specs.len()),
            rate,
        }
    }

    /// Take every value at once. After this, time may start again from zero.
    pub fn jump(&mut self, params: &ParamTable) {
        self.gliding.clear();
        for (index, (spec, track)) in params.specs.iter().zip(&mut self.tracks).enumerate() {
            let value = params.value(index);
            let position = if value == track.value { track.position.to } else { spec.normalise(value) };
            let [position, modulation] =
                [position, params.modulation(index)].map(|to| Glide { to, ..Glide::default() });
            *track = Track { value, position, modulation, gliding: false };
            self.values[index] = track.value_at(spec, 0);
        }
    }

    /// Start a glide for each knob that has moved. Tells whether anything else did, and so holds from now.
    pub fn follow(&mut self, params: &ParamTable, now: u64) -> bool {
        let mut stepped = false;
        for (index, (spec, track)) in params.specs.iter().zip(&mut self.tracks).enumerate() {
            let (value, share) = (params.value(index), params.modulation(index));
            if (value, share) == (track.value, track.modulation.to) {
                continue;
            }
            let smooth = matches!(&spec.kind, Kind::Knob(scale) if scale.smooth);
            let length = |samples: f32| if smooth { samples } else { 0.0 };
            if value != track.value {
                track.value = value;
                track.position.head_for(spec.normalise(value), now, length(GLIDE_SECONDS * self.rate));
            }
            if share != track.modulation.to {
                let apart =
                    ((now - track.modulation.start) as f32).min(LONGEST_MODULATION_SECONDS * self.rate);
                track.modulation.head_for(share, now, length(apart.max(GRID as f32)));
            }
            if !smooth {
                (self.values[index], stepped) = (track.value_at(spec, now), true);
            } else if !std::mem::replace(&mut track.gliding, true) {
                self.gliding.push(index);
            }
        }
        stepped
    }

    /// The share of its travel by which the host's modulation turns a knob.
    pub fn modulation(&self, index: usize, now: u64) -> f32 {
        self.tracks[index].modulation.at(now)
    }

    /// Move the gliding values on to `now`. Tells whether there were any.
    pub fn advance(&mut self, params: &ParamTable, now: u64) -> bool {
        let moving = !self.gliding.is_empty();
        self.gliding.retain(|&index| {
            let track = &mut self.tracks[index];
            self.values[index] = track.value_at(&params.specs[index], now);
            track.gliding = !(track.position.is_over(now) && track.modulation.is_over(now));
            track.gliding
        });
        moving
    }
}
