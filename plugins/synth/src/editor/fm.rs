//! The FM part's algorithm, brightness and operators.

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_right, rows};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::dispatch;
use shared_dsp::envelope::{Adsr, EnvelopeRates};
use shared_dsp::fm::{OPERATORS, OperatorControls, Operators};
use shared_dsp::ramp::Update;
use shared_dsp::simd::{Lanes, Level, splat};
use shared_dsp::time::CONTROL_PERIOD;

use super::algorithm::{Drawing, diagram};
use super::panels::{KNOB_ROW, envelope, envelope_panel, title_selector};
use crate::Synth;
use crate::engine::Settings;
use crate::engine::fm::FmSettings;
use crate::ids::ID;

pub fn page(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, selected: &mut usize, area: Rect) {
    let own = &settings.fm.1;
    live.view()
        .fm
        .iter()
        .for_each(|view| gui.show_place(ID.fm.op[*selected].adsr, view.operators[*selected]));
    let [top, bottom] = rows(area, [1.12, 1.0]);
    let [wiring, operators] = columns(top, [1.0, 2.6]);
    let (area, mut bar) = gui.panel_with(wiring, "Algorithm", None);
    title_selector(gui, &mut bar, 160.0, ID.fm.algorithm);
    let drawing = Drawing {
        algorithm: own.algorithm,
        is_silent: own.operators.map(|operator| operator.level == 0.0),
        is_fed_back: own.operators.map(|operator| operator.feedback > 0.0),
    };
    diagram(gui, area, &drawing, selected);
    operator(gui, operators, own, selected);
    let [levels, tone, sweep, amp] = columns(bottom, [1.0, 0.8, 0.9, 0.9]);
    let area = gui.panel(levels, "Operator Levels");
    for (n, mut cell) in cells(area, OPERATORS, 1, 2.0).enumerate() {
        let colour = if own.algorithm.is_carrier(n) { gui.accent } else { theme::MUTED };
        gui.text(
            cut_bottom(&mut cell, 12.0),
            Align2::CENTER_CENTER,
            &(n + 1).to_string(),
            theme::bold(11.5),
            colour,
        );
        gui.bar(cell, ID.fm.op[n].level);
    }
    let mut area = tone_panel(gui, tone);
    gui.row(cut_bottom(&mut area, KNOB_ROW), &[ID.fm.brightness, ID.fm.sweep]);
    gui.waveform(
        gui.well(area),
        &two_cycles(own, live.view().fm.map_or(own.brightness, |view| view.brightness)),
    );
    envelope_panel(gui, sweep, "Sweep Envelope", ID.fm.playing.tone, ID.fm.playing.shapes.tone);
    envelope_panel(gui, amp, "Amp Envelope", ID.fm.playing.amp, ID.fm.playing.shapes.amp);
}

/// Draws the Tone panel, with the choice of generator in its title bar. Returns the area inside it.
pub fn tone_panel(gui: &mut Gui, rect: Rect) -> Rect {
    let (area, mut bar) = gui.panel_with(rect, "Tone", None);
    gui.segments(centred(cut_right(&mut bar, 124.0), 124.0, 20.0), ID.fm.generator);
    area
}

fn operator(gui: &mut Gui, rect: Rect, own: &FmSettings, selected: &mut usize) {
    let role = if own.algorithm.is_carrier(*selected) { "is heard" } else { "modulates" };
    let (area, mut bar) = gui.panel_with(rect, &format!("Operator {} {role}", *selected + 1), None);
    gui.tabs(cut_right(&mut bar, 420.0), &["Op 1", "Op 2", "Op 3", "Op 4", "Op 5", "Op 6"], selected);
    let (op, fixed) = (ID.fm.op[*selected], own.operators[*selected].fixed_hz.is_some());
    let [knobs, shape] = columns(area.with_min_y(area.top() + 4.0), [1.0, 1.15]);
    let ids = [op.ratio, op.fine, op.fixed, op.frequency, op.level, op.velocity, op.scaling, op.feedback];
    for (cell, id) in cells(knobs, 4, 2, 4.0).zip(ids) {
        gui.dimmed(id == if fixed { op.ratio } else { op.frequency }, |gui| gui.control(cell, id));
    }
    envelope(gui, shape, op.adsr);
}

/// Renders two cycles of the operators for display, with their envelopes at the peak.
fn two_cycles(own: &FmSettings, brightness: f32) -> Vec<f32> {
    const RATE: f32 = 48_000.0;
    let (mut operators, mut out) = (Operators::default(), [Lanes::default(); 16 * CONTROL_PERIOD]);
    let (hz, held) =
        (2.0 * RATE / out.len() as f32, EnvelopeRates::new(Adsr { sustain: 1.0, ..Adsr::default() }, RATE));
    operators.start(0);
    dispatch!(Level::baseline(), simd => {
        let controls = own.operators.map(|own| OperatorControls {
            hz: splat(simd, own.fixed_hz.unwrap_or(hz * own.ratio)),
            amplitude: splat(simd, own.level * own.level),
            feedback: splat(simd, own.feedback),
        });
        operators.set(own.algorithm, &controls, splat(simd, brightness), RATE, Update::Start(u8::MAX));
        out.chunks_mut(CONTROL_PERIOD).for_each(|block| operators.add(simd, &[held; OPERATORS], block, 0));
    });
    let peak = out.iter().fold(0.2, |peak, lanes| lanes[0].abs().max(peak));
    out.map(|lanes| 0.85 * lanes[0] / peak).into()
}
