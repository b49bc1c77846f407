//! The keys that the editor uses at present. All others are the host's.

use egui::Key;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Keys {
    /// While a text field is open.
    pub all: bool,
    /// Space is left out of those while the user steps through presets, so that it starts and stops the song.
    pub leaves_space: bool,
    /// Escape closes either of these.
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
