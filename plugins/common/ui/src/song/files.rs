//! The song editor's File menu, and what each entry does.

use std::path::{Path, PathBuf};

use egui::{Popup, Rect, Role, Sense, vec2};
use quartet_runtime::state::Saved;
use shared_dsp::song::{Song, midi};

use super::FolderDialog;
use crate::layout::cells;
use crate::{FileBrowser, FileKind, Gui, Live, Purpose, Task, theme};
use quartet_runtime::jobs::Job;
use quartet_runtime::song::Composer;
use quartet_runtime::song::{bounce, import, read_midi};
use quartet_runtime::state::files::{file_name, write_atomically};

const MIDI: &[&str] = FileKind::MIDI.extensions;

#[derive(Default)]
pub(super) struct Files {
    name: String,
    saved_files: Option<FolderDialog<Song>>,
    import: Option<FileBrowser>,
    export_midi: Option<FileBrowser>,
    export_wav: Option<FileBrowser>,
    as_loop: bool,
    /// A dropped MIDI file, which is imported once the page is shown.
    pub dropped: Option<PathBuf>,
    pub job: Option<Task>,
    reading: Option<Job<(PathBuf, Result<midi::Import, String>)>>,
}

impl Files {
    /// Draws the menu. Returns the index of the entry in `extras` that was chosen, if any.
    pub fn menu<P: Composer>(
        &mut self,
        gui: &mut Gui,
        live: &Live<P>,
        rect: Rect,
        song: &Song,
        extras: &[&str],
    ) -> Option<usize> {
        let response = gui.sense(rect, Role::Button, "File", "Save, load, import and export.", false);
        gui.button_face(rect, "File", false, response.hovered());
        let named = ["Save", "Load"].map(|verb| format!("{verb} {}…", P::NOUN));
        let entries = [
            &[&named[0], &named[1], "Import MIDI…", "Export MIDI…", "Export WAV…", "Export WAV loop…"],
            extras,
        ]
        .concat();
        let (mut chosen, size) = (None, vec2(150.0, theme::ROW * entries.len() as f32));
        let (_, mut within) = gui.split();
        Popup::menu(&response).width(size.x).show(|ui| {
            let area = ui.allocate_exact_size(size, Sense::hover()).0;
            within(ui, &mut |gui| {
                for (index, row) in cells(area, 1, entries.len(), 0.0).enumerate() {
                    if gui.list_item(row, entries[index], false).clicked() {
                        chosen = Some(index);
                        gui.ui.close();
                    }
                }
            });
        });
        let browser =
            |title, purpose, extensions| Some(FileBrowser::new(title, purpose, extensions, &live.folder()));
        match chosen? {
            0 => {
                self.saved_files = Some(FolderDialog::save(P::NOUN, &live.folder(), &self.name, song.clone()))
            }
            1 => self.saved_files = Some(FolderDialog::load(P::NOUN, &live.folder())),
            2 => self.import = browser("Import MIDI", Purpose::Open, MIDI),
            3..=5 if song.ticks() == 0 => {
                live.store().report_error(format!("The {} is empty: there is nothing to export.", P::NOUN))
            }
            3 => self.export_midi = browser("Export MIDI", Purpose::Save, MIDI),
            4 => (self.export_wav, self.as_loop) = (browser("Export WAV", Purpose::Save, &["wav"]), false),
            5 => {
                (self.export_wav, self.as_loop) =
                    (browser("Export a seamless loop", Purpose::Save, &["wav"]), true)
            }
            extra => return Some(extra - 6),
        }
        None
    }

    /// Draws whichever dialog is open. Returns whether `song` has been replaced by another.
    pub(crate) fn dialogs<P: Composer>(
        &mut self,
        gui: &mut Gui,
        live: &Live<P>,
        song: &mut Song,
        bpm: f64,
    ) -> bool {
        let chosen = |slot: &mut Option<FileBrowser>, gui: &mut Gui| FileBrowser::show(slot, gui)?.pop();
        if let Some(path) = chosen(&mut self.export_midi, gui) {
            let song = Song { bpm, ..song.clone() };
            let work = move |saved: &Saved<P>| {
                saved.store.conclude(export_midi::<P>(&path, song));
                saved.store.offer_file(Some(path));
            };
            live.quick_job(work).detach();
        }
        if let Some(path) = chosen(&mut self.export_wav, gui) {
            self.job = Some(export_wav(path, live, bpm, self.as_loop));
        }
        if let Some((name, loaded)) = FolderDialog::show(&mut self.saved_files, gui) {
            (self.name, *song) = (name, loaded);
            return true;
        }
        if let Some(path) = self.dropped.take().or_else(|| chosen(&mut self.import, gui)) {
            self.reading = Some(live.quick_job(move |_| (path.clone(), read_midi(&path))));
        }
        let Some((path, read)) = Job::take(&mut self.reading) else { return false };
        let result = read
            .map(|read| import::<P>(read, song))
            .map(|remarks| [vec![arrivals::<P>(&path, song)], remarks].concat());
        let imported = result.is_ok();
        live.store().conclude(result.map_err(|error| format!("{error}. The {} is unchanged.", P::NOUN)));
        imported
    }
}

/// A sentence that says how many imported notes went to each part.
fn arrivals<P: Composer>(path: &Path, song: &Song) -> String {
    let timeline = Song { muted: Default::default(), ..song.clone() }.timeline();
    let counted = |(index, part): (usize, &midi::Part)| {
        let count = timeline.notes().iter().filter(|note| usize::from(note.part) == index).count();
        (count > 0).then(|| format!("{count} for {}", part.name))
    };
    let counts: Vec<_> = P::PARTS.iter().enumerate().filter_map(counted).collect();
    format!(
        "Notes from {}: {}.",
        file_name(path),
        if counts.is_empty() { "none".into() } else { counts.join(", ") }
    )
}

fn write(path: &Path, bytes: &[u8]) -> Result<Vec<String>, String> {
    write_atomically(path, bytes, true)
        .map_err(|error| format!("{} cannot be written: {error}", path.display()))?;
    Ok(vec![format!("Exported {}.", path.display())])
}

fn export_midi<P: Composer>(path: &Path, song: Song) -> Result<Vec<String>, String> {
    let timeline = song.timeline();
    let mut remarks = write(path, &midi::write(&timeline, P::PARTS))?;
    let between = timeline.notes().iter().filter(|note| note.cents != 0.0).count();
    remarks.extend((between > 0).then(|| {
        format!("Other programs will play the notes that lie between keys ({between}) on the nearest key.")
    }));
    Ok(remarks)
}

fn export_wav<P: Composer>(path: PathBuf, live: &Live<P>, bpm: f64, as_loop: bool) -> Task {
    let (patch, rate) = (live.patch(), live.rate());
    Task::making(Some(path.clone()), format!("Exporting {}", file_name(&path)), live, move |_, progress| {
        let audio = bounce(patch, rate, bpm, as_loop, progress)
            .map_err(|cause| format!("The {} was not exported: {cause}.", P::NOUN))?;
        write(&path, &audio.to_wav())
    })
}
