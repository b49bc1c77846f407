//! A loop's beat grid, and the marker of its first downbeat.

use egui::{Align2, Color32, Painter, Stroke, pos2};
use quartet_ui::{Gui, Live, theme};

use super::super::detected_kind::correct_grid;
use super::Wave;
use crate::Sampler;
use crate::beat_grid::{BAR_BEATS, BeatGrid};
use crate::data::Zone;
use crate::loading::SONG_SECONDS;

const DOWNBEAT: Color32 = Color32::from_rgb(0xd8, 0x9c, 0xff);
/// The least distance between lines, and between the bars' numbers, in points.
const LINE_SPACING: f64 = 12.0;
const NUMBER_SPACING: f64 = 40.0;
/// The downbeat moves to an attack within this distance of the mouse, in points.
const REACH: f64 = 5.0;

impl Wave {
    /// Draws bars and beats in place of the ruler of seconds.
    pub(super) fn grid(&self, painter: &Painter, grid: BeatGrid) {
        let shown = [self.first, self.first + self.shown].map(|frame| frame / self.frames);
        let beat_width = f64::from(self.area().width()) / ((shown[1] - shown[0]) * grid.beats);
        let step_for = |spacing: f64| (spacing / beat_width).log2().ceil().max(0.0).exp2();
        for beat in grid.every(step_for(LINE_SPACING), shown) {
            let x = self.x((grid.place_of(beat) * self.frames).round() as usize).round();
            let colour = if beat % BAR_BEATS == 0.0 { theme::HOVERED } else { theme::LINE };
            painter.vline(x, painter.clip_rect().y_range(), Stroke::new(1.0, colour));
            if beat >= 0.0 && beat % step_for(NUMBER_SPACING).max(BAR_BEATS) == 0.0 {
                let text = format!("Bar {}", beat / BAR_BEATS + 1.0);
                painter.text(
                    pos2(x + 3.0, self.area().top() - 2.0),
                    Align2::LEFT_BOTTOM,
                    text,
                    theme::tiny(),
                    theme::MUTED,
                );
            }
        }
    }

    /// Only a song has one. A shorter loop begins on its downbeat.
    pub(super) fn downbeat_marker(&self, gui: &mut Gui, live: &Live<Sampler>, index: usize, zone: &Zone) {
        let Some(grid) = zone.grid.filter(|_| zone.sample().audio().seconds() >= SONG_SECONDS) else {
            return;
        };
        let (frame, help) = (
            (grid.first * self.frames).round() as usize,
            "Drag this to the first beat of a bar. Zoom in to place it exactly.",
        );
        if let (Some(to), _) =
            self.marker(gui, "Downbeat marker", frame, ("Bar 1", Align2::CENTER_CENTER, DOWNBEAT), help)
        {
            let (to, reach) = (to as usize, (REACH * self.shown / f64::from(self.area().width())) as usize);
            let attack = zone
                .sample()
                .slice_points(1.0)
                .filter(|at| at.abs_diff(to) <= reach)
                .min_by_key(|at| at.abs_diff(to));
            correct_grid(gui, live, index, |verdict| verdict.downbeat = attack.unwrap_or(to));
        }
    }
}
