//! `reference`: docs/parameters.md and each plugin's `ids.rs`, from the built bundles.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::{Plugin, build, ids};

const INTRODUCTION: &str = "# Parameters

`cargo xtask reference` writes this page from the code. The IDs are for `render --set` and `--automate`, which take
a value with its unit (`250ms`, `50%`), the name of a choice, or a plain number: seconds, hertz, decibels, 0 to 1
for a percentage, −1 to 1 for a pan, or a choice's index from 0.
";

/// Writes the generated files. It bundles first, since they must match the current code.
pub fn write() -> Result<()> {
    build::bundle(&Plugin::ALL)?;
    files()?.into_iter().try_for_each(|(path, text)| Ok(std::fs::write(path, text)?))
}

/// Each generated file's path and contents.
pub fn files() -> Result<Vec<(PathBuf, String)>> {
    let mut files = vec![(build::root().join("docs/parameters.md"), page()?)];
    for plugin in Plugin::ALL {
        files.push((ids::path(plugin), ids::source(&build::open(plugin)?.description.params)));
    }
    Ok(files)
}

fn page() -> Result<String> {
    let mut page = String::from(INTRODUCTION);
    for plugin in Plugin::ALL {
        let params = build::open(plugin)?.description.params;
        let section = |group: &str| group.split('/').next().unwrap_or_default().to_owned();
        writeln!(page, "\n## {}", plugin.bundle_name())?;
        for params in params.chunk_by(|a, b| section(&a.group) == section(&b.group)) {
            let title = section(&params[0].group);
            writeln!(page, "\n### {}\n", if title.is_empty() { "General" } else { &title })?;
            writeln!(
                page,
                "| ID | name | range | default | what it does |\n| --- | --- | --- | --- | --- |"
            )?;
            for param in params {
                writeln!(
                    page,
                    "| `{}` | {} | {} | {} | {} |",
                    param.id, param.name, param.range_text, param.default_text, param.help
                )?;
            }
        }
    }
    Ok(page)
}
