//! A host's X11 window, with a user's mouse, keys and file manager. The mouse and keys need `xdotool`.

use std::path::Path;
use std::process::Command;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use super::{Daw, wait_for};

/// Room for the editor at 200 %.
const SIZE: [u16; 2] = [2240, 1360];
const XDND_VERSION: u32 = 5;

pub struct Screen {
    x: RustConnection,
    root: Window,
    parent: Window,
}

impl Default for Screen {
    /// The window lies at the screen's corner, and has the keyboard.
    fn default() -> Self {
        Self::at(0)
    }
}

impl Screen {
    /// A window whose left edge is here. `act` and `click` still count from the screen's corner.
    pub fn at(left: i16) -> Self {
        let (x, number) = x11rb::connect(None).unwrap();
        let (parent, root) = (x.generate_id().unwrap(), x.setup().roots[number].root);
        let unmanaged =
            CreateWindowAux::new().override_redirect(1).background_pixel(0).event_mask(EventMask::KEY_PRESS);
        x.create_window(
            0,
            parent,
            root,
            left,
            0,
            SIZE[0],
            SIZE[1],
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &unmanaged,
        )
        .unwrap();
        x.map_window(parent).unwrap().check().unwrap();
        x.set_input_focus(InputFocus::PARENT, parent, CURRENT_TIME).unwrap().check().unwrap();
        Self { x, root, parent }
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.set_dpi(None);
    }
}

impl Screen {
    /// Sets the desktop's DPI.
    pub fn set_dpi(&self, dpi: Option<u32>) {
        let text = dpi.map(|dpi| format!("Xft.dpi:\t{dpi}\n")).unwrap_or_default();
        let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        self.x
            .change_property8(PropMode::REPLACE, self.root, name, kind, text.as_bytes())
            .unwrap()
            .check()
            .unwrap();
    }

    /// Give the keyboard to a tiny window beside the editor, as GTK does. A click on the title bar does the same.
    pub fn focus_beside_the_editor(&self) {
        let (proxy, keys) =
            (self.x.generate_id().unwrap(), CreateWindowAux::new().event_mask(EventMask::KEY_PRESS));
        self.x
            .create_window(0, proxy, self.parent, -1, -1, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &keys)
            .unwrap();
        self.x.map_window(proxy).unwrap();
        self.x.set_input_focus(InputFocus::PARENT, proxy, CURRENT_TIME).unwrap().check().unwrap();
    }

    /// Hide the host's window and leave the editor in it, as Ardour does, or show it again.
    pub fn set_hidden(&self, is_hidden: bool) {
        let request =
            if is_hidden { self.x.unmap_window(self.parent) } else { self.x.map_window(self.parent) };
        request.unwrap().check().unwrap();
    }

    pub fn size(&self) -> [u32; 2] {
        let geometry = self.x.get_geometry(self.root).unwrap().reply().unwrap();
        [geometry.width.into(), geometry.height.into()]
    }

    /// Opens the editor and waits until it has drawn its header. Returns the size that it reported to the host. Close
    /// the editor before dropping the screen.
    pub fn open(&self, daw: &mut dyn Daw, scale: Option<f32>) -> [u32; 2] {
        let told = self.begin_opening(daw, scale);
        wait_for(daw, "the editor to draw", |_| {
            self.pixels([0, 0], [400, 64]).iter().any(|pixel| pixel[1] > 60)
        });
        told
    }

    pub fn begin_opening(&self, daw: &mut dyn Daw, scale: Option<f32>) -> [u32; 2] {
        self.x.clear_area(false, self.parent, 0, 0, 0, 0).unwrap().check().unwrap();
        // SAFETY: the parent lives as long as the screen.
        unsafe { daw.open_editor(self.parent, scale) }
    }

    pub fn window(&self) -> Window {
        self.parent
    }

    pub fn is_empty(&self) -> bool {
        self.x.query_tree(self.parent).unwrap().reply().unwrap().children.is_empty()
    }

    fn editor(&self) -> Window {
        self.x.query_tree(self.parent).unwrap().reply().unwrap().children[0]
    }

