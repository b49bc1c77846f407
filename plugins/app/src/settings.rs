//! What the app remembers between runs, apart from each instrument's sound.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use quartet_host::Plugin;
use quartet_runtime::state::files::{read_within, write_atomically};
use serde::{Deserialize, Serialize};

const MAX_BYTES: u64 = 1 << 20;

/// `None` leaves a choice to the app.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AudioSettings {
    pub output: Option<Device>,
    pub input: Option<Device>,
    pub rate: Option<u32>,
    pub buffer: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Device {
    /// cpal's ID, such as "alsa:default".
    pub id: String,
    pub name: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The ID of the plugin that was played last.
    pub plugin: String,
    pub audio: AudioSettings,
    /// The MIDI inputs that the user has switched on or off, by name.
    pub midi_inputs: BTreeMap<String, bool>,
}

impl Settings {
    pub fn read(folder: &Path) -> Result<Self> {
        let read = |path: &Path| Ok(serde_json::from_slice(&read_within(path, MAX_BYTES)?)?);
        Ok(read_or_set_aside(&file(folder), read)?.unwrap_or_default())
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_atomically(&file(folder), &serde_json::to_vec_pretty(self)?, true)
            .context("The settings were not saved")
    }

    pub fn plugin(&self) -> Plugin {
        Plugin::ALL.into_iter().find(|plugin| plugin.id() == self.plugin).unwrap_or(Plugin::Piano)
    }
}

fn file(folder: &Path) -> PathBuf {
    folder.join("settings.json")
}

/// Reads one of the app's files, if it exists. One that cannot be read is renamed, so that saving does not overwrite it.
pub fn read_or_set_aside<T>(path: &Path, read: impl FnOnce(&Path) -> Result<T>) -> Result<Option<T>> {
    path.exists().then(|| read(path)).transpose().with_context(|| {
        let mut names = (1..).map(|number| path.with_extension(format!("unread-{number}.json")));
        let kept = names.find(|name| !name.exists()).filter(|name| std::fs::rename(path, name).is_ok());
        format!(
            "A saved file could not be read, and is kept as {}",
            kept.as_deref().unwrap_or(path).display()
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_come_back_and_a_damaged_file_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(Settings::read(folder.path()).unwrap().plugin(), Plugin::Piano);
        let settings = Settings {
            plugin: "synth".into(),
            midi_inputs: [("Pads".into(), false)].into(),
            ..Settings::default()
        };
        settings.write(folder.path()).unwrap();
        assert_eq!(Settings::read(folder.path()).unwrap(), settings);

        std::fs::write(file(folder.path()), "{").unwrap();
        assert!(Settings::read(folder.path()).unwrap_err().to_string().contains("settings.unread-1.json"));
        settings.write(folder.path()).unwrap();
        assert_eq!(std::fs::read(folder.path().join("settings.unread-1.json")).unwrap(), b"{");
    }
}
