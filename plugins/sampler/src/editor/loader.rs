//! Choosing files, and loading them in the background.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Rect, Vec2};
use quartet_runtime::OpenProject;
use quartet_runtime::state::files::file_name;
use quartet_ui::layout::cut_left;
use quartet_ui::{FileBrowser, FileKind, Gui, Live, Purpose, Task};
use shared_dsp::song::BEAT;
use shared_dsp::time_stretch::Resolution;

use super::audition::Audition;
use super::following::suiting;
use crate::document::{Backing, Document};
use crate::import::{self, Imported, Progress, READING};
use crate::library::{self, Embedded, Loaded, Reference, Request};
use crate::loading::{AudioBudget, load};
use crate::params::initial_knobs;
use crate::{Sampler, analysis, sketch};

/// Audio, libraries and folders.
const SOUNDS: FileKind = {
    const COUNT: usize = FileKind::AUDIO.extensions.len() + library::KIND.extensions.len() + 1;
    const ALL: [&str; COUNT] = FileKind::audio_folder_and(library::KIND.extensions);
    FileKind {
        name: "audio (WAV, FLAC, MP3 and others), a library (SFZ, SF2 and others) or a folder",
        extensions: &ALL,
    }
};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Aim {
    #[default]
    Replace,
    Add,
    /// The pad on this key.
    Pad(u8),
    /// A backing track, with the tempo that is used to make the sketch long enough for it.
    Backing(f64),
    /// The folder that the library has moved to.
    Relink,
}

#[derive(Default)]
pub struct Loader {
    aim: Aim,
    browser: Option<FileBrowser>,
    audition: Audition,
    job: Option<Task>,
}

impl Loader {
    pub fn browse(&mut self, live: &Live<Sampler>, aim: Aim) {
        let (title, purpose, kind) = match aim {
            Aim::Replace => ("Load samples or a library", Purpose::OpenSeveral, SOUNDS),
            Aim::Add => ("Add samples", Purpose::OpenSeveral, SOUNDS),
            Aim::Pad(_) => ("Load a sample for the pad", Purpose::Open, FileKind::AUDIO),
            Aim::Backing(_) => ("Load a backing file", Purpose::Open, FileKind::AUDIO),
            Aim::Relink => ("Open the folder that holds the library", Purpose::OpenFolder, SOUNDS),
        };
        let mut browser = FileBrowser::new(title, purpose, kind.extensions, &live.folder());
        browser.auditions = Some(!self.audition.is_off);
        if aim == Aim::Replace {
            browser.offer_libraries(&live.folder(), library::KIND);
        }
        (self.aim, self.browser) = (aim, Some(browser));
    }

    pub fn load_button(&mut self, gui: &mut Gui, live: &Live<Sampler>, bar: &mut Rect) {
        let help = "Play sounds of your own: an audio file, several, a folder, or a library for SFZ, SoundFont, Decent Sampler or Bitwig.";
        if gui.main_button(cut_left(bar, 72.0), "Load…", help) {
            self.browse(live, Aim::Replace);
        }
    }

    /// Arrows that step through the folder of the library, or of the zone with this index.
    pub fn step_buttons(&mut self, gui: &mut Gui, live: &Live<Sampler>, bar: &mut Rect, index: usize) {
        let document = live.store().document();
        if document.library.is_none() && document.zones.get(index).is_none_or(|zone| zone.path.is_none()) {
            return;
        }
        for (name, direction, help) in [
            ("Previous file", Vec2::LEFT, "Put the file before this one, in its folder, in its place."),
            (
                "Next file",
                Vec2::RIGHT,
                "Put the next file of its folder in its place. Its keys, level and pan stay.",
            ),
        ] {
            if gui.arrow_button(cut_left(bar, 26.0), name, direction, help) {
                let forward = direction == Vec2::RIGHT;
                self.import(live, name.to_lowercase(), move |document, progress| {
                    import::step(document, index, forward, progress)
                });
            }
            bar.min.x -= 6.0;
        }
        bar.min.x += 6.0;
    }

