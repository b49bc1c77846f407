//! `cargo xtask`: the project's commands.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::Parser;
use quartet_host::Plugin;
use quartet_host::commands::{self, fit_piano, inspect, install, render};
use xtask::{Platform, build, package, python, reference, wine};

/// Build, install, test and measure the Quartet plugins
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Build the plugins, copy them to your CLAP and VST3 folders, and check that each copy sounds
    Install {
        /// Put all bundles in this folder instead
        #[arg(long, value_name = "DIR")]
        to: Option<PathBuf>,
    },
    /// Remove the installed plugins; presets and songs stay
    Uninstall {
        /// The folder that was given to `install --to`
        #[arg(long, visible_alias = "to", value_name = "DIR")]
        from: Option<PathBuf>,
    },
    /// Bundle, then run every Rust test
    Test {
        /// Run only the tests whose names contain one of these
        filters: Vec<String>,
        /// Run the long tests instead: an hour of playing each plugin, and ten minutes of damaged states
        #[arg(long)]
        long: bool,
    },
    /// Build release bundles in target/bundled
    Bundle { plugins: Vec<Plugin> },
    /// Build everything, and play a plugin in the standalone app
    Play {
        plugin: Plugin,
        /// Flags for `quartet play`
        #[arg(allow_hyphen_values = true)]
        flags: Vec<String>,
    },
    /// List a plugin's factory presets
    Presets { plugin: Plugin },
    /// Play a built CLAP offline into a WAV file
    Render(Box<render::Options>),
    /// Print what the sampler makes of an audio file, as JSON
    Inspect { file: PathBuf },
    /// Fit the piano to recordings of single notes, and write a preset
    FitPiano(fit_piano::Options),
    /// Measure quality and speed beside the peers, as the tables in docs/measurements.md
    Measure {
        /// Measure only these
        #[arg(value_parser = ["make-me-better", "piano", "synth", "sampler", "speed"])]
        parts: Vec<String>,
        /// Put the tables into docs/measurements.md
        #[arg(long)]
        write: bool,
    },
    /// Make one archive of the bundles, the app, licences and install notes, in target
    Package {
        /// For another system, such as x86_64-pc-windows-gnu or universal-apple-darwin
        #[arg(long)]
        target: Option<Platform>,
        /// Fail, and not just warn, if the bundles need a newer system than the install notes state
        #[arg(long)]
        strict: bool,
    },
    /// Make the Windows archive, play it under Wine, and compare it with this system's bundles
    Wine,
    /// Make a song in Ardour's window, reopen it, and compare its exports with our own renders
    Daw {
        /// Keep the project and its stems in target/daw after a pass too
        #[arg(long)]
        keep: bool,
        /// Make only one of the projects
        #[arg(long, value_parser = ["song", "vocal", "beat", "library"])]
        only: Option<String>,
    },
    /// Remake the screenshots in docs/images
    Screenshots {
        plugins: Vec<Plugin>,
        /// Write them to this folder instead
        #[arg(long, value_name = "DIR")]
        to: Option<PathBuf>,
        /// In percent
        #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(75..=200))]
        zoom: u32,
    },
    /// Remake the audio demos in docs/demos
    Demos,
    /// Remake docs/parameters.md
    Reference,
    /// Time a render block by block, for `measure`
    #[command(hide = true)]
    Time(Box<render::Options>),
}

fn run(task: Task) -> Result<()> {
    let or_all = |plugins: Vec<Plugin>| if plugins.is_empty() { Plugin::ALL.to_vec() } else { plugins };
    if let Task::Install { .. } | Task::Measure { .. } | Task::Daw { .. } | Task::Demos | Task::Reference =
        task
    {
        build::bundle(&Plugin::ALL)?;
    }
    match task {
        Task::Install { to } => install::install(build::bundled, to.as_deref())?,
        Task::Uninstall { from } => install::uninstall(from.as_deref())?,
        Task::Test { filters, long } => build::test(&filters, long)?,
        Task::Bundle { plugins } => build::bundle(&or_all(plugins))?,
        Task::Play { plugin, flags } => build::play(plugin, &flags)?,
        Task::Demos => python::run_script("demos.py", &[])?,
        Task::Presets { plugin } => {
            // A reader that stops early, such as `head`, is no error.
            writeln!(std::io::stdout(), "{}", build::open(plugin)?.description.presets.join("\n")).ok();
        }
        Task::Render(options) => render::render(&options, build::open)?,
        Task::Inspect { file } => {
            writeln!(std::io::stdout(), "{}", inspect::describe(&file)?).ok();
        }
        Task::FitPiano(options) => fit_piano::fit(&options, build::open)?,
        Task::Measure { mut parts, write } => {
            parts.extend(write.then(|| "--write".into()));
            python::run_script("measure.py", &parts)?;
        }
        Task::Package { target, strict } => {
            let platform = target.unwrap_or_else(Platform::usual);
            build::bundle_for(platform, &Plugin::ALL)?;
            let app = build::app(platform)?;
            match package::shortfall(platform, &app)? {
                Some(clause) if strict => bail!(clause),
                Some(clause) => eprintln!("warning: {clause}"),
                None => {}
            }
            println!("{}", package::package(platform, Some(&app), &build::target())?.display());
        }
        Task::Daw { keep, only } => {
            let flags =
                keep.then(|| "--keep".into()).into_iter().chain(only.map(|name| format!("--only={name}")));
            python::run_script("daw.py", &Vec::from_iter(flags))?;
        }
        Task::Wine => wine::check()?,
        Task::Screenshots { plugins, to, zoom } => {
            build::screenshots(
                &or_all(plugins),
                &to.unwrap_or_else(|| build::root().join("docs/images")),
                zoom,
            )?;
        }
        Task::Time(options) => println!("{}", xtask::speed::time(&options)?),
        Task::Reference => reference::write()?,
    }
    Ok(())
}

fn main() -> ExitCode {
    commands::run(run)
}
