//! The keys that the editor currently uses. All others go to the host.

use egui::Key;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Keys {
    /// Set while a text field is open or keyboard control is on, when the editor takes every key.
    pub all: bool,
    /// Under keyboard control, Tab in the host's window brings the focus back to the editor.
    pub tab: bool,
    /// Leaves Space to the host while the user is not typing, so that it still starts and stops playback.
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
