//! CLAP's GUI extension, implemented with the editor's [`Window`].

use std::ffi::{CStr, c_char};
use std::rc::Rc;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::instance::ClapInstance;
use quartet_ui::Editable;
use quartet_ui::{Parent, Window, theme};

const API: &CStr = if cfg!(target_os = "windows") {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub(super) const fn extension<P: Editable>() -> clap_plugin_gui {
    clap_plugin_gui {
        is_api_supported: Some(is_api_supported),
        get_preferred_api: Some(get_preferred_api),
        create: Some(create::<P>),
        destroy: Some(destroy::<P>),
        set_scale: Some(set_scale::<P>),
        get_size: Some(get_size::<P>),
        can_resize: Some(can_resize),
        get_resize_hints: Some(get_resize_hints),
        adjust_size: Some(adjust_size::<P>),
        set_size: Some(set_size::<P>),
        set_parent: Some(set_parent::<P>),
        set_transient: Some(set_transient),
        suggest_title: Some(suggest_title),
        show: Some(set_visible::<P, true>),
        hide: Some(set_visible::<P, false>),
    }
}

/// Runs `call` on the editor's window. Returns false if there is no window, or after a panic.
///
/// # Safety
///
/// As for [`ClapInstance::of`], on the main thread.
unsafe fn with_window<P: Editable>(
    plugin: *const clap_plugin,
    call: impl FnOnce(&Window<P>) -> bool,
) -> bool {
    // SAFETY: promised by the caller.
    let clap = unsafe { ClapInstance::<P>::of(plugin) };
    clap.instance.guard(|| clap.window().is_some_and(|window| call(&window))).unwrap_or(false)
}

unsafe extern "C" fn is_api_supported(_: *const clap_plugin, api: *const c_char, floating: bool) -> bool {
    // SAFETY: the host passes a C string.
    !floating && !api.is_null() && unsafe { CStr::from_ptr(api) } == API
}

unsafe extern "C" fn get_preferred_api(
    _: *const clap_plugin,
    api: *mut *const c_char,
    floating: *mut bool,
) -> bool {
    // SAFETY: the host passes places for the answer.
    unsafe { (*api, *floating) = (API.as_ptr(), false) };
    true
}

unsafe extern "C" fn create<P: Editable>(
    plugin: *const clap_plugin,
    api: *const c_char,
    floating: bool,
) -> bool {
    // SAFETY: the host passes our plugin and a C string.
    let (clap, supported) =
        unsafe { (ClapInstance::<P>::of(plugin), is_api_supported(plugin, api, floating)) };
    let create = || clap.window.replace(Some(Rc::new(clap.instance.window())));
    supported && clap.window().is_none() && clap.instance.guard(create).is_some()
}

unsafe extern "C" fn destroy<P: Editable>(plugin: *const clap_plugin) {
    // SAFETY: the host passes our plugin.
    let clap = unsafe { ClapInstance::<P>::of(plugin) };
    clap.instance.guard(|| clap.window.take().map(|window| window.close()));
}

unsafe extern "C" fn set_scale<P: Editable>(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe { with_window::<P>(plugin, |window| window.set_scale(scale as f32)) }
}

unsafe extern "C" fn get_size<P: Editable>(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host passes our plugin, and places for the answer.
    unsafe {
        with_window::<P>(plugin, |window| {
            [*width, *height] = window.size();
            true
        })
    }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn get_resize_hints(_: *const clap_plugin, hints: *mut clap_gui_resize_hints) -> bool {
    let answer = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: true,
        aspect_ratio_width: theme::SIZE.x as u32,
        aspect_ratio_height: theme::SIZE.y as u32,
    };
    // SAFETY: the host passes a place for the answer.
    unsafe { hints.write(answer) };
    true
}

unsafe extern "C" fn adjust_size<P: Editable>(
    plugin: *const clap_plugin,
    width: *mut u32,
    height: *mut u32,
) -> bool {
    // SAFETY: the host passes our plugin, and a size to change.
    unsafe {
        with_window::<P>(plugin, |window| {
            [*width, *height] = window.nearest_size([*width, *height]);
            true
        })
    }
}

unsafe extern "C" fn set_size<P: Editable>(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe { with_window::<P>(plugin, |window| window.resize([width, height])) }
}

unsafe extern "C" fn set_parent<P: Editable>(plugin: *const clap_plugin, parent: *const clap_window) -> bool {
    // SAFETY: the host passes our plugin, and a window of the agreed kind that outlives the editor.
    unsafe {
        let Some(parent) = parent.as_ref().and_then(|parent| Parent::new(parent.specific.ptr)) else {
            return false;
        };
        with_window::<P>(plugin, |window| window.open(parent))
    }
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

/// Only floating windows have titles.
extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn set_visible<P: Editable, const VISIBLE: bool>(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes our plugin.
    unsafe { with_window::<P>(plugin, |window| window.set_visible(VISIBLE)) }
}
