//! Keyboard control: which widget has the focus, and how Tab and F6 move it.
//!
//! While it is on, one widget always has the focus, and it is in the topmost dialog or list. egui moves the focus with
//! the arrow keys, unless the widget uses them.

mod key_pointer;

use egui::{Context, FocusDirection, Id, Key, LayerId, Modifiers, Pos2, Rect, Response};

use key_pointer::KeyPointer;

/// A widget that Tab reaches.
struct Stop {
    id: Id,
    layer: LayerId,
    centre: Pos2,
    /// Whether it gets the focus when its list opens.
    is_selected: bool,
    starts_panel: bool,
}

#[derive(Default)]
pub(crate) struct Navigation {
    pub is_on: bool,
    /// In the order of drawing. Between frames, only those of the top layer are kept.
    stops: Vec<Stop>,
    /// The page and the dialogs and lists over it, each with the place where it last had the focus.
    layers: Vec<(LayerId, Option<Pos2>)>,
    starts_panel: bool,
    /// Whether the last frame ended with no stop focused.
    is_lost: bool,
    /// The widget that was last seen to have the focus.
    seen: Option<Id>,
    /// The focused widget's area, if the keys operate it through a pointer.
    pub pointer_area: Option<(Id, Rect)>,
}

impl Navigation {
    /// Moves the focus among the last frame's widgets. Call it before drawing, so that a text field notices the change.
    pub fn begin(&mut self, context: &Context) {
        let stops = std::mem::take(&mut self.stops);
        if !self.is_on || stops.is_empty() {
            return;
        }
        let place = self.layers.last().and_then(|layer| layer.1);
        let focused = context.memory(|memory| memory.focused());
        let current = stops.iter().position(|stop| Some(stop.id) == focused);
        let from = current.unwrap_or_else(|| nearest(&stops, place));
        let pressed = |key| {
            let held = [Modifiers::SHIFT, Modifiers::NONE];
            let held = held.into_iter().find(|&held| context.input_mut(|input| input.consume_key(held, key)));
            held.map(|held| (key, held.shift))
        };
        let to = match pressed(Key::Tab).or_else(|| pressed(Key::F6)) {
            Some((key, is_back)) => {
                context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
                let step = if is_back { stops.len() - 1 } else { 1 };
                let mut onwards = (1..=stops.len()).map(|count| (from + count * step) % stops.len());
                onwards.find(|&at| key == Key::Tab || at == 0 || stops[at].starts_panel)
            }
            None => Some(from).filter(|_| self.is_lost),
        };
        to.into_iter().for_each(|at| context.memory_mut(|memory| memory.request_focus(stops[at].id)));
    }

    pub fn add(&mut self, response: &Response) {
        // Some widgets explain themselves again for the part that is under the pointer.
        if self.stops.last().is_some_and(|stop| stop.id == response.id) {
            return;
        }
        if response.clicked() {
            response.request_focus();
        }
        let (id, layer, centre) = (response.id, response.layer_id, response.rect.center());
        let starts_panel = std::mem::take(&mut self.starts_panel);
        self.stops.push(Stop { id, layer, centre, is_selected: false, starts_panel });
    }

    /// Returns true once for each widget that gains the focus.
    pub fn is_new(&mut self, focused: Id) -> bool {
        self.seen.replace(focused) != Some(focused)
    }

    pub fn mark_selected(&mut self, id: Id) {
        self.stops
            .last_mut()
            .filter(|stop| stop.id == id)
            .into_iter()
            .for_each(|stop| stop.is_selected = true);
    }

    /// F6 goes to the next widget that is added.
    pub fn start_panel(&mut self) {
        self.starts_panel = true;
    }

    pub fn finish(&mut self, context: &Context) {
        let area = self.pointer_area.take();
        context.plugin_or_default::<KeyPointer>().lock().set_area(area);
        self.layers.retain(|layer| self.stops.iter().any(|stop| stop.layer == layer.0));
        for stop in &self.stops {
            if self.layers.iter().all(|layer| layer.0 != stop.layer) {
                self.layers.push((stop.layer, None));
            }
        }
        let focused = context.memory(|memory| memory.focused());
        let current = self.stops.iter().find(|stop| Some(stop.id) == focused);
        if let Some(stop) = current {
            let own = self.layers.iter_mut().filter(|layer| layer.0 == stop.layer);
            own.for_each(|layer| layer.1 = Some(stop.centre));
        }
        let Some(&(top, _)) = self.layers.last() else { return };
        // A knob's value can be typed into a field that is no stop.
        self.is_lost = current.map_or(!context.text_edit_focused(), |stop| stop.layer != top);
        self.stops.retain(|stop| stop.layer == top);
        if self.is_lost {
            context.request_repaint();
        }
    }
}

/// The stop that is nearest to a place. With no place it is the selected one, or the first.
fn nearest(stops: &[Stop], place: Option<Pos2>) -> usize {
    let distance =
        |stop: &Stop| place.map_or(f32::from(!stop.is_selected), |place| stop.centre.distance(place));
    (0..stops.len()).min_by(|&a, &b| distance(&stops[a]).total_cmp(&distance(&stops[b]))).unwrap_or(0)
}
