//! Tests of the built bundles, in one program so that it is linked once. Any allocation inside a plugin's
//! `process` fails the run: see `allocation`.

mod allocation;
mod commands;
mod every;
mod kit;
mod make_me_better;
mod piano;
mod sampler;
mod sequencer;
mod synth;
