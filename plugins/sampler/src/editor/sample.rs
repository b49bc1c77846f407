//! The Sample page: the waveform, and the controls for a note's length, pitch, loop and slices.

use egui::{Align2, Rect};
use quartet_ui::layout::{columns, cut_bottom, cut_left, cut_right, cut_top};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::instrument_models::FactoryInstrument;

use super::chopping::Chopping;
use super::description::{self, pitch_text};
use super::detected_kind;
use super::loader::Loader;
use super::wave::Wave;
use crate::Sampler;
use crate::document::{Document, Zone};
use crate::engine::settings::{Length, Looping, Slicing, VoiceSettings};
use crate::ids::ID;

pub fn show(
    gui: &mut Gui,
    live: &mut Live<Sampler>,
    mut area: Rect,
    shown: &mut usize,
    loader: &mut Loader,
    (wave, chopping): (&mut Wave, &mut Chopping),
) {
    let [length_rect, pitch_rect, loop_rect, slice_rect] =
        columns(cut_bottom(&mut area, 188.0), [2.5, 3.0, 4.1, 1.5]);
    gui.painter().rect_filled(area, theme::RADIUS, theme::PANEL);
    let mut inside = area.shrink(theme::GAP);
    toolbar(gui, live, cut_top(&mut inside, theme::ROW), shown, loader, wave);
    let (document, data, settings) = (live.store().document(), live.store().data(), *live.settings().voice);
    let zone = document.zones.get(*shown).filter(|zone| !zone.is_factory_note());
    if let Some(zones) = zone.zip(data.zones().get(*shown)) {
        detected_kind::show(gui, live, cut_top(&mut inside, theme::ROW), *shown, zones);
    }
    let mut bar = cut_bottom(&mut inside, theme::ROW);
    chopping.show(gui, live, &mut bar, *shown);
    let is_loop = settings.follows_song() && settings.slicing == Slicing::Off;
    gui.dimmed(!is_loop, |gui| gui.segments(cut_right(&mut bar, 130.0), ID.loop_sync));
    if *shown < data.zones().len() {
        let text = description::of(
            data.zones(),
            *shown,
            &settings,
            zone.and_then(|zone| zone.verdict.as_ref()?.key),
        );
        gui.sense(bar, egui::Role::Label, &text, &text, false);
        gui.text(bar, Align2::LEFT_CENTER, &text, theme::small(), theme::TEXT);
    }
    wave.show(gui, live, inside, *shown);
    length(gui, length_rect, &settings);
    pitch(gui, pitch_rect, &settings);
    region(
        gui,
        loop_rect,
        &settings,
        live.store().data().zones().iter().any(|zone| zone.file_loop.is_some()),
    );
    slices(gui, slice_rect, &settings);
}

fn toolbar(
    gui: &mut Gui,
    live: &Live<Sampler>,
    mut bar: Rect,
    shown: &mut usize,
    loader: &mut Loader,
    wave: &mut Wave,
) {
    let (document, data) = (live.store().document(), live.store().data());
    loader.load_button(gui, live, &mut bar);
    instrument(gui, live, &document, cut_left(&mut bar, 136.0));
    let names: Vec<_> = document.playing().into_iter().map(|zone| zone.name).collect();
    let help = "The sample that is shown. The settings below apply to all of them.";
    *shown = gui.dropdown(cut_left(&mut bar, 200.0), "Shown sample", &names, *shown, help).unwrap_or(*shown);
    loader.step_buttons(gui, live, &mut bar, *shown);
    wave.zoom_buttons(gui, &mut bar);
    if let Some(zone) = data.zones().get(*shown).filter(|_| !loader.progress(gui, bar)) {
        let audio = zone.sample().audio();
        let width = ["mono", "stereo"][audio.channels().len() - 1];
        let facts = format!(
            "Root {}   ·   {:.2} s   ·   {} kHz {width}",
            pitch_text(zone.root),
            audio.seconds(),
            audio.rate() as f32 / 1000.0
        );
        gui.text(
            bar.shrink2(egui::vec2(4.0, 0.0)),
            Align2::LEFT_CENTER,
            &facts,
            theme::small(),
            theme::MUTED,
        );
    }
}

