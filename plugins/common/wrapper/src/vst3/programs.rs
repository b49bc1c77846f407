//! VST3's program list: the factory presets, and the parameter that chooses among them.
//!
//! A host uses the parameter in two ways. When the user picks a program from the host's list, the host tells the edit
//! controller on the main thread, and the preset loads at once. When the host translates a MIDI program change, the
//! value reaches the audio thread, and is obeyed only if the Program Change switch is on.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kIsList, kIsProgramChange};
use vst3::Steinberg::Vst::{ParamID, ParameterInfo, ProgramListID, kRootUnitId};

use super::controllers::{LOWEST, marked};
use super::text::string128;
use crate::instance::Instance;
use quartet_runtime::processing::HostEvent;
use quartet_runtime::state::presets::Entry;
use quartet_ui::Editable;

pub(super) const PRESET: ParamID = LOWEST - 1;
/// The program list's ID. It equals the parameter's ID, because some hosts confuse the two.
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

/// Describes the program parameter. It cannot be automated, since the list grows from one release to the next.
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

/// The program to show as current. The list has no entries for user presets, so those show as the default preset.
fn listed<P: Editable>(instance: &Instance<P>) -> usize {
    instance.saved.factory_program().unwrap_or_else(default_program::<P>)
}

/// The parameter's value. Like the controllers' values, it carries a tiny offset so that echoes can be recognised.
pub(super) fn value<P: Editable>(instance: &Instance<P>) -> f32 {
    marked(position::<P>(listed(instance)))
}

/// The program that a value from the host asks for; `None` if it is the echo of one that we reported.
fn asked<P: Editable>(value: f32) -> Option<usize> {
    Some(program_at::<P>(value)).filter(|&program| value != marked(position::<P>(program)))
}

/// The program that the main thread has just handled, since the host may send it again with the next block.
pub(super) struct Programs(AtomicUsize);

impl Default for Programs {
    fn default() -> Self {
        Self(AtomicUsize::new(NONE))
    }
}

impl Programs {
    /// Loads the program that the host has picked, on the main thread. The current program is not reloaded, so a host
    /// that writes back the value it has just read does not discard the user's edits.
    pub fn pick<P: Editable>(&self, instance: &Instance<P>, value: f32) {
        let Some(program) = asked::<P>(value) else { return };
        self.0.store(program, Relaxed);
        if let Some(entry) = Entry::factory::<P>(program).filter(|_| program != listed(instance)) {
            instance.load_preset(&entry).ok();
        }
    }

    /// Call this after loading a state. Some hosts set their saved program first, and that change must be ignored when
    /// it reaches the audio thread.
    pub fn settle<P: Editable>(&self, instance: &Instance<P>) {
        self.0.store(listed(instance), Relaxed);
    }

    /// Returns a function that converts one block's parameter values to events. The audio thread calls this once a
    /// block.
    pub fn receiver<P: Editable>(&self) -> impl Fn(f32) -> Option<HostEvent> + use<P> {
        let settled = self.0.swap(NONE, Relaxed);
        move |value| {
            let program = asked::<P>(value).filter(|&program| program != settled && program < 128)?;
            Some(HostEvent::Program(None, program as u8))
        }
    }
}
