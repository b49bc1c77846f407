//! The Arp page, for each plugin that has an arpeggiator.

use egui::{Align2, Pos2, Rect, Response, Role, Stroke, StrokeKind, pos2, vec2};
use shared_dsp::arpeggiator::{MAX_STEPS, StepKind};

use super::gui::Gui;
use super::layout::{cells, centred, columns, cut_bottom, cut_left, cut_top, point};
use super::live::Live;
use super::theme::{self, ROW};
use quartet_runtime::Product;
use quartet_runtime::params::arp::{GATE, LATCH, LENGTH, OCTAVES, ON, ORDER, RATE, STEP_KINDS, STEPS, SWING};

const CONTROLS_HEIGHT: f32 = 124.0;
/// The distance from a control up to its label.
const LABEL_RISE: f32 = 32.0;
/// The gap between two steps.
const SEAM: f32 = 3.0;

pub fn arp_page<P: Product>(gui: &mut Gui, live: &Live<P>, mut area: Rect) {
    let (inside, bar) = gui.panel_with(cut_top(&mut area, CONTROLS_HEIGHT), "Arpeggiator", Some(ON));
    let is_off = !gui.is_on(ON);
    if is_off {
        gui.text(
            bar,
            Align2::LEFT_CENTER,
            "Switch it on, and hold a chord.",
            theme::small(),
            theme::MODULATION,
        );
    }
    let steps = gui.panel(area, "Steps");
    gui.dimmed(is_off, |gui| {
        let [order, rest] = columns(inside, [1.0, 1.15]);
        let order = centred(order, order.width() - 16.0, ROW).translate(vec2(0.0, 1.0));
        let label = order.translate(vec2(0.0, -LABEL_RISE));
        gui.text(label, Align2::CENTER_CENTER, "Order", theme::small(), theme::MUTED);
        gui.segments(order, ORDER);
        gui.row(rest, &[RATE, OCTAVES, GATE, SWING, LENGTH, LATCH]);
        pattern(gui, steps, live.status.arp_step);
    });
}

fn pattern(gui: &mut Gui, mut area: Rect, playing: Option<usize>) {
    let mut labels = cut_left(&mut area, 52.0);
    let kinds_height = STEP_KINDS.len() as f32 * (ROW + SEAM) - SEAM;
    let [kind_labels, kinds] = [&mut labels, &mut area].map(|area| cut_bottom(area, kinds_height));
    let [step_label, ruler] = [&mut labels, &mut area].map(|area| cut_top(area, ROW));
    let names = cells(kind_labels, 1, STEP_KINDS.len(), SEAM).zip(STEP_KINDS.map(|kind| kind.1));
    for (rect, name) in names.chain([(step_label, "Step"), (labels, "Velocity")]) {
        gui.text(rect, Align2::RIGHT_CENTER, name, theme::small(), theme::MUTED);
    }
    numbers(gui, ruler, playing);
    velocities(gui, area, playing);
    types(gui, kinds);
}

fn length(gui: &Gui) -> usize {
    gui.value(LENGTH) as usize
}

fn kind(gui: &Gui, step: usize) -> StepKind {
    STEP_KINDS[(gui.value(STEPS[step].kind) as usize).min(STEP_KINDS.len() - 1)].0
}

/// Each step's column, and where the mouse has crossed it with its button down since the last frame.
fn strokes(gui: &Gui, response: &Response) -> Vec<(Rect, Option<Pos2>)> {
    let (area, moved) = (response.rect, gui.ui.input(|input| input.pointer.delta()));
    let is_drawing =
        response.is_pointer_button_down_on() && gui.ui.input(|input| input.pointer.primary_down());
    let to = response.interact_pointer_pos().filter(|_| is_drawing || response.clicked());
    // On the frame of the press, the mouse's last move was made with the button up.
    let is_new = gui.ui.input(|input| input.pointer.primary_pressed());
    let cross = |column: Rect, to: Pos2| {
        let (from, centre) = (if is_new { to } else { to - moved }, column.center().x);
        if column.x_range().expand(SEAM / 2.0).contains(area.x_range().clamp(to.x)) {
            return Some(to);
        }
        let share = (centre - from.x) / (to.x - from.x);
        (0.0..=1.0).contains(&share).then(|| from.lerp(to, share))
    };
    cells(area, MAX_STEPS, 1, SEAM).map(|column| (column, to.and_then(|to| cross(column, to)))).collect()
}

