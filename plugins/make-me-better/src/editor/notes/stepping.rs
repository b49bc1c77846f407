//! Choosing and moving notes with the keyboard, in two controls that are shown under keyboard control.

use egui::{Rect, Role};
use quartet_ui::layout::columns;
use quartet_ui::{Gui, Live};

use super::inspector::pitch_name;
use super::paint::target_of;
use super::selection::{Selection, edit_take};
use crate::MakeMeBetter;
use crate::ids::ID;
use crate::take::Take;

pub const WIDTH: f32 = 330.0;

pub fn show(gui: &mut Gui, live: &Live<MakeMeBetter>, take: &Take, selection: &mut Selection, rect: Rect) {
    let ([which, pitch], notes, scale) = (columns(rect, [3.0, 2.0]), take.notes(), &live.view().notes);
    let current = notes.iter().position(|note| selection.contains(note));
    let text = current.map_or(format!("None of {} notes", notes.len()), |index| {
        format!("{} of {}, sung at {}", index + 1, notes.len(), pitch_name(notes[index].centre))
    });
    let (number, count) = (current.map_or(0.0, |index| index as f32 + 1.0), notes.len() as f32);
    let help = "The arrow keys select the take's notes one by one.";
    let chosen = stepper(gui, which, ("Selected note", help), (number, [0.0, count], &text));
    if let Some(note) = chosen.and_then(|number| notes.get((number as usize).saturating_sub(1))) {
        *selection = Selection::default();
        selection.set(note, true);
    }

    let target = current.map_or(0.0, |index| target_of(&notes[index], scale));
    let text = current.map_or("No note".into(), |_| format!("Moved to {}", pitch_name(target)));
    let help = "The arrow keys move the selected notes by semitones.";
    let moved = stepper(gui, pitch, ("Note pitch", help), (target, [0.0, 127.0], &text));
    if let Some(by) = moved.filter(|_| current.is_some()).map(|key| key - target) {
        edit_take(live, |take| {
            take.edit(
                |note| selection.contains(note),
                |note| note.edit.moved_to(target_of(note, scale) + by),
            );
        });
        gui.set(ID.tune.on, 1.0);
    }
}

/// A control that shows a text, and whose value moves in whole steps. Returns a new value.
fn stepper(
    gui: &mut Gui,
    rect: Rect,
    (name, help): (&str, &str),
    (value, range, text): (f32, [f32; 2], &str),
) -> Option<f32> {
    let response = gui.sense(rect, Role::Slider, name, help, false);
    gui.button_face(rect, text, false, response.hovered());
    let (asked, steps) =
        (gui.report_value(&response, value, range, || text.into()), gui.key_steps(&response));
    asked.or((steps != 0.0).then(|| (value + steps).clamp(range[0], range[1])))
}
