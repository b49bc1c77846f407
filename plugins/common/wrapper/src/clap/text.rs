//! Converts strings to and from a CLAP host's C strings.

use std::ffi::{CStr, CString, c_char};

/// # Safety
///
/// `text` must be null or end in a NUL.
pub(super) unsafe fn is(text: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: promised by the caller.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}

/// Copies a C string. A null pointer becomes an empty string.
///
/// # Safety
///
/// `text` must be null or end in a NUL.
pub(super) unsafe fn read(text: *const c_char) -> String {
    // SAFETY: promised by the caller.
    if text.is_null() { String::new() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy().into() }
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Fill one of CLAP's fixed buffers with as many whole characters as fit.
pub(super) fn write(text: &str, buffer: &mut [c_char]) {
    let fitting = &text[..text.floor_char_boundary(buffer.len() - 1)];
    buffer.fill(0);
    buffer.iter_mut().zip(fitting.bytes()).for_each(|(to, byte)| *to = byte as c_char);
}
