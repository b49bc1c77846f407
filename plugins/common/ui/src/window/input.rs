//! Translates baseview's mouse, key and file-drag events to egui's input.

use baseview::{DropData, MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Event, Key, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, TouchPhase, pos2, vec2};
use keyboard_types::{KeyState, KeyboardEvent, Modifiers};

use crate::dragged::Dragged;

/// The input since the last frame. Positions are in pixels, since a resize changes the size of a point.
#[derive(Default)]
pub(super) struct Input {
    events: Vec<Event>,
    pointer: Pos2,
    /// The buttons that are down. A drag continues outside the window, so the pointer leaves only once they are up.
    held: Vec<MouseButton>,
    has_left: bool,
    is_mac: bool,
    /// Whether the left button went down as a right-click, as it does with Ctrl on a Mac.
    is_ctrl_click: bool,
    modifiers: egui::Modifiers,
    files: Option<Dragged>,
    /// Created on first use, since it needs a thread and a connection.
    clipboard: Option<ClipboardContext>,
}

impl Input {
    pub fn new() -> Self {
        Self { is_mac: cfg!(target_os = "macos"), ..Self::default() }
    }

    /// Whether [`take`](Self::take) has left events for another frame.
    pub(crate) fn has_more(&self) -> bool {
        !self.events.is_empty()
    }

    /// Takes the events for one frame. egui credits a drag with all of a frame's movement or none of it, so a button
    /// press or release is never put in the same frame as a move, however slow the frames are.
    pub fn take(&mut self, pixels_per_point: f32) -> (Vec<Event>, Option<Dragged>) {
        let kinds: [fn(&Event) -> bool; 2] = [
            |event| matches!(event, Event::PointerMoved(_)),
            |event| matches!(event, Event::PointerButton { .. }),
        ];
        let [moved, clicked] =
            kinds.map(|is_kind| self.events.iter().position(is_kind).unwrap_or(self.events.len()));
        // The keys that follow one that moves the focus are meant for another widget, and so for the next frame.
        let moves_focus = |event: &Event| {
            matches!(event, Event::Key { key: Key::Tab | Key::F6 | Key::Enter, pressed: false, .. })
        };
        let refocused = self.events.iter().position(moves_focus).map_or(usize::MAX, |at| at + 1);
        let mut events: Vec<Event> = self.events.drain(..moved.max(clicked).min(refocused)).collect();
        for event in &mut events {
            if let Event::PointerMoved(pos) | Event::PointerButton { pos, .. } = event {
                *pos = *pos / pixels_per_point;
            }
        }
        let files = self.files.take_if(|files| files.dropped).or_else(|| self.files.clone());
        (events, files.map(|files| Dragged { at: files.at / pixels_per_point, ..files }))
    }

    /// Releases the buttons that are down. Returns whether there were any.
    pub fn release_all(&mut self) -> bool {
        let held = self.held.clone();
        held.iter().for_each(|&button| self.button(button, false, Modifiers::empty()));
        !held.is_empty()
    }