    /// Draws the progress of a load if one is running, and returns whether one is.
    pub fn progress(&mut self, gui: &mut Gui, rect: Rect) -> bool {
        Task::show(&mut self.job, gui, rect)
    }

    pub fn dialog(&mut self, gui: &mut Gui, live: &mut Live<Sampler>) {
        let chosen = FileBrowser::show(&mut self.browser, gui);
        self.audition.follow(gui, live, self.browser.as_mut());
        if let Some(paths) = chosen {
            self.load(live, paths, self.aim);
        }
    }

    pub fn closed(&mut self, live: &mut Live<Sampler>) {
        self.audition.stop(live);
    }

    /// Makes `rect` a drop target. Returns whether files were dropped.
    pub fn offer_target(&mut self, gui: &mut Gui, live: &Live<Sampler>, rect: Rect, aim: Aim) -> bool {
        let folder = FileKind { name: "the library's folder", extensions: &[FileKind::FOLDER] };
        let paths = match aim {
            Aim::Replace => gui.files_target(rect, SOUNDS, "Drop to play this. Several files make zones."),
            Aim::Add => gui.files_target(rect, SOUNDS, "Drop to add to your samples"),
            Aim::Pad(_) => gui.file_target(rect, FileKind::AUDIO, "Drop on this pad").map(|path| vec![path]),
            Aim::Backing(_) => gui
                .file_target(rect, FileKind::AUDIO, "Drop to play this under the sketch")
                .map(|path| vec![path]),
            Aim::Relink => {
                gui.file_target(rect, folder, "Drop to look for the library in here").map(|path| vec![path])
            }
        };
        paths.map(|paths| self.load(live, paths, aim)).is_some()
    }

    fn load(&mut self, live: &Live<Sampler>, paths: Vec<PathBuf>, aim: Aim) {
        let what = if let [path] = &paths[..] { file_name(path) } else { format!("{} files", paths.len()) };
        match aim {
            Aim::Replace => self.import(live, what, move |document, progress| {
                import::replace(document, &paths, None, progress)
            }),
            Aim::Add => {
                self.import(live, what, move |document, progress| import::add(document, &paths, progress))
            }
            Aim::Pad(key) => self.import(live, what, move |document, progress| {
                import::onto_pad(document, key, &paths[0], progress)
            }),
            Aim::Backing(bpm) => self.start(live, format!("Loading {what}"), move |project, progress| {
                load_backing(project, &paths[0], bpm, progress)
            }),
            Aim::Relink => {
                self.reopen(live, move |reference, progress| library::relink(reference, &paths[0], progress))
            }
        }
    }

    fn start(
        &mut self,
        live: &Live<Sampler>,
        title: String,
        work: impl FnOnce(&OpenProject<Sampler>, Progress) -> Result<Vec<String>, String> + Send + 'static,
    ) {
        // This cancels a load that is still running.
        self.job = Some(Task::start(title, live, move |project, progress| {
            work(project, progress).map_err(|error| format!("{error}. The sound is unchanged."))
        }));
    }

    fn import(
        &mut self,
        live: &Live<Sampler>,
        what: String,
        work: impl FnOnce(&Document, Progress) -> Result<Imported, String> + Send + 'static,
    ) {
        let old = *live.settings().voice;
        self.start(live, format!("Loading {what}"), move |project, progress| {
            let (document, mut notices) = (project.document(), Vec::new());
            let imported = work(&document, progress)?;
            let mut values =
                imported.material(&document).map(|material| suiting(material, &old)).unwrap_or_default();
            values.extend(imported.knob_values());
            project.edit_and_set(&values, |document| notices = imported.apply(document))?;
            Ok(notices)
        });
    }

    pub fn choose_program(&mut self, live: &Live<Sampler>, program: u16) {
        self.reopen(live, move |reference, progress| {
            library::open(Request { program: Some(program), ..Request::of(reference) }, progress)
        });
    }

    pub fn set_loading(&mut self, live: &Live<Sampler>, loads_everything: bool) {
        self.reopen(live, move |reference, progress| {
            library::open(Request { loads_everything, ..Request::of(reference) }, progress)
        });
    }

