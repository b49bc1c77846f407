//! Which beats and pitches the piano roll shows, and where each is on the screen.
//!
//! The sequencer's grid is not reused, because that has whole rows and ticks within one measure, and this roll has continuous pitch over a whole song.

use std::ops::Range;

use egui::{Event, MouseWheelUnit, Pos2, Rect, Response, vec2};
use quartet_runtime::params::Period;
use quartet_ui::Gui;

use crate::take::Take;

const RULER_HEIGHT: f32 = 16.0;
const LABEL_WIDTH: f32 = 32.0;
const BAR_WIDTH: f32 = 9.0;
/// The limits of the zoom, in beats and in semitones, and the pitches that a voice can have.
const BEATS: [f64; 2] = [1.0, 4096.0];
const SEMITONES: [f64; 2] = [6.0, 72.0];
const KEYS: Range<f64> = 24.0..96.0;

/// Index 0 is time in beats, and index 1 is pitch.
pub struct Viewport {
    first: [f64; 2],
    span: [f64; 2],
    /// Whether the user has chosen the pitches in view. Until then they follow the notes.
    has_own_pitches: bool,
    /// Whether it has been moved to the take's first note.
    has_found_take: bool,
    last_playhead: Option<f64>,
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            first: [0.0, 48.0],
            span: [16.0, 24.0],
            has_own_pitches: false,
            has_found_take: false,
            last_playhead: None,
        }
    }
}

impl Viewport {
    pub fn show_all(&mut self, take: &Take) {
        if let Some((first, last)) = take.notes().first().zip(take.notes().last()) {
            (self.first[0], self.span[0]) =
                (first.start - 0.5, (last.end - first.start + 1.0).clamp(BEATS[0], BEATS[1]));
        }
        self.has_own_pitches = false;
    }

    /// Frames the sung pitches, but for the few highest and lowest, which are often errors.
    fn fit_pitches(&mut self, take: &Take) {
        let mut keys = Vec::from_iter(take.notes().iter().map(|note| f64::from(note.centre)));
        keys.sort_by(f64::total_cmp);
        if let Some(last) = keys.len().checked_sub(1) {
            let (low, high) = (keys[last / 50], keys[last - last / 50]);
            self.span[1] = (high - low + 6.0).ceil().clamp(16.0, SEMITONES[1]);
            self.first[1] = (0.5 * (low + high - self.span[1])).round();
        }
    }
}

/// Counted from 1, in the present time signature.
pub fn bar_number(bar: Period, beat: f64) -> i64 {
    ((beat - f64::from(bar.origin)) / f64::from(bar.beats) + 1e-6).floor() as i64
        + 1
        + i64::from(bar.origin > 0.0)
}

pub struct Roll<'a> {
    viewport: &'a mut Viewport,
    pub body: Rect,
    pub ruler: Rect,
    pub labels: Rect,
    pub bar: Period,
    /// What can be scrolled to.
    extent: [Range<f64>; 2],
}

impl<'a> Roll<'a> {
    pub fn new(
        whole: Rect,
        viewport: &'a mut Viewport,
        take: &Take,
        playhead: Option<f64>,
        bar: Period,
    ) -> Self {
        let body = Rect::from_min_max(
            whole.min + vec2(LABEL_WIDTH, RULER_HEIGHT),
            whole.max - vec2(BAR_WIDTH, BAR_WIDTH),
        );
        let beats = || {
            take.notes()
                .first()
                .into_iter()
                .chain(take.notes().last())
                .flat_map(|note| [note.start, note.end])
                .chain(playhead)
        };
        if !std::mem::replace(&mut viewport.has_found_take, !take.is_empty())
            && let Some(first) = take.notes().first().filter(|_| playhead.is_none())
        {
            viewport.first[0] = first.start.floor() - 1.0;
        }
        if !viewport.has_own_pitches {
            viewport.fit_pitches(take);
        }
        // The view turns the page when the playhead leaves it, or starts outside it, but not while the user looks elsewhere.
        let in_view = viewport.first[0]..viewport.first[0] + viewport.span[0];
        let was_in_view = std::mem::replace(&mut viewport.last_playhead, playhead)
            .is_none_or(|last| in_view.contains(&last));
        if let Some(beat) = playhead.filter(|beat| was_in_view && !in_view.contains(beat)) {
            viewport.first[0] = beat - 0.05 * viewport.span[0];
        }
        let time = beats().fold(0.0, f64::min)..beats().fold(0.0, f64::max) + 0.95 * viewport.span[0];
        let ruler = Rect::from_x_y_ranges(body.x_range(), whole.top()..=body.top());
        let labels = Rect::from_x_y_ranges(whole.left()..=body.left(), body.y_range());
        let mut roll = Self { viewport, body, ruler, labels, bar, extent: [time, KEYS] };
        (0..2).for_each(|axis| roll.scroll(axis, 0.0));
        roll
    }

