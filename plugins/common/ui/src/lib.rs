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
mod keys;
pub mod layout;
mod live;
pub mod modulation;
mod navigation;
mod pages;
mod rack;
mod reveal;
mod rig;
pub mod song;
mod task;
pub mod theme;
mod widgets;
mod window;

pub use arp::arp_page;
pub use dragged::{Dragged, FileKind};
pub use file_browser::{FileBrowser, Purpose};
pub use gui::{Gui, RoutingHome};
pub use live::Live;
pub use pages::{Editable, Pages};
pub use rack::{RackView, rack_page};
pub use reveal::show_in_folder;
pub use rig::{Rig, Told};
pub use task::Task;
pub use widgets::number::Number;
pub use window::{Parent, SharedFrame, Surface, Window};
