//! The MIDI dialog's page for the tuning, and the window as a target for Scala files.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align2, Color32, Rect, Role};
use quartet_runtime::jobs::{Job, Lane};
use quartet_runtime::state::Saved;
use shared_dsp::math::hz_to_key;
use shared_dsp::tuning::Tuning;

use super::tuning_picture;
use crate::layout::{centred, cut_bottom, cut_left, cut_right, cut_top};
use crate::theme::{self, ROW};
use crate::{Editable, FileBrowser, FileKind, Gui, Live, Purpose};
use quartet_runtime::params::{CONCERT_PITCH, MTS_ESP};
use quartet_runtime::scala_files;
use quartet_runtime::state::Notice;
use quartet_runtime::tuning::{BUILT_IN, Choice, MtsLibrary};

const SCALA: FileKind = FileKind { name: "a Scala tuning (.scl, .kbm)", extensions: &["scl", "ascl", "kbm"] };
const SCALE: FileKind = FileKind { extensions: &["scl", "ascl"], ..SCALA };
const KEYMAP: FileKind = FileKind { extensions: &["kbm"], ..SCALA };
const EQUAL: &str = "Equal temperament";
/// An MTS-ESP master does not announce changes, so the page polls at this interval.
const MASTER_INTERVAL: Duration = Duration::from_millis(200);

/// The project's tuning choice, with the tuning and descriptions that were parsed from it.
struct Shown {
    choice: Choice,
    tuning: Tuning,
    scale: String,
    keymap: String,
}

impl Shown {
    fn of(choice: &Choice) -> Option<Self> {
        let ((scale, keymap), tuning) = (choice.read().ok()?, choice.prepare().ok()?.tuning);
        let notes = format!("{} notes in {:.0} cents", scale.notes(), scale.period_cents());
        let silent = match (0..128).filter(|&key| !tuning.plays(key)).count() {
            0 => String::new(),
            1 => "; one key is silent".into(),
            keys => format!("; {keys} keys are silent"),
        };
        let (first, key, hz) = (keymap.middle_key, keymap.reference_key, keymap.reference_hz);
        Some(Self {
            scale: if scale.description.is_empty() {
                notes
            } else {
                format!("{notes}. {}", scale.description)
            },
            keymap: format!("From key {first}, with key {key} at {hz:.2} Hz{silent}"),
            choice: choice.clone(),
            tuning,
        })
    }
}

#[derive(Default)]
pub(super) struct TuningPage {
    shown: Option<Shown>,
    browser: Option<FileBrowser>,
    /// The MTS-ESP library, loaded when the page is first shown.
    library: Option<Result<Option<MtsLibrary>, String>>,
    /// The result of loading the last file.
    outcome: Option<Notice>,
    loading: Option<Job<Notice>>,
    finding_library: Option<Job<Result<Option<MtsLibrary>, String>>>,
}

/// A scale, a keyboard map, or one of each. Any file but a .kbm is taken for a scale.
fn load<P: Editable>(saved: &Saved<P>, paths: &[PathBuf]) -> Notice {
    let (keymaps, scales): (Vec<_>, Vec<_>) =
        paths.iter().map(PathBuf::as_path).partition(|path| KEYMAP.includes(path));
    let attempt = || {
        if scales.len() > 1 || keymaps.len() > 1 {
            return Err("a project has one scale and one keyboard map".to_owned());
        }
        let (scale, keymap) = (scales.first().copied(), keymaps.first().copied());
        let (choice, remarks) = scala_files::load(&saved.setup.get().tuning, scale, keymap)?;
        let names = [&choice.scale, &choice.keymap].map(|file| file.as_ref().map(|file| file.name.as_str()));
        let with = names[1].map(|name| format!(", with the keyboard map {name}")).unwrap_or_default();
        let done = format!("The tuning is now {}{with}.", names[0].unwrap_or("equal temperament"));
        saved.edit_setup(|setup| setup.tuning = choice)?;
        Ok([vec![done], remarks].concat().join(" "))
    };
    attempt().map_or_else(refusal, |text| Notice { text, is_error: false, file: None })
}

fn refusal(cause: String) -> Notice {
    Notice { text: format!("The tuning was not changed: {cause}."), is_error: true, file: None }
}

fn dropped(gui: &mut Gui) -> Option<Vec<PathBuf>> {
    gui.files_target(gui.anywhere(), SCALA, "Drop to tune this project")
}

/// Scala files can be dropped anywhere, with the dialog closed too.
pub(super) fn offer_target<P: Editable>(gui: &mut Gui, live: &Live<P>) {
    if let Some(paths) = dropped(gui) {
        live.quick_job(move |saved| saved.store.set_notice(Some(load(saved, &paths)))).detach();
    }
}

/// Text that screen readers and tests can find.
fn label(gui: &mut Gui, rect: Rect, text: &str, colour: Color32) {
    gui.sense(rect, Role::Label, text, text, false);
    let draw = if rect.height() > ROW { Gui::paragraph } else { Gui::text };
    draw(gui, rect, Align2::LEFT_CENTER, text, theme::small(), colour);
}

