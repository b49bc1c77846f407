//! A macOS bundle's Info.plist.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::Plugin;
use crate::requirements::MACOS;

/// Writes the Info.plist with a unique identifier. macOS finds bundles by it, so a plugin's CLAP and VST3 must differ
/// too.
pub fn describe(bundle: &Path, plugin: Plugin, format: &str) -> Result<()> {
    let (name, version) = (plugin.bundle_name(), env!("CARGO_PKG_VERSION"));
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &format!("org.quartet.{}.{format}", plugin.id())),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", name),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("LSMinimumSystemVersion", &format!("{}.{}", MACOS[0], MACOS[1])),
    ];
    let entries =
        entries.map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n")).concat();
    let list = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{entries}</dict></plist>\n"
    );
    Ok(fs::write(bundle.join("Contents/Info.plist"), list)?)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn all_eight_bundles_have_identifiers_of_their_own() {
        let (folder, mut identifiers) = (tempfile::tempdir().unwrap(), BTreeSet::new());
        fs::create_dir(folder.path().join("Contents")).unwrap();
        for (plugin, format) in Plugin::bundles() {
            describe(folder.path(), plugin, format).unwrap();
            let list = fs::read_to_string(folder.path().join("Contents/Info.plist")).unwrap();
            identifiers
                .extend(list.lines().find(|line| line.contains("CFBundleIdentifier")).map(String::from));
        }
        assert_eq!(identifiers.len(), 8);
    }
}
