//! Saving the sound as a user preset.

use egui::{Align2, Key, Rect, vec2};
use quartet_runtime::jobs::Job;

use crate::Editable;
use crate::layout::{cut_bottom, cut_left, cut_right, cut_top};
use crate::{Gui, Live, theme};
use quartet_runtime::state::files::SaveError;
use quartet_runtime::state::presets::Presets;

pub(super) struct SaveAs {
    name: String,
    category: String,
    /// Whether the song, or whatever else [`Product::extra`](quartet_runtime::Product::extra) names, goes into the preset.
    with_extra: bool,
    fresh: bool,
    /// Why the last attempt to save failed.
    refusal: Option<SaveError>,
    saving: Option<Job<Result<(), SaveError>>>,
}

impl SaveAs {
    pub fn new(name: String, category: String) -> Self {
        Self { name, category, with_extra: false, fresh: true, refusal: None, saving: None }
    }

    /// Draws the dialog, and returns whether it stays open.
    pub fn show<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>) -> bool {
        let (presets, extra, mut done) =
            (Presets::new::<P>(&live.saved.home), P::extra(&live.store().document()), false);
        if let Some(result) = Job::take(&mut self.saving) {
            (done, self.refusal) = (result.is_ok(), result.err());
        }
        let size = vec2(460.0, if extra.is_some() { 184.0 } else { 152.0 });
        let dismissed = gui.dialog("Save preset", size, |gui, mut area| {
            let mut row = |gui: &mut Gui, label: &str, height: f32| {
                let mut row = cut_top(&mut area, height);
                gui.text(cut_left(&mut row, 76.0), Align2::LEFT_CENTER, label, theme::small(), theme::MUTED);
                row
            };
            let [name, category] = ["Name", "Category"].map(|label| row(gui, label, 28.0));
            let name = gui.text_field(name, "Preset name", &mut self.name, "");
            let category =
                gui.text_field(category, "Preset category", &mut self.category, "Any category, old or new.");
            if let Some(extra) = extra {
                let rect = row(gui, &format!("The {extra}"), theme::ROW);
                self.ask(gui, rect, extra);
            }
            if self.fresh && !gui.ui.is_sizing_pass() {
                self.fresh = false;
                gui.focus_all(name.id, &self.name);
            }
            self.refusal.take_if(|_| name.changed() || category.changed());
            let (mut foot, taken) =
                (cut_bottom(&mut area, theme::ROW), self.refusal == Some(SaveError::Exists));
            let (text, colour) = match &self.refusal {
                Some(SaveError::Exists) => (
                    "You already have a preset of this name. Replace it? The old one goes to Deleted.".into(),
                    theme::TEXT,
                ),
                Some(SaveError::Failed(cause)) => (format!("Not saved: {cause}."), theme::ERROR),
                None => (
                    format!("It will be under My Presets, and in {}", presets.library.folder.display()),
                    theme::MUTED,
                ),
            };
            gui.paragraph(area, Align2::LEFT_TOP, &text, theme::small(), colour);
            let clicked =
                gui.main_button(cut_right(&mut foot, 80.0), if taken { "Replace" } else { "Save" }, "");
            done |= gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            let is_entered = (name.lost_focus() || category.lost_focus())
                && gui.ui.input(|input| input.key_pressed(Key::Enter));
            if (clicked || !taken && is_entered) && self.saving.is_none() {
                self.saving = Some(self.save(live, extra.is_some() && !self.with_extra, taken));
            }
        });
        !(done || dismissed)
    }

    fn ask(&mut self, gui: &mut Gui, mut row: Rect, extra: &str) {
        for (with, text, help) in [
            (
                false,
                "Leave it out",
                format!("The preset is only the sound. The {extra} stays in this project."),
            ),
            (
                true,
                "Include it",
                format!("Loading the preset will bring this {extra}, in place of the one that is there."),
            ),
        ] {
            if gui.toggle(cut_left(&mut row, 110.0), text, self.with_extra == with, &help) {
                self.with_extra = with;
            }
        }
    }

    fn save<P: Editable>(
        &self,
        live: &Live<P>,

        leaves_out: bool,
        replace: bool,
    ) -> Job<Result<(), SaveError>> {
        let mut patch = live.patch().into_preset(self.name.trim());
        if leaves_out {
            P::drop_extra(&mut patch.document);
        }
        let (category, loads) = (self.category.clone(), live.store().loads());
        live.quick_job(move |saved| {
            Presets::new::<P>(&saved.home).library.save(
                &category,
                &patch.name,
                patch.to_json().as_bytes(),
                replace,
            )?;
            saved.presets_changed();
            if saved.store.loads() != loads {
                return Ok(());
            }
            // The sound will count as saved, so what the file lacks is put aside now.
            if leaves_out {
                saved.keep_unsaved();
            }
            saved.store.set_origin(patch.origin());
            Ok(())
        })
    }
}
