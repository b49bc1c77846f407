//! The values of the selected notes. Each control shows the first note's value, and sets that of them all.

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, columns, cut_bottom, cut_left, cut_right, cut_top};
use quartet_ui::{Gui, Live, Number, theme};
use shared_dsp::math::key_name;

use super::paint::target_of;
use super::selection::{Selection, edit_take};
use crate::MakeMeBetter;
use crate::engine::{HARMONIES, Settings};
use crate::take::NoteEdit;

pub const HEIGHT: f32 = 100.0;

/// One value of an edit, in the unit that is shown.
struct Field {
    name: &'static str,
    unit: &'static str,
    range: [f32; 2],
    help: &'static str,
    get: fn(&NoteEdit, &Settings) -> f32,
    set: fn(&mut NoteEdit, f32),
}

const FIELDS: [Field; 5] = [
    Field {
        name: "Amount",
        unit: " %",
        range: [0.0, 100.0],
        help: "How far these notes are moved towards their blocks.",
        get: |edit, settings| 100.0 * edit.amount.unwrap_or(settings.tune.amount),
        set: |edit, percent| edit.amount = Some(percent / 100.0),
    },
    Field {
        name: "Drift",
        unit: " %",
        range: [0.0, 100.0],
        help: "How much of their scoop and slow wander stays.",
        get: |edit, settings| 100.0 * edit.drift.unwrap_or(settings.tune.drift),
        set: |edit, percent| edit.drift = Some(percent / 100.0),
    },
    Field {
        name: "Vibrato",
        unit: " %",
        range: [0.0, 100.0],
        help: "How much of their vibrato stays.",
        get: |edit, settings| 100.0 * edit.vibrato.unwrap_or(settings.singing.vibrato),
        set: |edit, percent| edit.vibrato = Some(percent / 100.0),
    },
    Field {
        name: "Formant",
        unit: " st",
        range: [-NoteEdit::FORMANT_SEMITONES, NoteEdit::FORMANT_SEMITONES],
        help: "The size of the singer on these notes, added to the Formant knob.",
        get: |edit, _| edit.formant_semitones,
        set: |edit, semitones| edit.formant_semitones = semitones,
    },
    Field {
        name: "Level",
        unit: " dB",
        range: NoteEdit::LEVEL_DB,
        help: "Makes the lead louder or softer on these notes.",
        get: |edit, _| edit.level_db,
        set: |edit, db| edit.level_db = db,
    },
];

/// A key's name, with its cents if it has any.
pub fn pitch_name(key: f32) -> String {
    let cents = (100.0 * (key - key.round())).round();
    key_name(key.round() as i32) + &if cents == 0.0 { String::new() } else { format!(" {cents:+} cents") }
}

pub fn show(
    gui: &mut Gui,
    live: &Live<MakeMeBetter>,
    settings: &Settings,
    selection: &Selection,
    rect: Rect,
) {
    let document = live.store().document();
    let first = document.take.notes().iter().find(|note| selection.contains(note));
    let edit = first.map(|note| note.edit).unwrap_or_default();
    let change = |change: &dyn Fn(&mut NoteEdit)| {
        edit_take(live, |take| {
            take.edit(
                |note| selection.contains(note),
                |note| {
                    let mut edit = note.edit;
                    change(&mut edit);
                    edit
                },
            );
        });
    };
    let [lead, harmony] = columns(rect, [3.0, 2.0]);
    let (inside, mut bar) = gui.panel_with(lead, "Selected Notes", None);
    let text = match first {
        None => "Click a note to change it".into(),
        Some(note) if selection.len() == 1 => {
            format!(
                "Sung at {}, moved to {}",
                pitch_name(note.centre),
                pitch_name(target_of(note, &live.view().notes))
            )
        }
        Some(_) => format!("{} notes", selection.len()),
    };
    gui.dimmed(first.is_none(), |gui| {
        if gui.toggle(
            cut_right(&mut bar, 84.0),
            "Untouched",
            edit.untouched,
            "Leaves the lead on these notes as it was sung.",
        ) {
            change(&|own| own.untouched = !edit.untouched);
        }
    });
    gui.sense(bar, egui::Role::Label, &text, "", false);
    gui.text(bar, Align2::LEFT_CENTER, &text, theme::small(), theme::MUTED);
    gui.dimmed(first.is_none() || edit.untouched, |gui| {
        for (cell, field) in cells(inside, FIELDS.len(), 1, 12.0).zip(&FIELDS) {
            if let Some(value) = value_field(gui, cell, field, (field.get)(&edit, settings)) {
                change(&|own| (field.set)(own, value));
            }
        }
    });

    let inside = gui.panel(harmony, "Their Harmony");
    for (index, mut cell) in cells(inside, HARMONIES, 1, 8.0).enumerate() {
        gui.dimmed(first.is_none() || !settings.tune.harmonies[index].on, |gui| {
            let (is_muted, name) = (edit.harmony_muted[index], format!("Mute {}", index + 1));
            if gui.toggle(
                cut_bottom(&mut cell, 20.0),
                &name,
                is_muted,
                "Silences this harmony voice on these notes.",
            ) {
                change(&|own| own.harmony_muted[index] = !is_muted);
            }
            let (most, help) = (
                f64::from(NoteEdit::DEGREES),
                "Moves this harmony voice on these notes, in steps of the scale.",
            );
            let number = Number {
                name: &format!("Harmony {} shift", index + 1),
                range: -most..=most,
                speed: 0.05,
                around: ["", " steps"],
                help,
            };
            if let Some(steps) =
                gui.number_field(cut_top(&mut cell, 20.0), edit.harmony_degrees[index].into(), number)
            {
                change(&|own| own.harmony_degrees[index] = steps.round().clamp(-most, most) as i8);
            }
        });
    }
}

/// A name and a number over a slider. Returns a new value.
fn value_field(gui: &mut Gui, mut cell: Rect, field: &Field, value: f32) -> Option<f32> {
    let ([low, high], mut top) = (field.range, cut_top(&mut cell, 20.0));
    gui.text(cut_left(&mut top, 46.0), Align2::LEFT_CENTER, field.name, theme::small(), theme::MUTED);
    let number = Number {
        name: &format!("Note {}", field.name),
        range: low.into()..=high.into(),
        speed: f64::from(high - low) / 200.0,
        around: ["", field.unit],
        help: field.help,
    };
    let typed = gui.number_field(top, value.into(), number).map(|value| value as f32);
    let slid = gui.slider(
        cut_bottom(&mut cell, 20.0),
        &format!("Note {}", field.name),
        (value - low) / (high - low),
        field.help,
    );
    typed
        .or(slid.map(|position| (10.0 * (low + position * (high - low))).round() / 10.0))
        .map(|value| value.clamp(low, high))
}
