//! The zone map: a block for each zone, which is moved and sized by dragging.

use std::f32::consts::FRAC_PI_2;

use egui::epaint::TextShape;
use egui::{Align2, CursorIcon, Rect, Response, Role, pos2, vec2};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::key_name;

use super::super::description::pitch_text;
use super::super::key_grid::KeyGrid;
use super::places::Place;
use crate::document::Zone;
use crate::zone_selection::mates;
use crate::{Sampler, data};

/// Each handle's name, and the ends that it moves: the lowest and highest key, and the softest and hardest velocity.
const HANDLES: [(&str, Align2, [bool; 4]); 4] = [
    ("Lowest key handle", Align2::LEFT_CENTER, [true, false, false, false]),
    ("Highest key handle", Align2::RIGHT_CENTER, [false, true, false, false]),
    ("Softest handle", Align2::CENTER_BOTTOM, [false, false, true, false]),
    ("Hardest handle", Align2::CENTER_TOP, [false, false, false, true]),
];
const WHOLE: [bool; 4] = [true; 4];

/// The state at the start of a drag. The zones of a round robin move together.
struct Drag {
    from: Place,
    zones: Vec<(usize, Zone)>,
    /// Whether the root goes along with the keys, as a hit's does.
    carries_root: bool,
}

#[derive(Default)]
pub struct Map {
    /// The lowest and highest key in view. They do not change during a drag.
    view: [u8; 2],
    drag: Option<Drag>,
}

impl Map {
    pub fn show(
        &mut self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        rect: Rect,
        (zones, playing, places): (&[Zone], &[data::Zone], &[Place]),
        selected: &mut usize,
    ) {
        self.drag.take_if(|_| !gui.ui.input(|input| input.pointer.any_down()));
        if self.drag.is_none() {
            let keys = || places.iter().flat_map(|place| place.keys);
            let (low, high) = (keys().min().unwrap_or(0), keys().max().unwrap_or(127));
            self.view = [low.saturating_sub(6) / 12 * 12, ((high + 18) / 12 * 12).min(127)];
        }
        let grid = KeyGrid::show(gui, rect, self.view, live.keys(), 0);
        // Small blocks lie on top of large ones.
        let mut order: Vec<_> =
            (0..zones.len()).filter(|&index| mates(playing, index).next() == Some(index)).collect();
        let area = |index: usize| grid.rect(places[index].keys, places[index].velocities).area();
        order.sort_by(|&a, &b| area(b).total_cmp(&area(a)));
        let mut dragged = None;
        for first in order {
            let group: Vec<_> = mates(playing, first).collect();
            let (lit, place) = (group.iter().position(|index| index == selected), places[first]);
            let sounding = live.view().playheads.iter().flatten().any(|playhead| group.contains(&playhead.0));
            let (block, zone) = (
                grid.block(gui, place.keys, place.velocities, lit.is_some(), sounding),
                &zones[group[lit.unwrap_or(0)]],
            );
            label(gui, &grid, block, zone, group.len(), lit.is_some());
            let help = format!(
                "{}, root {}. Click to select it; drag it or its edges to move them.",
                zone.name,
                pitch_text(zone.root)
            );
            let response = grip(gui, block, &format!("Zone {}", first + 1), Role::Button, &help);
            if response.clicked() || response.drag_started() && lit.is_none() {
                *selected = group[lit.map_or(0, |turn| (turn + 1) % group.len())];
            }
            dragged = dragged.or(response.dragged().then_some(WHOLE));
        }
        let Some(&place) = places.get(*selected) else { return };
        let block = grid.rect(place.keys, place.velocities);
        for (name, side, ends) in HANDLES {
            let (size, cursor, help) = match ends {
                [false, false, ..] => (
                    vec2(block.width().min(30.0) - 2.0, 6.0),
                    CursorIcon::ResizeVertical,
                    "Drag to choose the velocities that play this sample.",
                ),
                _ => (
                    vec2(6.0, block.height().clamp(8.0, 30.0)),
                    CursorIcon::ResizeHorizontal,
                    "Drag to choose the keys that play this sample.",
                ),
            };
            // The handle lies mostly outside the block, so that a narrow block can still be grabbed by its middle.
            let handle = Rect::from_center_size(side.pos_in_rect(&block) + 2.0 * side.to_sign(), size);
            let response = grip(gui, handle, name, Role::Canvas, help).on_hover_and_drag_cursor(cursor);
            gui.painter().rect_filled(handle, 3.0, if response.hovered() { theme::TEXT } else { gui.accent });
            dragged = dragged.or(response.dragged().then_some(ends));
        }
        let travel = gui.ui.input(|input| Some(input.pointer.latest_pos()? - input.pointer.press_origin()?));
        let Some((ends, travel)) = dragged.zip(travel) else { return };
        let drag = self.drag.get_or_insert_with(|| Drag {
            from: place,
            zones: mates(playing, *selected).map(|index| (index, zones[index].clone())).collect(),
            carries_root: playing[*selected].is_hit
                || zones[*selected].pitch_hz.is_none() && !zones[*selected].is_factory_note(),
        });
        let keys = moved(drag.from.keys, [ends[0], ends[1]], travel.x / grid.cell.x, 0);
        let velocities = moved(drag.from.velocities, [ends[2], ends[3]], -travel.y / grid.cell.y, 1);
        if (keys, velocities) != (place.keys, place.velocities) {
            let shift = if ends == WHOLE && drag.carries_root {
                f32::from(keys[0]) - f32::from(drag.from.keys[0])
            } else {
                0.0
            };
            live.edit(|document| {
                for (index, old) in &drag.zones {
                    let keys = if keys == drag.from.keys { old.keys } else { Some(keys) };
                    document.edit_zone(*index, |zone| {
                        (zone.keys, zone.own.velocities, zone.root) = (keys, velocities, old.root + shift)
                    });
                }
            });
        }
    }
}

