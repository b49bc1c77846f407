//! The plugin's editor, as a child window in the top of the app's. The app's window follows its size.

use anyhow::{Context, Result};
use baseview::WindowContext;
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use quartet_host::Instance;
use quartet_runtime::fault::lock;
use quartet_ui::theme::SIZE;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::bar;

/// Call [`Instance::close_editor`] before the window closes.
pub fn open(instance: &mut Instance, window: &WindowContext) -> Result<()> {
    let parent = window.window_handle().ok().and_then(|handle| match handle.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as usize),
        RawWindowHandle::Win32(handle) => Some(handle.hwnd.get() as usize),
        RawWindowHandle::AppKit(handle) => Some(handle.ns_view.as_ptr().expose_provenance()),
        _ => None,
    });
    let parent = parent.context("The window has no handle")?;
    // SAFETY: the handler closes the editor before its window goes.
    let size = unsafe { instance.open_editor(parent, None) }.context("The editor cannot be opened")?;
    fit(window, size);
    Ok(())
}

/// Resizes the window if the editor has asked for another size.
pub fn follow_size(instance: &Instance, window: &WindowContext) {
    let size = lock(&instance.heard.size).take();
    size.into_iter().for_each(|size| fit(window, size));
}

/// An editor's size is in pixels, or on macOS in points. The bar is zoomed as much as the editor.
fn fit(window: &WindowContext, [width, height]: [u32; 2]) {
    let height = height + (bar::HEIGHT * width as f32 / SIZE.x).round() as u32;
    let size: Size = match cfg!(target_os = "macos") {
        true => LogicalSize::new(width, height).into(),
        false => PhysicalSize::new(width, height).into(),
    };
    // On X11 the window manager refuses the first request, because baseview changes the window's size limits only after it.
    for _ in 0..2 {
        window.resize(size).ok();
    }
}
