//! The oscillators' further controls: audio-rate modulation, unison, start phase and the second warp.

use egui::Rect;
use quartet_ui::layout::{cells, centred, columns, cut_right, rows};
use quartet_ui::{Gui, Live};

use crate::Synth;
use crate::engine::analog::AnalogSettings;
use crate::ids::ID;
use crate::models::SECOND_WARPS;

pub fn page(gui: &mut Gui, live: &Live<Synth>, settings: &AnalogSettings, area: Rect) {
    for (n, (column, own)) in columns(area, [1.0; 2]).into_iter().zip(&settings.oscillators).enumerate() {
        let (ids, [top, unison, bottom]) = (ID.analog.osc[n], rows(column, [1.0; 3]));
        let title = |what: &str| format!("Oscillator {} {what}", n + 1);
        let inside = gui.panel(top, &title("modulation"));
        gui.row(inside, &[ids.mod_amount, ids.mod_type, ids.mod_source, ids.pitch]);

        let inside = gui.panel(unison, &title("unison"));
        for (cell, id) in cells(inside, 6, 1, 0.0).zip([
            ids.unison,
            ids.unison_extra,
            ids.detune,
            ids.spread,
            ids.blend,
            ids.stack,
        ]) {
            gui.dimmed(own.shared.unison == 1 && ![ids.unison, ids.unison_extra].contains(&id), |gui| {
                gui.control(cell, id)
            });
        }

        let [start, warps] = columns(bottom, [1.0; 2]);
        let inside = gui.panel(start, "Start");
        gui.row(inside, &[ids.phase, ids.phase_random, ids.scatter]);
        let (inside, mut bar) = gui.panel_with(warps, "Second warp", None);
        gui.dimmed(!own.plays_table, |gui| {
            second_warp(gui, live, centred(cut_right(&mut bar, 100.0), 100.0, 20.0), n);
            gui.row(inside, &[ids.warp2_amount, ids.warp_amount, ids.position]);
        });
    }
}

fn second_warp(gui: &mut Gui, live: &Live<Synth>, rect: Rect, n: usize) {
    let (warp, names) = (live.store().data().analog.second_warps[n], SECOND_WARPS.map(|choice| choice.1));
    let current = SECOND_WARPS.iter().position(|choice| choice.0 == warp).unwrap_or(0);
    let help =
        "For a table. Low-pass, Odd, Even and Stretch work on its harmonics, and the others on its shape.";
    if let Some(chosen) =
        gui.dropdown(rect, &format!("Analog Osc {} Warp 2 Type", n + 1), &names, current, help)
    {
        live.edit(|document| document.models.second_warps[n] = (chosen > 0).then(|| names[chosen].into()));
    }
}
