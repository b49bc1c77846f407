//! CLAP's polyphonic modulation, by which a host modulates a knob for single notes. The same list of notes tells the host which
//! of them have ended.
//!
//! A note's amount replaces the amount for all notes, because the host sends the note their sum.

use shared_dsp::event::{Event, Note, Target, cc};
use shared_dsp::math::one_pole;
use shared_dsp::simd::set_bits;
use shared_dsp::time::CONTROL_PERIOD;

use super::registry::{Registry, Scaling};
use crate::params::Spec;

const MAX_KNOBS: usize = u128::BITS as usize;
/// More than any engine has slots. Beyond it a note is given up, and the host is told that it has ended.
const MAX_NOTES: usize = 320;
/// Amounts that can come before their notes, on one sample.
const MAX_WAITING: usize = 2048;
/// Rounds off the steps of a host that sends an amount for each block.
const SMOOTHING_SECONDS: f32 = 0.002;

struct Knob {
    /// Its index among the parameters.
    index: usize,
    spec: &'static Spec,
    /// The voice target that it stands for.
    part: usize,
    target: usize,
    scaling: Scaling,
    /// Its plain value for all notes, and the host's modulation within that, as a share of the range.
    value: f32,
    common: f32,
}

struct Played {
    note: Note,
    is_down: bool,
    /// A bit for each knob that has an amount.
    modulated: u128,
    /// Each amount after smoothing, and as the host last sent it.
    shares: [[f32; 2]; MAX_KNOBS],
}

#[derive(Default)]
pub struct PolyModulation {
    knobs: Vec<Knob>,
    notes: Vec<Played>,
    /// Whether any note may have an amount.
    is_used: bool,
    /// A host may send an amount just before its note. These wait for notes that begin on the sample `waiting_since`.
    waiting: Vec<(Target, usize, f32)>,
    waiting_since: u64,
    ended: Vec<Note>,
    smoothing: f32,
}

/// The arpeggiator numbers its own notes downwards, and plays the held keys in any octave.
fn is_played_for(voice: Note, key: Note) -> bool {
    match voice.id {
        Some(..0) => voice.channel == key.channel && voice.key % 12 == key.key % 12,
        _ => voice == key,
    }
}

impl PolyModulation {
    pub(super) fn new(registry: &Registry, rate: f32) -> Self {
        let knobs = Vec::from_iter(registry.polyphonic_targets().map(|(part, target, index)| Knob {
            index,
            spec: &registry.specs[index],
            part,
            target: target.index,
            scaling: target.scaling,
            value: 0.0,
            common: 0.0,
        }));
        assert!(knobs.len() <= MAX_KNOBS, "too many targets can be modulated per note");
        Self {
            knobs,
            notes: Vec::with_capacity(MAX_NOTES),
            waiting: Vec::with_capacity(MAX_WAITING),
            ended: Vec::with_capacity(4 * MAX_NOTES),
            smoothing: one_pole(SMOOTHING_SECONDS, rate / CONTROL_PERIOD as f32),
            ..Self::default()
        }
    }

    #[inline]
    pub(crate) fn is_used(&self) -> bool {
        self.is_used
    }

    /// Call `add` with each target of a part that the host modulates for a voice's note, and with its offset.
    #[inline]
    pub(super) fn for_each_offset(&self, part: usize, voice: Note, mut add: impl FnMut(usize, f32)) {
        let notes = if self.is_used { &self.notes[..] } else { &[] };
        let Some(played) =
            notes.iter().rfind(|played| played.modulated != 0 && is_played_for(voice, played.note))
        else {
            return;
        };
        for number in set_bits(played.modulated).filter(|&number| self.knobs[number].part == part) {
            let knob = &self.knobs[number];
            let own = knob.spec.offset(knob.value, played.shares[number][0] - knob.common);
            add(knob.target, knob.scaling.offset(knob.value, own));
        }
    }

    /// `now` gives a parameter's plain value for all notes, and the host's modulation within that. This costs nothing
    /// while no note is modulated, so call it after each new amount too.
    pub(crate) fn follow(&mut self, now: impl Fn(usize) -> (f32, f32)) {
        if self.is_used {
            self.knobs.iter_mut().for_each(|knob| (knob.value, knob.common) = now(knob.index));
        }
    }

