//! The values that controls report to screen readers, and changing them without the mouse.

use egui::accesskit::{Action, ActionData, Live};
use egui::{FocusDirection, Key, Modifiers, Rect, Response, Role, Sense, WidgetInfo};

use crate::Gui;
use quartet_runtime::params::Param;

/// One notch of the wheel, or one arrow key, as a fraction of a knob's travel.
pub(super) const STEP: f32 = 0.02;
/// Page Up and Page Down move by this many steps.
const PAGE_STEPS: f32 = 5.0;

impl Gui<'_> {
    /// The steps by which the user moves a control in this frame: with the wheel, the arrow keys or a screen reader.
    pub fn steps(&mut self, response: &Response) -> f32 {
        self.wheel(response) + self.key_steps(response)
    }

    /// Like [`steps`](Self::steps), without the wheel.
    pub fn key_steps(&mut self, response: &Response) -> f32 {
        let requests =
            |action| self.ui.input(|input| input.num_accesskit_action_requests(response.id, action));
        let mut steps = requests(Action::Increment) as f32 - requests(Action::Decrement) as f32;
        if response.has_focus() {
            self.memory.navigation.pointer_area = None;
            let keys = [
                (Key::ArrowUp, 1.0),
                (Key::ArrowRight, 1.0),
                (Key::ArrowDown, -1.0),
                (Key::ArrowLeft, -1.0),
                (Key::PageUp, PAGE_STEPS),
                (Key::PageDown, -PAGE_STEPS),
            ];
            for (key, size) in keys {
                steps += size
                    * self.ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as f32;
            }
            self.ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        }
        steps
    }

    /// Whether the widget has the focus and this key was pressed.
    pub fn takes_key(&self, response: &Response, held: Modifiers, key: Key) -> bool {
        response.has_focus() && self.ui.input_mut(|input| input.consume_key(held, key))
    }

    /// Reports a control's value, as a number within a range and as text. Returns a number that a screen reader has set.
    pub fn report_value(
        &self,
        response: &Response,
        value: f32,
        [least, most]: [f32; 2],
        text: impl FnOnce() -> String,
    ) -> Option<f32> {
        self.describe(response, |node| {
            node.set_numeric_value(value.into());
            node.set_min_numeric_value(least.into());
            node.set_max_numeric_value(most.into());
            node.set_value(text());
            [Action::Increment, Action::Decrement, Action::SetValue]
                .into_iter()
                .for_each(|action| node.add_action(action));
        });
        self.ui.input(|input| {
            match input.accesskit_action_requests(response.id, Action::SetValue).last()?.data {
                Some(ActionData::NumericValue(new)) if new.is_finite() => {
                    Some((new as f32).clamp(least, most))
                }
                _ => None,
            }
        })
    }

    pub fn report_on(&self, response: &Response, is_on: bool) {
        self.describe(response, |node| node.set_toggled(is_on.into()));
    }

    pub(super) fn report_selected(&mut self, response: &Response, is_selected: bool) {
        self.describe(response, |node| node.set_selected(is_selected));
        if is_selected {
            self.memory.navigation.mark_selected(response.id);
        }
    }

    /// Has screen readers speak the widget's name when it appears or changes.
    pub fn announce(&self, response: &Response) {
        self.describe(response, |node| node.set_live(Live::Polite));
    }

    /// The text of the label that lies just above a field.
    pub fn label_above(&self, field: Rect) -> String {
        let is_above =
            |label: &Rect| label.x_range().contains(field.center().x) && label.center().y < field.top();
        let labels = self.memory.labels.iter().filter(|label| is_above(&label.0));
        labels.max_by(|a, b| a.0.top().total_cmp(&b.0.top())).map(|label| label.1.clone()).unwrap_or_default()
    }

    /// Marks an area of a larger widget as a parameter's control.
    pub(super) fn part(&mut self, rect: Rect, id: Param) {
        self.memory.parts.push((self.index(id), rect));
    }

    /// Gives the keyboard and screen readers a control for each part whose parameter has no other in this frame.
    pub(crate) fn finish_parts(&mut self) {
        for (index, rect) in std::mem::take(&mut self.memory.parts) {
            if !self.memory.controls.insert(index) {
                continue;
            }
            self.memory.shown.insert(index);
            let sense = if self.has_keyboard_control() { Sense::FOCUSABLE } else { Sense::hover() };
            let (spec, id) = (&self.params.specs[index], self.ui.scope_id().with(("part", index)));
            let response = self.ui.interact(rect, id, sense);
            response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, &spec.name));
            if response.has_focus() {
                self.explain(&response, &format!("{}: {}", spec.name, spec.help));
            } else {
                self.explain(&response, "");
            }
            self.operate(&response, index, 0.0);
            self.menu_by_keys(&response, index);
        }
    }

    /// Reports a numeric parameter's value, and applies the keys, a screen reader's requests and the `wheel`'s notches.
    pub(super) fn operate(&mut self, response: &Response, index: usize, wheel: f32) {
        let (spec, value) = (&self.params.specs[index], self.params.value(index));
        let (least, most) = spec.bounds();
        let asked = self.report_value(response, value, [least, most], || spec.format(value));
        let keys = [
            (Key::Home, least),
            (Key::End, most),
            (Key::Delete, spec.default),
            (Key::Backspace, spec.default),
        ];
        let jump =
            keys.into_iter().find(|key| self.takes_key(response, Modifiers::NONE, key.0)).map(|key| key.1);
        let steps = wheel + self.key_steps(response);
        if let Some(new) = asked.or(jump) {
            self.set_at(index, new);
        } else if steps != 0.0 && !response.dragged() {
            let value = match self.detent(index) {
                None => spec.plain(self.position(index) + steps * STEP * self.fineness()),
                Some(detent) => ((value / detent).round() + steps.abs().ceil().copysign(steps)) * detent,
            };
            self.set_at(index, value);
        }
    }
}
