//! `wine`: the Windows archive's bundles under Wine, beside this system's. `tests/examples/player` plays and compares.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::build::{self, run};
use crate::{Platform, package};

/// Source for a stand-in for `ProcessPrng`, which Rust's standard library imports and Wine 8 lacks. The older
/// `SystemFunction036` does the same job.
const RANDOM_STAND_IN: &str = "int SystemFunction036(void *, unsigned);
__declspec(dllexport) int ProcessPrng(void *to, unsigned long long size) { SystemFunction036(to, size); return 1; }";

pub fn check() -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this command is for Linux");
    let prefix = build::target().join("wine");
    let wine = |program: &Path| {
        let mut command = Command::new("wine");
        // No debugging chatter, no offers to fetch Mono and Gecko, and no entries in the desktop's menus.
        command.env("WINEPREFIX", &prefix).env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=").arg(program);
        command
    };
    // Every VST3 creates a hidden window, which needs the null driver if there is no display. Wine reads this setting
    // only at start-up.
    let drivers = ["add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "x11,null", "/f"];
    run(wine("reg".as_ref()).args(drivers).stdout(Stdio::null())).context("this command needs Wine")?;
    run(Command::new("wineserver").arg("-w").env("WINEPREFIX", &prefix))?;
    // Many users' folders have spaces and non-ASCII characters in their names.
    let work = tempfile::Builder::new().prefix("Zoë 音 ").tempdir_in(build::target())?;
    let (ours, theirs) = (unpack(Platform::HOST, work.path())?, unpack(Platform::WINDOWS, work.path())?);
    let our_player = build::target().join("release/examples/player");
    let their_player = build::folder(Platform::WINDOWS)
        .join(Platform::WINDOWS.targets()[0])
        .join("release/examples/player.exe");
    if !prefix.join("drive_c/windows/system32/bcryptprimitives.dll").exists() {
        let source = work.path().join("random.c");
        fs::write(&source, RANDOM_STAND_IN)?;
        let mut compile = Command::new("x86_64-w64-mingw32-gcc");
        run(compile
            .arg(source)
            .args(["-shared", "-ladvapi32", "-o"])
            .arg(their_player.with_file_name("bcryptprimitives.dll")))?;
        let stand_in = their_player.with_file_name("bcryptprimitives.dll");
        fs::copy(stand_in, work.path().join(&theirs).join("bcryptprimitives.dll"))?;
    }
    let play = |mut player: Command, arguments: &[&str]| {
        run(player.current_dir(work.path()).env("QUARTET_HOME", "home").args(arguments))
    };
    play(Command::new(&our_player), &["play", &ours, "linux"])?;
    println!("Under Wine, beside Linux:");
    let there = play(wine(&their_player), &["play", &theirs, "windows", "linux"]);
    println!("On Linux, beside Wine:");
    let back = play(Command::new(&our_player), &["play", &ours, "again", "windows"]);
    println!("The app, under Wine:");
    let render = ["render", "synth", "--preset=Demo Tram Lines", "--seconds=1", "--output=app.wav"];
    let app = play(wine(&work.path().join(&theirs).join("quartet.exe")), &render);
    let editors = match std::env::var_os("DISPLAY") {
        Some(_) => play(wine(&their_player), &["editors", &theirs]),
        None => {
            println!("The editors were not opened, as there is no display.");
            Ok(())
        }
    };
    there.and(back).and(app).and(editors)
}

/// Builds the archive and the player, and unpacks the archive. Returns the name of its folder.
fn unpack(platform: Platform, into: &Path) -> Result<String> {
    build::bundle_for(platform, &crate::Plugin::ALL)?;
    build::examples(platform, &["player"])?;
    let archive = package::package(platform, Some(&build::app(platform)?), &build::target())?;
    zip::ZipArchive::new(fs::File::open(&archive)?)?.extract(into)?;
    Ok(archive.file_stem().unwrap_or_default().display().to_string())
}
