//! `quartet`: plays Quartet's plugins without a DAW. It hosts their CLAPs, and shows each plugin's own editor.

mod audio;
mod bundles;
mod instrument;
mod midi;
mod session;
mod settings;
mod window;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};
use quartet_host::Plugin;
use quartet_host::commands::{self, fit_piano, inspect, install, render};

/// Play Quartet's plugins without a DAW. With no command, it opens the instrument that you played last
#[derive(Parser)]
#[command(name = "quartet", version)]
struct Arguments {
    #[command(subcommand)]
    task: Option<Task>,
}

#[derive(Subcommand)]
enum Task {
    /// Open a plugin in a window, and play it from a MIDI keyboard or the computer's keys
    Play {
        /// [default: the one that you played last]
        plugin: Option<Plugin>,
        /// Start playing this MIDI file
        #[arg(long, value_name = "FILE")]
        midi: Option<PathBuf>,
    },
    /// Play a plugin offline into a WAV file
    Render(Box<render::Options>),
    /// List a plugin's factory presets
    Presets { plugin: Plugin },
    /// Print what the sampler makes of an audio file, as JSON
    Inspect { file: PathBuf },
    /// Fit the piano to recordings of single notes, and write a preset
    FitPiano(fit_piano::Options),
    /// Copy the plugins to your CLAP and VST3 folders, and check that each copy sounds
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
}

fn run(arguments: Arguments) -> Result<()> {
    // A reader that stops early, such as `head`, is no error.
    let print = |text: String| _ = writeln!(std::io::stdout(), "{text}");
    match arguments.task.unwrap_or(Task::Play { plugin: None, midi: None }) {
        Task::Play { plugin, midi } => window::run(plugin, midi),
        Task::Render(options) => render::render(&options, bundles::open),
        Task::Presets { plugin } => {
            bundles::open(plugin).map(|bundle| print(bundle.description.presets.join("\n")))
        }
        Task::Inspect { file } => inspect::describe(&file).map(print),
        Task::FitPiano(options) => fit_piano::fit(&options, bundles::open),
        Task::Install { to } => install::install(bundles::beside_the_app, to.as_deref()),
        Task::Uninstall { from } => install::uninstall(from.as_deref()),
    }
}

fn main() -> ExitCode {
    commands::run(run)
}
