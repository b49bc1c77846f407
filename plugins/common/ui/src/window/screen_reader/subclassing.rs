//! AccessKit's adapters for Windows and macOS, which attach themselves to baseview's window. Neither starts a thread.

#[cfg(target_os = "macos")]
use accesskit_macos::SubclassingAdapter;
#[cfg(windows)]
use accesskit_windows::SubclassingAdapter;
use baseview::WindowContext;
use egui::accesskit::TreeUpdate;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::requests::Requests;

pub(super) struct Adapter(SubclassingAdapter);

impl Adapter {
    pub fn new(window: &WindowContext, _name: &str, requests: Requests) -> Option<Self> {
        match window.window_handle().ok()?.as_raw() {
            #[cfg(windows)]
            RawWindowHandle::Win32(handle) => {
                let window = accesskit_windows::HWND(handle.hwnd.get() as *mut _);
                Some(Self(SubclassingAdapter::new(window, requests.clone(), requests)))
            }
            // SAFETY: the view is alive, and the adapter retains it.
            #[cfg(target_os = "macos")]
            RawWindowHandle::AppKit(handle) => Some(Self(unsafe {
                SubclassingAdapter::new(handle.ns_view.as_ptr(), requests.clone(), requests)
            })),
            _ => None,
        }
    }

    pub fn update(&mut self, tree: TreeUpdate) {
        if let Some(events) = self.0.update_if_active(|| tree) {
            events.raise();
        }
    }

    /// The Windows adapter follows the focus by itself.
    pub fn set_focused(&mut self, _is_focused: bool) {
        #[cfg(target_os = "macos")]
        if let Some(events) = self.0.update_view_focus_state(_is_focused) {
            events.raise();
        }
    }
}
