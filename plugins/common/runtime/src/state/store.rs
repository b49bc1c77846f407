//! Owns the document, and hands its prepared data to the audio thread.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use super::bank::Bank;
use super::format::{Fields, Origin, field, fingerprint};
use super::handover::Handover;
use super::history::{History, Step};
use super::sound::{Comparison, Sound, Unsaved};
use super::swap::SwapLock;
use super::text::Quoted;
use crate::document_error::DocumentError;
use crate::fault::{self, Fault, Work};
use crate::outbox::{Flag, Outbox};
use crate::product::{Data, Product};

/// A message for the user, shown by the editor until it is dismissed.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// A file that the message mentions, which the editor offers to show.
    pub file: Option<PathBuf>,
}

/// Why the document stayed as it was. Displays as a clause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum EditError {
    /// The result could not be played.
    #[error(transparent)]
    Refused(DocumentError),
    /// The edit was meant for a project or a sound that has since been replaced.
    #[error("another project or preset was loaded meanwhile")]
    Superseded,
    #[error("it was cancelled")]
    Cancelled,
}

impl From<EditError> for String {
    fn from(error: EditError) -> Self {
        error.to_string()
    }
}

/// How much of the sound changes with a new document.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// An edit of the current sound.
    Edit,
    /// A different sound, with its own parameter values.
    Sound,
}

pub(super) struct Contents<P: Product> {
    pub document: Arc<P::Document>,
    pub quoted: Quoted,
    /// `None` until first needed, so that loading a project avoids preparing the default document.
    pub data: Option<Arc<Data<P>>>,
    pub origin: Origin,
    /// Fields that could not be read. They are saved again as they came.
    pub kept: Fields,
    pub history: History<P>,
    pub comparison: Comparison<P>,
    pub unsaved: Unsaved<P>,
    /// The banks from which the audio thread may take a program, newest last.
    banks: Vec<Arc<Bank<P>>>,
    notice: Option<Notice>,
    /// Counts the projects and the whole sounds that have been loaded.
    loads: u64,
    /// Counts only the projects.
    projects: u64,
}

impl<P: Product> Contents<P> {
    fn data(&mut self) -> Arc<Data<P>> {
        let prepare = || Arc::new(P::prepare(&self.document, None).expect("the default document is valid"));
        self.data.get_or_insert_with(prepare).clone()
    }
}

fn changed<P: Product>(
    change: impl FnOnce(&mut P::Document),
) -> impl FnOnce(&Arc<P::Document>) -> Arc<P::Document> {
    |current| {
        let mut document = P::Document::clone(current);
        change(&mut document);
        Arc::new(document)
    }
}

/// Shared by the runtime, the editor and worker threads. The audio thread only takes from `handover`.
pub struct Store<P: Product> {
    contents: Mutex<Contents<P>>,
    /// Held through an edit, so that two at once do not undo each other. The host's load never waits for it.
    editing: Mutex<()>,
    pub handover: Handover<Data<P>>,
    pub swap: SwapLock,
    /// A second reference to `data`, behind a lock that is held only to clone it, since any thread may ask for the
    /// tail.
    newest: Mutex<Option<Arc<Data<P>>>>,
    /// Counts the documents that edits, presets and the host have brought. Program changes do not count.
    edition: AtomicU64,
    /// Panics that the worker has yet to report.
    faults: Mutex<Vec<Fault>>,
    pub outbox: Outbox,
    pub repaint: Flag,
}

impl<P: Product> Default for Store<P> {
    fn default() -> Self {
        let (name, is_users, values) = (P::DEFAULT_PRESET.into(), Some(false), Some(Arc::default()));
        let origin = Origin { name, is_users, values, ..Origin::default() };
        let (document, quoted, data, kept, history, comparison, unsaved, banks, notice, loads, projects) =
            Default::default();
        Self {
            contents: Mutex::new(Contents {
                document,
                quoted,
                data,
                origin,
                kept,
                history,
                comparison,
                unsaved,
                banks,
                notice,
                loads,
                projects,
            }),
            editing: Mutex::new(()),
            handover: Handover::default(),
            swap: SwapLock::default(),
            newest: Mutex::default(),
            edition: AtomicU64::default(),
            faults: Mutex::default(),
            outbox: Outbox::default(),
            repaint: Flag::default(),
        }
    }
}

