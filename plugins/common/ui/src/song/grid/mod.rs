//! The note grid: time across, pitch up, and each note's velocity underneath.

mod canvas;
mod controls;
mod mouse;
mod paint;
mod state;
mod view;

use egui::Rect;
use shared_dsp::song::Measure;

use crate::Gui;
pub use canvas::{Canvas, GridEvent, Row};
pub use controls::grid_controls;
pub use state::NoteGrid;
use view::Frame;

impl NoteGrid {
    pub fn show(
        &mut self,
        gui: &mut Gui,
        rect: Rect,
        measure: &mut Measure,
        canvas: &Canvas,
    ) -> Option<GridEvent> {
        self.selection.retain(|&index| index < measure.notes.len());
        let mut frame = Frame::new(rect, measure, canvas.rows, self.scroll);
        if let Some(tick) = canvas.playhead.filter(|_| !gui.ui.rect_contains_pointer(rect)) {
            frame.reveal(tick);
        }
        let event = self.respond(gui, &mut frame, measure, canvas);
        self.paint(gui, &frame, measure, canvas);
        frame.scrollbars(gui);
        self.scroll = Some(frame.scroll);
        event
    }
}
