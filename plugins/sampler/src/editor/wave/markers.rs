//! The Start, End and Loop markers: the parameters that all zones share, or one zone's own.

use egui::{Align2, Color32, Rect, Stroke, pos2};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::audio::FileLoop;
use shared_dsp::time_stretch::PlaybackPath;

use super::super::following::{following, set_all};
use super::Wave;
use crate::Sampler;
use crate::engine::settings::{Looping, Region, Slicing};
use crate::ids::ID;

const LOOP: Color32 = Color32::from_rgb(0x6f, 0xb8, 0xff);
/// The Loop parameter's choice of Forward.
const FORWARD: f32 = 1.0;

impl Wave {
    pub fn show(&mut self, gui: &mut Gui, live: &Live<Sampler>, rect: Rect, index: usize) {
        let (data, settings) = (live.store().data(), *live.settings().voice);
        let Some(zone) = data.zones().get(index) else { return };
        let help = "The wheel zooms and dragging scrolls. While slicing, a double-click adds a marker.";
        let path = settings.region.path(zone);
        let response = self.draw(gui, rect, (zone.sample().audio(), zone.grid), path, help);
        if settings.slicing != Slicing::Off {
            self.slice_markers(gui, live, &data, &settings, index, &response);
        } else if let Some(ends) = self.loop_markers(gui, path) {
            // The parameters override the file's own loop, so both ends must be set.
            for (id, frame) in [ID.loop_start, ID.loop_end].into_iter().zip(ends) {
                gui.drag_to(id, (frame as f64 / self.frames) as f32);
            }
            if settings.region.looping == Looping::File {
                gui.set(ID.r#loop, FORWARD + f32::from(path.repeat.is_some_and(|span| span.ping_pong)));
            }
        }
        if let Some((side, place)) = self.span_markers(gui, path) {
            match zone.grid.filter(|_| settings.follows_song()) {
                Some(grid) => {
                    let mut span = settings.region.span;
                    // Just after the very start, it goes to the nearest beat and not to the first downbeat.
                    span[side] = place.max(f32::MIN_POSITIVE);
                    set_all(gui, following(grid, span));
                }
                None => gui.drag_to([ID.start, ID.end][side], place),
            }
        }
        self.downbeat_marker(gui, live, index, zone);
        self.playheads(gui, live, index);
    }

    pub fn show_own(&mut self, gui: &mut Gui, live: &Live<Sampler>, rect: Rect, index: usize) {
        let data = live.store().data();
        let Some(zone) = data.zones().get(index) else { return };
        let (whole, crossfade) = ([0.0, 1.0], live.settings().voice.region.crossfade);
        let path =
            Region { span: whole, loop_span: whole, looping: Looping::File, crossfade, ..Region::default() }
                .path(zone);
        self.draw(
            gui,
            rect,
            (zone.sample().audio(), None),
            path,
            "The markers here are this sample's own. The wheel zooms.",
        );
        if let Some(([start, end], own)) = self.loop_markers(gui, path).zip(zone.file_loop) {
            live.edit(|document| {
                document.edit_zone(index, |zone| zone.file_loop = Some(FileLoop { start, end, ..own }))
            });
        }
        if let Some((side, place)) = self.span_markers(gui, path) {
            live.edit(|document| document.edit_zone(index, |zone| zone.own.span[side] = place));
        }
        self.playheads(gui, live, index);
    }

    /// Draws the part that a pad plays, and zooms to it if it `is_new`. Returns the end that is being dragged, 0 or 1, with its frame.
    pub fn show_part(
        &mut self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        rect: Rect,
        (index, path): (usize, PlaybackPath),
        is_new: bool,
    ) -> Option<(usize, usize)> {
        let data = live.store().data();
        let zone = data.zones().get(index)?;
        if is_new {
            self.show_around(zone.sample().audio(), path);
        }
        self.draw(
            gui,
            rect,
            (zone.sample().audio(), zone.grid),
            path,
            "The markers here are this pad's own. The wheel zooms.",
        );
        self.playheads(gui, live, index);
        self.span_markers(gui, path)
            .map(|(side, place)| (side, (f64::from(place) * self.frames).round() as usize))
    }

    /// Returns the marker that is being dragged, 0 for Start and 1 for End, with its position as a fraction of the
    /// length.
    fn span_markers(&self, gui: &mut Gui, path: PlaybackPath) -> Option<(usize, f32)> {
        let help = "Drag to choose the part of the recording that plays.";
        let start =
            self.marker(gui, "Start marker", path.start, ("Start", Align2::LEFT_TOP, theme::TEXT), help).0;
        let end = self.marker(gui, "End marker", path.end, ("End", Align2::RIGHT_TOP, theme::TEXT), help).0;
        let dragged =
            start.map(|to| (0, to.min(path.end as f64))).or(end.map(|to| (1, to.max(path.start as f64))));
        dragged.map(|(side, frame)| (side, (frame / self.frames) as f32))
    }

    /// Returns both ends of the loop while one is being dragged.
    fn loop_markers(&self, gui: &mut Gui, path: PlaybackPath) -> Option<[usize; 2]> {
        let (span, painter) = (path.repeat?, gui.painter().with_clip_rect(self.area()));
        let mut ends = [span.start, span.end].map(|frame| frame.clamp(path.start, path.end));
        let band = Rect::from_x_y_ranges(self.x(ends[0])..=self.x(ends[1]), self.area().y_range());
        painter.rect_filled(band, 0.0, LOOP.gamma_multiply(0.1));
        let fade = self.x(span.crossfade.min((ends[1] - ends[0]) / 2)) - self.x(0);
        let (edge, inward) = if path.reverse { (band.left(), fade) } else { (band.right(), -fade) };
        painter.line_segment(
            [pos2(edge + inward, band.top()), pos2(edge, band.bottom())],
            Stroke::new(1.0, LOOP.gamma_multiply(0.6)),
        );
        let mut dragged = false;
        for (side, (name, align)) in
            [("Loop start marker", Align2::LEFT_BOTTOM), ("Loop end marker", Align2::RIGHT_BOTTOM)]
                .into_iter()
                .enumerate()
        {
            if let Some(to) = self
                .marker(gui, name, ends[side], ("Loop", align, LOOP), "Drag to move this end of the loop.")
                .0
            {
                (ends[side], dragged) =
                    (if side == 0 { ends[1].min(to as usize) } else { ends[0].max(to as usize) }, true);
            }
        }
        dragged.then_some(ends)
    }
}
