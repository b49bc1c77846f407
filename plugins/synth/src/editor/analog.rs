//! The analog part's oscillators, filter and envelopes.

use egui::{Rect, Role};
use quartet_runtime::params::Param;
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_right, point, rows};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::dispatch;
use shared_dsp::oscillator::{DRAWBARS, OscillatorControls, OscillatorSettings, Oscillators, Wave};
use shared_dsp::ramp::Update;
use shared_dsp::simd::{Lanes, Level, splat};
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::wavetable::TableControls;

use super::filters;
use super::panels::{envelope_panel, title_selector};
use super::table::{self, Loader};
use crate::Synth;
use crate::engine::Settings;
use crate::engine::analog::{AnalogSettings, AnalogView, Assets, Oscillator};
use crate::ids::ID;

/// The latest note's values, or the knobs' own while none sounds.
pub fn view(live: &Live<Synth>, own: &AnalogSettings) -> AnalogView {
    live.view().analog.unwrap_or_else(|| AnalogView::at_rest(own))
}

pub fn page(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, loader: &mut Loader, area: Rect) {
    let own = &settings.analog.1;
    let view = view(live, own);
    let [top, bottom] = rows(area, [1.0, 1.12]);
    let [first, second, extras] = columns(top, [2.3, 2.3, 1.0]);
    for (n, rect) in [first, second].into_iter().enumerate() {
        oscillator(gui, live, loader, rect, n, &own.oscillators[n], &view);
    }
    let [sub, noise] = rows(extras, [1.0, 1.0]);
    let (area, mut bar) = gui.panel_with(sub, "Sub", None);
    title_selector(gui, &mut bar, 84.0, ID.analog.sub.wave);
    gui.grid(area, 2, &[ID.analog.sub.level, ID.analog.sub.octave]);
    let area = gui.panel(noise, "Noise");
    gui.grid(area, 2, &[ID.analog.noise.level, ID.analog.noise.colour]);
    let [rect, tone, amp] = columns(bottom, [1.16, 1.0, 1.0]);
    filters::panel(gui, live, rect, 0, own, &view);
    envelope_panel(gui, tone, "Filter Envelope", ID.analog.playing.tone, ID.analog.playing.shapes.tone);
    envelope_panel(gui, amp, "Amp Envelope", ID.analog.playing.amp, ID.analog.playing.shapes.amp);
}

fn oscillator(
    gui: &mut Gui,
    live: &Live<Synth>,
    loader: &mut Loader,
    rect: Rect,
    n: usize,
    own: &Oscillator,
    view: &AnalogView,
) {
    let (area, mut bar) = gui.panel_with(rect, &format!("Oscillator {}", n + 1), None);
    let (ids, data) = (ID.analog.osc[n], live.store().data());
    let table = &*data.analog.tables[n];
    loader.offer_target(gui, live, rect, n);
    let list = centred(cut_right(&mut bar, 150.0), 150.0, 20.0);
    gui.latch(centred(cut_right(&mut bar, 60.0), 60.0, 20.0), ids.table, "Table");
    let [mut display, knobs] = columns(area, [1.0, if own.plays_table { 1.75 } else { 1.35 }]);
    let wave = two_cycles(own, &data.analog, view, n);
    let shown: &[Param] = if own.plays_table {
        loader.chooser(gui, live, list, n);
        gui.selector(cut_bottom(&mut display, 20.0), ids.warp);
        gui.dimmed(own.level == 0.0, |gui| {
            table::picture(gui, display, n, table, view.positions[n], &wave[..wave.len() / 2])
        });
        &[
            ids.position,
            ids.warp_amount,
            ids.level,
            ids.pitch,
            ids.fine,
            ids.sync,
            ids.unison,
            ids.detune,
            ids.spread,
        ]
    } else {
        gui.selector(list, ids.wave);
        if own.shared.wave == Wave::Additive {
            drawbars(gui, cut_bottom(&mut display, 0.6 * area.height()));
        }
        let inside = gui.well(display);
        gui.dimmed(own.level == 0.0, |gui| gui.waveform(inside, &wave));
        &[ids.level, ids.pitch, ids.fine, ids.width, ids.sync, ids.unison, ids.detune, ids.spread]
    };
    for (cell, &id) in cells(knobs, shown.len().div_ceil(2), 2, 0.0).zip(shown) {
        let idle = id == ids.width && own.shared.wave != Wave::Pulse
            || [ids.detune, ids.spread].contains(&id) && own.shared.unison == 1;
        gui.dimmed(idle, |gui| gui.control(cell, id));
    }
}

/// Renders two cycles of oscillator `n` for display, without unison.
fn two_cycles(own: &Oscillator, assets: &Assets, view: &AnalogView, n: usize) -> Vec<f32> {
    const RATE: f32 = 48_000.0;
    let (mut oscillators, mut out) = (Oscillators::default(), [Lanes::default(); 16 * CONTROL_PERIOD]);
    let (hz, level) = (2.0 * RATE / out.len() as f32, if own.plays_table { 1.0 } else { 0.6 });
    dispatch!(Level::baseline(), simd => {
        let [hz, level, width, sync, position, amount] =
            [hz, level, view.widths[n], view.syncs[n], view.positions[n], view.warps[n]].map(|value| splat(simd, value));
        let controls = OscillatorControls { hz, level, width, sync, detune: level };
        let table = &*assets.tables[n];
        let mut scanned = TableControls::new(table, position, own.warp, amount);
        scanned.second = Some((assets.second_warps[n], splat(simd, view.second_warps[n])));
        let settings = OscillatorSettings { unison: 1, ..own.shared };
        oscillators.set_with_table(&settings, controls, Some((scanned, own.plays_table)), RATE, Update::Start(u8::MAX));
        out.chunks_mut(CONTROL_PERIOD).for_each(|block| oscillators.add_with_table(simd, Some(table), 1, &mut [block], 0));
    });
    out.map(|lanes| lanes[0]).into()
}

/// Sixteen bars that are drawn across with the mouse.
fn drawbars(gui: &mut Gui, rect: Rect) {
    let area = gui.well(rect);
    let help = "Draw the levels of 16 harmonics, the note itself at the left. Both oscillators share them.";
    let response = gui.sense(rect, Role::Canvas, "Drawbars", help, true);
    let is_drawing =
        response.is_pointer_button_down_on() && gui.ui.input(|input| input.pointer.primary_down());
    let pointer = response.interact_pointer_pos().filter(|_| is_drawing);
    for (n, cell) in cells(area, DRAWBARS, 1, 2.0).enumerate() {
        let id = ID.analog.harmonic[n].level;
        gui.part_menu(&response, cell, id);
        if let Some(at) = pointer.filter(|at| cell.x_range().expand(1.0).contains(at.x)) {
            gui.drag_to(id, (cell.bottom() - at.y) / cell.height());
        }
        let top = point(cell, 0.0, gui.value(id)).y;
        gui.painter().rect_filled(cell, 1.0, theme::LINE);
        gui.painter().rect_filled(cell.with_min_y(top), 1.0, gui.accent);
    }
}
