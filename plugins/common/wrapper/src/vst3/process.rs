//! VST3's blocks, parameter queues and events.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use shared_dsp::event::{Event, Expression, Target};
use shared_dsp::time::Transport;
use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::{self, *};
use vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};

use super::automation::Lines;
use super::buses::{Buses, INPUT, MAX_BUSES, OUTPUT};
use super::controllers::{Controllers, is_lower_bits};
use super::entries::Entries;
use super::note_output;
use super::programs::{PRESET, Programs};
use crate::events::{self, target};
use crate::instance::{Instance, Numbers};
use quartet_runtime::params::Meter;
use quartet_runtime::processing::{Block, Bus, HostEvent};
use quartet_ui::Editable;

/// The number of tuned notes to remember, which is more than any engine has voices.
const TUNED_NOTES: usize = 256;

/// The IDs of the latest notes that began with a tuning offset, and each offset in semitones. A tuning expression is
/// added to that offset.
struct Tunings(RefCell<Vec<(i32, f32)>>);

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

/// The audio thread's state between calls, including the parts that it shares with the main thread.
#[derive(Default)]
pub(super) struct Processor {
    pub buses: Buses,
    pub controllers: Controllers,
    pub programs: Programs,
    /// Whether `setupProcessing` asked for an offline render. Some hosts say so only there, and not with each block.
    pub is_offline: AtomicBool,
    tunings: Tunings,
    entries: Entries,
}

