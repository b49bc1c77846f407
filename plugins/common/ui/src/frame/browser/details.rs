//! The browser's panel for editing one of the user's presets.

use egui::{Align2, Key, Rect};
use quartet_runtime::state::Saved;

use super::chooser::Chooser;
use crate::layout::{columns, cut_top};
use crate::reveal::show_in_folder;
use crate::theme::{self, ROW};
use crate::{Editable, Gui, Live};
use quartet_runtime::state::library::UserPreset;
use quartet_runtime::state::presets::{Entry, Presets};

enum Action {
    Rename { category: String, name: String },
    Delete,
    Restore,
}

impl Action {
    /// Returns a remark for the user, if there is one. The error is a clause.
    fn perform<P: Editable>(
        self,
        preset: &UserPreset,
        saved: &Saved<P>,
        presets: &Presets,
    ) -> Result<Option<String>, String> {
        let new = match &self {
            Self::Rename { category, name } => presets.library.refile(preset, category, name),
            Self::Delete => presets.library.delete(preset),
            Self::Restore => presets.library.restore(preset),
        }?;
        saved.store.rename_origin(&preset.name, &new.name);
        match self {
            Self::Rename { .. } => presets.follow_rename(&preset.name, &new.name).map(|()| None),
            Self::Delete => {
                Ok(Some(format!("“{}” is now under Deleted, from where you can restore it.", preset.name)))
            }
            Self::Restore => Ok(None),
        }
    }
}

#[derive(Default)]
pub(super) struct Details {
    /// The preset that the two fields were filled from.
    of: Option<Entry>,
    name: String,
    category: String,
}

impl Details {
    pub fn show<P: Editable>(
        &mut self,
        gui: &mut Gui,
        live: &Live<P>,
        chooser: &mut Chooser,
        mut area: Rect,
    ) {
        let Some(entry @ Entry { file: Some(file), .. }) = &chooser.current(live).cloned() else {
            let text =
                "Save As keeps a sound as a preset of your own. You can rename, sort and delete those here.";
            return gui.paragraph(area, Align2::LEFT_TOP, text, theme::small(), theme::MUTED);
        };
        if self.of.as_ref() != Some(entry) {
            *self =
                Self { of: Some(entry.clone()), name: entry.name.clone(), category: entry.category.clone() };
        }
        let preset =
            UserPreset { category: entry.category.clone(), name: entry.name.clone(), file: file.clone() };
        let (is_deleted, mut action) = (chooser.lists().deleted.contains(entry), None);
        if !is_deleted {
            let is_entered = self.fields(gui, &mut area);
            let is_new = (self.name.trim(), self.category.trim()) != (&preset.name, &preset.category);
            let (rect, help) = (cut_top(&mut area, ROW), "Give the preset this name and category.");
            if (gui.dimmed(!is_new, |gui| gui.toggle(rect, "Rename", is_new, help)) || is_entered) && is_new {
                action = Some(Action::Rename { category: self.category.clone(), name: self.name.clone() });
            }
        }
        let [left, right] = columns(cut_top(&mut area, ROW), [1.0, 1.0]);
        if gui.button(left, "Show in Folder", "Open the folder that holds its file, to share or back it up.")
        {
            live.store().conclude(show_in_folder(file).map(|()| Vec::new()));
        }
        let moved = match is_deleted {
            true => gui
                .main_button(right, "Restore", "Put it back among your presets.")
                .then_some(Action::Restore),
            false => gui
                .button(right, "Delete", "Move it to Deleted, from where it can be restored.")
                .then_some(Action::Delete),
        };
        if let Some(action) = action.or(moved) {
            chooser.change_files(live, move |saved, presets| {
                let failed = |cause| format!("“{}” is as it was: {cause}.", preset.name);
                saved
                    .store
                    .conclude(action.perform(&preset, saved, presets).map(Vec::from_iter).map_err(failed));
                saved.presets_changed();
            });
        }
    }

    /// Draws the name and category fields. Returns whether Enter was pressed in either.
    fn fields(&mut self, gui: &mut Gui, area: &mut Rect) -> bool {
        let mut is_left = false;
        for (label, text, help) in [
            ("Name", &mut self.name, "Type another name, then press Enter."),
            ("Category", &mut self.category, "Type any category, old or new, then press Enter."),
        ] {
            let [name, field] = columns(cut_top(area, 28.0), [1.0, 3.0]);
            gui.text(name, Align2::LEFT_CENTER, label, theme::small(), theme::MUTED);
            is_left |= gui.text_field(field, label, text, help).lost_focus();
        }
        is_left && gui.ui.input(|input| input.key_pressed(Key::Enter))
    }
}
