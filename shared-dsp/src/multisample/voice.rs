//! One sounding region. It resamples, filters and pans the region's sample.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use super::biquad::{Biquad, BiquadParams, Width};
use super::controllers::Controllers;
use super::dahdsr::{Units, seconds};
use super::inputs::{Inputs, NoteState, apply_curve};
use super::instrument::Library;
use super::modulation::Modulation;
use super::playhead::{MAX_STEP, Playhead, ScratchBuffer};
use super::prefetch::{Prefetch, Reading};
use super::region::{FilterType, LoopMode, Region};
use super::route::{BANDS, FILTERS, Stage, Target};
use crate::audio::DEFAULT_ROOT;
use crate::math::{db_to_gain, gain_to_db, key_to_hz};
use crate::polyphase::Kernel;
use crate::simd::Simd;
use crate::time::CONTROL_PERIOD;
use crate::tuning::ratio;

/// The largest gain that a region can apply to its sample, +48 dB.
const MAX_GAIN: f32 = 250.0;
/// The cutoff at which a SoundFont's filter is open.
const OPEN_CENTS: f32 = 13_500.0;
/// An equaliser band with less gain than this does nothing.
const FLAT_DB: f32 = 0.01;
/// How often an offline render waits for audio that is evicted again before it can be read.
const MAX_READ_TRIES: u32 = 100;

/// The state and scratch memory that all voices share while rendering.
pub(super) struct RenderContext {
    pub rate: f32,
    pub controllers: Controllers,
    pub kernels: &'static [Kernel],
    pub scratch: Box<ScratchBuffer>,
    /// Whether a voice waits for the disk.
    pub is_offline: bool,
    /// The number of voices that have faded because their audio was late.
    pub late_voices: u32,
}

/// The stages of a voice, in the order in which it passes through them.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Life {
    Held,
    Released,
    /// Another note has choked it, or has taken its place under one of the library's polyphony limits.
    Choked,
    /// It is fading quickly, to make room for another voice.
    Stolen,
}

/// What moves the pitch of a note's voices.
#[derive(Clone, Copy, Default)]
pub(super) struct Bend {
    pub semitones: f32,
    /// The pitch wheel's position, from −1 to 1, and the range with which it is included in `semitones`.
    pub wheel: (f32, f32),
}

impl Bend {
    /// In semitones, with the region's own range if it has one.
    #[inline(always)]
    fn of(self, region: &Region) -> f32 {
        let (position, range) = self.wheel;
        if position == 0.0 {
            return self.semitones;
        }
        let side = usize::from(position < 0.0);
        let (usual, step) = (position * range, region.bend_step_cents[side] / 100.0);
        let own = region.bend_cents[side].map_or(usual, |cents| position.abs() * cents / 100.0);
        self.semitones + (if step > 0.0 { (own / step).round() * step } else { own } - usual)
    }
}

/// Remembers the last result of a costly function.
#[derive(Clone, Copy, Default)]
struct Memo<T>(Option<(f32, T)>);

impl<T: Copy> Memo<T> {
    #[inline(always)]
    fn get(&mut self, x: f32, function: impl FnOnce(f32) -> T) -> T {
        self.0.take_if(|last| last.0 != x);
        self.0.get_or_insert_with(|| (x, function(x))).1
    }
}

/// The fields that every control period needs come first, so that a plain voice touches few cache lines.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct RegionVoice {
    pub region: u16,
    /// Bit `n` is set once equaliser band `n` has had any gain.
    used_bands: u8,
    has_been_late: bool,
    pub note_state: NoteState,
    /// The note's pitch in the present tuning.
    pub pitch: f32,
    root: f32,
    semitones_per_key: f32,
    velocity_gain: f32,
    /// The number of samples until playback starts.
    delay: usize,
    gains: [f32; 2],
    /// The last frame that was played, before the gains.
    last_frame: [f32; 2],
    pan_gains: Memo<[f32; 2]>,
    volume: Memo<f32>,
    step: Memo<f64>,
    prefetch: Prefetch,
    playhead: Playhead,
    modulation: Modulation,
    filters: [Biquad; FILTERS],
    bands: [Biquad; BANDS],
}

