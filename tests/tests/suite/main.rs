//! Tests of the built bundles, in one program so that it is linked once. Any allocation inside a plugin's
//! `process` fails the run: see `allocation`.

mod allocation;
mod arpeggiator;
mod commands;
mod common;
mod electric_piano;
mod every;
mod hosts;
mod make_me_better;
mod piano;
mod piano_instruments;
mod sampler;
mod sequencer;
mod stretch;
mod synth;

/// Turns off the allocation check for this thread, since a panic needs the heap even on the audio thread.
fn allow_heap_on_this_thread() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocation::look_away();
}
