//! The analog part's two filters, and the routes into them.

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_left, cut_right};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::filter_models::FilterModel;
use shared_dsp::math::gain_to_db;

use super::panels::KNOB_ROW;
use crate::Synth;
use crate::engine::ANALOG;
use crate::engine::analog::{AnalogSettings, AnalogView};
use crate::ids::ID;
use crate::models::{FILTER_KINDS, filter_models};
use crate::modulation::FILTER_KNOBS;

pub fn page(gui: &mut Gui, live: &Live<Synth>, own: &AnalogSettings, view: &AnalogView, mut area: Rect) {
    let [routes, place, quality] = columns(cut_bottom(&mut area, 160.0), [2.0, 1.0, 1.0]);
    for (n, rect) in columns(area, [1.0; 2]).into_iter().enumerate() {
        panel(gui, live, rect, n, own, view);
    }
    let inside = gui.panel(routes, "Routes");
    let ids = [ID.analog.osc[0].route, ID.analog.osc[1].route, ID.analog.sub.route, ID.analog.noise.route];
    for ((mut row, id), name) in
        cells(inside, 1, 4, 4.0).zip(ids).zip(["Oscillator 1", "Oscillator 2", "Sub", "Noise"])
    {
        gui.text(cut_left(&mut row, 90.0), Align2::LEFT_CENTER, name, theme::small(), theme::MUTED);
        gui.segments(row, id);
    }
    for (rect, title, id) in [(place, "Filter 2", ID.analog.filter2.place), (quality, "Quality", ID.quality)]
    {
        let inside = gui.panel(rect, title);
        gui.segments(centred(inside, inside.width() - 16.0, 28.0), id);
    }
}

pub fn panel(
    gui: &mut Gui,
    live: &Live<Synth>,
    rect: Rect,
    n: usize,
    own: &AnalogSettings,
    view: &AnalogView,
) {
    let (mut area, mut bar) = gui.panel_with(rect, ["Filter 1", "Filter 2"][n], None);
    let model = live.store().data().analog.filter_model(n, own);
    chooser(gui, live, centred(cut_right(&mut bar, 120.0), 120.0, 20.0), n, model);
    let (knobs, ids, is_off) =
        (cut_bottom(&mut area, KNOB_ROW), FILTER_KNOBS[n], model == FilterModel::default());
    let (pitch, rate) = (live.view().notes[ANALOG].map(|note| note.pitch), live.rate());
    let plot = gui.filter(area, -36.0..=24.0, pitch, |hz| {
        gain_to_db(model.response(view.cutoffs_hz[n], view.resonances[n], view.morphs[n], hz, rate))
    });
    let [cutoff, resonance, drive, .., morph] = ids;
    if !is_off {
        let at = [Gui::response_x(gui.value(cutoff)), 0.5 + 0.5 * gui.value(resonance)];
        if let Some([x, y]) =
            gui.handle(plot, at, &ids[..2], "Drag sideways for the cutoff, and up for resonance.")
        {
            gui.drag_to(cutoff, Gui::response_hz(x));
            gui.drag_to(resonance, 2.0 * y - 1.0);
        }
    }
    for (cell, id) in cells(knobs, ids.len(), 1, 0.0).zip(ids) {
        gui.dimmed(is_off && id != drive || id == morph && !model.has_morph(), |gui| gui.control(cell, id));
    }
}

/// One list of all models. The first filter's basic kinds are its Type parameter, and all else is in the document.
fn chooser(gui: &mut Gui, live: &Live<Synth>, rect: Rect, n: usize, model: FilterModel) {
    let (models, names): (Vec<_>, Vec<_>) = filter_models().unzip();
    let (current, id) =
        (models.iter().position(|&other| other == model).unwrap_or(0), ID.analog.filter.r#type);
    let help = "Ladders and Sallen-Key are warm, Diode is for acid, Comb is metallic, and Vowel talks. The others are clean.";
    let chosen = match n {
        0 => gui.selector_with(rect, id, &names, current),
        _ => gui.dropdown(rect, "Analog Filter 2 Type", &names, current, help),
    };
    let Some(chosen) = chosen else { return };
    let is_parameter = n == 0 && chosen < FILTER_KINDS.len();
    if is_parameter {
        gui.set(id, chosen as f32);
    }
    let name = (chosen > 0 && !is_parameter).then(|| names[chosen].into());
    if live.store().document().models.filters[n] != name {
        live.edit(|document| document.models.filters[n] = name);
    }
}