impl TuningPage {
    pub fn show<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mut area: Rect) {
        let setup = live.saved.setup.get();
        let shown = self.shown.take().filter(|shown| shown.choice == setup.tuning);
        let Some(shown) = shown.or_else(|| Shown::of(&setup.tuning)) else { return };
        let (state, master) = self.master(gui);

        let rows = [(); 2].map(|()| cut_top(&mut area, ROW));
        gui.dimmed(master.is_some(), |gui| {
            self.scale_row(gui, live, rows[0], &shown);
            self.keymap_row(gui, live, rows[1], &shown);
        });
        let message = cut_bottom(&mut area, 34.0);
        if let Some(Notice { text, is_error, .. }) = &self.outcome {
            label(gui, message, text, if *is_error { theme::ERROR } else { theme::TEXT });
        }
        let mut foot = cut_bottom(&mut area, 92.0);
        gui.dimmed(master.is_some(), |gui| gui.control(cut_left(&mut foot, 96.0), CONCERT_PITCH));
        gui.control(cut_left(&mut foot, 96.0), MTS_ESP);
        let help = "Back to equal temperament, with no keyboard map and A4 at 440 Hz.";
        if gui.button(centred(cut_right(&mut foot, 80.0), 80.0, ROW), "Reset", help) {
            self.edit(live, |choice| *choice = Choice::default());
            gui.set(CONCERT_PITCH, gui.spec(CONCERT_PITCH).default);
        }
        label(gui, foot, &state, if master.is_some() { gui.accent } else { theme::MUTED });
        let shift = hz_to_key(gui.value(CONCERT_PITCH)) - 69.0;
        let (tuning, shift) = master.as_ref().map_or((&shown.tuning, shift), |master| (master, 0.0));
        tuning_picture::show(gui, area, tuning, shift, live.keys());
        self.shown = Some(shown);

        if let Some(paths) = FileBrowser::show(&mut self.browser, gui).or_else(|| dropped(gui)) {
            self.loading = Some(live.quick_job(move |saved| load(saved, &paths)));
        }
        if let Some(outcome) = Job::take(&mut self.loading) {
            self.outcome = Some(outcome);
            gui.ui.ctx().request_repaint();
        }
    }

    fn edit<P: Editable>(&mut self, live: &Live<P>, change: impl FnOnce(&mut Choice)) {
        self.outcome = live.saved.edit_setup(|setup| change(&mut setup.tuning)).err().map(refusal);
    }

    /// A sentence on the status of MTS-ESP, and the master's tuning if it is being followed.
    fn master(&mut self, gui: &Gui) -> (String, Option<Tuning>) {
        if self.library.is_none() {
            self.finding_library.get_or_insert_with(|| gui.jobs.submit(Lane::Quick, |_| MtsLibrary::open()));
            self.library = Job::take(&mut self.finding_library);
        }
        let Some(library) = &self.library else { return (String::new(), None) };
        let library = match library {
            Ok(Some(library)) => library,
            Ok(None) => return ("MTS-ESP is not installed. A master plugin brings it.".into(), None),
            Err(cause) => return (format!("MTS-ESP cannot be used: {cause}."), None),
        };
        gui.ui.ctx().request_repaint_after(MASTER_INTERVAL);
        match library.master() {
            None => ("No MTS-ESP master is running.".into(), None),
            Some((name, _)) if !gui.is_on(MTS_ESP) => {
                (format!("The master's \"{name}\" is not followed."), None)
            }
            Some((name, tuning)) => (
                format!("Following the master's \"{name}\", in place of the scale and concert pitch."),
                Some(tuning),
            ),
        }
    }

    fn scale_row<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mut row: Rect, shown: &Shown) {
        gui.text(cut_left(&mut row, 84.0), Align2::LEFT_CENTER, "Scale", theme::small(), theme::MUTED);
        let mut names: Vec<_> = [EQUAL].into_iter().chain(BUILT_IN.map(|scale| scale.name)).collect();
        let name = shown.choice.scale.as_ref().map_or(EQUAL, |scale| &scale.name);
        let current = names.iter().position(|&known| known == name).unwrap_or_else(|| {
            names.push(name);
            names.len() - 1
        });
        let help = "The notes that the keys play. It stays through every change of preset.";
        if let Some(chosen) = gui.dropdown(cut_left(&mut row, 190.0), "Scale", &names, current, help) {
            let scale = chosen.checked_sub(1).and_then(|index| BUILT_IN.get(index));
            self.edit(live, |choice| choice.scale = scale.map(|scale| scale.text()));
        }
        let help = "Read a Scala scale. The project keeps a copy. You can also drop one on the window.";
        if gui.button(cut_left(&mut row, 84.0), "Load .scl…", help) {
            self.browser =
                Some(FileBrowser::new("Load a scale", Purpose::Open, SCALE.extensions, &live.folder()));
        }
        label(gui, row, &shown.scale, theme::TEXT);
    }

    fn keymap_row<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mut row: Rect, shown: &Shown) {
        gui.text(cut_left(&mut row, 84.0), Align2::LEFT_CENTER, "Keyboard map", theme::small(), theme::MUTED);
        let loaded = shown.choice.keymap.as_ref().map(|keymap| keymap.name.as_str());
        let names: Vec<_> = ["One note a key"].into_iter().chain(loaded).collect();
        let help = "Which key plays which note of the scale, and the frequency that they start from.";
        if gui.dropdown(cut_left(&mut row, 190.0), "Keyboard map", &names, names.len() - 1, help).is_some() {
            self.edit(live, |choice| choice.keymap = None);
        }
        let help = "Read a Scala keyboard map. Keys that it leaves unmapped are silent.";
        if gui.button(cut_left(&mut row, 84.0), "Load .kbm…", help) {
            let browser =
                FileBrowser::new("Load a keyboard map", Purpose::Open, KEYMAP.extensions, &live.folder());
            self.browser = Some(browser);
        }
        label(gui, row, &shown.keymap, theme::TEXT);
    }
}
