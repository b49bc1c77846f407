//! Running the scripts in `tests/measure`, in a Python environment of their own.

use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::build::{self, run};

/// Run a script, making the environment first if it is missing or its requirements have changed.
pub fn run_script(script: &str, arguments: &[String]) -> Result<()> {
    let (scripts, home) = (build::root().join("tests/measure"), build::target().join("python"));
    let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let (requirements, stamp) = (scripts.join("requirements.txt"), home.join("requirements.txt"));
    if fs::read(&stamp).ok() != Some(fs::read(&requirements)?) {
        let system = if cfg!(windows) { "python" } else { "python3" };
        run(Command::new(system).args(["-m", "venv"]).arg(&home))
            .context("measuring needs Python 3.11 with venv")?;
        run(Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "--requirement"])
            .arg(&requirements))?;
        fs::copy(&requirements, &stamp)?;
    }
    let mut command = Command::new(python);
    command.arg(scripts.join(script)).args(arguments);
    run(command.env("QUARTET_XTASK", env::current_exe()?).env("QUARTET_TARGET", build::target()))
}
