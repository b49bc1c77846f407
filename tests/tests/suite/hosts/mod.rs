//! The interface to the host, in both formats. Tests that need an X display are ignored by default, and run by
//! `.ci/run`.

mod automation;
mod buses;
mod bypass;
mod descriptions;
mod events;
mod habits;
mod latency;
mod loading;
#[cfg(target_os = "linux")]
mod memory;
mod meter;
mod modulation;
mod mts;
mod note_modulation;
mod note_output;
mod outputs;
mod panics;
mod presets;
mod tails;
#[cfg(target_os = "linux")]
mod windows;
#[cfg(target_os = "linux")]
mod windows_in_daws;
#[cfg(target_os = "linux")]
mod windows_with_keyboard;
#[cfg(target_os = "linux")]
mod windows_with_presets;

use std::path::Path;
use std::process::Command;

/// Make a module with a test for each format, from a function that takes the format.
macro_rules! for_both_formats {
    ($($(#[$attribute:meta])* $test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            $(#[$attribute])*
            fn clap() {
                super::$test(quartet_tests::daw::Format::Clap);
            }

            #[test]
            $(#[$attribute])*
            fn vst3() {
                super::$test(quartet_tests::daw::Format::Vst3);
            }
        }
    )+};
}
pub(crate) use for_both_formats;

/// Run the calling test again in a process of its own, where `test` gets an empty Quartet folder. An abort
/// then fails that test alone.
pub fn in_own_process(test: impl FnOnce(&Path)) {
    const MARK: &str = "QUARTET_TEST_CHILD";
    if let Some(home) = std::env::var_os(MARK) {
        return test(Path::new(&home));
    }
    let (home, thread) = (tempfile::tempdir().unwrap(), std::thread::current());
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args([thread.name().unwrap(), "--exact", "--include-ignored", "--nocapture"]);
    let output = child.env(MARK, home.path()).env("QUARTET_HOME", home.path()).output().unwrap();
    let [said, complaints] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success() && said.contains("1 passed"), "{}\n{said}\n{complaints}", output.status);
}
