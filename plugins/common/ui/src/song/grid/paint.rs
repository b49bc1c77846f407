//! Draws the note grid.

use egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, pos2, vec2};
use shared_dsp::song::{BEAT, Measure};

use super::canvas::Canvas;
use super::state::{Action, NoteGrid};
use super::view::Frame;
use crate::{Gui, theme};

const LIGHT_ROW: Color32 = Color32::from_rgb(0x1b, 0x1e, 0x24);
const STEP_LINE: Color32 = Color32::from_rgb(0x23, 0x27, 0x2f);
const BAR_LINE: Color32 = Color32::from_rgb(0x56, 0x5e, 0x6e);
/// Lines closer than this many points are left out.
const CLOSEST: f32 = 6.0;

impl NoteGrid {
    pub(super) fn paint(&self, gui: &Gui, frame: &Frame, measure: &Measure, canvas: &Canvas) {
        gui.well(frame.whole);
        let body = gui.painter().with_clip_rect(frame.body);
        let timed = gui.painter().with_clip_rect(frame.ruler.union(frame.velocities));
        rows(gui, frame);
        lines(&timed, frame, measure);
        if let Some(level) = canvas.backdrop {
            for x in (frame.body.left() as i32..frame.body.right() as i32).step_by(2).map(|x| x as f32) {
                let height = 0.3 * frame.body.height() * level(frame.tick_at(x), frame.tick_at(x + 2.0));
                let column =
                    Rect::from_x_y_ranges(x..=x + 2.0, frame.body.bottom() - height..=frame.body.bottom());
                body.rect_filled(column, 0.0, theme::MUTED.gamma_multiply(0.2));
            }
        }
        self.notes(&body, &timed, frame, measure, canvas);
        if measure.notes.is_empty() && canvas.backdrop.is_none() {
            gui.text(
                frame.body,
                Align2::CENTER_CENTER,
                "Click anywhere to add a note, then press Play.",
                theme::body(),
                theme::MUTED,
            );
        }
        let lasso = self.drag.as_ref().filter(|drag| drag.action == Action::Select);
        if let Some((drag, to)) = lasso.zip(gui.ui.ctx().pointer_latest_pos()) {
            let (fill, edge) = (gui.accent.gamma_multiply(0.1), Stroke::new(1.0, gui.accent));
            body.rect(Rect::from_two_pos(drag.from, to), 0.0, fill, edge, StrokeKind::Inside);
        }
        if let Some(tick) = canvas.playhead {
            timed.vline(frame.x(tick as f32), frame.whole.y_range(), Stroke::new(1.5, theme::TEXT));
        }
        let caption =
            Rect::from_x_y_ranges(frame.labels.x_range(), frame.velocities.y_range()).shrink2(vec2(6.0, 0.0));
        gui.text(
            caption,
            Align2::RIGHT_CENTER,
            if caption.width() > 50.0 { "Velocity" } else { "Vel" },
            theme::tiny(),
            theme::MUTED,
        );
    }

    /// Draws the notes. A note above or below the view leaves a mark on that edge.
    fn notes(&self, body: &Painter, timed: &Painter, frame: &Frame, measure: &Measure, canvas: &Canvas) {
        let (first, last) = (frame.tick_at(frame.body.left()), frame.tick_at(frame.body.right()));
        let mut selected = vec![false; measure.notes.len()];
        self.selection
            .iter()
            .filter(|&&index| index < measure.notes.len())
            .for_each(|&index| selected[index] = true);
        for (note, selected) in measure
            .notes
            .iter()
            .zip(selected)
            .filter(|(note, _)| note.end() as f32 > first && (note.start as f32) < last)
        {
            let colour = canvas.colours[usize::from(note.part).min(canvas.colours.len() - 1)];
            let (rect, strength) = (frame.rect_of(note), f32::from(note.velocity.min(127)) / 127.0);
            let sounding = canvas.playhead.is_some_and(|tick| (note.start..note.end()).contains(&tick));
            let fill = if sounding {
                colour.lerp_to_gamma(theme::TEXT, 0.5)
            } else {
                theme::WELL.lerp_to_gamma(colour, 0.45 + 0.55 * strength)
            };
            if rect.y_range().intersects(frame.body.shrink(3.0).y_range()) {
                let edge = Stroke::new(1.0, if selected { theme::TEXT } else { theme::BACKGROUND });
                body.rect(rect.shrink2(vec2(0.0, 0.5)), 3.0, fill, edge, StrokeKind::Inside);
            } else {
                let y = frame.body.y_range().shrink(1.5).clamp(rect.center().y);
                body.hline(rect.x_range().shrink(1.0), y, Stroke::new(3.0, fill));
            }
            let foot = pos2(rect.left() + 3.0, frame.velocities.bottom());
            let (head, colour) = (
                foot - vec2(0.0, 2.0 + strength * (frame.velocities.height() - 6.0)),
                if selected { theme::TEXT } else { colour },
            );
            timed.line_segment([foot, head], Stroke::new(1.5, colour.gamma_multiply(0.6)));
            timed.circle_filled(head, 2.5, colour);
        }
    }
}

