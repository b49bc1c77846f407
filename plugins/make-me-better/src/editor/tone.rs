//! The filter's and the shape's panels, each with its curve.

use egui::Rect;
use quartet_ui::layout::{cut_right, point, rows};
use quartet_ui::{Gui, Live};
use shared_dsp::math::{gain_to_db, key_to_hz};
use shared_dsp::psola::ToneSettings;

use crate::MakeMeBetter;
use crate::engine::{Notes, Settings};
use crate::ids::ID;

/// With no voice, the filter is drawn for this key.
const USUAL_KEY: f32 = 57.0;

pub fn filter(gui: &mut Gui, live: &Live<MakeMeBetter>, rect: Rect) {
    let (mut inside, _) = gui.panel_with(rect, "Filter", Some(ID.filter.on));
    let (tone, poles) = (live.settings().singing.tone, gui.value(ID.filter.poles) as usize);
    let pitch = live.view().singing;
    let note_hz = key_to_hz(pitch.unwrap_or(USUAL_KEY));
    gui.dimmed(tone.poles == 0, |gui| {
        let [upper, lower] = rows(cut_right(&mut inside, 170.0), [1.0, 1.0]);
        gui.grid(upper, 2, &[ID.filter.cutoff, ID.filter.resonance]);
        gui.grid(lower, 2, &[ID.filter.poles, ID.filter.sweep]);
        gui.filter(inside, -54.0..=24.0, pitch, |hz| {
            gain_to_db(ToneSettings { poles, ..tone }.response(note_hz, hz, live.rate()))
        });
    });
}

pub fn shape(gui: &mut Gui, settings: &Settings, progress: Option<f32>, rect: Rect) {
    let (mut inside, melody) = (gui.panel(rect, "Melody Notes"), settings.melody);
    gui.dimmed(settings.notes != Notes::Melody, |gui| {
        let [upper, lower] = rows(cut_right(&mut inside, 90.0), [1.0, 1.0]);
        gui.control(upper, ID.shape);
        gui.control(lower, ID.shape_depth);
        let area = gui.well(inside).shrink(4.0);
        let height = |x: f32| {
            1.0 + melody.shape_depth * ((x / melody.shape).min((1.0 - x) / (1.0 - melody.shape)) - 1.0)
        };
        gui.curve(area, 0.0, |x| if x > 0.0 && x < 1.0 { height(x) } else { 0.0 });
        progress.into_iter().for_each(|x| gui.note_dot(point(area, x, height(x)), "The note on its shape"));
        if let Some([x, _]) =
            gui.handle(area, [melody.shape, 1.0], &[ID.shape], "Drag the note's peak earlier or later.")
        {
            gui.drag_to(ID.shape, x);
        }
    });
}
