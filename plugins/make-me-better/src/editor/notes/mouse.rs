//! Selecting, dragging and splitting notes on the piano roll.

use egui::{CursorIcon, Pos2, Rect, Role};
use quartet_ui::{Gui, Live};
use shared_dsp::correction::NoteSet;

use super::paint::target_of;
use super::selection::{Selection, edit_take};
use super::viewport::Roll;
use crate::MakeMeBetter;
use crate::ids::ID;
use crate::take::{SungNote, Take};

pub enum Drag {
    /// The take as it was when the drag began, and the pitch of the note that was grabbed.
    Pitch { before: Take, grabbed: f32, from: Pos2 },
    /// The selection as it was, if the band adds to it.
    Band { kept: Selection, from: Pos2 },
}

fn note_at<'a>(roll: &Roll, take: &'a Take, scale: &NoteSet, point: Pos2) -> Option<&'a SungNote> {
    let is_hit = |note: &&SungNote| {
        [target_of(note, scale), note.centre]
            .into_iter()
            .any(|key| roll.block(note.beats(), key).expand2([0.0, 3.0].into()).contains(point))
    };
    take.notes()[take.within(roll.shown(0))].iter().find(is_hit)
}

/// Returns the selection band while one is being dragged.
pub fn handle(
    gui: &mut Gui,
    live: &Live<MakeMeBetter>,
    roll: &mut Roll,
    selection: &mut Selection,
    drag: &mut Option<Drag>,
) -> Option<Rect> {
    let help = "White is what was sung, and each block is the note that it is moved to. The wheel scrolls, and with Ctrl it zooms.";
    let response = gui.sense(roll.body, Role::Canvas, "Piano roll", help, true);
    roll.wheel(gui, &response);
    let (take, scale) = (live.store().document().take.clone(), &live.view().notes);
    let (modifiers, press) = gui.ui.input(|input| (input.modifiers, input.pointer.press_origin()));
    if response.hover_pos().is_some_and(|point| note_at(roll, &take, scale, point).is_some()) {
        gui.ui.ctx().set_cursor_icon(CursorIcon::ResizeVertical);
    }
    drag.take_if(|_| !response.dragged());
    let point = response.interact_pointer_pos()?;
    let mut select = |note: Option<&SungNote>, adds: bool| {
        if !adds {
            *selection = Selection::default();
        }
        note.into_iter().for_each(|note| selection.set(note, !selection.contains(note)));
    };
    if response.double_clicked() && note_at(roll, &take, scale, point).is_some() {
        edit_take(live, |take| take.split(roll.at(point)[0]));
    } else if response.clicked() {
        select(note_at(roll, &take, scale, point), modifiers.shift || modifiers.command);
    } else if let Some(from) = press.filter(|_| response.drag_started_by(egui::PointerButton::Primary)) {
        *drag = Some(match note_at(roll, &take, scale, from) {
            Some(note) => {
                if !selection.contains(note) {
                    *selection = Selection::default();
                    selection.set(note, true);
                }
                roll.hold_pitches();
                Drag::Pitch { before: take.clone(), grabbed: target_of(note, scale), from }
            }
            None if modifiers.shift || modifiers.command => Drag::Band { kept: selection.clone(), from },
            None => Drag::Band { kept: Selection::default(), from },
        });
    }
    match drag.as_ref()? {
        Drag::Pitch { before, grabbed, from } => {
            let pulled = grabbed + (from.y - point.y) / roll.semitone_height();
            // It snaps to semitones, or to the scale where a tuning has its notes between those.
            let semitone = grabbed + (pulled - grabbed).round();
            let snapped =
                scale.nearest(pulled).filter(|note| (note - pulled).abs() <= 0.5).unwrap_or(semitone);
            let by = if modifiers.shift { (100.0 * pulled).round() / 100.0 } else { snapped } - grabbed;
            let moved = |note: &SungNote| match before
                .index_at(note.start, 0.0)
                .map(|index| &before.notes()[index])
            {
                Some(old) if by != 0.0 => old.edit.moved_to(target_of(old, scale) + by),
                old => old.unwrap_or(note).edit,
            };
            edit_take(live, |take| take.edit(|note| selection.contains(note), moved));
            if by != 0.0 && !gui.is_on(ID.tune.on) {
                gui.set(ID.tune.on, 1.0);
            }
            None
        }
        Drag::Band { kept, from } => {
            let band = Rect::from_two_pos(*from, point);
            *selection = kept.clone();
            let touched = take
                .notes()
                .iter()
                .filter(|note| band.intersects(roll.block(note.beats(), target_of(note, scale))));
            touched.for_each(|note| selection.set(note, true));
            Some(band)
        }
    }
}
