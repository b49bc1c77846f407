//! Plays the steps: which notes begin and end at each, and what a key that comes a little late does.

use super::keys::Keys;
use super::notes::{Notes, Sounding};
use super::order::{Ladder, Progress};
use super::pulse::Pulse;
use super::settings::{Order, Settings, StepKind};
use crate::event::Event;
use crate::time::Transport;

/// A key that lands this soon after a step counts as on it, but only within this share of the step.
const GRACE_SECONDS: f64 = 0.04;
const GRACE_SHARE: f64 = 0.4;
/// Keys that come up this soon after a step were meant to end on it, so its note is cut and does not ring on.
const SLIP_SECONDS: f32 = 0.002;
/// MIDI's softest note.
const SOFTEST: f32 = 1.0 / 127.0;

pub(super) struct Performer {
    rate: f32,
    pub pulse: Pulse,
    pub notes: Notes,
    ladder: Ladder,
    /// As it is now, and as it was when the present step began.
    progress: Progress,
    before: Progress,
    /// The tick at which the sounding notes end.
    end: f64,
    /// The samples since the present step began, and whether it has begun a chord's arpeggio.
    age: usize,
    has_opened: bool,
    /// What has happened at the present sample.
    keys_changed: bool,
    key_came: bool,
    jumped: bool,
    /// The latest key's arrival, as far as it has been taken.
    arrivals: u64,
    /// How often it has started by itself. Each time, the random order is another.
    starts: u32,
}

impl Performer {
    pub fn new(rate: f32, settings: &Settings) -> Self {
        let mut performer = Self {
            rate,
            pulse: Pulse::new(rate),
            notes: Notes::new(),
            ladder: Ladder::new(),
            progress: Progress::default(),
            before: Progress::default(),
            end: 0.0,
            age: 0,
            has_opened: false,
            keys_changed: false,
            key_came: false,
            jumped: false,
            arrivals: 0,
            starts: 0,
        };
        performer.reset(settings);
        performer
    }

    pub fn reset(&mut self, settings: &Settings) {
        self.pulse = Pulse::new(self.rate);
        self.pulse.set(settings.beats, settings.swing);
        (self.age, self.starts) = (usize::MAX, 0);
    }

    pub fn has_keys(&self) -> bool {
        !self.ladder.rungs().is_empty()
    }

    pub fn follow(&mut self, transport: Transport) {
        if let Some(ticks) = self.pulse.follow(transport) {
            (self.end, self.jumped) = (self.end + ticks, true);
        }
    }

    /// The keys or the settings have changed.
    pub fn take_keys(&mut self, keys: &Keys, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let had_keys = self.has_keys();
        self.ladder.build(keys.all(), settings);
        self.keys_changed = true;
        self.key_came |= std::mem::replace(&mut self.arrivals, keys.arrivals) != keys.arrivals;
        if !self.has_keys() {
            let has_slipped = self.age as f32 <= SLIP_SECONDS * self.rate;
            self.notes.choke(|sounding| sounding.is_fresh && has_slipped, emit);
            self.notes.release(|_| true, emit);
            (self.progress, self.before, self.has_opened) = Default::default();
        } else if !had_keys && !self.pulse.is_locked {
            self.pulse.restart();
            self.starts = self.starts.wrapping_add(1);
        }
    }

    pub fn run(
        &mut self,
        keys: &Keys,
        settings: &Settings,
        most: usize,
        emit: &mut impl FnMut(Event),
    ) -> usize {
        self.end += self.pulse.wrap().unwrap_or(0.0);
        let [keys_changed, key_came, jumped] =
            [&mut self.keys_changed, &mut self.key_came, &mut self.jumped].map(std::mem::take);
        if self.pulse.take_due().is_some() {
            // A host that jumps back with no warning lands on the step that has just been played ahead of it.
            if jumped && self.age as f64 <= self.grace_samples() {
                self.progress = self.before;
            } else {
                self.before = self.progress;
                self.notes.list.iter_mut().for_each(|sounding| sounding.is_fresh = false);
            }
            (self.age, self.has_opened) = (0, false);
            self.play(keys, settings, self.pulse.start_of(self.pulse.present()), emit);
        } else if keys_changed && self.is_just_after_step() {
            // Keys that come up change nothing, unless they leave a chord that has only just been played.
            let opens = self.is_new_chord(keys, self.before) && (key_came || !self.has_opened);
            if opens || key_came && settings.order == Order::Chord {
                self.progress = self.before;
                self.play(keys, settings, self.pulse.clock.position(), emit);
            }
        }
        if !self.notes.list.is_empty() && self.pulse.clock.has_reached(self.end) {
            self.notes.release(|_| true, emit);
        }
        let samples =
            self.pulse.advance(if self.notes.list.is_empty() { f64::INFINITY } else { self.end }, most);
        self.age = self.age.saturating_add(samples);
        samples
    }

