//! The plugin's editor, as a child window in the top of the app's. Each follows the other's size.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use baseview::WindowContext;
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use egui::{Vec2, vec2};
use quartet_host::Instance;
use quartet_runtime::fault::lock;
use quartet_ui::theme::SIZE;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::bar;

/// The size of the app's window at 100 %.
pub const WHOLE: Vec2 = vec2(SIZE.x, SIZE.y + bar::HEIGHT);
/// For this long after the editor has asked for a size, a change of the window's size is taken as the answer to that.
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// The largest scale at which the editor and the bar fit into a window.
pub fn scale_in(window: Vec2) -> f32 {
    (window / WHOLE).min_elem()
}

/// Call [`Instance::close_editor`] before the window closes.
pub fn open(instance: &mut Instance, window: &WindowContext) -> Result<()> {
    let parent = window.window_handle().ok().and_then(|handle| match handle.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as usize),
        RawWindowHandle::Win32(handle) => Some(handle.hwnd.get() as usize),
        RawWindowHandle::AppKit(handle) => Some(handle.ns_view.as_ptr().expose_provenance()),
        _ => None,
    });
    let parent = parent.context("The window has no handle")?;
    #[cfg(target_os = "windows")]
    draw_around_children(parent);
    // SAFETY: the handler closes the editor before its window goes.
    let size = unsafe { instance.open_editor(parent, None) }.context("The editor cannot be opened")?;
    fit(window, size);
    Ok(())
}

/// Without the style `WS_CLIPCHILDREN`, which baseview does not set, the app's window would be drawn over the editor.
#[cfg(target_os = "windows")]
fn draw_around_children(window: usize) {
    const GWL_STYLE: i32 = -16;
    const WS_CLIPCHILDREN: i32 = 0x0200_0000;
    #[link(name = "user32")]
    unsafe extern "system" {
        fn GetWindowLongW(window: usize, index: i32) -> i32;
        fn SetWindowLongW(window: usize, index: i32, value: i32) -> i32;
    }
    // SAFETY: these are the system's signatures, and the window belongs to this thread.
    unsafe { SetWindowLongW(window, GWL_STYLE, GetWindowLongW(window, GWL_STYLE) | WS_CLIPCHILDREN) };
}

#[derive(Default)]
pub struct Sizes {
    /// The window's size when it was last looked at.
    window: Option<Vec2>,
    last_request: Option<Instant>,
}

impl Sizes {
    /// Resizes the window if the editor has asked for another size, or the editor if the user has resized the window.
    pub fn follow(&mut self, instance: &mut Instance, window: &WindowContext) {
        let requested = lock(&instance.heard.size).take();
        if let Some(size) = requested {
            self.last_request = Some(Instant::now());
            fit(window, size);
        }
        let size = window.size();
        let size = match cfg!(target_os = "macos") {
            true => vec2(size.logical.width as f32, size.logical.height as f32),
            false => vec2(size.physical.width as f32, size.physical.height as f32),
        };
        let has_changed = self.window.replace(size).is_some_and(|before| before != size);
        if has_changed && self.last_request.is_none_or(|time| time.elapsed() > ANSWER_TIME) {
            let editor = (SIZE * scale_in(size)).round();
            instance.drag_editor_to([editor.x as u32, editor.y as u32]).ok();
        }
    }
}

/// An editor's size is in pixels, or on macOS in points. The bar is zoomed as much as the editor.
fn fit(window: &WindowContext, [width, height]: [u32; 2]) {
    let height = height + (bar::HEIGHT * width as f32 / SIZE.x).round() as u32;
    let size: Size = match cfg!(target_os = "macos") {
        true => LogicalSize::new(width, height).into(),
        false => PhysicalSize::new(width, height).into(),
    };
    window.resize(size).ok();
}
