//! The diagram of an FM algorithm.

use egui::{Align2, Pos2, Rect, Role, Stroke, StrokeKind, pos2, vec2};
use quartet_ui::layout::centred;
use quartet_ui::{Gui, theme};
use shared_dsp::fm::{Algorithm, OPERATORS};

pub struct Drawing {
    pub algorithm: Algorithm,
    pub is_silent: [bool; OPERATORS],
    pub is_fed_back: [bool; OPERATORS],
}

/// Each operator's column and row. Carriers stand in row 0, with their modulators above them.
fn arrange(algorithm: Algorithm) -> [Pos2; OPERATORS] {
    let targets = |source: usize| (0..source).filter(move |&target| algorithm.modulates(source, target));
    // The number of columns that each operator needs for the modulators that feed only it.
    let mut widths = [1.0f32; OPERATORS];
    for n in (0..OPERATORS).rev() {
        let own = (n + 1..OPERATORS).filter(|&source| targets(source).eq([n]));
        widths[n] = own.map(|source| widths[source]).sum::<f32>().max(1.0);
    }
    let (mut places, mut free, mut next_carrier) = ([Pos2::ZERO; OPERATORS], [0.0; OPERATORS], 0.0);
    for n in 0..OPERATORS {
        let (left, row) = match targets(n).collect::<Vec<_>>()[..] {
            [] => (next_carrier, 0.0),
            [target] => (free[target], places[target].y + 1.0),
            ref fan => {
                (fan.iter().map(|&target| places[target].x).sum::<f32>() / fan.len() as f32 - 0.5, 1.0)
            }
        };
        match targets(n).next() {
            None => next_carrier = left + widths[n],
            Some(target) => free[target] = left + widths[n],
        }
        (places[n], free[n]) = (pos2(left + widths[n] / 2.0, row), left);
    }
    places
}

pub fn diagram(gui: &mut Gui, rect: Rect, own: &Drawing, selected: &mut usize) {
    let (area, places) = (gui.well(rect).shrink(4.0), arrange(own.algorithm));
    let extent =
        places.iter().fold(vec2(0.0, 0.0), |extent, place| extent.max(vec2(place.x + 0.5, place.y + 1.0)));
    let pitch = ((area.size() - vec2(0.0, 12.0)) / extent).min(vec2(72.0, 62.0));
    let frame = centred(area, extent.x * pitch.x, extent.y * pitch.y + 12.0);
    let centres = places.map(|place| {
        pos2(frame.left() + place.x * pitch.x, frame.bottom() - 12.0 - (place.y + 0.5) * pitch.y).round()
    });
    let (size, wire) = (vec2(32.0, (pitch.y - 8.0).min(30.0)), Stroke::new(1.5, theme::MUTED));
    let carriers: Vec<Pos2> =
        (0..OPERATORS).filter(|&n| own.algorithm.is_carrier(n)).map(|n| centres[n]).collect();
    for carrier in &carriers {
        let corners = vec![
            *carrier,
            pos2(carrier.x, frame.bottom() - 6.0),
            pos2(frame.center().x, frame.bottom() - 6.0),
            frame.center_bottom(),
        ];
        gui.painter().line(corners, Stroke::new(1.5, gui.accent));
    }
    for (source, target) in (0..OPERATORS).flat_map(|source| (0..source).map(move |target| (source, target)))
    {
        if own.algorithm.modulates(source, target) {
            gui.painter().line_segment([centres[source], centres[target] - vec2(0.0, size.y / 2.0)], wire);
        }
    }
    for (n, centre) in centres.into_iter().enumerate() {
        let (body, name) = (Rect::from_center_size(centre, size), (n + 1).to_string());
        if own.is_fed_back[n] {
            gui.painter().circle_stroke(body.right_top(), 6.0, wire);
        }
        if gui
            .sense(
                body,
                Role::Button,
                &format!("Operator {name}"),
                "Click to edit this operator. A loop at its corner is feedback.",
                false,
            )
            .clicked()
        {
            *selected = n;
        }
        let (fill, text) = if own.algorithm.is_carrier(n) {
            (gui.accent, theme::BACKGROUND)
        } else {
            (theme::HOVERED, theme::TEXT)
        };
        let fill = if own.is_silent[n] { fill.lerp_to_gamma(theme::WELL, 0.6) } else { fill };
        gui.painter().rect(
            body,
            5.0,
            fill,
            Stroke::new(if n == *selected { 2.0 } else { 0.0 }, theme::TEXT),
            StrokeKind::Outside,
        );
        gui.text(body, Align2::CENTER_CENTER, &name, theme::bold(13.0), text);
    }
}
