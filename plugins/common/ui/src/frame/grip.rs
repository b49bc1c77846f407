//! The corner that resizes the window.

use egui::{CursorIcon, Rect, Role, Stroke, Vec2, vec2};

use crate::{Gui, theme};

const SIDE: f32 = 16.0;

#[derive(Default)]
pub(super) struct Grip {
    /// Where the drag began: the zoom, the window's size and the pointer. Those two are in pixels, since points
    /// change with the zoom, and are each the sum of both axes.
    start: Option<(u32, f32, f32)>,
}

impl Grip {
    /// Gives the zoom that the user is dragging to.
    pub fn show(&mut self, gui: &mut Gui, zoom_percent: u32) -> Option<u32> {
        let corner = theme::SIZE.to_pos2();
        let rect = Rect::from_min_max(corner - Vec2::splat(SIDE), corner);
        let response =
            gui.sense(rect, Role::Button, "Resize", "Drag to change the size of the window.", true);
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
        let colour = if response.hovered() || response.dragged() { theme::TEXT } else { theme::MUTED };
        for reach in [6.0, 10.0] {
            let ends = [vec2(reach + 1.0, 3.0), vec2(3.0, reach + 1.0)].map(|back| corner - back);
            gui.painter().line_segment(ends, Stroke::new(1.0, colour));
        }
        let Some(pointer) = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on())
        else {
            self.start = None;
            return None;
        };
        let pixels = |points: Vec2| (points.x + points.y) * gui.ui.ctx().pixels_per_point();
        let pointer = pixels(pointer.to_vec2());
        let (zoom, size, from) = *self.start.get_or_insert((zoom_percent, pixels(theme::SIZE), pointer));
        // With no new move, the pointer's place is in the points of an earlier size.
        let moved = gui
            .ui
            .input(|input| input.events.iter().any(|event| matches!(event, egui::Event::PointerMoved(_))));
        moved.then(|| (zoom as f32 * (size + pointer - from) / size).round() as u32)
    }
}
