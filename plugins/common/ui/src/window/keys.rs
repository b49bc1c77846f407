//! The keys that the editor currently uses. All others go to the host.

use egui::Key;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Keys {
    /// Set while a text field is open, when the editor takes every key.
    pub all: bool,
    /// Leaves Space to the host while the user steps through presets, so that it still starts and stops playback.
    pub leaves_space: bool,
    /// Whether a dialog or a drop-down list is open. Escape closes either.
    pub dialog: bool,
    pub list: bool,
    /// Z and Y with Ctrl or Cmd, while there is a history and the pointer is over the editor.
    pub undo: bool,
}

impl Keys {
    pub fn has(self, key: Option<Key>, is_command: bool) -> bool {
        match key {
            Some(Key::Space) if self.leaves_space => false,
            Some(Key::Escape) if self.dialog || self.list => true,
            Some(Key::Z | Key::Y) if self.undo && is_command => true,
            _ => self.all,
        }
    }
}
