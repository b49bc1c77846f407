//! The editor in a host's window, on baseview and egui_glow.
//!
//! egui-baseview 0.9 passes on no dropped files, and takes the keyboard from the host at every click.

mod canvas;
mod handler;
mod input;
mod keys;
mod parent;
mod screen_reader;
mod sized;
mod surface;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(target_os = "windows", path = "windows.rs")]
mod system;
#[cfg(target_os = "linux")]
mod x11_keyboard;
#[cfg(target_os = "linux")]
mod x11_window;
#[cfg(target_os = "linux")]
mod xdnd;
#[cfg(target_os = "linux")]
mod xkb;

pub use handler::SharedFrame;
pub use parent::Parent;
pub use sized::Window;
pub use surface::Surface;
