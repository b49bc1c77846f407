//! What the Master page has under its effects: the scope, the MIDI routing and the parts' own outputs.

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, centred, columns, cut_top, rows};
use quartet_ui::theme::{self, ROW};
use quartet_ui::{Gui, Live};

use crate::Synth;
use crate::engine::OUTPUTS;
use crate::ids::ID;
use crate::params::OWN_OUTPUTS;

/// The scope zooms in on quiet sound, up to this peak level.
const FAINTEST: f32 = 0.1;

pub const HEIGHT: f32 = 232.0;

pub fn page(gui: &mut Gui, live: &Live<Synth>, area: Rect) {
    let [top, own] = rows(area, [1.0, 0.45]);
    own_outputs(gui, live, own);
    let [output, midi] = columns(top, [2.0, 1.0]);
    let area = gui.panel(output, "Output");
    scope(gui, live, area);
    let mut area = gui.panel(midi, "MIDI");
    gui.segments(cut_top(&mut area, ROW), ID.routing);
    gui.grid(centred(area, 220.0, 84.0), 2, &[ID.bend_range, ID.mpe]);
}

fn own_outputs(gui: &mut Gui, live: &Live<Synth>, rect: Rect) {
    let ((area, bar), has_outputs) = (gui.panel_with(rect, "Own Outputs", None), live.view().has_outputs);
    let text = match has_outputs {
        true => "What is lit leaves the main output for its own.",
        false => "For these, load Quartet Synth Multi. Here everything is on the main output.",
    };
    gui.text(bar, Align2::LEFT_CENTER, text, theme::small(), theme::MUTED);
    for ((cell, id), name) in cells(area, OUTPUTS.len(), 1, 4.0).zip(OWN_OUTPUTS).zip(OUTPUTS) {
        gui.dimmed(!has_outputs, |gui| gui.latch(cell, id, name));
    }
}

pub fn scope(gui: &Gui, live: &Live<Synth>, rect: Rect) {
    let trace = &live.view().scope.0;
    let peak = trace.iter().fold(FAINTEST, |peak, x| x.abs().max(peak));
    gui.waveform(gui.well(rect), &trace.map(|x| 0.9 * x / peak));
}
