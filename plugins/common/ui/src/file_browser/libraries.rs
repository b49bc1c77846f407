//! The browser's list of the libraries in the folders that the user has added.

use std::path::{Path, PathBuf};

use quartet_runtime::jobs::{Job, Lane, Progress};
use quartet_runtime::state::files::file_name;
use quartet_runtime::state::folders::{LibraryFolders, Walk, order};

use super::listing::{Entry, Listing, MAX_FINDS};
use crate::{FileKind, Gui};

pub struct Libraries {
    list: LibraryFolders,
    kind: FileKind,
    /// `None` until the first job has been started.
    folders: Option<Vec<PathBuf>>,
    job: Option<Job<Result<Vec<PathBuf>, String>>>,
}

impl Libraries {
    pub fn new(own_folder: &Path, kind: FileKind) -> Self {
        Self { list: LibraryFolders::new(own_folder), kind, folders: None, job: None }
    }

    /// Draws the switch that adds or removes the folder that is shown. Returns a complaint if the list could not be saved.
    pub(super) fn switch(&mut self, gui: &mut Gui, rect: egui::Rect, shown: &Path) -> Option<String> {
        let list = self.list.clone();
        let help = "Add the folder that is shown to those that Libraries lists. A library that has moved is looked for in them too.";
        let is_added = self.folders.iter().flatten().any(|folder| folder == shown);
        if gui.toggle(rect, "Library folder", is_added, help) {
            let shown = shown.to_owned();
            let toggle =
                move |_: &_| list.toggle(shown).map_err(|error| format!("The list was not saved: {error}"));
            self.job.replace(gui.jobs.submit(Lane::Quick, toggle)).into_iter().for_each(Job::detach);
        } else if self.folders.is_none() {
            (self.folders, self.job) =
                (Some(Vec::new()), Some(gui.jobs.submit(Lane::Quick, move |_| Ok(list.read()))));
        }
        Job::take(&mut self.job)?.map(|folders| self.folders = Some(folders)).err()
    }

    /// The work that fills a listing with the added folders, and then the libraries in them. `found` sees each entry as it is found.
    pub(super) fn lister<F: Fn(&Entry)>(
        &self,
        listing: Listing,
        found: F,
    ) -> impl FnOnce(&Progress) -> Listing + use<F> {
        let (list, kind) = (self.list.clone(), self.kind);
        move |progress| {
            let folders = list.read();
            let libraries = folders.iter().flat_map(|folder| {
                let files = Walk::new(folder).take_while(|_| !progress.is_cancelled());
                files.filter(|(path, is_folder)| !is_folder && kind.has_extension_of(path)).map(
                    move |(path, _)| {
                        let name =
                            Path::new(&file_name(folder)).join(path.strip_prefix(folder).unwrap_or(&path));
                        Entry { name: name.display().to_string(), path, is_folder: false, chosen: false }
                    },
                )
            });
            let mut entries = Vec::from_iter(libraries.take(MAX_FINDS).inspect(found));
            entries.sort_by_cached_key(|entry| order(Path::new(&entry.name)));
            let added = folders.into_iter().map(|path| Entry {
                name: path.display().to_string(),
                path,
                is_folder: true,
                chosen: false,
            });
            Listing { entries: added.chain(entries).collect(), is_search: true, ..listing }
        }
    }
}

impl Drop for Libraries {
    /// A change to the list is saved even if the dialog closes at once.
    fn drop(&mut self) {
        self.job.take().into_iter().for_each(Job::detach);
    }
}
