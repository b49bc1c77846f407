//! Plays the steps: starts and ends the notes of each step, and handles keys that arrive slightly late.

use super::active_notes::{ActiveNote, ActiveNotes};
use super::held_keys::HeldKeys;
use super::order::{NoteOrder, OrderPosition};
use super::settings::{Order, Settings, StepKind};
use super::step_clock::StepClock;
use crate::event::Event;
use crate::time::Transport;

/// A key that arrives within this time after a step, and within this fraction of the step's length, counts as being on
/// that step.
const GRACE_SECONDS: f64 = 0.04;
const GRACE_FRACTION: f64 = 0.4;
/// Keys released this soon after a step were meant to end before it, so the step's note is cut instead of released.
const LATE_RELEASE_SECONDS: f32 = 0.002;
/// MIDI's softest note.
const SOFTEST: f32 = 1.0 / 127.0;

pub(super) struct StepPlayer {
    rate: f32,
    pub step_clock: StepClock,
    pub notes: ActiveNotes,
    note_order: NoteOrder,
    /// The position in the order now, and when the present step began.
    progress: OrderPosition,
    before: OrderPosition,
    /// The tick at which the sounding notes end.
    end: f64,
    /// The number of samples since the present step began, and whether that step started a new chord's arpeggio.
    age: usize,
    started_chord: bool,
    /// Flags for changes at the present sample that `run` has yet to handle.
    keys_changed: bool,
    key_came: bool,
    jumped: bool,
    /// The sequence number of the newest key that has been taken into account.
    arrivals: u64,
    /// How many times the arpeggio has started on its own clock. It seeds the random order, so each start differs.
    starts: u32,
}

impl StepPlayer {
    pub fn new(rate: f32, settings: &Settings) -> Self {
        let mut step_player = Self {
            rate,
            step_clock: StepClock::new(rate),
            notes: ActiveNotes::new(),
            note_order: NoteOrder::new(),
            progress: OrderPosition::default(),
            before: OrderPosition::default(),
            end: 0.0,
            age: 0,
            started_chord: false,
            keys_changed: false,
            key_came: false,
            jumped: false,
            arrivals: 0,
            starts: 0,
        };
        step_player.reset(settings);
        step_player
    }

    pub fn reset(&mut self, settings: &Settings) {
        self.step_clock = StepClock::new(self.rate);
        self.step_clock.set(settings.beats, settings.swing);
        (self.age, self.starts) = (usize::MAX, 0);
    }

    pub fn has_keys(&self) -> bool {
        !self.note_order.entries().is_empty()
    }

    pub fn set_transport(&mut self, transport: Transport) {
        if let Some(ticks) = self.step_clock.set_transport(transport) {
            (self.end, self.jumped) = (self.end + ticks, true);
        }
    }

    /// Call this when the keys or the settings have changed.
    pub fn update_keys(&mut self, keys: &HeldKeys, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let had_keys = self.has_keys();
        self.note_order.build(keys.all(), settings);
        self.keys_changed = true;
        self.key_came |= std::mem::replace(&mut self.arrivals, keys.arrivals) != keys.arrivals;
        if !self.has_keys() {
            let is_late_release = self.age as f32 <= LATE_RELEASE_SECONDS * self.rate;
            self.notes.choke(|sounding| sounding.is_fresh && is_late_release, emit);
            self.notes.release(|_| true, emit);
            (self.progress, self.before, self.started_chord) = Default::default();
        } else if !had_keys && !self.step_clock.is_locked {
            self.step_clock.restart();
            self.starts = self.starts.wrapping_add(1);
        }
    }

