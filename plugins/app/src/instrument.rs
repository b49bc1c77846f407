//! The plugin that is loaded, and the file that remembers its sound.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use quartet_host::{Bundle, Instance, Plugin};
use quartet_runtime::state::files::{read_within, write_atomically};

use crate::bundles;
use crate::settings::read_or_set_aside;

/// The most that a CLAP state may hold.
const MAX_STATE_BYTES: u64 = 256 << 20;

pub struct Instrument {
    pub plugin: Plugin,
    /// It is declared before its bundle, so that it is dropped first.
    pub instance: Instance,
    bundle: Bundle,
    file: PathBuf,
    /// The counts of the plugin's notifications when they were last acted on.
    changes_seen: usize,
    restarts_seen: usize,
}

impl Instrument {
    pub fn open(plugin: Plugin, folder: &Path) -> Result<Self> {
        let bundle = bundles::open(plugin)?;
        let file = folder.join(format!("{}.json", plugin.id()));
        Ok(Self { plugin, instance: bundle.instance()?, bundle, file, changes_seen: 0, restarts_seen: 0 })
    }

    pub fn has_input(&self) -> bool {
        self.bundle.description.audio_input
    }

    pub fn recall_sound(&mut self) -> Result<()> {
        read_or_set_aside(&self.file, |path| self.instance.load(&read_within(path, MAX_STATE_BYTES)?))
            .map(drop)
    }

    pub fn save_sound(&mut self) -> Result<()> {
        write_atomically(&self.file, &self.instance.save()?, true).context("The sound was not saved")
    }

    /// Whether the sound has changed since the last call.
    pub fn take_changed(&mut self) -> bool {
        let heard = &self.instance.heard;
        let changes = [&heard.dirty_marks, &heard.rescans, &heard.gestures_ended]
            .map(|count| count.load(Relaxed))
            .iter()
            .sum();
        std::mem::replace(&mut self.changes_seen, changes) != changes
    }

    /// Whether the plugin has asked to be activated again since the last call, as it does for a new latency.
    pub fn take_restart(&mut self) -> bool {
        let restarts = self.instance.heard.restarts.load(Relaxed);
        std::mem::replace(&mut self.restarts_seen, restarts) != restarts
    }
}
