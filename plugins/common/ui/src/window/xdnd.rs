//! Dragging a file out of the editor, as the source of XDND (freedesktop.org's protocol, version 5).
//!
//! The editor's window holds the pointer grab while the button is down. So the drag uses its own connection and hidden
//! window, and polls the pointer on each of the editor's timer ticks. It never blocks on the target.

use std::error::Error;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

const VERSION: u32 = 5;
/// Older targets speak another protocol.
const LEAST_VERSION: u32 = 3;
/// How long a target may take to answer at the end, and to fetch the file's name.
const DROP_TIMEOUT: Duration = Duration::from_secs(10);

type Outcome<T> = Result<T, Box<dyn Error>>;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        XdndAware, XdndSelection, XdndEnter, XdndPosition, XdndStatus, XdndLeave, XdndDrop, XdndFinished,
        XdndActionCopy, TARGETS, UriList: b"text/uri-list",
    }
}

#[derive(Default)]
struct Target {
    window: Window,
    /// The pointer position last sent to the target. `is_awaited` is set until it replies, and `accepts` is its last
    /// reply.
    told: Option<u32>,
    is_awaited: bool,
    accepts: bool,
}

pub(super) struct Drag {
    x: RustConnection,
    atoms: Atoms,
    root: Window,
    source: Window,
    /// The editor's window, which is never a target, since a drop there would load the file back.
    editor: Window,
    uri: String,
    target: Option<Target>,
    released: Option<Instant>,
    is_dropped: bool,
}

impl Drag {
    pub fn start(file: &Path, editor: Window) -> Outcome<Self> {
        let (x, screen) = x11rb::connect(None)?;
        let (root, source, atoms) =
            (x.setup().roots[screen].root, x.generate_id()?, Atoms::new(&x)?.reply()?);
        x.create_window(0, source, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &CreateWindowAux::new())?;
        x.set_selection_owner(source, atoms.XdndSelection, CURRENT_TIME)?;
        let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) {
            true => char::from(byte).into(),
            false => format!("%{byte:02X}"),
        };
        let path: String = std::path::absolute(file)?.as_os_str().as_bytes().iter().map(escape).collect();
        let uri = format!("file://{path}\r\n");
        Ok(Self { x, atoms, root, source, editor, uri, target: None, released: None, is_dropped: false })
    }

    /// Advances the drag. Once it has ended, returns whether a window accepted the file.
    pub fn poll(&mut self) -> Option<bool> {
        self.advance().unwrap_or(Some(false))
    }

    fn advance(&mut self) -> Outcome<Option<bool>> {
        while let Some(event) = self.x.poll_for_event()? {
            if self.hear(event)? {
                return Ok(Some(true));
            }
        }
        if self.released.is_none() {
            self.follow_pointer()?;
        }
        let is_late = self.released.is_some_and(|then| then.elapsed() > DROP_TIMEOUT);
        let end = match &self.target {
            _ if self.released.is_none() => None,
            _ if self.is_dropped => is_late.then_some(true),
            Some(target) if target.is_awaited && !is_late => None,
            Some(target) if target.accepts => {
                self.is_dropped = true;
                self.send(self.atoms.XdndDrop, [0, CURRENT_TIME, 0, 0]).map(|()| None)?
            }
            _ => Some(false),
        };
        self.x.flush()?;
        Ok(end)
    }

    /// Handles an event from the target. Returns whether the target has finished.
    fn hear(&mut self, event: Event) -> Outcome<bool> {
        match event {
            Event::SelectionRequest(request) => self.give(request)?,
            Event::ClientMessage(message) if message.type_ == self.atoms.XdndStatus => {
                let [window, flags, ..] = message.data.as_data32();
                if let Some(target) = self.target.as_mut().filter(|target| target.window == window) {
                    (target.is_awaited, target.accepts) = (false, flags & 1 == 1);
                }
            }
            Event::ClientMessage(message) => {
                return Ok(self.is_dropped && message.type_ == self.atoms.XdndFinished);
            }
            _ => {}
        }
        Ok(false)
    }

    fn give(&self, request: SelectionRequestEvent) -> Outcome<()> {
        let SelectionRequestEvent { time, requestor, selection, target, mut property, .. } = request;
        let Atoms { TARGETS, UriList, .. } = self.atoms;
        if target == UriList {
            self.x.change_property8(PropMode::REPLACE, requestor, property, target, self.uri.as_bytes())?;
        } else if target == TARGETS {
            self.x.change_property32(
                PropMode::REPLACE,
                requestor,
                property,
                AtomEnum::ATOM,
                &[TARGETS, UriList],
            )?;
        } else {
            property = NONE;
        }
        let (response_type, sequence) = (SELECTION_NOTIFY_EVENT, 0);
        let done =
            SelectionNotifyEvent { response_type, sequence, time, requestor, selection, target, property };
        self.x.send_event(false, requestor, EventMask::NO_EVENT, done)?;
        Ok(())
    }

    fn follow_pointer(&mut self) -> Outcome<()> {
        let pointer = self.x.query_pointer(self.root)?.reply()?;
        // A window may close while it is being asked about.
        let under = self.target_under(pointer.child).unwrap_or(None);
        if under.map(|(window, _)| window) != self.target.as_ref().map(|target| target.window) {
            self.send(self.atoms.XdndLeave, [0; 4])?;
            self.target = under.map(|(window, _)| Target { window, ..Target::default() });
            let version = under.map_or(0, |(_, version)| version.min(VERSION));
            self.send(self.atoms.XdndEnter, [version << 24, self.atoms.UriList, NONE, NONE])?;
        }
        let place = u32::from(pointer.root_x as u16) << 16 | u32::from(pointer.root_y as u16);
        let is_down = pointer.mask.contains(KeyButMask::BUTTON1);
        if let Some(target) = &mut self.target
            && (!target.is_awaited || !is_down)
            && target.told.replace(place) != Some(place)
        {
            target.is_awaited = true;
            self.send(self.atoms.XdndPosition, [0, place, CURRENT_TIME, self.atoms.XdndActionCopy])?;
        }
        self.released = (!is_down).then(Instant::now);
        Ok(())
    }

    /// The innermost window that takes drops, with its version.
    fn target_under(&self, mut window: Window) -> Outcome<Option<(Window, u32)>> {
        let mut found = None;
        while window != NONE {
            if window == self.editor {
                return Ok(None);
            }
            let aware =
                self.x.get_property(false, window, self.atoms.XdndAware, AtomEnum::ANY, 0, 1)?.reply()?;
            let version = aware.value32().and_then(|mut words| words.next());
            found = version
                .filter(|&version| version >= LEAST_VERSION)
                .map(|version| (window, version))
                .or(found);
            window = self.x.query_pointer(window)?.reply()?.child;
        }
        Ok(found)
    }

    fn send(&self, message: Atom, [a, b, c, d]: [u32; 4]) -> Outcome<()> {
        if let Some(&Target { window, .. }) = self.target.as_ref() {
            let event = ClientMessageEvent::new(32, window, message, [self.source, a, b, c, d]);
            self.x.send_event(false, window, EventMask::NO_EVENT, event)?;
        }
        Ok(())
    }
}

impl Drop for Drag {
    fn drop(&mut self) {
        if !self.is_dropped && self.send(self.atoms.XdndLeave, [0; 4]).is_ok() {
            self.x.flush().ok();
        }
    }
}
