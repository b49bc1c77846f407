//! The voices that follow the singer: the pitch-corrected lead, and the harmony.

use shared_dsp::correction::{Corrector, Guide, NoteSet};
use shared_dsp::math::one_pole;
use shared_dsp::psola::{HarmonyVoice, PsolaAnalyser, SynthesisSettings};

use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::tuning::Tuning;
use shared_dsp::voices::{State, VoiceAllocator};

use super::chord::Chord;
use super::lead::{Lead, LeadPitch};
use super::note_follower::Guidance;
use super::settings::{Data, HARMONIES, Notes, Settings};
use crate::take::NoteEdit;

/// The amount changes with this time constant from one edited note to the next.
const AMOUNT_SECONDS: f32 = 0.008;
/// The pitch to use before any has been detected. Only consonants sound then, so any key will do.
const FIRST_KEY: f32 = 57.0;
/// The first random seed for these voices. The melody and MIDI voices use the lower ones.
const FIRST_SEED: u32 = 8;

/// The singer's most recent pitch. It is kept after the input ends, since the delayed voices are still singing.
#[derive(Clone, Copy)]
struct SungPitch {
    note: f32,
    vibrato: f32,
    lead: LeadPitch,
}

impl SungPitch {
    fn uncorrected(key: f32) -> Self {
        Self { note: key, vibrato: 0.0, lead: LeadPitch { sung: key, wanted: key, flatten: 0.0 } }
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
    pub lead: Lead,
    /// The edit of the note that is being sung, and how far that note's own amount is from the knob's, smoothed.
    edit: NoteEdit,
    amount_offset: f32,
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
            lead: Lead::new(rate, simd, FIRST_SEED + HARMONIES as u32),
            edit: NoteEdit::default(),
            amount_offset: 0.0,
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

    fn is_harmony_silent(&self) -> bool {
        self.harmony_voices.iter().all(|harmony| harmony.voice.is_silent())
    }

    pub fn silence(&mut self) {
        self.corrector.clear();
        self.lead.clear();
        (self.edit, self.amount_offset) = Default::default();
        for harmony_voice in &mut self.harmony_voices {
            harmony_voice.voice.clear();
            harmony_voice.note = None;
        }
        (self.sung_pitch, self.has_voice, self.chord) =
            (SungPitch::uncorrected(FIRST_KEY), false, Chord::new(self.rate));
    }

    pub fn configure(&mut self, settings: &Settings, data: &Data, jump: bool) {
        let (tune, asked) = (&settings.tune, settings.singing);
        self.is_on = settings.notes == Notes::Sung;

        self.glide_keep = 1.0 - one_pole(asked.glide_seconds / 3.0, self.rate / CONTROL_PERIOD as f32);
        // Glide and vibrato are already included in the pitches that the voices are given.
        let singing = SynthesisSettings { glide_seconds: 0.0, vibrato: 0.0, ..asked };
        self.lead.configure(
            settings,
            singing,
            [self.is_on, settings.leaves_lead_alone() && !data.has_edits],
            jump,
        );
        for (harmony_voice, harmony) in self.harmony_voices.iter_mut().zip(tune.harmonies) {
            let formant_semitones = (asked.formant_semitones + harmony.formant_semitones).clamp(-12.0, 12.0);
            let singing = SynthesisSettings { formant_semitones, ..singing };
            harmony_voice.voice.set(&singing, harmony.delay_seconds, harmony.gain, harmony.pan, jump);
        }
        // The Notes page shows the scale even while Tune is off.
        self.follow_classes(settings.classes());
    }

    fn follow_classes(&mut self, classes: Option<u16>) {
        if self.classes.replace(classes) != Some(classes) {
            let of_classes = |classes| NoteSet::of_classes(classes, &self.tuning);
            self.notes = classes.map_or_else(|| NoteSet::of_tuning(&self.tuning), of_classes);
        }
    }

    pub fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
        if let Some(classes) = self.classes.take() {
            self.follow_classes(classes);
        }
    }

    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub fn notes(&self) -> &NoteSet {
        &self.notes
    }

    pub fn is_singing(&self) -> bool {
        self.has_voice
    }

    /// Whether the output is only the dry input, at unity gain or less.
    pub fn is_untouched(&self) -> bool {
        self.lead.is_untouched() && self.is_harmony_silent()
    }

    /// The key of the lead, which is voice 0, or of a harmony.
    pub fn key(&self, voice: usize) -> Option<f32> {
        let key =
            voice.checked_sub(1).map_or(self.lead.key(), |index| self.harmony_voices.get(index)?.voice.key());
        key.filter(|_| self.has_voice)
    }

