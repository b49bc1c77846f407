//! Operating an editor with the keyboard alone, and checking what it tells screen readers.

use std::collections::BTreeSet;

use egui::accesskit::Action;
use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::{NodeT, Queryable};
use quartet_ui::{Editable, Pages};

use crate::editor::Editor;

/// No page has this many controls.
const MOST_STOPS: usize = 600;
const VALUED: [Role; 4] = [Role::Slider, Role::ComboBox, Role::SpinButton, Role::TextInput];
const TOGGLED: [Role; 2] = [Role::Switch, Role::RadioButton];
const OTHERS: [Role; 3] = [Role::Button, Role::Tab, Role::ListItem];

impl<P: Editable> Editor<P> {
    /// Switches keyboard control on, as a screen reader's user does.
    pub fn use_keyboard(mut self) -> Self {
        self.harness.get_by_label("Control by keyboard").click_accesskit();
        self.settle();
        self
    }

    /// The name of the widget that has the focus.
    pub fn focused(&self) -> String {
        let focused = self.harness.query_all_by(|node| node.is_focused()).next();
        focused.and_then(|node| node.accesskit_node().label()).unwrap_or_default()
    }

    /// What a screen reader is told of a control's value.
    pub fn spoken_value(&self, name: &str) -> String {
        self.harness.get_by_label(name).accesskit_node().value().unwrap_or_default()
    }

    /// Presses Tab until the widget of this name has the focus, and then presses `keys`.
    pub fn tab_to(&mut self, name: &str, keys: &[Key]) {
        for _ in 0..MOST_STOPS {
            if self.focused() == name {
                self.settle();
                return keys.iter().for_each(|&key| self.press(key));
            }
            self.harness.key_press(Key::Tab);
            self.step();
        }
        panic!("Tab never reaches {name:?}");
    }

    pub fn press_with(&mut self, held: Modifiers, key: Key) {
        self.harness.key_press_modifiers(held, key);
        self.settle();
    }

    /// Checks that each control in view has a name and a value, and that Tab reaches it.
    fn check_controls(&mut self, place: &str) {
        let is_control = |role| VALUED.contains(&role) || TOGGLED.contains(&role) || OTHERS.contains(&role);
        let mut unreached = BTreeSet::new();
        for node in self.harness.query_all_by(|node| is_control(node.role())) {
            let node = node.accesskit_node();
            let (role, name) = (node.role(), node.label().unwrap_or_default());
            assert!(name.trim_end_matches("value").trim() != "", "{place}: a {role:?} has no name");
            assert!(!VALUED.contains(&role) || node.value().is_some(), "{place}: {name} has no value");
            assert!(!TOGGLED.contains(&role) || node.toggled().is_some(), "{place}: {name} has no state");
            // The text under a knob only repeats the knob, and the switch for screen readers has no place on the screen.
            let is_spare = role == Role::Button && name.ends_with(" value") || name == "Control by keyboard";
            assert!(is_spare || node.data().supports_action(Action::Focus), "{place}: {name} takes no focus");
            unreached.extend((!is_spare).then_some(name));
        }
        for _ in 0..MOST_STOPS {
            unreached.remove(&self.focused());
            if unreached.is_empty() {
                return;
            }
            self.harness.key_press(Key::Tab);
            self.step();
        }
        panic!("{place}: Tab never reaches {unreached:?}");
    }
}

/// Checks every page and the browser under keyboard control. `prepare` may load a sound that shows more controls.
pub fn check_keyboard<P: Editable>(prepare: impl FnOnce(&mut Editor<P>)) {
    let mut editor = Editor::<P>::open();
    prepare(&mut editor);
    let (mut editor, tabs) = (editor.use_keyboard(), P::Pages::TABS);
    for &tab in tabs {
        // A control on the page may have the tab's name, so start from the top of the window.
        editor.tab_to("Help", &[]);
        editor.tab_to(tab, &[Key::Enter]);
        let before = editor.rig().state();
        editor.check_controls(tab);
        assert!(editor.rig().state() == before, "{tab}: moving the focus has changed the sound");
    }
    editor.open_browser();
    editor.check_controls("the browser");
    assert!(editor.harness.try_run().is_ok(), "an idle editor keeps repainting");
}
