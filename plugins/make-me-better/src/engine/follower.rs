//! The voices that follow the singer: the pitch-corrected lead, and the harmony.

use shared_dsp::correction::{Corrector, NoteSet};
use shared_dsp::math::one_pole;
use shared_dsp::psola::{HarmonyVoice, PsolaAnalyser, SynthesisSettings};
use shared_dsp::ramp::Ramp;
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::tuning::Tuning;
use shared_dsp::voices::VoiceAllocator;

use super::chord::Chord;
use super::settings::{HARMONIES, Notes, Settings};

/// The crossfade time between the dry input and its corrected copy.
const FADE_SECONDS: f32 = 0.015;
/// The pitch to use before any has been detected. Only consonants sound then, so any key will do.
const FIRST_KEY: f32 = 57.0;
/// The first random seed for these voices. The melody and MIDI voices use the lower ones.
const FIRST_SEED: u32 = 8;

/// The singer's most recent pitch. It is kept after the input ends, since the delayed voices are still singing.
#[derive(Clone, Copy)]
struct SungPitch {
    note: f32,
    vibrato: f32,
    lead: f32,
}

impl SungPitch {
    fn uncorrected(key: f32) -> Self {
        Self { note: key, vibrato: 0.0, lead: key }
    }
}

/// A voice that sings at an interval from the lead.
struct Harmony {
    voice: HarmonyVoice,
    note: Option<f32>,
    /// Semitones still to glide.
    glide: f32,
}

pub struct Follower {
    corrector: Corrector,
    tuning: Tuning,
    notes: NoteSet,
    /// The pitch classes for which `notes` was built, or `None` if it is out of date.
    classes: Option<Option<u16>>,
    sung_pitch: SungPitch,
    has_voice: bool,
    lead: HarmonyVoice,
    /// The gain of the dry input, which replaces the lead when correction would not change it.
    untouched: Ramp,
    harmony_voices: [Harmony; HARMONIES],
    chord: Chord,
    glide_keep: f32,
    is_on: bool,
    rate: f32,
}

impl Follower {
    pub fn new(rate: f32, simd: Level) -> Self {
        let new_voice = |index: usize| HarmonyVoice::new(rate, simd, FIRST_SEED + index as u32);
        Self {
            corrector: Corrector::default(),
            tuning: Tuning::EQUAL,
            notes: NoteSet::default(),
            classes: None,
            sung_pitch: SungPitch::uncorrected(FIRST_KEY),
            has_voice: false,
            lead: new_voice(HARMONIES),
            untouched: Ramp::default(),
            harmony_voices: std::array::from_fn(|index| Harmony {
                voice: new_voice(index),
                note: None,
                glide: 0.0,
            }),
            chord: Chord::new(rate),
            glide_keep: 0.0,
            is_on: false,
            rate,
        }
    }

    fn all_voices(&self) -> impl Iterator<Item = &HarmonyVoice> {
        [&self.lead].into_iter().chain(self.harmony_voices.iter().map(|harmony_voice| &harmony_voice.voice))
    }

    pub fn silence(&mut self) {
        self.corrector.clear();
        self.lead.clear();
        for harmony_voice in &mut self.harmony_voices {
            harmony_voice.voice.clear();
            harmony_voice.note = None;
        }
        (self.sung_pitch, self.has_voice, self.chord) =
            (SungPitch::uncorrected(FIRST_KEY), false, Chord::new(self.rate));
    }

    pub fn configure(&mut self, settings: &Settings, jump: bool) {
        let (tune, asked) = (&settings.tune, settings.singing);
        self.is_on = settings.notes == Notes::Sung;
        self.corrector.set(tune.retune_seconds, asked.vibrato);
        self.glide_keep = 1.0 - one_pole(asked.glide_seconds / 3.0, self.rate / CONTROL_PERIOD as f32);
        // Glide and vibrato are already included in the pitches that the voices are given.
        let singing = SynthesisSettings { glide_seconds: 0.0, vibrato: 0.0, ..asked };
        self.lead.set(&SynthesisSettings { humanise: 0.0, ..singing }, 0.0, tune.gain, 0.0, jump);
        for (harmony_voice, harmony) in self.harmony_voices.iter_mut().zip(tune.harmonies) {
            let formant_semitones = (asked.formant_semitones + harmony.formant_semitones).clamp(-12.0, 12.0);
            let singing = SynthesisSettings { formant_semitones, ..singing };
            harmony_voice.voice.set(&singing, harmony.delay_seconds, harmony.gain, harmony.pan, jump);
        }
        let gain = if self.is_on && settings.leaves_lead_alone() { tune.gain } else { 0.0 };
        self.untouched.ramp_to(gain, if jump { 0 } else { (FADE_SECONDS * self.rate) as usize });
        if self.is_on {
            self.follow_classes(settings.classes());
        }
    }

