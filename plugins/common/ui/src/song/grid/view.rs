//! Where the grid's parts are, and which ticks and rows are in view.

use egui::{Event, MouseWheelUnit, Pos2, Rect, Response, Role, Vec2, pos2, vec2};
use shared_dsp::song::{BEAT, Measure, Note};

use super::canvas::Row;
use crate::{Gui, theme};

const RULER_HEIGHT: f32 = 17.0;
const VELOCITY_HEIGHT: f32 = 36.0;
const BAR_WIDTH: f32 = 9.0;
const ROW_HEIGHT: f32 = 14.0;
/// A longer measure scrolls, until it is zoomed out.
const USUAL_TICKS: f32 = 16.0 * BEAT as f32;

#[derive(Clone, Copy)]
pub(super) struct Scroll {
    /// The first tick and the first row in view.
    first: Vec2,
    /// The greatest number of ticks in view.
    span: f32,
    rows: usize,
    /// The key in the middle of the view, which stays there when the scale changes.
    middle: u8,
}

pub(super) struct Frame<'a> {
    pub scroll: Scroll,
    pub rows: &'a [Row],
    pub whole: Rect,
    pub body: Rect,
    pub ruler: Rect,
    pub labels: Rect,
    pub velocities: Rect,
    pub ticks: f32,
    pub row_height: f32,
}

impl<'a> Frame<'a> {
    pub fn new(whole: Rect, measure: &Measure, rows: &'a [Row], scroll: Option<Scroll>) -> Self {
        let label_width = if rows.iter().any(|row| row.label.len() > 4) { 84.0 } else { 38.0 };
        let corner = whole.max - vec2(BAR_WIDTH, BAR_WIDTH + VELOCITY_HEIGHT);
        let body = Rect::from_min_max(whole.min + vec2(label_width, RULER_HEIGHT), corner);
        let strip = |top: f32, height: f32| Rect::from_x_y_ranges(body.x_range(), top..=top + height);
        let keys = || measure.notes.iter().map(|note| note.key);
        let middle = keys().min().zip(keys().max()).map_or(60, |(low, high)| low.midpoint(high));
        let mut frame = Self {
            scroll: scroll.unwrap_or(Scroll { first: Vec2::ZERO, span: USUAL_TICKS, rows: 0, middle }),
            rows,
            whole,
            body,
            ruler: strip(whole.top(), RULER_HEIGHT),
            labels: Rect::from_x_y_ranges(whole.left()..=body.left(), body.y_range()),
            velocities: strip(body.bottom() + 2.0, VELOCITY_HEIGHT - 2.0),
            ticks: measure.ticks() as f32,
            row_height: (body.height() / rows.len().max(1) as f32).max(ROW_HEIGHT),
        };
        if frame.scroll.rows != rows.len() {
            let row = rows.iter().position(|row| row.key <= frame.scroll.middle).unwrap_or(0);
            (frame.scroll.first.y, frame.scroll.rows) =
                ((row as f32 + 0.5 - frame.visible().y / 2.0).round(), rows.len());
        }
        frame.pan(Vec2::ZERO);
        frame
    }

    /// Ticks and rows in view.
    pub fn visible(&self) -> Vec2 {
        vec2(self.scroll.span.min(self.ticks), self.body.height() / self.row_height)
    }

    fn total(&self) -> Vec2 {
        vec2(self.ticks, self.rows.len() as f32)
    }

    fn pan(&mut self, by: Vec2) {
        self.scroll.first = (self.scroll.first + by).min(self.total() - self.visible()).max(Vec2::ZERO);
        self.scroll.middle = self.rows.get(self.row_at(self.body.center().y)).map_or(60, |row| row.key);
    }

    /// Scrolls to a tick if it is out of view.
    pub fn reveal(&mut self, tick: u32) {
        let beyond = tick as f32 - self.scroll.first.x;
        if !(0.0..self.visible().x).contains(&beyond) {
            self.pan(vec2(beyond - (tick % BEAT) as f32, 0.0));
        }
    }

    pub fn x(&self, tick: f32) -> f32 {
        self.body.left() + (tick - self.scroll.first.x) / self.visible().x * self.body.width()
    }

    /// The top of a row.
    pub fn y(&self, row: f32) -> f32 {
        self.body.top() + (row - self.scroll.first.y) * self.row_height
    }

