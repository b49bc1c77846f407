//! What Windows needs beyond baseview. Only the focused window gets keys.

use std::cell::Cell;

use baseview::WindowContext;
use keyboard_types::KeyboardEvent;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::keys::Keys;

#[repr(C)]
#[derive(Default)]
struct Point {
    x: i32,
    y: i32,
}

/// Each area is its left, top, right and bottom.
#[repr(C)]
#[derive(Default)]
struct MonitorInfo {
    size: u32,
    whole: [i32; 4],
    work_area: [i32; 4],
    flags: u32,
}

#[link(name = "user32")]
unsafe extern "system" {
    fn SetFocus(window: usize) -> usize;
    fn GetCapture() -> usize;
    fn GetCursorPos(point: *mut Point) -> i32;
    fn MonitorFromPoint(point: Point, flags: u32) -> usize;
    fn GetMonitorInfoW(monitor: usize, info: *mut MonitorInfo) -> i32;
    fn IsWindowVisible(window: usize) -> i32;
    fn PostMessageW(window: usize, message: u32, key: usize, details: isize) -> i32;
}

/// The size of the monitor under the pointer, in pixels.
pub(super) fn screen_size() -> Option<[u32; 2]> {
    const NEAREST: u32 = 2;
    let (mut pointer, mut info) =
        (Point::default(), MonitorInfo { size: size_of::<MonitorInfo>() as u32, ..MonitorInfo::default() });
    // SAFETY: both calls only fill what they are given.
    let is_known = unsafe {
        GetCursorPos(&mut pointer);
        GetMonitorInfoW(MonitorFromPoint(pointer, NEAREST), &mut info) != 0
    };
    let [left, top, right, bottom] = info.whole;
    is_known.then(|| [right.abs_diff(left), bottom.abs_diff(top)])
}

/// Whether the window, or one of the host's that holds it, is hidden.
pub(super) fn is_hidden(window: &WindowContext) -> bool {
    let Ok(RawWindowHandle::Win32(handle)) = window.window_handle().map(|handle| handle.as_raw()) else {
        return false;
    };
    // SAFETY: the window is alive.
    unsafe { IsWindowVisible(handle.hwnd.get() as usize) == 0 }
}

/// Windows does not pass an unused key up to the parent by itself.
pub(super) fn pass_on_space(parent: usize, is_down: bool) {
    const SPACE: usize = 0x20;
    // WM_KEYDOWN or WM_KEYUP, and its `lParam`: a repeat count of one, the scan code, and for a release the key-up
    // bits.
    let (message, details) = if is_down { (0x100, 0x0039_0001u32) } else { (0x101, 0xc039_0001) };
    // SAFETY: the host's window outlives the editor.
    unsafe { PostMessageW(parent, message, SPACE, details as isize) };
}

/// Why no window can be opened on this system, if so.
pub(super) fn obstacle() -> Option<&'static str> {
    None
}

/// The real scale is known only once there is a window.
pub(super) fn scale() -> f32 {
    1.0
}

pub(super) fn scale_of(window: &WindowContext) -> Option<f32> {
    Some(window.scale_factor() as f32)
}

/// Not needed, since baseview's pointer positions are correct on this platform.
pub(super) fn pointer(_: &WindowContext) -> Option<egui::Pos2> {
    None
}

/// Whether the mouse capture is gone. baseview reports no button release when Alt-Tab or a dialog interrupts a drag.
pub(super) fn has_lost_mouse() -> bool {
    // SAFETY: it only reads this thread's state.
    unsafe { GetCapture() == 0 }
}

pub(super) struct Keyboard {
    window: WindowContext,
    parent: usize,
    has_list: Cell<bool>,
}

impl Keyboard {
    pub fn new(window: &WindowContext, parent: usize) -> Option<Self> {
        Some(Self { window: window.clone(), parent, has_list: Cell::default() })
    }

    /// An open drop-down list takes the keyboard focus, so that Escape can close it.
    pub fn listen(&self, keys: Keys) {
        match (self.has_list.replace(keys.list), keys.list) {
            (false, true) => self.take(),
            (true, false) if !keys.all => self.give_back(),
            _ => {}
        }
    }

    /// Always empty, since keys arrive as baseview events on this platform.
    pub fn poll(&self) -> Vec<KeyboardEvent> {
        Vec::new()
    }

    pub fn has_focus(&self) -> bool {
        self.window.has_focus()
    }

    pub fn take(&self) {
        self.window.focus().ok();
    }

    pub(crate) fn give_back(&self) {
        if self.window.has_focus() {
            // SAFETY: the host's window outlives the editor, and this is its thread.
            unsafe { SetFocus(self.parent) };
        }
    }
}
