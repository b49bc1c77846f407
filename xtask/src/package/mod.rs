//! `package`: one archive of the bundles, their licences and the install notes.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::Plugin;
use crate::build::{self, FORMATS};

/// Pack the bundles as they are built, into `folder`. Gives the archive's path.
pub fn package(folder: &Path) -> Result<PathBuf> {
    let name = format!("quartet-{}-{}-{}", env!("CARGO_PKG_VERSION"), env::consts::OS, env::consts::ARCH);
    let path = folder.join(format!("{name}.zip"));
    crate::render::write_whole(&path, |file| {
        let mut zip = ZipWriter::new(file);
        for (plugin, format) in
            Plugin::ALL.into_iter().flat_map(|plugin| FORMATS.map(|format| (plugin, format)))
        {
            let inside = format!("{name}/{}/{}.{format}", format.to_uppercase(), plugin.bundle_name());
            add(&mut zip, &build::bundled(plugin, format), &inside, 0o755)?;
        }
        add(&mut zip, &build::root().join("LICENSE"), &format!("{name}/LICENSE"), 0o644)?;
        add(&mut zip, &build::root().join("docs/install.md"), &format!("{name}/INSTALL.md"), 0o644)?;
        zip.start_file(format!("{name}/THIRD-PARTY-LICENSES.txt"), SimpleFileOptions::default())?;
        zip.write_all(third_party_licences()?.as_bytes())?;
        Ok(zip.finish().map(drop)?)
    })?;
    Ok(path)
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

fn cargo_says(arguments: &[&str]) -> Result<String> {
    let output = build::cargo().args(arguments).output()?;
    ensure!(
        output.status.success(),
        "cargo {} failed: {}",
        arguments[0],
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// The crates that are linked into the plugins, then each distinct licence text with the crates that it covers.
fn third_party_licences() -> Result<String> {
    let packages = Plugin::ALL.map(|plugin| format!("--package={}", plugin.package()));
    let arguments = ["tree", "--edges=normal,no-proc-macro", "--prefix=none"]
        .into_iter()
        .chain(packages.iter().map(String::as_str));
    let tree = cargo_says(&arguments.collect::<Vec<_>>())?;
    let linked: BTreeSet<String> =
        tree.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    let metadata: Value = serde_json::from_str(&cargo_says(&[
        "metadata",
        "--format-version=1",
        "--filter-platform=host-tuple",
    ])?)?;
    let (mut list, mut texts) =
        (String::from("Quartet contains these crates.\n\n"), BTreeMap::<String, Vec<String>>::new());
    for package in
        metadata["packages"].as_array().into_iter().flatten().filter(|package| !package["source"].is_null())
    {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.contains(&name) {
            list += &format!("{name}: {}; source at {}\n", field("license"), field("repository"));
            for text in licence_texts(Path::new(field("manifest_path")).parent().unwrap_or(Path::new("."))) {
                texts.entry(text).or_default().push(name.clone());
            }
        }
    }
    Ok(texts.iter().fold(list, |all, (text, names)| {
        format!("{all}\n{}\n{}\n\n{text}\n", "=".repeat(78), names.join(", "))
    }))
}

/// A crate's licence files, and those of the fonts that it holds.
fn licence_texts(folder: &Path) -> Vec<String> {
    let files = |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        ["licen", "copying", "notice"].iter().any(|start| name.starts_with(start))
    };
    let of_fonts =
        files(&folder.join("fonts")).filter(|path| path.extension().is_some_and(|end| end == "txt"));
    files(folder)
        .filter(is_licence)
        .chain(of_fonts)
        .filter_map(|path| fs::read_to_string(path).ok())
        .collect()
}
