//! The disks and shares that the system has mounted.

use std::path::PathBuf;

/// Lists the drive letters. The drives are not queried, since one whose server is unreachable is slow to answer.
#[cfg(windows)]
pub(crate) fn drives() -> Vec<PathBuf> {
    // The function takes no arguments, and returns a bit for each drive letter.
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetLogicalDrives() -> u32;
    }
    let letters = shared_dsp::simd::set_bits(GetLogicalDrives().into()).filter_map(|n| ('A'..='Z').nth(n));
    letters.map(|letter| format!(r"{letter}:\").into()).collect()
}

#[cfg(not(windows))]
pub(crate) fn drives() -> Vec<PathBuf> {
    let user = std::env::var("USER").unwrap_or_default();
    let holders = ["/Volumes", "/mnt", &format!("/media/{user}"), &format!("/run/media/{user}")];
    let mounted = holders.into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    let shown =
        mounted.filter(|entry| !quartet_runtime::state::folders::is_hidden(entry)).map(|entry| entry.path());
    ["/".into()].into_iter().chain(shown).collect()
}
