//! The Sound page: filter, envelopes, LFO, playing and reverb.

use egui::Rect;
use quartet_kit::editor::layout::{columns, cut_bottom, cut_left, cut_right, rows};
use quartet_kit::editor::{Gui, Live};
use shared_dsp::filter::FilterKind;
use shared_dsp::math::gain_to_db;

use crate::Sampler;
use crate::engine::settings::{Filter, Lfo};

const KNOBS: f32 = 80.0;
const STAGES: [&str; 4] = ["attack", "decay", "sustain", "release"];

pub fn show(gui: &mut Gui, live: &Live<Sampler>, area: Rect) {
    let (settings, [top, bottom]) = (live.settings(), rows(area, [1.15, 1.0]));
    let [filter_rect, sweep_rect, amp_rect] = columns(top, [1.0; 3]);
    filter(gui, filter_rect, &settings.filter, &settings.lfo, live.rate());
    let mut inside = gui.panel(sweep_rect, "Filter envelope");
    gui.dimmed(settings.filter.kind == FilterKind::Off, |gui| {
        gui.grid(cut_bottom(&mut inside, KNOBS), 5, "filter_", &[&STAGES[..], &["amount"]].concat());
        gui.envelope(inside, "filter_");
    });
    let mut inside = gui.panel(amp_rect, "Amp envelope");
    gui.grid(
        cut_bottom(&mut inside, KNOBS),
        5,
        "",
        &["amp_attack", "amp_decay", "amp_sustain", "amp_release", "velocity"],
    );
    gui.envelope(inside, "amp_");

    let [lfo_rect, playing_rect, reverb_rect] = columns(bottom, [2.0, 1.0, 1.0]);
    lfo(gui, lfo_rect, &settings.lfo);
    let (inside, mut bar) = gui.panel_with(playing_rect, "Playing", None);
    gui.latch(cut_right(&mut bar, 56.0), "mpe", "MPE");
    let [mode, knobs] = rows(inside, [1.0, 3.0]);
    gui.segments(mode.shrink2(egui::vec2(0.0, (mode.height() - 24.0) / 2.0)), "voices");
    gui.grid(knobs.shrink(12.0), 2, "", &["glide", "bend_range"]);
    let inside = gui.panel_with(reverb_rect, "Reverb", Some("reverb_on")).0;
    gui.dimmed(settings.reverb.is_none(), |gui| {
        gui.grid(inside, 2, "reverb_", &["mix", "decay", "damping", "predelay"])
    });
}

fn filter(gui: &mut Gui, rect: Rect, filter: &Filter, lfo: &Lfo, rate: f32) {
    let (mut inside, mut bar) = gui.panel_with(rect, "Filter", None);
    gui.selector(cut_right(&mut bar, 110.0), "filter_type");
    let (low, high) = (filter.octaves.min(0.0) - lfo.octaves, filter.octaves.max(0.0) + lfo.octaves);
    if high > low {
        gui.show_range("filter_cutoff", filter.cutoff_hz * low.exp2(), filter.cutoff_hz * high.exp2());
    }
    gui.dimmed(filter.kind == FilterKind::Off, |gui| {
        gui.grid(
            cut_bottom(&mut inside, KNOBS),
            4,
            "filter_",
            &["cutoff", "resonance", "tracking", "velocity"],
        );
        let plot = gui.response(inside, -42.0..=24.0, |hz| {
            gain_to_db(filter.kind.response(filter.cutoff_hz, filter.resonance, hz, rate))
        });
        let (at, help) = (
            [Gui::response_x(filter.cutoff_hz), 0.5 + filter.resonance / 2.0],
            "Drag sideways for the cutoff, and up for resonance.",
        );
        if let Some([x, y]) = gui.handle(plot, at, &["filter_cutoff", "filter_resonance"], help) {
            gui.drag_to("filter_cutoff", Gui::response_hz(x));
            gui.drag_to("filter_resonance", (2.0 * y - 1.0).max(0.0));
        }
    });
}

fn lfo(gui: &mut Gui, rect: Rect, lfo: &Lfo) {
    let (mut inside, mut bar) = gui.panel_with(rect, "LFO", None);
    gui.selector(cut_right(&mut bar, 110.0), "lfo_shape");
    gui.latch(cut_right(&mut bar, 56.0), "lfo_sync", "Sync");
    gui.grid(cut_bottom(&mut inside, KNOBS), 5, "lfo_", &["pitch", "wheel", "cutoff", "level", "position"]);
    let speed = cut_left(&mut inside, 100.0);
    gui.control(speed, if lfo.beats.is_some() { "lfo_division" } else { "lfo_rate" });
    let plot = gui.well(inside);
    gui.curve(plot, 0.5, |x| 0.5 + 0.5 * lfo.shape.value(4.0 * f64::from(x), 60));
}
