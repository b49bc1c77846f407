//! The frame around a plugin's pages: header, tabs, keyboard, undo and the status line.

mod browser;
mod controllers;
mod gestures;
mod grip;
mod guide;
mod header;
mod history;
mod keyboard_control;
mod menus;
mod midi;
mod save_as;
mod status;
mod tuning;
mod tuning_picture;

use std::sync::Arc;

use egui::{Align2, Key, Pos2, Rect, Ui, vec2};
use shared_dsp::event::{Event, Note};

use super::dragged::{DragCheck, Dragged};
use super::gui::{Gui, Memory};
use super::layout::{centred, cut_bottom, cut_top};
use super::modulation::mark_knobs;
use super::theme::{self, GAP};
use super::{Live, Pages};
use crate::Editable;
use gestures::Gestures;
use grip::Grip;
use header::Header;
use quartet_runtime::editor_channel::{EditorEnd, Status};
use quartet_runtime::fault::Work;
use quartet_runtime::jobs::Job;
use quartet_runtime::params::Gesture;
use quartet_runtime::state::{Direction, Saved};
use status::StatusLine;

const HEADER_HEIGHT: f32 = 46.0;
const TAB_SIZE: egui::Vec2 = vec2(100.0, 28.0);
const KEYBOARD_HEIGHT: f32 = 58.0;
const STATUS_HEIGHT: f32 = 20.0;
/// The note ID of the on-screen keyboard, which distinguishes its notes from the same keys played over MIDI.
const MOUSE_NOTE_ID: i32 = i32::MAX;

pub(super) struct Frame<P: Editable> {
    pub memory: Memory,
    live: Live<P>,
    /// Made when the editor first opens.
    pages: Option<P::Pages>,
    /// The number of open windows. A VST3 host may open a second before it closes the first.
    windows: usize,
    /// Reads whether the user has switched keyboard control on.
    recalling: Option<Job<bool>>,
    header: Header,
    status: StatusLine,
    gestures: Gestures,
    grip: Grip,
    drag_check: DragCheck,
    tab: usize,
    mouse_note: Option<Note>,
}

impl<P: Editable> Frame<P> {
    pub fn new(saved: Arc<Saved<P>>, end: EditorEnd<P>) -> Self {
        let live = Live { saved, end, status: Status::default() };
        Self {
            memory: Memory::default(),
            live,
            pages: None,
            recalling: None,
            header: Header::default(),
            status: StatusLine::default(),
            gestures: Gestures::default(),
            grip: Grip::default(),
            drag_check: DragCheck::default(),
            tab: 0,
            mouse_note: None,
            windows: 0,
        }
    }

    pub fn open(&mut self, context: &egui::Context) {
        theme::install(context, P::Pages::ACCENT);
        self.reveal();
        self.header.open(&self.live);
    }

    /// Call this when a window becomes visible, for the first time or after being hidden.
    pub fn reveal(&mut self) {
        self.windows += 1;
        self.recalling = Some(keyboard_control::recall(&self.live));
        self.live.end.set_open(true);
        self.live.store().outbox.post_processing_wanted();
    }

    pub fn close(&mut self) {
        self.windows = self.windows.saturating_sub(1);
        self.leave(self.windows > 0);
    }

    fn leave(&mut self, stays_open: bool) {
        self.live.end.set_open(stays_open);
        self.memory.typing = None;
        self.live.saved.learning.wait_for(None);
        self.hold_key(None);
        self.let_go();
        if let Some(pages) = &mut self.pages {
            pages.closed(&mut self.live);
        }
    }

    /// Recovers from a panic: ends every gesture and drops the pages, which are rebuilt at the next opening.
    pub(crate) fn abandon(&mut self) {
        let store = self.live.saved.store.clone();
        (0..self.live.saved.params.specs.len())
            .for_each(|index| self.live.saved.params.gestures.post(index, Gesture::End));
        store.guard(Work::Editor, || self.leave(false));
        store.guard(Work::Editor, || drop(self.pages.take()));
        (self.header, self.tab) = Default::default();
    }

    /// Shows the fault message in place of the pages that were dropped after a panic.
    pub(crate) fn show_fault(&mut self, ui: &mut Ui) {
        let (area, saved) = (centred(ui.ctx().content_rect(), 640.0, 200.0), &self.live.saved);
        let text = saved.store.notice().map(|notice| notice.text).unwrap_or_default();
        let gui = Gui {
            ui,
            accent: P::Pages::ACCENT,
            params: &saved.params,
            jobs: &saved.jobs,
            memory: &mut self.memory,
        };
        gui.paragraph(area, Align2::CENTER_CENTER, &text, theme::body(), theme::TEXT);
    }

    /// Whether there is anything to undo or redo. If not, those shortcuts go to the host.
    pub(crate) fn has_history(&self) -> bool {
        [Direction::Back, Direction::Forward]
            .into_iter()
            .any(|direction| self.live.saved.next_step(direction).is_some())
    }

