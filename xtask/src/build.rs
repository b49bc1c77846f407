//! Running cargo: bundles, tests and screenshots.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub use crate::plugin::FORMATS;
use crate::{Platform, Plugin, mac};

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
    for format in FORMATS.into_iter().filter(|_| platform.system() == "macos") {
        let bundle = bundled_for(platform, plugin, format);
        mac::describe(&bundle, plugin, format)?;
        // Apple silicon loads only signed code, though an ad hoc signature will do. The signature covers Info.plist, so
        // sign last.
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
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
        command.args(["test", "--release", "--workspace", "--no-fail-fast"]);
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
