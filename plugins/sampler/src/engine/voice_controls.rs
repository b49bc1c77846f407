//! The controls of one note: its glide, LFO, bend, expression and filter.

use shared_dsp::envelope::Adsr;
use shared_dsp::math::pan_gains;
use shared_dsp::random::Random;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::VoiceAllocator;

use super::context::Context;
use super::lanes::{Controls, Shown};
use super::modulation::{
    self, CUTOFF, CUTOFF_OCTAVES, FIRST_DRAWN, FIRST_MACRO, LEVEL, Offsets, PAN, PART, PITCH,
    PITCH_SEMITONES, PLAYHEAD, SOURCES,
};
use super::settings::VoiceSettings;

/// How far the softest note closes the filter, and how far MPE's slide moves it.
const VELOCITY_OCTAVES: f32 = 4.0;
const SLIDE_OCTAVES: f32 = 2.0;
/// The Key source reaches 1 this far above middle C.
const KEY_SEMITONES: f32 = 48.0;
/// Modulation can at most double a note's level.
const LEVELS: [f32; 2] = [0.0, 2.0];

/// The inputs that depend on the sound that the note plays.
pub struct Aim {
    pub pitch: f32,
    /// Whether the key sets the pitch, which it does not for a slice.
    pub is_pitched: bool,
    /// Whether soft notes are made quieter here. A library does that itself.
    pub follows_velocity: bool,
    /// How far the wheel's vibrato is turned up.
    pub wheel: f32,
    pub gain: f32,
    /// A further gain, whose changes are smoothed.
    pub fader: f32,
    pub pan: f32,
    /// An amp envelope in place of the common one.
    pub envelope: Option<Adsr>,
    /// The present levels of its amp, filter and spare envelopes.
    pub levels: [f32; 3],
    pub output: u8,
}

pub struct Controlled {
    /// The pitch, with its glide.
    pub key: f32,
    /// In semitones.
    pub bend: f32,
    pub vibrato: f32,
    /// The pitch wheel's position, smoothed as `bend` is, and its range in semitones.
    pub wheel: (f32, f32),
    /// How far the LFO moves the playhead, as a share of the sound.
    pub position: f32,
    /// The note's settings, if modulation makes them differ from the common ones.
    pub own: Option<VoiceSettings>,
    pub controls: Controls,
}

#[derive(Clone, Copy, Default)]
pub struct VoiceControls {
    /// The key of the last rendered block, and that key's pitch at the time.
    tuned: Option<(u8, f32)>,
    /// The semitones still to glide, and the step for each control block.
    glide: (f32, f32),
    lfo_cycles: f64,
    /// The drawn LFOs' cycles when the note began.
    drawn_origins: [f64; 2],
    random: f32,
    /// The LFO, the bend, the gain and the pitch wheel, smoothed.
    smoothed: [f32; 4],
    /// The values of the last control block, for the editor.
    pub shown: Shown,
}

impl VoiceControls {
    /// The controls of a note that begins now.
    pub fn new(context: &Context, random: &mut Random) -> Self {
        Self {
            drawn_origins: context.drawn.each_ref().map(|(_, lfo)| lfo.elapsed),
            random: random.bipolar(),
            ..Self::default()
        }
    }

    /// The values of the sources, in the order of their indices. Only the LFO's are worked out while no routing has another.
    #[inline]
    fn sources(&self, voices: &VoiceAllocator, slot: usize, aim: &Aim, context: &Context) -> [f32; SOURCES] {
        let (mut sources, lfo) = ([0.0; SOURCES], self.smoothed[0]);
        sources[..FIRST_DRAWN].copy_from_slice(&[lfo, lfo * aim.wheel, 0.5 * lfo - 0.5]);
        if context.matrix.used_sources(PART) >> FIRST_DRAWN != 0 {
            let [drawn1, drawn2] = [0, 1].map(|index| {
                let (settings, lfo) = &context.drawn[index];
                context.drawn_value(
                    index,
                    if settings.restart { lfo.elapsed - self.drawn_origins[index] } else { lfo.shared },
                )
            });
            let ([amp, sweep, spare], key) = (aim.levels, (aim.pitch + self.glide.0 - 60.0) / KEY_SEMITONES);
            let (velocity, pressure, slide) =
                (voices.slots()[slot].velocity, voices.pressure(slot), voices.brightness(slot));
            sources[FIRST_DRAWN..FIRST_MACRO].copy_from_slice(&[
                drawn1,
                drawn2,
                amp,
                sweep,
                spare,
                velocity,
                key,
                context.wheel,
                pressure,
                slide,
                self.random,
            ]);
            (FIRST_MACRO..SOURCES)
                .for_each(|source| sources[source] = context.matrix.knob_source(PART, source));
        }
        sources
    }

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

