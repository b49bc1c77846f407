//! User actions on the whole state: loading presets, A/B comparison, undo and redo.

use std::sync::Arc;

use super::format::{Origin, fingerprint};
use super::history::{Direction, Step};
use super::patch::Patch;
use super::saved::Saved;
use super::setup::Setup;
use super::sound::{Comparison, Sound};
use super::store::{Contents, EditError, Scope};
use crate::product::Product;

impl<P: Product> Saved<P> {
    /// Edits the set-up as an undo step. After an error nothing has changed; its text fits inside a sentence.
    pub fn edit_setup(&self, change: impl FnOnce(&mut Setup)) -> Result<(), String> {
        let before = self.setup.get();
        self.setup.edit(change)?;
        if *before != *self.setup.get() {
            let step = Step {
                setup: Some(before.clone()),
                ..Step::named("the change to the MIDI maps, the locks or the tuning")
            };
            self.store.lock().history.record(step);
            self.follow_setup(&before);
        }
        Ok(())
    }

    fn follow_setup(&self, before: &Setup) {
        if before.keeps_own != self.setup.get().keeps_own {
            self.programs.mark_stale();
            self.store.outbox.wake_worker();
        }
        self.store.outbox.post_project_changed();
        self.store.request_repaint();
    }

    /// Collects recordings and newly learned controllers from the audio thread.
    pub fn service(&self) {
        self.store.service();
        self.zoom.remember(&self.jobs);
        if let Some(learn) = self.learning.take(self.params.specs)
            && let Err(cause) = self.edit_setup(|setup| learn(&mut setup.controllers))
        {
            self.store.report_error(format!("That controller was not learned: {cause}."));
        }
    }

    /// Sets the current gesture number. All the editor's changes under one number form one undo step.
    pub fn set_gesture(&self, gesture: Option<u64>) {
        self.store.lock().history.set_gesture(gesture);
    }

    /// Records an undo step for parameters that the user has moved. `values` holds their indices and old values.
    pub fn record_moves(&self, values: Vec<(usize, f32)>) {
        if let Some(&(first, _)) = values.first() {
            self.store.lock().history.record(Step { values, ..Step::named(&self.params.specs[first].name) });
        }
    }

    /// Loads a preset as the plugin's sound, leaving locked parameters unchanged.
    pub fn apply(&self, patch: Patch<P>) -> Result<(), EditError> {
        let (mut origin, setup) = (patch.origin(), self.setup.prepared());
        let (mut values, mut document) = (patch.preset_values(), patch.document);
        let locked = values.iter_mut().enumerate().filter(|&(index, _)| setup.locked[index]);
        locked.for_each(|(index, value)| *value = self.params.value(index));
        origin.fingerprint = fingerprint(self.params.specs, &values);
        let name = format!("loading {}", origin.name);
        let make = |current: &Arc<P::Document>| {
            self.setup.get().carry::<P>(current, &mut document);
            Arc::new(document)
        };
        self.take(name, make, origin, &values, |contents, old, _| self.put_aside(contents, old))
    }

    /// The sounds that were replaced before they were saved, the newest last.
    pub fn unsaved(&self) -> Vec<Sound<P>> {
        self.store.lock().unsaved.0.clone()
    }

    /// Adds the current sound to the unsaved sounds.
    pub fn keep_unsaved(&self) {
        let mut contents = self.store.lock();
        let sound = self.sound(&contents);
        contents.unsaved.keep(sound);
    }

    /// Restores one of the unsaved sounds.
    pub fn restore(&self, Sound { origin, values, document }: Sound<P>) -> Result<(), EditError> {
        let (name, _held) = (format!("going back to {}", origin.name), self.store.preload(&document));
        self.take(
            name,
            |_| document,
            origin,
            &values,
            |contents, old, _| {
                // A sound that is already listed keeps its place, so that the list does not reorder while the user
                // steps through it.
                let is_it =
                    |kept: &Sound<P>| Arc::ptr_eq(&kept.document, &old.document) && kept.values == old.values;
                if !contents.unsaved.0.iter().any(is_it) {
                    self.put_aside(contents, old);
                }
            },
        )
    }

    pub fn is_b(&self) -> bool {
        self.store.lock().comparison.is_b
    }

    /// Switches to the other side of the A/B comparison, which starts as a copy of the current sound.
    pub fn compare(&self) -> Result<(), EditError> {
        let Sound { origin, values, document } = {
            let contents = self.store.lock();
            contents.comparison.other.clone().unwrap_or_else(|| self.sound(&contents))
        };
        let name = format!("going to {}", if self.is_b() { "A" } else { "B" });
        let _held = self.store.preload(&document);
        self.take(
            name,
            |_| document,
            origin,
            &values,
            |contents, old, step| {
                let new = Comparison {
                    is_b: !contents.comparison.is_b,
                    other: Some(old),
                    _data: step.data.clone(),
                };
                step.comparison = Some(std::mem::replace(&mut contents.comparison, new));
            },
        )
    }

