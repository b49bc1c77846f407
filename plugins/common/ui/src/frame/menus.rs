//! Carries out the commands of a control's context menu, and updates the state that menus and badges show.

use egui::Key;

use crate::gui::Asked;
use crate::{Editable, Gui, Live};
use quartet_runtime::state::Setup;
use quartet_runtime::state::mapping::Mapping;

/// Handles this frame's menu command. Returns whether the user has asked for the list of learned controllers.
pub(super) fn follow<P: Editable>(gui: &mut Gui, live: &Live<P>) -> bool {
    let (saved, asked) = (&live.saved, gui.memory.asked.take());
    if gui.ui.input(|input| input.pointer.any_pressed() || input.key_pressed(Key::Escape)) {
        saved.learning.wait_for(None);
    }
    if let Some((index, asked)) = asked {
        let id = &saved.params.specs[index].id;
        match asked {
            Asked::Learn => saved.learning.wait_for(Some(index)),
            Asked::Forget => {
                edit_setup(live, |setup| setup.controllers.retain(|mapping| mapping.param != *id))
            }
            Asked::Lock(locked) => edit_setup(live, |setup| _ = setup.locks.insert(id.clone(), locked)),
            Asked::List => {}
            Asked::Route => crate::modulation::route(gui, live, index),
            Asked::Unroute(home) => crate::modulation::remove(gui, live, home),
            Asked::Host(action) => {
                saved.host_menu.choose(index, action);
                saved.store.outbox.call_main_thread();
            }
        }
    }
    if let Some(index) = gui.memory.opened_menu.take() {
        // With the mouse, the source is dragged onto the knob instead.
        let source = crate::modulation::source_for(gui, live, index).filter(|_| gui.has_keyboard_control());
        gui.memory.routable = source.map(|name| (index, name));
        saved.host_menu.open(index);
        saved.store.outbox.call_main_thread();
    }
    gui.memory.host_entries = saved.host_menu.entries();
    let mapped = |mapping: &Mapping| Some((saved.params.index(&mapping.param)?, mapping.source_text()));
    gui.memory.mapped = saved.setup.get().controllers.iter().filter_map(mapped).collect();
    gui.memory.learning = saved.learning.waiting();
    gui.memory.locked.clone_from(&saved.setup.prepared().locked);
    gui.memory.preset = live.store().origin().values;
    matches!(asked, Some((_, Asked::List)))
}

/// Applies the locks that a page has asked for. They share an undo step with its other edits in the same frame.
pub(super) fn lock_for_page<P: Editable>(gui: &mut Gui, live: &Live<P>) {
    for index in std::mem::take(&mut gui.memory.to_lock) {
        edit_setup(live, |setup| _ = setup.locks.insert(live.saved.params.specs[index].id.clone(), true));
    }
}

/// Edits the set-up, and tells the user if the edit is refused.
pub(super) fn edit_setup<P: Editable>(live: &Live<P>, change: impl FnOnce(&mut Setup)) {
    if let Err(cause) = live.saved.edit_setup(change) {
        live.store().report_error(format!("Nothing was changed: {cause}."));
    }
}
