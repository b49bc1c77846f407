//! Showing a file in the system's file manager.

use std::path::Path;
use std::process::{Command, Stdio};

/// Opens the file manager. Returns at once, and leaves no thread or child process behind. The error is a full sentence.
pub fn show_in_folder(file: &Path) -> Result<(), String> {
    let folder = file.parent().unwrap_or(file);
    let started = if cfg!(windows) {
        // Explorer accepts no forward slashes, and its exit status reports failure even on success.
        let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
        quiet(Command::new("explorer").arg("/select,").arg(file)).spawn().is_ok()
    } else if cfg!(target_os = "macos") {
        quiet(Command::new("open").arg("-R").arg(file)).status().is_ok_and(|status| status.success())
    } else {
        // The shell exits at once, and the system reaps the process that it has started.
        let script = r#"command -v xdg-open && { xdg-open "$1" & }"#;
        quiet(Command::new("sh").args(["-c", script, "sh"]).arg(folder))
            .status()
            .is_ok_and(|status| status.success())
    };
    started
        .then_some(())
        .ok_or_else(|| format!("No file manager could be started. The file is {}", file.display()))
}

fn quiet(command: &mut Command) -> &mut Command {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null())
}
