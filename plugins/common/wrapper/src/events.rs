//! Converts host events to engine events, and validates every number in them.

use shared_dsp::event::{Event, Expression, Note, Target};
use shared_dsp::time::Transport;

use quartet_runtime::params::Meter;
use quartet_runtime::processing::HostEvent;

/// Positions and loop points beyond this many beats are treated as invalid.
const FARTHEST_BEAT: f64 = 1e9;
/// MIDI's default release velocity, for keyboards that do not measure it.
const USUAL_RELEASE: f32 = 0.5;

/// The notes that an event addresses. A channel, key or ID that is out of range is a wildcard.
pub(super) fn target(channel: i16, key: i16, id: i32) -> Target {
    let under = |number: i16, end: u8| u8::try_from(number).ok().filter(|&number| number < end);
    Target { channel: under(channel, 16), key: under(key, 128), id: (id >= 0).then_some(id) }
}

/// MIDI ends notes with a velocity of zero, and some VST3 hosts pass that on.
pub(super) fn note_on(target: Target, velocity: f32) -> Option<Event> {
    let note = Note { channel: target.channel.unwrap_or(0), key: target.key?, id: target.id };
    Some(match unit(velocity)? {
        0.0 => Event::NoteOff { target: note.into(), velocity: USUAL_RELEASE },
        velocity => Event::NoteOn { note, velocity },
    })
}

/// In CLAP a note-on with zero velocity still starts a note. It is played at MIDI velocity 1.
pub(super) fn clap_note_on(target: Target, velocity: f32) -> Option<Event> {
    note_on(target, if velocity <= 0.0 { 1.0 / 127.0 } else { velocity })
}

pub(super) fn note_off(target: Target, velocity: f32) -> Event {
    // Zero is what hosts send when the keyboard measures no release velocity.
    let velocity = unit(velocity).filter(|&velocity| velocity > 0.0).unwrap_or(USUAL_RELEASE);
    Event::NoteOff { target, velocity }
}

pub(super) fn expression(target: Target, value: Expression) -> Option<Event> {
    let value = match value {
        Expression::Tuning(semitones) => Expression::Tuning(within(semitones, -120.0, 120.0)?),
        Expression::Pressure(pressure) => Expression::Pressure(unit(pressure)?),
        Expression::Brightness(brightness) => Expression::Brightness(unit(brightness)?),
        Expression::Gain(gain) => Expression::Gain(within(gain, 0.0, 4.0)?),
        Expression::Pan(pan) => Expression::Pan(within(pan, -1.0, 1.0)?),
    };
    Some(Event::Expression { target, value })
}

/// `position` runs from 0 to 1.
pub(super) fn bend(channel: u8, position: f32) -> Option<Event> {
    // The wheel rests at 8192 of 16383, slightly above the middle.
    let bend = 2.0 * unit(position)? - 1.0;
    Some(Event::Bend { channel, value: if bend.abs() < 1e-4 { 0.0 } else { bend } })
}

pub(super) fn midi(bytes: [u8; 3]) -> Option<HostEvent> {
    match bytes {
        [status @ 0xc0..=0xcf, program @ ..128, _] => Some(HostEvent::Program(Some(status & 15), program)),
        _ => event(bytes).map(HostEvent::Event),
    }
}

fn event([status, first, second]: [u8; 3]) -> Option<Event> {
    let (channel, share) = (status & 0x0f, |byte: u8| f32::from(byte.min(127)) / 127.0);
    let key = (first < 128).then(|| target(channel.into(), first.into(), -1));
    match status >> 4 {
        0x8 => Some(note_off(key?, share(second))),
        0x9 => note_on(key?, share(second)),
        0xa => expression(key?, Expression::Pressure(share(second))),
        0xb if first < 128 => Some(Event::Control { channel, number: first, value: share(second) }),
        0xd => Some(Event::Pressure { channel, value: share(first) }),
        0xe => bend(channel, (f32::from(first) + 128.0 * f32::from(second)) / 16_383.0),
        _ => None,
    }
}

/// The transport event to use when the host supplies no transport.
pub(super) fn no_transport() -> HostEvent {
    HostEvent::Transport(Transport::default(), Meter::default())
}

pub(super) fn transport(host: Transport, meter: Option<Meter>) -> HostEvent {
    let sane = |beat: &f64| beat.abs() < FARTHEST_BEAT;
    let transport = Transport {
        playing: host.playing,
        bpm: host.bpm.filter(|bpm| *bpm > 0.0).map(|bpm| bpm.clamp(1.0, 1000.0)),
        beat: host.beat.filter(sane),
        loop_beats: host.loop_beats.filter(|(start, end)| sane(start) && sane(end) && start < end),
    };
    HostEvent::Transport(transport, meter.unwrap_or_default())
}

fn within(value: f32, min: f32, max: f32) -> Option<f32> {
    (!value.is_nan()).then(|| value.clamp(min, max))
}

pub(super) fn unit(value: f32) -> Option<f32> {
    within(value, 0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wheel_at_rest_bends_by_nothing_and_its_ends_by_all() {
        for (bytes, value) in [([0xe3, 0, 64], 0.0), ([0xe3, 0, 0], -1.0), ([0xe3, 127, 127], 1.0)] {
            assert_eq!(event(bytes), Some(Event::Bend { channel: 3, value }));
        }
    }

    #[test]
    fn key_pressure_is_for_its_key_alone() {
        let target = Target { channel: Some(2), key: Some(60), id: None };
        assert_eq!(
            event([0xa2, 60, 127]),
            Some(Event::Expression { target, value: Expression::Pressure(1.0) })
        );
    }
}
