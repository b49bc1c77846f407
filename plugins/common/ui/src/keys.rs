//! The names of keyboard keys on this platform.

/// The name of the shortcut modifier, as a string literal.
#[cfg(target_os = "macos")]
#[macro_export]
macro_rules! command_key {
    () => {
        "Cmd"
    };
}

#[cfg(not(target_os = "macos"))]
#[macro_export]
macro_rules! command_key {
    () => {
        "Ctrl"
    };
}
