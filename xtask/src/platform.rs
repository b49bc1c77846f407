//! A system and processor that bundles are built for.

use std::env::consts;
use std::path::PathBuf;
use std::process::Command;
use std::str::FromStr;

const UNIVERSAL: &str = "universal-apple-darwin";
const TARGETS: [&str; 8] = [
    "x86_64-pc-windows-gnu",
    "x86_64-pc-windows-msvc",
    "aarch64-pc-windows-msvc",
    UNIVERSAL,
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
];

/// A Rust target triple, or `None` for this machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Platform(Option<&'static str>);

impl Platform {
    pub const HOST: Self = Self(None);
    pub const WINDOWS: Self = Self(Some(TARGETS[0]));

    /// This machine's platform. On a Mac it is universal, if Rust has the standard libraries of both processors.
    pub fn usual() -> Self {
        let has = |target: &&str| {
            let said = Command::new("rustc").args(["--print=target-libdir", "--target", target]).output();
            said.is_ok_and(|said| PathBuf::from(String::from_utf8_lossy(&said.stdout).trim()).is_dir())
        };
        let universal = Self(Some(UNIVERSAL));
        if cfg!(target_os = "macos") && universal.targets().iter().all(has) { universal } else { Self::HOST }
    }

    /// The targets to pass to cargo as `--target`.
    pub fn targets(self) -> Vec<&'static str> {
        if self.is_universal() { TARGETS[4..6].into() } else { self.0.into_iter().collect() }
    }

    pub fn is_universal(self) -> bool {
        self.0 == Some(UNIVERSAL)
    }

    /// "linux", "windows" or "macos".
    pub fn system(self) -> &'static str {
        match self.0 {
            None => consts::OS,
            Some(target) if target.contains("windows") => "windows",
            Some(target) if target.contains("apple") => "macos",
            Some(_) => "linux",
        }
    }

    /// The platform's name, such as "windows-x86_64".
    pub fn name(self) -> String {
        format!(
            "{}-{}",
            self.system(),
            self.0.and_then(|target| target.split('-').next()).unwrap_or(consts::ARCH)
        )
    }
}

impl FromStr for Platform {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = TARGETS.into_iter().find(|&target| target == text);
        known.map(|target| Self(Some(target))).ok_or_else(|| format!("choose from: {}", TARGETS.join(", ")))
    }
}