    /// Call this after the pitch analysis has ticked. While `is_resting`, a frozen sound is not sung.
    pub fn tick(
        &mut self,
        analyser: &PsolaAnalyser,
        (keys, newest_slot): (&VoiceAllocator, usize),
        guidance: Guidance,
        settings: &Settings,
        is_resting: bool,
    ) {
        let (tune, is_on) = (&settings.tune, self.is_on && !(is_resting && analyser.is_frozen()));
        let sung = analyser.source_key().filter(|_| is_on);
        let continues = std::mem::replace(&mut self.has_voice, sung.is_some()) && self.has_voice;
        if !is_on && self.lead.is_silent() && self.is_harmony_silent() {
            return self.corrector.clear();
        }
        // A frozen sound is not the voice whose notes are known.
        let guidance = if analyser.is_holding() { Guidance::default() } else { guidance };
        let steered = self.steering_key(keys, newest_slot).filter(|_| tune.follows_keys);
        self.correct(sung, steered, guidance, settings, continues);
        let degrees = std::array::from_fn(|index| {
            let (harmony, moved) = (tune.harmonies[index], i32::from(self.edit.harmony_degrees[index]));
            (is_on && harmony.on).then(|| self.above(harmony.degrees + moved, settings))
        });
        let notes = match tune.from_chord {
            true => self.chord.share(keys, degrees),
            false => degrees.map(|note| note.map(|note| (note, 0.0))),
        };
        let has_lead = is_on && tune.gain > 0.0;
        let voices = usize::from(has_lead) + notes.iter().flatten().count();
        let lead = LeadPitch {
            wanted: self.sung_pitch.lead.wanted + tune.transpose_semitones,
            ..self.sung_pitch.lead
        };
        self.lead.tick(analyser, has_lead.then_some(lead), &self.edit, voices);
        for ((harmony_voice, note), is_muted) in
            self.harmony_voices.iter_mut().zip(notes).zip(self.edit.harmony_muted)
        {
            let note = note.filter(|_| !is_muted);
            let moved =
                harmony_voice.note.zip(note).filter(|_| continues).map(|(last, (note, _))| last - note);
            harmony_voice.glide = moved.map_or(0.0, |moved| (harmony_voice.glide + moved) * self.glide_keep);
            harmony_voice.note = note.map(|(note, _)| note);
            let key = note.map(|(note, bend)| note + bend + harmony_voice.glide + self.sung_pitch.vibrato);
            harmony_voice.voice.tick(analyser, key, voices);
        }
    }

    /// The pitch of the newest key if it is held, or else of the held key that is nearest to the last note.
    fn steering_key(&self, keys: &VoiceAllocator, newest_slot: usize) -> Option<f32> {
        let held = keys.sounding().filter(|(_, voice)| voice.state >= State::Pedalled).map(|(slot, _)| slot);
        let distance = |&slot: &usize| {
            if slot == newest_slot { -1.0 } else { (keys.pitch(slot) - self.sung_pitch.note).abs() }
        };
        held.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map(|slot| keys.pitch(slot) + keys.detune(slot))
    }

    /// Updates the sung pitch and its correction. `steered` is the pitch of a MIDI key, which overrides the guidance.
    fn correct(
        &mut self,
        sung: Option<f32>,
        steered: Option<f32>,
        guidance: Guidance,
        settings: &Settings,
        continues: bool,
    ) {
        let (tune, seconds) = (&settings.tune, CONTROL_PERIOD as f32 / self.rate);
        let guide = steered
            .map(|key| guidance.guide.map_or(Guide::new(key), |guide| guide.with_note(key)))
            .or(guidance.guide);
        // The last note's edit stays while its end is still on its way to the output.
        if sung.is_some() || guidance.guide.is_some() {
            self.edit = guidance.edit;
        }
        let edit = &self.edit;
        self.corrector.set(tune.retune_seconds, edit.vibrato.unwrap_or(settings.singing.vibrato));
        self.corrector.set_drift(edit.drift.unwrap_or(tune.drift));
        self.corrector.set_tolerance(if steered.or(edit.target).is_some() { 0.0 } else { tune.tolerance });
        let speed = if continues { one_pole(AMOUNT_SECONDS, 1.0 / seconds) } else { 1.0 };
        self.amount_offset +=
            speed * (edit.amount.map_or(0.0, |amount| amount - tune.amount) - self.amount_offset);
        let amount = (tune.amount + self.amount_offset).clamp(0.0, 1.0);
        self.sung_pitch = match (sung, self.corrector.push_guided(sung, &self.notes, guide, seconds)) {
            (Some(sung), Some(to)) => {
                let lead = LeadPitch {
                    sung,
                    wanted: sung + amount * (to.pitch - sung),
                    flatten: amount * to.flatten,
                };
                SungPitch { note: to.note, vibrato: to.vibrato, lead }
            }
            _ => sung.map_or(self.sung_pitch, SungPitch::uncorrected),
        };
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
        self.lead.render(listener, offset, dry, [left, right]);
        for harmony in &mut self.harmony_voices {
            harmony.voice.render(listener, offset, [left, right]);
        }
    }
}
