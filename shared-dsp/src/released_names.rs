//! Old names of public items, kept as hidden aliases so that code written for a release still compiles.
//!
//! Nothing in this workspace should use them. When a released item is renamed, add its old name here:
//!
//! - for a module, a module of re-exports, which `lib.rs` re-exports;
//! - for a type, constant or function, an alias in the module below that has its module's name. The real module
//!   re-exports those with one `pub use crate::released_names::NAME::*;` line;
//! - for a method, a forwarding method.
//!
//! Struct fields and enum variants cannot be aliased, so released ones keep their names. `.ci/released-api` compiles
//! each release against this crate.

use crate::audio::AudioFile;
use crate::correction::{Corrected, NoteSet};
use crate::drums::Drum;
use crate::envelope::{EnvelopeRates, EnvelopeStage, Envelopes};
use crate::event::{Event, Note};
use crate::fm::OPERATORS;
use crate::fm::dx7::{OperatorRouting, Voice};
use crate::mixer::{AmpEnvelope, MonoBlock};
use crate::multisample::Library;
use crate::piano::{Character, Voicing};
use crate::psola::{InputClass, VoiceTarget};
use crate::ramp::{LaneRamp, Update};
use crate::simd::{Simd, f32x8};
use crate::time::Transport;
use crate::time_stretch::{PlaybackPath, Sample};

pub(crate) mod arpeggiator {
    pub use crate::arpeggiator::{MAX_OCTAVES as MOST_OCTAVES, MAX_STEPS as MOST_STEPS};
}

pub(crate) mod drums {
    pub use crate::drums::DrumHit as Stroke;
}

pub(crate) mod envelope {
    pub use crate::envelope::EnvelopeStage as Place;
}

pub(crate) mod dx7 {
    pub use crate::fm::dx7::{EnvelopeStages as Stages, NoteControls as Playing, OperatorRouting as Wiring};
}

pub(crate) mod inspect {
    pub use crate::inspect::Classification as Reading;
}

pub mod instruments {
    pub use crate::instrument_models::FactoryInstrument as Instrument;
    pub use crate::instrument_models::*;
}

pub(crate) mod melody {
    pub use crate::melody::{MAX_STEPS as MOST_STEPS, ParseError as Mistake};
}

pub(crate) mod mixer {
    pub use crate::mixer::{AmpEnvelope as Amp, MonoBlock as Row, VoiceMixer as Mix, extract_lane as row_of};
}

pub mod library {
    pub use crate::multisample::*;
    pub use crate::multisample::{
        FilterType as Response, LoopMode as Looping, MAX_REGIONS as MOST_REGIONS, ModGenerator as Mover,
    };
}

pub(crate) mod oscillator {
    pub use crate::oscillator::MAX_UNISON as MOST_UNISON;
}

pub(crate) mod piano {
    pub use crate::piano::{SoundboardSettings as Body, StringSettings as Stringing};
}

pub(crate) mod psola {
    pub use crate::psola::{
        AnalysisSettings as Listening, FreezeBuffer as FrozenCopy, FrozenSound as Frozen,
        HarmonyVoice as Soloist, InputClass as Heard, MAX_POLES as MOST_POLES, PsolaAnalyser as Listener,
        PsolaSynth as Choir, RecordingPlayer as Replay, SynthesisSettings as Singing, ToneSettings as Tone,
        VoiceTarget as Part,
    };
}

pub(crate) mod ramp {
    pub use crate::ramp::LaneRamp as Line;
}

pub(crate) mod song {
    pub use crate::song::{MAX_SLOTS as MOST_SLOTS, PlayerEvent as Cue, TRACKS as LANES};
}

pub(crate) mod time {
    pub use crate::time::CONTROL_PERIOD as GRID;
}

pub mod sampling {
    pub use crate::time_stretch::*;
    pub use crate::time_stretch::{PlaybackControls as Motion, PlaybackPath as Path};
}

pub(crate) mod voices {
    pub use crate::voices::{ChannelMix as Mix, VoiceAllocator as Voices};
}

pub(crate) mod wavetable {
    pub use crate::wavetable::MAX_FRAMES as MOST_FRAMES;
}

