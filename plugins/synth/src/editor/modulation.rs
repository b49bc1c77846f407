//! The analog or FM part's voicing, LFOs and mod envelope.

use egui::Rect;
use quartet_ui::Gui;
use quartet_ui::layout::{centred, columns, cut_bottom, cut_right, rows};
use quartet_ui::theme::GAP;

use super::panels::{KNOB_ROW, envelope_panel, title_selector};
use crate::engine::shared::VoiceSettings;
use crate::engine::voice_vector::NoteView;
use crate::ids::{LfoIds, PlayingIds};
use quartet_runtime::modulation::LfoSettings;
use quartet_ui::modulation::lfo_clock;

pub fn page(gui: &mut Gui, settings: &VoiceSettings, ids: PlayingIds, note: Option<NoteView>, area: Rect) {
    let [top, bottom] = rows(area, [1.0; 2]);
    for (n, rect) in columns(top, [1.0; 2]).into_iter().enumerate() {
        lfo(gui, rect, n, &settings.lfos[n], ids.lfo[n], note.map(|note| note.lfos[n]));
    }
    let [envelope, voice] = columns(bottom, [1.0; 2]);
    envelope_panel(gui, envelope, "Mod Envelope", ids.r#mod, ids.shapes.r#mod);

    let (area, mut bar) = gui.panel_with(voice, "Voice", None);
    gui.segments(centred(cut_right(&mut bar, 190.0), 190.0, 20.0), ids.mode);
    gui.grid(
        area.shrink2(egui::vec2(0.0, GAP)),
        4,
        &[
            ids.glide,
            ids.vibrato,
            ids.vibrato_rate,
            ids.wander_rate,
            ids.velocity,
            ids.tremolo,
            ids.tremolo_rate,
        ],
    );
}

fn lfo(gui: &mut Gui, rect: Rect, n: usize, settings: &LfoSettings, ids: LfoIds, now: Option<(f64, u32)>) {
    let (mut area, mut bar) = gui.panel_with(rect, &format!("LFO {}", n + 1), None);
    title_selector(gui, &mut bar, 104.0, ids.shape);
    let speed = lfo_clock(gui, &mut bar, ids.mode, ids.rate, ids.division);
    gui.grid(cut_bottom(&mut area, KNOB_ROW), 3, &[speed, ids.depth, ids.restart]);
    let (cycles, seed) = now.unzip();
    let wave = |cycles| settings.depth * settings.shape.value(cycles, seed.unwrap_or(n as u32));
    gui.lfo(gui.well(area), &format!("LFO {}", n + 1), cycles, wave);
}
