//! The corner that resizes the window.

use egui::{CursorIcon, Rect, Role, Stroke, Vec2, vec2};

use crate::{Gui, theme};

const SIDE: f32 = 16.0;

#[derive(Default)]
pub(super) struct Grip {
    /// The zoom, the window size and the pointer position at the start of the drag. Size and position are each the sum
    /// of both axes, in pixels, since points change with the zoom.
    start: Option<(u32, f32, f32)>,
}

impl Grip {
    /// Draws the grip, and returns the zoom that the user is dragging to.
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
        // Without a new move event, the pointer position is still in the points of an earlier window size.
        let moved = gui
            .ui
            .input(|input| input.events.iter().any(|event| matches!(event, egui::Event::PointerMoved(_))));
        moved.then(|| (zoom as f32 * (size + pointer - from) / size).round() as u32)
    }
}
