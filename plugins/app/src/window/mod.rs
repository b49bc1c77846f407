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
use quartet_runtime::state::ZOOM_LIMITS;

use handler::Handler;

/// Opens the window, and returns when the user has closed it.
pub fn run(plugin: Option<Plugin>, file: Option<PathBuf>) -> Result<()> {
    // A wrong file is reported on the command line, where it was given.
    file.as_deref().map(MidiFile::open).transpose()?;
    let at_zoom = |percent: u32| {
        let size = editor::WHOLE * percent as f32 / 100.0;
        LogicalSize::new(size.x, size.y)
    };
    let settings = WindowSettings::new()
        .with_title("Quartet")
        .with_size(at_zoom(100))
        .with_min_size::<LogicalSize<f32>>(at_zoom(ZOOM_LIMITS.0))
        .with_gl_config(GlConfig::default());
    let window = Window::create(settings, move |window| Handler::new(window, plugin, file));
    let result = window.and_then(Window::run_until_closed).map_err(|error| anyhow!("{error}"));
    result.context("the window cannot be shown; it needs a display with OpenGL")
}
