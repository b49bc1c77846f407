//! Finding the plugins' bundles.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use quartet_host::commands::install::usual_folder;
use quartet_host::{Bundle, Plugin};

/// The bundle that came with this program. The archive has a folder for each format, and a build puts all in one.
pub fn beside_the_app(plugin: Plugin, format: &str) -> PathBuf {
    let program = std::env::current_exe().and_then(|path| path.canonicalize()).unwrap_or_default();
    let (folder, name) = (program.parent().unwrap_or(Path::new(".")), plugin.file_name(format));
    Some(folder.join(&name))
        .filter(|path| path.exists())
        .unwrap_or(folder.join(format.to_uppercase()).join(name))
}

/// Loads the CLAP that came with this program, or else the installed one.
pub fn open(plugin: Plugin) -> Result<Bundle> {
    let (own, installed) = (
        beside_the_app(plugin, "clap"),
        usual_folder("clap").map(|folder| folder.join(plugin.file_name("clap"))),
    );
    let found = [own.clone()].into_iter().chain(installed).find(|path| path.exists());
    Bundle::open(&found.with_context(|| {
        format!("{} is missing; unpack the whole archive, and keep its files together", own.display())
    })?)
}
