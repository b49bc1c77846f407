//! The bar along the top, and the dialogs that it opens.

use egui::{Align2, Rect, Role, Vec2, vec2};
use quartet_runtime::jobs::Job;

use super::browser::{Browser, Chooser};
use super::guide;
use super::midi::MidiDialog;
use super::save_as::SaveAs;
use crate::Editable;
use crate::layout::{centred, cut_left, cut_right};
use crate::theme::{self, ROW};
use crate::{FileKind, Gui, Live};
use quartet_runtime::editor_channel::Message;
use quartet_runtime::params::{BYPASS, OUTPUT};

const ZOOMS: [u32; 7] = [75, 90, 100, 125, 150, 175, 200];

enum Dialog {
    SaveAs(SaveAs),
    Midi(Box<MidiDialog>),
    /// The first-run guide, at this step.
    Guide(usize),
}

#[derive(Default)]
pub(super) struct Header {
    presets: Chooser,
    browser: Option<Browser>,
    dialog: Option<Dialog>,
    is_guide_due: Option<Job<bool>>,
    /// The count of clips when the light was last put out.
    clips_seen: u32,
}

impl Header {
    pub fn open<P: Editable>(&mut self, live: &Live<P>) {
        (self.dialog, self.is_guide_due) = (None, Some(guide::is_due(live)));
        self.presets.refresh(live);
    }

    pub(crate) fn is_browsing(&self) -> bool {
        self.browser.is_some()
    }

    pub(crate) fn close_browser(&mut self) {
        self.browser = None;
    }

