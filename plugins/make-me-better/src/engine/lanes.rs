//! The four voices that sing the melodies, all on one clock.
//!
//! A melody names intervals, not keys. So in any tuning, each note is the one nearest to its interval from the tonic.

use std::cell::Cell;

use shared_dsp::math::smoothstep;
use shared_dsp::melody::{Melody, Note, Phrase};
use shared_dsp::psola::{PsolaAnalyser, PsolaSynth, VoiceTarget};
use shared_dsp::simd::{Lanes, Level};
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::tuning::Tuning;

use super::settings::{Data, MELODIES, MelodySettings, Settings, spread_pan};

/// No note begins or ends faster than this, whatever its shape.
const EDGE_SECONDS: f32 = 0.004;
/// Note names count from this key.
const MIDDLE_C: f32 = 60.0;

/// Finds the tuning's nearest note to a pitch, and caches it, since every control tick asks for the same one.
#[derive(Default)]
struct PitchQuantiser(Cell<Option<(f32, f32)>>);

impl PitchQuantiser {
    fn note(&self, tuning: &Tuning, pitch: f32) -> f32 {
        let known = self.0.get().filter(|known| known.0 == pitch);
        let found = known.unwrap_or_else(|| (pitch, tuning.nearest(pitch)));
        self.0.set(Some(found));
        found.1
    }
}

#[derive(Clone, Copy, Default)]
struct LaneState {
    note: Option<Note>,
    level: f32,
    /// The pitch from which the next note glides.
    last_key: Option<f32>,
    notes_sung: usize,
}

/// The inputs from which the melody lanes sing.
#[derive(Clone, Copy)]
pub struct MelodyContext<'a> {
    melodies: &'a [Melody; MELODIES],
    settings: &'a Settings,
    listener: &'a PsolaAnalyser,
    /// Whether the melodies keep repeating without any input.
    lasting: bool,
}

impl<'a> MelodyContext<'a> {
    /// `triggered` is whether the transport or a key is playing the capture.
    pub fn new(data: &'a Data, settings: &'a Settings, listener: &'a PsolaAnalyser, triggered: bool) -> Self {
        Self { melodies: &data.melodies, settings, listener, lasting: triggered || listener.is_frozen() }
    }
}

pub struct MelodyLanes {
    pub phrase: Phrase,
    pub choir: PsolaSynth,
    tuning: Tuning,
    /// The offset in semitones from equal temperament's C to the tuning's C.
    c_offset: f32,
    tonic_quantiser: PitchQuantiser,
    lane_quantisers: [PitchQuantiser; MELODIES],
    voices: [LaneState; MELODIES],
    edge_samples: f32,
}

