//! A pointer that the keys move, for widgets that are drawn on or dragged, such as a note grid or a waveform.
//!
//! It turns keys into mouse events before egui sees them, so such a widget needs no keyboard code of its own.

use std::collections::VecDeque;

use egui::{
    Context, Event, Id, Key, LayerId, Modifiers, MouseWheelSource, MouseWheelUnit, Order, PointerButton,
};
use egui::{Pos2, RawInput, Rect, Stroke, TouchPhase, Ui, Vec2};

use crate::theme;

/// In points. It is more than the distance at which egui takes a press for a drag.
const STEP: f32 = 8.0;
const FINE_STEP: f32 = 1.0;

#[derive(Default)]
pub(super) struct KeyPointer {
    /// The focused widget.
    area: Option<(Id, Rect)>,
    at: Pos2,
    /// Whether its button is down. It may then leave the area.
    is_held: bool,
    /// One is sent in each frame.
    events: VecDeque<Event>,
}

impl KeyPointer {
    pub fn set_area(&mut self, area: Option<(Id, Rect)>) {
        if area.map(|area| area.0) != self.area.map(|area| area.0) {
            if self.is_held {
                self.press(PointerButton::Primary, false, Modifiers::NONE);
            }
            // A click can move the focus to a widget under the pointer, which then stays where it is.
            self.at = area.filter(|area| !area.1.contains(self.at)).map_or(self.at, |area| area.1.center());
        }
        self.area = area;
    }

    fn press(&mut self, button: PointerButton, pressed: bool, modifiers: Modifiers) {
        self.is_held = pressed;
        self.events.push_back(Event::PointerButton { pos: self.at, button, pressed, modifiers });
    }

    /// Returns whether the key is one of the pointer's.
    fn take_key(&mut self, area: Rect, key: Key, modifiers: Modifiers) -> bool {
        let direction = match key {
            Key::ArrowLeft => Vec2::LEFT,
            Key::ArrowRight => Vec2::RIGHT,
            Key::ArrowUp => Vec2::UP,
            Key::ArrowDown => Vec2::DOWN,
            Key::Enter | Key::G | Key::Delete | Key::PageUp | Key::PageDown => Vec2::ZERO,
            _ => return false,
        };
        let bounds =
            if self.is_held { Rect::from_min_size(Pos2::ZERO, theme::SIZE) } else { area.shrink(0.5) };
        let moved = self.at + direction * if modifiers.command { FINE_STEP } else { STEP };
        self.at = moved.max(bounds.min).min(bounds.max);
        self.events.push_back(Event::PointerMoved(self.at));
        match key {
            Key::G => self.press(PointerButton::Primary, !self.is_held, modifiers),
            Key::Enter | Key::Delete if self.is_held => self.press(PointerButton::Primary, false, modifiers),
            Key::Enter | Key::Delete => {
                let button =
                    if key == Key::Enter { PointerButton::Primary } else { PointerButton::Secondary };
                [true, false].into_iter().for_each(|pressed| self.press(button, pressed, modifiers));
            }
            Key::PageUp | Key::PageDown => self.events.push_back(Event::MouseWheel {
                unit: MouseWheelUnit::Line,
                delta: if key == Key::PageUp { Vec2::Y } else { -Vec2::Y },
                modifiers,
                phase: TouchPhase::Move,
                source: MouseWheelSource::Unknown,
            }),
            _ => {}
        }
        true
    }
}

impl egui::Plugin for KeyPointer {
    fn debug_name(&self) -> &'static str {
        "key pointer"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        if let Some((_, area)) = self.area {
            input.events.retain(|event| match *event {
                Event::Key { key, pressed: true, modifiers, .. } => !self.take_key(area, key, modifiers),
                _ => true,
            });
        }
        input.events.extend(self.events.pop_front());
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        if self.area.is_some() {
            let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("key pointer")));
            let fill = if self.is_held { theme::TEXT } else { theme::BACKGROUND };
            painter.circle(self.at, 3.5, fill, Stroke::new(1.5, theme::TEXT));
        }
        if !self.events.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}
