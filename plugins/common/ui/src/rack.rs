//! The page of an effects rack: a panel for each effect in signal order, which the user drags by its title.
//!
//! A panel is made from the effect's parameters, so a new effect needs code here only for a display of its own.

use egui::{CursorIcon, Rect, Role, Stroke, StrokeKind, vec2};
use quartet_runtime::Product;
use quartet_runtime::params::{Kind, Param};
use quartet_runtime::rack::{
    EffectKind, EffectOrder, EffectOrders, EffectSettings, RackLayout, RackMeters, RackSettings,
};

use crate::gui::Gui;
use crate::layout::{cells, centred, cut_bottom, cut_right};
use crate::live::Live;
use crate::theme::{self, GAP};

const EQ_RANGE_DB: f32 = 20.0;
/// The least height of a row of panels. A rack that needs more rows than fit is scrolled.
const ROW_HEIGHT: f32 = 140.0;
/// A row is filled with panels of at most about this total [`Panel::width`].
const ROW_WIDTH: f32 = 18.0;
/// A panel with less room than this has its knobs in one line.
const TWO_LINES_HEIGHT: f32 = 140.0;

/// One rack of the running plugin.
pub struct RackView<'a, P: Product> {
    pub layout: &'a RackLayout,
    pub settings: &'a RackSettings,
    pub order: EffectOrder,
    pub meters: &'a RackMeters,
    /// Where the document stores the order.
    pub orders: fn(&mut P::Document) -> &mut EffectOrders,
}

struct Panel {
    /// The effect's index in the layout.
    index: usize,
    kind: EffectKind,
    on: Param,
    /// The first list of choices, which goes in the title bar.
    selector: Option<Param>,
    controls: Vec<Param>,
}

impl Panel {
    fn new(gui: &Gui, layout: &RackLayout, index: usize) -> Self {
        let kind = layout.effects[index];
        let switch = format!("{}{}_on", layout.prefix, kind.id());
        let mut specs = gui.specs().iter().skip_while(|spec| spec.id != switch);
        let on = specs.next().unwrap_or_else(|| panic!("no parameter is declared as {switch}"));
        let mut own = Vec::from_iter(specs.take(on.section_length - 1));
        let selector =
            own.iter().position(|spec| matches!(spec.kind, Kind::Choice(_))).map(|at| own.remove(at).param());
        Self {
            index,
            kind,
            on: on.param(),
            selector,
            controls: own.into_iter().map(|spec| spec.param()).collect(),
        }
    }

    fn has_meter(&self) -> bool {
        matches!(self.kind, EffectKind::Compressor | EffectKind::Limiter)
    }

    /// In columns of knobs. A selector or a meter in the title bar needs room too.
    fn width(&self) -> f32 {
        let least = if self.has_meter() || self.selector.is_some() { 3.4 } else { 2.0 };
        (self.controls.len() as f32).max(least)
    }
}

pub fn rack_page<P: Product>(gui: &mut Gui, live: &Live<P>, rack: RackView<P>, area: Rect) {
    let panels = Vec::from_iter(
        rack.order.indices(rack.layout.effects.len()).map(|index| Panel::new(gui, rack.layout, index)),
    );
    let widths = Vec::from_iter(panels.iter().map(Panel::width));
    let rows = (widths.iter().sum::<f32>() / ROW_WIDTH).ceil() as usize;
    let reorder = |from: usize, to: usize| {
        let change =
            |document: &mut P::Document| (rack.orders)(document).set(rack.layout, rack.order.moved(from, to));
        if let Err(cause) = live.store().edit(change) {
            live.store().report_error(format!("The order is unchanged: {cause}."));
        }
    };
    gui.scrolled(area, rack.layout.id, area.height().max(ROW_HEIGHT * rows as f32), |gui, area| {
        let (rects, mut drag) = (flow(&widths, rows, area), None);
        for (position, (panel, &rect)) in panels.iter().zip(&rects).enumerate() {
            // The grip comes first, so that the controls in the title bar lie above it.
            let grip = rect.with_max_y(rect.top() + 28.0);
            let title = panel.kind.title();
            let help = format!(
                "{title} is number {} in the signal's way. Drag it onto another effect to put it there.",
                position + 1
            );
            let (id, name) = (gui.ui.scope_id().with((rack.layout.id, title)), format!("Move {title}"));
            gui.memory.navigation.start_panel();
            let response =
                gui.sense_as(id, grip, (Role::Slider, &name, &help), true).on_hover_cursor(CursorIcon::Grab);
            let (place, count) = (position as f32 + 1.0, panels.len() as f32);
            let asked = gui.report_value(&response, place, [1.0, count], || format!("{place} of {count}"));
            let steps = gui.key_steps(&response);
            let to = asked.unwrap_or(place + steps).clamp(1.0, count) as usize - 1;
            if to != position {
                reorder(position, to);
            }
            drag = drag.or((response.dragged() || response.drag_stopped()).then_some((position, response)));
            show_panel(gui, &rack, panel, rect, live.rate());
        }
        let Some((from, response)) = drag else { return };
        gui.ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        let under = response
            .interact_pointer_pos()
            .and_then(|at| rects.iter().position(|rect| rect.expand(GAP / 2.0).contains(at)));
        let Some(to) = under.filter(|&to| to != from) else { return };
        gui.painter().rect_stroke(rects[to], theme::RADIUS, Stroke::new(2.0, gui.accent), StrokeKind::Inside);
        if response.drag_stopped() {
            reorder(from, to);
        }
    });
}

