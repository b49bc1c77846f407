//! A part's effects, in signal order.

use egui::Rect;
use quartet_runtime::params::Param;
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_right, rows};
use quartet_ui::{Gui, Live};
use shared_dsp::effects::EqualiserSettings;

use super::panels::{KNOB_ROW, title_selector};
use crate::Synth;
use crate::engine::Settings;
use crate::ids::{EqIds, ID, RackIds};

const EQ_RANGE_DB: f32 = 20.0;

pub fn page(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, part: usize, area: Rect) {
    let RackIds { ring, distortion, eq, compressor, phaser, chorus, delay } =
        [ID.analog.rack, ID.fm.rack, ID.drums.rack][part];
    let [top, bottom] = rows(area, [1.1, 1.0]);
    let [first, second, third] = columns(top, [0.7, 1.3, 3.6]);
    knobs(gui, first, "Ring Mod", ring.on, 1, &[ring.frequency, ring.mix]);
    let ids = [distortion.drive, distortion.tone, distortion.mix];
    let mut bar = knobs(gui, second, "Distortion", distortion.on, 2, &ids);
    title_selector(gui, &mut bar, 80.0, distortion.r#type);
    equaliser(gui, third, eq, settings.strips[part].rack.equaliser, live.rate());
    let [first, second, third, fourth] = columns(bottom, [1.6, 1.4, 1.1, 1.5]);
    let ids =
        [compressor.threshold, compressor.ratio, compressor.makeup, compressor.attack, compressor.release];
    let mut bar = knobs(gui, first, "Compressor", compressor.on, 3, &ids);
    gui.reduction_meter(cut_right(&mut bar, 160.0), live.view().compressors_db[part]);
    let ids = [phaser.rate, phaser.depth, phaser.centre, phaser.feedback, phaser.mix];
    knobs(gui, second, "Phaser", phaser.on, 3, &ids);
    knobs(gui, third, "Chorus", chorus.on, 2, &[chorus.rate, chorus.depth, chorus.mix]);
    let mut bar =
        knobs(gui, fourth, "Delay", delay.on, 2, &[delay.feedback, delay.tone, delay.bounce, delay.mix]);
    title_selector(gui, &mut bar, 104.0, delay.time);
}

/// An effect's panel, with its switch and its knobs, `across` to a row. Gives the rest of its title bar.
pub fn knobs(gui: &mut Gui, rect: Rect, title: &str, on: Param, across: usize, ids: &[Param]) -> Rect {
    let ((area, bar), off) = (gui.panel_with(rect, title, Some(on)), !gui.is_on(on));
    let lines = ids.chunks(across);
    for (line, ids) in cells(area, 1, lines.len(), 0.0).zip(lines) {
        let width = (line.width() / across as f32).min(110.0) * ids.len() as f32;
        let line = centred(line, width, 84.0);
        gui.dimmed(off, |gui| gui.grid(line, ids.len(), ids));
    }
    bar
}

pub fn equaliser(gui: &mut Gui, rect: Rect, eq: EqIds, settings: Option<EqualiserSettings>, rate: f32) {
    let (mut area, _) = gui.panel_with(rect, "Equaliser", Some(eq.on));
    gui.dimmed(settings.is_none(), |gui| {
        let ids =
            [eq.low, eq.low_frequency, eq.peak, eq.peak_frequency, eq.peak_q, eq.high, eq.high_frequency];
        gui.row(cut_bottom(&mut area, KNOB_ROW), &ids);
        let plot = gui.response(area, -EQ_RANGE_DB..=EQ_RANGE_DB, |hz| {
            settings.map_or(0.0, |eq| eq.response_db(hz, rate))
        });
        for (gain, frequency) in
            [(eq.low, eq.low_frequency), (eq.peak, eq.peak_frequency), (eq.high, eq.high_frequency)]
        {
            let at = [Gui::response_x(gui.value(frequency)), 0.5 + 0.5 * gui.value(gain) / EQ_RANGE_DB];
            if let Some([x, y]) = gui.handle(
                plot,
                at,
                &[gain, frequency],
                "Drag up to lift this band, and sideways to move it.",
            ) {
                gui.drag_to(frequency, Gui::response_hz(x));
                gui.drag_to(gain, (2.0 * y - 1.0) * EQ_RANGE_DB);
            }
        }
    });
}
