//! Running cargo: bundles, tests and screenshots.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use quartet_host::{Bundle, FORMATS, Plugin};

use crate::{Platform, mac};

/// The standalone program's package. It alone needs system libraries to build, so the other commands leave it out.
pub(crate) const APP: &str = "quartet-app";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// Cargo's target folder: the one that this program was built into.
pub fn target() -> PathBuf {
    let program = env::current_exe().unwrap_or_default();
    let profile = program.ancestors().find(|folder| folder.ends_with("release") || folder.ends_with("debug"));
    profile.and_then(Path::parent).map_or_else(|| root().join("target"), Path::to_owned)
}

/// Another platform has a target folder of its own, so that its bundles do not replace this machine's.
pub fn folder(platform: Platform) -> PathBuf {
    if platform == Platform::HOST { target() } else { target().join(platform.name()) }
}

pub fn bundled(plugin: Plugin, format: &str) -> PathBuf {
    bundled_for(Platform::HOST, plugin, format)
}

pub fn bundled_for(platform: Platform, plugin: Plugin, format: &str) -> PathBuf {
    folder(platform).join("bundled").join(plugin.file_name(format))
}

/// Loads the plugin's CLAP as it is, and builds it only if it is missing.
pub fn open(plugin: Plugin) -> Result<Bundle> {
    let path = bundled(plugin, "clap");
    if !path.exists() {
        bundle(&[plugin])?;
    }
    Bundle::open(&path)
}

/// Builds the standalone program, and puts it beside the bundles. Returns its path.
pub fn app(platform: Platform) -> Result<PathBuf> {
    let name = if platform.system() == "windows" { "quartet.exe" } else { "quartet" };
    run(build_for(platform, &Plugin::ALL).args(["--package", APP, "--bin", "quartet"])).context(
        "cannot build the app, which on Linux needs pkg-config and the headers of ALSA and JACK (see docs/app.md)",
    )?;
    let built = |target: &str| folder(platform).join(target).join("release").join(name);
    let place = folder(platform).join("bundled").join(name);
    // A program that is running cannot be overwritten, but it can be removed.
    fs::remove_file(&place).ok();
    if platform.is_universal() {
        let halves = platform.targets().into_iter().map(built);
        run(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(&place))?;
    } else {
        fs::copy(built(platform.targets().first().unwrap_or(&"")), &place)?;
    }
    Ok(place)
}

/// Builds everything, and runs the app on one plugin.
pub fn play(plugin: Plugin, flags: &[String]) -> Result<()> {
    bundle(&Plugin::ALL)?;
    run(Command::new(app(Platform::HOST)?).args(["play", plugin.id()]).args(flags))
}

pub fn bundle(plugins: &[Plugin]) -> Result<()> {
    bundle_for(Platform::HOST, plugins)
}

pub fn bundle_for(platform: Platform, plugins: &[Plugin]) -> Result<()> {
    let targets = platform.targets().join(" ");
    run(build_for(platform, plugins).arg("--lib")).map_err(|error| match platform {
        Platform::HOST => error,
        _ => error.context(format!(
            "cannot build for {targets}, which needs `rustup target add {targets}` and a linker"
        )),
    })?;
    // The bundler reads `bundler.toml` from the working folder.
    let before = env::current_dir()?;
    env::set_current_dir(root())?;
    let bundled = plugins.iter().try_for_each(|&plugin| lay_out(platform, plugin));
    env::set_current_dir(before)?;
    bundled
}

fn lay_out(platform: Platform, plugin: Plugin) -> Result<()> {
    let flags: Vec<String> = target_flags(platform).chain(["--release".into()]).collect();
    nice_plug_xtask::bundle(&folder(platform), &plugin.package(), &flags, platform.is_universal())?;
    name_arm_folder(&bundled_for(platform, plugin, "vst3").join("Contents"))?;
    for format in FORMATS.into_iter().filter(|_| platform.system() == "macos") {
        let bundle = bundled_for(platform, plugin, format);
        mac::describe(&bundle, plugin, format)?;
        // Apple silicon loads only signed code, though an ad hoc signature will do. The signature covers Info.plist, so
        // sign last.
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
    }
    Ok(())
}

