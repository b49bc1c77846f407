//! Layout by cutting rectangles. Parts are [`GAP`] apart and aligned to whole points, which keeps edges sharp.

use egui::{Rect, pos2, vec2};

use super::theme::GAP;

/// Side by side, with widths in proportion to the weights.
pub fn columns<const N: usize>(area: Rect, weights: [f32; N]) -> [Rect; N] {
    share(area.left(), area.width(), weights)
        .map(|(start, end)| Rect::from_x_y_ranges(start..=end, area.y_range()))
}

/// One above the other, with heights in proportion to the weights.
pub fn rows<const N: usize>(area: Rect, weights: [f32; N]) -> [Rect; N] {
    share(area.top(), area.height(), weights)
        .map(|(start, end)| Rect::from_x_y_ranges(area.x_range(), start..=end))
}

fn share<const N: usize>(start: f32, length: f32, weights: [f32; N]) -> [(f32, f32); N] {
    let (unit, mut at) = ((length + GAP) / weights.iter().sum::<f32>(), start);
    weights.map(|weight| {
        let start = at;
        at += weight * unit;
        (start.round(), (at - GAP).round())
    })
}

/// Equal cells, row by row, `gap` apart.
pub fn cells(area: Rect, columns: usize, rows: usize, gap: f32) -> impl Iterator<Item = Rect> {
    let pitch = (area.size() + vec2(gap, gap)) / vec2(columns as f32, rows as f32);
    (0..columns * rows).map(move |i| {
        let corner = area.min + pitch * vec2((i % columns) as f32, (i / columns) as f32);
        Rect::from_min_max(corner.round(), (corner + pitch - vec2(gap, gap)).round())
    })
}

/// Take a strip, and the gap after it, off the top of `area`.
pub fn cut_top(area: &mut Rect, height: f32) -> Rect {
    let strip = area.with_max_y(area.top() + height);
    area.min.y += height + GAP;
    strip
}

pub fn cut_bottom(area: &mut Rect, height: f32) -> Rect {
    let strip = area.with_min_y(area.bottom() - height);
    area.max.y -= height + GAP;
    strip
}

pub fn cut_left(area: &mut Rect, width: f32) -> Rect {
    let strip = area.with_max_x(area.left() + width);
    area.min.x += width + GAP;
    strip
}

pub fn cut_right(area: &mut Rect, width: f32) -> Rect {
    let strip = area.with_min_x(area.right() - width);
    area.max.x -= width + GAP;
    strip
}

/// A rectangle of at most this size in the middle of `area`.
pub fn centred(area: Rect, width: f32, height: f32) -> Rect {
    let size = vec2(width, height).min(area.size());
    Rect::from_min_size((area.center() - size / 2.0).round(), size)
}

/// The point at fraction `x` of the width from the left, and fraction `y` of the height from the bottom.
pub fn point(area: Rect, x: f32, y: f32) -> egui::Pos2 {
    pos2(area.left() + x * area.width(), area.bottom() - y * area.height())
}
