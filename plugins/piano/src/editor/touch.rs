//! The velocity curve: how loud each velocity is, and where the last note fell.

use egui::{Align2, Rect, Stroke, vec2};
use quartet_ui::layout::point;
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::gain_to_db;

use crate::QuartetPiano;
use crate::ids::ID;

const FLOOR_DB: f32 = -60.0;
const MARKS: [(f32, &str); 6] =
    [(32.0, "pp"), (48.0, "p"), (64.0, "mp"), (80.0, "mf"), (96.0, "f"), (112.0, "ff")];

pub fn show(gui: &mut Gui, live: &Live<QuartetPiano>, rect: Rect) {
    let (area, action) = (gui.well(rect), live.settings().voicing.action);
    let (rule, painter) = (Stroke::new(1.0, theme::LINE), gui.painter());
    for (velocity, name) in MARKS {
        let foot = point(area, velocity / 127.0, 0.0);
        painter.vline(foot.x, rect.y_range(), rule);
        painter.text(foot + vec2(3.0, 3.0), Align2::LEFT_BOTTOM, name, theme::tiny(), theme::MUTED);
    }
    for db in [-20.0, -40.0] {
        let end = point(area, 1.0, 1.0 - db / FLOOR_DB);
        painter.hline(rect.x_range(), end.y, rule);
        painter.text(end, Align2::RIGHT_BOTTOM, format!("−{} dB", -db), theme::tiny(), theme::MUTED);
    }
    let height = |velocity: f32| (1.0 - gain_to_db(action.gain(velocity)) / FLOOR_DB).max(0.0);
    gui.curve(area, 0.0, height);
    if let Some(velocity) = live.view().velocity {
        gui.painter().circle_filled(point(area, velocity, height(velocity)), 4.0, theme::TEXT);
    }
    let help = "Drag up for a lighter touch, and down for a heavier one.";
    if let Some([_, wanted]) = gui.handle(area, [0.5, height(0.5)], &[ID.touch], help) {
        let miss = |curve: &f32| {
            let gain = shared_dsp::piano::Action { velocity_curve: *curve, ..action }.gain(0.5);
            (1.0 - gain_to_db(gain) / FLOOR_DB - wanted).abs()
        };
        let nearest = (-100..=100).map(|step| step as f32 / 100.0).min_by(|a, b| miss(a).total_cmp(&miss(b)));
        gui.drag_to(ID.touch, nearest.unwrap_or_default());
    }
}
