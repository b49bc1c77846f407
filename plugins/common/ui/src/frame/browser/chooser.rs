//! The list of presets, and loading one of them. All of it is done by quick jobs, which run in order.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use quartet_runtime::fault::lock;
use quartet_runtime::state::files::file_name;
use quartet_runtime::state::presets::{Entry, Presets};
use quartet_runtime::state::{Origin, PresetError, Saved};
use quartet_runtime::{Patch, Product};

use crate::Live;

#[derive(Default)]
pub(super) struct Lists {
    pub entries: Vec<Entry>,
    pub deleted: Vec<Entry>,
    pub favourites: Vec<String>,
}

#[derive(Clone, Default)]
struct State {
    lists: Arc<Lists>,
    /// The entry that was tried last, and the sound's name after that. Stepping goes on from here, past a damaged file.
    last: Option<(Entry, String)>,
    /// Counts the loads that were asked for. Only the latest is carried out.
    requests: u64,
}

impl State {
    fn current(&self, origin: &Origin) -> Option<&Entry> {
        let mut all = self.lists.entries.iter().chain(&self.lists.deleted);
        let last = self.last.as_ref().filter(|(_, then)| *then == origin.name);
        let tried = last.and_then(|(last, _)| all.clone().find(|entry| *entry == last));
        tried.or_else(|| all.find(|entry| origin.is(&entry.name, entry.file.is_some())))
    }
}

#[derive(Default)]
pub struct Chooser {
    /// The jobs change this, and the editor draws from its copy.
    shared: Arc<Mutex<State>>,
    copy: State,
}

impl Chooser {
    /// Call it at the start of each frame.
    pub fn follow(&mut self) {
        self.copy = lock(&self.shared).clone();
    }

    pub(super) fn lists(&self) -> &Lists {
        &self.copy.lists
    }

    /// The preset that the sound came from.
    pub fn current<P: Product>(&self, live: &Live<P>) -> Option<&Entry> {
        self.copy.current(&live.store().origin())
    }

    pub fn refresh<P: Product>(&self, live: &Live<P>) {
        self.change_files(live, |_, _| {});
    }

    /// Do something to the user's files, and then list them again.
    pub(super) fn change_files<P: Product>(
        &self,
        live: &Live<P>,
        change: impl FnOnce(&Saved<P>, &Presets) + Send + 'static,
    ) {
        let shared = self.shared.clone();
        let work = move |saved: &Saved<P>| {
            change(saved, &Presets::new::<P>(&saved.home));
            list(&shared, saved);
        };
        live.quick_job(work).detach();
    }

    pub fn step<P: Product>(&self, live: &Live<P>, by: isize) {
        let request = self.request(live);
        let work = move |saved: &Saved<P>| {
            list(&request.shared, saved);
            let state = lock(&request.shared).clone();
            let entries = &state.lists.entries;
            let current = state
                .current(&saved.store.origin())
                .and_then(|current| entries.iter().position(|entry| entry == current));
            let next = current.map_or(0, |at| (at as isize + by).rem_euclid(entries.len() as isize));
            entries.get(next as usize).into_iter().for_each(|entry| request.load(saved, entry));
        };
        live.quick_job(work).detach();
    }

    pub(super) fn load<P: Product>(&mut self, live: &Live<P>, entry: Entry) {
        let request = self.request(live);
        // The arrow keys go on from here, even while it is being read.
        lock(&self.shared).last = Some((entry.clone(), live.store().origin().name));
        live.quick_job(move |saved| request.load(saved, &entry)).detach();
    }

    pub(crate) fn load_file<P: Product>(&self, live: &Live<P>, path: PathBuf) {
        let request = self.request(live);
        live.quick_job(move |saved| request.apply(saved, &file_name(&path), || Patch::from_file(&path)))
            .detach();
    }

    fn request<P: Product>(&self, live: &Live<P>) -> Request {
        let mut state = lock(&self.shared);
        state.requests += 1;
        Request { shared: self.shared.clone(), number: state.requests, projects: live.store().projects() }
    }
}

fn list<P: Product>(shared: &Mutex<State>, saved: &Saved<P>) {
    let presets = Presets::new::<P>(&saved.home);
    let deleted = presets.library.deleted().into_iter().map(Entry::from).collect();
    let lists = Lists { entries: presets.numbered::<P>(), deleted, favourites: presets.favourites() };
    lock(shared).lists = Arc::new(lists);
}

/// The user's request to load a preset. It lapses if they ask for another, or if the host loads a project.
struct Request {
    shared: Arc<Mutex<State>>,
    number: u64,
    projects: u64,
}

impl Request {
    fn is_latest(&self) -> bool {
        lock(&self.shared).requests == self.number
    }

    fn load<P: Product>(&self, saved: &Saved<P>, entry: &Entry) {
        lock(&self.shared).last = Some((entry.clone(), saved.store.origin().name));
        self.apply(saved, &entry.name, || entry.open());
        let (origin, mut state) = (saved.store.origin(), lock(&self.shared));
        // A preset that has loaded is known by its name, unless two presets share that name.
        let all = state.lists.entries.iter().chain(&state.lists.deleted);
        let namesakes = all.filter(|other| origin.is(&other.name, other.file.is_some())).count();
        let is_known = origin.is(&entry.name, entry.file.is_some()) && namesakes == 1;
        if state.last.as_ref().is_some_and(|last| last.0 == *entry) {
            state.last = (!is_known).then(|| (entry.clone(), origin.name));
        }
    }

    fn apply<P: Product>(
        &self,
        saved: &Saved<P>,
        name: &str,
        open: impl FnOnce() -> Result<Patch<P>, PresetError>,
    ) {
        let (store, Some(patch)) = (&saved.store, self.is_latest().then(open)) else { return };
        let _held = patch.as_ref().ok().and_then(|patch| store.preload(&patch.document));
        if !self.is_latest() || store.projects() != self.projects {
            return;
        }
        let replaced = P::extra(&store.document())
            .filter(|_| patch.as_ref().is_ok_and(|patch| P::extra(&patch.document).is_some()));
        let lost = match replaced {
            Some(extra) => {
                Some(format!("“{name}” has a {extra} of its own, which has replaced the one that was here."))
            }
            None => store.origin().edited.then(|| "The sound before this one was not saved.".into()),
        };
        match patch.map_err(|error| error.to_string()).and_then(|patch| Ok(saved.apply(patch)?)) {
            // A remark on what was replaced stays while the user browses on.
            Ok(()) => match lost {
                Some(lost) => {
                    store.inform(format!("{lost} Undo brings it back, and so does Unsaved in the browser."))
                }
                None => store.set_notice(store.notice().filter(|notice| !notice.is_error)),
            },
            Err(cause) => {
                store.report_error(format!("“{name}” was not loaded: {cause}. The sound is unchanged."))
            }
        }
    }
}