fn numbers(gui: &mut Gui, rect: Rect, playing: Option<usize>) {
    let response =
        gui.sense(rect, Role::Canvas, "Last step", "Click a number to end the pattern there.", true);
    let pointer = response.interact_pointer_pos();
    for (step, (cell, stroke)) in strokes(gui, &response).into_iter().enumerate() {
        if stroke.is_some() && stroke == pointer {
            gui.drag_to(LENGTH, step as f32 + 1.0);
        }
        let (fill, colour) = match step < length(gui) {
            _ if playing == Some(step) => (theme::TEXT, theme::BACKGROUND),
            true => (theme::RAISED, theme::TEXT),
            false => (theme::WELL, theme::MUTED),
        };
        gui.painter().rect_filled(cell, 3.0, fill);
        gui.text(cell, Align2::CENTER_CENTER, &(step + 1).to_string(), theme::small(), colour);
    }
    if let Some(step) = playing {
        gui.ui.interact(rect, response.id.with("playing"), egui::Sense::hover()).widget_info(|| {
            egui::WidgetInfo::labeled(Role::Label, true, format!("Playing step {}", step + 1))
        });
    }
}

/// A note's bar is as high as its velocity, and as long as its gate and ties make it.
fn velocities(gui: &mut Gui, rect: Rect, playing: Option<usize>) {
    let help = "Draw how hard each step is played, as a share of how hard you struck the key.";
    let response = gui.sense(rect, Role::Canvas, "Step velocities", help, true);
    let columns = strokes(gui, &response);
    for (step, &(column, stroke)) in columns.iter().enumerate() {
        if let Some(at) = stroke {
            gui.drag_to(STEPS[step].velocity, (column.bottom() - at.y) / column.height());
        }
        let fill = match step / 4 % 2 {
            _ if playing == Some(step) => theme::RAISED,
            0 => theme::BACKGROUND,
            _ => theme::WELL.lerp_to_gamma(theme::PANEL, 0.4),
        };
        gui.painter().rect_filled(column, 3.0, fill);
        gui.part_menu(&response, column, STEPS[step].velocity);
    }
    let (length, gate) = (length(gui), gui.value(GATE));
    for (step, &(column, _)) in columns.iter().enumerate() {
        // The note that sounds in this step, which may have begun before the pattern came round.
        let mut earlier =
            (0..length).map(|back| if step < length { (step + length - back) % length } else { step });
        let head = earlier
            .find(|&step| kind(gui, step) != StepKind::Tie)
            .filter(|&step| kind(gui, step) == StepKind::Note);
        let Some(head) = head else { continue };
        let is_tied = step < length && kind(gui, (step + 1) % length) == StepKind::Tie;
        let velocity = gui.value(STEPS[head].velocity);
        let top = point(column, 0.0, velocity).y.min(column.bottom() - 2.0);
        let right =
            if is_tied { (column.right() + SEAM).min(rect.right()) } else { point(column, gate, 0.0).x };
        let bar = Rect::from_min_max(pos2(column.left(), top.round()), pos2(right.round(), column.bottom()));
        gui.dimmed(step >= length, |gui| {
            gui.painter().rect_filled(
                bar,
                0.0,
                gui.accent.gamma_multiply(if playing == Some(step) { 0.9 } else { 0.5 }),
            );
            gui.painter().rect_filled(bar.with_max_y(bar.top() + 2.0), 0.0, gui.accent);
            if head == step {
                let (label, text) =
                    (column.with_min_y(column.bottom() - ROW), format!("{:.0}", 100.0 * velocity));
                gui.text(label.shrink(5.0), Align2::LEFT_CENTER, &text, theme::small(), theme::TEXT);
            }
        });
    }
}

fn types(gui: &mut Gui, rect: Rect) {
    let help = "Click or draw. Note plays the next key, Tie holds the last one on, and Rest is silent.";
    let response = gui.sense(rect, Role::Canvas, "Step types", help, true);
    for (step, (column, stroke)) in strokes(gui, &response).into_iter().enumerate() {
        let id = STEPS[step].kind;
        if let Some(at) = stroke {
            gui.drag_to(id, ((at.y - column.top()) / column.height() * STEP_KINDS.len() as f32).floor());
        }
        gui.dimmed(step >= length(gui), |gui| {
            for (cell, (own, name)) in cells(column, 1, STEP_KINDS.len(), SEAM).zip(STEP_KINDS) {
                let is_chosen = own == kind(gui, step);
                let lit = if own == StepKind::Rest { theme::MUTED } else { gui.accent };
                gui.painter().rect_filled(cell, 3.0, if is_chosen { lit } else { theme::LINE });
                if is_chosen {
                    gui.text(cell, Align2::CENTER_CENTER, name, theme::small(), theme::BACKGROUND);
                } else if response.hover_pos().is_some_and(|at| cell.contains(at)) {
                    gui.painter().rect_stroke(cell, 3.0, Stroke::new(1.0, theme::MUTED), StrokeKind::Inside);
                }
            }
        });
        gui.part_menu(&response, column, id);
    }
}