    /// The tick at `x`, clamped to the view.
    pub(crate) fn tick_at(&self, x: f32) -> f32 {
        self.scroll.first.x + ((x - self.body.left()) / self.body.width()).clamp(0.0, 1.0) * self.visible().x
    }

    /// The row at `y`, clamped to the view.
    pub(crate) fn row_at(&self, y: f32) -> usize {
        let within = (y - self.body.top()).clamp(1.0, self.body.height() - 1.0);
        ((self.scroll.first.y + within / self.row_height) as usize).min(self.rows.len().saturating_sub(1))
    }

    pub(crate) fn row_of(&self, key: u8) -> usize {
        self.rows.iter().position(|row| row.key == key).unwrap_or(0)
    }

    pub(crate) fn rect_of(&self, note: &Note) -> Rect {
        let corner =
            pos2(self.x(note.start as f32), self.y(self.row_of(note.key) as f32 - note.cents / 100.0));
        Rect::from_min_size(corner, vec2((self.x(note.end() as f32) - corner.x).max(4.0), self.row_height))
    }

    /// The wheel scrolls up and down, with Shift sideways, and with Ctrl it zooms in time.
    pub fn wheel(&mut self, gui: &Gui, response: &Response) {
        let Some(at) = response.hover_pos() else { return };
        for event in gui.ui.input(|input| input.events.clone()) {
            let Event::MouseWheel { unit, delta, modifiers, .. } = event else { continue };
            let notches = delta / if unit == MouseWheelUnit::Point { 40.0 } else { 1.0 };
            if modifiers.command {
                self.zoom(0.8f32.powf(notches.y), at);
            } else {
                let notches = if modifiers.shift { vec2(notches.x + notches.y, 0.0) } else { notches };
                self.pan(-notches * vec2(self.visible().x / 8.0, 2.0));
            }
        }
    }

    fn zoom(&mut self, factor: f32, about: Pos2) {
        let before = self.tick_at(about.x);
        self.scroll.span = (self.visible().x * factor).min(self.ticks).max(BEAT as f32);
        self.pan(vec2(before - self.tick_at(about.x), 0.0));
    }

    pub(crate) fn scrollbars(&mut self, gui: &mut Gui) {
        let across =
            Rect::from_x_y_ranges(self.body.x_range(), self.whole.bottom() - BAR_WIDTH..=self.whole.bottom());
        let down = Rect::from_x_y_ranges(self.body.right()..=self.whole.right(), self.body.y_range());
        let bars = [
            (
                across,
                "Scroll in time",
                concat!("Scroll in time. ", crate::command_key!(), " and the wheel zoom."),
            ),
            (down, "Scroll in pitch", "Scroll to other octaves."),
        ];
        for (axis, (track, name, help)) in bars.into_iter().enumerate() {
            let (total, visible) = (self.total()[axis], self.visible()[axis]);
            let mut by = Vec2::ZERO;
            by[axis] =
                gui.scrollbar(track, name, help, self.scroll.first[axis] / total, visible / total) * total;
            self.pan(by);
        }
    }
}

impl Gui<'_> {
    /// A scroll bar for a view that starts at the fraction `first` of the content and shows the fraction `shown`.
    /// Returns the fraction by which it was moved. It is hidden while everything is in view.
    pub fn scrollbar(&mut self, track: Rect, name: &str, help: &str, first: f32, shown: f32) -> f32 {
        if shown > 0.999 {
            return 0.0;
        }
        let axis = usize::from(track.height() > track.width());
        let response = self.sense(track, Role::ScrollBar, name, help, true);
        let length = (shown * track.size()[axis]).max(24.0);
        let travel = (track.size()[axis] - length) / (1.0 - shown);
        let mut thumb = track;
        thumb.min[axis] += first * travel;
        thumb.max[axis] = thumb.min[axis] + length;
        let lit = response.hovered() || response.dragged();
        self.painter().rect_filled(thumb.shrink(2.0), 3.0, if lit { theme::MUTED } else { theme::HOVERED });
        let clicked = response.interact_pointer_pos().filter(|_| response.clicked());
        clicked.map_or(response.drag_delta()[axis], |at| at[axis] - thumb.center()[axis]) / travel
    }
}
