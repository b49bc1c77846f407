//! What macOS needs beyond baseview. Keys that the view ignores go up to the host by themselves.

use std::ffi::{c_char, c_void};

use baseview::WindowContext;
use keyboard_types::KeyboardEvent;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

type Object = *mut c_void;
type Selector = *const c_void;

#[repr(C)]
struct Point {
    x: f64,
    y: f64,
}

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> Object;
    fn sel_registerName(name: *const c_char) -> Selector;
    fn class_respondsToSelector(class: Object, selector: Selector) -> i8;
    fn objc_msgSend();
}

#[link(name = "CoreGraphics", kind = "framework")]
unsafe extern "C" {
    fn CGGetActiveDisplayList(most: u32, displays: *mut u32, count: *mut u32) -> i32;
    fn CGDisplayPixelsWide(display: u32) -> usize;
    fn CGDisplayPixelsHigh(display: u32) -> usize;
}

/// The size of the tallest display, in points.
pub(super) fn screen_size() -> Option<[u32; 2]> {
    let (mut displays, mut count) = ([0; 16], 0);
    // SAFETY: the first call fills no more of the list than it is told, and the others take only numbers.
    unsafe {
        CGGetActiveDisplayList(displays.len() as u32, displays.as_mut_ptr(), &mut count);
        let size =
            |&display: &u32| [CGDisplayPixelsWide(display) as u32, CGDisplayPixelsHigh(display) as u32];
        displays.iter().take(count as usize).map(size).max_by_key(|size| size[1])
    }
}

/// Whether the view, or one of the host's that holds it, is hidden, or its window is not on the screen.
pub(super) fn is_hidden(window: &WindowContext) -> bool {
    type GetObject = unsafe extern "C" fn(Object, Selector) -> Object;
    type GetFlag = unsafe extern "C" fn(Object, Selector) -> i8;
    let Ok(RawWindowHandle::AppKit(handle)) = window.window_handle().map(|handle| handle.as_raw()) else {
        return false;
    };
    let (view, send) = (handle.ns_view.as_ptr(), objc_msgSend as unsafe extern "C" fn());
    // SAFETY: the view is alive, this is the main thread, and each message is sent with its own signature. One that is
    // sent to no window gives zero.
    unsafe {
        let get_object = std::mem::transmute::<unsafe extern "C" fn(), GetObject>(send);
        let get_flag = std::mem::transmute::<unsafe extern "C" fn(), GetFlag>(send);
        let host = get_object(view, sel_registerName(c"window".as_ptr()));
        get_flag(view, sel_registerName(c"isHiddenOrHasHiddenAncestor".as_ptr())) != 0
            || get_flag(host, sel_registerName(c"isVisible".as_ptr())) == 0
    }
}

pub(super) fn pass_on_space(_parent: usize, _is_down: bool) {}

/// Why no window can be opened on this system, if so. baseview sends this selector unchecked, which would crash the
/// host.
pub(super) fn obstacle() -> Option<&'static str> {
    // SAFETY: both names are C strings, and an unknown class gives null, which responds to nothing.
    let responds = unsafe {
        let selector = sel_registerName(c"displayLinkWithTarget:selector:".as_ptr());
        class_respondsToSelector(objc_getClass(c"NSView".as_ptr()), selector) != 0
    };
    (!responds).then_some("it needs macOS 14 or later")
}

/// Windows are measured in points.
pub(super) fn scale() -> f32 {
    1.0
}

pub(super) fn scale_of(_: &WindowContext) -> Option<f32> {
    None
}

/// The pointer's position in the view's pixels. baseview reports no position for a click in an inactive window, and
/// reports dragged files in the host window's coordinates, upside down.
pub(super) fn pointer(window: &WindowContext) -> Option<egui::Pos2> {
    type GetObject = unsafe extern "C" fn(Object, Selector) -> Object;
    type GetPoint = unsafe extern "C" fn(Object, Selector) -> Point;
    type Convert = unsafe extern "C" fn(Object, Selector, Point, Object) -> Point;
    let RawWindowHandle::AppKit(handle) = window.window_handle().ok()?.as_raw() else { return None };
    let (view, send) = (handle.ns_view.as_ptr(), objc_msgSend as unsafe extern "C" fn());
    // SAFETY: the view is alive, this is the main thread, and each message is sent with its own signature.
    let Point { x, y } = unsafe {
        let get_object = std::mem::transmute::<unsafe extern "C" fn(), GetObject>(send);
        let get_point = std::mem::transmute::<unsafe extern "C" fn(), GetPoint>(send);
        let convert = std::mem::transmute::<unsafe extern "C" fn(), Convert>(send);
        let host = std::ptr::NonNull::new(get_object(view, sel_registerName(c"window".as_ptr())))?;
        let place = get_point(host.as_ptr(), sel_registerName(c"mouseLocationOutsideOfEventStream".as_ptr()));
        convert(view, sel_registerName(c"convertPoint:fromView:".as_ptr()), place, std::ptr::null_mut())
    };
    Some(egui::pos2(x as f32, y as f32) * window.scale_factor() as f32)
}

pub(super) fn has_lost_mouse() -> bool {
    false
}

pub(super) struct Keyboard(WindowContext);

impl Keyboard {
    pub fn new(window: &WindowContext, _parent: usize) -> Option<Self> {
        Some(Self(window.clone()))
    }

    /// An open drop-down list takes the keyboard focus, so that Escape can close it.
    pub fn listen(&self, keys: super::keys::Keys) {
        if keys.list && !self.has_focus() {
            self.take();
        }
    }

    /// Always empty, since keys arrive as baseview events on this platform.
    pub fn poll(&self) -> Vec<KeyboardEvent> {
        Vec::new()
    }

    pub fn has_focus(&self) -> bool {
        self.0.has_focus()
    }

    pub fn take(&self) {
        self.0.focus().ok();
    }

    pub(crate) fn give_back(&self) {}
}
