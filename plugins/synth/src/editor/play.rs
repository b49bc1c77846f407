//! The first page: the macros, and the few knobs of each part that matter most.

use egui::Rect;
use quartet_kit::editor::layout::{cells, columns, cut_bottom, cut_top, rows};
use quartet_kit::editor::theme::{GAP, ROW};
use quartet_kit::editor::{Gui, Live};

use super::{PARTS, master};
use crate::Synth;
use crate::params::macros::{LINKS, TARGETS};

pub fn page(gui: &mut Gui, live: &Live<Synth>, area: Rect) {
    let [top, bottom] = rows(area, [1.15, 1.0]);
    for (n, cell) in cells(top, 4, 1, GAP).enumerate() {
        macro_panel(gui, cell, n + 1);
    }
    let [analog, fm, drums, output] = columns(bottom, [1.0; 4]);
    let knobs: [&[&str]; 3] = [
        &["filter_cutoff", "filter_resonance", "filter_envelope", "glide", "level", "pan"],
        &["brightness", "sweep", "vibrato", "glide", "level", "pan"],
        &["tune", "decay", "tone", "wheel", "level", "pan"],
    ];
    for (((prefix, name), rect), ids) in PARTS.into_iter().zip([analog, fm, drums]).zip(knobs) {
        let on = format!("{prefix}on");
        let (area, off) = (gui.panel_with(rect, name, Some(&on)).0, !gui.is_on(&on));
        gui.dimmed(off, |gui| gui.grid(area, 3, prefix, ids));
    }
    let area = gui.panel(output, "Output");
    master::scope(gui, live, area);
}

fn macro_panel(gui: &mut Gui, rect: Rect, n: usize) {
    let mut area = gui.panel(rect, &format!("Macro {n}"));
    let mut links = cut_bottom(&mut area, 2.0 * ROW + GAP);
    let targets = LINKS.map(|[target, ..]| gui.value(&format!("macro{n}_{target}")) as usize);
    let name = targets.into_iter().find(|&target| target > 0).map_or("No target", |target| TARGETS[target].1);
    gui.knob(area, &format!("macro{n}_value"), name);
    for ([target, _, amount, _], chosen) in LINKS.into_iter().zip(targets) {
        let [selector, bar] = columns(cut_top(&mut links, ROW), [1.0, 1.0]);
        gui.selector(selector, &format!("macro{n}_{target}"));
        gui.dimmed(chosen == 0, |gui| gui.bar(bar, &format!("macro{n}_{amount}")));
    }
}
