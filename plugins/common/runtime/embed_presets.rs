//! The build script of every plugin: lists `presets/CATEGORY/NAME.json` for `factory_presets!`.
//!
//! Presets are listed in the order of `presets/programs.txt`, whose line numbers are their program numbers. Projects
//! store those numbers, so a new preset goes at the end of that file. `presets/tags.txt`, if there is one, has a
//! line of `NAME: TAGS` for each.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=presets");
    let mut files = Vec::new();
    for folder in sorted(Path::new("presets"))?.iter().filter(|path| path.is_dir()) {
        files.extend(
            sorted(folder)?.into_iter().filter(|path| path.extension().is_some_and(|end| end == "json")),
        );
    }
    let programs = fs::read_to_string("presets/programs.txt")?;
    let place = |file: &PathBuf| programs.lines().position(|name| file.file_stem() == Some(name.as_ref()));
    files.sort_by_key(|file| place(file).unwrap_or(usize::MAX));
    let tags = fs::read_to_string("presets/tags.txt").unwrap_or_default();
    let mut code = String::from("&[\n");
    for file in files {
        let (category, name) = (
            file.parent().and_then(Path::file_name).unwrap_or_default(),
            file.file_stem().unwrap_or_default(),
        );
        let json = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {file:?}))");
        let own = tags.lines().filter_map(|line| line.split_once(": ")).find(|line| line.0 == name);
        let tags = own.map_or("", |line| line.1);
        code += &format!(
            "quartet_runtime::FactoryPreset {{ category: {category:?}, name: {name:?}, tags: {tags:?}, json: {json} }},\n"
        );
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("presets.rs"), code + "]")?)
}
