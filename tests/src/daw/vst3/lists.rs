//! One block's parameter changes and events, as the plugin reads them, and the changes that it writes.

use std::cell::Cell;
use std::sync::Arc;

use quartet_host::Heard;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

pub struct Queue(pub ParamID, pub Vec<(int32, ParamValue)>);
pub struct Changes(pub Vec<ComPtr<IParamValueQueue>>);
pub struct Events(pub Vec<Event>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, at: *mut int32, value: *mut ParamValue) -> tresult {
        // SAFETY: the plugin passes places for the answer.
        unsafe { (*at, *value) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kResultFalse
    }
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes a place for the answer.
        unsafe { event.write(self.0[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kResultFalse
    }
}

/// Receives the plugin's output parameter changes. One queue serves every parameter in turn.
pub struct Reports(ComWrapper<Report>);
struct Report(Cell<ParamID>, Arc<Heard>);

impl Reports {
    pub fn new(heard: Arc<Heard>) -> Self {
        Self(ComWrapper::new(Report(Cell::new(0), heard)))
    }
}

impl Class for Reports {
    type Interfaces = (IParameterChanges,);
}

impl Class for Report {
    type Interfaces = (IParamValueQueue,);
}

impl IParameterChangesTrait for Reports {
    unsafe fn getParameterCount(&self) -> int32 {
        0
    }

    unsafe fn getParameterData(&self, _: int32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        // SAFETY: the plugin passes its number.
        self.0.0.set(unsafe { *id });
        self.0.as_com_ref::<IParamValueQueue>().unwrap().as_ptr()
    }
}

impl IParamValueQueueTrait for Report {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0.get()
    }

    unsafe fn getPointCount(&self) -> int32 {
        0
    }

    unsafe fn getPoint(&self, _: int32, _: *mut int32, _: *mut ParamValue) -> tresult {
        kResultFalse
    }

    unsafe fn addPoint(&self, _: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.1.note_edit(self.0.get(), value);
        kResultOk
    }
}

/// Receives the plugin's note output.
pub struct NotesOut(pub Arc<Heard>);

impl Class for NotesOut {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for NotesOut {
    unsafe fn getEventCount(&self) -> int32 {
        0
    }

    unsafe fn getEvent(&self, _: int32, _: *mut Event) -> tresult {
        kResultFalse
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        use Event_::EventTypes_::{kNoteOffEvent, kNoteOnEvent};
        // SAFETY: the plugin passes an event that holds what its type says.
        unsafe {
            let Event { sampleOffset: at, r#type: kind, __field0: body, .. } = *event;
            let (status, channel, data) = match body.midiCCOut {
                _ if kind == kNoteOnEvent as u16 => (
                    0x90,
                    body.noteOn.channel as u8,
                    [body.noteOn.pitch as u8, (127.0 * body.noteOn.velocity).round() as u8],
                ),
                _ if kind == kNoteOffEvent as u16 => {
                    (0x80, body.noteOff.channel as u8, [body.noteOff.pitch as u8, 0])
                }
                bend if bend.controlNumber == ControllerNumbers_::kPitchBend as u8 => {
                    (0xe0, bend.channel as u8, [bend.value as u8, bend.value2 as u8])
                }
                control => (0xb0, control.channel as u8, [control.controlNumber, control.value as u8]),
            };
            self.0.notes_out.push(at as u32, [status | channel, data[0], data[1]]);
        }
        kResultOk
    }
}
