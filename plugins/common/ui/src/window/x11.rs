//! What X11 needs beyond baseview: the screen's size and scale before a window exists, and whether the window is
//! hidden.

use std::path::PathBuf;

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::randr::ConnectionExt as _;
use x11rb::protocol::xproto::*;

pub(super) use super::x11_keyboard::Keyboard;
use super::x11_window::with_connection;
use super::xdnd::Drag;

const USUAL_DPI: f32 = 96.0;

/// The size of the monitor under the pointer, in pixels.
pub(super) fn screen_size() -> Option<[u32; 2]> {
    let (x, number) = x11rb::connect(None).ok()?;
    let screen = &x.setup().roots[number];
    let monitor = || {
        let pointer = x.query_pointer(screen.root).ok()?.reply().ok()?;
        let holds =
            |start: i16, size: u16, at: i16| (0..size.into()).contains(&(i32::from(at) - i32::from(start)));
        let mut monitors = x.randr_get_monitors(screen.root, true).ok()?.reply().ok()?.monitors.into_iter();
        let found = monitors.find(|one| {
            holds(one.x, one.width, pointer.root_x) && holds(one.y, one.height, pointer.root_y)
        })?;
        Some([found.width, found.height])
    };
    Some(monitor().unwrap_or([screen.width_in_pixels, screen.height_in_pixels]).map(u32::from))
}

/// Whether the window, or one of the host's that holds it, is not on the screen.
pub(super) fn is_hidden(window: &WindowContext) -> bool {
    let state = with_connection(window, |x, window| {
        Some(x.get_window_attributes(window).ok()?.reply().ok()?.map_state)
    });
    state.is_some_and(|state| state != MapState::VIEWABLE)
}

/// Not needed on X11, where the editor never receives a key that it does not use.
pub(super) fn pass_on_space(_parent: usize, _is_down: bool) {}

pub(super) fn scale() -> f32 {
    let dpi = || {
        let (x, _) = x11rb::connect(None).ok()?;
        x11rb::resource_manager::new_from_default(&x).ok()?.get_value::<f32>("Xft.dpi", "").ok()?
    };
    dpi().filter(|dpi| *dpi > 0.0).unwrap_or(USUAL_DPI) / USUAL_DPI
}

/// baseview's own scale is no better than [`scale`].
pub(super) fn scale_of(_: &WindowContext) -> Option<f32> {
    None
}

/// Why no window can be opened on this system, if so.
pub(super) fn obstacle() -> Option<&'static str> {
    None
}

/// Not needed, since baseview's pointer positions are correct on this platform.
pub(super) fn pointer(_: &WindowContext) -> Option<egui::Pos2> {
    None
}

pub(super) fn has_lost_mouse() -> bool {
    false
}

/// A file that is being dragged out to another program.
#[derive(Default)]
pub(super) struct DragOut(Option<(Drag, PathBuf)>);

impl DragOut {
    /// Advances the drag, or begins one if `file` is given. Returns the file if the drag ended and no window accepted
    /// it.
    pub fn follow(&mut self, window: &WindowContext, file: Option<PathBuf>) -> Option<PathBuf> {
        if let Some(file) = file {
            let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else {
                return Some(file);
            };
            let Ok(drag) = Drag::start(&file, handle.window as Window) else { return Some(file) };
            self.0 = Some((drag, file));
        }
        let is_taken = self.0.as_mut()?.0.poll()?;
        self.0.take().map(|(_, file)| file).filter(|_| !is_taken)
    }
}
