//! Curves, waveforms and meters.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Mesh, Pos2, Rect, Role, Shape, Stroke, pos2, vec2};
use shared_dsp::math::{gain_to_db, key_name, key_to_hz};

use crate::layout::{cells, point};
use crate::{Gui, theme};
use quartet_runtime::params::Param;

/// A response runs from 20 Hz up by three decades.
const LOWEST_HZ: f32 = 20.0;
const DECADES: f32 = 3.0;
const LFO_CYCLES: f64 = 4.0;
const METER_FLOOR_DB: f32 = -54.0;

impl Gui<'_> {
    /// Draws the dark background of a display. Returns the area to draw in.
    pub fn well(&self, rect: Rect) -> Rect {
        self.painter().rect_filled(rect, 4.0, theme::WELL);
        rect.shrink(6.0)
    }

    /// A line through points that run from left to right, shaded down or up to the height `base`.
    pub fn trace(&self, points: Vec<Pos2>, base: f32, colour: Color32) {
        let mut shade = Mesh::default();
        for (i, at) in points.iter().enumerate() {
            shade.colored_vertex(*at, colour.gamma_multiply(0.16));
            shade.colored_vertex(pos2(at.x, base), colour.gamma_multiply(0.05));
            if let Some(last) = (2 * i as u32).checked_sub(2) {
                shade.add_triangle(last, last + 1, last + 2);
                shade.add_triangle(last + 1, last + 2, last + 3);
            }
        }
        self.painter().add(shade);
        self.painter().add(Shape::line(points, Stroke::new(1.6, colour)));
    }

    /// The graph of a function from 0..1 to 0..1, shaded to the value `base`.
    pub fn curve(&self, area: Rect, base: f32, function: impl Fn(f32) -> f32) {
        let steps = area.width().max(1.0) as usize;
        let at = |step: usize| {
            let x = step as f32 / steps as f32;
            let y = function(x);
            point(area, x, if y.is_nan() { 0.0 } else { y.clamp(0.0, 1.0) })
        };
        self.trace((0..=steps).map(at).collect(), point(area, 0.0, base).y, self.accent);
    }

    /// A frequency response from 20 Hz to 20 kHz. Returns the area of the plot.
    pub fn response(&self, rect: Rect, range_db: RangeInclusive<f32>, db_at: impl Fn(f32) -> f32) -> Rect {
        let area = self.well(rect);
        let height = |db: f32| egui::remap(db, range_db.clone(), 0.0..=1.0);
        for (hz, name) in [(100.0, "100"), (1000.0, "1k"), (10_000.0, "10k")] {
            let x = point(area, Self::response_x(hz), 0.0).x;
            self.painter().vline(x, rect.y_range(), Stroke::new(1.0, theme::LINE));
            self.painter().text(
                pos2(x + 3.0, rect.top() + 2.0),
                Align2::LEFT_TOP,
                name,
                theme::tiny(),
                theme::MUTED,
            );
        }
        if range_db.contains(&0.0) {
            self.painter().hline(
                rect.x_range(),
                point(area, 0.0, height(0.0)).y,
                Stroke::new(1.0, theme::LINE),
            );
        }
        let base = if *range_db.start() == -range_db.end() { 0.5 } else { 0.0 };
        self.curve(area, base, |x| height(db_at(Self::response_hz(x))));
        area
    }

    /// Marks the sounding note's position on a curve. `name` identifies the mark to screen readers and tests.
    pub fn note_dot(&self, centre: Pos2, name: &str) {
        self.painter().circle_filled(centre, 7.0, theme::MODULATION.gamma_multiply(0.25));
        self.painter().circle_filled(centre, 3.5, theme::MODULATION);
        self.ui
            .interact(
                Rect::from_center_size(centre, vec2(7.0, 7.0)),
                self.ui.scope_id().with(name),
                egui::Sense::hover(),
            )
            .widget_info(|| egui::WidgetInfo::labeled(Role::Meter, true, name));
    }

    /// Draws four cycles of an LFO wave from −1 to 1. If a note sounds, `cycles` is its phase: the four cycles that
    /// contain it are drawn, and the note is marked.
    pub fn lfo(&self, area: Rect, name: &str, cycles: Option<f64>, wave: impl Fn(f64) -> f32) {
        let first = cycles.map_or(0.0, |cycles| (cycles / LFO_CYCLES).floor() * LFO_CYCLES);
        let height = |cycles: f64| 0.5 + 0.47 * wave(cycles);
        self.curve(area, 0.5, |x| height(first + (LFO_CYCLES - 0.001) * f64::from(x)));
        if let Some(cycles) = cycles {
            let centre = point(area, ((cycles - first) / LFO_CYCLES) as f32, height(cycles));
            self.note_dot(centre, &format!("The note on {name}"));
        }
    }

    /// A filter's response, with the sounding note's pitch marked on it. Returns the area of the plot.
    pub fn filter(
        &self,
        rect: Rect,
        range_db: RangeInclusive<f32>,
        pitch: Option<f32>,
        db_at: impl Fn(f32) -> f32,
    ) -> Rect {
        let area = self.response(rect, range_db.clone(), &db_at);
        if let Some(pitch) = pitch {
            let x = Self::response_x(key_to_hz(pitch)).clamp(0.0, 1.0);
            let centre = point(area, x, egui::remap_clamp(db_at(Self::response_hz(x)), range_db, 0.0..=1.0));
            let name = key_name(pitch.round().clamp(0.0, 127.0) as i32);
            self.painter().vline(
                centre.x,
                centre.y..=area.bottom(),
                Stroke::new(1.0, theme::MODULATION.gamma_multiply(0.5)),
            );
            self.painter().text(
                centre - vec2(0.0, 8.0),
                Align2::CENTER_BOTTOM,
                &name,
                theme::tiny(),
                theme::MODULATION,
            );
            self.note_dot(centre, &format!("{name} on the filter"));
        }
        area
    }

    /// Where a frequency lies across a response, from 0 to 1.
    pub fn response_x(hz: f32) -> f32 {
        (hz / LOWEST_HZ).log10() / DECADES
    }

    pub fn response_hz(x: f32) -> f32 {
        LOWEST_HZ * 10f32.powf(DECADES * x)
    }

    /// A draggable point for the parameters `ids`; a double-click resets them. Returns the position that it is being
    /// dragged to, as fractions of `area`.
    pub fn handle(&mut self, area: Rect, at: [f32; 2], ids: &[Param], help: &str) -> Option<[f32; 2]> {
        let centre = point(area, at[0].clamp(0.0, 1.0), at[1].clamp(0.0, 1.0));
        let response = self.grip(centre, ids, help);
        let to =
            response.interact_pointer_pos().filter(|_| response.dragged_by(egui::PointerButton::Primary))?;
        let share = (to - area.left_bottom()) / area.size();
        Some([share.x.clamp(0.0, 1.0), (-share.y).clamp(0.0, 1.0)])
    }

    /// The mouse area and the dot of a handle. Its widget ID does not depend on its position, which changes.
    pub(super) fn grip(&mut self, centre: Pos2, ids: &[Param], help: &str) -> egui::Response {
        let name = format!("{} handle", self.spec(ids[0]).name);
        let sense = egui::Sense::CLICK | egui::Sense::DRAG;
        let response = self.ui.interact(
            Rect::from_center_size(centre, vec2(16.0, 16.0)),
            self.ui.scope_id().with(&name),
            sense,
        );
        response.widget_info(|| egui::WidgetInfo::labeled(Role::Canvas, true, &name));
        self.explain(&response, help);
        ids.iter().for_each(|&id| self.part(response.rect, id));
        self.menu_only(&response, self.index(ids[0]));
        let fill = if response.hovered() || response.dragged() { theme::TEXT } else { theme::WELL };
        self.painter().circle(centre, 4.0, fill, Stroke::new(1.6, self.accent));
        for &id in ids.iter().filter(|_| response.double_clicked()) {
            let default = self.spec(id).default;
            self.set(id, default);
        }
        response
    }

    /// Samples from −1 to 1 across `area`: a line if they are few, their outline if they are many.
    pub fn waveform(&self, area: Rect, samples: &[f32]) {
        let y = |sample: f32| point(area, 0.0, 0.5 + 0.5 * sample.clamp(-1.0, 1.0)).y;
        self.painter().hline(area.x_range(), y(0.0), Stroke::new(1.0, theme::LINE));
        let columns = area.width() as usize;
        if samples.len() <= 4 * columns {
            let pitch = area.width() / samples.len().saturating_sub(1).max(1) as f32;
            let points = samples
                .iter()
                .enumerate()
                .map(|(i, &sample)| pos2(area.left() + i as f32 * pitch, y(sample)));
            return self.trace(points.collect(), y(0.0), self.accent);
        }
        let mut mesh = Mesh::default();
        for column in 0..columns {
            let part = &samples[column * samples.len() / columns..(column + 1) * samples.len() / columns];
            let (low, high) = part.iter().fold((1f32, -1f32), |(low, high), &x| (low.min(x), high.max(x)));
            let x = area.left() + column as f32;
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x..=x + 1.0, y(high) - 0.5..=y(low) + 0.5),
                self.accent,
            );
        }
        self.painter().add(mesh);
    }

    /// Horizontal bars for peak amplitudes, from −54 to 0 dBFS.
    pub fn meter(&self, rect: Rect, peaks: &[f32]) {
        for (bar, &peak) in cells(rect, 1, peaks.len(), 2.0).zip(peaks) {
            let share = (1.0 - gain_to_db(peak) / METER_FLOOR_DB).clamp(0.0, 1.0);
            self.painter().rect_filled(bar, 2.0, theme::WELL);
            if share > 0.0 {
                self.painter().rect_filled(bar.with_max_x(point(bar, share, 0.0).x), 2.0, self.accent);
            }
        }
    }

    /// A bar that grows from the right with a gain reduction of up to 24 dB, and its figure.
    pub(crate) fn reduction_meter(&mut self, rect: Rect, reduction_db: f32) {
        self.sense(rect, Role::Meter, "Gain reduction", "How much the level is being turned down.", false);
        let (bar, figure) = rect.split_left_right_at_x(rect.right() - 50.0);
        let bar = bar.shrink2(vec2(0.0, (bar.height() - 6.0) / 2.0));
        self.painter().rect_filled(bar, 2.0, theme::WELL);
        let share = (reduction_db / 24.0).clamp(0.0, 1.0);
        if share > 0.0 {
            self.painter().rect_filled(bar.with_min_x(point(bar, 1.0 - share, 0.0).x), 2.0, self.accent);
        }
        let text = quartet_runtime::params::Unit::Decibels.format(-reduction_db, false);
        self.text(figure, Align2::RIGHT_CENTER, &text, theme::small(), theme::MUTED);
    }
}
