//! The credits and licence texts of everything that the plugins contain.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{Platform, Plugin, build};

const PIANO_CREDIT: &str = "\
Quartet Piano, and the sampler's built-in piano, are fitted to measurements of the Salamander Grand Piano V3
by Alexander Holm (https://archive.org/details/SalamanderGrandPianoV3), which is licensed under CC BY 3.0
(https://creativecommons.org/licenses/by/3.0/). They hold numbers derived from it, and none of its audio.";

/// Many crates are published without their licence's text, which is then taken from another crate that has it. These
/// are the first and last words of each standard licence.
const STANDARD: [(&str, &str, &str); 5] = [
    (
        "MIT",
        "Permission is hereby granted, free of charge, to any person obtaining a copy\nof this software",
        "\nSOFTWARE.",
    ),
    ("ISC", "Permission to use, copy, modify, and/or distribute this software", "THIS SOFTWARE."),
    ("BSL-1.0", "Boost Software License - Version 1.0", "IN THE SOFTWARE."),
    ("Unlicense", "This is free and unencumbered software", "unlicense.org/>"),
    ("Apache-2.0", "Apache License\n", "END OF TERMS AND CONDITIONS"),
];

struct Crate {
    name: String,
    licence: String,
    authors: String,
    repository: String,
    own_texts: Vec<String>,
    font_texts: Vec<String>,
}

impl Crate {
    fn new(package: &Value) -> Self {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let folder = Path::new(field("manifest_path")).parent().unwrap_or(Path::new("."));
        let authors = package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let authors: Vec<_> = authors.filter_map(|author| author.split(" <").next()).collect();
        let starts = ["licen", "unlicen", "copying", "notice"];
        Self {
            name: format!("{} v{}", field("name"), field("version")),
            licence: field("license").into(),
            authors: if authors.is_empty() {
                format!("the authors of {}", field("name"))
            } else {
                authors.join(", ")
            },
            repository: field("repository").into(),
            own_texts: texts_in(folder, |name| starts.iter().any(|start| name.starts_with(start))),
            font_texts: texts_in(&folder.join("fonts"), |name| name.ends_with(".txt")),
        }
    }

    fn rusts_own() -> Self {
        Self {
            name: "Rust's standard library".into(),
            licence: "MIT OR Apache-2.0".into(),
            authors: "The Rust Project Contributors".into(),
            repository: "https://github.com/rust-lang/rust".into(),
            own_texts: Vec::new(),
            font_texts: Vec::new(),
        }
    }

    /// The standard text of one of the crate's licences, under its authors' names.
    fn standard_text(&self, all: &[Self]) -> Result<String> {
        let offers = |id: &str| self.licence.split([' ', '(', ')', '/']).any(|offered| offered == id);
        let body = STANDARD.iter().filter(|(id, ..)| offers(id)).find_map(|(_, first, last)| {
            all.iter().flat_map(|other| &other.own_texts).find_map(|text| {
                let text = &text[text.find(first)?..];
                Some(&text[..text.find(last)? + last.len()])
            })
        });
        let body = body.with_context(|| {
            format!("no text was found of {}, the licence of {}", self.licence, self.name)
        })?;
        Ok(format!("Copyright {}\n\n{body}\n", self.authors))
    }
}

/// `wanted` is given each file's name in lower case.
fn texts_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let mut files: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|file| file.path()).collect();
    files.retain(|file| wanted(&file.file_name().unwrap_or_default().to_string_lossy().to_lowercase()));
    files.sort();
    files
        .iter()
        .filter_map(|file| Some(String::from_utf8_lossy(&fs::read(file).ok()?).replace('\r', "")))
        .collect()
}

fn cargo_says(arguments: &[String]) -> Result<String> {
    let output = build::cargo().args(arguments).output()?;
    ensure!(
        output.status.success(),
        "cargo {} failed: {}",
        arguments[0],
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// The piano's credit, the crates that are linked into the plugins and the app, then each distinct text with the crates that it covers.
pub fn text(platform: Platform) -> Result<String> {
    let targets =
        Some(platform.targets()).filter(|targets| !targets.is_empty()).unwrap_or(vec!["host-tuple"]);
    let flags = |flag: &'static str| targets.iter().map(move |target| format!("{flag}={target}"));
    let mut tree = ["tree", "--edges=normal,no-proc-macro", "--prefix=none"].map(String::from).to_vec();
    tree.extend(
        Plugin::ALL
            .map(|plugin| format!("--package={}", plugin.package()))
            .into_iter()
            .chain([format!("--package={}", build::APP)])
            .chain(flags("--target")),
    );
    let linked: BTreeSet<String> = cargo_says(&tree)?
        .lines()
        .map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" "))
        .collect();
    let asked =
        ["metadata", "--format-version=1"].map(String::from).into_iter().chain(flags("--filter-platform"));
    let metadata: Value = serde_json::from_str(&cargo_says(&asked.collect::<Vec<_>>())?)?;
    let packages = metadata["packages"].as_array().into_iter().flatten();
    let all: Vec<_> = packages.filter(|package| !package["source"].is_null()).map(Crate::new).collect();

    let mut list = format!("{PIANO_CREDIT}\n\nQuartet contains these libraries, unchanged.\n\n");
    let mut texts = BTreeMap::<String, Vec<String>>::new();
    for one in all.iter().filter(|one| linked.contains(&one.name)).chain([&Crate::rusts_own()]) {
        list += &format!("{}: {}; source at {}\n", one.name, one.licence, one.repository);
        let standard = one.own_texts.is_empty().then(|| one.standard_text(&all)).transpose()?;
        for text in one.own_texts.iter().chain(&one.font_texts).chain(&standard) {
            texts.entry(text.clone()).or_default().push(one.name.clone());
        }
    }
    Ok(texts.iter().fold(list, |all, (text, names)| {
        format!("{all}\n{}\n{}\n\n{text}\n", "=".repeat(78), names.join(", "))
    }))
}
