//! Taking the keys that the editor uses on X11, and leaving all others to the host.
//!
//! X11 delivers a key to the window under the pointer, if that lies inside the focused window and selects key events,
//! and baseview never forwards a key. So baseview's window does not select key events at all. A separate connection
//! selects them while a text field is open, and at other times grabs the single keys that are needed. The grabs are on
//! the host's top-level window, since toolkits such as GTK focus a hidden sibling of the editor, whose keys a grab on
//! the editor's own window would never see.

use std::cell::{Cell, OnceCell};

use baseview::WindowContext;
use keyboard_types::{Key, KeyboardEvent};
use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::keysyms;

use super::keys::Keys;
use super::x11_window::with_connection;
use super::xkb::{Layout, symbols};

pub(super) struct Keyboard {
    x: XCBConnection,
    /// Made when it is first needed, since reading the table of dead keys takes some milliseconds.
    layout: OnceCell<Layout>,
    window: Window,
    parent: Window,
    /// The window that had the focus before a text field took it.
    lender: Cell<Option<Window>>,
    keys: Cell<Keys>,
    /// The window that holds the grabs of single keys, if there are any.
    grabbed: Cell<Option<Window>>,
    /// Whether the focus has been lent to the host for as long as Space is down.
    is_passing_space: Cell<bool>,
}

