//! The plugin wrapper, which sits between a host and nice-plug's own CLAP and VST3 wrappers.
//!
//! nice-plug describes the plugin, its buses and its parameters, and reads its state. Those calls are forwarded to it
//! unchanged. This crate handles the others itself, because of these faults in nice-plug 0.4.2:
//!
//! | call | fault |
//! | --- | --- |
//! | `process` | it reads buses that the host left out; starts a note early if a parameter follows on the same sample; counts a transport event's position twice; loses the events of an empty call; and in VST3 swaps two note expressions and drops a note's tuning |
//! | the editor | on Linux, VST3 borrows the window on two threads, leaks its run-loop handler and sends edits from the window's thread; a scale that comes before the window is refused |
//! | the tail | it is the last block's status, so there is none before the first |
//! | saving | it escapes every byte of the document again each time, and in VST3 does not notice a short write |
//! | program changes | in VST3 no parameter carries them, and there is no program list |
//! | VST3's controllers | their parameters state a default of 0 and read back as 0.5, so a host that writes either back changes the sound |
//! | VST3's buses | it ignores `activateBus`, and refuses a mono output beside a stereo input |
//! | VST3's note expressions | it states a default of 0.5 for the volume, which is +6 dB |
//! | CLAP's `start_processing` | it resets the plugin |
//! | CLAP's render mode | it asks the host for a restart, and tells the plugin only then |
//! | loading | it sets the parameters before the document is prepared; see `state::repair` |
//! | a changed project | there is no way to `mark_dirty` or `setDirty` |
//!
//! nice-plug also lacks note names, preset discovery and the host's context-menu entries, and cannot change parameter
//! names or the voice count.

mod clap;
mod descriptions;
mod events;
mod exports;
mod instance;
mod plugin;
mod vst3;

pub use clap::ClapEntry;
#[doc(hidden)]
pub use quartet_runtime::request;

use quartet_ui::Editable;

/// The plugins that a shared library exports.
pub trait Module {
    const EXPORTS: &[Export];
}

/// One identity of a product, in both formats.
pub struct Export {
    clap: clap::Export,
    vst3: vst3::Export,
}

impl Export {
    pub const fn of<P: Editable, const IDENTITY: usize>() -> Self {
        Self { clap: clap::Export::of::<P, IDENTITY>(), vst3: vst3::Export::of::<P, IDENTITY>() }
    }
}

struct Listed<M>(M);

impl<M: Module> clap::Library for Listed<M> {
    fn exports() -> impl Iterator<Item = &'static clap::Export> {
        M::EXPORTS.iter().map(|export| &export.clap)
    }
}

pub const fn clap_entry<M: Module>() -> ClapEntry {
    clap::entry::<Listed<M>>()
}

/// A new `IPluginFactory`, which the caller owns.
pub fn vst3_factory(exports: &'static [Export]) -> *mut std::ffi::c_void {
    vst3::factory(exports.iter().map(|export| &export.vst3))
}