impl RegionVoice {
    /// Starts the region with this index. The voice is large, so it is set up in place.
    pub fn start(
        &mut self,
        library: &Library,
        index: u16,
        note_state: NoteState,
        pitch: f32,
        context: &RenderContext,
    ) {
        let instrument = &library.instrument;
        let region = &instrument.regions[usize::from(index)];
        let Some(pcm) = library.sample(region) else { return };
        let inputs = Inputs { note: &note_state, controllers: &context.controllers, instrument };
        let values = self.modulation.start(region, inputs);
        let value = |target: Target| values[target.index()];
        let curve = region.velocity_curve.and_then(|curve| instrument.curves.get(usize::from(curve)));
        let full = if curve.is_some() {
            apply_curve(note_state.velocity, curve)
        } else {
            note_state.velocity.powi(2)
        };
        let track = value(Target::VelocityTrack).clamp(-1.0, 1.0);
        // In a SoundFont, the sample starts after the volume envelope's delay.
        let delay = match instrument.units {
            Units::Plain => Target::Delay,
            Units::Cents => Target::Envelope(0, Stage::Delay),
        };
        (self.region, self.note_state, self.pitch) = (index, note_state, pitch);
        self.playhead = Playhead::new(
            region,
            pcm,
            [Target::Start, Target::End, Target::LoopStart, Target::LoopEnd].map(value),
        );
        self.root = region.root.or(pcm.info.root).unwrap_or(DEFAULT_ROOT);
        self.semitones_per_key = value(Target::KeyTrack) / 100.0;
        self.velocity_gain = f32::from(track >= 0.0) - track * (1.0 - full);
        self.delay = (seconds(value(delay), instrument.units) * context.rate) as usize;
        (self.used_bands, self.has_been_late, self.last_frame, self.step, self.prefetch) = Default::default();
        for (filter, _) in self.filters.iter_mut().zip(region.filters).filter(|(_, kind)| kind.is_some()) {
            *filter = Biquad::default();
        }
        self.gains = self.wanted_gains(instrument.units);
    }

    pub fn level(&self) -> f32 {
        self.gains[0].abs() + self.gains[1].abs()
    }

    /// Whether a note-off ends it.
    pub fn obeys_note_off(&self) -> bool {
        self.playhead.looping != LoopMode::OneShot
    }

    /// Fades out over `seconds`, or over the region's release time.
    pub fn release(&mut self, region: &Region, seconds: Option<f32>) {
        self.modulation.release(region, seconds);
        if self.playhead.looping == LoopMode::Sustain {
            self.playhead.release();
            self.prefetch.forget();
        }
    }

    /// Fades out over `seconds`, and changes nothing else.
    pub fn fade(&mut self, seconds: f32) {
        self.modulation.fade(seconds);
    }

    /// Interrupts the release.
    pub fn catch(&mut self, region: &Region) {
        self.modulation.catch(region);
    }

    #[inline(always)]
    fn wanted_gains(&mut self, units: Units) -> [f32; 2] {
        let modulation = &self.modulation;
        let mut db = modulation.value(Target::Volume);
        if units == Units::Cents {
            // A SoundFont can only attenuate, and its filter lowers the gain by half of its resonance peak.
            db -= modulation.unmodulated_volume().max(0.0)
                + 0.5 * modulation.value(Target::Resonance(0)).max(0.0);
        }
        let gain =
            (self.volume.get(db.min(60.0), db_to_gain) * modulation.value(Target::Gain) * self.velocity_gain)
                .clamp(-MAX_GAIN, MAX_GAIN);
        let pan = modulation.value(Target::Pan).clamp(-1.0, 1.0);
        let sides = self.pan_gains.get(pan, |pan| quarter_turn(pan).map(|x| x / FRAC_1_SQRT_2));
        sides.map(|side| side * gain * modulation.amplitude())
    }