impl Keyboard {
    pub fn new(context: &WindowContext, parent: usize) -> Option<Self> {
        let window = with_connection(context, |x, window| {
            let mask = u32::from(x.get_window_attributes(window).ok()?.reply().ok()?.your_event_mask);
            let mask = EventMask::from(mask & !u32::from(EventMask::KEY_PRESS | EventMask::KEY_RELEASE));
            x.change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(mask))
                .ok()?
                .check()
                .ok()?;
            Some(window)
        })?;
        let (layout, lender, keys, grabbed, is_passing_space) = Default::default();
        let x = XCBConnection::connect(None).ok()?.0;
        Some(Self { x, layout, window, parent: parent as Window, lender, keys, grabbed, is_passing_space })
    }

    pub fn listen(&self, keys: Keys) {
        let before = self.keys.replace(keys);
        if keys.all != before.all {
            // The server reports the active layout only to a connection that has set up the XKB extension.
            self.layout.get_or_init(|| Layout::new(&self.x));
            self.select(keys.all);
        }
        if keys != before {
            self.grab(keys);
        }
    }

    /// The keys that have been pressed for the editor since the last call.
    pub fn poll(&self) -> Vec<KeyboardEvent> {
        let (mut presses, mut has_typed) = (Vec::new(), false);
        while let Ok(Some(event)) = self.x.poll_for_event() {
            let Event::KeyPress(press) = event else { continue };
            let key = self.layout.get_or_init(|| Layout::new(&self.x)).translate(&self.x, &press);
            let text = key
                .as_ref()
                .and_then(|key| if let Key::Character(text) = &key.key { Some(text.as_str()) } else { None });
            // A space that arrives together with typed letters is part of the text.
            if text == Some(" ") && self.keys.get().leaves_space && !has_typed {
                self.pass_space();
            } else {
                has_typed |= text.is_some();
                presses.extend(key);
                self.allow(Allow::ASYNC_KEYBOARD);
            }
        }
        if self.is_passing_space.get() && self.are_all_keys_up() {
            self.is_passing_space.set(false);
            if self.keys.get().all && self.focus() == self.lender.get() {
                self.select(true);
                self.set_focus(self.window);
            }
        }
        presses
    }

    /// Passes a Space press to the host. The grab has frozen the keyboard, so once the host has the focus, the server
    /// can replay the same press.
    fn pass_space(&self) {
        self.select(false);
        self.return_focus();
        self.is_passing_space.set(true);
        self.allow(Allow::REPLAY_KEYBOARD);
    }

    fn allow(&self, mode: Allow) -> Option<()> {
        self.x.allow_events(mode, CURRENT_TIME).ok()?.check().ok()
    }

    fn are_all_keys_up(&self) -> bool {
        self.x
            .query_keymap()
            .ok()
            .and_then(|cookie| cookie.reply().ok())
            .is_none_or(|map| map.keys == [0; 32])
    }

    pub fn has_focus(&self) -> bool {
        self.is_passing_space.get() || self.focus() == Some(self.window)
    }

    pub fn take(&self) {
        if let Some(focus) = self.focus().filter(|&focus| focus != self.window) {
            self.lender.set(Some(focus));
            self.set_focus(self.window);
        }
    }

    pub(crate) fn give_back(&self) {
        self.return_focus();
        self.lender.take();
    }

    fn return_focus(&self) {
        if let Some(lender) = self.lender.get().filter(|_| self.focus() == Some(self.window))
            && self.set_focus(lender).is_none()
        {
            self.lender.set(Some(self.parent));
            self.set_focus(self.parent);
        }
    }

    fn focus(&self) -> Option<Window> {
        Some(self.x.get_input_focus().ok()?.reply().ok()?.focus)
    }

    fn set_focus(&self, window: Window) -> Option<()> {
        self.x.set_input_focus(InputFocus::PARENT, window, CURRENT_TIME).ok()?.check().ok()
    }

    fn select(&self, keys: bool) -> Option<()> {
        let mask = if keys { EventMask::KEY_PRESS | EventMask::KEY_RELEASE } else { EventMask::NO_EVENT };
        let change = ChangeWindowAttributesAux::new().event_mask(mask);
        self.x.change_window_attributes(self.window, &change).ok()?.check().ok()
    }

    fn top_level(&self) -> Option<Window> {
        let mut window = self.window;
        loop {
            let tree = self.x.query_tree(window).ok()?.reply().ok()?;
            if tree.parent == tree.root {
                return Some(window);
            }
            window = tree.parent;
        }
    }

    /// Grabs the single keys that are needed. Key codes are looked up each time, since a new layout may have moved
    /// them.
    fn grab(&self, keys: Keys) -> Option<()> {
        if let Some(window) = self.grabbed.take() {
            self.x.ungrab_key(Grab::ANY, window, ModMask::ANY).ok()?.check().ok();
        }
        // With and without Shift, Caps Lock and Num Lock.
        let others = [ModMask::SHIFT, ModMask::LOCK, ModMask::M2];
        let with_ctrl: [ModMask; 8] = std::array::from_fn(|bits| {
            (0..3).filter(|n| bits >> n & 1 == 1).fold(ModMask::CONTROL, |held, n| held | others[n])
        });
        let plain = with_ctrl.map(|held| held.remove(ModMask::CONTROL));
        let wanted: [(bool, Keysym, &[ModMask]); 5] = [
            (!keys.all && keys.tab, keysyms::Tab, &plain),
            (keys.all && keys.leaves_space, keysyms::space, &[ModMask::ANY]),
            (!keys.all && (keys.dialog || keys.list), keysyms::Escape, &[ModMask::ANY]),
            (!keys.all && keys.undo, keysyms::z, &with_ctrl),
            (!keys.all && keys.undo, keysyms::y, &with_ctrl),
        ];
        wanted.iter().find(|key| key.0)?;
        let (window, mode) =
            if keys.all { (self.window, GrabMode::SYNC) } else { (self.top_level()?, GrabMode::ASYNC) };
        let map = symbols(&self.x);
        self.grabbed.set(Some(window));
        for (_, symbol, combinations) in wanted.into_iter().filter(|key| key.0) {
            for (code, _) in map.iter().filter(|(_, row)| row.contains(&symbol)) {
                for &held in combinations {
                    self.x.grab_key(false, window, held, *code, GrabMode::ASYNC, mode).ok()?.ignore_error();
                }
            }
        }
        self.x.flush().ok()
    }
}