impl<P: Product> Store<P> {
    pub fn document(&self) -> Arc<P::Document> {
        self.lock().document.clone()
    }

    /// The prepared data that the engine plays.
    pub fn data(&self) -> Arc<Data<P>> {
        self.lock().data()
    }

    /// Change the document and hand it to the engine. On an error, everything stays as it was.
    pub fn edit(&self, change: impl FnOnce(&mut P::Document)) -> Result<(), EditError> {
        self.edit_since(self.loads(), change, Vec::new)
    }

    /// Collects the engine's results through [`Product::mirror`] and [`Product::service`].
    pub fn service(&self) {
        let (loads, data) = (self.loads(), self.lock().data.clone());
        let Some(data) = data else { return };
        if let Some(change) = P::mirror(&data)
            && self.replace(loads, Scope::Edit, changed::<P>(change), |_, _| {}).is_ok()
        {
            self.outbox.post_project_changed();
        }
        match P::service(&data) {
            Ok(None) => {}
            Ok(Some(change)) => self
                .edit_since(loads, change, Vec::new)
                .unwrap_or_else(|cause| self.report_error(format!("The recording was not kept: {cause}."))),
            Err(sentence) => self.report_error(sentence),
        }
    }

    /// Changes when the host loads a project.
    pub fn projects(&self) -> u64 {
        self.lock().projects
    }

    /// Changes when a project or a whole other sound is loaded.
    pub fn loads(&self) -> u64 {
        self.lock().loads
    }

    /// Edits the document, unless the load count has changed from `loads`. `also` runs as the edit takes effect, and
    /// returns the parameters that it has changed, with their old values.
    pub fn edit_since(
        &self,
        loads: u64,
        change: impl FnOnce(&mut P::Document),
        also: impl FnOnce() -> Vec<(usize, f32)>,
    ) -> Result<(), EditError> {
        self.replace(loads, Scope::Edit, changed::<P>(change), |contents, step| {
            contents.origin.edited = true;
            contents.history.record(Step { values: also(), ..step });
        })?;
        self.outbox.post_project_changed();
        Ok(())
    }

    /// Replaces the document, unless the load count has changed from `loads`. `finish` runs just before the
    /// replacement, and receives the step that would undo it.
    pub(super) fn replace(
        &self,
        loads: u64,
        scope: Scope,
        make: impl FnOnce(&Arc<P::Document>) -> Arc<P::Document>,
        finish: impl FnOnce(&mut Contents<P>, Step<P>),
    ) -> Result<(), EditError> {
        let _editing = fault::lock(&self.editing);
        let document = make(&self.document());
        let data = self.prepare(&document).map_err(EditError::Refused)?;
        let fades = (scope == Scope::Sound || P::FADES_FOR_EDITS) && self.must_fade_for(&data);
        let _swap = self.swap.lock();
        let mut contents = self.lock();
        if contents.loads != loads {
            return Err(EditError::Superseded);
        }
        contents.loads += u64::from(scope == Scope::Sound);
        let (old, origin) = (Some(contents.document.clone()), Some(contents.origin.clone()));
        let step =
            Step { document: old, data: contents.data.clone(), origin, ..Step::named("the last edit") };
        finish(&mut contents, step);
        set_aside_unread(&mut contents.kept);
        self.install(contents, document, data, fades);
        Ok(())
    }

    fn must_fade_for(&self, new: &Data<P>) -> bool {
        let old = self.lock().data.clone();
        old.is_some_and(|old| !P::notes_carry_over(&old, new))
    }

    /// Invalidates edits that are in progress, because the host is about to load a project.
    pub(super) fn supersede(&self) {
        let mut contents = self.lock();
        contents.loads += 1;
        contents.projects += 1;
    }

