//! Reading a command line, and reporting its errors.

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

use crate::Plugin;

/// A mistake on the command line as one line: its cause, and what would have been valid.
fn explain<Task: Parser>(error: &clap::Error) -> String {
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

/// Parses the command line and runs its task. Any error is printed as one line.
pub fn run<Task: Parser>(run: impl FnOnce(Task) -> Result<()>) -> ExitCode {
    let (message, code) = match Task::try_parse().map(run) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(error)) => (format!("error: {error:#}"), 1),
        Err(help)
            if !help.use_stderr() || help.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            help.exit()
        }
        Err(mistake) => (explain::<Task>(&mistake), 2),
    };
    eprintln!("{}", message.replace(['\r', '\n'], " "));
    ExitCode::from(code)
}
