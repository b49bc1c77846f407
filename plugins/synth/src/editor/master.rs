//! The master chain, MIDI routing and the scope.

use egui::Rect;
use quartet_kit::editor::layout::{centred, columns, cut_right, cut_top, rows};
use quartet_kit::editor::theme::ROW;
use quartet_kit::editor::{Gui, Live};

use super::effects::{equaliser, knobs};
use crate::Synth;
use crate::engine::Settings;

/// The scope zooms in on quiet sound, up to this peak level.
const FAINTEST: f32 = 0.1;

pub fn page(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, area: Rect) {
    let [top, bottom] = rows(area, [1.5, 1.0]);
    let [eq, reverb] = columns(top, [2.0, 1.0]);
    equaliser(gui, eq, "eq_", settings.master.equaliser, live.rate());
    let mut bar =
        knobs(gui, reverb, "Reverb", "reverb_", 3, &["mix", "decay", "damping", "predelay", "width"]);
    gui.segments(centred(cut_right(&mut bar, 140.0), 140.0, 20.0), "reverb_type");
    let [limiter, output, midi] = columns(bottom, [0.8, 1.2, 1.0]);
    let mut bar = knobs(gui, limiter, "Limiter", "limiter_", 2, &["ceiling", "release"]);
    gui.reduction_meter(cut_right(&mut bar, 160.0), live.view().limiter_db);
    let area = gui.panel(output, "Output");
    scope(gui, live, area);
    let mut area = gui.panel(midi, "MIDI");
    gui.segments(cut_top(&mut area, ROW), "routing");
    gui.grid(centred(area, 220.0, 84.0), 2, "", &["bend_range", "mpe"]);
}

pub fn scope(gui: &Gui, live: &Live<Synth>, rect: Rect) {
    let trace = &live.view().scope.0;
    let peak = trace.iter().fold(FAINTEST, |peak, x| x.abs().max(peak));
    gui.waveform(gui.well(rect), &trace.map(|x| 0.9 * x / peak));
}
