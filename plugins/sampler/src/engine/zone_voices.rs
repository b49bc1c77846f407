//! A set of voices that play zones.

use shared_dsp::event::Event;
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::LANES;
use shared_dsp::time_stretch::Workspace;
use shared_dsp::voices::{Action, State, VoiceAllocator};

use super::context::Context;
use super::lanes::{Life, NoteView, Shaper, vectors_in_use};
use super::loop_clock::{ON_SEAM_SECONDS, RELEASED_EARLY_SECONDS};
use super::mapping::{Kind, Target};
use super::outputs::Outputs;
use super::playback::Playback;
use crate::zone_selection::Turns;

/// The most that all notes together may [cost](Playback::cost). It is enough for 32 stretched stereo notes at any pitch. Very high notes on the
/// turntable, dense grains and mixes cost more, and so have fewer voices.
const BUDGET: f32 = 150.0;

#[derive(Default)]
struct Vector {
    voices: [Playback; LANES],
    shaper: Shaper,
}

pub struct ZoneVoices {
    pub voices: VoiceAllocator,
    pub gain: f32,
    vectors: Vec<Vector>,
    /// The slot and pitch of the latest note, from which the next one glides.
    latest: Option<(usize, f32)>,
    turns: Turns,
    /// The number of notes so far.
    started: u64,
    random: Random,
}

impl ZoneVoices {
    /// Notes take the lowest free slots, so only the first `usual` voices have their memory touched in advance.
    pub fn new(polyphony: usize, usual: usize) -> Self {
        let mut vectors: Vec<_> = (0..2 * polyphony / LANES).map(|_| Vector::default()).collect();
        vectors.iter_mut().flat_map(|vector| &mut vector.voices).take(usual).for_each(Playback::warm);
        Self {
            voices: VoiceAllocator::new(polyphony),
            gain: 1.0,
            vectors,
            latest: None,
            turns: Turns::default(),
            started: 0,
            random: Random::new(0),
        }
    }

    pub fn reset(&mut self) {
        self.voices.restart();
        (self.turns, self.random) = (Turns::default(), Random::new(0));
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.latest = None;
        for vector in self.vectors.iter_mut().filter(|vector| vector.shaper.active != 0) {
            vector.voices.iter_mut().for_each(Playback::clear);
            vector.shaper.silence();
        }
    }

    pub fn is_silent(&self) -> bool {
        self.vectors[..vectors_in_use(&self.voices)].iter().all(|vector| vector.shaper.active == 0)
    }

    pub fn sounding(&self) -> impl Iterator<Item = &Playback> {
        self.vectors.iter().flat_map(|vector| &vector.voices).filter(|voice| voice.is_active())
    }

    /// The latest note, while it sounds.
    pub fn view(&self, context: &Context) -> Option<NoteView> {
        let (slot, _) = self.latest?;
        let (vector, lane) = (&self.vectors[slot / LANES], slot % LANES);
        vector.shaper.view(lane, vector.voices[lane].controls.shown, context)
    }

    pub fn set_mode(&mut self, context: &Context) {
        let vectors = &mut self.vectors;
        self.voices.set_mode(context.settings.playing.mode, &mut |_, action| {
            if let Action::Release { slot, .. } = action {
                vectors[slot / LANES].release(slot % LANES, context);
            }
        });
    }

    /// `target` returns what a key plays at a velocity. A key that plays nothing takes no voice.
    pub fn handle(
        &mut self,
        event: Event,
        target: impl Fn(&Turns, u8, f32) -> Option<Target>,
        context: &Context,
        work: &mut Workspace,
    ) {
        let Self { voices, vectors, latest, gain, turns, started, random } = self;
        if matches!(event, Event::NoteOn { note, velocity } if target(turns, note.key, velocity).is_none()) {
            return;
        }
        voices.handle(event, &mut |voices, action| {
            let (slot, retrigger) = match action {
                Action::Start(slot) => (slot, true),
                Action::Move { slot, retrigger } => (slot, retrigger),
                Action::Release { slot, .. } => return vectors[slot / LANES].release(slot % LANES, context),
                Action::Cut(slot) => return vectors[slot / LANES].shaper.amp.cut(slot % LANES),
            };
            let note = &voices.slots()[slot];
            let target = target(turns, note.note.key, note.velocity);
            let pitch = target.unwrap_or_default().pitch(voices, slot);
            let from = latest.replace((slot, pitch));
            let from = from.map(|(slot, pitch)| {
                pitch + vectors[slot / LANES].voices[slot % LANES].controls.glide_left()
            });
            let ringing =
                matches!(action, Action::Start(_)).then(|| voices.sustained_same_key(slot)).flatten();
            let cancels = ringing.zip(target).is_some_and(|(other, target)| {
                vectors[other / LANES].voices[other % LANES].opposes(&target, context)
            });
            let lane = slot % LANES;
            let Some(target) = target else { return vectors[slot / LANES].shaper.amp.cut(lane) };
            let last = &vectors[slot / LANES].voices[lane];
            if retrigger
                || last.life != Life::Playing
                || target.is_tuned != last.target.is_tuned
                || (target.kind, last.target.kind) != (Kind::Key, Kind::Key)
            {
                turns.take(&context.data.parts[target.part], target.zone);
                choke(vectors, voices, target.own.choke, slot);
                hand_over_loop(vectors, voices, slot, context);
                let Vector { voices, shaper } = &mut vectors[slot / LANES];
                voices[lane].start(target, context, random, work);
                *started += 1;
                voices[lane].order = *started;
                if cancels {
                    voices[lane].invert();
                }
                shaper.retrigger(lane);
            }
            let vector = &mut vectors[slot / LANES];
            if let Some(from) = from.filter(|_| target.kind == Kind::Key) {
                vector.voices[lane].controls.glide(from, pitch, context);
            }
            if let Some(update) = vector.shaper.wake(lane) {
                vector.update(voices, slot - lane, update, *gain, context, work);
            }
        });
    }

