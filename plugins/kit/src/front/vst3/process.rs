//! VST3's blocks, parameter queues and events.

use std::cell::RefCell;

use shared_dsp::event::{Event, Expression, Target};
use shared_dsp::time::Transport;
use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::{self, *};
use vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};

use super::entries::Entries;
use crate::editor::Editable;
use crate::front::events::{self, target};
use crate::front::instance::{Instance, Numbers};
use crate::params::Meter;
use crate::shell::{Block, Bus, Cue, MOST_FURTHER_OUTPUTS};

/// VST3 sends MIDI's controllers as parameters. nice-plug gives them the highest numbers: for each channel,
/// the 128 controllers, pressure and bend.
const CONTROLLERS: u32 = 130;
const FIRST_CONTROLLER: u32 = (1 << 31) - 16 * CONTROLLERS;
/// The front adds one for program changes.
pub(super) const PROGRAM: u32 = FIRST_CONTROLLER - 1;
/// More than any engine has voices.
const TUNED_NOTES: usize = 256;

/// The IDs of the latest notes that began with a tuning, and that in semitones. An expression adds to it.
pub(super) struct Tunings(RefCell<Vec<(i32, f32)>>);

impl Default for Tunings {
    fn default() -> Self {
        Self(RefCell::new(Vec::with_capacity(TUNED_NOTES)))
    }
}

impl Tunings {
    fn begin(&self, id: i32, semitones: f32) {
        let mut notes = self.0.borrow_mut();
        notes.retain(|note| note.0 != id);
        if semitones != 0.0 {
            if notes.len() == TUNED_NOTES {
                notes.remove(0);
            }
            notes.push((id, semitones));
        }
    }

    fn of(&self, id: i32) -> f32 {
        self.0.borrow().iter().find(|note| note.0 == id).map_or(0.0, |note| note.1)
    }
}

/// # Safety
///
/// `call` must be what the host passed to `process`.
pub(super) unsafe fn process<P: Editable>(
    instance: &Instance<P>,
    numbers: &Numbers,
    (tunings, entries): &(Tunings, Entries),
    call: &ProcessData,
) -> tresult {
    if call.numSamples > 0 && call.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as i32 {
        return kInvalidArgument;
    }
    // SAFETY: the host passes as many buses as it counts, each of that many frames, and its own lists.
    unsafe {
        let frames = call.numSamples.max(0) as usize;
        let bus = |buses: *mut AudioBusBuffers, count: i32, index: i32| {
            let given =
                (!buses.is_null() && index < count && frames > 0).then(|| &*buses.add(index as usize));
            given.map_or(Bus::Absent, |bus| {
                Bus::from_raw(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, frames)
            })
        };
        let inputs = if P::AUDIO_INPUT { call.numInputs } else { 0 };
        let further: [Bus; MOST_FURTHER_OUTPUTS] =
            std::array::from_fn(|index| bus(call.outputs, call.numOutputs, index as i32 + 1));
        let block = match bus(call.outputs, call.numOutputs, 0) {
            // A call with no output only brings parameters and events.
            Bus::Absent => Block::default(),
            output => {
                (0..call.numOutputs as usize).for_each(|index| (*call.outputs.add(index)).silenceFlags = 0);
                Block {
                    frames,
                    input: bus(call.inputs, inputs, 0),
                    sidechain: bus(call.inputs, inputs, 1),
                    output,
                    further: &further,
                }
            }
        };
        instance.process(block, |cue| {
            if block.frames > 0 {
                cue(0, call.processContext.as_ref().map_or_else(events::no_transport, transport));
            }
            let mut cue =
                |at: i32, made: Option<Cue>| made.into_iter().for_each(|made| cue(at.max(0) as u32, made));
            if let Some(changes) = ComRef::from_raw(call.inputParameterChanges) {
                let queues = (0..changes.getParameterCount()).map(|index| changes.getParameterData(index));
                for queue in queues.filter_map(|queue| ComRef::from_raw(queue)) {
                    let (number, mut at, mut value) = (queue.getParameterId(), 0, 0.0);
                    for point in 0..queue.getPointCount() {
                        if queue.getPoint(point, &mut at, &mut value) == kResultOk {
                            let made = parameter(numbers, number, value);
                            cue(
                                at,
                                made.filter(
                                    |made| !matches!(made, Cue::Event(event) if entries.hold(at, *event)),
                                ),
                            );
                        }
                    }
                }
            }
            entries.release(|at, event| cue(at, Some(Cue::Event(event))));
            if let Some(list) = ComRef::from_raw(call.inputEvents) {
                let mut event: Vst::Event = std::mem::zeroed();
                for index in 0..list.getEventCount() {
                    if list.getEvent(index, &mut event) == kResultOk {
                        translate(&event, tunings)
                            .into_iter()
                            .for_each(|made| cue(event.sampleOffset, made.map(Cue::Event)));
                    }
                }
            }
        });
        let (saved, changes) = (&instance.saved, ComRef::from_raw(call.outputParameterChanges));
        saved.params.report_turned(|index, position| {
            let add = |changes: ComRef<IParameterChanges>| {
                changes.addParameterData(&numbers.by_index[index], &mut 0)
            };
            let queue = changes.and_then(|changes| ComRef::from_raw(add(changes)));
            if queue.is_none_or(|queue| queue.addPoint(0, position.into(), &mut 0) != kResultOk) {
                saved.store.outbox.post_values_changed();
            }
        });
    }
    kResultOk
}