/// A range with one or both of its ends moved, as far as there is room between `least` and 127.
fn moved(range: [u8; 2], ends: [bool; 2], by: f32, least: u8) -> [u8; 2] {
    let [low, high] = range.map(f32::from);
    let down = if ends[0] { f32::from(least) - low } else { low - high };
    let up = if ends[1] { 127.0 - high } else { high - low };
    let by = by.round().clamp(down, up);
    [0, 1].map(|end| if ends[end] { (f32::from(range[end]) + by) as u8 } else { range[end] })
}

/// Unlike [`Gui::sense`], it stays the same widget while it moves.
fn grip(gui: &mut Gui, rect: Rect, name: &str, role: Role, help: &str) -> Response {
    gui.sense_as(gui.ui.scope_id().with(name), rect, (role, name, help), true)
}

/// Draws a zone's root and name, as far as they fit.
fn label(gui: &Gui, grid: &KeyGrid, block: Rect, zone: &Zone, takes: usize, lit: bool) {
    let (painter, root) =
        (gui.painter().with_clip_rect(block.shrink(2.0)), zone.root.round().clamp(0.0, 127.0) as u8);
    if zone.only_key().is_none() {
        let dot = pos2(grid.rect([root; 2], [1, 127]).center().x, block.bottom() - 8.0);
        painter.circle_filled(dot, 3.0, if lit { theme::TEXT } else { gui.accent });
    }
    let turns = if takes > 1 { format!("{takes}× ") } else { String::new() };
    if block.height() < 14.0 || block.width() < 14.0 {
    } else if zone.only_key().is_some() && block.width() < block.height() {
        let galley = painter.layout_no_wrap(turns + &zone.name, theme::tiny(), theme::TEXT);
        let corner = pos2(block.center().x - galley.size().y / 2.0, block.bottom() - 6.0);
        painter.add(TextShape::new(corner.round(), galley, theme::TEXT).with_angle(-FRAC_PI_2));
    } else if block.width() > 22.0 {
        let name = if block.width() > 130.0 { zone.name.clone() } else { key_name(root.into()) };
        gui.text(block, Align2::CENTER_CENTER, &(turns + &name), theme::small(), theme::TEXT);
    }
}