/// The factory instrument selector. It is replaced by a label while the user's samples are loaded, so that a turn of
/// the mouse wheel cannot discard them. They are removed on the Zones page.
fn instrument(gui: &mut Gui, live: &Live<Sampler>, document: &Document, rect: Rect) {
    if !document.zones.iter().all(Zone::is_factory_note) {
        let text =
            if document.zones.iter().any(Zone::is_recorded) { "Your samples" } else { "Factory drums" };
        gui.sense(
            rect,
            egui::Role::Label,
            "Instrument",
            "A preset such as Init brings a factory instrument back.",
            false,
        );
        return gui.text(rect, Align2::CENTER_CENTER, text, theme::bold(11.5), theme::TEXT);
    }
    let names = FactoryInstrument::ALL.map(FactoryInstrument::name);
    if let Some(chosen) =
        gui.dropdown(rect, "Instrument", &names, document.instrument as usize, "The factory instruments.")
    {
        live.edit(|document| {
            (document.instrument, document.zones) = (FactoryInstrument::ALL[chosen], Vec::new())
        });
    }
}

fn remark(gui: &Gui, area: &mut Rect, text: &str) {
    gui.text(cut_top(area, theme::ROW), Align2::CENTER_CENTER, text, theme::small(), theme::MUTED);
}

fn length(gui: &mut Gui, rect: Rect, settings: &VoiceSettings) {
    let (time, mut area) = (settings.time, gui.panel(rect, "Length"));
    gui.labelled_segments(cut_top(&mut area, theme::ROW), ID.mode, &["Keep length"]);
    gui.dimmed(time.turntable, |gui| gui.segments(cut_top(&mut area, theme::ROW), ID.length));
    let [amount, position, freeze] = columns(area, [1.0; 3]);
    let id = if time.length == Length::Beats { ID.beats } else { ID.stretch };
    gui.dimmed(time.turntable || time.freeze || time.length == Length::Held, |gui| gui.control(amount, id));
    gui.control(position, ID.position);
    gui.dimmed(time.turntable, |gui| gui.control(freeze, ID.freeze));
}

fn pitch(gui: &mut Gui, rect: Rect, settings: &VoiceSettings) {
    let mut area = gui.panel(rect, "Pitch");
    let keep = cut_top(&mut area, theme::ROW);
    let summary = match (settings.time.turntable, settings.pitch.keep_formants) {
        (true, _) => "Higher keys are faster and brighter.",
        (_, true) => "Every key has the same timbre.",
        _ => "The timbre moves with the pitch.",
    };
    remark(gui, &mut area, summary);
    let [root, transpose, fine, formant] = columns(area, [1.0; 4]);
    gui.dimmed(settings.slicing != Slicing::Off, |gui| gui.control(root, ID.root));
    gui.control(transpose, ID.transpose);
    gui.control(fine, ID.fine);
    gui.dimmed(settings.time.turntable, |gui| {
        gui.latch(keep, ID.keep_formants, "Keep formants");
        gui.control(formant, ID.formant);
    });
}

fn region(gui: &mut Gui, rect: Rect, settings: &VoiceSettings, file_loops: bool) {
    let mut area = gui.panel(rect, "Playback and loop");
    let [trigger, reverse] = columns(cut_top(&mut area, theme::ROW), [3.0, 1.0]);
    gui.segments(trigger, ID.trigger);
    gui.latch(reverse, ID.reverse, "Reverse");
    let mut row = cut_top(&mut area, theme::ROW);
    gui.text(cut_left(&mut row, 36.0), Align2::CENTER_CENTER, "Loop", theme::small(), theme::MUTED);
    gui.segments(row, ID.r#loop);
    let [span, looped] = columns(area, [2.0, 3.0]);
    gui.grid(span, 2, &[ID.start, ID.end]);
    let looping = settings.region.looping;
    gui.dimmed(looping == Looping::Off || looping == Looping::File && !file_loops, |gui| {
        gui.grid(looped, 3, &[ID.loop_start, ID.loop_end, ID.crossfade])
    });
}

fn slices(gui: &mut Gui, rect: Rect, settings: &VoiceSettings) {
    let mut area = gui.panel(rect, "Slices");
    gui.selector(cut_top(&mut area, theme::ROW), ID.slice);
    remark(gui, &mut area, "A key each, from C2.");
    let id = if let Slicing::Equal(_) = settings.slicing { ID.slice_count } else { ID.slice_sensitivity };
    gui.dimmed(matches!(settings.slicing, Slicing::Off | Slicing::Markers), |gui| gui.control(area, id));
}
