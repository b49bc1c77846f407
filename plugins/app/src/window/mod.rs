//! The app's window: the plugin's own editor, and under it a bar for everything else.

mod bar;
mod editor;
mod handler;
mod settings_page;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use baseview::dpi::LogicalSize;
use baseview::gl::GlConfig;
use baseview::{Window, WindowSettings};
use quartet_host::Plugin;
use quartet_host::midi::MidiFile;
use quartet_ui::theme::SIZE;

use handler::Handler;

/// Opens the window, and returns when the user has closed it.
pub fn run(plugin: Option<Plugin>, file: Option<PathBuf>) -> Result<()> {
    // A wrong file is reported on the command line, where it was given.
    file.as_deref().map(MidiFile::open).transpose()?;
    let settings = WindowSettings::new()
        .with_title("Quartet")
        .with_size(LogicalSize::new(SIZE.x, SIZE.y + bar::HEIGHT))
        .with_resizable(false)
        .with_gl_config(GlConfig::default());
    let window = Window::create(settings, move |window| Handler::new(window, plugin, file));
    let result = window.and_then(Window::run_until_closed).map_err(|error| anyhow!("{error}"));
    result.context("the window cannot be shown; it needs a display with OpenGL")
}
