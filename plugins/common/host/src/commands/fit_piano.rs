//! `fit-piano`: fits the piano to recordings, and writes the result as a preset.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::whole_file::write_whole;
use crate::{Bundle, Plugin, Recipe};

#[derive(clap::Args)]
pub struct Options {
    /// A folder of single notes, or an SFZ file
    #[arg(value_name = "FILE.sfz|FOLDER")]
    pub recordings: PathBuf,
    /// The preset to write
    #[arg(short, long, value_name = "PRESET.json")]
    pub output: PathBuf,
    /// Start from this preset's instrument, and keep its stringing [default: Dry Grand]
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<String>,
}

pub fn fit(options: &Options, open: impl FnOnce(Plugin) -> Result<Bundle>) -> Result<()> {
    let bundle = open(Plugin::Piano)?;
    let recipe = Recipe {
        preset: options.preset.clone(),
        recordings: Some(options.recordings.clone()),
        ..Recipe::default()
    };
    // The file is opened first, so that a wrong path is found before the work is done.
    write_whole(&options.output, |file| {
        let spinner = ProgressBar::new_spinner().with_message("fitting, which takes a few minutes");
        spinner.enable_steady_tick(Duration::from_millis(200));
        let fitted = bundle.state(&recipe);
        spinner.finish_and_clear();
        let (state, remarks) = fitted?;
        remarks.iter().for_each(|remark| eprintln!("{remark}"));
        Ok(file.write_all(state.as_bytes())?)
    })
}