    /// Adds up to one control period to `output`. Returns false when the voice has ended.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &mut self,
        simd: S,
        library: &Library,
        (bend, life): (Bend, Life),
        context: &mut RenderContext,
        output: &mut [[f32; 2]],
    ) -> bool {
        let (instrument, rate) = (&library.instrument, context.rate);
        let Some(region) = instrument.regions.get(usize::from(self.region)) else { return false };
        let Some(pcm) = library.sample(region) else { return false };
        let inputs = Inputs { note: &self.note_state, controllers: &context.controllers, instrument };
        let waited = self.delay.min(output.len());
        self.delay -= waited;
        if waited > 0 && instrument.units == Units::Cents {
            self.modulation.advance(region, inputs, waited as f32 / rate);
        }
        let output = &mut output[waited..];
        let count = output.len();
        if count == 0 {
            return life == Life::Held;
        }
        if self.modulation.is_stale(inputs) {
            self.modulation.update_controls(
                region,
                inputs,
                region.has_live_envelopes && life <= Life::Released,
            );
        }
        self.modulation.advance(region, inputs, count as f32 / rate);

        let interval =
            self.semitones_per_key * (self.pitch - self.root) + self.modulation.value(Target::Pitch) / 100.0;
        let step = self.step.get(interval + bend.of(region), |semitones| {
            (ratio(semitones.into()) * f64::from(pcm.info.rate) / f64::from(rate)).min(MAX_STEP)
        });
        let mut wanted = self.wanted_gains(instrument.units);
        let is_audible = self.gains != [0.0; 2] || wanted != [0.0; 2];
        let cache = library.cache.as_deref().filter(|_| pcm.is_streamed());
        let reading = cache.map(|cache| Reading { cache, pcm, playhead: &self.playhead, step, count, rate });
        if let Some(reading) = reading {
            self.prefetch.request(reading);
            let gain = if is_audible { self.prefetch.gain(reading, context.is_offline) } else { 1.0 };
            if gain < 1.0 {
                wanted = wanted.map(|side| side * gain);
                context.late_voices += u32::from(!std::mem::replace(&mut self.has_been_late, true));
            }
        }
        if self.gains != [0.0; 2] || wanted != [0.0; 2] {
            let frames = &mut [[0.0; 2]; CONTROL_PERIOD][..count];
            let kernel = Kernel::for_step(context.kernels, step);
            let mut tries = 0;
            let is_read = loop {
                let is_read = self.playhead.read(simd, pcm, (kernel, step), &mut context.scratch, frames);
                tries += 1;
                // A full cache may have evicted a page that was ready. An offline render has it read again.
                let reading = reading.filter(|_| !is_read && context.is_offline && tries < MAX_READ_TRIES);
                if !reading.is_some_and(|reading| self.prefetch.wait_again(reading)) {
                    break is_read;
                }
            };
            if is_read {
                self.filter(region, instrument.units, rate, frames);
                let width = self.modulation.value(Target::Width).clamp(-1.0, 1.0);
                if width != 1.0 && pcm.channels() == 2 {
                    let [other, own] = quarter_turn(width);
                    frames
                        .iter_mut()
                        .for_each(|x| *x = [own * x[0] + other * x[1], own * x[1] + other * x[0]]);
                }
                self.last_frame = frames[count - 1];
            } else {
                // The audio ran out with no warning, as after a jump in pitch. The last frame fades out in its place.
                frames.fill(self.last_frame);
                wanted = [0.0; 2];
                self.prefetch.drop_out();
            }
            add_with_ramp(output, frames, std::mem::replace(&mut self.gains, wanted), wanted);
        }
        self.prefetch.advance(self.playhead.advance(step, count));
        !(self.playhead.has_ended() || self.modulation.has_ended())
    }

    #[inline(always)]
    fn filter(&mut self, region: &Region, units: Units, rate: f32, frames: &mut [[f32; 2]]) {
        let value = |target| self.modulation.value(target);
        for ((filter, kind), n) in self.filters.iter_mut().zip(region.filters).zip(0..) {
            let Some((response, poles)) = kind else { continue };
            let (cents, mut db) = (value(Target::Cutoff(n)), value(Target::Resonance(n)));
            if units == Units::Cents {
                if cents >= OPEN_CENTS && db <= 0.0 && !filter.has_run() {
                    continue;
                }
                db = db.max(0.0) + gain_to_db(FRAC_1_SQRT_2);
            }
            let (hz, width) = (key_to_hz(cents / 100.0) + value(Target::CutoffHz(n)), Width::ResonanceDb(db));
            filter.process(
                BiquadParams { response, poles, hz, width, gain_db: value(Target::FilterGain(n)) },
                rate,
                frames,
            );
        }
        for (band, n) in self.bands.iter_mut().zip(0..) {
            let gain_db = value(Target::BandGain(n));
            if gain_db.abs() > FLAT_DB && self.used_bands >> n & 1 == 0 {
                (*band, self.used_bands) = (Biquad::default(), self.used_bands | 1 << n);
            }
            if self.used_bands >> n & 1 == 1 {
                let (hz, width) = (value(Target::BandHz(n)), Width::Octaves(value(Target::BandOctaves(n))));
                band.process(
                    BiquadParams { response: FilterType::Peak, poles: 2, hz, width, gain_db },
                    rate,
                    frames,
                );
            }
        }
    }
}

/// Adds `frames` to `output`, with gains that move in a straight line from `from` to `to`.
#[inline(always)]
fn add_with_ramp(output: &mut [[f32; 2]], frames: &[[f32; 2]], from: [f32; 2], to: [f32; 2]) {
    let slope = [0, 1].map(|side| (to[side] - from[side]) / frames.len() as f32);
    for ((output, frame), n) in output.iter_mut().zip(frames).zip(1..CONTROL_PERIOD as i32 + 1) {
        for side in 0..2 {
            output[side] += frame[side] * (from[side] + slope[side] * n as f32);
        }
    }
}

/// The cosine and sine of an angle that covers a quarter of a cycle as `x` goes from −1 to 1.
fn quarter_turn(x: f32) -> [f32; 2] {
    let (sin, cos) = (FRAC_PI_4 * (x + 1.0)).sin_cos();
    [cos, sin]
}
