//! The controls of one note: its glide, LFO, bend, expression and filter.

use shared_dsp::math::pan_gains;
use shared_dsp::time::GRID;
use shared_dsp::voices::Voices;

use super::context::Context;
use super::lanes::{Controls, Shown};
use super::settings::Settings;

/// How far the softest note closes the filter, and how far MPE's slide moves it.
const VELOCITY_OCTAVES: f32 = 4.0;
const SLIDE_OCTAVES: f32 = 2.0;

/// The inputs that depend on the sound that the note plays.
pub struct Aim {
    pub pitch: f32,
    /// Whether the key sets the pitch, which it does not for a slice.
    pub is_pitched: bool,
    /// The velocity sensitivity. `wheel` scales the wheel's vibrato, and comes from the mod wheel or pressure.
    pub velocity: f32,
    pub wheel: f32,
    pub gain: f32,
    pub pan: f32,
}

pub struct Controlled {
    /// The pitch, with its glide.
    pub key: f32,
    /// In semitones.
    pub bend: f32,
    pub vibrato: f32,
    pub lfo: f32,
    pub controls: Controls,
}

#[derive(Clone, Copy, Default)]
pub struct VoiceControls {
    /// The key of the last rendered block, and that key's pitch at the time.
    tuned: Option<(u8, f32)>,
    /// The semitones still to glide, and the step for each control block.
    glide: (f32, f32),
    lfo_cycles: f64,
    /// The LFO, the bend and the gain, smoothed.
    smoothed: [f32; 3],
    /// The values of the last control block, for the editor.
    pub shown: Shown,
}

impl VoiceControls {
    /// Slide from one pitch to the note's own.
    pub fn glide(&mut self, from: f32, to: f32, context: &Context) {
        let blocks = context.settings.playing.glide * context.grid_rate();
        let distance = if blocks >= 1.0 { from - to } else { 0.0 };
        self.glide = (distance, distance.abs() / blocks.max(1.0));
    }

    /// The remaining distance of the glide, in semitones.
    pub fn glide_left(&self) -> f32 {
        self.glide.0
    }

    /// `own` holds the note's settings if it has polyphonic modulation.
    #[inline]
    pub fn advance(
        &mut self,
        voices: &Voices,
        slot: usize,
        aim: Aim,
        (context, own): (&Context, Option<&Settings>),
        samples: usize,
    ) -> Controlled {
        let (settings, note) = (own.unwrap_or(&context.settings), &voices.slots()[slot]);
        // A change of tuning is followed as smoothly as a bend.
        let last = self.tuned.replace((note.note.key, aim.pitch));
        if let Some((_, pitch)) = last.filter(|last| last.0 == note.note.key && aim.is_pitched) {
            self.smoothed[1] -= aim.pitch - pitch;
        }

        let seed = u32::from(note.note.key);
        let wanted = [settings.lfo.shape.value(self.lfo_cycles, seed), voices.detune(slot), note.gain];
        let speed = if last.is_some() { context.smoothing } else { 1.0 };
        for (value, wanted) in self.smoothed.iter_mut().zip(wanted) {
            let has_arrived = speed == 1.0 || (wanted - *value).abs() < 1e-6;
            *value = if has_arrived { wanted } else { *value + (wanted - *value) * speed };
        }
        let [lfo, bend, expression] = self.smoothed;
        let hz = settings
            .lfo
            .beats
            .map_or(f64::from(settings.lfo.hz), |beats| context.bpm / 60.0 / f64::from(beats));
        self.lfo_cycles += hz * samples as f64 / f64::from(context.rate);
        let glided = self.glide.1 * samples as f32 / GRID as f32;
        self.glide.0 -= self.glide.0.clamp(-glided, glided);

        let key = aim.pitch + self.glide.0;
        let vibrato = (settings.lfo.semitones + settings.lfo.wheel_semitones * aim.wheel) * lfo;
        let softness = aim.velocity * (1.0 - note.velocity * note.velocity);
        let gain = (1.0 - softness) * expression * (1.0 - settings.lfo.level * (0.5 - 0.5 * lfo)) * aim.gain;
        let closed = settings.filter.velocity * VELOCITY_OCTAVES * (1.0 - note.velocity);
        let opened = settings.lfo.octaves * lfo + SLIDE_OCTAVES * voices.brightness(slot);
        let ([left, right], mix) = (pan_gains(note.pan + aim.pan), voices.mix(slot, 1.0).sides());
        let octaves = settings.filter.tracking * (key - 60.0) / 12.0 + opened - closed;
        self.shown =
            Shown { pitch: key + settings.pitch.semitones + bend, lfo: (self.lfo_cycles, seed), octaves };
        let own = own.map(|own| (own.amp, own.filter));
        let controls = Controls { gains: [left * gain * mix[0], right * gain * mix[1]], octaves, own };
        Controlled { key, bend, vibrato, lfo, controls }
    }
}
