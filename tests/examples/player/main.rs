//! Plays an unpacked archive's bundles, so that two systems can be compared. `cargo xtask wine` runs it on each.
//!
//!     player play ARCHIVE OUT [OTHER]   keep each preset's sound and state in OUT, and compare with OTHER's
//!     player editors ARCHIVE            on Windows: open each editor, and click on it

mod sounds;
#[cfg(windows)]
mod windows;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use quartet_tests::Plugin;
use quartet_tests::daw::Format;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let mut is_well = true;
    for (plugin, name) in Plugin::bundles() {
        let format = if name == "clap" { Format::Clap } else { Format::Vst3 };
        let bundle = |archive: &str| -> PathBuf {
            [archive, &name.to_uppercase(), &plugin.file_name(name)].iter().collect()
        };
        let own = |folder: &str| Path::new(folder).join(plugin.file_name(name));
        let result = match arguments[..] {
            ["play", archive, out, ref other @ ..] => sounds::play(
                plugin,
                format,
                &bundle(archive),
                &own(out),
                other.first().map(|other| own(other)),
            ),
            #[cfg(windows)]
            ["editors", archive] => windows::click(format, &bundle(archive)),
            _ => panic!("the head of main.rs has the arguments"),
        };
        is_well &= result.is_ok();
        match result {
            Ok(None) => {}
            Ok(Some(line)) => println!("  {}: {line}", plugin.file_name(name)),
            Err(error) => println!("  {}: FAILED: {error:#}", plugin.file_name(name)),
        }
    }
    if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
