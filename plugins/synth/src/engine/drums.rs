//! The drum part. A hit rings out regardless of note-off, unless another hit chokes it.

use shared_dsp::dispatch;
use shared_dsp::drums::{Drum, DrumHit, Drums};
use shared_dsp::event::{Event, INTERNAL_CHANNEL, Note, Target};
use shared_dsp::math::pan_gains;
use shared_dsp::mixer::{AmpEnvelope, VoiceMixer};
use shared_dsp::ramp::{LaneRamp, Update};
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::{Action, VoiceAllocator};

use super::parts::DRUMS;
use super::sources::{SOURCES, Source};
use super::targets::PITCH_SPAN;
use quartet_runtime::modulation::VoiceMatrix;

const POLYPHONY: usize = 16;
/// A full kick peaks near −7 dBFS.
const DRUM_GAIN: f32 = 0.42;
/// The softest stroke is this much duller than the hardest.
const TONE_BY_VELOCITY: f32 = 0.25;
const PADS: usize = Drum::ALL.len();
/// The change in decay for a modulation amount of 100 %, in doublings.
pub const DECAY_SPAN_OCTAVES: f32 = 4.0;
/// The longest decay that the kit's knob and a drum's knob can set together.
pub const LONGEST_DECAY: f32 = 16.0;

/// Tune, decay and tone: for the whole kit, and for each drum.
const TARGETS: usize = 3 * (1 + PADS);

/// The index of the tune of one drum, or of the whole kit. Decay and tone follow it.
pub fn first_target(drum: Option<Drum>) -> usize {
    drum.map_or(0, |drum| 3 * (1 + drum as usize))
}

/// Left and right of an output, if the host has connected it.
pub type Output = Option<[[f32; CONTROL_PERIOD]; 2]>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pad {
    pub stroke: DrumHit,
    pub gain: f32,
    pub pan: f32,
    /// What the mod wheel adds to the tune, in semitones.
    pub wheel_semitones: f32,
}

#[derive(Clone, Default)]
struct DrumVector {
    drums: Drums,
    active: u8,
    fresh: u8,
    /// A bit for each hit that began on its drum's own output, and therefore stays there until it ends.
    aside: u8,
    gains: [LaneRamp; 2],
}

pub struct DrumPart {
    pub pads: [Pad; PADS],
    /// A voice's key is its drum's index.
    pub voices: VoiceAllocator,
    /// Which drums are routed to their own outputs. `own_gains` holds the part's left and right gains for those.
    pub own_outputs: [bool; PADS],
    pub own_gains: [f32; 2],

    /// The latest stroke's velocity and its Random source, which has its own draws.
    latest: (f32, f32),
    dice: Random,
    vectors: Vec<DrumVector>,
    random: Random,
    rate: f32,
    simd: Level,
}

impl DrumPart {
    pub fn new(rate: f32, simd: Level) -> Self {
        let voices = VoiceAllocator::new(POLYPHONY);
        let vectors = vec![DrumVector::default(); voices.slots().len() / LANES];
        let (pads, own_outputs, own_gains, latest) = Default::default();
        let [random, dice] = [0, 1].map(Random::new);
        Self { pads, voices, own_outputs, own_gains, latest, dice, vectors, random, rate, simd }
    }

    /// Writes the drum part's own modulation sources. Its amp envelope source is the level of its loudest drum.
    pub fn fill_sources(&self, sources: &mut [f32; SOURCES]) {
        (sources[Source::Velocity as usize], sources[Source::Random as usize]) = self.latest;
        sources[Source::AmpEnvelope as usize] = self.levels().into_iter().fold(0.0, f32::max).min(1.0);
        sources[Source::Wheel as usize] = self.voices.wheel();
    }

    pub fn reset(&mut self) {
        self.silence();
        self.voices.restart();
        ([self.random, self.dice], self.latest) = ([0, 1].map(Random::new), (0.0, 0.0));
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.vectors.iter_mut().for_each(|vector| vector.active = 0);
    }

    pub fn is_silent(&self) -> bool {
        self.vectors.iter().all(|vector| vector.active == 0)
    }

    pub fn event(&mut self, event: Event, matrix: &VoiceMatrix) {
        match event {
            Event::NoteOn { note, velocity } => {
                let Some(drum) = Drum::on_key(note.key) else { return };
                Drum::ALL
                    .into_iter()
                    .filter(|&other| drum.chokes(other))
                    .for_each(|other| self.choke(Some(other), matrix));
                self.handle(
                    Event::NoteOn { note: Note { key: drum as u8, id: None, ..note }, velocity },
                    matrix,
                );
            }
            Event::Choke { target: Target { key: None, id: None, .. } } => self.choke(None, matrix),
            Event::Choke { target } => {
                target.key.and_then(Drum::on_key).into_iter().for_each(|drum| self.choke(Some(drum), matrix))
            }
            Event::Control { .. } => self.handle(event, matrix),
            _ => {}
        }
    }

    /// How loud each drum still rings.
    pub fn levels(&self) -> [f32; PADS] {
        let mut levels = [0f32; PADS];
        for (slot, voice) in self.voices.sounding() {
            let level = &mut levels[usize::from(voice.note.key)];
            *level = level.max(self.vectors[slot / LANES].drums.level(slot % LANES) * voice.velocity);
        }
        levels
    }

    pub fn tick(&mut self) {
        if self.is_silent() {
            return;
        }
        for (index, vector) in self.vectors.iter_mut().enumerate().filter(|(_, vector)| vector.active != 0) {
            for lane in (0..LANES).filter(|&lane| vector.drums.is_done(lane)) {
                vector.active &= !(1 << lane);
                self.voices.finish(index * LANES + lane);
            }
        }
        self.set_gains(|_| Some(Update::Tick));
    }

