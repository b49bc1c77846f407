//! The switch for keyboard control. It belongs to the user, not to a project, and all four plugins share it.

use std::path::PathBuf;

use egui::{Pos2, Rect, Role, Sense, Vec2, WidgetInfo};
use quartet_runtime::jobs::Job;
use quartet_runtime::state::files::write_atomically;

use crate::{Editable, Gui, Live};

const NAME: &str = "Keyboard Control";
const HELP: &str =
    "Tab reaches every control, and the arrow keys and Enter change it. Space stays with your DAW.";

fn marker<P: Editable>(live: &Live<P>) -> PathBuf {
    live.saved.home.join("keyboard-control")
}

pub(super) fn recall<P: Editable>(live: &Live<P>) -> Job<bool> {
    let marker = marker(live);
    live.quick_job(move |_| marker.exists())
}

pub(super) fn button<P: Editable>(gui: &mut Gui, live: &Live<P>, rect: Rect) {
    if gui.toggle(rect, NAME, gui.has_keyboard_control(), HELP) {
        flip(gui, live);
    }
}

/// The same switch for screen readers alone. It is the first thing that they find in the window.
pub(super) fn unseen_switch<P: Editable>(gui: &mut Gui, live: &Live<P>) {
    let (rect, id) = (Rect::from_min_size(Pos2::ZERO, Vec2::ZERO), gui.ui.scope_id().with(NAME));
    let response = gui.ui.interact(rect, id, Sense::CLICK);
    response.widget_info(|| {
        WidgetInfo::selected(Role::Switch, true, gui.has_keyboard_control(), "Control by keyboard")
    });
    gui.describe(&response, |node| node.set_description(HELP));
    if response.clicked() && response.interact_pointer_pos().is_none() {
        flip(gui, live);
    }
}

fn flip<P: Editable>(gui: &mut Gui, live: &Live<P>) {
    gui.memory.navigation.is_on ^= true;
    gui.ui.ctx().request_repaint();
    let (marker, is_on) = (marker(live), gui.has_keyboard_control());
    live.quick_job(move |saved| {
        let kept = if is_on { write_atomically(&marker, b"", true) } else { std::fs::remove_file(&marker) };
        if let Some(cause) = kept.err().filter(|_| marker.exists() != is_on) {
            saved.store.report_error(format!("{NAME} has changed only for this window: {cause}."));
        }
    })
    .detach();
}