    pub fn tick(&mut self, context: &Context, work: &mut Workspace) {
        let used = &mut self.vectors[..vectors_in_use(&self.voices)];
        for (index, vector) in used.iter_mut().enumerate().filter(|(_, vector)| vector.shaper.active != 0) {
            for (lane, slot) in (index * LANES..).take(LANES).enumerate() {
                if !vector.voices[lane].is_active() {
                    continue;
                } else if vector.shaper.amp.is_done(lane) {
                    vector.voices[lane].clear();
                    vector.shaper.finish(lane);
                    self.voices.finish(slot);
                } else if vector.voices[lane].life == Life::RunOut {
                    vector.voices[lane].life = Life::Fading;
                    vector.shaper.amp.cut(lane);
                } else if self.voices.slots()[slot].state == State::Released {
                    // A one-shot may have been frozen or looped since its key came up.
                    vector.release(lane, context);
                }
            }
            vector.update(&self.voices, index * LANES, Update::Tick, self.gain, context, work);
        }
        self.keep_to_budget();
    }

    /// Fades out one note if they cost too much: the quietest that is released, or else the oldest.
    fn keep_to_budget(&mut self) {
        let voice = |slot: usize| &self.vectors[slot / LANES].voices[slot % LANES];
        let state = |slot: usize| self.voices.slots()[slot].state;
        let playing = || {
            (0..self.voices.slot_limit()).filter(|&slot| {
                voice(slot).is_active() && voice(slot).life == Life::Playing && state(slot) >= State::Released
            })
        };
        if playing().map(|slot| voice(slot).cost()).sum::<f32>() <= BUDGET || playing().count() == 1 {
            return;
        }
        let level = |slot: usize| {
            if state(slot) == State::Released {
                self.vectors[slot / LANES].shaper.amp.levels()[slot % LANES]
            } else {
                f32::MAX
            }
        };
        if let Some(slot) = playing().min_by_key(|&slot| (level(slot).to_bits(), voice(slot).order)) {
            self.vectors[slot / LANES].fade_out(slot % LANES);
        }
    }

    /// Fades out every note.
    pub fn fade_out(&mut self) {
        self.vectors.iter_mut().for_each(|vector| (0..LANES).for_each(|lane| vector.fade_out(lane)));
    }

    pub fn add_to(&mut self, outputs: &mut Outputs, context: &Context) {
        let used = &mut self.vectors[..vectors_in_use(&self.voices)];
        used.iter_mut().for_each(|vector| vector.shaper.add_to(outputs, context));
    }
}

/// Fades out the notes of a choke group, except the note in `slot` and those that a soft repeat of its key leaves
/// ringing.
fn choke(vectors: &mut [Vector], voices: &VoiceAllocator, group: u8, slot: usize) {
    let slots = voices.slots();
    let rings_on =
        |other: usize| slots[other].note.key == slots[slot].note.key && slots[other].state >= State::Pedalled;
    for other in (0..slots.len()).filter(|&other| group != 0 && other != slot && !rings_on(other)) {
        if vectors[other / LANES].voices[other % LANES].choke() == Some(group) {
            vectors[other / LANES].fade_out(other % LANES);
        }
    }
}

/// Ends the earlier notes of the key in `slot` whose loops would play the same sound as the new note.
fn hand_over_loop(vectors: &mut [Vector], voices: &VoiceAllocator, slot: usize, context: &Context) {
    let slots = &voices.slots()[..voices.slot_limit()];
    for other in (0..slots.len()).filter(|&other| slots[other].note.key == slots[slot].note.key) {
        let (vector, lane) = (&mut vectors[other / LANES], other % LANES);
        let is_ending =
            vector.voices[lane].end_at_seam(ON_SEAM_SECONDS, context, vector.shaper.unplayed(lane, context));
        if !is_ending && other != slot && vector.voices[lane].is_locked(context) {
            vector.fade_out(lane);
        }
    }
}

impl Vector {
    fn release(&mut self, lane: usize, context: &Context) {
        if self.voices[lane].obeys_release(context) {
            if !std::mem::replace(&mut self.voices[lane].is_released, true) {
                self.voices[lane].end_at_seam(
                    RELEASED_EARLY_SECONDS,
                    context,
                    self.shaper.unplayed(lane, context),
                );
            }
            self.shaper.amp.release(lane);
            self.shaper.release_modulation(lane);
        }
    }

    fn fade_out(&mut self, lane: usize) {
        if self.voices[lane].is_active() && self.voices[lane].life != Life::Fading {
            self.voices[lane].life = Life::Fading;
            self.shaper.amp.cut(lane);
        }
    }

    fn update(
        &mut self,
        voices: &VoiceAllocator,
        first_slot: usize,
        update: Update,
        gain: f32,
        context: &Context,
        work: &mut Workspace,
    ) {
        self.shaper.update(update, gain, context, |lane, levels, output| {
            self.voices[lane].render((voices, first_slot + lane), levels, context, work, output)
        });
    }
}