    pub fn editor_size(&self) -> [u32; 2] {
        let geometry = self.x.get_geometry(self.editor()).unwrap().reply().unwrap();
        [geometry.width.into(), geometry.height.into()]
    }

    /// Red, green and blue.
    pub fn pixels(&self, [x, y]: [i16; 2], [width, height]: [u16; 2]) -> Vec<[u8; 3]> {
        let image = self.x.get_image(ImageFormat::Z_PIXMAP, self.parent, x, y, width, height, !0).unwrap();
        image.reply().unwrap().data.chunks(4).map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect()
    }

    /// Runs `xdotool` with these arguments, and lets the editor and the host respond.
    pub fn act(&self, daw: &mut dyn Daw, words: &str) {
        let mut user = Command::new("xdotool").args(words.split(' ')).args(["sleep", "0.5"]).spawn().unwrap();
        wait_for(daw, words, |_| user.try_wait().unwrap().is_some());
        assert!(user.wait().unwrap().success(), "{words}");
    }

    pub fn click(&self, daw: &mut dyn Daw, [x, y]: [i16; 2]) {
        self.act(daw, &format!("mousemove {x} {y} sleep 0.2 click 1"));
    }

    /// Real key presses that have reached the host's window since the last call.
    pub fn take_keys(&self) -> usize {
        let events = std::iter::from_fn(|| self.x.poll_for_event().unwrap());
        events.filter(|event| matches!(event, Event::KeyPress(_)) && !event.sent_event()).count()
    }

    fn atom(&self, name: &str) -> Atom {
        self.x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    fn tell_editor(&self, message: &str, [a, b, c, d]: [u32; 4]) {
        let event = ClientMessageEvent::new(32, self.editor(), self.atom(message), [self.parent, a, b, c, d]);
        self.x.send_event(false, event.window, EventMask::NO_EVENT, event).unwrap().check().unwrap();
    }

    /// Hold files over a place, as the source of an XDND drag.
    pub fn hover_files(&self, daw: &mut dyn Daw, paths: &[&Path], [x, y]: [u16; 2]) {
        let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/.".contains(&byte) {
            true => char::from(byte).into(),
            false => format!("%{byte:02X}"),
        };
        let uri = |path: &&Path| {
            format!(
                "file://{}\r\n",
                path.as_os_str().as_encoded_bytes().iter().map(escape).collect::<String>()
            )
        };
        let list: String = paths.iter().map(uri).collect();
        self.x.set_selection_owner(self.parent, self.atom("XdndSelection"), CURRENT_TIME).unwrap();
        self.tell_editor("XdndEnter", [XDND_VERSION << 24, self.atom("text/uri-list"), NONE, NONE]);
        self.tell_editor(
            "XdndPosition",
            [0, u32::from(x) << 16 | u32::from(y), CURRENT_TIME, self.atom("XdndActionCopy")],
        );
        wait_for(daw, "the editor to answer the drag", |_| match self.x.poll_for_event().unwrap() {
            Some(Event::SelectionRequest(request)) => {
                let SelectionRequestEvent { time, requestor, selection, target, property, .. } = request;
                self.x
                    .change_property8(PropMode::REPLACE, requestor, property, target, list.as_bytes())
                    .unwrap();
                let (response_type, sequence) = (SELECTION_NOTIFY_EVENT, 0);
                let done = SelectionNotifyEvent {
                    response_type,
                    sequence,
                    time,
                    requestor,
                    selection,
                    target,
                    property,
                };
                self.x.send_event(false, requestor, EventMask::NO_EVENT, done).unwrap().check().unwrap();
                false
            }
            Some(Event::ClientMessage(message)) => message.type_ == self.atom("XdndStatus"),
            _ => false,
        });
    }

    /// Drops the files that are being dragged.
    pub fn drop_files(&self) {
        self.tell_editor("XdndDrop", [0, CURRENT_TIME, 0, 0]);
    }

    /// Cancels the drag.
    pub fn withdraw_files(&self) {
        self.tell_editor("XdndLeave", [0; 4]);
    }
}
