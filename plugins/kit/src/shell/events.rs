//! The host's note events as the engines' own, with every number made safe.

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};
use shared_dsp::event::{Event, Expression, Note, Target};

pub(super) fn translate(event: NoteEvent<()>) -> Option<Event> {
    let express =
        |id, channel, key, value| Some(Event::Expression { target: target(id, channel, key)?, value });
    match event {
        NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => {
            let (target, velocity) = (target(voice_id, channel, key)?, unit(velocity)?);
            let note = Note { channel: target.channel.unwrap_or(0), key: target.key?, id: target.id };
            // MIDI ends notes with a velocity of zero, and some hosts pass that on.
            Some(match velocity {
                0.0 => Event::NoteOff { target: note.into(), velocity: 0.5 },
                _ => Event::NoteOn { note, velocity },
            })
        }
        NoteEvent::NoteOff { voice_id, channel, key, velocity, .. } => {
            // Zero is what hosts send when the keyboard measures no release velocity.
            let velocity = unit(velocity).filter(|&velocity| velocity > 0.0).unwrap_or(0.5);
            Some(Event::NoteOff { target: target(voice_id, channel, key)?, velocity })
        }
        NoteEvent::Choke { voice_id, channel, key, .. } => {
            Some(Event::Choke { target: target(voice_id, channel, key)? })
        }
        NoteEvent::PolyTuning { voice_id, channel, key, tuning, .. } => {
            express(voice_id, channel, key, Expression::Tuning(within(tuning, -120.0, 120.0)?))
        }
        NoteEvent::PolyPressure { voice_id, channel, key, pressure, .. } => {
            express(voice_id, channel, key, Expression::Pressure(unit(pressure)?))
        }
        NoteEvent::PolyBrightness { voice_id, channel, key, brightness, .. } => {
            express(voice_id, channel, key, Expression::Brightness(unit(brightness)?))
        }
        NoteEvent::PolyVolume { voice_id, channel, key, gain, .. } => {
            express(voice_id, channel, key, Expression::Gain(within(gain, 0.0, 4.0)?))
        }
        NoteEvent::PolyPan { voice_id, channel, key, pan, .. } => {
            express(voice_id, channel, key, Expression::Pan(within(pan, -1.0, 1.0)?))
        }
        NoteEvent::MidiPitchBend { channel: channel @ ..16, value, .. } => {
            // The wheel rests at 8192 of 16383, a hair above the middle.
            let bend = 2.0 * unit(value)? - 1.0;
            Some(Event::Bend { channel, value: if bend.abs() < 1e-4 { 0.0 } else { bend } })
        }
        NoteEvent::MidiChannelPressure { channel: channel @ ..16, pressure, .. } => {
            Some(Event::Pressure { channel, value: unit(pressure)? })
        }
        NoteEvent::MidiCC { channel: channel @ ..16, cc: number @ ..128, value, .. } => {
            Some(Event::Control { channel, number, value: unit(value)? })
        }
        _ => None,
    }
}

fn target(id: VoiceID, channel: Channel, key: Key) -> Option<Target> {
    let target = Target { channel: channel.number(), key: key.number(), id: id.id().filter(|&id| id >= 0) };
    (target.channel < Some(16) && target.key < Some(128)).then_some(target)
}

fn within(value: f32, min: f32, max: f32) -> Option<f32> {
    (!value.is_nan()).then(|| value.clamp(min, max))
}

fn unit(value: f32) -> Option<f32> {
    within(value, 0.0, 1.0)
}
