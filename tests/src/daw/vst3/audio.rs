//! The host's audio thread, which translates xtask's events to VST3's.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};
use quartet_host::{
    Address, Block, Buffers, Habits, Heard, HostEvent, NoteExpressionType, Position, Process, Suspension,
    as_audio_thread,
};
use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;
use vst3::{ComPtr, ComWrapper};

use super::lists::{Changes, Events, NotesOut, Queue, Reports};
use crate::daw::RATE;

const PRESSURE: i16 = 128;
const BEND: i16 = 129;
const PROGRAM: i16 = 130;
/// A host that writes values back does so before one block in this many.
const WRITE_BACK_BLOCKS: usize = 16;

pub struct Audio {
    pub processor: ComPtr<IAudioProcessor>,
    pub mapping: ComPtr<IMidiMapping>,
    pub controller: ComPtr<IEditController>,
    /// The step count of each automatable parameter. `hidden` holds the IDs of all the others.
    pub steps: HashMap<ParamID, f64>,
    pub hidden: Vec<ParamID>,
    pub habits: Habits,
    pub suspension: Suspension,
    pub blocks_played: usize,
    pub echoes: Arc<Mutex<Vec<(ParamID, f64)>>>,
    pub heard: Arc<Heard>,
    pub buffers: Buffers,
}

enum Sent {
    Point(ParamID, f64),
    Event(u16, Event__type0),
}

fn note_on(Address { channel, key, id }: Address, velocity: f64, cents: f64) -> Sent {
    let note = NoteOnEvent {
        channel,
        pitch: key,
        tuning: cents as f32,
        velocity: velocity as f32,
        length: 0,
        noteId: id,
    };
    Sent::Event(kNoteOnEvent as u16, Event__type0 { noteOn: note })
}

fn note_off(Address { channel, key, id }: Address, velocity: f32) -> Sent {
    let note = NoteOffEvent { channel, pitch: key, velocity, noteId: id, tuning: 0.0 };
    Sent::Event(kNoteOffEvent as u16, Event__type0 { noteOff: note })
}

fn expression(Address { channel, key, id }: Address, kind: NoteExpressionType, value: f64) -> Sent {
    let (kind, value) = match kind {
        NoteExpressionType::Volume => (kVolumeTypeID, value / 4.0),
        NoteExpressionType::Pan => (kPanTypeID, value),
        NoteExpressionType::Tuning => (kTuningTypeID, value / 240.0 + 0.5),
        NoteExpressionType::Brightness => (kBrightnessTypeID, value),
        NoteExpressionType::Pressure => {
            let pressure = PolyPressureEvent { channel, pitch: key, pressure: value as f32, noteId: id };
            return Sent::Event(kPolyPressureEvent as u16, Event__type0 { polyPressure: pressure });
        }
        _ => (kExpressionTypeID, value),
    };
    let event = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
    Sent::Event(kNoteExpressionValueEvent as u16, Event__type0 { noteExpressionValue: event })
}

fn context(position: Position) -> ProcessContext {
    let flag = |flag, on: bool| if on { flag as u32 } else { 0 };
    let (loop_start, loop_end) = position.loop_beats.unwrap_or_default();
    ProcessContext {
        state: flag(kTempoValid | kProjectTimeMusicValid | kTimeSigValid | kBarPositionValid, true)
            | flag(kPlaying, position.playing)
            | flag(kCycleActive | kCycleValid, position.loop_beats.is_some()),
        tempo: position.bpm,
        projectTimeMusic: position.beat,
        projectTimeSamples: (position.seconds() * RATE).round() as i64,
        barPositionMusic: position.bar().1,
        timeSigNumerator: position.signature.numerator.into(),
        timeSigDenominator: position.signature.denominator.into(),
        cycleStartMusic: loop_start,
        cycleEndMusic: loop_end,
        // SAFETY: it is all numbers.
        ..unsafe { std::mem::zeroed() }
    }
}

impl Audio {
    fn value(&self, id: ParamID) -> f64 {
        // SAFETY: see the module's comment.
        unsafe { self.controller.getParamNormalized(id) }
    }

    /// The hidden parameters' values to write back in this block, rounded to 32-bit floats as in Ardour.
    fn written_back(&mut self) -> Vec<(ParamID, f64)> {
        self.blocks_played += 1;
        let is_due = self.habits.writes_back && self.blocks_played % WRITE_BACK_BLOCKS == 1;
        self.hidden.iter().filter(|_| is_due).map(|&id| (id, f64::from(self.value(id) as f32))).collect()
    }

    /// Adds an automation point. Unless the host sends ramps, a point with the old value goes just before it.
    fn add_point(&self, points: &mut Vec<(i32, f64)>, id: ParamID, at: i32, value: f64) {
        let (last, old) = points.last().copied().unwrap_or_else(|| (-1, self.value(id)));
        if !self.habits.sends_ramps && self.steps.contains_key(&id) && last < at - 1 {
            points.push((at - 1, old));
        }
        points.push((at, value));
    }

    fn controller(&self, channel: u8, number: i16, value: f64) -> Option<Sent> {
        let mut id = 0;
        // SAFETY: see the module's comment.
        let found = unsafe { self.mapping.getMidiControllerAssignment(0, channel.into(), number, &mut id) };
        (found == kResultOk).then_some(Sent::Point(id, value))
    }