    /// Handles a mouse event. `true_place` is the pointer's position, on systems where the event's own is unreliable.
    /// Returns whether files are being dragged over the window.
    pub fn mouse(&mut self, event: MouseEvent, true_place: Option<Pos2>) -> bool {
        if let (Some(place), MouseEvent::ButtonPressed { .. }) = (true_place, &event) {
            self.pointer = place;
            self.events.push(Event::PointerMoved(place));
        }
        let place =
            |position: baseview::dpi::PhysicalPosition<f64>| pos2(position.x as f32, position.y as f32);
        let dropped = matches!(event, MouseEvent::DragDropped { .. });
        match event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.set_modifiers(modifiers);
                self.pointer = place(position);
                self.events.push(Event::PointerMoved(self.pointer));
            }
            MouseEvent::ButtonPressed { button, modifiers } => self.button(button, true, modifiers),
            MouseEvent::ButtonReleased { button, modifiers } => self.button(button, false, modifiers),
            MouseEvent::WheelScrolled { delta, modifiers } => {
                self.set_modifiers(modifiers);
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (modifiers, phase, source) =
                    (self.modifiers, TouchPhase::Move, MouseWheelSource::Unknown);
                self.events.push(Event::MouseWheel { unit, delta, modifiers, phase, source });
            }
            MouseEvent::CursorEntered => self.has_left = false,
            MouseEvent::CursorLeft => self.has_left = true,
            MouseEvent::DragEntered { position, data: DropData::Files(paths), .. }
            | MouseEvent::DragMoved { position, data: DropData::Files(paths), .. }
            | MouseEvent::DragDropped { position, data: DropData::Files(paths), .. }
                if !paths.is_empty() =>
            {
                self.files = Some(Dragged { paths, at: true_place.unwrap_or(place(position)), dropped });
                return true;
            }
            MouseEvent::DragLeft => drop(self.files.take_if(|files| !files.dropped)),
            _ => {}
        }
        if self.has_left && self.held.is_empty() {
            self.has_left = false;
            self.events.push(Event::PointerGone);
        }
        false
    }

    fn button(&mut self, button: MouseButton, pressed: bool, modifiers: Modifiers) {
        self.set_modifiers(modifiers);
        self.held.retain(|&other| other != button);
        self.held.extend(pressed.then_some(button));
        if button == MouseButton::Left && pressed {
            self.is_ctrl_click = self.is_mac && modifiers.ctrl();
        }
        let button = match button {
            MouseButton::Left if self.is_ctrl_click => PointerButton::Secondary,
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            _ => return,
        };
        self.events.push(Event::PointerButton {
            pos: self.pointer,
            button,
            pressed,
            modifiers: self.modifiers,
        });
    }

    /// Handles a key that the editor uses. Its release may go to the host, so each press is sent with its own release.
    pub fn key(&mut self, event: &KeyboardEvent) {
        self.set_modifiers(event.modifiers);
        if event.state == KeyState::Up {
            return;
        }
        let (key, modifiers) = (key_of(event), self.modifiers);
        let is_command = is_command(event.modifiers);
        let typed = match (key, &event.key) {
            (Some(Key::C), _) if is_command => Some(Event::Copy),
            (Some(Key::X), _) if is_command => Some(Event::Cut),
            (Some(Key::V), _) if is_command => {
                self.clipboard().and_then(|board| board.get_contents().ok()).map(Event::Paste)
            }
            (_, keyboard_types::Key::Character(text)) if !is_command => Some(Event::Text(text.clone())),
            _ => None,
        };
        let stroke = |key, pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.events
            .extend(key.into_iter().flat_map(|key| [stroke(key, true), stroke(key, false)]).chain(typed));
    }

    pub fn copy(&mut self, text: String) {
        self.clipboard().map(|board| board.set_contents(text));
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        self.clipboard = self.clipboard.take().or_else(|| ClipboardContext::new().ok());
        self.clipboard.as_mut()
    }

    fn set_modifiers(&mut self, held: Modifiers) {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let modifiers =
            egui::Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
    }
}

/// Whether the shortcut modifier is held. Alt rules that out, because Windows reports AltGr as Ctrl and Alt.
pub(super) fn is_command(held: Modifiers) -> bool {
    (if cfg!(target_os = "macos") { held.meta() } else { held.ctrl() }) && !held.alt()
}

/// Converts a key by its name, since both crates use the web's names. If the layout's letter is not Latin, the physical
/// key is used instead.
pub(super) fn key_of(event: &KeyboardEvent) -> Option<Key> {
    Key::from_name(&event.key.to_string())
        .or_else(|| Key::from_name(event.code.to_string().strip_prefix("Key")?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_with_ctrl_is_a_right_click_on_a_mac_alone_even_if_ctrl_comes_up_first() {
        for (is_mac, wanted) in [(true, PointerButton::Secondary), (false, PointerButton::Primary)] {
            let (mut input, button) = (Input { is_mac, ..Input::default() }, MouseButton::Left);
            input.mouse(MouseEvent::ButtonPressed { button, modifiers: Modifiers::CONTROL }, None);
            input.mouse(MouseEvent::ButtonReleased { button, modifiers: Modifiers::empty() }, None);
            let button =
                |event| if let Event::PointerButton { button, .. } = event { Some(button) } else { None };
            assert_eq!(Vec::from_iter(input.take(1.0).0.into_iter().filter_map(button)), [wanted; 2]);
        }
    }

    #[test]
    fn a_drag_that_arrives_between_two_frames_keeps_all_of_its_way() {
        let (mut input, context, modifiers) =
            (Input::default(), egui::Context::default(), Modifiers::empty());
        let mut dragged = 0.0;
        let mut frame = |events: Vec<Event>| {
            let mut output = context.run_ui(egui::RawInput { events, ..Default::default() }, |ui| {
                dragged += ui.allocate_response(egui::vec2(200.0, 200.0), egui::Sense::drag()).drag_delta().y;
            });
            output.textures_delta.clear();
        };
        frame(Vec::new());
        let to = |y: f64| MouseEvent::CursorMoved { position: (50.0, y).into(), modifiers };
        let button = MouseButton::Left;
        let [press, release] = [
            MouseEvent::ButtonPressed { button, modifiers },
            MouseEvent::ButtonReleased { button, modifiers },
        ];
        for event in [to(10.0), to(50.0), press, to(70.0), to(90.0), release, to(150.0)] {
            input.mouse(event, None);
        }
        while input.has_more() {
            frame(input.take(1.0).0);
        }
        assert_eq!(dragged, 40.0);
    }
}