    #[inline]
    pub fn advance(
        &mut self,
        voices: &VoiceAllocator,
        slot: usize,
        aim: Aim,
        context: &Context,
        samples: usize,
    ) -> Controlled {
        let note = &voices.slots()[slot];
        // A change of tuning is followed as smoothly as a bend.
        let last = self.tuned.replace((note.note.key, aim.pitch));
        if let Some((_, pitch)) = last.filter(|last| last.0 == note.note.key && aim.is_pitched) {
            self.smoothed[1] -= aim.pitch - pitch;
        }

        let (seed, (wheel, range)) = (u32::from(note.note.key), voices.pitch_wheel(slot));
        let wanted = [
            context.settings.lfo.shape.value(self.lfo_cycles, seed),
            voices.detune(slot),
            note.gain * aim.fader,
            wheel,
        ];
        let speed = if last.is_some() { context.smoothing } else { 1.0 };
        for (value, wanted) in self.smoothed.iter_mut().zip(wanted) {
            let has_arrived = speed == 1.0 || (wanted - *value).abs() < 1e-6;
            *value = if has_arrived { wanted } else { *value + (wanted - *value) * speed };
        }
        let ([_, bend, expression, wheel], sources) =
            (self.smoothed, self.sources(voices, slot, &aim, context));
        let offsets: Offsets = context.matrix.offsets(PART, note.note, &sources);
        let own = modulation::own_settings(&context.settings, &offsets);
        let settings = own.as_ref().unwrap_or(&context.settings);
        let hz = settings
            .lfo
            .beats
            .map_or(f64::from(settings.lfo.hz), |beats| context.bpm / 60.0 / f64::from(beats));
        self.lfo_cycles += hz * samples as f64 / f64::from(context.rate);
        let glided = self.glide.1 * samples as f32 / CONTROL_PERIOD as f32;
        self.glide.0 -= self.glide.0.clamp(-glided, glided);

        let key = aim.pitch + self.glide.0;
        let vibrato = offsets[PITCH] * PITCH_SEMITONES;
        let softness = if aim.follows_velocity { settings.playing.velocity } else { 0.0 }
            * (1.0 - note.velocity * note.velocity);
        let gain =
            (1.0 - softness) * expression * (1.0 + offsets[LEVEL]).clamp(LEVELS[0], LEVELS[1]) * aim.gain;
        let closed = settings.filter.velocity * VELOCITY_OCTAVES * (1.0 - note.velocity);
        let opened = offsets[CUTOFF] * CUTOFF_OCTAVES + SLIDE_OCTAVES * voices.brightness(slot);
        let ([left, right], mix) =
            (pan_gains(note.pan + aim.pan + offsets[PAN]), voices.mix(slot, 1.0).sides());
        let octaves = settings.filter.tracking * (key - 60.0) / 12.0 + opened - closed;
        self.shown = Shown {
            pitch: key + settings.pitch.semitones() + bend,
            lfo: (self.lfo_cycles, seed),
            sources,
            octaves,
        };

        let controls = Controls {
            gains: [left * gain * mix[0], right * gain * mix[1]],
            octaves,
            own: (own.is_some() || aim.envelope.is_some())
                .then(|| (aim.envelope.unwrap_or(settings.amp), settings.filter)),
            output: aim.output,
        };
        Controlled { key, bend, vibrato, wheel: (wheel, range), position: offsets[PLAYHEAD], own, controls }
    }
}
