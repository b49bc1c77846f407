//! The engine's note output, as VST3's events.

use quartet_runtime::OutputEvent;
use vst3::Steinberg::Vst::ControllerNumbers_::{kAfterTouch, kCtrlProgramChange, kPitchBend};
use vst3::Steinberg::Vst::Event_::EventTypes_::{
    kLegacyMIDICCOutEvent, kNoteOffEvent, kNoteOnEvent, kPolyPressureEvent,
};
use vst3::Steinberg::Vst::{
    Event, Event__type0, LegacyMIDICCOutEvent, NoteOffEvent, NoteOnEvent, PolyPressureEvent,
};

pub(super) fn translate(at: u32, event: OutputEvent) -> Event {
    let [status, first, second] = event.to_midi();
    let (channel, pitch) = (i16::from(status & 0x0f), i16::from(first));
    let controller = |number: u8, value: u8, value2: u8| {
        let message = LegacyMIDICCOutEvent {
            controlNumber: number,
            channel: channel as _,
            value: value as _,
            value2: value2 as _,
        };
        (kLegacyMIDICCOutEvent, Event__type0 { midiCCOut: message })
    };
    let (kind, body) = match event {
        OutputEvent::NoteOn { velocity, .. } => (
            kNoteOnEvent,
            Event__type0 {
                noteOn: NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 },
            },
        ),
        OutputEvent::NoteOff { .. } => (
            kNoteOffEvent,
            Event__type0 { noteOff: NoteOffEvent { channel, pitch, velocity: 0.5, noteId: -1, tuning: 0.0 } },
        ),
        OutputEvent::Bend { .. } => controller(kPitchBend as u8, first, second),
        OutputEvent::Control { .. } => controller(first, second, 0),
        OutputEvent::Pressure { key: None, .. } => controller(kAfterTouch as u8, first, 0),
        OutputEvent::Pressure { value: pressure, .. } => (
            kPolyPressureEvent,
            Event__type0 { polyPressure: PolyPressureEvent { channel, pitch, pressure, noteId: -1 } },
        ),
        OutputEvent::Program { .. } => controller(kCtrlProgramChange as u8, first, 0),
    };
    Event {
        busIndex: 0,
        sampleOffset: at as i32,
        ppqPosition: 0.0,
        flags: 0,
        r#type: kind as u16,
        __field0: body,
    }
}
