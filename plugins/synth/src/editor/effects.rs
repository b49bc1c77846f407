//! A part's effects, in signal order.

use egui::Rect;
use quartet_kit::editor::layout::{cells, centred, columns, cut_bottom, cut_right, rows};
use quartet_kit::editor::{Gui, Live};
use shared_dsp::effects::EqualiserSettings;

use super::{KNOB_ROW, PARTS, title_selector};
use crate::Synth;
use crate::engine::Settings;

const EQ_RANGE_DB: f32 = 20.0;

pub fn page(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, part: usize, area: Rect) {
    let prefix = |effect: &str| format!("{}{effect}_", PARTS[part].0);
    let [top, bottom] = rows(area, [1.1, 1.0]);
    let [ring, distortion, eq] = columns(top, [0.7, 1.3, 3.6]);
    knobs(gui, ring, "Ring Mod", &prefix("ring"), 1, &["frequency", "mix"]);
    let mut bar = knobs(gui, distortion, "Distortion", &prefix("distortion"), 2, &["drive", "tone", "mix"]);
    title_selector(gui, &mut bar, 80.0, &format!("{}type", prefix("distortion")));
    equaliser(gui, eq, &prefix("eq"), settings.strips[part].rack.equaliser, live.rate());
    let [compressor, phaser, chorus, delay] = columns(bottom, [1.6, 1.4, 1.1, 1.5]);
    let mut bar = knobs(
        gui,
        compressor,
        "Compressor",
        &prefix("compressor"),
        3,
        &["threshold", "ratio", "makeup", "attack", "release"],
    );
    gui.reduction_meter(cut_right(&mut bar, 160.0), live.view().compressors_db[part]);
    knobs(gui, phaser, "Phaser", &prefix("phaser"), 3, &["rate", "depth", "centre", "feedback", "mix"]);
    knobs(gui, chorus, "Chorus", &prefix("chorus"), 2, &["rate", "depth", "mix"]);
    let mut bar = knobs(gui, delay, "Delay", &prefix("delay"), 2, &["feedback", "tone", "bounce", "mix"]);
    title_selector(gui, &mut bar, 104.0, &format!("{}time", prefix("delay")));
}

/// An effect's panel, with its switch and its knobs, `across` to a row. Gives the rest of its title bar.
pub fn knobs(gui: &mut Gui, rect: Rect, title: &str, prefix: &str, across: usize, ids: &[&str]) -> Rect {
    let on = format!("{prefix}on");
    let ((area, bar), off) = (gui.panel_with(rect, title, Some(&on)), !gui.is_on(&on));
    let lines = ids.chunks(across);
    for (line, ids) in cells(area, 1, lines.len(), 0.0).zip(lines) {
        let width = (line.width() / across as f32).min(110.0) * ids.len() as f32;
        let line = centred(line, width, 84.0);
        gui.dimmed(off, |gui| gui.grid(line, ids.len(), prefix, ids));
    }
    bar
}

pub fn equaliser(gui: &mut Gui, rect: Rect, prefix: &str, settings: Option<EqualiserSettings>, rate: f32) {
    let (mut area, _) = gui.panel_with(rect, "Equaliser", Some(&format!("{prefix}on")));
    gui.dimmed(settings.is_none(), |gui| {
        let ids = ["low", "low_frequency", "peak", "peak_frequency", "peak_q", "high", "high_frequency"];
        gui.row(cut_bottom(&mut area, KNOB_ROW), prefix, &ids);
        let plot = gui.response(area, -EQ_RANGE_DB..=EQ_RANGE_DB, |hz| {
            settings.map_or(0.0, |eq| eq.response_db(hz, rate))
        });
        for band in ["low", "peak", "high"] {
            let (gain, frequency) = (format!("{prefix}{band}"), format!("{prefix}{band}_frequency"));
            let at = [Gui::response_x(gui.value(&frequency)), 0.5 + 0.5 * gui.value(&gain) / EQ_RANGE_DB];
            if let Some([x, y]) = gui.handle(
                plot,
                at,
                &[&gain, &frequency],
                "Drag up to lift this band, and sideways to move it.",
            ) {
                gui.drag_to(&frequency, Gui::response_hz(x));
                gui.drag_to(&gain, (2.0 * y - 1.0) * EQ_RANGE_DB);
            }
        }
    });
}