    fn follow_classes(&mut self, classes: Option<u16>) {
        if self.classes.replace(classes) != Some(classes) {
            let of_classes = |classes| NoteSet::of_classes(classes, &self.tuning);
            self.notes = classes.map_or_else(|| NoteSet::of_tuning(&self.tuning), of_classes);
        }
    }

    pub fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
        if let Some(classes) = self.classes.take().filter(|_| self.is_on) {
            self.follow_classes(classes);
        }
    }

    pub fn notes(&self) -> &NoteSet {
        &self.notes
    }

    pub fn is_singing(&self) -> bool {
        self.has_voice
    }

    /// Whether the output is only the dry input, at unity gain or less.
    pub fn is_untouched(&self) -> bool {
        (f32::MIN_POSITIVE..=1.0).contains(&self.untouched.value())
            && self.all_voices().all(HarmonyVoice::is_silent)
    }

    /// The key of the lead, which is voice 0, or of a harmony.
    pub fn key(&self, voice: usize) -> Option<f32> {
        self.all_voices().nth(voice)?.key().filter(|_| self.has_voice)
    }

    /// Call this after the pitch analysis has ticked. While `is_resting`, a frozen sound is not sung.
    pub fn tick(
        &mut self,
        listener: &PsolaAnalyser,
        keys: &VoiceAllocator,
        settings: &Settings,
        is_resting: bool,
    ) {
        let (tune, is_on) = (&settings.tune, self.is_on && !(is_resting && listener.is_frozen()));
        let sung = listener.source_key().filter(|_| is_on);
        let continues = std::mem::replace(&mut self.has_voice, sung.is_some()) && self.has_voice;
        if !is_on && self.all_voices().all(HarmonyVoice::is_silent) {
            return self.corrector.clear();
        }
        self.sung_pitch =
            match (sung, self.corrector.push_pitch(sung, &self.notes, CONTROL_PERIOD as f32 / self.rate)) {
                (Some(sung), Some(to)) => SungPitch {
                    note: to.note,
                    vibrato: to.vibrato,
                    lead: sung + tune.amount * (to.pitch - sung),
                },
                _ => sung.map_or(self.sung_pitch, SungPitch::uncorrected),
            };
        let degrees = tune
            .harmonies
            .map(|harmony| (is_on && harmony.on).then(|| self.above(harmony.degrees, settings)));
        let notes = match tune.from_chord {
            true => self.chord.share(keys, degrees),
            false => degrees.map(|note| note.map(|note| (note, 0.0))),
        };
        let has_lead = is_on && tune.gain > 0.0;
        let voices = usize::from(has_lead) + notes.iter().flatten().count();
        self.lead.tick(
            listener,
            (has_lead && !settings.leaves_lead_alone()).then_some(self.sung_pitch.lead),
            voices,
        );
        for (harmony_voice, note) in self.harmony_voices.iter_mut().zip(notes) {
            let moved =
                harmony_voice.note.zip(note).filter(|_| continues).map(|(last, (note, _))| last - note);
            harmony_voice.glide = moved.map_or(0.0, |moved| (harmony_voice.glide + moved) * self.glide_keep);
            harmony_voice.note = note.map(|(note, _)| note);
            let key = note.map(|(note, bend)| note + bend + harmony_voice.glide + self.sung_pitch.vibrato);
            harmony_voice.voice.tick(listener, key, voices);
        }
    }

    /// The note `degrees` scale steps above the sung note. With no key set, each sung note is its own tonic.
    fn above(&self, degrees: i32, settings: &Settings) -> f32 {
        if settings.classes().is_some_and(|classes| classes != 0) {
            return self.notes.step(self.sung_pitch.note, degrees);
        }
        let pitch = self.sung_pitch.note + settings.melody.mode.interval(degrees) as f32;
        self.notes.nearest(pitch).unwrap_or(pitch)
    }

    pub fn render(
        &mut self,
        listener: &PsolaAnalyser,
        offset: usize,
        dry: [&[f32]; 2],
        [left, right]: [&mut [f32]; 2],
    ) {
        self.lead.render(listener, offset, [left, right]);
        self.harmony_voices
            .iter_mut()
            .for_each(|harmony_voice| harmony_voice.voice.render(listener, offset, [left, right]));
        if !self.untouched.rests_at(0.0) {
            for index in 0..left.len() {
                let gain = self.untouched.advance();
                (left[index], right[index]) =
                    (left[index] + gain * dry[0][index], right[index] + gain * dry[1][index]);
            }
        }
    }
}
