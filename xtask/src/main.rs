//! `cargo xtask`: the project's commands.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};
use xtask::host::Bundle;
use xtask::{Platform, Plugin, build, fit_piano, inspect, install, package, python, reference, render, wine};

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
    /// Make one archive of the bundles, licences and install notes, in target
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
    /// Remake docs/parameters.md
    Reference,
    /// Time a render block by block, for `measure`
    #[command(hide = true)]
    Time(Box<render::Options>),
}

fn run(task: Task) -> Result<()> {
    let or_all = |plugins: Vec<Plugin>| if plugins.is_empty() { Plugin::ALL.to_vec() } else { plugins };
    if let Task::Install { .. } | Task::Measure { .. } | Task::Daw { .. } | Task::Reference = task {
        build::bundle(&Plugin::ALL)?;
    }
    match task {
        Task::Install { to } => install::install(to.as_deref())?,
        Task::Uninstall { from } => install::uninstall(from.as_deref())?,
        Task::Test { filters, long } => build::test(&filters, long)?,
        Task::Bundle { plugins } => build::bundle(&or_all(plugins))?,
        Task::Presets { plugin } => {
            // A reader that stops early, such as `head`, is no error.
            writeln!(std::io::stdout(), "{}", Bundle::built(plugin)?.description.presets.join("\n")).ok();
        }
        Task::Render(options) => render::render(&options)?,
        Task::Inspect { file } => {
            writeln!(std::io::stdout(), "{}", inspect::describe(&file)?).ok();
        }
        Task::FitPiano(options) => fit_piano::fit(&options)?,
        Task::Measure { mut parts, write } => {
            parts.extend(write.then(|| "--write".into()));
            python::run_script("measure.py", &parts)?;
        }
        Task::Package { target, strict } => {
            let platform = target.unwrap_or_else(Platform::usual);
            build::bundle_for(platform, &Plugin::ALL)?;
            match package::shortfall(platform)? {
                Some(clause) if strict => bail!(clause),
                Some(clause) => eprintln!("warning: {clause}"),
                None => {}
            }
            println!("{}", package::package_for(platform, &build::target())?.display());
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

/// A mistake on the command line as one line: its cause, and what would have been valid.
fn explain(error: &clap::Error) -> String {
    let text = error.to_string();
    let cause =
        text.split("\n\n").next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
    let tasks = Task::command();
    let task = std::env::args().nth(1).and_then(|name| tasks.find_subcommand(name).cloned());
    let wants_plugin =
        error.get(ContextKind::InvalidArg).is_some_and(|arg| arg.to_string().contains("PLUGIN"));
    let choices: Vec<String> = match (error.kind(), task) {
        (_, None) => tasks
            .get_subcommands()
            .filter(|task| !task.is_hide_set())
            .map(|task| task.get_name().into())
            .collect(),
        (ErrorKind::UnknownArgument, Some(task)) => {
            let flags = task.get_arguments().filter_map(|flag| flag.get_long()).chain(["help"]);
            flags.map(|flag| format!("--{flag}")).collect()
        }
        (ErrorKind::MissingRequiredArgument, _) if wants_plugin => {
            Plugin::ALL.map(|plugin| plugin.id().into()).into()
        }
        _ => return cause,
    };
    format!("{cause}; choose from: {}", choices.join(", "))
}

fn main() -> ExitCode {
    let (message, code) = match Task::try_parse().map(run) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(error)) => (format!("error: {error:#}"), 1),
        Err(help)
            if !help.use_stderr() || help.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            help.exit()
        }
        Err(mistake) => (explain(&mistake), 2),
    };
    eprintln!("{}", message.replace(['\r', '\n'], " "));
    ExitCode::from(code)
}
