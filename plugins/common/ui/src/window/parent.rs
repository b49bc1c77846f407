//! The host's window.

use std::ffi::c_void;
use std::ptr::NonNull;

use raw_window_handle::*;

/// An X11 window, an `HWND` or an `NSView`.
#[derive(Clone, Copy)]
pub struct Parent(NonNull<c_void>);

impl Parent {
    /// # Safety
    ///
    /// `handle` must be null, or a native window of this platform that outlives the editor.
    pub unsafe fn new(handle: *mut c_void) -> Option<Self> {
        NonNull::new(handle).map(Self)
    }

    pub(super) fn number(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }
}

impl HasWindowHandle for Parent {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        let handle: RawWindowHandle = if cfg!(target_os = "windows") {
            Win32WindowHandle::new(self.0.addr().cast_signed()).into()
        } else if cfg!(target_os = "macos") {
            AppKitWindowHandle::new(self.0).into()
        } else {
            XlibWindowHandle::new(self.number() as _).into()
        };
        // SAFETY: promised by the caller of `Parent::new`.
        Ok(unsafe { WindowHandle::borrow_raw(handle) })
    }
}
