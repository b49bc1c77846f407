//! The list of presets, and loading one of them.

use std::path::Path;

use crate::{Editable, Live};
use quartet_runtime::state::Patch;
use quartet_runtime::state::files::file_name;
use quartet_runtime::state::presets::{Entry, Presets};

#[derive(Default)]
pub struct Chooser {
    pub(super) entries: Vec<Entry>,
    pub(super) deleted: Vec<Entry>,
    pub(super) favourites: Vec<String>,
    /// The entry last tried, and the sound's name after that. Stepping goes on from here, past a damaged file.
    last: Option<(Entry, String)>,
}

impl Chooser {
    pub fn refresh<P: Editable>(&mut self, live: &Live<P>) {
        let presets = Presets::new::<P>(&live.home);
        (self.entries, self.favourites) = (presets.numbered::<P>(), presets.favourites());
        self.deleted = presets.library.deleted().into_iter().map(Entry::from).collect();
    }

    pub fn step<P: Editable>(&mut self, live: &Live<P>, by: isize) {
        self.refresh(live);
        let current =
            self.current(live).and_then(|current| self.entries.iter().position(|entry| entry == current));
        let next = current.map_or(0, |at| (at as isize + by).rem_euclid(self.entries.len() as isize));
        if let Some(entry) = self.entries.get(next as usize) {
            self.load(live, entry.clone());
        }
    }

    /// The one that the sound came from.
    pub fn current<P: Editable>(&self, live: &Live<P>) -> Option<&Entry> {
        let (origin, mut all) = (live.store().origin(), self.entries.iter().chain(&self.deleted));
        let last = self.last.as_ref().filter(|(_, then)| *then == origin.name);
        let tried = last.and_then(|(last, _)| all.clone().find(|entry| *entry == last));
        tried.or_else(|| all.find(|entry| origin.is(&entry.name, entry.file.is_some())))
    }

    pub(super) fn load<P: Editable>(&mut self, live: &Live<P>, entry: Entry) {
        take(live, &entry.name, entry.open());
        let origin = live.store().origin();
        // One that has loaded is known by its name, unless two share that.
        let twins = self
            .entries
            .iter()
            .chain(&self.deleted)
            .filter(|other| origin.is(&other.name, other.file.is_some()));
        let is_known = origin.is(&entry.name, entry.file.is_some()) && twins.count() == 1;
        self.last = (!is_known).then_some((entry, origin.name));
    }

    pub fn load_file<P: Editable>(&mut self, live: &Live<P>, path: &Path) {
        take(live, &file_name(path), Patch::from_file(path));
    }
}

fn take<P: Editable>(live: &Live<P>, name: &str, patch: Result<Patch<P>, String>) {
    let replaced = P::extra(&live.store().document())
        .filter(|_| patch.as_ref().is_ok_and(|patch| P::extra(&patch.document).is_some()));
    let lost = match replaced {
        Some(extra) => {
            Some(format!("“{name}” has a {extra} of its own, which has replaced the one that was here."))
        }
        None => live.store().origin().edited.then(|| "The sound before this one was not saved.".into()),
    };
    match patch.and_then(|patch| Ok(live.saved.apply(patch)?)) {
        // A remark on what was replaced stays while the user browses on.
        Ok(()) => match lost {
            Some(lost) => live
                .store()
                .inform(format!("{lost} Undo brings it back, and so does Unsaved in the browser.")),
            None => live.store().set_notice(live.store().notice().filter(|notice| !notice.is_error)),
        },
        Err(cause) => {
            live.store().report_error(format!("“{name}” was not loaded: {cause}. The sound is unchanged."))
        }
    }
}
