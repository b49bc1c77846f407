//! The events that the host sends.

use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::{ClapId, EventBuffer, Pckn};
use clack_host::utils::{BeatTime, SecondsTime};

pub use crate::midi::Signature;

/// The notes that an event addresses. −1 is a wildcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub channel: i16,
    pub key: i16,
    pub id: i32,
}

/// The transport at one sample, in quarter notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub playing: bool,
    pub bpm: f64,
    pub beat: f64,
    pub loop_beats: Option<(f64, f64)>,
    pub signature: Signature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HostEvent {
    Midi([u8; 3]),
    NoteOn(Address, f64),
    /// A note-on with a velocity, and a tuning in cents.
    TunedNoteOn(Address, f64, f64),
    NoteOff(Address),
    Choke(Address),
    Expression(Address, NoteExpressionType, f64),
    /// Made by [`HostEvent::param`].
    Param(u32, f64),
    /// An offset that is added to the value, in the same units as `Param`.
    Modulation(u32, f64),
    /// Polyphonic modulation: an offset for the addressed notes only.
    NoteModulation(Address, u32, f64),
    /// A jump or a change of tempo inside a block.
    Transport(Position),
}

/// The number by which hosts know a parameter.
pub fn param_number(id: &str) -> u32 {
    id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & !(1 << 31)
}

impl HostEvent {
    /// `value` is as CLAP takes it: a knob's position from 0 to 1, or the number of steps above the lowest.
    pub fn param(id: &str, value: f64) -> Self {
        Self::Param(param_number(id), value)
    }

    pub(super) fn push(self, time: u32, buffer: &mut EventBuffer) {
        let pckn = |address: Address| Pckn::from_raw(0, address.channel, address.key, address.id);
        match self {
            Self::Midi(bytes) => buffer.push(&MidiEvent::new(time, 0, bytes)),
            Self::NoteOn(address, velocity) => buffer.push(&NoteOnEvent::new(time, pckn(address), velocity)),
            Self::TunedNoteOn(address, velocity, cents) => {
                Self::NoteOn(address, velocity).push(time, buffer);
                Self::Expression(address, NoteExpressionType::Tuning, cents / 100.0).push(time, buffer);
            }
            Self::NoteOff(address) => buffer.push(&NoteOffEvent::new(time, pckn(address), 0.5)),
            Self::Choke(address) => buffer.push(&NoteChokeEvent::new(time, pckn(address))),
            Self::Expression(address, kind, value) => {
                buffer.push(&NoteExpressionEvent::new(time, pckn(address), kind, value))
            }
            Self::Param(id, value) => {
                buffer.push(&ParamValueEvent::new(time, ClapId::new(id), Pckn::match_all(), value))
            }
            Self::Modulation(id, amount) => {
                buffer.push(&ParamModEvent::new(time, ClapId::new(id), Pckn::match_all(), amount))
            }
            Self::NoteModulation(address, id, amount) => {
                buffer.push(&ParamModEvent::new(time, ClapId::new(id), pckn(address), amount))
            }
            Self::Transport(position) => buffer.push(&position.event(time)),
        }
    }
}

impl Position {
    /// The bars since the signature began, and the beat at which the present one did.
    pub fn bar(self) -> (f64, f64) {
        let Signature { numerator, denominator, since } = self.signature;
        let length = 4.0 * f64::from(numerator) / f64::from(denominator);
        let bars = ((self.beat - since) / length).floor();
        (bars, since + bars * length)
    }

    /// The time since the song's start, had its tempo always been the present one.
    pub fn seconds(self) -> f64 {
        self.beat * 60.0 / self.bpm
    }

    pub(super) fn event(self, time: u32) -> TransportEvent {
        let mut flags = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.loop_beats.is_some());
        let ((loop_start, loop_end), (bar, bar_start)) = (self.loop_beats.unwrap_or_default(), self.bar());
        TransportEvent {
            header: EventHeader::new_core(time, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.beat),
            song_pos_seconds: SecondsTime::from_float(self.seconds()),
            tempo: self.bpm,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_float(loop_start),
            loop_end_beats: BeatTime::from_float(loop_end),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_float(bar_start),
            bar_number: bar as i32,
            time_signature_numerator: self.signature.numerator,
            time_signature_denominator: self.signature.denominator,
        }
    }
}
