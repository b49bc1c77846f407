//! The Sound page: filter, envelopes, LFO, playing, grains and vintage mode.

use egui::Rect;
use quartet_ui::layout::{columns, cut_bottom, cut_left, cut_right, rows};
use quartet_ui::{Gui, Live};
use shared_dsp::filter::FilterKind;
use shared_dsp::math::gain_to_db;

use crate::Sampler;
use crate::engine::NoteView;
use crate::engine::settings::{Filter, Lfo};
use crate::ids::ID;

const KNOBS: f32 = 80.0;

pub fn show(gui: &mut Gui, live: &Live<Sampler>, area: Rect) {
    let (settings, [top, bottom]) = (*live.settings().voice, rows(area, [1.15, 1.0]));
    let [filter_rect, sweep_rect, amp_rect] = columns(top, [1.0; 3]);
    let note = live.view().note;
    if let Some(note) = note {
        gui.show_place(ID.amp, note.amp);
        gui.show_place(ID.filter.adsr, note.sweep);
    }
    filter(gui, filter_rect, &settings.filter, note, live.rate());
    let mut inside = gui.panel(sweep_rect, "Filter envelope");
    gui.dimmed(settings.filter.kind == FilterKind::Off, |gui| {
        gui.grid(
            cut_bottom(&mut inside, KNOBS),
            5,
            &[&ID.filter.adsr.all()[..], &[ID.filter.amount]].concat(),
        );
        gui.envelope(inside, ID.filter.adsr);
    });
    let mut inside = gui.panel(amp_rect, "Amp envelope");
    // A library has its own release and velocity response, and may have its own bend range.
    let data = live.store().data();
    let [shared, own] = columns(cut_bottom(&mut inside, KNOBS), [3.0, 2.0]);
    gui.grid(shared, 3, &[ID.amp.attack, ID.amp.decay, ID.amp.sustain]);
    gui.dimmed(data.library.is_some(), |gui| gui.grid(own, 2, &[ID.amp.release, ID.velocity]));
    gui.envelope(inside, ID.amp);

    let [lfo_rect, playing_rect, grain_rect, vintage_rect] = columns(bottom, [2.0, 1.0, 0.9, 0.6]);
    lfo(gui, lfo_rect, &settings.lfo, note.map(|note| note.shown.lfo));
    let (inside, mut bar) = gui.panel_with(playing_rect, "Playing", None);
    gui.latch(cut_right(&mut bar, 56.0), ID.mpe, "MPE");
    let [mode, knobs] = rows(inside, [1.0, 3.0]);
    gui.segments(mode.shrink2(egui::vec2(0.0, (mode.height() - 24.0) / 2.0)), ID.voices);
    let [glide, bend] = columns(knobs.shrink(12.0), [1.0; 2]);
    gui.control(glide, ID.glide);
    let has_own_bend = data.loaded().is_some_and(|loaded| {
        loaded
            .library()
            .instrument()
            .regions
            .iter()
            .all(|region| region.bend_cents.iter().all(Option::is_some))
    });
    gui.dimmed(has_own_bend, |gui| gui.control(bend, ID.bend_range));
    let inside = gui.panel_with(grain_rect, "Granular", Some(ID.grain.on)).0;
    gui.dimmed(!settings.is_granular || data.library.is_some(), |gui| {
        gui.grid(inside, 2, &[ID.grain.size, ID.grain.density, ID.grain.spray, ID.grain.spread])
    });
    let inside = gui.panel_with(vintage_rect, "Vintage", Some(ID.vintage.on)).0;
    gui.dimmed(!settings.vintage.is_on || data.library.is_some(), |gui| {
        gui.grid(inside, 1, &[ID.vintage.rate, ID.vintage.bits])
    });
}

fn filter(gui: &mut Gui, rect: Rect, filter: &Filter, note: Option<NoteView>, rate: f32) {
    let (mut inside, mut bar) = gui.panel_with(rect, "Filter", None);
    gui.selector(cut_right(&mut bar, 110.0), ID.filter.r#type);
    let (low, high) = (filter.octaves.min(0.0), filter.octaves.max(0.0));
    if high > low {
        gui.show_range(ID.filter.cutoff, filter.cutoff_hz * low.exp2(), filter.cutoff_hz * high.exp2());
    }
    gui.dimmed(filter.kind == FilterKind::Off, |gui| {
        gui.grid(
            cut_bottom(&mut inside, KNOBS),
            4,
            &[ID.filter.cutoff, ID.filter.resonance, ID.filter.tracking, ID.filter.velocity],
        );
        let cutoff_hz = note.map_or(filter.cutoff_hz, |note| note.cutoff_hz.clamp(10.0, 0.45 * rate));
        let plot = gui.filter(inside, -42.0..=24.0, note.map(|note| note.shown.pitch), |hz| {
            gain_to_db(filter.kind.response(cutoff_hz, filter.resonance, hz, rate))
        });
        let (at, help) = (
            [Gui::response_x(filter.cutoff_hz), 0.5 + filter.resonance / 2.0],
            "Drag sideways for the cutoff, and up for resonance.",
        );
        if let Some([x, y]) = gui.handle(plot, at, &[ID.filter.cutoff, ID.filter.resonance], help) {
            gui.drag_to(ID.filter.cutoff, Gui::response_hz(x));
            gui.drag_to(ID.filter.resonance, (2.0 * y - 1.0).max(0.0));
        }
    });
}

fn lfo(gui: &mut Gui, rect: Rect, lfo: &Lfo, now: Option<(f64, u32)>) {
    let (mut inside, mut bar) = gui.panel_with(rect, "LFO", None);
    gui.selector(cut_right(&mut bar, 110.0), ID.lfo.shape);
    gui.latch(cut_right(&mut bar, 56.0), ID.lfo.sync, "Sync");
    gui.grid(
        cut_bottom(&mut inside, KNOBS),
        5,
        &[ID.lfo.pitch, ID.lfo.wheel, ID.lfo.cutoff, ID.lfo.level, ID.lfo.position],
    );
    let speed = cut_left(&mut inside, 100.0);
    gui.control(speed, if lfo.beats.is_some() { ID.lfo.division } else { ID.lfo.rate });
    let plot = gui.well(inside);
    let (cycles, seed) = now.unzip();
    gui.lfo(plot, "the LFO", cycles, |cycles| lfo.shape.value(cycles, seed.unwrap_or(60)));
}
