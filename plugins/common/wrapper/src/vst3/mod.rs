//! The VST3 wrapper.
//!
//! Every `unsafe` method in this folder relies on VST3's rules: the host passes null or valid pointers, and
//! makes each call on its proper thread.

// VST3's enumerations are signed on some systems and unsigned on others.
#![allow(clippy::unnecessary_cast)]

mod automation;
mod buses;
mod component;
mod context_menu;
mod controllers;
mod entries;
mod factory;
mod main_thread;
mod note_output;
mod process;
mod programs;
#[cfg(target_os = "linux")]
mod run_loop;
mod state_file;
mod text;
mod view;

pub(super) use factory::{Export, factory};
