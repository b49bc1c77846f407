//! The strings from above, each over its key: how far they swing, and which dampers are down.

use std::f32::consts::PI;

use egui::{Align2, Mesh, Rect, Role, Stroke, pos2, vec2};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::key_name;
use shared_dsp::piano::{HIGHEST_KEY, KEYS, LOWEST_KEY, pedal_contact};

use crate::QuartetPiano;
use crate::engine::Instrument;

/// The most notes that are named.
const NAMED: usize = 12;

/// Where a key's strings lie, from 0 to 1. Twelve take the width of seven white keys.
fn place(key: u8) -> f32 {
    (0.5 + f32::from(key - LOWEST_KEY) * 51.0 / 87.0) / 52.0
}

pub fn show(gui: &mut Gui, live: &Live<QuartetPiano>, rect: Rect) {
    let help = "Each key's strings, and its damper. Those that glow without being played ring in sympathy.";
    gui.sense(rect, Role::Image, "String activity", help, false);
    let (area, view) = (gui.well(rect), live.view());
    let contact = pedal_contact(view.pedals.sustain);
    let undamped_from = live.store().data().acoustic.strings().undamped_from;
    let is_acoustic = live.settings().instrument == Instrument::Acoustic;
    for (key, &level) in (LOWEST_KEY..=HIGHEST_KEY).zip(&view.strings) {
        let x = rect.left() + place(key) * rect.width();
        // The case's curve: long in the bass, falling away through the tenor.
        let treble = f32::from(key - LOWEST_KEY) / (KEYS - 1) as f32;
        let length = area.height() * (0.2 + 0.8 / (1.0 + (treble / 0.47).powi(4)));
        let (top, swing) = (area.bottom() - length, f32::from(level) / 255.0);
        swell(gui, x, top..=area.bottom(), swing);
        let colour = theme::HOVERED.lerp_to_gamma(gui.accent, (1.6 * swing).min(1.0));
        gui.painter().vline(x, top..=area.bottom(), Stroke::new(2.2 - 1.3 * treble, colour));
        gui.painter().circle_filled(pos2(x, top), 2.0, theme::MUTED.lerp_to_gamma(theme::WELL, 0.4));
        if key < undamped_from || !is_acoustic {
            let down = if view.held >> key & 1 == 1 { 0.0 } else { contact };
            let damper =
                Rect::from_center_size(pos2(x, area.bottom() - 16.0), vec2(8.0, 16.0 - 6.0 * treble));
            gui.painter().rect_filled(damper, 2.0, theme::MUTED.gamma_multiply(0.1 + 0.6 * down));
        }
    }

    let names: Vec<String> =
        (0..128).filter(|key| view.held >> key & 1 == 1).take(NAMED).map(key_name).collect();
    let corner =
        Rect::from_min_max(pos2(area.center().x + 40.0, area.top()), area.right_top() + vec2(-8.0, 30.0));
    match names.is_empty() {
        true => gui.text(corner, Align2::RIGHT_CENTER, "Play a key", theme::body(), theme::MUTED),
        false => gui.text(corner, Align2::RIGHT_CENTER, &names.join("  "), theme::bold(17.0), theme::TEXT),
    }
}

/// The blur of a swinging string.
fn swell(gui: &Gui, x: f32, span: std::ops::RangeInclusive<f32>, swing: f32) {
    const SEGMENTS: u32 = 16;
    let mut mesh = Mesh::default();
    for segment in (0..=SEGMENTS).filter(|_| swing > 0.0) {
        let along = segment as f32 / SEGMENTS as f32;
        let (y, half) = (egui::lerp(span.clone(), along), 9.0 * swing * swing * (PI * along).sin());
        [x - half, x + half]
            .into_iter()
            .for_each(|x| mesh.colored_vertex(pos2(x, y), gui.accent.gamma_multiply(0.35)));
        if let Some(last) = (2 * segment).checked_sub(2) {
            mesh.add_triangle(last, last + 1, last + 2);
            mesh.add_triangle(last + 1, last + 2, last + 3);
        }
    }
    gui.painter().add(mesh);
}
