//! Note and controller events, independent of any plugin format. Every number is finite and within its stated range.
//!
//! A note-off ends the player's note on that key, but not a note that the sequencer plays on the same key.
//!
//! ```
//! use shared_dsp::event::{Event, INTERNAL_CHANNEL, Note};
//!
//! let Event::NoteOff { target, .. } = Event::off(60) else { unreachable!() };
//! assert!(target.matches(Note { channel: 0, key: 60, id: None }));
//! assert!(!target.matches(Note { channel: INTERNAL_CHANNEL, key: 60, id: None }));
//! ```

/// The channel for notes from a plugin's own sequencer. Pedals, pitch bend and MIDI note-offs do not affect it.
pub const INTERNAL_CHANNEL: u8 = 16;

/// MIDI controller numbers.
pub mod cc {
    pub const BANK: u8 = 0;
    pub const MOD_WHEEL: u8 = 1;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const BANK_FINE: u8 = 32;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const SOSTENUTO: u8 = 66;
    pub const SOFT: u8 = 67;
    pub const BRIGHTNESS: u8 = 74;
    pub const DATA_UP: u8 = 96;
    pub const DATA_DOWN: u8 = 97;
    pub const NRPN_FINE: u8 = 98;
    pub const NRPN: u8 = 99;
    pub const RPN_FINE: u8 = 100;
    pub const RPN: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Note {
    /// 0 to 15, or [`INTERNAL_CHANNEL`].
    pub channel: u8,
    /// 0 to 127.
    pub key: u8,
    pub id: Option<i32>,
}

/// The notes that an event is meant for. `None` is a wildcard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Target {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

impl Target {
    #[inline]
    pub fn matches(&self, note: Note) -> bool {
        let same_id = match (self.id, note.id) {
            (Some(wanted), Some(id)) => wanted == id,
            // Some hosts give an ID to only the note-on or only the note-off. The key must then identify the note.
            (Some(_), None) => self.key.is_some(),
            (None, _) => true,
        };
        same_id
            && self.channel.map_or(note.channel != INTERNAL_CHANNEL, |channel| channel == note.channel)
            && self.key.is_none_or(|key| key == note.key)
    }
}

impl From<Note> for Target {
    #[inline]
    fn from(note: Note) -> Self {
        Self { channel: Some(note.channel), key: Some(note.key), id: note.id }
    }
}

/// Per-note expression: a change to one sounding note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expression {
    /// Semitones, within ±120.
    Tuning(f32),
    /// 0 to 1.
    Pressure(f32),
    /// 0 to 1.
    Brightness(f32),
    /// 0 to 4.
    Gain(f32),
    /// −1 to 1.
    Pan(f32),
}

/// Velocities, pressure and controllers run from 0 to 1, and bend from −1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    NoteOn {
        note: Note,
        velocity: f32,
    },
    NoteOff {
        target: Target,
        velocity: f32,
    },
    /// Ends notes at once, even if a pedal holds them.
    Choke {
        target: Target,
    },
    Expression {
        target: Target,
        value: Expression,
    },
    Bend {
        channel: u8,
        value: f32,
    },
    Pressure {
        channel: u8,
        value: f32,
    },
    Control {
        channel: u8,
        number: u8,
        value: f32,
    },
}

impl Event {
    /// A note-on on the first channel.
    pub const fn on(key: u8, velocity: f32) -> Self {
        Self::NoteOn { note: Note { channel: 0, key, id: None }, velocity }
    }

    /// A note-off on the first channel.
    pub const fn off(key: u8) -> Self {
        Self::NoteOff { target: Target { channel: Some(0), key: Some(key), id: None }, velocity: 0.5 }
    }

    /// A control change on the first channel.
    pub const fn control(number: u8, value: f32) -> Self {
        Self::Control { channel: 0, number, value }
    }
}
