//! Knobs that a host turns for one note alone, and the notes that it must be told have ended.
//!
//! This is CLAP's polyphonic modulation. A note's amount takes the place of the one for all notes, since a host
//! sends it their sum.

use shared_dsp::event::{Event, Note, Target, cc};
use shared_dsp::math::one_pole;
use shared_dsp::simd::set_bits;
use shared_dsp::time::GRID;

use crate::params::{Kind, Param, ParamTable, Scale};

const MOST_KNOBS: usize = u128::BITS as usize;
/// More than any engine has slots. Beyond it a note is given up, and the host is told that it has ended.
const MOST_NOTES: usize = 320;
/// Amounts that can come before their notes, on one sample.
const MOST_WAITING: usize = 2048;
/// Rounds off the steps of a host that sends an amount for each block.
const SMOOTHING_SECONDS: f32 = 0.002;

struct Knob {
    /// Its index among the parameters.
    index: usize,
    scale: Scale,
    /// As every note has it, and the share of its travel that is the host's.
    value: f32,
    common: f32,
}

struct Played {
    note: Note,
    is_down: bool,
    /// A bit for each knob that has an amount.
    turned: u128,
    /// Each amount as it is heard, and as the host last gave it.
    shares: [[f32; 2]; MOST_KNOBS],
}

/// An engine keeps one and reads it; the runtime fills it. Knobs are numbered as in
/// [`Product::note_knobs`](crate::Product::note_knobs).
#[derive(Default)]
pub struct NoteKnobs {
    knobs: Vec<Knob>,
    notes: Vec<Played>,
    /// Whether any of them may have an amount.
    is_used: bool,
    /// The amounts of one sample, for notes that may yet begin on it, and that sample.
    waiting: Vec<(Target, usize, f32)>,
    waiting_since: u64,
    ended: Vec<Note>,
    smoothing: f32,
}

/// A knob of one note.
#[derive(Clone, Copy)]
pub struct Turned {
    pub knob: usize,
    /// Plain values: that of all notes, and its own.
    pub common: f32,
    pub own: f32,
}

/// The arpeggiator numbers its own notes downwards, and plays the held keys in any octave.
fn is_played_for(voice: Note, key: Note) -> bool {
    match voice.id {
        Some(..0) => voice.channel == key.channel && voice.key % 12 == key.key % 12,
        _ => voice == key,
    }
}

impl NoteKnobs {
    pub fn new(knobs: &[Param], params: &ParamTable, rate: f32) -> Self {
        assert!(knobs.len() <= MOST_KNOBS, "a note has too many knobs");
        let knob = |&param: &Param| {
            let index = params.index_of(param);
            let Kind::Knob(scale) = params.specs[index].kind else { panic!("{} is no knob", param.id()) };
            Knob { index, scale, value: 0.0, common: 0.0 }
        };
        Self {
            knobs: knobs.iter().map(knob).collect(),
            notes: Vec::with_capacity(MOST_NOTES),
            waiting: Vec::with_capacity(MOST_WAITING),
            ended: Vec::with_capacity(4 * MOST_NOTES),
            smoothing: one_pole(SMOOTHING_SECONDS, rate / GRID as f32),
            ..Self::default()
        }
    }

    /// Whether any note may have one.
    #[inline]
    pub fn are_turned(&self) -> bool {
        self.is_used
    }

    /// The knobs that the host has turned for the note that a voice plays, if there are any.
    #[inline]
    pub fn of(&self, voice: Note) -> Option<impl Iterator<Item = Turned>> {
        let notes = if self.is_used { &self.notes[..] } else { &[] };
        let played = notes.iter().rfind(|played| played.turned != 0 && is_played_for(voice, played.note))?;
        Some(set_bits(played.turned).map(|knob| {
            let Knob { scale, value, common, .. } = self.knobs[knob];
            Turned { knob, common: value, own: scale.turned(value, played.shares[knob][0] - common) }
        }))
    }

    /// `now` gives a parameter's plain value, and the share of it that is the host's.
    pub fn follow(&mut self, now: impl Fn(usize) -> (f32, f32)) {
        self.knobs.iter_mut().for_each(|knob| (knob.value, knob.common) = now(knob.index));
    }

    /// Turn the parameter with this index, if notes can have it for themselves.
    pub fn turn(&mut self, notes: Target, index: usize, share: f32, now: u64) {
        let Some(knob) = self.knobs.iter().position(|knob| knob.index == index) else { return };
        let mut is_known = false;
        for played in self.notes.iter_mut().filter(|played| notes.matches(played.note)) {
            let heard =
                if played.turned >> knob & 1 == 1 { played.shares[knob][0] } else { self.knobs[knob].common };
            played.turned |= 1 << knob;
            played.shares[knob] = [heard, share];
            is_known = notes.id.is_some() && played.is_down;
        }
        self.forget_waiting(now);
        if !is_known && self.waiting.len() < MOST_WAITING {
            self.waiting.push((notes, knob, share));
        }
        self.is_used = true;
    }

    fn forget_waiting(&mut self, now: u64) {
        if std::mem::replace(&mut self.waiting_since, now) != now {
            self.waiting.clear();
        }
    }

    /// Before the engine has the host's event.
    pub fn listen(&mut self, event: Event, now: u64) {
        match event {
            Event::NoteOn { note, .. } => self.begin(note, now),
            Event::NoteOff { target, .. } | Event::Choke { target } => self.lift(target),
            Event::Control { channel, number: cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF.., .. } => {
                self.lift(Target { channel: Some(channel), ..Target::default() });
            }
            _ => {}
        }
    }

    fn begin(&mut self, note: Note, now: u64) {
        if let Some(same) = self.notes.iter().position(|played| played.note == note) {
            self.notes.swap_remove(same);
        } else if self.notes.len() == MOST_NOTES {
            self.end(self.notes.iter().position(|played| !played.is_down).unwrap_or(0));
        }
        self.forget_waiting(now);
        let mut played = Played { note, is_down: true, turned: 0, shares: [[0.0; 2]; MOST_KNOBS] };
        for &(_, knob, share) in self.waiting.iter().filter(|waiting| waiting.0.matches(note)) {
            played.turned |= 1 << knob;
            played.shares[knob] = [share; 2];
            self.is_used = true;
        }
        self.notes.push(played);
    }

    fn lift(&mut self, notes: Target) {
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
    pub fn restart(&mut self) {
        (0..self.notes.len()).rev().for_each(|at| self.end(at));
        self.waiting.clear();
    }

    /// On each control tick.
    pub fn tick(&mut self) {
        if std::mem::take(&mut self.is_used) {
            for played in &mut self.notes {
                for knob in set_bits(played.turned) {
                    let [heard, given] = &mut played.shares[knob];
                    *heard = *given + (*heard - *given) * (1.0 - self.smoothing);
                    self.is_used = true;
                }
            }
        }
    }

    /// End the notes whose keys are up, and that none of these voices plays. A key that is down can still be
    /// returned to, in the mono modes.
    pub fn sweep(&mut self, voices: &[Note]) {
        for at in (0..self.notes.len()).rev() {
            let played = &self.notes[at];
            if !played.is_down && !voices.iter().any(|&voice| is_played_for(voice, played.note)) {
                self.end(at);
            }
        }
    }

    pub fn has_lifted(&self) -> bool {
        self.notes.iter().any(|played| !played.is_down)
    }

    /// Give the notes that have ended. Those that `tell` refuses are kept for the next time.
    pub fn report_ended(&mut self, mut tell: impl FnMut(Note) -> bool) {
        self.ended.retain(|&note| !tell(note));
    }
}
