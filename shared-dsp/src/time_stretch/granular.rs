//! Granular playback: a stream of short, overlapping excerpts from around a playhead, each under a Hann window.
//!
//! The playhead follows a [`PlaybackPath`] at any speed, as a [`Player`](super::Player)'s does. Unlike the vocoder, the grains are meant to
//! be heard as a texture.

use std::f32::consts::PI;

use super::path::{Cursor, END_FADE_SECONDS, PlaybackPath, faded};
use super::player::{PlaybackControls, RESAMPLER_COST, START_FADE_SECONDS, Workspace};
use super::resampler::{Kernel, limited_ratio};
use crate::audio::Audio;
use crate::polyphase::{ONE, resample};
use crate::random::Random;
use crate::time::CONTROL_PERIOD;
use crate::{dispatch, tuning};

/// It leaves room above [`GrainSettings::MAX_DENSITY`] for long grains that began before the size was turned down.
const GRAINS: usize = 12;
const SHORTEST_SECONDS: f32 = 0.002;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GrainSettings {
    /// The length of a grain.
    pub seconds: f32,
    /// How many grains sound at once, on average. Under 1 there are gaps.
    pub density: f32,
    /// How far from the playhead a grain may be taken, to either side.
    pub spray_seconds: f32,
    /// How far a grain may be detuned, to either side.
    pub spread_semitones: f32,
}

impl GrainSettings {
    pub const MAX_DENSITY: f32 = 6.0;
}

#[derive(Clone, Copy)]
struct Grain {
    /// The frame that it reads next, and 1 or −1.
    at: f64,
    direction: f64,
    /// The factor on the note's pitch.
    detune: f64,
    /// In output samples. A negative age is the wait until it begins.
    age: f32,
    length: f32,
    gain: f32,
}

/// One voice.
pub struct GranularPlayer {
    path: PlaybackPath,
    /// `None` before the first sample.
    cursor: Option<Cursor>,
    position: f32,
    grains: [Option<Grain>; GRAINS],
    /// The fraction of the interval between grains that is left until the next.
    until_next: f32,
    /// The output samples so far, while the note fades in.
    age: f32,
    cost: f32,
    random: Random,
}

impl Default for GranularPlayer {
    fn default() -> Self {
        let (path, cursor, position, grains, until_next, age, cost) = Default::default();
        Self { path, cursor, position, grains, until_next, age, cost, random: Random::new(0) }
    }
}

impl GranularPlayer {
    /// Starts a note. Until the next start, every call must be given this same `audio`.
    pub fn start(&mut self, audio: &Audio, path: PlaybackPath, seed: u32) {
        *self = Self { path: path.fitted(audio), random: Random::new(seed), ..Self::default() };
    }

    /// Takes a new range or loop, and keeps the playhead within it. Its direction stays.
    pub fn set_path(&mut self, audio: &Audio, path: PlaybackPath) {
        self.path = PlaybackPath { reverse: self.path.reverse, ..path }.fitted(audio);
        let turned =
            |cursor: Cursor| Cursor { direction: self.path.cursor(0.0).direction, looped: false, ..cursor };
        let is_ping_pong = self.path.repeat.is_some_and(|span| span.ping_pong);
        self.cursor = self
            .cursor
            .map(|cursor| self.path.shifted(if is_ping_pong { cursor } else { turned(cursor) }, 0.0));
    }

    /// Puts the playhead this many frames along the path, through any loop.
    pub fn move_to(&mut self, distance: f64) {
        self.cursor = Some(self.path.cursor_after(distance));
    }

    pub fn is_looping(&self) -> bool {
        self.path.repeat.is_some()
    }

    pub fn playhead(&self) -> f64 {
        self.cursor.unwrap_or(self.path.cursor(0.0)).at.clamp(self.path.start as f64, self.path.end as f64)
    }

    /// See [`Player::cost`](super::Player::cost).
    pub fn cost(&self) -> f32 {
        self.cost
    }

    /// Renders up to [`CONTROL_PERIOD`] stereo frames. The formant control has no effect. Returns false once the sound has ended.
    pub fn render(
        &mut self,
        audio: &Audio,
        (controls, settings): (&PlaybackControls, &GrainSettings),
        work: &mut Workspace,
        output: &mut [[f32; 2]],
    ) -> bool {
        let (natural, count) = (f64::from(audio.rate()) / work.rate, output.len() as f32);
        let moved = controls.position - std::mem::replace(&mut self.position, controls.position);
        let cursor = match self.cursor {
            Some(cursor) if moved != 0.0 => self.path.shifted(cursor, moved),
            Some(cursor) => cursor,
            None => self.path.cursor(controls.position),
        };
        let rates = [controls.ratio, controls.speed.unwrap_or(controls.ratio)].map(|rate| rate * natural);
        let is_running = self.is_looping() || self.path.ahead(cursor) > 0.0 || rates[1] == 0.0;
        let length = settings.seconds.max(SHORTEST_SECONDS) * work.rate as f32;
        let density = settings.density.clamp(0.01, GrainSettings::MAX_DENSITY);
        // Two grains at once add up to the sound. More of them add in level if they are alike, and in power if not.
        let gain = (2.0 / density).min(1.0).powf(0.75);
        if self.age == 0.0 {
            // The first grain begins at its middle, so that the note has its attack.
            self.grains[0] = Some(Grain {
                at: cursor.at,
                direction: cursor.direction,
                detune: 1.0,
                age: 0.5 * length,
                length,
                gain: 1.0,
            });
            self.until_next = (1.0 - 0.5 * density).max(0.0);
        }
        let interval = length / density;
        while is_running && self.until_next * interval < count {
            let grain = Grain {
                age: -self.until_next * interval,
                length,
                gain,
                ..self.place(audio, cursor, rates, settings, length)
            };
            self.grains.iter_mut().filter(|free| free.is_none()).take(1).for_each(|free| *free = Some(grain));
            self.until_next += 1.0;
        }
        self.until_next -= count / interval;
        self.cursor = Some(self.path.advance(cursor, rates[1] * f64::from(count)));

        output.fill([0.0; 2]);
        for slot in &mut self.grains {
            if let Some(grain) = slot {
                let step = limited_ratio(controls.ratio * grain.detune, natural) * natural;
                grain.add_to(audio, &self.path, step, work, output);
                slot.take_if(|grain| grain.age >= grain.length);
            }
        }
        let fade = START_FADE_SECONDS * work.rate as f32;
        for frame in output.iter_mut().take((fade - self.age).ceil() as usize) {
            self.age += 1.0;
            *frame = frame.map(|x| x * faded(self.age / fade));
        }
        self.cost =
            (RESAMPLER_COST * rates[0].max(1.0)) as f32 * density.max(1.0) * audio.channels().len() as f32;
        is_running || self.grains.iter().any(Option::is_some)
    }

