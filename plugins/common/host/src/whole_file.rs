//! Writing a file so that a failure leaves an older one as it was.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// Writes beside the file, and then renames.
pub fn write_whole(path: &Path, write: impl FnOnce(&mut NamedTempFile) -> Result<()>) -> Result<()> {
    let attempt = || -> Result<()> {
        let path = std::path::absolute(path)?;
        let folder = path.parent().filter(|folder| folder.is_dir()).context("its folder does not exist")?;
        ensure!(!path.exists() || path.is_file(), "it is not an ordinary file");
        // `create_new` gives the file the usual permissions; a default temporary file would be private.
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        write(&mut file)?;
        Ok(file.persist(&path).map(drop)?)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
