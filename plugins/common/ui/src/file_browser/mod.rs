//! A dialog for choosing files. It remembers its folder, searches, and takes a pasted path.

mod drives;
mod listing;
mod pasted;

use std::fs;
use std::path::{Path, PathBuf};

use egui::{Align2, Key, Modifiers, Rect, vec2};

use super::layout::{cut_bottom, cut_left, cut_right, cut_top};
use super::{FileKind, Gui, theme};
use listing::Listing;
use quartet_runtime::state::files::{file_name, unfit_for_windows, write_atomically};
use quartet_runtime::state::patience;

const SEVERAL: &str = concat!(super::command_key!(), "-click chooses several files.");

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    /// Opens several files, or a whole folder if [`FileKind::FOLDER`] is among the extensions.
    OpenSeveral,
    OpenFolder,
    /// The first extension is added to a name that lacks one.
    Save,
}

pub struct FileBrowser {
    title: &'static str,
    purpose: Purpose,
    kind: FileKind,
    /// The file in which the folder is remembered.
    memory: PathBuf,
    listing: Listing,
    typed: String,
    fresh: bool,
    complaint: Option<String>,
    /// The file that the user is being asked about replacing.
    replacing: Option<PathBuf>,
    /// The state of the Audition switch, or `None` if the dialog has no such switch.
    pub auditions: Option<bool>,
    /// The file that was last clicked or stepped to, until the caller takes it.
    pub pointed: Option<PathBuf>,
}