    pub fn run(
        &mut self,
        keys: &HeldKeys,
        settings: &Settings,
        most: usize,
        emit: &mut impl FnMut(Event),
    ) -> usize {
        self.end += self.step_clock.wrap().unwrap_or(0.0);
        let [keys_changed, key_came, jumped] =
            [&mut self.keys_changed, &mut self.key_came, &mut self.jumped].map(std::mem::take);
        if self.step_clock.take_due().is_some() {
            // When a host jumps back without announcing a loop, it lands on a step that has just been played in
            // anticipation. Replay that step instead of advancing.
            if jumped && self.age as f64 <= self.grace_samples() {
                self.progress = self.before;
            } else {
                self.before = self.progress;
                self.notes.list.iter_mut().for_each(|sounding| sounding.is_fresh = false);
            }
            (self.age, self.started_chord) = (0, false);
            self.play(keys, settings, self.step_clock.start_of(self.step_clock.present()), emit);
        } else if keys_changed && self.is_just_after_step() {
            // Releasing keys changes nothing, unless the remaining keys form a chord that has only just been pressed.
            let opens = self.is_new_chord(keys, self.before) && (key_came || !self.started_chord);
            if opens || key_came && settings.order == Order::Chord {
                self.progress = self.before;
                self.play(keys, settings, self.step_clock.clock.position(), emit);
            }
        }
        if !self.notes.list.is_empty() && self.step_clock.clock.has_reached(self.end) {
            self.notes.release(|_| true, emit);
        }
        let samples =
            self.step_clock.advance(if self.notes.list.is_empty() { f64::INFINITY } else { self.end }, most);
        self.age = self.age.saturating_add(samples);
        samples
    }

    fn grace_samples(&self) -> f64 {
        let step = self.step_clock.present();
        let samples = (self.step_clock.start_of(step + 1) - self.step_clock.start_of(step))
            / self.step_clock.clock.ticks_per_sample;
        // Add half a sample, so that a host's rounding cannot affect the result.
        (GRACE_SECONDS * f64::from(self.rate)).min(GRACE_FRACTION * samples).floor() + 0.5
    }

    fn is_just_after_step(&self) -> bool {
        let ticks = self.step_clock.clock.position() - self.step_clock.start_of(self.step_clock.present());
        ticks / self.step_clock.clock.ticks_per_sample <= self.grace_samples()
    }

    /// Whether every held key was pressed after the last note was played.
    fn is_new_chord(&self, keys: &HeldKeys, progress: OrderPosition) -> bool {
        self.note_order.entries().iter().all(|entry| keys.all()[entry.index].arrival > progress.last_arrival)
    }

    /// Plays the present step. If the step has already started notes, the correct ones continue and the others are cut.
    /// The gate is a fraction of the time that remains in the step at the tick `from`.
    fn play(&mut self, keys: &HeldKeys, settings: &Settings, from: f64, emit: &mut impl FnMut(Event)) {
        if !self.has_keys() {
            return;
        }
        let (number, restart) = (self.step_clock.present(), self.is_new_chord(keys, self.progress));
        match settings.step(number).kind {
            StepKind::Rest => self.notes.release(|_| true, emit),
            StepKind::Tie if !restart => self.notes.release(|sounding| !keys.has(sounding.arrival), emit),
            _ => self.start_notes(keys, settings, restart, emit),
        }
        let to = self.step_clock.start_of(number + 1);
        let is_tied = settings.step(number + 1).kind == StepKind::Tie;
        self.end = if is_tied || settings.gate >= 1.0 {
            f64::INFINITY
        } else {
            from + (to - from) * f64::from(settings.gate)
        };
    }

    fn start_notes(
        &mut self,
        keys: &HeldKeys,
        settings: &Settings,
        restart: bool,
        emit: &mut impl FnMut(Event),
    ) {
        let (number, seed) =
            (self.step_clock.present(), if self.step_clock.is_locked { 0 } else { self.starts });
        let entries = self.note_order.select(&mut self.progress, settings.notes_until(number), restart, seed);
        let entries = &self.note_order.entries()[entries];
        (self.progress.last_arrival, self.started_chord) = (keys.arrivals, restart);
        let plays = |sounding: &ActiveNote, index: usize, key: u8| {
            sounding.is_fresh && (sounding.arrival, sounding.note.key) == (keys.all()[index].arrival, key)
        };
        let is_right =
            |sounding: &ActiveNote| entries.iter().any(|entry| plays(sounding, entry.index, entry.key));
        self.notes.choke(|sounding| sounding.is_fresh && !is_right(sounding), emit);
        // Only a full gate overlaps the next note, which makes a legato voice glide to it.
        if settings.gate < 1.0 {
            self.notes.release(|sounding| !sounding.is_fresh, emit);
        }
        for entry in entries {
            if !self.notes.list.iter().any(|sounding| plays(sounding, entry.index, entry.key)) {
                let source = &keys.all()[entry.index];
                let velocity = (source.velocity * settings.step(number).velocity).clamp(SOFTEST, 1.0);
                self.notes.begin(source, entry.key, velocity, emit);
            }
        }
        self.notes.release(|sounding| !sounding.is_fresh, emit);
    }
}
