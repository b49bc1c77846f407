//! The background of a key map: keys from left to right, and velocity from the bottom up.

use egui::{Align2, Color32, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};
use quartet_ui::layout::{cells, cut_bottom, cut_left};
use quartet_ui::{Gui, theme};
use shared_dsp::math::key_name;

#[derive(Clone, Copy)]
pub struct KeyGrid {
    pub area: Rect,
    lowest: u8,
    /// The size of one key and one step of velocity.
    pub cell: Vec2,
}

impl KeyGrid {
    /// More blocks than this could not be told apart.
    pub const MAX_BLOCKS: usize = 4096;

    /// Draws the keys from `lowest` to `highest` at equal widths. Bit `n` of `sounding` and `marked` stands for key
    /// `n`.
    pub fn show(gui: &mut Gui, rect: Rect, [lowest, highest]: [u8; 2], sounding: u128, marked: u128) -> Self {
        let mut area = gui.well(rect);
        let scale = cut_left(&mut area, 16.0);
        let (strip, count) = (cut_bottom(&mut area, 28.0), usize::from(highest - lowest) + 1);
        let grid = Self { area, lowest, cell: area.size() / vec2(count as f32, 127.0) };
        for (velocity, align) in
            [(127, Align2::RIGHT_TOP), (64, Align2::RIGHT_CENTER), (1, Align2::RIGHT_BOTTOM)]
        {
            let at = pos2(scale.right() + 3.0, align.pos_in_rect(&area).y);
            gui.painter().text(at, align, velocity.to_string(), theme::tiny(), theme::MUTED);
        }
        for (key, cell) in (lowest..=highest).zip(cells(strip.with_max_y(strip.top() + 14.0), count, 1, 1.0))
        {
            let name = key_name(key.into());
            let colour = match (sounding >> key & 1, marked >> key & 1) {
                (1, _) => gui.accent,
                (_, 1) => theme::MODULATION,
                _ if name.contains('#') => theme::RAISED,
                _ => Color32::from_gray(0xb8),
            };
            gui.painter().rect_filled(cell, 1.0, colour);
            if key % 12 == 0 {
                gui.painter().text(
                    pos2(cell.left(), strip.bottom() + 1.0),
                    Align2::LEFT_BOTTOM,
                    name,
                    theme::tiny(),
                    theme::MUTED,
                );
            }
        }
        grid
    }

    pub fn rect(&self, keys: [u8; 2], velocities: [u8; 2]) -> Rect {
        let x = |key: f32| self.area.left() + (key - f32::from(self.lowest)) * self.cell.x;
        let y = |velocity: f32| self.area.bottom() - (velocity - 1.0) * self.cell.y;
        let ([low, high], [softest, hardest]) = (keys.map(f32::from), velocities.map(f32::from));
        Rect::from_x_y_ranges(x(low)..=x(high + 1.0), y(hardest + 1.0)..=y(softest)).intersect(self.area)
    }

    pub fn block(&self, gui: &Gui, keys: [u8; 2], velocities: [u8; 2], lit: bool, sounding: bool) -> Rect {
        let block = self.rect(keys, velocities).shrink(0.5);
        let strength = if lit { 0.3 } else { 0.12 } + if sounding { 0.15 } else { 0.0 };
        let edge = Stroke::new(1.0, gui.accent.gamma_multiply(if lit { 1.0 } else { 0.3 }));
        gui.painter().rect(block, 3.0, gui.accent.gamma_multiply(strength), edge, StrokeKind::Inside);
        block
    }
}
