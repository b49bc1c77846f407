//! A dialog for choosing files. It remembers its folder, searches, and takes a pasted path.

mod disk;
mod drives;
mod libraries;
mod listing;
mod pasted;

use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::task::Poll;

use egui::{Align2, Key, Modifiers, Rect, vec2};

use super::layout::{cut_bottom, cut_left, cut_right, cut_top};
use super::{FileKind, Gui, theme};
pub use disk::Purpose;
use disk::{Answer, Choice};
use libraries::Libraries;
use listing::{Entry, Listing};
use quartet_runtime::jobs::{Job, Lane, Progress};
use quartet_runtime::state::files::write_atomically;

const SEVERAL: &str = concat!(super::command_key!(), "-click chooses several files.");

/// A job whose answer the browser is waiting for.
struct Question {
    job: Job<Answer>,
    /// The place that it asks about, for a complaint if no answer comes. `None` is the folder that the browser opens in.
    place: Option<String>,
    /// What a search has found so far.
    finds: Option<mpsc::Receiver<Entry>>,
}

pub struct FileBrowser {
    title: &'static str,
    purpose: Purpose,
    kind: FileKind,
    /// The file in which the folder is remembered.
    memory: PathBuf,
    listing: Listing,
    question: Option<Question>,
    /// Whether it has yet to ask for its first folder.
    is_new: bool,
    typed: String,
    fresh: bool,
    complaint: Option<String>,
    /// The file that the user is being asked about replacing.
    replacing: Option<PathBuf>,
    /// The state of the Audition switch, or `None` if the dialog has no such switch.
    pub auditions: Option<bool>,
    /// The file that was last clicked or stepped to, until the caller takes it.
    pub pointed: Option<PathBuf>,
    libraries: Option<Libraries>,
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
        let kind = FileKind { name: title, extensions };
        let (typed, complaint, replacing, auditions, pointed, question) = Default::default();
        let (listing, fresh, is_new) = (Listing::empty(std::env::temp_dir(), Some(kind)), true, true);
        Self {
            title,
            purpose,
            kind,
            memory,
            listing,
            question,
            is_new,
            typed,
            fresh,
            complaint,
            replacing,
            auditions,
            pointed,
            libraries: None,
        }
    }

    /// Lets the user add folders, and list the files of this kind in all of them.
    pub fn offer_libraries(&mut self, own_folder: &Path, kind: FileKind) {
        self.libraries = Some(Libraries::new(own_folder, kind));
    }

    /// Draws the dialog; call it every frame. Returns the chosen files once, and clears `slot` when the dialog closes.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui) -> Option<Vec<PathBuf>> {
        let (browser, mut cancelled) = (slot.as_mut()?, false);
        let mut chosen = browser.take_answer(gui);
        let dismissed = gui.dialog(browser.title, vec2(720.0, 440.0), |gui, mut area| {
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
                && gui.main_button(cut_right(&mut foot, 80.0), verb, "");
            chosen = browser.folder_button(gui, &mut foot).or(chosen.take());
            cancelled = gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            if let Some(libraries) = &mut browser.libraries {
                let complaint = libraries.switch(gui, cut_left(&mut foot, 104.0), &browser.listing.folder);
                browser.complaint = complaint.or(browser.complaint.take());
            }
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
                    .or_else(|| browser.accept(gui));
            }
        });
        if let Some(folder) = chosen.as_ref().and_then(|files| files.first()?.parent()?.to_str()) {
            // Forgetting the folder is no reason to refuse the file.
            let (memory, folder) = (browser.memory.clone(), folder.to_owned());
            gui.jobs
                .submit(Lane::Quick, move |_| write_atomically(&memory, folder.as_bytes(), true))
                .detach();
        }
        slot.take_if(|_| dismissed || cancelled || chosen.is_some());
        chosen
    }

    /// This replaces any earlier question.
    fn ask(
        &mut self,
        gui: &Gui,
        place: Option<String>,
        work: impl FnOnce(&Arc<Progress>) -> Answer + Send + 'static,
    ) {
        self.question = Some(Question { job: gui.jobs.submit(Lane::Quick, work), place, finds: None });
    }

    /// Act on the disk's answer, if it has come. Returns the chosen files, if that is what it says.
    fn take_answer(&mut self, gui: &Gui) -> Option<Vec<PathBuf>> {
        let kind = self.listing.kind;
        if std::mem::take(&mut self.is_new) {
            let memory = self.memory.clone();
            self.ask(gui, None, move |_| disk::list_first(Some(&memory), kind));
        }
        let Poll::Ready(answer) = self.question.as_ref()?.job.poll() else {
            self.wait(gui);
            return None;
        };
        let (question, chosen) = (self.question.take()?, self.listing.chosen());
        // The first listing leaves a complaint about the remembered folder on show.
        self.complaint.take_if(|_| question.place.is_some());
        self.replacing = None;
        match answer? {
            Answer::Listed(mut listing) => {
                listing.entries.iter_mut().for_each(|entry| {
                    entry.chosen = question.finds.is_some() && chosen.contains(&entry.path)
                });
                self.listing = listing;
            }
            Answer::Entered(listing) => (self.listing, self.typed) = (listing, String::new()),
            Answer::Chosen(paths) => return Some(paths),
            Answer::Exists(path) => {
                (self.complaint, self.replacing) =
                    (Some("A file of this name exists. Replace it?".into()), Some(path))
            }
            Answer::Complaint(complaint) => self.complaint = Some(complaint),
        }
        None
    }

    /// Show what a search has found so far, or complain of a place that does not answer.
    fn wait(&mut self, gui: &Gui) {
        let (Some(question), kind) = (&self.question, self.listing.kind) else { return };
        gui.ui.ctx().request_repaint_after(std::time::Duration::from_millis(50));
        match (&question.finds, &question.place) {
            (Some(finds), _) => self.listing.entries.extend(finds.try_iter()),
            _ if question.job.time_left().is_some() => {}
            (_, Some(place)) => self.complaint = Some(format!("No answer from {place}")),
            (_, None) => {
                self.complaint = Some("No answer from the folder that you used last".into());
                self.ask(gui, None, move |_| disk::list_first(None, kind));
            }
        }
    }

    /// A listing of the same folder and kind, with no entries.
    fn emptied(&self) -> Listing {
        Listing::empty(self.listing.folder.clone(), self.listing.kind)
    }

    fn enter(&mut self, gui: &Gui, folder: PathBuf) {
        let kind = self.listing.kind;
        self.ask(gui, Some(folder.display().to_string()), move |_| disk::list(folder, kind));
    }

    /// Clears the search text. When saving, the text is the file's name and is kept.
    fn end_search(&mut self) {
        if self.purpose != Purpose::Save {
            self.typed.clear();
        }
    }

    fn go_to(&mut self, gui: &Gui, folder: PathBuf) {
        self.end_search();
        self.enter(gui, folder);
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
            let listing = self.emptied();
            self.ask(gui, Some("the drives".into()), |_| Answer::Listed(listing.with_drives()));
        }
        let help = "The libraries in the folders that you have added with Library folder.";
        if let Some(libraries) =
            self.libraries.as_ref().filter(|_| gui.button(cut_left(&mut bar, 72.0), "Libraries", help))
        {
            let (sender, finds) = mpsc::channel();
            let list = libraries.lister(self.emptied(), move |entry| drop(sender.send(entry.clone())));
            self.end_search();
            self.begin_search(gui.jobs.submit(Lane::Quick, |progress| Answer::Listed(list(progress))), finds);
        }
        let help = "Show every file, whatever its name ends in.";
        if gui.toggle(cut_right(&mut bar, 72.0), "All files", self.listing.kind.is_none(), help) {
            self.listing.kind = self.listing.kind.xor(Some(self.kind));
            self.follow_typing(gui);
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
            self.go_to(gui, folder);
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
        if by != 0 {
            gui.ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }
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
            self.follow_typing(gui);
        }
        field.lost_focus() && gui.ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// What is typed is searched for, unless it is a path.
    fn follow_typing(&mut self, gui: &Gui) {
        let (folder, text) = (self.listing.folder.clone(), self.typed.trim());
        if self.purpose == Purpose::Save
            || text.is_empty()
            || text.contains(['/', '\\', '~'])
            || pasted::is_drive(text)
        {
            self.enter(gui, folder);
        } else {
            let (listing, text, (sender, finds)) = (self.emptied(), text.to_owned(), mpsc::channel());
            let job = gui.jobs.submit(Lane::Quick, move |progress| {
                Answer::Listed(listing.search(&text, progress, |entry| drop(sender.send(entry.clone()))))
            });
            self.begin_search(job, finds);
        }
    }

    fn begin_search(&mut self, job: Job<Answer>, finds: mpsc::Receiver<Entry>) {
        self.question = Some(Question { job, place: None, finds: Some(finds) });
        (self.listing, self.complaint) = (Listing { is_search: true, ..self.emptied() }, None);
    }

    /// Draws the list of files. Returns whether one was double-clicked.
    fn list(&mut self, gui: &mut Gui, rect: Rect, stepped: Option<usize>) -> bool {
        let (area, mut clicked, is_searching) = (gui.well(rect), None, self.question.is_some());
        let Listing { entries, folder, .. } = &self.listing;
        if entries.is_empty() {
            let text = if is_searching { "Looking…" } else { "No such files in this folder." };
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
                self.go_to(gui, entry.path.clone());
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
        if !self.listing.is_search {
            self.typed = if self.purpose == Purpose::Save { entry.name.clone() } else { String::new() };
        }
        (self.complaint, self.replacing) = (None, None);
    }

    /// Several files are returned at once. For anything else the disk is asked first.
    fn accept(&mut self, gui: &Gui) -> Option<Vec<PathBuf>> {
        self.fresh = true;
        let (chosen, all) = (self.listing.chosen(), &self.listing.entries);
        if chosen.len() > 1 {
            return Some(chosen);
        }
        let entries = all.iter().filter(|entry| entry.chosen || all.len() == 1).cloned().collect();
        let listing = Listing { entries, is_search: self.listing.is_search, ..self.emptied() };
        let place =
            chosen.first().map_or_else(|| self.typed.trim().into(), |path| path.display().to_string());
        let choice = Choice { purpose: self.purpose, kind: self.kind, listing, typed: self.typed.clone() };
        self.ask(gui, Some(place), |_| choice.decide());
        None
    }
}
