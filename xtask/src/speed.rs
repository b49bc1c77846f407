//! Times a built bundle from loading onwards, for `measure`.

use std::time::Instant;

use anyhow::Result;
use serde_json::{Value, json};

use crate::{Plugin, build};
use quartet_host::commands::render::{Options, take};
use quartet_host::{Block, Process, Recipe};

/// This process's resident memory, on systems with Linux's `/proc`.
pub fn resident_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes * 1024.0 / 1e6)
}

/// Plays what `render` would, and reports each step's time and memory use.
pub fn time(options: &Options) -> Result<Value> {
    let (memory, start) = (resident_megabytes(), Instant::now());
    let bundle = build::open(options.plugin)?;
    let mut instance = bundle.instance()?;
    let opening = start.elapsed();
    let (recipe, start) = (options.recipe(), Instant::now());
    let state = (recipe != Recipe::default()).then(|| bundle.state(&recipe)).transpose()?;
    let importing = start.elapsed();
    let (take, start) = (take(options, &bundle)?, Instant::now());
    state.map(|(state, _)| instance.load(state.as_bytes())).transpose()?;
    // This runs faster than real time, and a live sampler would skip the voices whose audio is not yet read.
    if options.plugin == Plugin::Sampler {
        instance.set_offline()?;
    }
    let mut processor = instance.activate(take.rate, take.blocks.longest())?;
    processor.process(Block { frames: 1, ..Block::default() })?;
    let ready = opening + start.elapsed();
    processor.reset();
    let (mut nanoseconds, mut peaks, block) = (Vec::new(), Vec::new(), take.blocks.longest());
    for start in (0..take.frames).step_by(block) {
        let mut peak = 0f32;
        take.stream(&mut processor, start..start + block, |audio| {
            peak = audio[0].iter().fold(peak, |peak, x| x.abs().max(peak));
            std::ops::ControlFlow::Continue(())
        })?;
        nanoseconds.push(processor.elapsed.as_nanos() as u64);
        peaks.push(peak);
    }
    Ok(json!({
        "import_seconds": importing.as_secs_f64(),
        "ready_seconds": ready.as_secs_f64(),
        "megabytes": resident_megabytes().zip(memory).map(|(after, before)| after - before),
        "nanoseconds": nanoseconds,
        "peaks": peaks,
    }))
}
