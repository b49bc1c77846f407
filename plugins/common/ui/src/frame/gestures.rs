//! Groups the editor's changes into gestures, each of which is one undo step.

use egui::{Event, Id, Key, Ui};

/// Mouse-wheel notches within this time of each other, with the pointer still, are one gesture.
const TURN_SECONDS: f64 = 0.8;

#[derive(Clone, Copy, Default, PartialEq)]
enum Doing {
    #[default]
    Nothing,
    /// From a button's press to the frame of its release.
    Dragging,
    /// Typing in a field, or moving one control with the keys.
    Typing(Id),
    /// Turning the mouse wheel, with the time and pointer position of the last notch.
    Turning(f64, Option<egui::Pos2>),
}

#[derive(Default)]
pub(super) struct Gestures {
    doing: Doing,
    number: u64,
}

impl Gestures {
    /// The number of this frame's gesture.
    pub fn follow(&mut self, ui: &Ui) -> u64 {
        let (field, is_text) = (ui.memory(|memory| memory.focused()), ui.ctx().text_edit_focused());
        let (now, goes_on) = ui.input(|input| {
            let (pointer, place) = (&input.pointer, input.pointer.latest_pos());
            let is_turning = input.events.iter().any(|event| matches!(event, Event::MouseWheel { .. }));
            let is_same_turn = matches!(self.doing, Doing::Turning(then, there)
                if input.time - then < TURN_SECONDS && there == place);
            match field {
                _ if pointer.any_down() || pointer.any_released() => {
                    (Doing::Dragging, self.doing == Doing::Dragging && !pointer.any_pressed())
                }
                _ if is_turning => (Doing::Turning(input.time, place), is_same_turn),
                // Under keyboard control, each press of a button is a step.
                Some(_) if !is_text && input.key_pressed(Key::Enter) => (Doing::Nothing, false),
                Some(field) => (Doing::Typing(field), self.doing == Doing::Typing(field)),
                None if is_same_turn => (self.doing, true),
                None => (Doing::Nothing, false),
            }
        });
        self.doing = now;
        self.number += u64::from(!goes_on);
        self.number
    }
}