    fn scroll(&mut self, axis: usize, by: f64) {
        let (Viewport { first, span, .. }, extent) = (&mut *self.viewport, &self.extent[axis]);
        first[axis] = (first[axis] + by).min(extent.end - span[axis]).max(extent.start);
        self.viewport.has_own_pitches |= axis == 1 && by != 0.0;
    }

    /// The beats in view if `axis` is 0, or the pitches if it is 1.
    pub fn shown(&self, axis: usize) -> Range<f64> {
        self.viewport.first[axis]..self.viewport.first[axis] + self.viewport.span[axis]
    }

    pub fn x(&self, beat: f64) -> f32 {
        self.body.left()
            + ((beat - self.viewport.first[0]) / self.viewport.span[0]) as f32 * self.body.width()
    }

    pub fn y(&self, key: f32) -> f32 {
        self.body.bottom() - (key - self.viewport.first[1] as f32) * self.semitone_height()
    }

    pub fn semitone_height(&self) -> f32 {
        self.body.height() / self.viewport.span[1] as f32
    }

    /// The beat and the pitch at a point.
    pub fn at(&self, point: Pos2) -> [f64; 2] {
        let shares = [
            (point.x - self.body.left()) / self.body.width(),
            (self.body.bottom() - point.y) / self.body.height(),
        ];
        [0, 1].map(|axis| self.viewport.first[axis] + f64::from(shares[axis]) * self.viewport.span[axis])
    }

    /// The block of a note that sounds at this pitch.
    pub fn block(&self, beats: Range<f64>, key: f32) -> Rect {
        let half = (0.5 * self.semitone_height()).clamp(2.0, 9.0);
        Rect::from_x_y_ranges(
            self.x(beats.start)..=self.x(beats.end).max(self.x(beats.start) + 2.0),
            self.y(key) - half..=self.y(key) + half,
        )
    }

    /// The wheel scrolls in pitch, and with Shift in time. With Ctrl it zooms in time, and with Alt in pitch.
    pub fn wheel(&mut self, gui: &Gui, response: &Response) {
        let Some(point) = response.hover_pos() else { return };
        for event in gui.ui.input(|input| input.events.clone()) {
            let Event::MouseWheel { unit, delta, modifiers, .. } = event else { continue };
            let notches = delta / if unit == MouseWheelUnit::Point { 40.0 } else { 1.0 };
            if modifiers.command || modifiers.alt {
                let (axis, before) = (usize::from(modifiers.alt), self.at(point));
                let [least, most] = [BEATS, SEMITONES][axis];
                self.viewport.span[axis] =
                    (self.viewport.span[axis] * 0.8f64.powf(notches.y.into())).clamp(least, most);
                self.scroll(axis, before[axis] - self.at(point)[axis]);
            } else {
                let notches = if modifiers.shift { vec2(notches.x + notches.y, 0.0) } else { notches };
                self.scroll(0, -f64::from(notches.x) * self.viewport.span[0] / 8.0);
                self.scroll(1, f64::from(notches.y));
            }
        }
    }

    /// The pitches stay where they are from now on, as they must while a note is dragged.
    pub fn hold_pitches(&mut self) {
        self.viewport.has_own_pitches = true;
    }

    pub fn scrollbars(&mut self, gui: &mut Gui) {
        let across =
            Rect::from_x_y_ranges(self.body.x_range(), self.body.bottom()..=self.body.bottom() + BAR_WIDTH);
        let down =
            Rect::from_x_y_ranges(self.body.right()..=self.body.right() + BAR_WIDTH, self.body.y_range());
        let bars = [
            (
                across,
                "Scroll in time",
                concat!("Scroll in time. ", quartet_ui::command_key!(), " and the wheel zoom."),
            ),
            (down, "Scroll in pitch", "Scroll to other octaves. Alt and the wheel zoom."),
        ];
        for (axis, (track, name, help)) in bars.into_iter().enumerate() {
            let (extent, shown) = (self.extent[axis].clone(), self.shown(axis));
            // Pitch runs upwards, and its scroll bar downwards.
            let (before, sign) =
                if axis == 0 { (shown.start - extent.start, 1.0) } else { (extent.end - shown.end, -1.0) };
            let total = extent.end - extent.start;
            let moved = gui.scrollbar(
                track,
                name,
                help,
                (before / total) as f32,
                ((shown.end - shown.start) / total) as f32,
            );
            self.scroll(axis, sign * f64::from(moved) * total);
        }
    }
}
