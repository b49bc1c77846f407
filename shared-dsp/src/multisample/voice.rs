//! One sounding region. It resamples, filters and pans the region's sample.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use super::biquad::{Biquad, BiquadParams, Width};
use super::dahdsr::{Units, seconds};
use super::inputs::{Controllers, NoteState, apply_curve};
use super::instrument::Library;
use super::modulation::Modulation;
use super::playhead::{MAX_STEP, Playhead, ScratchBuffer};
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

/// The state and scratch memory that all voices share while rendering.
pub(super) struct RenderContext {
    pub rate: f32,
    pub controllers: Controllers,
    pub kernels: &'static [Kernel],
    pub scratch: Box<ScratchBuffer>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct RegionVoice {
    pub region: u16,
    pub note_state: NoteState,
    /// The note's pitch in the present tuning.
    pub pitch: f32,
    pub is_released: bool,
    /// Whether another note has choked or stolen this voice.
    pub is_off: bool,
    playhead: Playhead,
    modulation: Modulation,
    filters: [Biquad; FILTERS],
    bands: [Biquad; BANDS],
    root: f32,
    semitones_per_key: f32,
    velocity_gain: f32,
    /// The number of samples until playback starts.
    delay: usize,
    gains: [f32; 2],
    /// The last pan, and its gains.
    panned: Option<(f32, [f32; 2])>,
}

impl RegionVoice {
    pub fn new(
        library: &Library,
        index: u16,
        note_state: NoteState,
        pitch: f32,
        context: &RenderContext,
    ) -> Option<Self> {
        let instrument = &library.instrument;
        let region = &instrument.regions[usize::from(index)];
        let pcm = library.sample(region)?;
        let (modulation, values) = Modulation::new(region, instrument, &note_state, &context.controllers);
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
        let mut voice = Self {
            region: index,
            note_state,
            pitch,
            playhead: Playhead::new(
                region,
                pcm,
                [Target::Start, Target::End, Target::LoopStart, Target::LoopEnd].map(value),
            ),
            modulation,
            root: region.root.or(pcm.root).unwrap_or(DEFAULT_ROOT),
            semitones_per_key: value(Target::KeyTrack) / 100.0,
            velocity_gain: f32::from(track >= 0.0) - track * (1.0 - full),
            delay: (seconds(value(delay), instrument.units) * context.rate) as usize,
            ..Self::default()
        };
        voice.gains = voice.wanted_gains(instrument.units);
        Some(voice)
    }

    pub fn level(&self) -> f32 {
        self.gains[0].abs() + self.gains[1].abs()
    }

    /// Handles a note-off, which a one-shot ignores.
    pub fn release(&mut self) {
        if self.playhead.looping != LoopMode::OneShot {
            self.end(None);
        }
    }

    /// Fades out over `seconds`, or over the region's release time.
    pub fn end(&mut self, seconds: Option<f32>) {
        if let Some(seconds) = seconds {
            self.modulation.envelopes[0].fade(seconds);
        }
        self.modulation.envelopes.iter_mut().for_each(|envelope| envelope.release());
        self.playhead.release();
        self.is_released = true;
    }

    fn wanted_gains(&mut self, units: Units) -> [f32; 2] {
        let modulation = &self.modulation;
        let mut db = modulation.value(Target::Volume);
        if units == Units::Cents {
            // A SoundFont can only attenuate, and its filter lowers the gain by half of its resonance peak.
            db -= modulation.unmodulated_volume().max(0.0)
                + 0.5 * modulation.value(Target::Resonance(0)).max(0.0);
        }
        let gain = (db_to_gain(db.min(60.0)) * modulation.value(Target::Gain) * self.velocity_gain)
            .clamp(-MAX_GAIN, MAX_GAIN);
        let pan = modulation.value(Target::Pan).clamp(-1.0, 1.0);
        self.panned.take_if(|panned| panned.0 != pan);
        let sides = self.panned.get_or_insert_with(|| (pan, quarter_turn(pan).map(|x| x / FRAC_1_SQRT_2))).1;
        sides.map(|side| side * gain * modulation.envelopes[0].level)
    }

    /// Adds up to one control period to `output`. Returns false when the voice has ended.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &mut self,
        simd: S,
        library: &Library,
        semitones: f32,
        context: &mut RenderContext,
        output: &mut [[f32; 2]],
    ) -> bool {
        let instrument = &library.instrument;
        let Some(region) = instrument.regions.get(usize::from(self.region)) else { return false };
        let Some(pcm) = library.sample(region) else { return false };
        let waited = self.delay.min(output.len());
        self.delay -= waited;
        if waited > 0 && instrument.units == Units::Cents {
            self.modulation.advance(region, Units::Cents, self.note_state.seed, waited as f32 / context.rate);
        }
        let output = &mut output[waited..];
        if output.is_empty() {
            return !self.is_released;
        }
        if self.modulation.is_stale(&self.note_state, &context.controllers) {
            let shapes = region.has_live_envelopes && !self.is_off;
            self.modulation.update_controls(
                region,
                instrument,
                &self.note_state,
                &context.controllers,
                shapes,
            );
        }
        self.modulation.advance(
            region,
            instrument.units,
            self.note_state.seed,
            output.len() as f32 / context.rate,
        );

        let interval =
            self.semitones_per_key * (self.pitch - self.root) + self.modulation.value(Target::Pitch) / 100.0;
        let step = ratio((interval + semitones).into()) * f64::from(pcm.rate) / f64::from(context.rate);
        let step = step.min(MAX_STEP);
        let wanted = self.wanted_gains(instrument.units);
        let from = std::mem::replace(&mut self.gains, wanted);
        if from == [0.0; 2] && wanted == [0.0; 2] {
            self.playhead.skip(step, output.len());
        } else {
            let frames = &mut [[0.0; 2]; CONTROL_PERIOD][..output.len()];
            self.playhead.read(
                simd,
                pcm,
                (Kernel::for_step(context.kernels, step), step),
                &mut context.scratch,
                frames,
            );
            self.filter(region, instrument.units, context.rate, frames);
            let width = self.modulation.value(Target::Width).clamp(-1.0, 1.0);
            if width != 1.0 && pcm.channels() == 2 {
                let [other, own] = quarter_turn(width);
                frames.iter_mut().for_each(|x| *x = [own * x[0] + other * x[1], own * x[1] + other * x[0]]);
            }
            let slope = [0, 1].map(|side| (wanted[side] - from[side]) / frames.len() as f32);
            for ((output, frame), n) in output.iter_mut().zip(&*frames).zip(1..=CONTROL_PERIOD as i32) {
                for side in 0..2 {
                    output[side] += frame[side] * (from[side] + slope[side] * n as f32);
                }
            }
        }
        !(self.playhead.has_ended() || self.modulation.envelopes[0].has_ended())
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
            let (hz, width) = (key_to_hz(cents / 100.0), Width::ResonanceDb(db));
            filter.process(
                BiquadParams { response, poles, hz, width, gain_db: value(Target::FilterGain(n)) },
                rate,
                frames,
            );
        }
        for (band, n) in self.bands.iter_mut().zip(0..) {
            let gain_db = value(Target::BandGain(n));
            if gain_db.abs() > FLAT_DB || band.has_run() {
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

/// The cosine and sine of an angle that covers a quarter of a cycle as `x` goes from −1 to 1.
fn quarter_turn(x: f32) -> [f32; 2] {
    let (sin, cos) = (FRAC_PI_4 * (x + 1.0)).sin_cos();
    [cos, sin]
}