    fn grace_samples(&self) -> f64 {
        let step = self.pulse.present();
        let samples = (self.pulse.start_of(step + 1) - self.pulse.start_of(step)) / self.pulse.clock.pace;
        // Half a sample more, so that a host's rounding decides nothing.
        (GRACE_SECONDS * f64::from(self.rate)).min(GRACE_SHARE * samples).floor() + 0.5
    }

    fn is_just_after_step(&self) -> bool {
        let ticks = self.pulse.clock.position() - self.pulse.start_of(self.pulse.present());
        ticks / self.pulse.clock.pace <= self.grace_samples()
    }

    /// Whether every key has come since the last note.
    fn is_new_chord(&self, keys: &Keys, progress: Progress) -> bool {
        self.ladder.rungs().iter().all(|rung| keys.all()[rung.index].arrival > progress.heard)
    }

    /// Play the present step. Of the notes that it has begun already, the right ones go on and the others are cut.
    /// The gate is a share of what is left of the step at the tick `from`.
    fn play(&mut self, keys: &Keys, settings: &Settings, from: f64, emit: &mut impl FnMut(Event)) {
        if !self.has_keys() {
            return;
        }
        let (number, anew) = (self.pulse.present(), self.is_new_chord(keys, self.progress));
        match settings.step(number).kind {
            StepKind::Rest => self.notes.release(|_| true, emit),
            StepKind::Tie if !anew => self.notes.release(|sounding| !keys.has(sounding.arrival), emit),
            _ => self.strike(keys, settings, anew, emit),
        }
        let to = self.pulse.start_of(number + 1);
        let is_tied = settings.step(number + 1).kind == StepKind::Tie;
        self.end = if is_tied || settings.gate >= 1.0 {
            f64::INFINITY
        } else {
            from + (to - from) * f64::from(settings.gate)
        };
    }

    fn strike(&mut self, keys: &Keys, settings: &Settings, anew: bool, emit: &mut impl FnMut(Event)) {
        let (number, seed) = (self.pulse.present(), if self.pulse.is_locked { 0 } else { self.starts });
        let rungs = self.ladder.climb(&mut self.progress, settings.notes_until(number), anew, seed);
        let rungs = &self.ladder.rungs()[rungs];
        (self.progress.heard, self.has_opened) = (keys.arrivals, anew);
        let plays = |sounding: &Sounding, index: usize, key: u8| {
            sounding.is_fresh && (sounding.arrival, sounding.note.key) == (keys.all()[index].arrival, key)
        };
        let is_right = |sounding: &Sounding| rungs.iter().any(|rung| plays(sounding, rung.index, rung.key));
        self.notes.choke(|sounding| sounding.is_fresh && !is_right(sounding), emit);
        // Only a full gate overlaps the next note, which a legato voice then slides to.
        if settings.gate < 1.0 {
            self.notes.release(|sounding| !sounding.is_fresh, emit);
        }
        for rung in rungs {
            if !self.notes.list.iter().any(|sounding| plays(sounding, rung.index, rung.key)) {
                let source = &keys.all()[rung.index];
                let velocity = (source.velocity * settings.step(number).velocity).clamp(SOFTEST, 1.0);
                self.notes.begin(source, rung.key, velocity, emit);
            }
        }
        self.notes.release(|sounding| !sounding.is_fresh, emit);
    }
}
