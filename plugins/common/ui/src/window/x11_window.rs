//! baseview's X11 window and connection.

use baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::protocol::xproto::Window;
use x11rb::xcb_ffi::XCBConnection;

/// Make requests on baseview's connection, about its window.
pub(super) fn with_connection<T>(
    context: &WindowContext,
    ask: impl FnOnce(&XCBConnection, Window) -> Option<T>,
) -> Option<T> {
    let handle = context.platform_handle();
    let RawDisplayHandle::Xcb(display) = handle.display_handle().ok()?.as_raw() else { return None };
    let RawWindowHandle::Xlib(window) = context.window_handle().ok()?.as_raw() else { return None };
    // SAFETY: the context keeps the connection open, and this does not close it.
    let x = unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) }.ok()?;
    ask(&x, window.window as Window)
}
