//! VST3's program list: the factory presets, and the parameter that chooses among them.
//!
//! A host uses the parameter for two things. When the user picks from its list, it tells the controller on the main
//! thread, and the preset loads at once. When it turns a MIDI program change into the parameter, that reaches the
//! audio thread, where the Program Change switch decides.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kIsList, kIsProgramChange};
use vst3::Steinberg::Vst::{ParamID, ParameterInfo, ProgramListID, kRootUnitId};

use super::controllers::{PROGRAM, marked};
use super::text::string128;
use crate::instance::Instance;
use quartet_runtime::processing::HostEvent;
use quartet_runtime::state::presets::Entry;
use quartet_ui::Editable;

pub(super) const PRESET: ParamID = PROGRAM - 1;
/// Some hosts take a list's ID for that of its parameter.
pub(super) const LIST: ProgramListID = PRESET as ProgramListID;
const NONE: usize = usize::MAX;

fn steps<P: Editable>() -> usize {
    P::PRESETS.len().max(2) - 1
}

pub(super) fn position<P: Editable>(program: usize) -> f32 {
    program as f32 / steps::<P>() as f32
}

pub(super) fn program_at<P: Editable>(position: f32) -> usize {
    (position.clamp(0.0, 1.0) * steps::<P>() as f32).round() as usize
}

fn default_program<P: Editable>() -> usize {
    P::PRESETS.iter().position(|preset| preset.name == P::DEFAULT_PRESET).unwrap_or(0)
}

/// It cannot be automated, since the list grows from one release to the next.
pub(super) fn parameter<P: Editable>() -> ParameterInfo {
    ParameterInfo {
        id: PRESET,
        title: string128("Preset"),
        shortTitle: string128("Preset"),
        units: string128(""),
        stepCount: steps::<P>() as i32,
        defaultNormalizedValue: marked(position::<P>(default_program::<P>())).into(),
        unitId: kRootUnitId,
        flags: kIsProgramChange | kIsList,
    }
}

/// The list has no entry for the user's own presets, so for those it shows the default one.
fn listed<P: Editable>(instance: &Instance<P>) -> usize {
    instance.saved.factory_program().unwrap_or_else(default_program::<P>)
}

/// The parameter's value. It is marked as the controllers' values are, and for the same reason.
pub(super) fn value<P: Editable>(instance: &Instance<P>) -> f32 {
    marked(position::<P>(listed(instance)))
}

/// The program that a value from the host asks for; `None` if it is the echo of one that we reported.
fn asked<P: Editable>(value: f32) -> Option<usize> {
    Some(program_at::<P>(value)).filter(|&program| value != marked(position::<P>(program)))
}

/// Holds the program that the main thread has just dealt with, since the next block may bring it again.
pub(super) struct Programs(AtomicUsize);

impl Default for Programs {
    fn default() -> Self {
        Self(AtomicUsize::new(NONE))
    }
}

impl Programs {
    /// For the main thread. A host that sets the program which it has just read must not lose the user's sound.
    pub fn pick<P: Editable>(&self, instance: &Instance<P>, value: f32) {
        let Some(program) = asked::<P>(value) else { return };
        self.0.store(program, Relaxed);
        if let Some(entry) = Entry::factory::<P>(program).filter(|_| program != listed(instance)) {
            instance.load_preset(&entry).ok();
        }
    }

    /// A state has been loaded. Some hosts set their saved program first, and that is still on its way to the audio thread.
    pub fn settle<P: Editable>(&self, instance: &Instance<P>) {
        self.0.store(listed(instance), Relaxed);
    }

    /// For the audio thread, once a block. Gives what turns that block's values into events.
    pub fn receiver<P: Editable>(&self) -> impl Fn(f32) -> Option<HostEvent> + use<P> {
        let settled = self.0.swap(NONE, Relaxed);
        move |value| {
            let program = asked::<P>(value).filter(|&program| program != settled && program < 128)?;
            Some(HostEvent::Program(program as u8))
        }
    }
}