impl crate::correction::Corrector {
    #[doc(hidden)]
    #[inline]
    pub fn hear(&mut self, pitch: Option<f32>, notes: &NoteSet, seconds: f32) -> Option<Corrected> {
        self.push_pitch(pitch, notes, seconds)
    }
}

impl crate::correction::KeyFinder {
    #[doc(hidden)]
    #[inline]
    pub fn hear(&mut self, pitch: f32, seconds: f32) {
        self.push_pitch(pitch, seconds)
    }
}

impl crate::drums::DrumHit {
    #[doc(hidden)]
    #[inline]
    pub fn ring_seconds(&self, drum: Drum, db: f32) -> f32 {
        self.tail_seconds(drum, db)
    }
}

impl crate::effects::EchoSettings {
    #[doc(hidden)]
    #[inline]
    pub fn ring_seconds(&self, db: f32) -> f32 {
        self.tail_seconds(db)
    }
}

impl crate::effects::ReverbSettings {
    #[doc(hidden)]
    #[inline]
    pub fn ring_seconds(&self, db: f32) -> f32 {
        self.tail_seconds(db)
    }
}

impl crate::envelope::Envelopes {
    #[doc(hidden)]
    #[inline]
    pub fn place(&self, lane: usize) -> EnvelopeStage {
        self.stage(lane)
    }
}

impl crate::fm::Operators {
    #[doc(hidden)]
    #[inline]
    pub fn start_beside(&mut self, lane: usize, other: &Self, other_lane: usize) {
        self.sync_phase_to(lane, other, other_lane)
    }

    #[doc(hidden)]
    #[inline]
    pub fn places(&self, lane: usize) -> [EnvelopeStage; OPERATORS] {
        self.envelope_stages(lane)
    }
}

impl crate::fm::dx7::Voice {
    #[doc(hidden)]
    #[inline]
    pub fn wiring(&self) -> &'static OperatorRouting {
        self.routing()
    }
}

impl crate::fm::dx7::Note {
    #[doc(hidden)]
    #[inline]
    pub fn phases_beside(&self) -> [u32; OPERATORS] {
        self.phases_for_repeat()
    }

    #[doc(hidden)]
    #[inline]
    pub fn strike(&mut self, voice: &Voice, key: f32, velocity: f32) {
        self.retrigger(voice, key, velocity)
    }

    #[doc(hidden)]
    #[inline]
    pub fn follow(&mut self, voice: &Voice) {
        self.update_voice(voice)
    }
}

impl crate::instrument_models::FactoryInstrument {
    #[doc(hidden)]
    #[inline]
    pub fn record(self, key: u8) -> AudioFile {
        self.render(key)
    }
}

impl crate::melody::Phrase {
    #[doc(hidden)]
    #[inline]
    pub fn follow(&mut self, transport: Transport) {
        self.set_transport(transport)
    }

    #[doc(hidden)]
    #[inline]
    pub fn hear(&mut self, key: Option<f32>) -> bool {
        self.push_pitch(key)
    }

    #[doc(hidden)]
    #[inline]
    pub fn samples_a_step(&self) -> f64 {
        self.samples_per_step()
    }
}

impl crate::mixer::AmpEnvelope {
    #[doc(hidden)]
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        envelopes: &mut Envelopes,
        rates: &EnvelopeRates,
        count: usize,
    ) {
        self.advance(simd, envelopes, rates, count)
    }
}

impl crate::mixer::VoiceMixer {
    #[doc(hidden)]
    #[inline(always)]
    pub fn add_row<S: Simd>(
        &mut self,
        simd: S,
        audio: [&MonoBlock; 2],
        amp: &AmpEnvelope,
        gains: &[LaneRamp; 2],
        lane: usize,
        offset: usize,
    ) {
        self.add_single_voice(simd, audio, amp, gains, lane, offset)
    }
}

impl crate::multisample::Library {
    #[doc(hidden)]
    #[inline]
    pub fn ring_seconds(&self) -> f32 {
        self.tail_seconds()
    }
}

impl crate::multisample::Player {
    #[doc(hidden)]
    #[inline]
    pub fn rewind(&mut self, library: &Library) {
        self.reset(library)
    }

    #[doc(hidden)]
    #[inline]
    pub fn listen(&mut self, library: &Library, event: Event, slot: usize) {
        self.handle_event(library, event, slot)
    }