impl Processor {
    /// # Safety
    ///
    /// `call` must be what the host passed to `process`.
    pub unsafe fn process<P: Editable>(
        &self,
        instance: &Instance<P>,
        numbers: &Numbers,
        call: &ProcessData,
    ) -> tresult {
        if call.numSamples > 0 && call.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as i32 {
            return kInvalidArgument;
        }
        // SAFETY: the host passes as many buses as it counts, each of that many frames, and its own lists.
        unsafe {
            let frames = call.numSamples.max(0) as usize;
            let given = |buses: *mut AudioBusBuffers, count: i32, index: i32| {
                let given =
                    (!buses.is_null() && index < count && frames > 0).then(|| &*buses.add(index as usize));
                given.map_or(Bus::Absent, |bus| {
                    Bus::from_raw(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, frames)
                })
            };
            let inputs = if P::AUDIO_INPUT { call.numInputs } else { 0 };
            let input = |index| self.buses.narrow(INPUT, index, given(call.inputs, inputs, index));
            let buffers: [Bus; MAX_BUSES] =
                std::array::from_fn(|index| given(call.outputs, call.numOutputs, index as i32));
            let outputs: [Bus; MAX_BUSES] =
                std::array::from_fn(|index| self.buses.narrow(OUTPUT, index as i32, buffers[index]));
            let is_offline =
                call.processMode == ProcessModes_::kOffline as i32 || self.is_offline.load(Relaxed);
            let block = match outputs[0] {
                // A call with no output only brings parameters and events.
                Bus::Absent => Block::default(),
                output => {
                    (0..call.numOutputs as usize)
                        .for_each(|index| (*call.outputs.add(index)).silenceFlags = 0);
                    Block {
                        frames,
                        input: input(0),
                        sidechain: input(1),
                        output,
                        aux: &outputs[1..],
                        is_offline,
                    }
                }
            };
            instance.process(block, |queue_event| {
                if block.frames > 0 {
                    if let Some(host) =
                        call.processContext.as_ref().filter(|host| host.state & kPlaying as u32 != 0)
                    {
                        queue_event(0, HostEvent::SongPosition(host.projectTimeSamples));
                    }
                    queue_event(0, call.processContext.as_ref().map_or_else(events::no_transport, transport));
                }
                let mut queue_event = |at: i32, made: HostEvent| queue_event(at.max(0) as u32, made);
                if let Some(changes) = ComRef::from_raw(call.inputParameterChanges) {
                    self.read_changes(instance, numbers, changes, block.frames, &mut queue_event);
                }
                if let Some(list) = ComRef::from_raw(call.inputEvents) {
                    let mut event: Vst::Event = std::mem::zeroed();
                    for index in 0..list.getEventCount() {
                        if list.getEvent(index, &mut event) == kResultOk {
                            let made = translate(&event, &self.tunings).into_iter().flatten();
                            made.map(HostEvent::Event)
                                .chain(program_change(&event))
                                .for_each(|made| queue_event(event.sampleOffset, made));
                        }
                    }
                }
            });
            // Copy a mono output to the bus's second buffer, in case the host uses it after all.
            for buses in buffers.into_iter().zip(outputs) {
                if let (Bus::Stereo([_, second]), Bus::Mono(first)) = buses {
                    second.iter().zip(first).for_each(|(to, from)| to.set(from.get()));
                }
            }
            let notes_out = ComRef::from_raw(call.outputEvents);
            instance.drain_notes(block.frames, |at, event| {
                notes_out
                    .is_none_or(|list| list.addEvent(&mut note_output::translate(at, event)) == kResultOk)
            });
            let (saved, changes) = (&instance.saved, ComRef::from_raw(call.outputParameterChanges));
            saved.params.report_controller_moves(|index, position| {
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

    /// # Safety
    ///
    /// `changes` must be the host's list for this call.
    unsafe fn read_changes<P: Editable>(
        &self,
        instance: &Instance<P>,
        numbers: &Numbers,
        changes: ComRef<IParameterChanges>,
        frames: usize,
        queue_event: &mut impl FnMut(i32, HostEvent),
    ) {
        let preset = self.programs.receiver::<P>();
        // SAFETY: promised by the caller.
        unsafe {
            // The queues come in no order, so the LSB queues of 14-bit controllers are read last.
            let queues = |lower_bits: bool| {
                let all = (0..changes.getParameterCount())
                    .filter_map(move |index| ComRef::from_raw(changes.getParameterData(index)));
                all.filter(move |queue| is_lower_bits(queue.getParameterId()) == lower_bits)
            };
            for queue in queues(false).chain(queues(true)) {
                let id = queue.getParameterId();
                let mut lines = numbers
                    .index(id)
                    .map(|index| Lines::new(&instance.saved.params, index, instance.rate(), frames));
                for point in 0..queue.getPointCount() {
                    let (mut at, mut value) = (0, 0.0);
                    let is_read =
                        queue.getPoint(point, &mut at, &mut value) == kResultOk && value.is_finite();
                    let Some(value) = events::unit(value as f32).filter(|_| is_read) else { continue };
                    let made = match &mut lines {
                        Some(lines) => Some(lines.to(at, value)),
                        None if id == PRESET => preset(value).map(|made| (at, made)),
                        None => self.controllers.receive(id, value).map(|made| (at, made)),
                    };
                    match made {
                        Some((at, HostEvent::Event(event))) if self.entries.hold(at, event) => {}
                        Some((at, made)) => queue_event(at, made),
                        None => {}
                    }
                }
            }
        }
        self.entries.release(|at, event| queue_event(at, HostEvent::Event(event)));
    }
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

/// JUCE's hosts send MIDI's program changes in an event that VST3 meant for a plugin's output.
///
/// # Safety
///
/// The event must hold what its type says.
unsafe fn program_change(event: &Vst::Event) -> Option<HostEvent> {
    if event.r#type != kLegacyMIDICCOutEvent as u16 {
        return None;
    }
    // SAFETY: promised by the caller.
    let message = unsafe { event.__field0.midiCCOut };
    let program = Some(message.value as u8).filter(|&program| program < 128)?;
    (message.controlNumber == ControllerNumbers_::kCtrlProgramChange as u8)
        .then_some(HostEvent::Program(Some(message.channel as u8 & 15), program))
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

fn transport(host: &ProcessContext) -> HostEvent {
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