    /// Take the project that the host has loaded. `set_the_rest` sets its parameters and its set-up in the same step, and
    /// must not use the store.
    pub(super) fn open(
        &self,
        (document, data): (P::Document, Data<P>),
        origin: Origin,
        kept: Fields,
        set_the_rest: impl FnOnce(),
    ) {
        let fades = self.must_fade_for(&data);
        let _swap = self.swap.lock();
        let mut contents = self.lock();
        set_the_rest();
        (contents.origin, contents.kept, contents.loads) = (origin, kept, contents.loads + 1);
        (contents.history, contents.comparison) = Default::default();
        self.install(contents, Arc::new(document), data, fades);
    }

    /// Shows the user the result of an operation: its remarks, if it has any, or its error.
    pub fn conclude(&self, result: Result<Vec<String>, String>) {
        match result {
            Ok(remarks) if remarks.is_empty() => self.set_notice(None),
            Ok(remarks) => self.inform(remarks.join(" ")),
            Err(error) => self.report_error(error),
        }
    }

    pub fn inform(&self, text: impl Into<String>) {
        self.set_notice(Some(Notice { text: text.into(), is_error: false, file: None }));
    }

    /// Attaches a file to the current remark, so that the editor offers to show it.
    pub fn offer_file(&self, file: Option<PathBuf>) {
        if let Some(notice) = self.lock().notice.as_mut().filter(|notice| !notice.is_error && file.is_some())
        {
            notice.file = file;
            self.request_repaint();
        }
    }

    pub fn report_error(&self, text: impl Into<String>) {
        self.set_notice(Some(Notice { text: text.into(), is_error: true, file: None }));
    }

    pub fn notice(&self) -> Option<Notice> {
        self.lock().notice.clone()
    }

    /// Wake an open editor from another thread.
    pub fn request_repaint(&self) {
        self.repaint.raise();
    }

    pub fn set_notice(&self, notice: Option<Notice>) {
        self.lock().notice = notice;
        self.request_repaint();
    }

    pub fn origin(&self) -> Origin {
        self.lock().origin.clone()
    }

    pub fn set_origin(&self, origin: Origin) {
        self.lock().origin = origin;
    }

    /// Updates the sound's origin after a user preset has been renamed.
    pub fn rename_origin(&self, old: &str, new: &str) {
        let origin = &mut self.lock().origin;
        if origin.is(old, true) && old != new {
            origin.name = new.into();
            self.outbox.post_project_changed();
        }
    }

    /// A fault in reading a damaged document must not take the host down.
    pub fn prepare(&self, document: &P::Document) -> Result<Data<P>, DocumentError> {
        let previous = self.lock().data.clone();
        self.guard(Work::Preparing, || P::prepare(document, previous.as_deref()))
            .unwrap_or(Err(DocumentError::Damaged))
    }

    /// Put what a document needs into the cache, where it stays while the result is held. Call it before an edit that could take
    /// long to prepare, because the edit itself holds up the editor's own.
    pub fn preload(&self, document: &P::Document) -> Option<Data<P>> {
        self.prepare(document).ok()
    }

    /// Runs code that must not crash the host. After a panic it returns `None`, and the worker reports the fault.
    pub fn guard<T>(&self, work: Work, run: impl FnOnce() -> T) -> Option<T> {
        fault::catch(run).map_err(|panic| self.report_fault(Fault { work, panic })).ok()
    }

    pub fn report_fault(&self, fault: Fault) {
        fault::lock(&self.faults).push(fault);
        self.outbox.wake_worker();
    }

    pub(crate) fn take_faults(&self) -> Vec<Fault> {
        std::mem::take(&mut fault::lock(&self.faults))
    }