    /// Sets the files that are being dragged over the window, for the next frame.
    pub fn drag_files(&mut self, files: Option<Dragged>) {
        if let Some(refusal) = self.drag_check.follow(files, &self.live.saved.jobs, &mut self.memory.drops) {
            self.live.store().report_error(refusal);
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let saved = self.live.saved.clone();
        self.live.status = self.live.end.status.read().clone();
        self.memory.ranges.clear();
        self.memory.rings.clear();
        self.memory.places.clear();
        self.memory.controls.clear();
        self.memory.labels.clear();
        let navigation = &mut self.memory.navigation;
        navigation.is_on = Job::take(&mut self.recalling).unwrap_or(navigation.is_on);
        self.memory.leaves_space = navigation.is_on && !ui.ctx().text_edit_focused();
        self.memory
            .complaint
            .take_if(|_| ui.input(|input| input.pointer.any_pressed() || input.key_pressed(Key::Tab)));
        self.memory.navigation.begin(ui.ctx());
        self.tab = self.memory.turn_to.take().unwrap_or(self.tab);
        let is_held = ui.input(|input| input.pointer.any_down());
        if is_held {
            saved.store.outbox.hold(true);
        }
        if let Some(file) = Job::take(&mut self.memory.file_to_drag).filter(|_| is_held) {
            self.memory.dragged_out = file;
        }
        saved.set_gesture(Some(self.gestures.follow(ui)));
        let mut memory = std::mem::take(&mut self.memory);
        self.draw(&mut Gui {
            ui,
            accent: P::Pages::ACCENT,
            params: &saved.params,
            jobs: &saved.jobs,
            memory: &mut memory,
        });
        if !memory.moved.is_empty() {
            saved.record_moves(std::mem::take(&mut memory.moved));
            ui.ctx().request_repaint();
        }
        saved.set_gesture(None);
        memory.navigation.finish(ui.ctx());
        self.memory = memory;
        if is_held { self.tell_host() } else { self.let_go() }
    }

    /// Ends all drags, because the mouse button has been released.
    fn let_go(&mut self) {
        self.memory.end_drags(&self.live.saved.params);
        self.live.store().outbox.hold(false);
        self.tell_host();
    }

    fn tell_host(&self) {
        if self.live.saved.params.gestures.made.take() {
            self.live.store().outbox.call_main_thread();
        }
    }

    fn draw(&mut self, gui: &mut Gui) {
        gui.painter().rect_filled(gui.ui.ctx().content_rect(), 0.0, theme::BACKGROUND);
        keyboard_control::unseen_switch(gui, &self.live);
        if menus::follow(gui, &self.live) {
            self.header.open_midi();
        }
        let mut area = Rect::from_min_size(Pos2::ZERO, theme::SIZE);
        self.header.show(gui, &mut self.live, cut_top(&mut area, HEADER_HEIGHT));
        area = area.shrink2(vec2(GAP, 0.0)).with_max_y(area.bottom() - 3.0);
        // Leave room for the resize grip at the end of the status line.
        let status = cut_bottom(&mut area, STATUS_HEIGHT).with_max_x(area.right() - 2.0 * GAP);
        area.max.y += 5.0;
        if let Some(keys) = P::Pages::KEYBOARD {
            let held = gui.keyboard(cut_bottom(&mut area, KEYBOARD_HEIGHT), keys, self.live.keys());
            self.hold_key(held);
        }
        self.page(gui, area);
        gui.finish_parts();
        self.header.show_dialog(gui, &mut self.live);
        self.header.offer_target(gui, &self.live);
        tuning::offer_target(gui, &self.live);
        if let Some(refusal) = gui.finish_drops() {
            self.live.store().report_error(refusal);
        }
        if let Some(zoom) = self.grip.show(gui, self.live.saved.zoom_percent()) {
            self.live.saved.choose_zoom_percent(zoom);
        }
        menus::lock_for_page(gui, &self.live);
        if gui.memory.asked.is_some() || gui.memory.opened_menu.is_some() {
            gui.ui.ctx().request_repaint();
        }
        self.status.show(gui, &self.live, status);
    }

    /// The row of tabs, and under it the page or the browser.
    fn page(&mut self, gui: &mut Gui, mut area: Rect) {
        area.min.y -= 4.0;
        let (mut strip, is_browsing) = (cut_top(&mut area, TAB_SIZE.y), self.header.is_browsing());
        let mut bar = strip.translate(vec2(0.0, -1.0));
        history::show(gui, &self.live, &mut bar, is_browsing);
        strip.max.x = bar.right();
        gui.painter().rect_filled(strip.with_min_y(strip.bottom() - 2.0), 1.0, theme::LINE);
        if let tabs @ [_, _, ..] = P::Pages::TABS {
            let mut tab = if is_browsing { tabs.len() } else { self.tab };
            let width = P::Pages::TABS_WIDTH.min(TAB_SIZE.x * tabs.len() as f32);
            gui.tabs(strip.with_max_x(strip.left() + width), tabs, &mut tab);
            strip.min.x += width + GAP;
            if tab < tabs.len() {
                self.tab = tab;
                self.header.close_browser();
            }
        }
        gui.memory.beside_tabs = Some(strip.with_min_y(strip.bottom() - theme::ROW));
        let pages = self.pages.get_or_insert_default();
        if self.header.is_browsing() {
            pages.closed(&mut self.live);
            self.header.show_browser(gui, &self.live, area);
        } else {
            let data = self.live.store().data();
            mark_knobs(gui, &self.live, |routing| P::Pages::source_range(&data, routing.source));
            pages.show(gui, &mut self.live, self.tab, area);
        }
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
}
