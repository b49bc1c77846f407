//! The waveform: its zoom, its playheads, and what every marker has in common.

mod grid;
mod markers;
mod slices;

use std::sync::Arc;

use egui::{Align2, Color32, CursorIcon, Painter, Rect, Response, Role, Sense, Stroke, pos2, vec2};
use quartet_ui::layout::{cells, cut_right};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::audio::Audio;
use shared_dsp::time_stretch::PlaybackPath;

use super::overview::Overview;
use crate::Sampler;
use crate::beat_grid::BeatGrid;

const RULER_HEIGHT: f32 = 16.0;
const FLAG: egui::Vec2 = vec2(38.0, 15.0);
const FEWEST_FRAMES: f64 = 200.0;

#[derive(Default)]
pub struct Wave {
    overview: Overview,
    area: Option<Rect>,
    frames: f64,
    /// The first frame in view. `shown` is the number of frames in view.
    first: f64,
    shown: f64,
}

impl Wave {
    pub fn zoom_buttons(&mut self, gui: &mut Gui, bar: &mut Rect) {
        for (text, width, factor, help) in [
            ("All", 36.0, 1e9, "Show the whole recording."),
            ("+", 26.0, 0.5, "Zoom in."),
            ("−", 26.0, 2.0, "Zoom out."),
        ] {
            if gui.button(cut_right(bar, width), text, help) {
                self.zoom(factor, self.first + self.shown / 2.0);
            }
            bar.max.x += 6.0;
        }
        bar.max.x -= 6.0;
    }

    fn zoom(&mut self, factor: f64, about: f64) {
        let shown = (self.shown * factor).max(FEWEST_FRAMES).min(self.frames);
        (self.first, self.shown) = (about - (about - self.first) * shown / self.shown, shown);
    }

    /// A new recording is shown whole.
    fn take(&mut self, audio: &Arc<Audio>) {
        if self.overview.update(audio) {
            self.frames = audio.frames().max(1) as f64;
            (self.first, self.shown) = (0.0, self.frames);
        }
    }

    /// Shows a part of a recording, with as much again on each side.
    fn show_around(&mut self, audio: &Arc<Audio>, path: PlaybackPath) {
        self.take(audio);
        let length = (path.end - path.start) as f64;
        (self.first, self.shown) =
            (path.start as f64 - length, (3.0 * length).max(FEWEST_FRAMES).min(self.frames));
    }

    fn area(&self) -> Rect {
        self.area.unwrap_or(Rect::ZERO)
    }

    fn x(&self, frame: usize) -> f32 {
        self.area().left() + ((frame as f64 - self.first) / self.shown) as f32 * self.area().width()
    }

    fn frame_at(&self, x: f32) -> f64 {
        (self.first + f64::from((x - self.area().left()) / self.area().width()) * self.shown)
            .clamp(0.0, self.frames)
    }

    /// Draw the recording, with what lies outside the path dimmed.
    fn draw(
        &mut self,
        gui: &mut Gui,
        rect: Rect,
        (audio, grid): (&Arc<Audio>, Option<BeatGrid>),
        path: PlaybackPath,
        help: &str,
    ) -> Response {
        self.take(audio);
        let area = *self
            .area
            .insert(gui.well(rect).with_min_y(rect.top() + RULER_HEIGHT).with_max_y(rect.bottom() - 9.0));
        let response = gui.sense(area, Role::Image, "Waveform", help, true);
        if let Some(at) = response.hover_pos() {
            self.zoom(0.75f64.powf(gui.wheel(&response).into()), self.frame_at(at.x));
        }
        let track = Rect::from_x_y_ranges(area.x_range(), area.bottom()..=rect.bottom());
        let scrolled = gui.scrollbar(
            track,
            "Scroll",
            "Scroll through the recording.",
            (self.first / self.frames) as f32,
            (self.shown / self.frames) as f32,
        );
        let moved = f64::from(scrolled) * self.frames
            - f64::from(response.drag_delta().x / area.width()) * self.shown;
        self.first = (self.first + moved).min(self.frames - self.shown).max(0.0);

        let painter = gui.painter().with_clip_rect(rect);
        match grid {
            Some(grid) => self.grid(&painter, grid),
            None => self.ruler(&painter, f64::from(audio.rate())),
        }
        for (channel, lane) in cells(area.shrink2(vec2(0.0, 4.0)), 1, audio.channels().len(), 4.0).enumerate()
        {
            self.overview.paint(
                &painter,
                lane,
                audio,
                channel,
                self.first..self.first + self.shown,
                gui.accent.gamma_multiply(0.8),
            );
        }
        for outside in [rect.left()..=self.x(path.start), self.x(path.end)..=rect.right()] {
            painter.rect_filled(
                Rect::from_x_y_ranges(outside, area.y_range()),
                0.0,
                theme::WELL.gamma_multiply(0.75),
            );
        }
        response
    }

