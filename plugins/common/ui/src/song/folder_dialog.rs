//! Saving and loading a song or a measure by name.

use std::collections::BTreeMap;
use std::path::Path;

use egui::{Align2, Key, Rect, vec2};
use quartet_runtime::jobs::{Job, JobQueue, Lane};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::layout::{cut_bottom, cut_right};
use crate::{Gui, theme};
use quartet_runtime::state::files::{SaveError, UserFolder, decode_text};

pub struct FolderDialog<T> {
    /// "song", "sketch" or "measure". A file is an object with this as its one key.
    noun: &'static str,
    folder: UserFolder,
    /// `None` until the folder has been listed.
    names: Option<Vec<String>>,
    listing: Option<Job<Vec<String>>>,
    working: Option<Job<Result<Option<T>, SaveError>>>,
    /// What to save; with nothing, the dialog loads.
    item: Option<T>,
    name: String,
    fresh: bool,
    refusal: Option<SaveError>,
}

impl<T: Serialize + DeserializeOwned + Send + 'static> FolderDialog<T> {
    /// `own_folder` is the plugin's.
    pub fn load(noun: &'static str, own_folder: &Path) -> Self {
        let folder = UserFolder(own_folder.join(format!("{}{} files", noun[..1].to_uppercase(), &noun[1..])));
        Self {
            noun,
            names: None,
            listing: None,
            working: None,
            folder,
            item: None,
            name: String::new(),
            fresh: true,
            refusal: None,
        }
    }

    pub fn save(noun: &'static str, own_folder: &Path, name: &str, item: T) -> Self {
        Self { item: Some(item), name: name.into(), ..Self::load(noun, own_folder) }
    }

    /// Draws the dialog; call it every frame. Returns the loaded item with its name, and clears `slot` on closing.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui) -> Option<(String, T)> {
        let (dialog, mut loaded, mut done) = (slot.as_mut()?, None, false);
        if dialog.names.is_none() {
            let folder = dialog.folder.clone();
            dialog.listing.get_or_insert_with(|| gui.jobs.submit(Lane::Quick, move |_| folder.names()));
            dialog.names = Job::take(&mut dialog.listing);
        }
        match Job::take(&mut dialog.working) {
            Some(Ok(item)) => (loaded, done) = (item, true),
            Some(Err(refusal)) => dialog.refusal = Some(refusal),
            None => {}
        }
        let title = format!("{} {}", if dialog.item.is_some() { "Save" } else { "Load" }, dialog.noun);
        let dismissed = gui.dialog(&title, vec2(440.0, 320.0), |gui, mut area| {
            let (mut foot, remark) = (cut_bottom(&mut area, theme::ROW), cut_bottom(&mut area, 34.0));
            let entered = dialog.item.is_some() && dialog.field(gui, cut_bottom(&mut area, 28.0));
            let opened = dialog.list(gui, area);
            let taken = dialog.refusal == Some(SaveError::Exists);
            let (text, colour) = match &dialog.refusal {
                Some(SaveError::Exists) => {
                    (format!("You already have a {} of this name. Replace it?", dialog.noun), theme::TEXT)
                }
                Some(SaveError::Failed(cause)) => (cause.clone(), theme::ERROR),
                None => (format!("They are kept in {}", dialog.folder.0.display()), theme::MUTED),
            };
            gui.paragraph(remark, Align2::LEFT_TOP, &text, theme::small(), colour);
            let verb = if taken { "Replace" } else { &title[..4] };
            let clicked = gui.main_button(cut_right(&mut foot, 80.0), verb, "");
            done |= gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            if (clicked || !taken && (entered || opened)) && dialog.working.is_none() {
                dialog.working = Some(dialog.act(gui.jobs, taken));
            }
        });
        let name = slot.take_if(|_| done || dismissed)?.name;
        Some((name, loaded?))
    }

    fn field(&mut self, gui: &mut Gui, rect: Rect) -> bool {
        let field = gui.text_field(rect, "Name", &mut self.name, "");
        if !gui.ui.is_sizing_pass() && std::mem::take(&mut self.fresh) {
            gui.focus_all(field.id, &self.name);
        }
        self.refusal.take_if(|_| field.changed());
        field.lost_focus() && gui.ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Draws the list of names. Returns whether one was double-clicked.
    fn list(&mut self, gui: &mut Gui, rect: Rect) -> bool {
        let (area, mut opened) = (gui.well(rect), false);
        let Some(names) = &self.names else { return false };
        if names.is_empty() {
            gui.text(area, Align2::CENTER_CENTER, "Nothing is saved yet.", theme::body(), theme::MUTED);
        }
        gui.list(area, self.noun, names.len(), |gui, index, row| {
            let response = gui.list_item(row, &names[index], names[index] == self.name);
            if response.clicked() {
                (self.name, self.refusal, opened) = (names[index].clone(), None, response.double_clicked());
            }
        });
        opened
    }

    fn act(&self, jobs: &JobQueue, overwrite: bool) -> Job<Result<Option<T>, SaveError>> {
        let (noun, folder, name) = (self.noun, self.folder.clone(), self.name.clone());
        let bytes = self
            .item
            .as_ref()
            .map(|item| serde_json::to_vec(&BTreeMap::from([(noun, item)])).unwrap_or_default());
        jobs.submit(Lane::Quick, move |_| match bytes.map(|bytes| folder.save(&name, &bytes, overwrite)) {
            None => read(noun, &folder, &name)
                .map(Some)
                .map_err(|cause| SaveError::Failed(format!("Not loaded: {cause}."))),
            Some(Err(SaveError::Failed(cause))) => Err(SaveError::Failed(format!("Not saved: {cause}."))),
            Some(saved) => saved.map(|()| None),
        })
    }
}

fn read<T: DeserializeOwned>(noun: &str, folder: &UserFolder, name: &str) -> Result<T, String> {
    if name.is_empty() {
        return Err("choose one from the list".into());
    }
    let text = folder
        .read(name)
        .and_then(|bytes| Ok(decode_text(&bytes)?.into_owned()))
        .map_err(|error| error.to_string())?;
    let damaged = |error| format!("the file is damaged, or is not a {noun} ({error})");
    let mut file: BTreeMap<String, T> = serde_json::from_str(&text).map_err(damaged)?;
    file.remove(noun).ok_or_else(|| format!("the file holds no {noun}"))
}
