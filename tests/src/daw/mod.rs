//! A plugin in a host of either format, so that one test serves both.

mod clap;
mod interface;
#[cfg(windows)]
mod messages;
#[cfg(target_os = "macos")]
mod run_loop;
#[cfg(target_os = "linux")]
mod screen;
mod vst3;

use std::path::Path;
use std::time::{Duration, Instant};

pub use interface::{Daw, LONGEST_BLOCK, RATE};
use quartet_host::Plugin;
use quartet_host::Recipe;
#[cfg(target_os = "linux")]
pub use screen::Screen;
pub use vst3::Vst3;

const TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Clap,
    Vst3,
}

impl Format {
    pub fn extension(self) -> &'static str {
        if self == Self::Clap { "clap" } else { "vst3" }
    }

    /// The first plugin of a library, which must stay loaded.
    pub fn open_library(self, path: &Path) -> Box<dyn Daw> {
        match self {
            Self::Clap => {
                Box::new(clap::Clap::new(Box::leak(Box::new(quartet_host::Bundle::open(path).unwrap())), 0))
            }
            Self::Vst3 => Box::new(Vst3::new(path, 0, "Test")),
        }
    }

    /// Whether the plugin's notifications reach a test under the usual harness. On macOS a VST3's come through the main
    /// run loop, so `tests/main_thread.rs` checks them instead.
    pub fn notifies_tests(self) -> bool {
        self == Self::Clap || !cfg!(target_os = "macos")
    }

    pub fn open(self, plugin: Plugin, recipe: &Recipe) -> Box<dyn Daw> {
        self.open_identity(plugin, 0, recipe)
    }

    pub fn open_identity(self, plugin: Plugin, identity: usize, recipe: &Recipe) -> Box<dyn Daw> {
        let mut daw: Box<dyn Daw> = match self {
            Self::Clap => Box::new(clap::Clap::new(crate::bundle(plugin), identity)),
            Self::Vst3 => Box::new(Vst3::new(&xtask::build::bundled(plugin, "vst3"), identity, "Test")),
        };
        daw.load(crate::bundle(plugin).state(recipe).unwrap().0.as_bytes());
        daw
    }
}

impl Vst3 {
    /// Opens a plugin for tests of VST3-only features. `host` is the host name that the plugin is told.
    pub fn open(plugin: Plugin, recipe: &Recipe, host: &'static str) -> Self {
        let mut daw = Self::new(&xtask::build::bundled(plugin, "vst3"), 0, host);
        daw.load(crate::bundle(plugin).state(recipe).unwrap().0.as_bytes());
        daw
    }
}

/// Runs the host's main thread until the condition `holds`.
pub fn wait_for(daw: &mut dyn Daw, what: &str, mut holds: impl FnMut(&mut dyn Daw) -> bool) {
    let start = Instant::now();
    while !holds(daw) {
        assert!(start.elapsed() < TIMEOUT, "waited in vain for {what}");
        daw.idle();
        std::thread::sleep(Duration::from_millis(3));
    }
}