    /// Reloads the current library, keeping its controller values.
    fn reopen(
        &mut self,
        live: &Live<Sampler>,
        open: impl FnOnce(&Reference, Progress) -> Result<Arc<Loaded>, String> + Send + 'static,
    ) {
        let Some(old) = live.store().document().library.clone() else { return };
        self.start(live, format!("Loading {}", old.name()), move |project, progress| {
            let loaded = open(&old, progress)?;
            let new = old.renewed(&loaded);
            let is_other = (new.program, &new.knobs) != (old.program, &old.knobs);
            let values = if is_other { initial_knobs(&loaded) } else { Vec::new() };
            project.edit_and_set(&values, |document| replace_library(document, &old, new))?;
            Ok(loaded.missing_text(3).into_iter().collect())
        });
    }

    pub fn embed(&mut self, live: &Live<Sampler>, loaded: Arc<Loaded>) {
        let Some(old) = live.store().document().library.clone() else { return };
        self.start(live, format!("Embedding {}", old.name()), move |project, progress| {
            let embedded = Embedded::of(&loaded, progress).ok_or_else(|| match &loaded.failed()[..] {
                [] => "Cancelled".into(),
                failed => format!("{} can no longer be read", library::some_of(failed, 3)),
            })?;
            let new = Reference { embedded: Some(Arc::new(embedded)), ..old.renewed(&loaded) };
            let document = project.document();
            if !AudioBudget::beside(
                new.recordings().chain(document.backing.iter().map(|backing| &*backing.audio)),
            )
            .is_kept_to()
            {
                return Err(format!("{} is too large for a project", old.name()));
            }
            project.edit(&[], |document| replace_library(document, &old, new))?;
            Ok(Vec::new())
        });
    }

    /// Analyse a zone again, with another window.
    pub fn set_window(&mut self, live: &Live<Sampler>, index: usize, window: Resolution) {
        let Some(mut zone) = live.store().document().playing().into_iter().nth(index) else { return };
        zone.window = window;
        self.job = Some(Task::start(format!("Analysing {}", zone.name), live, move |project, progress| {
            let _held = analysis::analyse(&zone, progress)
                .map_err(|cause| format!("{} was not analysed: {cause}.", zone.name))?;
            // Zones may have been added or removed meanwhile.
            project.edit(&[], |document| {
                let zones = document.playing();
                let mut places = [index].into_iter().chain(0..zones.len());
                if let Some(at) =
                    places.find(|&at| zones.get(at).is_some_and(|now| now.sound.is(&zone.sound)))
                {
                    document.edit_zone(at, |zone| zone.window = window);
                }
            })?;
            Ok(Vec::new())
        }));
    }
}

/// Replaces the library, unless an undo has changed to another one meanwhile.
fn replace_library(document: &mut Document, old: &Reference, new: Reference) {
    if let Some(library) = document.library.as_mut().filter(|library| library.path == old.path) {
        *library = new;
    }
}

fn load_backing(
    project: &OpenProject<Sampler>,
    path: &std::path::Path,
    bpm: f64,
    progress: Progress,
) -> Result<Vec<String>, String> {
    let loaded = load(path, AudioBudget::beside(project.document().recordings()), &mut |done| {
        progress(READING * done)
    })?;
    let _held =
        analysis::analyse_backing(&loaded.audio, &mut |done| progress(READING + (1.0 - READING) * done))
            .map_err(|cause| format!("{} was not analysed: {cause}", file_name(path)))?;
    project.edit(&[], |document| {
        // A loop cut to the bar may overrun it by a few samples.
        let ticks = (loaded.audio.seconds() * bpm / 60.0 * f64::from(BEAT)) as u32;
        let mut canvas = sketch::canvas(&document.sketch);
        canvas.length = canvas.ticks().max(ticks.saturating_sub(BEAT / 16).next_multiple_of(sketch::BAR));
        sketch::set_canvas(&mut document.sketch, canvas);
        document.backing = Some(Backing { name: loaded.zone.name, audio: loaded.audio });
    })?;
    Ok(loaded.notices)
}
