//! Saving and loading a song or a measure by name.

use std::collections::BTreeMap;
use std::path::Path;

use egui::{Align2, Key, Rect, vec2};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::layout::{cut_bottom, cut_right};
use crate::{Gui, theme};
use quartet_runtime::state::files::{SaveError, UserFolder, decode_text};

pub struct FolderDialog<T> {
    /// "song", "sketch" or "measure". A file is an object with this as its one key.
    noun: &'static str,
    folder: UserFolder,
    names: Vec<String>,
    /// The item to save. If it is `None`, this is a load dialog.
    item: Option<T>,
    name: String,
    fresh: bool,
    refusal: Option<SaveError>,
}

impl<T: Serialize + DeserializeOwned> FolderDialog<T> {
    /// Creates a load dialog. `own_folder` is the plugin's folder.
    pub fn load(noun: &'static str, own_folder: &Path) -> Self {
        let folder = UserFolder(own_folder.join(format!("{}{} files", noun[..1].to_uppercase(), &noun[1..])));
        Self {
            noun,
            names: folder.names(),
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
            let clicked = gui.toggle(cut_right(&mut foot, 80.0), verb, true, "");
            done = gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            if clicked || !taken && (entered || opened) {
                match dialog.act(taken) {
                    Ok(item) => (loaded, done) = (item, true),
                    Err(refusal) => dialog.refusal = Some(refusal),
                }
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
        if self.names.is_empty() {
            gui.text(area, Align2::CENTER_CENTER, "Nothing is saved yet.", theme::body(), theme::MUTED);
        }
        gui.list(area, self.noun, self.names.len(), |gui, index, row| {
            let response = gui.list_item(row, &self.names[index], self.names[index] == self.name);
            if response.clicked() {
                (self.name, self.refusal, opened) =
                    (self.names[index].clone(), None, response.double_clicked());
            }
        });
        opened
    }

    fn act(&self, overwrite: bool) -> Result<Option<T>, SaveError> {
        let Some(item) = &self.item else {
            let failed = |cause| SaveError::Failed(format!("Not loaded: {cause}."));
            return self.read().map(Some).map_err(failed);
        };
        let bytes = serde_json::to_vec(&BTreeMap::from([(self.noun, item)])).unwrap_or_default();
        match self.folder.save(&self.name, &bytes, overwrite) {
            Err(SaveError::Failed(cause)) => Err(SaveError::Failed(format!("Not saved: {cause}."))),
            saved => saved.map(|()| None),
        }
    }

    fn read(&self) -> Result<T, String> {
        if self.name.is_empty() {
            return Err("choose one from the list".into());
        }
        let bytes = self.folder.read(&self.name)?;
        let damaged = |error| format!("the file is damaged, or is not a {} ({error})", self.noun);
        let mut file: BTreeMap<String, T> = serde_json::from_str(&decode_text(&bytes)?).map_err(damaged)?;
        file.remove(self.noun).ok_or_else(|| format!("the file holds no {}", self.noun))
    }
}
