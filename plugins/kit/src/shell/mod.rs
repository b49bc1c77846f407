//! Running an engine for a host of any format.

mod agenda;
mod arp;
mod bus;
mod controllers;
mod encoding_detector;
mod events;
mod faders;
mod output;
mod overlaps;
mod programs;
mod runner;
mod tuner;
mod turner;
mod worker;

pub(crate) use agenda::{Agenda, Cue};
pub(crate) use bus::{Block, Bus, MOST_FURTHER_OUTPUTS};
pub(crate) use runner::Runner;
pub(crate) use worker::Worker;
