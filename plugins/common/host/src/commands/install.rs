//! `install` and `uninstall`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, ensure};

use crate::{Bundle, Plugin, Take};

/// −50 dBFS.
const AUDIBLE: f32 = 0.003;
/// The name prefix of the staging folder in which bundles are swapped. `REPLACED` names an old bundle in it that can be
/// deleted.
const STAGING: &str = ".quartet-";
const REPLACED: &str = "replaced";

/// The user's own folder for a format, which needs no administrator.
pub fn usual_folder(format: &str) -> Result<PathBuf> {
    let home = dirs::home_dir().context("there is no home folder; give --to DIR")?;
    Ok(if cfg!(target_os = "macos") {
        home.join("Library/Audio/Plug-Ins").join(format.to_uppercase())
    } else if cfg!(windows) {
        dirs::data_local_dir().unwrap_or(home).join("Programs").join("Common").join(format.to_uppercase())
    } else {
        home.join(format!(".{format}"))
    })
}

/// Where a bundle is installed: in `folder`, or else in the user's own folder for its format.
fn place_of(plugin: Plugin, format: &str, folder: Option<&Path>) -> Result<PathBuf> {
    Ok(folder
        .map_or_else(|| usual_folder(format), |folder| Ok(folder.to_owned()))?
        .join(plugin.file_name(format)))
}

/// Installs every bundle. `source` gives the path of a plugin's bundle in a format.
pub fn install(source: impl Fn(Plugin, &str) -> PathBuf, to: Option<&Path>) -> Result<()> {
    for (plugin, format) in Plugin::bundles() {
        let (built, place) = (source(plugin, format), place_of(plugin, format, to)?);
        ensure!(built.exists(), "{} is missing", built.display());
        let peak = replace(&built, &place).with_context(|| format!("cannot install {}", place.display()))?;
        println!(
            "installed {} (it plays, at {:.0} dBFS)",
            place.display(),
            shared_dsp::math::gain_to_db(peak)
        );
    }
    Ok(())
}

pub fn uninstall(from: Option<&Path>) -> Result<()> {
    let mut installed: Vec<_> =
        Plugin::bundles().map(|(plugin, format)| place_of(plugin, format, from)).collect::<Result<_>>()?;
    installed.retain(|place| place.symlink_metadata().is_ok());
    for place in &installed {
        let removed = if place.is_dir() { fs::remove_dir_all(place) } else { fs::remove_file(place) };
        removed.with_context(|| format!("cannot remove {}", place.display()))?;
        place.parent().into_iter().for_each(sweep);
        println!("removed {}", place.display());
    }
    println!(
        "{}",
        if installed.is_empty() {
            "no Quartet plugin is installed there"
        } else {
            "your presets and songs are kept"
        }
    );
    Ok(())
}

/// Copies the new bundle beside the old one and swaps them by renaming, so that a host with the old one loaded keeps
/// running. The old one is restored unless the new one plays. Returns the new one's peak level.
fn replace(built: &Path, place: &Path) -> Result<f32> {
    let folder = place.parent().context("it has no folder")?;
    fs::create_dir_all(folder)?;
    sweep(folder);
    let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    copy(built, &new)?;
    let had_old = place.symlink_metadata().is_ok();
    if had_old {
        fs::rename(place, &old).context("the old copy cannot be moved; close the DAW and try again")?;
    }
    let played = fs::rename(&new, place).map_err(Into::into).and_then(|()| audition(place));
    if played.is_err() {
        fs::rename(place, &new).ok();
        if had_old && let Err(error) = fs::rename(&old, place) {
            return Err(error).context(format!("the old copy is left in {}", staging.keep().display()));
        }
    } else if had_old {
        fs::rename(&old, staging.path().join(REPLACED)).ok();
    }
    played
}

/// Deletes bundles that earlier installations left behind. Windows lets a loaded library be moved but not deleted.
fn sweep(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(STAGING) && entry.path().join(REPLACED).exists() {
            fs::remove_dir_all(entry.path()).ok();
        }
    }
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir(to)?;
    from.read_dir()?
        .try_for_each(|entry| entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name()))))
}

/// Plays a note, with a test tone as input for an effect. Returns the peak level.
pub fn audition(path: &Path) -> Result<f32> {
    let bundle = Bundle::open(path)?;
    ensure!(bundle.has_vst3_factory(), "it has no VST3 entry point");
    let take = Take::new(1.0).note(60, 100, 0.0, 0.9);
    let saw: Vec<f32> = (0..take.frames).map(|n| 0.4 * (n % 218) as f32 / 218.0 - 0.2).collect();
    let mut instance = bundle.instance()?;
    let audio = take.mono_input(&saw).play(&mut instance.activate(48_000.0, 256)?)?;
    ensure!(audio.iter().flatten().all(|x| x.is_finite()), "its output is not finite");
    let peak = audio.iter().flatten().fold(0.0, |peak, x| x.abs().max(peak));
    ensure!(peak > AUDIBLE, "it loads, but makes no sound");
    Ok(peak)
}