/// Put panels of these relative widths into rows that are about equally full.
fn flow(widths: &[f32], rows: usize, area: Rect) -> Vec<Rect> {
    let (per_row, mut passed) = (widths.iter().sum::<f32>() / rows as f32, 0.0);
    let placed = Vec::from_iter(widths.iter().map(|&width| {
        passed += width;
        (((passed - width / 2.0) / per_row) as usize, width)
    }));
    let mut rects = Vec::new();
    for (row, panels) in cells(area, 1, rows, GAP).zip(placed.chunk_by(|a, b| a.0 == b.0)) {
        let (unit, mut left) =
            ((row.width() + GAP) / panels.iter().map(|panel| panel.1).sum::<f32>(), row.left());
        for (_, width) in panels {
            rects.push(Rect::from_x_y_ranges(
                left.round()..=(left + width * unit - GAP).round(),
                row.y_range(),
            ));
            left += width * unit;
        }
    }
    rects
}

fn show_panel<P: Product>(gui: &mut Gui, rack: &RackView<P>, panel: &Panel, rect: Rect, rate: f32) {
    let (area, mut bar) = gui.panel_with(rect, panel.kind.title(), Some(panel.on));
    let dots = cut_right(&mut bar, 6.0);
    for (x, y) in [-2.0, 2.0].into_iter().flat_map(|x| [-4.0, 0.0, 4.0].map(|y| (x, y))) {
        gui.painter().circle_filled(dots.center() + vec2(x, y), 1.0, theme::MUTED);
    }
    let (is_off, width) = (!gui.is_on(panel.on), bar.width());

    if let Some(id) = panel.selector {
        gui.selector(centred(cut_right(&mut bar, width.min(96.0)), 96.0, 20.0), id);
    } else if panel.has_meter() {
        gui.reduction_meter(cut_right(&mut bar, width.min(130.0)), rack.meters[panel.index]);
    }
    gui.dimmed(is_off, |gui| match panel.kind {
        EffectKind::Equaliser => equaliser(gui, area, &panel.controls, rack.settings.get(panel.index), rate),
        _ => knobs(gui, area, &panel.controls),
    });
}

/// In one line, or in two if the panel is narrow and tall.
fn knobs(gui: &mut Gui, area: Rect, ids: &[Param]) {
    let across = if area.width() >= 110.0 * ids.len() as f32 || area.height() < TWO_LINES_HEIGHT {
        ids.len()
    } else {
        ids.len().div_ceil(2)
    }
    .max(1);
    let lines = ids.chunks(across);
    for (line, ids) in cells(area, 1, lines.len(), 0.0).zip(lines) {
        let width = (line.width() / across as f32).min(110.0) * ids.len() as f32;
        gui.grid(centred(line, width, 84.0), ids.len(), ids);
    }
}

fn equaliser(gui: &mut Gui, mut area: Rect, ids: &[Param], settings: Option<EffectSettings>, rate: f32) {
    let height = if area.height() < TWO_LINES_HEIGHT { 62.0 } else { 76.0 };
    gui.row(cut_bottom(&mut area, height), ids);
    let plot = gui.response(area, -EQ_RANGE_DB..=EQ_RANGE_DB, |hz| match settings {
        Some(EffectSettings::Equaliser(eq)) => eq.response_db(hz, rate),
        _ => 0.0,
    });
    // Each band declares its gain just before its frequency.
    for &[gain, frequency] in ids.array_windows().filter(|[_, next]| next.id().ends_with("_frequency")) {
        let at = [Gui::response_x(gui.value(frequency)), 0.5 + 0.5 * gui.value(gain) / EQ_RANGE_DB];
        if let Some([x, y]) =
            gui.handle(plot, at, &[gain, frequency], "Drag up to lift this band, and sideways to move it.")
        {
            gui.drag_to(frequency, Gui::response_hz(x));
            gui.drag_to(gain, (2.0 * y - 1.0) * EQ_RANGE_DB);
        }
    }
}
