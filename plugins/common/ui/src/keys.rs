//! What keys are called on this system.

/// The key for commands, as a literal.
#[cfg(target_os = "macos")]
macro_rules! command_key {
    () => {
        "Cmd"
    };
}

#[cfg(not(target_os = "macos"))]
macro_rules! command_key {
    () => {
        "Ctrl"
    };
}

pub(crate) use command_key;
