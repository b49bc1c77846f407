//! Loads Scala files into a project's tuning.

use std::path::Path;

use quartet_formats::scala;

use crate::state::files::{file_name, read_within};
use crate::tuning::{Choice, ScalaText};

fn read(path: &Path) -> Result<String, String> {
    let bytes = read_within(path, scala::LARGEST_BYTES).map_err(|error| error.to_string())?;
    scala::decode(&bytes).map_err(|error| error.to_string())
}

fn open(path: &Path) -> Result<ScalaText, String> {
    let name = file_name(path);
    let text = read(path).map_err(|cause| format!("{name}: {cause}"))?;
    Ok(ScalaText { name, text })
}

/// Returns `kept` with the given files in place of its own, and remarks for the user. An error names the file and the
/// cause, and is worded to fit inside a sentence.
pub fn load(
    kept: &Choice,
    scale: Option<&Path>,
    keymap: Option<&Path>,
) -> Result<(Choice, Vec<String>), String> {
    let choice = Choice {
        scale: scale.map(open).transpose()?.or_else(|| kept.scale.clone()),
        keymap: keymap.map(open).transpose()?.or_else(|| kept.keymap.clone()),
    };
    choice.prepare()?;
    let remark = scale.map(file_name).zip(choice.read()?.0.uncounted_line).map(|(name, line)| {
        format!("{name}: line {line} and what follows are left out, being past the count of notes.")
    });
    Ok((choice, remark.into_iter().collect()))
}
