//! A project's library as the engine and the editor have it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use quartet_runtime::state::folders::project_places;

use super::loaded::{Loaded, QUICK_HASH, some_of};
use super::reading::{self, Request};
use super::reference::Reference;
use super::relinking::find_moved;

pub struct Prepared {
    pub reference: Reference,
    /// The library, or one line that names the file and the cause of the failure.
    pub loaded: Result<Arc<Loaded>, String>,
    /// Each controller that the library labels, with the user's value or else the library's default.
    pub controllers: Vec<(u16, f32)>,
    pub is_soundfont: bool,
    /// What the host had said about where the project is when the library was looked for.
    searched: Vec<PathBuf>,
}

impl Prepared {
    /// Reads the files now unless an instance already holds them, so that a project's first note sounds.
    pub fn new(reference: &Reference, last: Option<&Self>) -> Self {
        let searched = project_places();
        let last = last.filter(|last| last.serves(reference, &searched)).map(|last| last.loaded.clone());
        let loaded =
            last.or_else(|| reading::find(reference).map(Ok)).unwrap_or_else(|| match &reference.embedded {
                Some(embedded) => reading::unpack(reference, embedded)
                    .map_err(|cause| format!("{} {cause}", reference.name())),
                None => {
                    let (request, moved) = (Request::of(reference), find_moved(reference, &searched));
                    reading::open(
                        Request { path: moved.as_deref().unwrap_or(request.path), ..request },
                        &mut |_| true,
                    )
                }
            });
        let controllers = loaded.iter().flat_map(|loaded| {
            loaded.labels.iter().map(|&(number, _)| {
                (
                    number,
                    reference
                        .controllers
                        .get(&number)
                        .map_or(loaded.initial(number), |value| value.clamp(0.0, 1.0)),
                )
            })
        });
        let is_soundfont = reference.is_soundfont();
        Self {
            reference: reference.clone(),
            controllers: controllers.collect(),
            loaded,
            is_soundfont,
            searched,
        }
    }

    /// An edit never reads the files again, not even if some are missing. Loading the project again does, and so does news of where it is.
    fn serves(&self, new: &Reference, places: &[PathBuf]) -> bool {
        let identity = |it: &Reference| {
            (
                Arc::as_ptr(&it.loading),
                it.folder.clone(),
                it.hash.clone(),
                it.program,
                it.loads_everything,
                it.embedded.is_some(),
            )
        };
        identity(&self.reference) == identity(new)
            && (self.reference.path == new.path || self.new_path() == Some(&new.path))
            && (self.loaded.is_ok() || self.searched == places)
    }

    /// Where the library was found, if that is not where the project says.
    pub fn new_path(&self) -> Option<&String> {
        Some(&self.loaded.as_ref().ok()?.path).filter(|&path| *path != self.reference.path)
    }

    /// Whether the files are not those that the project was saved with. Of a hash from format 2, only the main file's part can be checked.
    pub fn has_changed(&self) -> bool {
        let saved = &self.reference.hash;
        self.loaded.as_ref().is_ok_and(|loaded| {
            let main = loaded.hash.split(QUICK_HASH).next().unwrap_or_default();
            let is_same =
                if saved.contains(QUICK_HASH) { *saved == loaded.hash } else { saved.starts_with(main) };
            loaded.missing.is_empty() && !is_same
        })
    }

    /// A sentence for the user, once, if notes have faded because their audio did not come from the disk.
    pub fn take_streaming_trouble(&self) -> Option<String> {
        let loaded =
            self.loaded.as_ref().ok().filter(|_| self.reference.performance.was_late.swap(false, SeqCst))?;
        Some(match loaded.failed() {
            failed if failed.is_empty() => {
                "The disk was late, so notes were faded out. If that goes on, switch on Load all on the Sample page.".into()
            }
            failed => {
                let what = if self.is_soundfont { self.reference.name().into() } else { some_of(&failed, 3) };
                format!("Notes were faded out, because {what} can no longer be read. Relink the library on the Sample page.")
            }
        })
    }
}
