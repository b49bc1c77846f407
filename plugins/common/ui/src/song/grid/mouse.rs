//! What the mouse does in the grid.

use egui::{CursorIcon, Modifiers, Pos2, Rect, Response, Role};
use shared_dsp::song::{Measure, Note};

use super::canvas::{Canvas, GridEvent};
use super::state::{Action, Drag, NoteGrid};
use super::view::Frame;
use crate::Gui;

const HELP: &str = concat!(
    "Click to add a note. Drag to move it, or its end to lengthen it (Alt: off the grid; ",
    crate::command_key!(),
    ": a copy). Double-click to type, right-click to remove."
);
const TOGGLE_HELP: &str =
    "Click to add a hit, and again to remove it. Drag to move it; Shift-drag selects several.";
/// The width of the resize handle at a note's end, in points.
const GRIP: f32 = 7.0;

/// The topmost note under a point.
fn note_at(frame: &Frame, measure: &Measure, at: Pos2) -> Option<usize> {
    let tick = frame.tick_at(at.x + 0.5);
    measure.notes.iter().rposition(|note| note.start as f32 <= tick && frame.rect_of(note).contains(at))
}

fn grips_end(frame: &Frame, note: &Note, at: Pos2) -> bool {
    let rect = frame.rect_of(note).intersect(frame.body);
    frame.x(note.end() as f32) <= frame.body.right() + 1.0
        && at.x > rect.right() - GRIP.min(rect.width() / 3.0)
}

impl NoteGrid {
    pub(super) fn respond(
        &mut self,
        gui: &mut Gui,
        frame: &mut Frame,
        measure: &mut Measure,
        canvas: &Canvas,
    ) -> Option<GridEvent> {
        let body = gui.sense(
            frame.body,
            Role::Grid,
            "Note grid",
            if canvas.toggles { TOGGLE_HELP } else { HELP },
            true,
        );
        let labels = gui.sense(
            frame.labels,
            Role::RowHeader,
            "Rows",
            "Click to hear this row. The wheel scrolls.",
            false,
        );
        let ruler = gui.sense(frame.ruler, Role::ColumnHeader, "Ruler", "Click to play from here.", false);
        let lane = gui.sense(
            frame.velocities,
            Role::Canvas,
            "Velocities",
            "Draw over the bars to set how hard the notes are played.",
            true,
        );
        [&body, &labels, &ruler].into_iter().for_each(|response| frame.wheel(gui, response));
        if let Some(at) =
            lane.interact_pointer_pos().filter(|_| lane.is_pointer_button_down_on() || lane.clicked())
        {
            self.draw_velocity(frame, measure, at, lane.drag_delta().x);
        }
        let clicked = |response: &Response| response.interact_pointer_pos().filter(|_| response.clicked());
        if let Some(at) = clicked(&ruler) {
            return Some(GridEvent::Seek(
                frame.tick_at(at.x) as u32 / measure.step_ticks() * measure.step_ticks(),
            ));
        }
        if let Some(row) = clicked(&labels).and_then(|at| frame.rows.get(frame.row_at(at.y))) {
            return Some(GridEvent::Audition(Note { part: canvas.part, ..Note::new(0, 0, row.key) }));
        }
        self.edit(gui, &body, frame, measure, canvas)
    }