    /// Modulate the parameter with this index for some notes, if it is a voice target. `common` is its modulation for all notes.
    pub(crate) fn modulate(&mut self, notes: Target, index: usize, (share, common): (f32, f32), now: u64) {
        let Some(knob) = self.knobs.iter().position(|knob| knob.index == index) else { return };
        let mut is_known = false;
        for played in self.notes.iter_mut().filter(|played| notes.matches(played.note)) {
            let smoothed = if played.modulated >> knob & 1 == 1 { played.shares[knob][0] } else { common };
            played.modulated |= 1 << knob;
            played.shares[knob] = [smoothed, share];
            is_known = notes.id.is_some() && played.is_down;
        }
        self.forget_waiting(now);
        if !is_known && self.waiting.len() < MAX_WAITING {
            self.waiting.push((notes, knob, share));
        }
        self.is_used = true;
    }

    fn forget_waiting(&mut self, now: u64) {
        if std::mem::replace(&mut self.waiting_since, now) != now {
            self.waiting.clear();
        }
    }

    /// Call it before the engine receives the host's event.
    pub(crate) fn listen(&mut self, event: Event, now: u64) {
        match event {
            Event::NoteOn { note, .. } => self.begin(note, now),
            Event::NoteOff { target, .. } | Event::Choke { target } => self.release(target),
            Event::Control { channel, number: cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF.., .. } => {
                self.release(Target { channel: Some(channel), ..Target::default() });
            }
            _ => {}
        }
    }

    fn begin(&mut self, note: Note, now: u64) {
        if let Some(same) = self.notes.iter().position(|played| played.note == note) {
            self.notes.swap_remove(same);
        } else if self.notes.len() == MAX_NOTES {
            self.end(self.notes.iter().position(|played| !played.is_down).unwrap_or(0));
        }
        self.forget_waiting(now);
        let mut played = Played { note, is_down: true, modulated: 0, shares: [[0.0; 2]; MAX_KNOBS] };
        for &(_, knob, share) in self.waiting.iter().filter(|waiting| waiting.0.matches(note)) {
            played.modulated |= 1 << knob;
            played.shares[knob] = [share; 2];
            self.is_used = true;
        }
        self.notes.push(played);
    }

    fn release(&mut self, notes: Target) {
        self.notes.iter_mut().for_each(|played| played.is_down &= !notes.matches(played.note));
    }

    fn end(&mut self, at: usize) {
        // No one takes them in a format that has no such event.
        if self.ended.len() == self.ended.capacity() {
            self.ended.clear();
        }
        self.ended.push(self.notes.swap_remove(at).note);
    }

    /// The engine has been reset.
    pub(crate) fn restart(&mut self) {
        (0..self.notes.len()).rev().for_each(|at| self.end(at));
        self.waiting.clear();
    }

    /// On each control tick.
    pub(crate) fn tick(&mut self) {
        if std::mem::take(&mut self.is_used) {
            for played in &mut self.notes {
                for knob in set_bits(played.modulated) {
                    let [smoothed, given] = &mut played.shares[knob];
                    *smoothed = *given + (*smoothed - *given) * (1.0 - self.smoothing);
                    self.is_used = true;
                }
            }
        }
    }

    /// End the notes whose keys are up, and that none of these voices plays. A key that is down can still be
    /// returned to, in the mono modes.
    pub(crate) fn end_finished_notes(&mut self, voices: &[Note]) {
        for at in (0..self.notes.len()).rev() {
            let played = &self.notes[at];
            if !played.is_down && !voices.iter().any(|&voice| is_played_for(voice, played.note)) {
                self.end(at);
            }
        }
    }

    pub(crate) fn has_released_notes(&self) -> bool {
        self.notes.iter().any(|played| !played.is_down)
    }

    /// Pass the notes that have ended to `tell`. If it returns false, the note is kept for the next call.
    pub(crate) fn report_ended(&mut self, mut tell: impl FnMut(Note) -> bool) {
        self.ended.retain(|&note| !tell(note));
    }
}