impl FileBrowser {
    /// `own_folder` is the plugin's folder. The last folder visited is stored there, for each kind of file.
    pub fn new(
        title: &'static str,
        purpose: Purpose,
        extensions: &'static [&'static str],
        own_folder: &Path,
    ) -> Self {
        let memory = own_folder.join(format!("last-{}-folder.txt", extensions[0]));
        let remembered = fs::read_to_string(&memory).ok().map(PathBuf::from);
        let mut unanswered = None;
        let folder = [remembered, dirs::audio_dir(), dirs::home_dir()]
            .into_iter()
            .flatten()
            .find(|folder| patience::is_folder(folder).map_err(|cause| unanswered = Some(cause)) == Ok(true));
        let (folder, kind) =
            (folder.unwrap_or_else(std::env::temp_dir), FileKind { name: title, extensions });
        let (typed, complaint, replacing, auditions, pointed) = Default::default();
        let (listing, fresh) = (Listing::empty(folder.clone(), Some(kind)), true);
        let mut browser = Self {
            title,
            purpose,
            kind,
            memory,
            listing,
            typed,
            fresh,
            complaint,
            replacing,
            auditions,
            pointed,
        };
        browser.enter(folder);
        browser.complaint = browser.complaint.or(unanswered);
        browser
    }

    /// Draws the dialog; call it every frame. Returns the chosen files once, and clears `slot` when the dialog closes.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui) -> Option<Vec<PathBuf>> {
        let (browser, mut chosen, mut cancelled) = (slot.as_mut()?, None, false);
        let dismissed = gui.dialog(browser.title, vec2(640.0, 440.0), |gui, mut area| {
            browser.places(gui, cut_top(&mut area, theme::ROW));
            let mut foot = cut_bottom(&mut area, theme::ROW);
            let stepped = browser.arrow_keys(gui);
            let entered = browser.field(gui, cut_bottom(&mut area, 28.0));
            let opened = browser.list(gui, area, stepped);
            let verb = match browser.purpose {
                Purpose::Save if browser.replacing.is_some() => "Replace",
                Purpose::Save => "Save",
                _ => "Open",
            };
            let clicked = browser.purpose != Purpose::OpenFolder
                && gui.toggle(cut_right(&mut foot, 80.0), verb, true, "");
            chosen = browser.folder_button(gui, &mut foot);
            cancelled = gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            let several = (browser.purpose == Purpose::OpenSeveral).then_some(SEVERAL);
            let colour = if browser.complaint.is_some() { theme::ERROR } else { theme::MUTED };
            gui.text(
                foot,
                Align2::LEFT_CENTER,
                browser.complaint.as_deref().or(several).unwrap_or(""),
                theme::small(),
                colour,
            );
            if clicked || entered || opened {
                chosen = browser
                    .replacing
                    .take()
                    .filter(|_| clicked)
                    .map(|path| vec![path])
                    .or_else(|| browser.accept());
            }
        });
        if let Some(folder) = chosen.as_ref().and_then(|files| files.first()?.parent()?.to_str()) {
            // A failure to remember the folder must not stop the file from being chosen.
            write_atomically(&browser.memory, folder.as_bytes(), true).ok();
        }
        slot.take_if(|_| dismissed || cancelled || chosen.is_some());
        chosen
    }

    fn enter(&mut self, folder: PathBuf) {
        match Listing::of(folder, self.listing.kind) {
            Ok(listing) => (self.listing, self.complaint, self.replacing) = (listing, None, None),
            Err(complaint) => self.complaint = Some(complaint),
        }
    }

    /// Clears the search text. When saving, the text is the file's name and is kept.
    fn end_search(&mut self) {
        if self.purpose != Purpose::Save {
            self.typed.clear();
        }
    }

    fn go_to(&mut self, folder: PathBuf) {
        self.end_search();
        self.enter(folder);
    }

    fn places(&mut self, gui: &mut Gui, mut bar: Rect) {
        let up = gui.button(cut_left(&mut bar, 48.0), "Up", "The folder that holds this one.");
        let home = gui.button(cut_left(&mut bar, 56.0), "Home", "Your home folder.");
        let drives = gui.button(
            cut_left(&mut bar, 56.0),
            "Drives",
            "The disks and network shares that the system has.",
        );
        if drives || up && self.listing.folder.parent().is_none() {
            self.end_search();
            self.listing.show_drives();
            (self.complaint, self.replacing) = (None, None);
        }
        let help = "Show every file, whatever its name ends in.";
        if gui.toggle(cut_right(&mut bar, 72.0), "All files", self.listing.kind.is_none(), help) {
            self.listing.kind = self.listing.kind.xor(Some(self.kind));
            self.follow_typing();
        }
        if let Some(on) = &mut self.auditions {
            let help = "Hear each file that you click, or step to with the arrow keys.";
            *on ^= gui.toggle(cut_right(&mut bar, 72.0), "Audition", *on, help);
        }
        // Show the end of a long path, which is the most informative part.
        let (path, most): (Vec<char>, _) =
            (self.listing.folder.to_string_lossy().chars().collect(), bar.width() as usize / 7);
        let shown: String = (path.len() > most)
            .then_some(&'…')
            .into_iter()
            .chain(&path[path.len().saturating_sub(most)..])
            .collect();
        gui.text(bar, Align2::LEFT_CENTER, &shown, theme::small(), theme::MUTED);
        let parent = self.listing.folder.parent().filter(|_| up).map(PathBuf::from);
        if let Some(folder) = parent.or(home.then(dirs::home_dir).flatten()) {
            self.go_to(folder);
        }
    }

    fn folder_button(&mut self, gui: &mut Gui, foot: &mut Rect) -> Option<Vec<PathBuf>> {
        let is_the_aim = self.purpose == Purpose::OpenFolder;
        let help = "Take the folder that is shown, with the folders in it.";
        let is_offered = is_the_aim || self.kind.extensions.contains(&FileKind::FOLDER);
        (is_offered && gui.toggle(cut_right(foot, 100.0), "Whole folder", is_the_aim, help))
            .then(|| vec![self.listing.folder.clone()])
    }

    /// Handles the arrow keys, and returns the row that they have moved to.
    fn arrow_keys(&mut self, gui: &mut Gui) -> Option<usize> {
        let pressed = |key| isize::from(gui.ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let by = pressed(Key::ArrowDown) - pressed(Key::ArrowUp);
        self.listing.step(by).filter(|_| by != 0)
    }

    /// Draws the text field. Returns whether Enter was pressed in it.
    fn field(&mut self, gui: &mut Gui, rect: Rect) -> bool {
        let hint = match self.purpose {
            Purpose::Save => "File name, or a whole path",
            _ => "Search this folder and those in it, or paste a path",
        };
        let field = gui.text_field(rect, hint, &mut self.typed, "");
        // The field takes the focus back after a click elsewhere, so that the keys keep working.
        self.fresh |= field.clicked_elsewhere();
        if !gui.ui.is_sizing_pass() && std::mem::take(&mut self.fresh) {
            gui.focus_all(field.id, &self.typed);
        }
        if field.changed() {
            self.follow_typing();
        }
        field.lost_focus() && gui.ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Searches for the typed text, unless it is a path.
    fn follow_typing(&mut self) {
        let (folder, text) = (self.listing.folder.clone(), self.typed.trim());
        if self.purpose == Purpose::Save
            || text.is_empty()
            || text.contains(['/', '\\', '~'])
            || pasted::is_drive(text)
        {
            self.enter(folder);
        } else {
            (self.listing, self.complaint) = (Listing::search(folder, self.listing.kind, text), None);
        }
    }

    /// Draws the list of files. Returns whether one was double-clicked.
    fn list(&mut self, gui: &mut Gui, rect: Rect, stepped: Option<usize>) -> bool {
        let (area, mut clicked, is_searching) = (gui.well(rect), None, self.listing.go_on());
        if is_searching {
            gui.ui.ctx().request_repaint();
        }
        let Listing { entries, folder, .. } = &self.listing;
        if entries.is_empty() {
            let text = if is_searching { "Searching…" } else { "No such files in this folder." };
            gui.text(area, Align2::CENTER_CENTER, text, theme::body(), theme::MUTED);
        }
        gui.list_showing(area, &folder.to_string_lossy(), entries.len(), stepped, |gui, index, row| {
            let entry = &entries[index];
            let text = format!("{}{}", entry.name, if entry.is_folder { " /" } else { "" });
            let response = gui.list_item(row, &text, entry.chosen);
            clicked = clicked.or(response.clicked().then(|| (index, response.double_clicked())));
        });
        if let Some(index) = stepped.filter(|&index| index < entries.len()) {
            self.choose(index, false);
        }
        let Some((index, twice)) = clicked else { return false };
        let entry = &self.listing.entries[index];
        if entry.is_folder {
            // The second click of a double-click lands in the folder that the first has opened.
            if !twice {
                self.go_to(entry.path.clone());
            }
            return false;
        }
        let adding = self.purpose == Purpose::OpenSeveral
            && gui.ui.input(|input| input.modifiers.command || input.modifiers.shift);
        let opened = twice && !adding && entry.chosen;
        self.choose(index, adding);
        opened
    }

    fn choose(&mut self, index: usize, adding: bool) {
        for (other, entry) in self.listing.entries.iter_mut().enumerate() {
            entry.chosen = if adding { entry.chosen ^ (other == index) } else { other == index };
        }
        let entry = &self.listing.entries[index];
        self.pointed = (entry.chosen && !entry.is_folder).then(|| entry.path.clone());
        if !self.listing.is_search() {
            self.typed = if self.purpose == Purpose::Save { entry.name.clone() } else { String::new() };
        }
        (self.complaint, self.replacing) = (None, None);
    }

    fn accept(&mut self) -> Option<Vec<PathBuf>> {
        self.fresh = true;
        let typed = Some(&self.typed).filter(|typed| !typed.trim().is_empty());
        let typed = typed.map(|typed| {
            let (text, folder) = (typed.clone(), self.listing.folder.clone());
            patience::ask(typed.trim().as_ref(), move || pasted::resolve(&text, &folder))
        });
        let typed = typed.transpose().map_err(|cause| self.complaint = Some(cause)).ok()?;
        let chosen = self.listing.chosen();
        let mut path = match (&chosen[..], typed, &self.listing.entries[..]) {
            ([_, _, ..], ..) => return Some(chosen),
            ([path], ..) => path.clone(),
            (_, Some(typed), [only]) if self.listing.is_search() && !typed.exists() => only.path.clone(),
            (_, Some(typed), _) if !self.listing.is_search() || typed.exists() => typed,
            _ => {
                self.complaint = Some("Choose a file, or type its name.".into());
                return None;
            }
        };
        if patience::is_folder(&path).map_err(|cause| self.complaint = Some(cause)).ok()? {
            self.typed.clear();
            self.enter(path);
            return None;
        }
        if self.purpose == Purpose::Save && !self.kind.has_extension_of(&path) {
            path.add_extension(self.kind.extensions[0]);
        }
        let is_checked = cfg!(windows) && self.purpose == Purpose::Save;
        if let Some(complaint) = unfit_for_windows(&file_name(&path)).filter(|_| is_checked) {
            (self.complaint, self.replacing) = (Some(complaint), None);
            return None;
        }
        self.complaint = match (self.purpose, path.exists()) {
            (Purpose::Save, true) => Some("A file of this name exists. Replace it?".into()),
            (Purpose::OpenFolder, true) => return Some(vec![path.parent()?.into()]),
            (Purpose::Save, false) | (_, true) => return Some(vec![path]),
            _ => Some(format!("There is no file {}", path.display())),
        };
        self.replacing = (self.purpose == Purpose::Save).then_some(path);
        None
    }
}
