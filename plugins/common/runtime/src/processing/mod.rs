//! Running an engine for a host of any format.

mod arp;
mod bus;
mod controllers;
mod dry_delay;
mod encoding_detector;
mod event_delay;
mod event_queue;
mod events;
mod faders;
mod modulator;
mod output;
mod overlaps;
mod programs;
mod runner;
mod tuner;
mod worker;

pub use bus::{Block, Bus, MAX_AUX_OUTPUTS};
pub use event_queue::{EventQueue, HostEvent};
pub use runner::Runner;
pub use worker::Worker;