    fn translate(&self, event: HostEvent) -> Option<Sent> {
        Some(match event {
            HostEvent::Midi([status, first, second]) => {
                let (channel, share) = (status & 0x0f, |byte: u8| f64::from(f32::from(byte) / 127.0));
                let address = Address { channel: channel.into(), key: first.into(), id: -1 };
                match status >> 4 {
                    0x8 => note_off(address, share(second) as f32),
                    0x9 => note_on(address, share(second), 0.0),
                    0xb => self.controller(channel, first.into(), share(second))?,
                    0xc => self.controller(channel, PROGRAM, share(first))?,
                    0xd => self.controller(channel, PRESSURE, share(first))?,
                    0xe => self.controller(
                        channel,
                        BEND,
                        (f64::from(first) + 128.0 * f64::from(second)) / 16_383.0,
                    )?,
                    _ => return None,
                }
            }
            HostEvent::NoteOn(address, velocity) => note_on(address, velocity, 0.0),
            HostEvent::TunedNoteOn(address, velocity, cents) => note_on(address, velocity, cents),
            HostEvent::NoteOff(address) => note_off(address, 0.5),
            HostEvent::Expression(address, kind, value) => expression(address, kind, value),
            HostEvent::Param(id, value) => {
                Sent::Point(id, value / self.steps.get(&id).copied().unwrap_or(1.0))
            }
            HostEvent::Choke(_)
            | HostEvent::Modulation(..)
            | HostEvent::NoteModulation(..)
            | HostEvent::Transport(_) => {
                panic!("VST3 has no {event:?}")
            }
        })
    }
}

impl Process for Audio {
    fn buffers(&self) -> &Buffers {
        &self.buffers
    }

    fn reset(&mut self) {
        // SAFETY: see the module's comment.
        as_audio_thread(|| unsafe { [0, 1].map(|on| self.processor.setProcessing(on)) });
    }

    fn set_habits(&mut self, habits: Habits) {
        self.habits = habits;
    }

    fn process(&mut self, block: Block) -> Result<[&[f32]; 2]> {
        if self.habits.suspends {
            // SAFETY: see the module's comment.
            let tail =
                Some(unsafe { self.processor.getTailSamples() }).filter(|&samples| samples != kInfiniteTail);
            if self.suspension.skips(block.frames, block.is_busy(), tail) {
                return Ok(self.buffers.silence(block.frames));
            }
        }
        let (mut points, mut events) = (BTreeMap::<ParamID, Vec<_>>::new(), Vec::new());
        let echoes = [self.written_back(), std::mem::take(&mut *self.echoes.lock().unwrap())].concat();
        let due = block.events.iter().filter_map(|&(at, event)| Some((at as i32, self.translate(event)?)));
        for (at, sent) in echoes.into_iter().map(|(id, value)| (0, Sent::Point(id, value))).chain(due) {
            match sent {
                Sent::Point(id, value) => self.add_point(points.entry(id).or_default(), id, at, value),
                Sent::Event(kind, body) => events.push(Event {
                    busIndex: 0,
                    sampleOffset: at,
                    ppqPosition: 0.0,
                    flags: 0,
                    r#type: kind,
                    __field0: body,
                }),
            }
        }
        let queues =
            points.into_iter().map(|(id, points)| ComWrapper::new(Queue(id, points)).to_com_ptr().unwrap());
        let changes = ComWrapper::new(Changes(queues.collect())).to_com_ptr::<IParameterChanges>().unwrap();
        let events = ComWrapper::new(Events(events)).to_com_ptr::<IEventList>().unwrap();
        let reports =
            ComWrapper::new(Reports::new(self.heard.clone())).to_com_ptr::<IParameterChanges>().unwrap();

        let notes_out = ComWrapper::new(NotesOut(self.heard.clone())).to_com_ptr::<IEventList>().unwrap();
        self.buffers.fill(&block);
        let Buffers { inputs, outputs } = &mut self.buffers;
        let output_count = outputs.len();
        let mut pointers: Vec<Vec<*mut f32>> = outputs
            .iter_mut()
            .chain(inputs)
            .map(|bus| bus.iter_mut().map(Vec::as_mut_ptr).collect())
            .collect();
        let mut unconnected = vec![0.0; block.frames];
        if self.habits.passes_stereo_buffers && pointers[0].len() == 1 {
            pointers[0].push(unconnected.as_mut_ptr());
        }
        let bus = |channels: &mut Vec<*mut f32>| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let (mut buses, mut context) =
            (pointers.iter_mut().map(bus).collect::<Vec<_>>(), block.position.map(context));
        let (output, inputs) = buses.split_at_mut(output_count);
        let mut call = ProcessData {
            numSamples: block.frames as i32,
            numInputs: inputs.len().min(if block.omits_sidechain { 1 } else { 2 }) as i32,
            numOutputs: output_count as i32,
            inputs: inputs.as_mut_ptr(),
            outputs: output.as_mut_ptr(),
            inputParameterChanges: changes.as_ptr(),
            outputParameterChanges: reports.as_ptr(),
            inputEvents: events.as_ptr(),
            outputEvents: notes_out.as_ptr(),
            processContext: context.as_mut().map_or(std::ptr::null_mut(), std::ptr::from_mut),
            // SAFETY: zeros are real time, 32 bits, and no lists.
            ..unsafe { std::mem::zeroed() }
        };
        // SAFETY: see the module's comment.
        let result = as_audio_thread(|| unsafe { self.processor.process(&mut call) });
        ensure!(result == kResultOk, "the plugin failed");
        Ok(self.buffers.heard(block.frames))
    }
}