    pub(crate) fn show_browser<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, area: Rect) {
        if self
            .browser
            .take_if(|browser| !browser.show(gui, live, &mut self.presets, area, self.dialog.is_none()))
            .is_some()
        {
            gui.ui.ctx().request_repaint();
        }
    }

    pub(crate) fn open_midi(&mut self) {
        self.dialog = Some(Dialog::Midi(Box::default()));
    }

    pub fn show<P: Editable>(&mut self, gui: &mut Gui, live: &mut Live<P>, rect: Rect) {
        self.presets.follow();
        if Job::take(&mut self.is_guide_due) == Some(true) {
            self.dialog.get_or_insert(Dialog::Guide(0));
        }
        gui.painter().rect_filled(rect, 0.0, theme::PANEL);
        let mut bar = centred(rect, rect.width() - 24.0, 28.0);
        let mark = cut_left(&mut bar, 20.0);
        logo(gui, mark);
        // This corner stays in reach even if a host does not let the window grow.
        if gui
            .sense(mark, Role::Button, "Normal size", "Click to put the zoom back to 100 %.", false)
            .clicked()
        {
            live.saved.choose_zoom_percent(100);
        }
        gui.text(
            cut_left(&mut bar, 158.0),
            Align2::LEFT_CENTER,
            P::IDENTITIES[0].name,
            theme::bold(17.0),
            theme::TEXT,
        );
        self.preset_bar(gui, live, cut_left(&mut bar, 350.0));
        let mut cut = |width: f32| centred(cut_right(&mut bar, width), width, ROW);
        if gui.button(cut(48.0), "Help", "Show the short guide again.") {
            self.dialog = Some(Dialog::Guide(0));
        }
        // A drag of the corner can leave a size between those on offer.
        let (now, mut zooms) = (live.saved.zoom_percent(), ZOOMS.to_vec());
        let zoom = zooms.binary_search(&now).unwrap_or_else(|place| {
            zooms.insert(place, now);
            place
        });
        let names: Vec<_> = zooms.iter().map(|zoom| format!("{zoom} %")).collect();
        if let Some(chosen) = gui.dropdown(
            cut(66.0),
            "Zoom",
            &names,
            zoom,
            "The size of this window. It is saved with the project, and new instances open at it.",
        ) {
            live.saved.choose_zoom_percent(zooms[chosen]);
        }
        if gui.button(cut(52.0), "Panic", "Stop every note and echo now.") {
            live.post(Message::Panic);
        }
        if gui.button(cut(46.0), "MIDI", "Learned controllers, program changes and the tuning.") {
            self.open_midi();
        }
        bypass(gui, cut(ROW));
        self.clip_light(gui, live.status.clips, cut(16.0));
        let meter = cut(64.0).translate(vec2(6.0, 0.0));
        gui.meter(centred(meter, 64.0, 12.0), &live.status.peaks);
        gui.bar(cut(124.0), OUTPUT);
        gui.text(
            cut(44.0).translate(vec2(6.0, 0.0)),
            Align2::RIGHT_CENTER,
            "Output",
            theme::small(),
            theme::MUTED,
        );
    }

    fn preset_bar<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mut bar: Rect) {
        let name = live.store().origin().name;
        let is_clicked =
            gui.button(cut_right(&mut bar, 68.0), "Save As", "Keep this sound as a preset of your own.");
        if let Some(name) = gui.memory.to_save.take().or(is_clicked.then(|| name.clone())) {
            let category = self.presets.current(live).map(|entry| entry.category.clone());
            self.dialog = Some(Dialog::SaveAs(SaveAs::new(name, category.unwrap_or_default())));
        }
        if gui.arrow_button(
            bar.with_max_x(bar.left() + 28.0),
            "Previous preset",
            Vec2::LEFT,
            "The previous preset.",
        ) {
            self.presets.step(live, -1);
        }
        if gui.arrow_button(
            bar.with_min_x(bar.right() - 28.0),
            "Next preset",
            Vec2::RIGHT,
            "The next preset.",
        ) {
            self.presets.step(live, 1);
        }
        let field = bar.shrink2(vec2(30.0, 0.0));
        let text = if live.saved.is_modified() { format!("{name} *") } else { name };
        let help = "Browse the presets. An asterisk after the name means that the sound has changed since it was loaded.";
        let id = gui.ui.scope_id().with("preset");
        let response = gui.sense_as(id, field, (Role::Button, &format!("Preset: {text}"), help), false);
        gui.announce(&response);
        gui.painter().rect_filled(
            field,
            4.0,
            if response.hovered() || self.is_browsing() { theme::RAISED } else { theme::WELL },
        );
        gui.text(field.shrink(6.0), Align2::CENTER_CENTER, &text, theme::bold(13.0), gui.accent);
        if response.clicked() {
            self.presets.refresh(live);
            self.browser = self.browser.is_none().then(Browser::default);
        }
    }

    fn clip_light(&mut self, gui: &mut Gui, clips: u32, rect: Rect) {
        let lit = clips != self.clips_seen;
        let help = "Lights when the output has passed 0 dBFS. Click to put it out.";
        if gui.sense(rect, Role::Button, if lit { "Clipped" } else { "Not clipped" }, help, false).clicked() {
            self.clips_seen = clips;
        }
        gui.painter().circle_filled(rect.center(), 4.5, if lit { theme::ERROR } else { theme::WELL });
    }

    /// A preset can be dropped anywhere.
    pub fn offer_target<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>) {
        if let Some(path) = gui.file_target(gui.anywhere(), FileKind::PRESET, "Drop to load this preset") {
            self.presets.load_file(live, path);
        }
    }

    pub(crate) fn show_dialog<P: Editable>(&mut self, gui: &mut Gui, live: &mut Live<P>) {
        let stays = match &mut self.dialog {
            Some(Dialog::SaveAs(save_as)) => save_as.show(gui, live),
            Some(Dialog::Midi(midi)) => midi.show(gui, live),
            Some(Dialog::Guide(step)) => guide::show(gui, live, step),
            None => return,
        };
        if !stays {
            self.dialog = None;
            self.presets.refresh(live);
            gui.ui.ctx().request_repaint();
        }
    }
}

/// Draws the logo: four bars, for the four voices of a quartet.
fn logo(gui: &Gui, rect: Rect) {
    for (i, height) in [10.0, 20.0, 14.0, 7.0].into_iter().enumerate() {
        let centre = rect.left_center() + vec2(2.0 + 5.0 * i as f32, 0.0);
        gui.painter().rect_filled(Rect::from_center_size(centre, vec2(3.0, height)), 1.5, gui.accent);
    }
}

/// A power sign, which is lit while the plugin is working and dark while it is bypassed.
fn bypass(gui: &mut Gui, rect: Rect) {
    gui.latch_lit_when(rect, BYPASS, "", false);
    let stroke = egui::Stroke::new(1.5, if gui.is_on(BYPASS) { theme::MUTED } else { theme::BACKGROUND });
    let at = |step: u8| rect.center() + 5.5 * Vec2::angled(-0.95 + 5.04 * f32::from(step) / 20.0);
    gui.painter().line((0..=20).map(at).collect(), stroke);
    gui.painter().line_segment([rect.center(), rect.center() - vec2(0.0, 7.0)], stroke);
}
