//! The page to perform on: the macros by name, the spectrum, and the few knobs of each part that matter most.

use std::hash::{BuildHasher, RandomState};

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, columns, cut_bottom, cut_top, rows};
use quartet_ui::theme::{self, GAP};
use quartet_ui::{Gui, Live, Task};
use shared_dsp::filter_models::FilterModel;
use shared_dsp::random::Random;

use super::master;
use crate::Synth;
use crate::engine::scope::spectrum_rate;
use crate::engine::sources::MACROS;
use crate::ids::ID;
use crate::vary::vary;
use quartet_ui::modulation::{MACRO_ROW_HEIGHT, entries, macro_row, routing_list};

/// The number of caption lines that fit under a macro.
const MAX_CAPTIONS: usize = 3;

pub struct VaryPanel {
    amount: f32,
    random: Random,
    job: Option<Task>,
}

impl Default for VaryPanel {
    fn default() -> Self {
        let seed = RandomState::new().hash_one(()) as u32;
        Self { amount: 0.3, random: Random::new(seed), job: None }
    }
}

impl VaryPanel {
    fn show(&mut self, gui: &mut Gui, live: &Live<Synth>, rect: Rect) {
        gui.painter().rect_filled(rect, theme::RADIUS, theme::PANEL);
        let area = rect.shrink(GAP);
        if Task::show(&mut self.job, gui, area) {
            return;
        }
        let [button, slider, figure] = columns(area, [1.0, 2.2, 0.6]);
        let help = "How far Vary goes. A little moves the knobs, and more takes whole sections from a similar preset.";
        self.amount = gui.slider(slider, "Vary Amount", self.amount, help).unwrap_or(self.amount);
        let text = format!("{:.0} %", 100.0 * self.amount);
        gui.text(figure, Align2::CENTER_CENTER, &text, theme::small(), theme::MUTED);
        let help =
            "Make a nearby version of this sound. Locked controls stay as they are, and Undo takes it back.";
        if gui.button(button, "Vary", help) {
            let (patch, locked) = (live.patch(), live.locked());
            let (amount, mut random) = (self.amount, Random::new(self.random.bits()));
            self.job = Some(Task::start("Trying variations".into(), live, move |project, progress| {
                vary(&patch, &locked, amount, &mut random, progress)?.apply(project)
            }));
        }
    }
}

pub fn page(gui: &mut Gui, live: &Live<Synth>, vary: &mut VaryPanel, area: Rect) {
    let [top, bottom] = rows(area, [1.15, 1.0]);

    let [macros, mut spectrum] = columns(top, [1.45, 1.0]);
    vary.show(gui, live, cut_bottom(&mut spectrum, theme::ROW + 2.0 * GAP));
    let area = gui.panel(macros, "Macros");
    cells(area, 4, 1, GAP).enumerate().for_each(|(n, cell)| performer(gui, live, cell, n));
    let area = gui.panel(spectrum, "Spectrum");
    gui.spectrum(area, &live.view().recent.0, spectrum_rate(live.rate()));

    parts(gui, live, bottom);
}

fn parts(gui: &mut Gui, live: &Live<Synth>, area: Rect) {
    let [analog, fm, drums, output] = columns(area, [1.0; 4]);
    let (filter, playing) = (ID.analog.filter, ID.fm.playing);
    let has_no_filter =
        live.store().data().analog.filter_model(0, &live.settings().analog.1) == FilterModel::default();
    let parts = [
        (
            analog,
            "Analog",
            ID.analog.strip,
            [filter.cutoff, filter.resonance, filter.envelope, ID.analog.playing.glide],
        ),
        (fm, "FM", ID.fm.strip, [ID.fm.brightness, ID.fm.sweep, playing.vibrato, playing.glide]),
        (drums, "Drums", ID.drums.strip, [ID.drums.tune, ID.drums.decay, ID.drums.tone, ID.drums.wheel]),
    ];
    for (rect, name, strip, own) in parts {
        let (area, off) = (gui.panel_with(rect, name, Some(strip.on)).0, !gui.is_on(strip.on));
        for (cell, id) in cells(area, 3, 2, 2.0).zip(own.into_iter().chain([strip.level, strip.pan])) {
            let is_idle = has_no_filter && [filter.cutoff, filter.resonance, filter.envelope].contains(&id);
            gui.dimmed(off || is_idle, |gui| gui.control(cell, id));
        }
    }
    let area = gui.panel(output, "Output");
    master::scope(gui, live, area);
}

/// The names of what a macro modulates.
fn targets(gui: &Gui, live: &Live<Synth>, n: usize) -> Vec<String> {
    let routings = entries(gui, live).into_iter().map(|entry| entry.routing);
    let own = routings.filter(|routing| routing.source == MACROS[n] as usize && routing.amount != 0.0);
    own.map(|routing| live.registry().target_name(&routing)).take(MAX_CAPTIONS).collect()
}

/// Draws a macro's knob. An unnamed macro is labelled with its first target.
fn performer(gui: &mut Gui, live: &Live<Synth>, mut rect: Rect, n: usize) {
    let (document, targets) = (live.store().document(), targets(gui, live, n));
    let own = Some(document.macros[n].trim()).filter(|name| !name.is_empty());
    let name = own.or(targets.first().map(String::as_str)).unwrap_or("Not routed");
    let title = cut_top(&mut rect, 44.0);
    gui.sense(title, egui::Role::Label, name, "Routings, above, renames it and sets what it turns.", false);
    gui.text(title, Align2::CENTER_BOTTOM, name, theme::bold(17.0), theme::TEXT);
    gui.paragraph(
        cut_bottom(&mut rect, 44.0),
        Align2::CENTER_TOP,
        &targets.join("\n"),
        theme::tiny(),
        theme::MUTED,
    );
    gui.big_knob(rect, ID.r#macro[n].value);
}

/// The macros' names, over the list of all routings.
pub fn routings_page(gui: &mut Gui, live: &Live<Synth>, mut area: Rect) {
    let macros = (ID.r#macro.map(|ids| ids.value), &live.store().document().macros);
    macro_row(gui, live, macros, |document| &mut document.macros, cut_top(&mut area, MACRO_ROW_HEIGHT));
    routing_list(gui, live, area);
}