    /// Make the comparison's other sound a copy of this one.
    pub fn copy_to_other(&self) {
        let mut contents = self.store.lock();
        let new = Comparison {
            is_b: contents.comparison.is_b,
            other: Some(self.sound(&contents)),
            _data: contents.data.clone(),
        };
        let comparison = Some(std::mem::replace(&mut contents.comparison, new));
        contents.history.record(Step { comparison, ..Step::named("the copy") });
    }

    fn sound(&self, contents: &Contents<P>) -> Sound<P> {
        Sound {
            origin: contents.origin.clone(),
            values: self.params.sound(),
            document: contents.document.clone(),
        }
    }

    /// Adds a sound to the unsaved sounds, unless it still equals its preset.
    fn put_aside(&self, contents: &mut Contents<P>, sound: Sound<P>) {
        if sound.origin.differs(self.params.specs, &sound.values) {
            contents.unsaved.keep(sound);
        }
    }

    /// Replaces the whole sound as one undo step; `also` receives the old sound. The host is asked to read all values
    /// again, because a gesture for each would fill its undo list and could write automation.
    fn take(
        &self,
        name: String,
        make: impl FnOnce(&Arc<P::Document>) -> Arc<P::Document>,
        origin: Origin,
        values: &[f32],
        also: impl FnOnce(&mut Contents<P>, Sound<P>, &mut Step<P>),
    ) -> Result<(), EditError> {
        self.store.replace(self.store.loads(), Scope::Sound, make, |contents, mut step| {
            let old = self.sound(contents);
            self.params.set_sound(values, &[]);
            let now = self.params.sound();
            step.values = old
                .values
                .iter()
                .copied()
                .enumerate()
                .filter(|&(index, value)| value != now[index])
                .collect();
            (step.name, contents.origin) = (name, origin);
            also(contents, old, &mut step);
            contents.history.record(step);
        })?;
        self.store.outbox.post_values_changed();
        Ok(())
    }

    /// What undo or redo would change, in a few words.
    pub fn next_step(&self, direction: Direction) -> Option<String> {
        self.store.lock().history.next(direction).map(|step| step.name.clone())
    }

    /// Undo or redo one step, if there is one.
    pub fn travel(&self, direction: Direction) -> Result<(), EditError> {
        let (loads, Some(mut step)) = (self.store.loads(), self.store.lock().history.pop(direction)) else {
            return Ok(());
        };
        let _held = step.document.as_ref().and_then(|document| self.store.preload(document));
        let travelled = match step.document.clone() {
            None => {
                self.swap(&mut self.store.lock(), &mut step);
                Ok(())
            }
            Some(document) => self.store.replace(
                loads,
                if step.values.is_empty() { Scope::Edit } else { Scope::Sound },
                |_| document,
                |contents, present| {
                    self.swap(contents, &mut step);
                    (step.document, step.data) = (present.document, present.data);
                },
            ),
        };
        if let Some(other) = step.setup.take_if(|_| travelled.is_ok()) {
            let before = step.setup.insert(self.setup.get());
            self.setup.edit(|setup| setup.clone_from(&other)).ok();
            self.follow_setup(before);
        }
        let opposite = if direction == Direction::Back { Direction::Forward } else { Direction::Back };
        match travelled {
            Ok(()) => self.store.lock().history.push(opposite, step),
            Err(EditError::Refused(_)) => self.store.lock().history.push(direction, step),
            Err(EditError::Superseded | EditError::Cancelled) => {}
        }
        travelled
    }

    /// Swaps a step's values with the current ones. Manual knob moves are sent as gestures, which the host may record.
    fn swap(&self, contents: &mut Contents<P>, step: &mut Step<P>) {
        let is_by_hand = step.document.is_none();
        if !is_by_hand {
            self.params.gestures.forget_moves();
        }
        for (index, value) in &mut step.values {
            let other = std::mem::replace(value, self.params.value(*index));
            if is_by_hand { self.params.edit(*index, other) } else { self.params.set(*index, other) }
        }
        match (is_by_hand, step.values.is_empty()) {
            (true, _) => {}
            (false, true) => self.store.outbox.post_project_changed(),
            (false, false) => self.store.outbox.post_values_changed(),
        }
        step.origin.iter_mut().for_each(|origin| std::mem::swap(origin, &mut contents.origin));
        step.comparison
            .iter_mut()
            .for_each(|comparison| std::mem::swap(comparison, &mut contents.comparison));
    }
}