    /// A grain whose middle is where the playhead will be by then, apart from the spray.
    fn place(
        &mut self,
        audio: &Audio,
        cursor: Cursor,
        [step, speed]: [f64; 2],
        settings: &GrainSettings,
        length: f32,
    ) -> Grain {
        let detune = tuning::ratio((settings.spread_semitones * self.random.bipolar()).into());
        let (half, start, end) = (0.5 * f64::from(length), self.path.start as f64, self.path.end as f64);
        let middle = self.path.advance(cursor, speed * half);
        let spray = f64::from(settings.spray_seconds * self.random.bipolar()) * f64::from(audio.rate());
        // Spray is reflected at the path's ends, so that the grains do not pile up there.
        let span = (end - start).max(1.0);
        let sprayed = end - ((middle.at + spray - start).rem_euclid(2.0 * span) - span).abs();
        let centre = if spray == 0.0 { middle.at } else { sprayed };
        Grain {
            at: centre - middle.direction * step * detune * half,
            direction: middle.direction,
            detune,
            age: 0.0,
            length,
            gain: 1.0,
        }
    }
}

impl Grain {
    fn add_to(
        &mut self,
        audio: &Audio,
        path: &PlaybackPath,
        step: f64,
        work: &mut Workspace,
        output: &mut [[f32; 2]],
    ) {
        let kernel = Kernel::for_step(work.kernels, step);
        let (margin, count) = (kernel.taps / 2, output.len());
        // Along its direction of travel, the grain is `fraction` past frame `whole`.
        let (whole, fraction) =
            ((self.direction * self.at).floor(), (self.direction * self.at).rem_euclid(1.0));
        let first = (self.direction * (whole - margin as f64)) as isize;
        let needed = kernel.taps + (step * count as f64) as usize + 2;
        for (input, samples) in work.grain.iter_mut().zip(audio.channels()) {
            read(samples, audio.rate(), path, (first, self.direction as isize), &mut input[..needed]);
        }
        let mut frames = [[0.0; 2]; CONTROL_PERIOD];
        let places = (((margin as f64 + fraction) * ONE as f64) as u64, (step * ONE as f64).round() as u64);
        let inputs = (&work.grain[0][..], (audio.channels().len() > 1).then_some(&work.grain[1][..]));
        dispatch!(work.simd, simd => resample(simd, (kernel, kernel.taps), places, inputs, &mut frames[..count]));
        // The window's sine is stepped by rotation.
        let (mut sine, mut cosine) = (PI * self.age / self.length).sin_cos();
        let (turn_sine, turn_cosine) = (PI / self.length).sin_cos();
        for (output, frame) in output.iter_mut().zip(frames) {
            let gain = if (0.0..self.length).contains(&self.age) { self.gain * sine * sine } else { 0.0 };
            *output = [output[0] + gain * frame[0], output[1] + gain * frame[1]];
            (sine, cosine) =
                (sine * turn_cosine + cosine * turn_sine, cosine * turn_cosine - sine * turn_sine);
            self.age += 1.0;
        }
        self.at += self.direction * step * count as f64;
    }
}

/// Copies samples from `first` on in a direction. The sound fades out towards the ends of the path, and is silent beyond them.
fn read(
    samples: &[f32],
    rate: u32,
    path: &PlaybackPath,
    (first, direction): (isize, isize),
    output: &mut [f32],
) {
    let fade = (END_FADE_SECONDS * f64::from(rate)).ceil() as isize;
    let inside = |at: isize| (at - path.start as isize).min(path.end as isize - 1 - at);
    let last = first + direction * (output.len() as isize - 1);
    if inside(first).min(inside(last)) >= fade {
        output.copy_from_slice(&samples[first.min(last) as usize..=first.max(last) as usize]);
        if direction < 0 {
            output.reverse();
        }
        return;
    }
    for (index, output) in (0..).zip(output) {
        let at = first + direction * index;
        *output =
            if inside(at) > 0 { samples[at as usize] * faded(inside(at) as f32 / fade as f32) } else { 0.0 };
    }
}
