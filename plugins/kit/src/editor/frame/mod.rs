//! What surrounds a plugin's pages: header, tabs, keyboard, notices and the help line.

mod browser;
mod guide;
mod header;
mod save_as;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::{Align2, Pos2, Rect, Stroke, StrokeKind, Ui, vec2};
use shared_dsp::event::{Event, Note};

use super::gui::{Gui, Host, Memory};
use super::layout::{centred, cut_bottom, cut_right, cut_top};
use super::theme::{self, GAP};
use super::{Live, Pages};
use crate::product::Product;
use crate::shell::link::{EditorEnd, Status};
use crate::state::{OUTPUT_ID, Patch, Saved};
use header::Header;

const HEADER_HEIGHT: f32 = 46.0;
const TAB_SIZE: egui::Vec2 = vec2(116.0, 28.0);
const KEYBOARD_HEIGHT: f32 = 58.0;
const HELP_HEIGHT: f32 = 16.0;
const IDLE_HELP: &str =
    "Drag a knob, with Shift for fine steps. Double-click resets it. Click its value to type one.";
/// Sets the mouse's notes apart from the same keys played over MIDI.
const MOUSE_NOTE_ID: i32 = i32::MAX;

pub(super) struct Frame<P: Product> {
    pub memory: Memory,
    live: Live<P>,
    /// Made when the editor first opens.
    pages: Option<P::Pages>,
    header: Header,
    tab: usize,
    mouse_note: Option<Note>,
}

impl<P: Product> Frame<P> {
    pub fn new(saved: Arc<Saved<P>>, end: EditorEnd<P>, home: PathBuf) -> Self {
        let live = Live { saved, end, status: Status::default(), home };
        Self {
            memory: Memory::default(),
            live,
            pages: None,
            header: Header::default(),
            tab: 0,
            mouse_note: None,
        }
    }

    pub fn open(&mut self, context: &egui::Context) {
        theme::install(context, P::Pages::ACCENT);
        self.live.end.set_open(true);
        self.header.open(&self.live);
    }

    pub fn close(&mut self, host: &dyn Host) {
        self.live.end.set_open(false);
        self.memory.end_drags(&self.live.saved.bank, host);
        self.memory.typing = None;
        self.hold_key(None);
        if let Some(pages) = &mut self.pages {
            pages.closed(&mut self.live);
        }
    }

    pub fn apply(&mut self, patch: Patch<P>, host: &dyn Host) -> Result<(), String> {
        browser::apply(patch, &self.live.saved, host)
    }

    pub fn show(&mut self, ui: &mut Ui, host: &dyn Host) {
        let saved = self.live.saved.clone();
        self.live.status = self.live.end.status.read().clone();
        let zoom = saved.zoom_percent() as f32 / 100.0;
        if ui.ctx().zoom_factor() != zoom {
            ui.ctx().set_zoom_factor(zoom);
        }
        let mut memory = std::mem::take(&mut self.memory);
        memory.ranges.clear();
        memory.complaint.take_if(|_| ui.input(|input| input.pointer.any_pressed()));
        self.draw(&mut Gui { ui, accent: P::Pages::ACCENT, bank: &saved.bank, host, memory: &mut memory });
        if !ui.input(|input| input.pointer.any_down()) {
            memory.end_drags(&saved.bank, host);
            if saved.store.untold.swap(false, Ordering::Relaxed) {
                // A gesture is the only way that nice-plug has to tell a host that its project has changed.
                let index = saved.bank.index(OUTPUT_ID).unwrap_or(0);
                host.change(&saved.bank, index, saved.bank.specs[index].normalise(saved.bank.value(index)));
            }
        }
        self.memory = memory;
        keep_keyboard(ui);
    }

