//! `package`: one archive of the bundles, the app, their licences and the install notes.

mod licences;

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{Platform, Plugin, build, requirements};
use quartet_host::library_of;

/// Packs the built bundles and the `app` into `folder`. Returns the archive's path.
pub fn package(platform: Platform, app: Option<&Path>, folder: &Path) -> Result<PathBuf> {
    let name = format!("quartet-{}-{}", env!("CARGO_PKG_VERSION"), platform.name());
    let path = folder.join(format!("{name}.zip"));
    quartet_host::write_whole(&path, |file| {
        let mut zip = ZipWriter::new(file);
        for (plugin, format) in Plugin::bundles() {
            let inside = format!("{name}/{}/{}", format.to_uppercase(), plugin.file_name(format));
            add(&mut zip, &build::bundled_for(platform, plugin, format), &inside, 0o755)?;
        }
        if let Some((app, file)) = app.zip(app.and_then(Path::file_name)) {
            add(&mut zip, app, &format!("{name}/{}", file.display()), 0o755)?;
        }
        add(&mut zip, &build::root().join("LICENSE"), &format!("{name}/LICENSE"), 0o644)?;
        add(&mut zip, &build::root().join("docs/install.md"), &format!("{name}/INSTALL.md"), 0o644)?;
        zip.start_file(format!("{name}/THIRD-PARTY-LICENSES.txt"), SimpleFileOptions::default())?;
        zip.write_all(licences::text(platform)?.as_bytes())?;
        Ok(zip.finish().map(drop)?)
    })?;
    Ok(path)
}

/// Describes what the built bundles and the `app` require beyond the install notes, if anything, in words that fit inside a sentence.
pub fn shortfall(platform: Platform, app: &Path) -> Result<Option<String>> {
    let mut all = std::collections::BTreeSet::new();
    let bundles = Plugin::bundles().map(|(plugin, format)| build::bundled_for(platform, plugin, format));
    for path in bundles.chain([app.into()]) {
        let library = library_of(&path)?;
        let needs = requirements::beyond_the_minimum(&fs::read(&library)?);
        let needs = needs.with_context(|| format!("cannot check {}", library.display()))?;
        all.extend(needs.into_iter().filter(|need| path != app || need != requirements::ALSA));
    }
    let all = Vec::from_iter(all).join(", ");
    Ok((!all.is_empty())
        .then(|| format!("these bundles need {all}, which is more than docs/install.md states")))
}

fn add(zip: &mut ZipWriter<impl Write + Seek>, path: &Path, inside: &str, mode: u32) -> Result<()> {
    if path.is_dir() {
        let mut entries = path.read_dir()?.flatten();
        return entries.try_for_each(|entry| {
            add(zip, &entry.path(), &format!("{inside}/{}", entry.file_name().display()), mode)
        });
    }
    zip.start_file(inside, SimpleFileOptions::default().unix_permissions(mode))?;
    Ok(zip.write_all(&fs::read(path).with_context(|| format!("cannot read {}", path.display()))?)?)
}