fn rows(gui: &Gui, frame: &Frame) {
    let painter = gui.painter().with_clip_rect(frame.labels.union(frame.body));
    for (index, row) in frame
        .rows
        .iter()
        .enumerate()
        .take(frame.row_at(frame.body.bottom()) + 1)
        .skip(frame.row_at(frame.body.top()))
    {
        let band = Rect::from_x_y_ranges(
            frame.whole.left()..=frame.body.right(),
            frame.y(index as f32)..=frame.y(index as f32 + 1.0),
        );
        let fill = match (row.marked, row.shaded) {
            (true, _) => LIGHT_ROW.lerp_to_gamma(gui.accent, 0.08),
            (_, true) => theme::WELL,
            _ => LIGHT_ROW,
        };
        painter.rect_filled(band, 0.0, fill);
        painter.hline(band.x_range(), band.bottom() - 0.5, Stroke::new(1.0, STEP_LINE));
        let (at, colour) = (
            pos2(frame.labels.right() - 6.0, band.center().y),
            if row.marked { gui.accent } else { theme::MUTED },
        );
        if frame.body.y_range().shrink(4.0).contains(at.y) {
            painter.text(
                at,
                Align2::RIGHT_CENTER,
                &row.label,
                if frame.row_height > 16.0 { theme::small() } else { theme::tiny() },
                colour,
            );
        }
    }
    gui.painter().hline(frame.whole.x_range(), frame.body.bottom() + 0.5, Stroke::new(1.0, theme::HOVERED));
}

/// Steps, beats and bars, with the bars (or the beats, where there is room) numbered in the ruler.
fn lines(painter: &Painter, frame: &Frame, measure: &Measure) {
    let (first, last) = (frame.tick_at(frame.body.left()) as u32, frame.tick_at(frame.body.right()) as u32);
    let width = |ticks: u32| frame.x(ticks as f32) - frame.x(0.0);
    let every = |ticks: u32| (first.next_multiple_of(ticks)..last).step_by(ticks as usize);
    let numbered = [BEAT]
        .into_iter()
        .chain((2..16).map(|power| BEAT << power))
        .find(|&ticks| width(ticks) > 56.0)
        .unwrap_or(BEAT << 16);
    for (ticks, colour) in
        [(measure.step_ticks(), STEP_LINE), (BEAT, theme::RAISED), (numbered.max(4 * BEAT), BAR_LINE)]
    {
        for tick in every(ticks).take_while(|_| width(ticks) >= CLOSEST) {
            painter.vline(
                frame.x(tick as f32).round() + 0.5,
                frame.body.top()..=frame.velocities.bottom(),
                Stroke::new(1.0, colour),
            );
        }
    }
    for tick in every(numbered) {
        let (bar, beat) = (tick / (4 * BEAT) + 1, tick / BEAT % 4 + 1);
        let (text, colour) =
            if beat == 1 { (bar.to_string(), theme::TEXT) } else { (format!("{bar}.{beat}"), theme::MUTED) };
        painter.text(
            pos2(frame.x(tick as f32) + 3.0, frame.ruler.center().y),
            Align2::LEFT_CENTER,
            text,
            theme::tiny(),
            colour,
        );
    }
}