    fn draw(&mut self, gui: &mut Gui) {
        gui.painter().rect_filled(gui.ui.ctx().content_rect(), 0.0, theme::BACKGROUND);
        let mut area = Rect::from_min_size(Pos2::ZERO, theme::SIZE);
        self.header.show(gui, &mut self.live, cut_top(&mut area, HEADER_HEIGHT));
        area = area.shrink2(vec2(GAP, 0.0)).with_max_y(area.bottom() - 5.0);
        let help = cut_bottom(&mut area, HELP_HEIGHT);
        area.max.y += 3.0;
        if let Some(keys) = P::Pages::KEYBOARD {
            let held = gui.keyboard(cut_bottom(&mut area, KEYBOARD_HEIGHT), keys, self.live.keys());
            self.hold_key(held);
        }
        if let tabs @ [_, _, ..] = P::Pages::TABS {
            area.min.y -= 4.0;
            let strip = cut_top(&mut area, TAB_SIZE.y);
            gui.painter().rect_filled(strip.with_min_y(strip.bottom() - 2.0), 1.0, theme::LINE);
            gui.tabs(strip.with_max_x(strip.left() + TAB_SIZE.x * tabs.len() as f32), tabs, &mut self.tab);
        }
        self.pages.get_or_insert_default().show(gui, &mut self.live, self.tab, area);
        self.notice(gui, area);
        self.header.show_dialog(gui, &mut self.live);
        let (text, colour) = match (gui.memory.complaint.clone(), gui.memory.help.take()) {
            (Some(complaint), _) => (complaint, theme::ERROR),
            (None, Some(help)) => (help, theme::TEXT),
            (None, None) => (IDLE_HELP.into(), theme::MUTED),
        };
        gui.ui
            .interact(help, gui.ui.scope_id().with("help"), egui::Sense::hover())
            .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Status, true, &text));
        gui.text(help.shrink2(vec2(2.0, 0.0)), Align2::LEFT_CENTER, &text, theme::small(), colour);
    }

    fn hold_key(&mut self, held: Option<(u8, f32)>) {
        if held.map(|(key, _)| key) == self.mouse_note.map(|note| note.key) {
            return;
        }
        if let Some(note) = self.mouse_note.take() {
            self.live.play(Event::NoteOff { target: note.into(), velocity: 0.5 });
        }
        if let Some((key, velocity)) = held {
            let channel = self.pages.as_ref().map_or(0, |pages| pages.keyboard_channel(self.tab));
            let note = *self.mouse_note.insert(Note { channel, key, id: Some(MOUSE_NOTE_ID) });
            self.live.play(Event::NoteOn { note, velocity });
        }
    }

    fn notice(&self, gui: &mut Gui, page: Rect) {
        let Some(notice) = self.live.store().notice() else { return };
        let height =
            gui.painter().layout(notice.text.clone(), theme::body(), theme::TEXT, 720.0).rows.len().min(12);
        let height = 19.0 * height as f32 + 3.0 * GAP;
        let banner = centred(page.with_min_y(page.bottom() - height - 2.0 * GAP), 840.0, height);
        let edge = Stroke::new(1.5, if notice.is_error { theme::ERROR } else { gui.accent });
        gui.sense(banner, egui::Role::Alert, &notice.text, "", true);
        gui.painter().rect(banner, theme::RADIUS, theme::BACKGROUND, edge, StrokeKind::Inside);
        let mut inside = banner.shrink2(vec2(2.0 * GAP, 0.0));
        if gui.button(
            centred(cut_right(&mut inside, 72.0), 72.0, theme::ROW),
            "Dismiss",
            "Close this message.",
        ) {
            self.live.store().set_notice(None);
        }
        gui.paragraph(inside, Align2::LEFT_CENTER, &notice.text, theme::body(), theme::TEXT);
    }
}

/// A window manager may answer a click by giving the keyboard to the host's window, just after the editor took
/// it. While a text field is open, take it back; but only after a click, or the user could not type elsewhere.
fn keep_keyboard(ui: &Ui) {
    let lost = |input: &egui::InputState| {
        input.viewport().focused == Some(false) && input.pointer.time_since_last_click() < 0.6
    };
    if ui.ctx().egui_wants_keyboard_input() && ui.input(lost) {
        ui.ctx().send_viewport_cmd(egui::ViewportCommand::Focus);
    }
}
