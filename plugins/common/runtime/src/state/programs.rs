//! Keeps a [`Bank`] ready while program changes are switched on.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crossbeam_utils::atomic::AtomicCell;

use super::bank::{Bank, Program};
use super::format;
use super::handover::Handover;
use super::patch::Patch;
use super::presets::{self, Entry, Presets};
use super::setup::Setup;
use super::store::Store;
use crate::fault::{Work, lock};
use crate::params::{PROGRAM_CHANGE, ParamTable};
use crate::product::Product;

/// The user's presets may hold samples. Those beyond this much of their files and libraries are read when they are asked for.
const READY_BYTES: u64 = 32 << 20;
const NONE: u32 = u32::MAX;

/// The presets as they were read, which an edit of the project does not change.
struct Read<P: Product> {
    entries: Vec<Entry>,
    /// Each with its number, and the place of the first that has the same document.
    patches: Vec<(u16, usize, Patch<P>)>,
    /// That of the last bank.
    edition: Option<u64>,
}

pub struct Programs<P: Product> {
    home: PathBuf,
    /// `None` while the switch is off.
    read: Mutex<Option<Read<P>>>,
    wanted: AtomicCell<u32>,
    pub handover: Handover<Bank<P>>,
}

impl<P: Product> Programs<P> {
    pub fn new(home: PathBuf) -> Self {
        Self { home, read: Mutex::default(), wanted: AtomicCell::new(NONE), handover: Handover::default() }
    }

    /// Ask for a program that the bank lacks. Lock-free; the worker must be woken.
    pub fn want(&self, number: u16) {
        self.wanted.store(number.into());
    }

    /// A preset's file has changed.
    pub fn forget(&self) {
        lock(&self.read).iter_mut().for_each(|read| (read.entries, read.edition) = (Vec::new(), None));
    }

    /// Make the bank anew if it is stale or lacks what is wanted, and drop it if the switch is off.
    pub fn refresh(&self, store: &Store<P>, params: &ParamTable, setup: &Setup) {
        let (mut read, wanted) = (lock(&self.read), u16::try_from(self.wanted.swap(NONE)).ok());
        let mut bank = Bank::new(params.specs, store.edition());
        if params.modulated(params.index_of(PROGRAM_CHANGE)) < 0.5 {
            // The audio thread may have asked before it saw the switch go off. An offline render waits for the answer.
            bank.answers = wanted;
            if read.take().is_none() && wanted.is_none() {
                return;
            }
        } else if wanted.is_some() || read.as_ref().is_none_or(|read| read.edition != Some(bank.edition)) {
            let entries = Presets::new::<P>(&self.home).numbered::<P>();
            read.take_if(|read| read.entries != entries);
            let read = read.get_or_insert_with(|| self.read(entries, store));
            read.edition = Some(bank.edition);
            self.fill(&mut bank, read, wanted, store, setup);
        } else {
            return;
        }
        let bank = Arc::new(bank);
        store.watch(bank.clone());
        self.handover.post(bank);
    }

    fn open(&self, entry: &Entry, store: &Store<P>) -> Result<Patch<P>, String> {
        store.guard(Work::Loading, || entry.open()).unwrap_or_else(|| Err("its data is damaged".into()))
    }

    fn read(&self, entries: Vec<Entry>, store: &Store<P>) -> Read<P> {
        let mut room = READY_BYTES;
        let (mut patches, mut documents) = (Vec::new(), HashMap::new());
        for entry in &entries {
            let bytes =
                entry.file.as_ref().and_then(|file| file.metadata().ok()).map_or(0, |file| file.len());
            if let Some(number) = entry.program.filter(|_| bytes <= room)
                && let Ok(patch) = self.open(entry, store)
                && let Some(left) = (room - bytes).checked_sub(P::outside_bytes(&patch.document))
            {
                room = left;
                let first =
                    *documents.entry(format::document_text::<P>(&patch.document)).or_insert(patches.len());
                patches.push((number, first, patch));
            }
        }
        Read { entries, patches, edition: None }
    }

    fn fill(&self, bank: &mut Bank<P>, read: &Read<P>, wanted: Option<u16>, store: &Store<P>, setup: &Setup) {
        let present = store.document();
        let prepare = |patch: &Patch<P>| {
            let mut document = patch.document.clone();
            setup.carry::<P>(&present, &mut document);
            store
                .prepare(&document)
                .map(|data| (Arc::new(document), Arc::new(data)))
                .map_err(|error| error.to_string())
        };
        let program = |number, patch: &Patch<P>, (document, data)| Program {
            number,
            origin: patch.origin(),
            values: patch.preset_values(),
            document,
            data,
        };
        let mut prepared = HashMap::new();
        for (number, first, patch) in &read.patches {
            if let Ok(ready) = prepared.entry(first).or_insert_with(|| prepare(patch)) {
                bank.programs.push(program(*number, patch, ready.clone()));
            }
        }
        if let Some(number) = wanted.filter(|&number| bank.find(number).is_none()) {
            let entry = read.entries.iter().find(|entry| entry.program == wanted);
            let ready = entry.ok_or("no preset has that number".into()).and_then(|entry| {
                let patch = self.open(entry, store)?;
                Ok(program(number, &patch, prepare(&patch)?))
            });
            match ready {
                Ok(program) => bank.programs.push(program),
                Err::<_, String>(cause) => store.report_error(format!(
                    "Program {} was not loaded: {cause}. The sound is unchanged.",
                    presets::program_text(number)
                )),
            }
        }
        bank.current = bank.number_of(&store.origin());
        bank.answers = wanted;
    }
}