fn parameter(numbers: &Numbers, number: u32, value: f64) -> Option<Cue> {
    let value = events::unit(value as f32).filter(|_| value.is_finite())?;
    if number == PROGRAM {
        return Some(Cue::Program((value * 127.0).round() as u8));
    }
    let Some(controller) = number.checked_sub(FIRST_CONTROLLER).filter(|&at| at < 16 * CONTROLLERS) else {
        return Some(Cue::Value(numbers.index(number)?, value));
    };
    let channel = (controller / CONTROLLERS) as u8;
    Some(Cue::Event(match (controller % CONTROLLERS) as u8 {
        128 => Event::Pressure { channel, value },
        129 => events::bend(channel, value)?,
        number => Event::Control { channel, number, value },
    }))
}

/// # Safety
///
/// The event must hold what its type says.
unsafe fn translate(event: &Vst::Event, tunings: &Tunings) -> [Option<Event>; 2] {
    let is = |kind| event.r#type == kind as u16;
    // SAFETY: promised by the caller.
    unsafe {
        if is(kNoteOnEvent) {
            let NoteOnEvent { channel, pitch, tuning, velocity, noteId, .. } = event.__field0.noteOn;
            let (target, semitones) = (target(channel, pitch, noteId), tuning / 100.0);
            let note = events::note_on(target, velocity);
            let is_tuned = semitones != 0.0 && matches!(note, Some(Event::NoteOn { .. }));
            tunings.begin(noteId, semitones);
            [note, events::expression(target, Expression::Tuning(semitones)).filter(|_| is_tuned)]
        } else if is(kNoteOffEvent) {
            let NoteOffEvent { channel, pitch, velocity, noteId, .. } = event.__field0.noteOff;
            [Some(events::note_off(target(channel, pitch, noteId), velocity)), None]
        } else if is(kPolyPressureEvent) {
            let PolyPressureEvent { channel, pitch, pressure, noteId } = event.__field0.polyPressure;
            [events::expression(target(channel, pitch, noteId), Expression::Pressure(pressure)), None]
        } else if is(kNoteExpressionValueEvent) {
            [expression(event.__field0.noteExpressionValue, tunings), None]
        } else {
            [None; 2]
        }
    }
}

fn expression(event: NoteExpressionValueEvent, tunings: &Tunings) -> Option<Event> {
    let (id, value) = (Some(event.noteId).filter(|&id| id >= 0)?, event.value as f32);
    #[allow(non_upper_case_globals)]
    let value = match event.typeId {
        kVolumeTypeID => Expression::Gain(4.0 * value),
        kPanTypeID => Expression::Pan(2.0 * value - 1.0),
        kTuningTypeID => Expression::Tuning((240.0 * (event.value - 0.5)) as f32 + tunings.of(id)),
        kBrightnessTypeID => Expression::Brightness(value),
        _ => return None,
    };
    events::expression(Target { id: Some(id), ..Target::default() }, value)
}

fn transport(host: &ProcessContext) -> Cue {
    let has = |flag| host.state & flag as u32 != 0;
    let bar_line = has(kBarPositionValid).then_some(host.barPositionMusic);
    let meter = Meter::new(host.timeSigNumerator, host.timeSigDenominator, bar_line);
    let transport = Transport {
        playing: has(kPlaying),
        bpm: has(kTempoValid).then_some(host.tempo),
        beat: has(kProjectTimeMusicValid).then_some(host.projectTimeMusic),
        loop_beats: (has(kCycleActive) && has(kCycleValid))
            .then_some((host.cycleStartMusic, host.cycleEndMusic)),
    };
    events::transport(transport, has(kTimeSigValid).then_some(meter))
}