    fn edit(
        &mut self,
        gui: &Gui,
        body: &Response,
        frame: &Frame,
        measure: &mut Measure,
        canvas: &Canvas,
    ) -> Option<GridEvent> {
        let (pressed, down, modifiers) = gui
            .ui
            .input(|input| (input.pointer.primary_pressed(), input.pointer.primary_down(), input.modifiers));
        let Some(at) = body.interact_pointer_pos().or(body.hover_pos()) else {
            self.drag = None;
            return None;
        };
        let (under, mut event) = (note_at(frame, measure, at), None);
        let lengthens = under.is_some_and(|index| grips_end(frame, &measure.notes[index], at));
        if self.drag.as_ref().map_or(lengthens, |drag| drag.action == Action::Lengthen && !drag.added) {
            gui.ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        if let Some(index) = under.filter(|_| body.secondary_clicked()) {
            measure.notes.remove(index);
            self.deselect();
        } else if pressed && body.hovered() {
            event = self.press(frame, measure, canvas, at, modifiers);
        } else if body.dragged() {
            event = self.follow(frame, measure, at, modifiers.alt);
        }
        let ended = self.drag.take_if(|_| !down).filter(|drag| !drag.added && drag.action != Action::Select);
        match under.filter(|_| ended.is_some() && body.clicked() && modifiers.is_none()) {
            Some(index) if canvas.toggles => {
                measure.notes.remove(index);
                self.deselect();
            }
            Some(index) if body.double_clicked() => event = Some(GridEvent::Open(index)),
            Some(index) => self.selection = vec![index],
            None => {}
        }
        self.model =
            self.selection.last().and_then(|&index| measure.notes.get(index)).copied().or(self.model);
        event
    }

    fn press(
        &mut self,
        frame: &Frame,
        measure: &mut Measure,
        canvas: &Canvas,
        at: Pos2,
        modifiers: Modifiers,
    ) -> Option<GridEvent> {
        let (origin, step) = ((frame.tick_at(at.x), frame.row_at(at.y)), measure.step_ticks());
        let under = note_at(frame, measure, at);
        let action = match under {
            Some(index) => {
                if !self.selection.contains(&index) {
                    self.selection.retain(|_| modifiers.shift);
                    self.selection.push(index);
                }
                if grips_end(frame, &measure.notes[index], at) && !canvas.toggles {
                    Action::Lengthen
                } else {
                    Action::Move
                }
            }
            None if modifiers.shift => {
                self.selection.clear();
                Action::Select
            }
            None => {
                let start = (origin.0 as u32).min(measure.ticks() - 1) / step * step;
                let model = self.model.filter(|_| !canvas.toggles).unwrap_or(Note::new(0, canvas.length, 0));
                let note = Note::new(
                    start,
                    model.length.min(measure.ticks() - start),
                    frame.rows.get(origin.1)?.key,
                );
                measure.notes.push(Note { part: canvas.part, velocity: model.velocity, ..note });
                self.selection = vec![measure.notes.len() - 1];
                Action::Lengthen
            }
        };
        let notes: Vec<_> = self.selection.iter().map(|&index| measure.notes[index]).collect();
        let added = under.is_none() && action == Action::Lengthen;
        let event = notes.first().filter(|_| added).map(|note| GridEvent::Audition(*note));
        self.drag = Some(Drag {
            action,
            from: at,
            origin,
            notes,
            added,
            copying: modifiers.command && action == Action::Move,
        });
        event
    }

    /// Continues a drag. The whole selection stops when any note reaches an edge of the measure or of the rows.
    fn follow(&mut self, frame: &Frame, measure: &mut Measure, at: Pos2, freely: bool) -> Option<GridEvent> {
        let drag = self.drag.as_mut()?;
        if drag.action == Action::Select {
            let lasso = Rect::from_two_pos(drag.from, frame.body.clamp(at));
            self.selection = (0..measure.notes.len())
                .filter(|&index| lasso.intersects(frame.rect_of(&measure.notes[index]).shrink(1.0)))
                .collect();
            return None;
        }
        let (step, end) =
            (if freely { 1 } else { i64::from(measure.step_ticks()) }, i64::from(measure.ticks()));
        let (mut ticks, mut rows) = (
            ((frame.tick_at(at.x) - drag.origin.0) / step as f32).round() as i64 * step,
            frame.row_at(at.y) as i64 - drag.origin.1 as i64,
        );
        for note in drag.notes.iter().filter(|_| drag.action == Action::Move) {
            let row = frame.row_of(note.key) as i64;
            ticks = ticks.min((end - i64::from(note.end())).max(0)).max(-i64::from(note.start));
            rows = rows.min(frame.rows.len() as i64 - 1 - row).max(-row);
        }
        if (ticks, rows) != (0, 0) && std::mem::take(&mut drag.copying) {
            measure.notes.extend(&drag.notes);
        }
        let mut event = None;
        for (&index, old) in self.selection.iter().zip(&drag.notes) {
            let note = measure.notes.get_mut(index)?;
            let start = i64::from(old.start);
            if drag.action == Action::Lengthen {
                let drawn = (frame.tick_at(at.x) / step as f32).ceil() as i64 * step - start;
                let wanted = if drag.added { drawn } else { i64::from(old.length) + ticks };
                note.length = wanted
                    .min(end.max(old.end().into()) - start)
                    .max(step.max(30).min(old.length.into())) as u32;
            } else {
                let key = frame.rows.get((frame.row_of(old.key) as i64 + rows) as usize)?.key;
                event = event.or((key != note.key).then_some(GridEvent::Audition(Note { key, ..*note })));
                (note.start, note.key) = ((start + ticks) as u32, key);
            }
        }
        event
    }

    /// Sets the velocity of the notes under the pointer. If some of those are selected, only they change.
    fn draw_velocity(&self, frame: &Frame, measure: &mut Measure, at: Pos2, moved: f32) {
        let velocity =
            (127.0 * (frame.velocities.bottom() - at.y) / frame.velocities.height()).clamp(1.0, 127.0) as u8;
        let swept = at.x.min(at.x - moved) - 10.0..=at.x.max(at.x - moved) + 3.0;
        let near: Vec<_> = (0..measure.notes.len())
            .filter(|&index| swept.contains(&frame.x(measure.notes[index].start as f32)))
            .collect();
        let narrowed = near.iter().any(|index| self.selection.contains(index));
        for &index in near.iter().filter(|index| !narrowed || self.selection.contains(index)) {
            measure.notes[index].velocity = velocity;
        }
    }
}
