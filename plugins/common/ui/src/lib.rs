//! The editor that all four plugins share. A plugin supplies its [`Pages`]; this crate draws the header, tabs, keyboard
//! and help line around them.
//!
//! Pages are laid out on a fixed canvas by cutting rectangles ([`layout`]), and zoom scales the whole.

mod arp;
mod dragged;
mod drops;
mod file_browser;
mod frame;
mod gui;
mod job;
mod keys;
pub mod layout;
mod live;
mod pages;
mod reveal;
mod rig;
pub mod song;
pub mod theme;
mod widgets;
mod window;

pub use arp::arp_page;
pub use dragged::{Dragged, FileKind};
pub use file_browser::{FileBrowser, Purpose};
pub use gui::{Gui, Ring};
pub use job::Job;
pub(crate) use keys::command_key;
pub use live::Live;
pub use pages::{Editable, Pages};
pub use reveal::show_in_folder;
pub use rig::{Rig, Told};
pub use widgets::number::Number;
pub use window::{Parent, SharedFrame, Window};
