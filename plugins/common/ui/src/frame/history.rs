//! Undo, Redo and the A/B comparison, at the end of the row of tabs.

use egui::{Key, Modifiers, Rect};

use crate::layout::{centred, cut_right};
use crate::theme::{GAP, ROW};
use crate::{Editable, Gui, Live};
use quartet_runtime::state::{Direction, EditError, Saved};

const COMMAND: &str = crate::command_key!();

/// Draws the buttons, cutting their space from `bar`. A focused text field keeps the undo keys unless `over_fields` is
/// set.
pub(super) fn show<P: Editable>(gui: &mut Gui, live: &Live<P>, bar: &mut Rect, over_fields: bool) {
    let (saved, is_b) = (&live.saved, live.saved.is_b());
    let (this, other) = if is_b { ("B", "A") } else { ("A", "B") };
    let mut cut = |width: f32, gap: f32| {
        let rect = centred(cut_right(bar, width), width, ROW);
        bar.max.x += GAP - gap;
        rect
    };

    let help = format!("Make {other} the same as {this}, which is playing.");
    if gui.button(cut(44.0, 2.0), &format!("{this}→{other}"), &help) {
        saved.copy_to_other();
    }
    let help = "Compare two sounds: each keeps its own edits. The project saves the one that is playing.";
    for (name, gap) in [("B", 2.0), ("A", GAP)] {
        if gui.toggle(cut(24.0, gap), name, name == this, help) && name != this {
            change_sound(live, Saved::compare);
        }
    }
    let asked = asked_by_keys(gui, over_fields);
    for (direction, verb, keys, gap) in
        [(Direction::Forward, "Redo", "Shift+Z", 2.0), (Direction::Back, "Undo", "Z", GAP)]
    {
        let step = saved.next_step(direction);
        let help = match &step {
            Some(name) => {
                format!("{verb} {name}. {COMMAND}+{keys} does it too, where the host lets it through.")
            }
            None => format!("There is nothing to {}.", verb.to_lowercase()),
        };
        if gui.dimmed(step.is_none(), |gui| gui.button(cut(44.0, gap), verb, &help))
            || asked == Some(direction)
        {
            change_sound(live, move |saved| saved.travel(direction));
        }
    }
}

/// This is a job, because the sound that comes back may have to read its library again.
fn change_sound<P: Editable>(
    live: &Live<P>,
    change: impl FnOnce(&Saved<P>) -> Result<(), EditError> + Send + 'static,
) {
    let work = move |saved: &Saved<P>| {
        if let Err(EditError::Refused(cause)) = change(saved) {
            saved.store.report_error(format!("Nothing was changed: {cause}."));
        }
    };
    live.quick_job(work).detach();
}

fn asked_by_keys(gui: &Gui, over_fields: bool) -> Option<Direction> {
    if gui.ui.ctx().text_edit_focused() && !over_fields || gui.ui.input(|input| input.pointer.any_down()) {
        return None;
    }
    let strokes = [
        (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Direction::Forward),
        (Modifiers::COMMAND, Key::Y, Direction::Forward),
        (Modifiers::COMMAND, Key::Z, Direction::Back),
    ];
    let pressed =
        gui.ui.input_mut(|input| strokes.into_iter().find(|&(held, key, _)| input.consume_key(held, key)));
    pressed.map(|stroke| stroke.2)
}
