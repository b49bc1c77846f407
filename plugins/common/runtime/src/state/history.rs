//! The undo and redo history.
//!
//! A step stores only the items that it changed. Undo and redo both swap those with the current state, so anything else
//! that has changed since, by automation for example, is left alone. Steps share documents, and the samples inside
//! them.

use std::collections::HashMap;
use std::sync::Arc;
use std::thread::{self, ThreadId};

use super::format::Origin;
use super::setup::Setup;
use super::sound::Comparison;
use crate::product::{Data, Product};

const MAX_STEPS: usize = 1000;
/// The memory budget for the songs and samples of all steps together. The latest step is kept whatever its size.
const MAX_BYTES: usize = 1 << 30;
/// This many of the nearest documents keep their prepared data, which can take seconds to rebuild.
const MAX_PREPARED: usize = 8;
/// Prepared data that holds more than this from external files is not kept, so undo reads those files again.
const MAX_OUTSIDE_BYTES: u64 = (MAX_BYTES / MAX_PREPARED) as u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Back,
    Forward,
}

pub(super) struct Step<P: Product> {
    /// A few words that describe the change.
    pub name: String,
    /// Plain values, by index.
    pub values: Vec<(usize, f32)>,
    pub document: Option<Arc<P::Document>>,
    pub data: Option<Arc<Data<P>>>,
    pub origin: Option<Origin>,
    pub setup: Option<Arc<Setup>>,
    pub comparison: Option<Comparison<P>>,
}

impl<P: Product> Step<P> {
    pub fn named(name: impl Into<String>) -> Self {
        let (values, document, data, origin, setup, comparison) = Default::default();
        Self { name: name.into(), values, document, data, origin, setup, comparison }
    }

    /// Merges the next step into this one, keeping the older value of anything that both changed.
    fn absorb(&mut self, next: Self) {
        for (index, value) in next.values {
            if self.values.iter().all(|known| known.0 != index) {
                self.values.push((index, value));
            }
        }
        if self.document.is_none() {
            (self.document, self.data) = (next.document, next.data);
        }
        self.origin = self.origin.take().or(next.origin);
        self.setup = self.setup.take().or(next.setup);
        self.comparison = self.comparison.take().or(next.comparison);
    }
}

pub(super) struct History<P: Product> {
    /// The undo stack and the redo stack, each with the nearest step last.
    steps: [Vec<Step<P>>; 2],
    /// The editor's thread, and its number for the gesture that is under way.
    gesture: Option<(ThreadId, u64)>,
    /// The gesture number of the latest step, while further changes can merge into it.
    latest: Option<u64>,
}

/// The gesture number for program changes. The editor never uses it.
const PROGRAM_CHANGES: u64 = u64::MAX;

impl<P: Product> Default for History<P> {
    fn default() -> Self {
        Self { steps: Default::default(), gesture: None, latest: None }
    }
}

impl<P: Product> History<P> {
    /// Changes that this thread records under one number merge into one step. Other threads' changes are separate
    /// steps.
    pub fn set_gesture(&mut self, gesture: Option<u64>) {
        self.gesture = gesture.map(|number| (thread::current().id(), number));
    }

    pub fn record(&mut self, step: Step<P>) {
        let gesture =
            self.gesture.filter(|gesture| gesture.0 == thread::current().id()).map(|gesture| gesture.1);
        self.record_as(gesture, step);
    }

    /// Program changes that follow each other are one step, so that a looping clip cannot fill the history.
    pub(crate) fn record_program_change(&mut self, step: Step<P>) {
        self.record_as(Some(PROGRAM_CHANGES), step);
    }

    fn record_as(&mut self, gesture: Option<u64>, step: Step<P>) {
        let joins = std::mem::replace(&mut self.latest, gesture) == gesture && gesture.is_some();
        self.steps[Direction::Forward as usize].clear();
        match self.steps[Direction::Back as usize].last_mut().filter(|_| joins) {
            Some(latest) => latest.absorb(step),
            None => {
                self.push(Direction::Back, step);
                self.trim();
            }
        }
    }

    pub fn next(&self, direction: Direction) -> Option<&Step<P>> {
        self.steps[direction as usize].last()
    }

    pub fn pop(&mut self, direction: Direction) -> Option<Step<P>> {
        self.latest = None;
        self.steps[direction as usize].pop()
    }

    pub fn push(&mut self, direction: Direction, mut step: Step<P>) {
        let outside_bytes = step.document.as_deref().map_or(0, P::outside_bytes);
        step.data.take_if(|_| outside_bytes > MAX_OUTSIDE_BYTES);
        let steps = &mut self.steps[direction as usize];
        steps.push(step);
        let prepared = steps.iter_mut().rev().filter(|step| step.data.is_some());
        prepared.skip(MAX_PREPARED).for_each(|step| step.data = None);
    }

    fn trim(&mut self) {
        let (steps, mut parts, mut bytes) = (&mut self.steps[Direction::Back as usize], HashMap::new(), 0);
        let fits = |step: &&Step<P>| {
            let mut count = |address, size| bytes += parts.insert(address, size).map_or(size, |_| 0);
            step.document.iter().for_each(|document| P::weigh(document, &mut count));
            bytes <= MAX_BYTES
        };
        let kept = steps.iter().rev().take(MAX_STEPS).take_while(fits).count().max(1);
        steps.drain(..steps.len() - kept);
    }
}
