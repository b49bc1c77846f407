//! The modulation ring of a knob or a slider: the modulated range, the live value, and a handle for the depth.

use std::f32::consts::PI;

use egui::{CursorIcon, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Vec2, WidgetInfo, vec2};

use crate::gui::{Ring, Track};
use crate::layout::point;
use crate::{Gui, theme};
use quartet_runtime::params::Param;

/// How far a bar's ring lies beside its track.
const BESIDE: f32 = 7.0;
const HANDLE_SIZE: f32 = 12.0;

/// A knob turns through three quarters of a circle, from the lower left.
pub(super) fn direction(position: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * position))
}

impl Track {
    pub(super) fn beside(track: Rect, upright: bool) -> Self {
        Self::Line(track.translate(if upright { vec2(BESIDE, 0.0) } else { vec2(0.0, BESIDE) }), upright)
    }

    pub(super) fn at(self, position: f32) -> Pos2 {
        match self {
            Self::Arc(centre, radius) => centre + direction(position) * radius,
            Self::Line(track, true) => point(track, 0.5, position),
            Self::Line(track, false) => point(track, position, 0.5),
        }
    }

    pub(super) fn shape(self, from: f32, to: f32, stroke: Stroke) -> Shape {
        let steps = ((to - from).abs() * 48.0).ceil() as usize;
        let at = |step: usize| self.at(from + (to - from) * step as f32 / steps as f32);
        if (to - from).abs() < 1e-3 {
            Shape::Noop
        } else {
            Shape::line((0..=steps).map(at).collect(), stroke)
        }
    }
}

impl Gui<'_> {
    /// Mark on a control that is yet to be drawn in this frame the positions over which it is modulated, and
    /// where it is now.
    pub(crate) fn show_modulation(&mut self, index: usize, [low, high]: [f32; 2], now: Option<f32>) {
        self.memory.ranges.push((index, [low, high], now));
    }

    /// Shows a modulation range that is given in plain values.
    pub fn show_range(&mut self, id: Param, low: f32, high: f32) {
        self.show_modulation(self.index(id), [low, high].map(|value| self.spec(id).normalise(value)), None);
    }

    /// The knobs and bars that this frame has drawn so far.
    pub(crate) fn rings(&self) -> Vec<Ring> {
        self.memory.rings.clone()
    }

    pub(super) fn ring(&mut self, index: usize, area: Rect, track: Track) {
        if self.ui.clip_rect().contains(area.center()) {
            self.memory.rings.push(Ring { index, area, track });
        }
        let (position, modulated) = (self.position(index), self.params.modulated(index));
        let host =
            (modulated != self.params.value(index)).then(|| self.params.specs[index].normalise(modulated));
        let own = self.memory.ranges.iter().filter(|range| range.0 == index).map(|range| (range.1, range.2));
        let mut live = None;
        for ([from, to], now) in own.chain(host.map(|host| ([position, host], Some(host)))) {
            self.painter().add(track.shape(from, to, Stroke::new(1.5, theme::MODULATION)));
            live = now.map(|now| live.unwrap_or(position) + now - position).or(live);
        }
        if let Some(live) = live {
            self.painter().circle_filled(track.at(live.clamp(0.0, 1.0)), 2.5, theme::MODULATION);
            let name = format!("{} now", self.params.specs[index].name);
            let place = Rect::from_center_size(track.at(live.clamp(0.0, 1.0)), Vec2::splat(1.0));
            let mark =
                self.ui.interact(place, self.ui.scope_id().with((&name, area.left() as i32)), Sense::hover());
            mark.widget_info(|| WidgetInfo::labeled(Role::Label, true, &name));
        }
    }

    /// A handle at a position on a ring, with the share of a knob's travel by which it was dragged in this frame.
    pub(crate) fn ring_handle(&mut self, ring: &Ring, position: f32, help: &str) -> (Response, f32) {
        let (centre, name) =
            (ring.track.at(position), format!("{} depth", self.params.specs[ring.index].name));
        let id = self.ui.scope_id().with((&name, ring.area.left() as i32, ring.area.top() as i32));
        let area = Rect::from_center_size(centre, Vec2::splat(HANDLE_SIZE));
        let response =
            self.ui.interact(area, id, Sense::CLICK | Sense::DRAG).on_hover_cursor(CursorIcon::Grab);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, &name));
        self.explain(&response, help);
        let fill = if response.hovered() || response.dragged() { theme::MODULATION } else { theme::WELL };
        self.painter().circle(centre, 3.8, fill, Stroke::new(1.6, theme::MODULATION));
        let share = self.dragged_share(&response) * self.fineness();
        (response, share)
    }
}
