//! The project's own commands: building, testing, packaging and measuring.

pub mod build;
pub mod ids;
mod mac;
pub mod package;
mod platform;
pub mod python;
pub mod reference;
mod requirements;
pub mod speed;
pub mod wine;

pub use platform::Platform;
use quartet_host::Plugin;