    #[doc(hidden)]
    #[inline]
    pub fn strike(&mut self, library: &Library, slot: usize, note: Note, pitch: f32, velocity: f32) {
        self.note_on(library, slot, note, pitch, velocity)
    }

    #[doc(hidden)]
    #[inline]
    pub fn lift(&mut self, library: &Library, slot: usize) {
        self.key_up(library, slot)
    }

    #[doc(hidden)]
    #[inline]
    pub fn sounds(&self, slot: usize) -> bool {
        self.is_sounding(slot)
    }
}

impl crate::oscillator::Oscillators {
    #[doc(hidden)]
    #[inline]
    pub fn start_beside(&mut self, lane: usize, other: &Self, other_lane: usize) {
        self.sync_phase_to(lane, other, other_lane)
    }
}

impl crate::piano::Piano {
    #[doc(hidden)]
    #[inline]
    pub fn voice(&mut self, voicing: &Voicing, jump: bool) {
        self.set_voicing(voicing, jump)
    }

    #[doc(hidden)]
    #[inline]
    pub fn shape(&mut self, character: &Character, jump: bool) {
        self.set_character(character, jump)
    }

    #[doc(hidden)]
    #[inline]
    pub fn strings_for(&mut self, key: u8) -> Option<u8> {
        self.allocate_strings(key)
    }
}

impl crate::piano::Voicing {
    #[doc(hidden)]
    #[inline]
    pub fn ring_seconds(&self, db: f32) -> f32 {
        self.tail_seconds(db)
    }
}

impl crate::psola::PsolaAnalyser {
    #[doc(hidden)]
    #[inline]
    pub fn ignore_room(&mut self, ignore: bool) {
        self.set_noise_floor_gate(ignore)
    }

    #[doc(hidden)]
    #[inline]
    pub fn hear_through_roughness(&mut self, hear: bool) {
        self.set_rough_pitch_hold(hear)
    }

    #[doc(hidden)]
    #[inline]
    pub fn keep_best(&mut self, keep: bool) {
        self.set_hold_best(keep)
    }

    #[doc(hidden)]
    #[inline]
    pub fn carry(&mut self, carry: bool) {
        self.set_hold(carry)
    }

    #[doc(hidden)]
    #[inline]
    pub fn forget(&mut self) {
        self.clear_hold()
    }

    #[doc(hidden)]
    #[inline]
    pub fn heard(&self) -> InputClass {
        self.input_class()
    }
}

impl crate::psola::PsolaSynth {
    #[doc(hidden)]
    #[inline]
    pub fn direct(&mut self, lane: usize, part: VoiceTarget, glide: bool) {
        self.set_voice_target(lane, part, glide)
    }
}

impl crate::ramp::Ramp {
    #[doc(hidden)]
    #[inline]
    pub fn go(&mut self, target: f32, samples: usize) {
        self.ramp_to(target, samples)
    }
}

impl crate::ramp::Fader {
    #[doc(hidden)]
    #[inline]
    pub fn aim(&mut self, gains: [f32; 2], jump: bool) {
        self.set_target(gains, jump)
    }
}

impl crate::ramp::LaneRamp {
    #[doc(hidden)]
    #[inline(always)]
    pub fn aim<S: Simd>(&mut self, target: f32x8<S>, update: Update) {
        self.set_target(target, update)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn along<S: Simd>(&self, simd: S, lane: usize, offset: usize) -> f32x8<S> {
        self.at_lane(simd, lane, offset)
    }
}

impl crate::song::Player {
    #[doc(hidden)]
    #[inline]
    pub fn listen(&mut self, event: Event) {
        self.record_event(event)
    }
}

impl crate::time_stretch::Player {
    #[doc(hidden)]
    #[inline]
    pub fn warm(&mut self) {
        self.prefault_memory()
    }

    #[doc(hidden)]
    #[inline]
    pub fn follow(&mut self, sample: &Sample, path: PlaybackPath) -> bool {
        self.update_path(sample, path)
    }
}

impl crate::voices::VoiceAllocator {
    #[doc(hidden)]
    #[inline]
    pub fn reach(&self) -> usize {
        self.slot_limit()
    }

    #[doc(hidden)]
    #[inline]
    pub fn ringing_beside(&self, slot: usize) -> Option<usize> {
        self.sustained_same_key(slot)
    }
}
