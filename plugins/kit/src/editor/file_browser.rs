//! A dialog for choosing files. It remembers its folder and takes a pasted path.

use std::fs;
use std::path::{Path, PathBuf};

use egui::{Align2, Key, Rect, vec2};

use super::layout::{cut_bottom, cut_left, cut_right, cut_top};
use super::{Gui, theme};
use crate::state::files::write_atomically;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    OpenSeveral,
    /// The first extension is added to a name that lacks one.
    Save,
}

struct Entry {
    path: PathBuf,
    name: String,
    is_folder: bool,
    chosen: bool,
}

pub struct FileBrowser {
    title: &'static str,
    purpose: Purpose,
    extensions: &'static [&'static str],
    /// The file in which the folder is remembered.
    memory: PathBuf,
    folder: PathBuf,
    entries: Vec<Entry>,
    all_files: bool,
    typed: String,
    fresh: bool,
    complaint: Option<String>,
    /// The file that the user is being asked about replacing.
    replacing: Option<PathBuf>,
}

impl FileBrowser {
    /// `own_folder` is the plugin's. Browsers for the same kind of file share their memory there.
    pub fn new(
        title: &'static str,
        purpose: Purpose,
        extensions: &'static [&'static str],
        own_folder: &Path,
    ) -> Self {
        let memory = own_folder.join(format!("last-{}-folder.txt", extensions[0]));
        let remembered = fs::read_to_string(&memory).ok().map(PathBuf::from);
        let folder = [remembered, dirs::audio_dir(), dirs::home_dir()]
            .into_iter()
            .flatten()
            .find(|folder| folder.is_dir());
        let (entries, typed, complaint, replacing) = Default::default();
        let folder = folder.unwrap_or_else(std::env::temp_dir);
        let mut browser = Self {
            title,
            purpose,
            extensions,
            memory,
            folder: folder.clone(),
            entries,
            all_files: false,
            typed,
            fresh: true,
            complaint,
            replacing,
        };
        browser.enter(folder);
        browser
    }

    /// Call it every frame. Gives the chosen files once, and clears `slot` then or when it is dismissed.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui) -> Option<Vec<PathBuf>> {
        let (browser, mut chosen, mut cancelled) = (slot.as_mut()?, None, false);
        let dismissed = gui.dialog(browser.title, vec2(640.0, 440.0), |gui, mut area| {
            browser.places(gui, cut_top(&mut area, theme::ROW));
            let mut foot = cut_bottom(&mut area, theme::ROW);
            let entered = browser.field(gui, cut_bottom(&mut area, 28.0));
            let opened = browser.list(gui, area);
            let verb = match browser.purpose {
                Purpose::Save if browser.replacing.is_some() => "Replace",
                Purpose::Save => "Save",
                _ => "Open",
            };
            let clicked = gui.toggle(cut_right(&mut foot, 80.0), verb, true, "");
            cancelled = gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            let several =
                (browser.purpose == Purpose::OpenSeveral).then_some("Ctrl-click chooses several files.");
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
            // Forgetting the folder is no reason to refuse the file.
            write_atomically(&browser.memory, folder.as_bytes(), true).ok();
        }
        slot.take_if(|_| dismissed || cancelled || chosen.is_some());
        chosen
    }

    fn enter(&mut self, folder: PathBuf) {
        let listing = match fs::read_dir(&folder) {
            Ok(listing) => listing,
            Err(error) => {
                return self.complaint = Some(format!("{} cannot be opened: {error}", folder.display()));
            }
        };
        let entry = |file: fs::DirEntry| {
            let (path, name) = (file.path(), file.file_name().to_string_lossy().into_owned());
            let suits = path
                .extension()
                .is_some_and(|found| self.extensions.iter().any(|known| found.eq_ignore_ascii_case(known)));
            let is_folder = path.is_dir();
            (self.all_files || !name.starts_with('.') && (is_folder || suits)).then_some(Entry {
                path,
                name,
                is_folder,
                chosen: false,
            })
        };
        let mut entries: Vec<_> = listing.flatten().filter_map(entry).collect();
        entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
        (self.entries, self.folder, self.complaint, self.replacing) = (entries, folder, None, None);
    }

    fn places(&mut self, gui: &mut Gui, mut bar: Rect) {
        let up = gui.button(cut_left(&mut bar, 48.0), "Up", "The folder that holds this one.");
        let home = gui.button(cut_left(&mut bar, 56.0), "Home", "Your home folder.");
        let all = gui.toggle(
            cut_right(&mut bar, 72.0),
            "All files",
            self.all_files,
            "Show every file, whatever its name ends in.",
        );
        self.all_files ^= all;
        // The end of a long path says the most.
        let path: Vec<char> = self.folder.to_string_lossy().chars().collect();
        let shown: String = (path.len() > 64)
            .then_some(&'…')
            .into_iter()
            .chain(&path[path.len().saturating_sub(64)..])
            .collect();
        gui.text(bar, Align2::LEFT_CENTER, &shown, theme::small(), theme::MUTED);
        let parent = self.folder.parent().filter(|_| up).map(PathBuf::from);
        if let Some(folder) =
            parent.or(home.then(dirs::home_dir).flatten()).or(all.then(|| self.folder.clone()))
        {
            self.enter(folder);
        }
    }

    /// Tells whether Enter was pressed in it.
    fn field(&mut self, gui: &mut Gui, rect: Rect) -> bool {
        let hint =
            if self.purpose == Purpose::Save { "File name, or a whole path" } else { "Paste or type a path" };
        let field = gui.text_field(rect, hint, &mut self.typed, "");
        if !gui.ui.is_sizing_pass() && std::mem::take(&mut self.fresh) {
            gui.focus_all(field.id, &self.typed);
        }
        if field.changed() {
            (self.complaint, self.replacing) = (None, None);
        }
        field.lost_focus() && gui.ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Tells whether a file was double-clicked.
    fn list(&mut self, gui: &mut Gui, rect: Rect) -> bool {
        let (area, mut clicked) = (gui.well(rect), None);
        if self.entries.is_empty() {
            gui.text(
                area,
                Align2::CENTER_CENTER,
                "No such files in this folder.",
                theme::body(),
                theme::MUTED,
            );
        }
        gui.list(area, &self.folder.to_string_lossy(), self.entries.len(), |gui, index, row| {
            let entry = &self.entries[index];
            let response = gui.list_item(
                row,
                &format!("{}{}", entry.name, if entry.is_folder { " /" } else { "" }),
                entry.chosen,
            );
            clicked = clicked.or(response.clicked().then(|| (index, response.double_clicked())));
        });
        let Some((index, twice)) = clicked else { return false };
        if self.entries[index].is_folder {
            // The second click of a double-click lands in the folder that the first has opened.
            if !twice {
                self.enter(self.entries[index].path.clone());
            }
            return false;
        }
        let adding = self.purpose == Purpose::OpenSeveral
            && gui.ui.input(|input| input.modifiers.command || input.modifiers.shift);
        let opened = twice && !adding && self.entries[index].chosen;
        for (other, entry) in self.entries.iter_mut().enumerate() {
            entry.chosen = if adding { entry.chosen ^ (other == index) } else { other == index };
        }
        self.typed =
            if self.purpose == Purpose::Save { self.entries[index].name.clone() } else { String::new() };
        (self.complaint, self.replacing) = (None, None);
        opened
    }

    fn accept(&mut self) -> Option<Vec<PathBuf>> {
        if self.typed.trim().is_empty() {
            let chosen: Vec<_> =
                self.entries.iter().filter(|entry| entry.chosen).map(|entry| entry.path.clone()).collect();
            let nothing = chosen.is_empty() || self.purpose == Purpose::Save;
            self.complaint = nothing.then(|| "Choose a file, or type its name.".into());
            return (!nothing).then_some(chosen);
        }
        let mut path = resolve(&self.typed, &self.folder);
        self.fresh = true;
        if path.is_dir() {
            self.typed.clear();
            self.enter(path);
            return None;
        }
        if self.purpose == Purpose::Save
            && path
                .extension()
                .is_none_or(|found| !self.extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
        {
            path.add_extension(self.extensions[0]);
        }
        self.complaint = match (self.purpose, path.exists()) {
            (Purpose::Save, true) => Some("A file of this name exists. Replace it?".into()),
            (Purpose::Save, false) | (_, true) => return Some(vec![path]),
            _ => Some(format!("There is no file {}", path.display())),
        };
        self.replacing = (self.purpose == Purpose::Save).then_some(path);
        None
    }
}

/// The path that pasted text stands for. File managers and shells quote, escape or URL-encode theirs.
fn resolve(text: &str, folder: &Path) -> PathBuf {
    let line = text.trim().lines().next().unwrap_or_default();
    let bare = line.trim_matches(['"', '\'']);
    let from_url = bare.strip_prefix("file://").map(|url| {
        let mut parts = url.strip_prefix("localhost").unwrap_or(url).split('%');
        let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
        for part in parts {
            match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
                Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
                None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
            }
        }
        // On Windows, a slash comes before the drive's letter.
        PathBuf::from(&*String::from_utf8_lossy(
            &bytes[usize::from(cfg!(windows) && bytes.get(2) == Some(&b':'))..],
        ))
    });
    let from_home = bare
        .strip_prefix("~/")
        .or((bare == "~").then_some(""))
        .and_then(|rest| Some(dirs::home_dir()?.join(rest)));
    let likeliest = folder.join(from_url.or(from_home).unwrap_or_else(|| bare.into()));
    let others = [folder.join(line), folder.join(bare.replace('\\', ""))];
    others.into_iter().find(|path| !likeliest.exists() && path.exists()).unwrap_or(likeliest)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_found_however_it_was_copied() {
        let folder = tempfile::tempdir().unwrap();
        let (root, file) = (folder.path().display(), folder.path().join("my café.wav"));
        fs::write(&file, b"").unwrap();
        let spellings = [
            format!(" {root}/my café.wav\r\n"),
            format!("\"{root}/my café.wav\""),
            format!("'{root}/my café.wav' "),
            format!("{root}/my\\ café.wav"),
            format!("file://{root}/my%20caf%C3%A9.wav"),
            "my café.wav".into(),
        ];
        spellings.iter().for_each(|text| assert_eq!(resolve(text, folder.path()), file, "{text}"));
    }
}
