//! Keeps a [`Bank`] ready for the audio thread while program changes are switched on.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;

use super::bank::Bank;
use super::handover::Handover;
use super::loaded_presets::LoadedPresets;
use super::presets::{self, Presets};
use super::setup::Setup;
use super::store::Store;
use crate::fault::lock;
use crate::outbox::Flag;
use crate::params::{PROGRAM_CHANGE, ParamTable, Spec};
use crate::product::Product;

const NO_PROGRAM: u32 = u32::MAX;
const NO_EDITION: u64 = u64::MAX;

pub struct Programs<P: Product> {
    files: Presets,
    /// The index of the Program Change switch.
    switch: usize,
    /// `None` while the switch is off. It is locked while files are read.
    loaded: Mutex<Option<LoadedPresets<P>>>,
    /// The store's edition for which the last bank was made.
    edition: AtomicCell<u64>,
    wanted: AtomicCell<u32>,
    is_stale: Flag,
    is_refresh_queued: AtomicBool,
    pub handover: Handover<Bank<P>>,
}

impl<P: Product> Programs<P> {
    pub fn new(home: &Path, specs: &[Spec]) -> Self {
        Self {
            files: Presets::new::<P>(home),
            switch: specs
                .iter()
                .position(|spec| spec.id == PROGRAM_CHANGE.id())
                .expect("every plugin has it"),
            loaded: Mutex::default(),
            edition: AtomicCell::new(NO_EDITION),
            wanted: AtomicCell::new(NO_PROGRAM),
            is_stale: Flag::default(),
            is_refresh_queued: AtomicBool::default(),
            handover: Handover::default(),
        }
    }

    /// Ask for a bank that has this program as its file is now. It takes no lock, and the worker must be woken next.
    pub(crate) fn want(&self, number: u16) {
        self.wanted.store(number.into());
    }

    /// A preset's file may have changed, or what presets keep of the present sound has.
    pub(crate) fn mark_stale(&self) {
        self.is_stale.raise();
    }

    fn is_due(&self, store: &Store<P>, params: &ParamTable) -> bool {
        let is_on = params.modulated(self.switch) >= 0.5;
        let edition = if is_on { store.edition() } else { NO_EDITION };
        self.wanted.load() != NO_PROGRAM
            || self.edition.load() != edition
            || is_on && self.is_stale.is_raised()
    }

    /// Returns true if a [`refresh`](Self::refresh) is due and none is queued yet. The caller must then queue one.
    pub(super) fn claim_refresh(&self, store: &Store<P>, params: &ParamTable) -> bool {
        self.is_due(store, params) && !self.is_refresh_queued.swap(true, Ordering::AcqRel)
    }

    /// Hand the audio thread a new bank if one is due, or an empty one if the switch is off.
    pub(super) fn refresh(
        &self,
        store: &Store<P>,
        params: &ParamTable,
        setup: &Setup,
        goes_on: &dyn Fn() -> bool,
    ) {
        let mut loaded = lock(&self.loaded);
        self.is_refresh_queued.store(false, Ordering::Release);
        if !self.is_due(store, params) {
            return;
        }
        let mut bank = Bank::new(params.specs, store.edition());
        // An offline render waits for the answer, even if the switch has gone off since it asked.
        bank.answers = u16::try_from(self.wanted.swap(NO_PROGRAM)).ok();
        if params.modulated(self.switch) < 0.5 {
            *loaded = None;
            self.edition.store(NO_EDITION);
        } else {
            let (is_stale, loaded) = (self.is_stale.take(), loaded.get_or_insert_default());
            if (self.edition.swap(bank.edition) != bank.edition) | is_stale {
                loaded.forget_prepared();
            }
            if is_stale || !loaded.is_current(bank.answers) {
                loaded.follow(self.files.numbered::<P>());
            }
            bank.programs = loaded.prepare_within_budget(store, setup, goes_on);
            if let Some(number) = bank.answers.filter(|&number| bank.find(number).is_none()) {
                match loaded.prepare_one(number, store, setup) {
                    Ok(program) => bank.programs.push(program),
                    Err(cause) => store.report_error(format!(
                        "Program {} was not loaded: {cause}. The sound is unchanged.",
                        presets::program_text(number)
                    )),
                }
            }
            bank.current = bank.number_of(&store.origin());
        }
        let bank = Arc::new(bank);
        store.watch(bank.clone());
        self.handover.post(bank);
        // The worker frees the bank before this one, and sees whether yet another is due.
        store.outbox.wake_worker();
    }
}