    /// Overwrites `out`, and adds to each drum's `own` output from the sample `start` on.
    pub fn render(&mut self, mut out: [&mut [f32]; 2], offset: usize, own: &mut [Output], start: usize) {
        for (vector, voices) in self.vectors.iter_mut().zip(self.voices.slots().chunks(LANES)) {
            for lane in lanes_of(vector.fresh) {
                let drum = usize::from(voices[lane].note.key);
                let is_aside = self.own_outputs[drum] && matches!(own.get(drum), Some(Some(_)));
                vector.aside = vector.aside & !(1 << lane) | u8::from(is_aside) << lane;
            }
        }
        self.set_gains(|vector| {
            (vector.fresh != 0).then(|| Update::Start(std::mem::take(&mut vector.fresh)))
        });
        dispatch!(self.simd, simd => {
            let (mut mix, mut audio) = (VoiceMixer::new(out[0].len()), [Lanes::default(); CONTROL_PERIOD]);
            let audio = &mut audio[..mix.count()];
            let vectors = self.vectors.iter_mut().zip(self.voices.slots().chunks(LANES));
            for (vector, voices) in vectors.filter(|(vector, _)| vector.active != 0) {
                vector.drums.render(simd, audio);
                mix.add(simd, [audio, audio], &AmpEnvelope::full(), &vector.gains, vector.active & !vector.aside, offset);
                for lane in lanes_of(vector.active & vector.aside) {
                    let Some(Some(own)) = own.get_mut(usize::from(voices[lane].note.key)) else { continue };
                    for (side, gains) in own.iter_mut().zip(&vector.gains) {
                        for (n, (out, x)) in side[start..].iter_mut().zip(&*audio).enumerate() {
                            *out += x[lane] * gains.at(simd, offset + n)[lane];
                        }
                    }
                }
            }
            mix.write(simd, &mut out);
        });
    }

    fn choke(&mut self, drum: Option<Drum>, matrix: &VoiceMatrix) {
        for channel in [None, Some(INTERNAL_CHANNEL)] {
            self.handle(
                Event::Choke { target: Target { channel, key: drum.map(|drum| drum as u8), id: None } },
                matrix,
            );
        }
    }

    fn handle(&mut self, event: Event, matrix: &VoiceMatrix) {
        self.voices.handle(event, &mut |voices, action| match action {
            Action::Start(slot) => {
                let (vector, voice) = (&mut self.vectors[slot / LANES], voices.slots()[slot]);
                let (drum, mut stroke) =
                    (Drum::ALL[usize::from(voice.note.key)], self.pads[usize::from(voice.note.key)].stroke);
                stroke.semitones += voices.wheel() * self.pads[drum as usize].wheel_semitones;
                stroke.tone += TONE_BY_VELOCITY * (voice.velocity - 0.8);
                self.latest = (voice.velocity, self.dice.bipolar());
                let mut sources = [0.0; SOURCES];
                (sources[Source::Velocity as usize], sources[Source::Random as usize]) = self.latest;
                let stroke = modulated(stroke, drum, &matrix.offsets(DRUMS, voice.note, &sources));
                vector.drums.strike(slot % LANES, drum, stroke, self.rate, &mut self.random);
                vector.active |= 1 << (slot % LANES);
                vector.fresh |= 1 << (slot % LANES);
            }
            Action::Cut(slot) => self.vectors[slot / LANES].drums.choke(slot % LANES),
            Action::Move { .. } | Action::Release { .. } => {}
        });
    }

    fn set_gains(&mut self, update: fn(&mut DrumVector) -> Option<Update>) {
        let vectors = self.vectors.iter_mut().zip(self.voices.slots().chunks(LANES)).enumerate();
        for (index, (vector, voices)) in vectors.filter(|(_, (vector, _))| vector.active != 0) {
            let Some(update) = update(vector) else { continue };
            let (mut gains, lead) = ([Lanes::default(); 2], self.voices.lead_mix().gain);
            for (lane, voice) in voices.iter().enumerate() {
                let pad = &self.pads[usize::from(voice.note.key)];
                let gain = DRUM_GAIN * pad.gain * voice.velocity * voice.velocity.sqrt();
                let (pan, mix) = (pan_gains(pad.pan), self.voices.mix(index * LANES + lane, lead).sides());
                let part = if vector.aside >> lane & 1 == 1 {
                    self.own_gains.map(|gain| gain * lead)
                } else {
                    [1.0; 2]
                };
                (0..2).for_each(|side| gains[side][lane] = pan[side] * gain * mix[side] * part[side]);
            }
            dispatch!(self.simd, simd => (0..2).for_each(|side| vector.gains[side].set_target(load(simd, &gains[side]), update)));
        }
    }
}

fn modulated(stroke: DrumHit, drum: Drum, offsets: &[f32; TARGETS]) -> DrumHit {
    let [tune, decay, tone] =
        [0, 1, 2].map(|n| offsets[first_target(None) + n] + offsets[first_target(Some(drum)) + n]);
    if [tune, decay, tone] == [0.0; 3] {
        return stroke;
    }
    DrumHit {
        semitones: (stroke.semitones + tune * PITCH_SPAN).clamp(-PITCH_SPAN, 1.5 * PITCH_SPAN),
        decay: (stroke.decay * (decay * DECAY_SPAN_OCTAVES).exp2()).clamp(1.0 / LONGEST_DECAY, LONGEST_DECAY),
        tone: (stroke.tone + tone).clamp(-0.5, 1.5),
    }
}
