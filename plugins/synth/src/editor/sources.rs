//! The row of sources under the pages, from which one is dragged onto any knob.

use egui::{Align2, CursorIcon, Rect, Role, Stroke, StrokeKind, vec2};
use quartet_ui::layout::{cells, cut_left};
use quartet_ui::{Gui, Live, theme};

use super::source_names::describe;
use super::wires;
use crate::Synth;
use crate::engine::ANALOG;
use crate::engine::modulation::Source;
use crate::routings::{self, SOURCES};
use crate::song::LANE_NAMES;

pub const HEIGHT: f32 = 20.0;

/// The chosen source, whose depths the rings have handles for.
pub struct SourceRow {
    pub part: usize,
    pub source: Source,
}

impl Default for SourceRow {
    fn default() -> Self {
        Self { part: ANALOG, source: Source::Lfo1 }
    }
}

impl SourceRow {
    /// After the page, whose knobs it then knows.
    pub fn show(&mut self, gui: &mut Gui, live: &Live<Synth>, mut area: Rect) {
        let help = "Whose LFOs, envelopes and notes these sources are. Any of them can move any knob.";
        let chosen = gui.dropdown(cut_left(&mut area, 72.0), "Sources of", &LANE_NAMES, self.part, help);
        self.part = chosen.unwrap_or(self.part);
        let is_used = |part, source| {
            live.store().data().wiring.wires.iter().any(|wire| (wire.part, wire.source) == (part, source))
        };
        for (cell, (_, source)) in cells(area, SOURCES.len(), 1, 2.0).zip(SOURCES) {
            let (name, what) = describe(self.part, source);
            let help =
                format!("{name} is {what}. Drag it onto any knob; click it to set its depths on the rings.");
            let response = gui.sense(cell, Role::Button, &format!("{name} source"), &help, true);
            let response = response.on_hover_cursor(CursorIcon::Grab);
            if response.clicked() || response.drag_started() {
                self.source = source;
            }
            let now = live.view().sources.map_or(0.0, |sources| sources[self.part][source as usize]);
            let colour = if is_used(self.part, source) { theme::MODULATION } else { theme::MUTED };
            chip(gui, cell, name, colour, self.source == source || response.hovered());
            let origin = if source.is_bipolar() { 0.5 } else { 0.0 };
            let ends = [origin, origin + now.clamp(-1.0, 1.0) * (1.0 - origin)];
            let ends = ends.map(|share| {
                egui::pos2(cell.left() + 3.0 + share * (cell.width() - 6.0), cell.bottom() - 2.0)
            });
            if now != 0.0 {
                gui.painter().line_segment(ends, Stroke::new(1.5, theme::MODULATION));
            }
            if let Some(at) =
                response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped())
            {
                self.carry(gui, live, Rect::from_center_size(at, cell.size()), response.drag_stopped());
            }
        }
    }

    /// Light the knobs that can take the source, and join it to the one that it is dropped on.
    fn carry(&self, gui: &mut Gui, live: &Live<Synth>, carried: Rect, is_dropped: bool) {
        let name = describe(self.part, self.source).0;
        for ring in gui.rings() {
            let Some(to) = routings::way_to(self.part, self.source, ring.index, gui.specs()) else {
                continue;
            };
            let is_under = ring.area.contains(carried.center());
            let colour = theme::MODULATION.gamma_multiply(if is_under { 1.0 } else { 0.25 });
            gui.painter().rect_stroke(
                ring.area,
                theme::RADIUS,
                Stroke::new(1.0, colour),
                StrokeKind::Outside,
            );
            if is_under && is_dropped {
                return wires::join(gui, live, self.part, self.source, to);
            }
        }
        gui.ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        chip(gui, carried.translate(vec2(24.0, 20.0)), name, theme::MODULATION, true);
    }
}

fn chip(gui: &Gui, rect: Rect, name: &str, colour: egui::Color32, is_lit: bool) {
    let edge = Stroke::new(1.0, if is_lit { theme::MODULATION } else { theme::PANEL });
    gui.painter().rect(rect, 4.0, theme::PANEL, edge, StrokeKind::Inside);
    gui.text(rect, Align2::CENTER_CENTER, name, theme::tiny(), if is_lit { theme::TEXT } else { colour });
}