    fn playheads(&self, gui: &Gui, live: &Live<Sampler>, index: usize) {
        let (area, painter) = (self.area(), gui.painter().with_clip_rect(self.area()));
        for (_, place) in live.view().playheads.iter().flatten().filter(|playhead| playhead.0 == index) {
            painter.vline(
                self.x((f64::from(*place) * self.frames) as usize),
                area.y_range(),
                Stroke::new(1.5, theme::MODULATION),
            );
        }
    }

    fn ruler(&self, painter: &Painter, rate: f64) {
        let least = self.shown / rate * 90.0 / f64::from(self.area().width());
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|times| times * decade)
            .find(|&step| step >= least)
            .unwrap_or(least);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        for seconds in
            ((self.first / rate / step).ceil() as usize..).take(16).map(|count| count as f64 * step)
        {
            let x = self.x((seconds * rate).round() as usize).round();
            if x < self.area().right() - 44.0 {
                painter.vline(x, painter.clip_rect().y_range(), Stroke::new(1.0, theme::LINE));
                painter.text(
                    pos2(x + 3.0, self.area().top() - 2.0),
                    Align2::LEFT_BOTTOM,
                    format!("{seconds:.decimals$} s"),
                    theme::tiny(),
                    theme::MUTED,
                );
            }
        }
    }

    /// Draws a marker line with a flag. Returns the frame that it is being dragged to, and whether it was
    /// right-clicked.
    fn marker(
        &self,
        gui: &mut Gui,
        name: &str,
        frame: usize,
        (text, align, colour): (&str, Align2, Color32),
        help: &str,
    ) -> (Option<f64>, bool) {
        let (area, id) = (self.area(), gui.ui.scope_id().with(name));
        if !area.x_range().expand(1.0).contains(self.x(frame)) && !gui.ui.ctx().is_being_dragged(id) {
            return (None, false);
        }
        let x = area.x_range().clamp(self.x(frame));
        let y =
            if align == Align2::LEFT_CENTER { area.top() + 1.8 * FLAG.y } else { align.pos_in_rect(&area).y };
        let flag = align.anchor_size(pos2(x, y), if text.len() < 4 { vec2(26.0, FLAG.y) } else { FLAG });
        let line = Rect::from_x_y_ranges(x - 4.0..=x + 4.0, area.y_range());
        let line = gui.sense_as(id, line, (Role::Canvas, name, help), true);
        let response = line | gui.ui.interact(flag, id.with("flag"), Sense::CLICK | Sense::DRAG);
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        gui.explain(&response, help);
        gui.painter().vline(
            x,
            area.y_range(),
            Stroke::new(if response.hovered() { 2.0 } else { 1.0 }, colour),
        );
        if !text.is_empty() {
            gui.painter().rect_filled(flag, 2.0, colour);
            gui.text(flag, Align2::CENTER_CENTER, text, theme::bold(10.0), theme::BACKGROUND);
        }
        // Keep the marker's offset from the point where it was grabbed, so that grabbing its flag does not move it.
        let at = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
        if let Some(at) = at.filter(|_| gui.ui.input(|input| input.pointer.any_pressed())) {
            gui.ui.data_mut(|data| data.insert_temp(id, at.x - x));
        }
        let grip: f32 = gui.ui.data(|data| data.get_temp(id)).unwrap_or(0.0);
        (at.filter(|_| response.dragged()).map(|at| self.frame_at(at.x - grip)), response.secondary_clicked())
    }
}