impl MelodyLanes {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            phrase: Phrase::new(rate),
            choir: PsolaSynth::new(rate, simd, 0),
            tuning: Tuning::EQUAL,
            c_offset: 0.0,
            tonic_quantiser: PitchQuantiser::default(),
            lane_quantisers: Default::default(),
            voices: Default::default(),
            edge_samples: EDGE_SECONDS * rate,
        }
    }

    pub fn silence(&mut self) {
        self.phrase.stop();
        self.choir.clear();
        self.voices = Default::default();
    }

    pub fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
        self.c_offset = tuning.c_offset();
        (self.tonic_quantiser, self.lane_quantisers) = Default::default();
    }

    /// The pitch that degree 1 stands for.
    pub fn tonic(&self, settings: &MelodySettings) -> Option<f32> {
        let sung = self.phrase.tonic_pitch()?;
        let wanted = settings.key.map_or(sung, |key| {
            let sung = (sung - self.c_offset).round() as i32;
            (sung + (key - sung + 6).rem_euclid(12) - 6) as f32 + self.c_offset
        });
        Some(self.tonic_quantiser.note(&self.tuning, wanted))
    }

    /// How far the first lane that is singing has got through its note, from 0 to 1.
    pub fn progress(&self) -> Option<f32> {
        let note = self.phrase.step().and(self.voices.iter().find_map(|voice| voice.note))?;
        let length = f64::from(note.length) * self.phrase.samples_per_step();
        Some((self.phrase.samples_since(note.start) / length).clamp(0.0, 1.0) as f32)
    }

    /// Starts the notes that are due at `offset` samples past the control tick, and applies the settings to the others.
    pub fn direct(&mut self, context: MelodyContext, offset: usize) {
        let settings = &context.settings.melody;
        self.phrase.update(context.melodies.iter().map(Melody::len).max().unwrap_or(0), context.lasting);
        let playing = self.phrase.step().zip(self.tonic(settings));
        for (index, (voice, lane)) in self.voices.iter_mut().zip(settings.lanes).enumerate() {
            let note =
                playing.filter(|_| !lane.muted).and_then(|(step, _)| context.melodies[index].note_at(step));
            let is_new = std::mem::replace(&mut voice.note, note) != note;
            let (Some(note), Some((_, tonic))) = (note, playing) else {
                if voice.level == 0.0 && self.choir.key(index).is_some() {
                    self.choir.stop(index);
                }
                voice.last_key = voice.last_key.filter(|_| playing.is_some());
                continue;
            };
            voice.notes_sung = voice.notes_sung.wrapping_add(is_new.into());
            let melody = &context.melodies[index];
            let tonic = if melody.is_named() { MIDDLE_C + self.c_offset } else { tonic };
            let interval = melody.semitones(note, settings.mode) + 12 * lane.octave;
            let key = self.lane_quantisers[index].note(&self.tuning, tonic + interval as f32);
            let pan = lane.pan + context.settings.spread * spread_pan(voice.notes_sung.wrapping_add(index));
            let part = VoiceTarget { key, gain: lane.gain, pan };
            // After an edit or a jump the previous note may still be loud. It then moves to the new pitch instead of
            // restarting.
            if is_new && voice.level < 1e-3 {
                self.choir.start(context.listener, offset, index, part, voice.last_key.unwrap_or(key));
            } else {
                self.choir.set_voice_target(index, part, true);
            }
            voice.last_key = Some(key);
        }
    }

    pub fn render(
        &mut self,
        context: MelodyContext,
        mut offset: usize,
        [mut left, mut right]: [&mut [f32]; 2],
    ) {
        while !left.is_empty() {
            if !self.phrase.is_current() {
                self.direct(context, offset);
            }
            let count = left.len().min(self.phrase.samples_left());
            if self.choir.voices() > 0 {
                let levels = &mut [Lanes::default(); CONTROL_PERIOD][..count];
                (0..MELODIES).for_each(|index| self.shape(index, &context.settings.melody, levels));
                self.choir.render(
                    context.listener,
                    offset,
                    levels,
                    [&mut left[..count], &mut right[..count]],
                );
            }
            self.phrase.advance(count);
            (left, right, offset) = (&mut left[count..], &mut right[count..], offset + count);
        }
    }

    /// A lane's envelope: a triangle over the note's whole length, with its ends rounded off.
    fn shape(&mut self, index: usize, settings: &MelodySettings, levels: &mut [Lanes]) {
        let (voice, slew) = (&mut self.voices[index], 2.0 / self.edge_samples);
        let mut targets = [0.0; CONTROL_PERIOD];
        if let Some(note) = voice.note {
            let (since, length) = (
                self.phrase.samples_since(note.start),
                f64::from(note.length) * self.phrase.samples_per_step(),
            );
            let (since, until, length) = (since as f32, (length - since) as f32, length as f32);
            let attack = (settings.shape * length).clamp(1.0, length - 1.0);
            let (rise, fall, edge) = (1.0 / attack, 1.0 / (length - attack), 1.0 / self.edge_samples);
            for (sample, target) in targets.iter_mut().enumerate() {
                let (since, until) = (since + sample as f32, until - sample as f32);
                let triangle = (since * rise).min(until * fall);
                *target = smoothstep((since.min(until) * edge).clamp(0.0, 1.0))
                    * (1.0 + settings.shape_depth * (triangle - 1.0));
            }
        } else if voice.level == 0.0 {
            return;
        }
        for (levels, target) in levels.iter_mut().zip(targets) {
            voice.level = target.clamp(voice.level - slew, voice.level + slew);
            levels[index] = voice.level;
        }
    }
}
