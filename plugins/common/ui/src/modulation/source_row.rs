//! The row of sources under a page, from which one is dragged onto any knob.

use egui::{Align2, Color32, CursorIcon, Rect, Role, Stroke, StrokeKind, WidgetInfo, pos2, vec2};
use quartet_runtime::Product;
use quartet_runtime::modulation::Routing;

use super::entries::{self, Entry, FIRST_AMOUNT, entries};
use super::rings::show_handles;
use crate::gui::Gui;
use crate::layout::{cells, cut_left};
use crate::live::Live;
use crate::theme;

pub const SOURCE_ROW_HEIGHT: f32 = 20.0;

/// Draw it after the page, so that it knows the page's knobs. Returns the part and the source that were double-clicked; the
/// plugin then shows that source's controls.
pub fn source_row<P: Product>(gui: &mut Gui, live: &Live<P>, mut area: Rect) -> Option<(usize, usize)> {
    let (registry, all, mut opened) = (live.registry(), entries(gui, live), None);
    show_handles(gui, live, &all);
    gui.memory.navigation.start_panel();
    if registry.parts.len() > 1 {
        let names = Vec::from_iter(registry.parts.iter().map(|part| part.name));
        let help = "Whose LFOs, envelopes and notes these sources are. Any of them can move any knob.";
        if let Some(part) =
            gui.dropdown(cut_left(&mut area, 72.0), "Sources of", &names, gui.memory.source.0, help)
        {
            gui.choose_sources_of(part);
        }
    }
    let part = gui.memory.source.0;
    let sources = &registry.parts[part].sources;
    for (index, (cell, source)) in cells(area, sources.len(), 1, 2.0).zip(sources).enumerate() {
        let help = format!(
            "{} is {}. Drag it onto any knob; click it to set its amounts on the rings; double-click to edit it.",
            source.name, source.help
        );
        let name = format!("{} source", source.name);
        let response = gui.sense(cell, Role::Button, &name, &help, true).on_hover_cursor(CursorIcon::Grab);
        if response.clicked() || response.drag_started() {
            gui.memory.source = (part, index);
        }
        opened = opened.or(response.double_clicked().then_some((part, index)));
        let is_used =
            all.iter().any(|entry| entry.is_from(registry, (part, index)) && entry.routing.amount != 0.0);
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_used, &name));
        let colour = if is_used { theme::MODULATION } else { theme::MUTED };
        chip(gui, cell, source.name, colour, gui.memory.source == (part, index) || response.hovered());
        let now = live.status.sources.as_ref().map_or(0.0, |sources| sources[part][index]);
        if now != 0.0 {
            let origin = if source.is_bipolar { 0.5 } else { 0.0 };
            let ends = [origin, origin + now.clamp(-1.0, 1.0) * (1.0 - origin)];
            let ends =
                ends.map(|share| pos2(cell.left() + 3.0 + share * (cell.width() - 6.0), cell.bottom() - 2.0));
            gui.painter().line_segment(ends, Stroke::new(1.5, theme::MODULATION));
        }
        if let Some(at) =
            response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped())
        {
            carry(gui, live, Rect::from_center_size(at, cell.size()), response.drag_stopped());
        }
    }
    opened
}

/// Outline the knobs that can take the chosen source, and route it to the one that it is dropped on.
fn carry<P: Product>(gui: &mut Gui, live: &Live<P>, carried: Rect, is_dropped: bool) {
    let (registry, (part, source)) = (live.registry(), gui.memory.source);
    for ring in gui.rings() {
        if registry.target_for(part, source, ring.index).is_none() {
            continue;
        }
        let is_under = ring.area.contains(carried.center());
        let colour = theme::MODULATION.gamma_multiply(if is_under { 1.0 } else { 0.25 });
        gui.painter().rect_stroke(ring.area, theme::RADIUS, Stroke::new(1.0, colour), StrokeKind::Outside);
        if is_under && is_dropped {
            return route(gui, live, ring.index);
        }
    }
    gui.ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
    chip(
        gui,
        carried.translate(vec2(24.0, 20.0)),
        registry.parts[part].sources[source].name,
        theme::MODULATION,
        true,
    );
}

/// The name of the chosen source, if it can modulate this parameter.
pub(crate) fn source_for<P: Product>(gui: &Gui, live: &Live<P>, index: usize) -> Option<&'static str> {
    let (registry, (part, source)) = (live.registry(), gui.memory.source);
    let name = registry.parts.get(part)?.sources.get(source)?.name;
    registry.target_for(part, source, index).map(|_| name)
}

/// Routes the chosen source to a parameter, unless it modulates that already.
pub(crate) fn route<P: Product>(gui: &Gui, live: &Live<P>, index: usize) {
    let (registry, (part, source)) = (live.registry(), gui.memory.source);
    let is_same = |entry: &Entry| {
        entry.is_from(registry, (part, source))
            && entry.knobs(registry).contains(&index)
            && entry.routing.amount != 0.0
    };
    if let Some(target) =
        registry.target_for(part, source, index).filter(|_| !entries(gui, live).iter().any(is_same))
    {
        entries::add(live, Routing { part, source, target, amount: FIRST_AMOUNT });
    }
}

fn chip(gui: &Gui, rect: Rect, name: &str, colour: Color32, is_chosen: bool) {
    let edge = Stroke::new(1.0, if is_chosen { theme::TEXT } else { theme::PANEL });
    gui.painter().rect(rect, 4.0, theme::PANEL, edge, StrokeKind::Inside);
    gui.text(rect, Align2::CENTER_CENTER, name, theme::tiny(), colour);
}
