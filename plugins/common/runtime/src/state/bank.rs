//! Presets that are ready to play, so that a program change can take effect on its own sample.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use nice_plug::prelude::AtomicF32;

use super::format::Origin;
use crate::cache::Key;
use crate::outbox::Flag;
use crate::params::{ParamTable, Spec};
use crate::product::{Data, Product};

/// A preset, apart from its document.
pub struct Preset {
    /// 128 times its bank, and its place there from 0.
    pub number: u16,
    pub origin: Origin,
    pub values: Vec<f32>,
    /// Changes when the preset's file does. A factory preset has none.
    pub revision: Option<Key>,
}

pub struct Program<P: Product> {
    pub preset: Arc<Preset>,
    pub document: Arc<P::Document>,
    pub data: Arc<Data<P>>,
}

pub struct Bank<P: Product> {
    pub programs: Vec<Program<P>>,
    /// The store's count of documents when this was made. A preset keeps part of the document that it
    /// replaces, so a later one makes the bank stale.
    pub edition: u64,
    /// The program that the sound came from then.
    pub current: Option<u16>,
    /// The number that the audio thread had asked for. If it is not here, it cannot be had.
    pub answers: Option<u16>,
    pub(super) specs: &'static [Spec],
    /// What the audio thread has done, for the store to catch up with.
    taken: Flag,
    latest: AtomicUsize,
    /// The values before the first of those programs, and after the last.
    values: [Box<[AtomicF32]>; 2],
}

impl<P: Product> Bank<P> {
    pub(super) fn new(specs: &'static [Spec], edition: u64) -> Self {
        let (programs, current, answers, taken, latest) = Default::default();
        let values = [(); 2].map(|()| specs.iter().map(|_| AtomicF32::new(0.0)).collect());
        Self { programs, edition, current, answers, specs, taken, latest, values }
    }

    pub fn find(&self, number: u16) -> Option<usize> {
        self.programs.iter().position(|program| program.preset.number == number)
    }

    pub(super) fn number_of(&self, origin: &Origin) -> Option<u16> {
        let is_it = |own: &Origin| origin.is(&own.name, own.is_users == Some(true));
        self.programs
            .iter()
            .find(|program| is_it(&program.preset.origin))
            .map(|program| program.preset.number)
    }

    /// Give the parameters that are not locked a program's values. Neither blocks nor allocates.
    pub fn take(&self, at: usize, params: &ParamTable, locked: &[bool]) -> &Program<P> {
        let note = |values: &[AtomicF32]| {
            values
                .iter()
                .enumerate()
                .for_each(|(index, value)| value.store(params.sound_value(index), Relaxed));
        };
        if !self.taken.is_raised() {
            note(&self.values[0]);
        }
        params.set_sound(&self.programs[at].preset.values, locked);
        note(&self.values[1]);
        self.latest.store(at, Relaxed);
        self.taken.raise();
        &self.programs[at]
    }

    /// The last program that was taken since the last call, with the values before and after.
    pub(super) fn news(&self) -> Option<(&Program<P>, [Vec<f32>; 2])> {
        let read =
            || self.values.each_ref().map(|values| values.iter().map(|value| value.load(Relaxed)).collect());
        let values = self.taken.is_raised().then(read)?;
        self.taken.take();
        Some((&self.programs[self.latest.load(Relaxed)], values))
    }
}