    /// As [`data`](Self::data), but `None` where that would wait for another thread.
    pub fn try_data(&self) -> Option<Arc<Data<P>>> {
        if let Some(data) = self.newest.try_lock().ok().and_then(|newest| newest.clone()) {
            return Some(data);
        }
        match self.contents.try_lock() {
            Ok(mut contents) => Some(contents.data()),
            Err(TryLockError::Poisoned(contents)) => Some(contents.into_inner().data()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    fn install(
        &self,
        mut contents: MutexGuard<Contents<P>>,
        document: Arc<P::Document>,
        data: Data<P>,
        fades: bool,
    ) {
        let data = Arc::new(data);
        if fades {
            self.swap.fade_wanted.raise();
        }
        self.edition.fetch_add(1, Ordering::AcqRel);
        (contents.document, contents.quoted) = (document, Quoted::default());
        self.set_data(&mut contents, &data);
        self.handover.post(data);
        drop(contents);
        self.outbox.post_processing_wanted();
        self.request_repaint();
    }

    fn set_data(&self, contents: &mut Contents<P>, data: &Arc<Data<P>>) {
        self.handover.retire(contents.data.replace(data.clone()));
        *fault::lock(&self.newest) = Some(data.clone());
    }

    /// Lock-free.
    pub fn edition(&self) -> u64 {
        self.edition.load(Ordering::Acquire)
    }

    /// Registers a bank, so that the store follows the program changes that the audio thread takes from it.
    pub(super) fn watch(&self, bank: Arc<Bank<P>>) {
        self.lock().banks.push(bank);
    }

    /// The newest bank, and the number in that bank of the preset that the sound came from.
    pub fn bank(&self) -> Option<(Arc<Bank<P>>, Option<u16>)> {
        let contents = self.lock();
        contents.banks.last().map(|bank| (bank.clone(), bank.number_of(&contents.origin)))
    }

    pub(super) fn drop_old_banks(&self) {
        let mut contents = self.lock();
        let older = contents.banks.len().saturating_sub(1);
        let unused: Vec<_> =
            contents.banks.extract_if(..older, |bank| Arc::strong_count(bank) == 1).collect();
        for bank in unused {
            self.follow(&mut contents, &bank);
            self.handover.retire(bank.programs.iter().map(|program| program.data.clone()));
        }
    }

    /// Locks the contents and applies any program change that the audio thread has made. The caller therefore sees the
    /// program that is playing, even if the worker has not run since.
    pub(super) fn lock(&self) -> MutexGuard<'_, Contents<P>> {
        let mut contents = fault::lock(&self.contents);
        let banks = std::mem::take(&mut contents.banks);
        banks.iter().for_each(|bank| self.follow(&mut contents, bank));
        contents.banks = banks;
        contents
    }

    /// Records a program change from the audio thread. The engine already has the program's data.
    fn follow(&self, contents: &mut Contents<P>, bank: &Bank<P>) {
        let Some((program, [values, taken])) = bank.news().filter(|_| bank.edition == self.edition()) else {
            return;
        };
        let new = Origin { fingerprint: fingerprint(bank.specs, &taken), ..program.preset.origin.clone() };
        let origin = std::mem::replace(&mut contents.origin, new);
        let document = std::mem::replace(&mut contents.document, program.document.clone());
        let changed = values.iter().copied().enumerate().filter(|&(index, value)| value != taken[index]);
        contents.history.record_program_change(Step {
            values: changed.collect(),
            document: Some(document.clone()),
            origin: Some(origin.clone()),
            ..Step::named("the program change")
        });
        contents.loads += 1;
        if origin.differs(bank.specs, &values) {
            contents.unsaved.keep(Sound { origin, values, document });
        }
        contents.quoted = Quoted::default();
        set_aside_unread(&mut contents.kept);
        self.set_data(contents, &program.data);
    }
}

/// Moves an unreadable document to the `unread` field, because a new document is taking its place.
fn set_aside_unread(kept: &mut Fields) {
    let unread: Fields =
        [field::FORMAT, field::DOCUMENT].into_iter().filter_map(|key| kept.remove_entry(key)).collect();
    if !unread.is_empty() {
        kept.insert(field::UNREAD.into(), serde_json::to_string(&unread).unwrap_or_default());
    }
}