/// The bundler calls the folder for Windows on ARM `arm_64-win`, but hosts look in `arm64-win`.
fn name_arm_folder(contents: &Path) -> Result<()> {
    let (written, wanted) = (contents.join("arm_64-win"), contents.join("arm64-win"));
    if written.exists() {
        fs::remove_dir_all(&wanted).ok();
        fs::rename(written, wanted)?;
    }
    Ok(())
}

/// Builds example targets of the tests crate.
pub fn examples(platform: Platform, names: &[&str]) -> Result<()> {
    run(build_for(platform, &Plugin::ALL).args(names.iter().flat_map(|name| ["--example", name])))
}

/// Bundle, then run every test. `filters` go to the test programs.
pub fn test(filters: &[String], long: bool) -> Result<()> {
    bundle(&Plugin::ALL)?;
    examples(Platform::HOST, &["faulty", "mts_stand_in"])?;
    let selection: &[&str] = match long {
        true => &["--test=suite", "--", "--ignored", "--skip=windows", "--test-threads=1", "--nocapture"],
        false => &["--lib", "--tests", "--"],
    };
    let tests = || {
        let mut command = cargo();
        command.args(["test", "--release", "--workspace", "--exclude", APP, "--no-fail-fast"]);
        command
    };
    run(tests().args(selection).args(filters))?;
    if long { Ok(()) } else { run(tests().args(["--doc", "--"]).args(filters)) }
}

/// Each plugin draws its own screenshots, in a test that is otherwise ignored.
pub fn screenshots(plugins: &[Plugin], folder: &Path, zoom_percent: u32) -> Result<()> {
    let mut command = cargo_for("test", plugins);
    command.args(["--lib", "--quiet", "--", "--ignored", "screenshots"]);
    run(command
        .env("QUARTET_SHOTS", std::path::absolute(folder)?)
        .env("QUARTET_SHOTS_ZOOM", zoom_percent.to_string()))
}

pub(crate) fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    // Some build scripts watch these variables, and would rerun whenever cargo is called with and without xtask in
    // turn.
    let inherited = env::vars_os().filter_map(|(key, _)| key.into_string().ok());
    for key in inherited.filter(|key| key.starts_with("CARGO_PKG_") || key.starts_with("CARGO_MANIFEST_")) {
        command.env_remove(key);
    }
    command.current_dir(root());
    command
}

/// Selecting the tests too gives every build the same features, so nothing is compiled twice.
fn cargo_for(verb: &str, plugins: &[Plugin]) -> Command {
    let mut command = cargo();
    command.args([verb, "--release", "--package", "quartet-tests"]);
    command.args(plugins.iter().flat_map(|plugin| ["--package".into(), plugin.package()]));
    command
}

fn build_for(platform: Platform, plugins: &[Plugin]) -> Command {
    let mut command = cargo_for("build", plugins);
    if platform != Platform::HOST {
        command.args(target_flags(platform)).arg("--target-dir").arg(folder(platform));
    }
    // For this target Rust keeps a crate's functions in one section, so the linker cannot drop those that are not used.
    if platform == Platform::WINDOWS {
        command.env("CARGO_PROFILE_RELEASE_LTO", "true");
    }
    command
}

fn target_flags(platform: Platform) -> impl Iterator<Item = String> {
    platform.targets().into_iter().map(|target| format!("--target={target}"))
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    let program = Path::new(command.get_program()).file_stem().unwrap_or_default().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {program}"))?;
    ensure!(status.success(), "{program} failed ({status})");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_for_windows_on_arm_gets_its_right_name_in_every_build() {
        let contents = tempfile::tempdir().unwrap();
        for build in ["first", "second"] {
            fs::create_dir(contents.path().join("arm_64-win")).unwrap();
            fs::write(contents.path().join("arm_64-win/a.vst3"), build).unwrap();
            name_arm_folder(contents.path()).unwrap();
            assert_eq!(fs::read_to_string(contents.path().join("arm64-win/a.vst3")).unwrap(), build);
            assert_eq!(contents.path().read_dir().unwrap().count(), 1);
        }
    }
}
