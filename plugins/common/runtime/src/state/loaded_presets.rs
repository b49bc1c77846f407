//! The presets that are kept in memory for program changes, within a budget.
//!
//! A file is read again only if it has changed. After an edit of the project the documents are prepared again, because they carry
//! the project's song, but their samples and tables then come from the cache.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::bank::{Preset, Program};
use super::format;
use super::patch::PresetError;
use super::presets::Entry;
use super::setup::Setup;
use super::store::Store;
use crate::cache::{self, Key};
use crate::document_error::DocumentError;
use crate::fault::Work;
use crate::product::{Data, Product};

/// The user's presets may take this much memory, and no more than this of their files is read beforehand. The others are read
/// when they are asked for.
const BUDGET_BYTES: u64 = 32 << 20;

#[derive(Debug, thiserror::Error)]
pub(super) enum ProgramError {
    #[error("no preset has that number")]
    NoSuchNumber,
    #[error(transparent)]
    Preset(#[from] PresetError),
    #[error(transparent)]
    Document(#[from] DocumentError),
}

struct Contents<P: Product> {
    preset: Arc<Preset>,
    document: P::Document,
    /// Presets whose documents are equal share their prepared data.
    document_key: Key,
}

enum State<P: Product> {
    Unread,
    Read(Contents<P>),
    /// It is damaged or beyond the budget, so it is read only when it is asked for.
    LeftOut,
}

struct Known<P: Product> {
    number: u16,
    entry: Entry,
    file: Option<FileStamp>,
    state: State<P>,
}

#[derive(Clone, Copy, PartialEq)]
struct FileStamp {
    bytes: u64,
    /// A hash of the path, the size and the time of the last change.
    revision: Key,
}

fn stamp(entry: &Entry) -> Option<FileStamp> {
    let path = entry.file.as_ref()?;
    let (bytes, modified) = path.metadata().map_or((0, None), |file| (file.len(), file.modified().ok()));
    Some(FileStamp { bytes, revision: Key::of(&(path, bytes, modified)) })
}

type Prepared<P> = (Arc<<P as Product>::Document>, Arc<Data<P>>);

pub(super) struct LoadedPresets<P: Product> {
    /// The factory's come first.
    known: Vec<Known<P>>,
    prepared: HashMap<Key, Prepared<P>>,
}

impl<P: Product> Default for LoadedPresets<P> {
    fn default() -> Self {
        Self { known: Vec::new(), prepared: HashMap::new() }
    }
}

impl<P: Product> LoadedPresets<P> {
    pub(crate) fn forget_prepared(&mut self) {
        self.prepared.clear();
    }

    /// Whether the presets have been listed, and the `wanted` one is among them with its file unchanged.
    pub fn is_current(&self, wanted: Option<u16>) -> bool {
        let is_unchanged = |number| {
            self.known.iter().any(|known| known.number == number && known.file == stamp(&known.entry))
        };
        !self.known.is_empty() && wanted.is_none_or(is_unchanged)
    }

    /// Take a new list of the presets.
    pub fn follow(&mut self, entries: Vec<Entry>) {
        let mut old: HashMap<_, _> = self.known.drain(..).map(|known| (known.number, known)).collect();
        self.known.extend(entries.into_iter().filter_map(|entry| {
            let (number, file) = (entry.program?, stamp(&entry));
            let same = old.remove(&number).filter(|old| old.file == file);
            Some(same.unwrap_or(Known { number, entry, file, state: State::Unread }))
        }));
    }

    pub(crate) fn prepare_within_budget(
        &mut self,
        store: &Store<P>,
        setup: &Setup,
        goes_on: &dyn Fn() -> bool,
    ) -> Vec<Program<P>> {
        let (present, mut before) = (store.document(), std::mem::take(&mut self.prepared));
        let (mut programs, mut counted) = (Vec::new(), HashSet::new());
        let (mut file_room, mut room) = (BUDGET_BYTES, BUDGET_BYTES);
        for known in self.known.iter_mut().take_while(|_| goes_on()) {
            let file_bytes = known.file.map_or(0, |file| file.bytes);
            if let State::Unread = known.state {
                let contents = (file_bytes <= file_room).then(|| read(known, store).ok()).flatten();
                // Preparing large things only to find that they do not fit would take seconds.
                let may_fit = |contents: &Contents<P>| {
                    known.file.is_none() || least_bytes::<P>(&contents.document) <= room
                };
                known.state = contents.filter(may_fit).map_or(State::LeftOut, State::Read);
            }
            file_room = file_room.checked_sub(file_bytes).unwrap_or(file_room);
            let State::Read(contents) = &known.state else { continue };
            let key = contents.document_key;
            let shared = self.prepared.get(&key).cloned().or_else(|| before.remove(&key));
            let Some((document, data)) = shared.or_else(|| prepare(contents, &present, store, setup).ok())
            else {
                continue;
            };
            let mut bytes = 0;
            let mut count = |address, size| bytes += if counted.insert(address) { size as u64 } else { 0 };
            P::weigh(&document, &mut count);
            P::weigh_data(&data, &mut count);
            if known.file.is_some() && bytes > room {
                (known.state, room) = (State::LeftOut, 0);
                continue;
            }
            room -= if known.file.is_some() { bytes } else { 0 };
            self.prepared.insert(key, (document.clone(), data.clone()));
            programs.push(Program { preset: contents.preset.clone(), document, data });
        }
        drop(before);
        cache::trim();
        programs
    }

    /// A program that is not kept ready.
    pub(crate) fn prepare_one(
        &self,
        number: u16,
        store: &Store<P>,
        setup: &Setup,
    ) -> Result<Program<P>, ProgramError> {
        let contents = read(
            self.known.iter().find(|known| known.number == number).ok_or(ProgramError::NoSuchNumber)?,
            store,
        )?;
        let (document, data) = prepare(&contents, &store.document(), store, setup)?;
        Ok(Program { preset: contents.preset, document, data })
    }
}

/// What a document takes before it is prepared, with the files that it refers to.
fn least_bytes<P: Product>(document: &P::Document) -> u64 {
    let mut bytes = P::outside_bytes(document);
    P::weigh(document, &mut |_, size| bytes += size as u64);
    bytes
}

fn read<P: Product>(known: &Known<P>, store: &Store<P>) -> Result<Contents<P>, ProgramError> {
    let patch = store.guard(Work::Loading, || known.entry.open::<P>()).ok_or(DocumentError::Damaged)??;
    let revision = known.file.map(|file| file.revision);
    let preset = Arc::new(Preset {
        number: known.number,
        origin: patch.origin(),
        values: patch.preset_values(),
        revision,
    });
    Ok(Contents {
        preset,
        document_key: Key::of(&format::document_text::<P>(&patch.document)),
        document: patch.document,
    })
}

fn prepare<P: Product>(
    contents: &Contents<P>,
    present: &P::Document,
    store: &Store<P>,
    setup: &Setup,
) -> Result<Prepared<P>, DocumentError> {
    let mut document = contents.document.clone();
    setup.carry::<P>(present, &mut document);
    store.prepare(&document).map(|data| (Arc::new(document), Arc::new(data)))
}
