//! The notes and controllers that a plugin sends to the host: its engine's, or else the host's own, passed through.

use shared_dsp::event::{Event, Expression, Target};

/// More events than this in one block are dropped, apart from the note-offs.
const CAPACITY: usize = 4096;
const CHANNELS: usize = 16;

/// Channels run from 0 to 15, and keys and controller numbers from 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OutputEvent {
    /// `velocity` runs from 0 to 1.
    NoteOn {
        channel: u8,
        key: u8,
        velocity: f32,
    },
    NoteOff {
        channel: u8,
        key: u8,
    },
    /// `value` runs from −1 to 1.
    Bend {
        channel: u8,
        value: f32,
    },
    /// `value` runs from 0 to 1.
    Control {
        channel: u8,
        number: u8,
        value: f32,
    },
    /// Aftertouch from 0 to 1, for one key or for the channel.
    Pressure {
        channel: u8,
        key: Option<u8>,
        value: f32,
    },
    Program {
        number: u8,
    },
}

impl OutputEvent {
    /// As a MIDI 1.0 message.
    pub fn to_midi(self) -> [u8; 3] {
        let byte = |share: f32| (127.0 * share.clamp(0.0, 1.0)).round() as u8;
        match self {
            Self::NoteOn { channel, key, velocity } => [0x90 | channel, key, byte(velocity).max(1)],
            Self::NoteOff { channel, key } => [0x80 | channel, key, 64],
            Self::Control { channel, number, value } => [0xb0 | channel, number, byte(value)],
            Self::Pressure { channel, key: Some(key), value } => [0xa0 | channel, key, byte(value)],
            Self::Pressure { channel, key: None, value } => [0xd0 | channel, byte(value), 0],
            Self::Program { number } => [0xc0, number, 0],
            Self::Bend { channel, value } => {
                let position = ((8192.0 + 8192.0 * value).round() as u16).min(16_383);
                [0xe0 | channel, (position & 127) as u8, (position >> 7) as u8]
            }
        }
    }
}

/// It keeps track of the notes that are on, so that none is left hanging when the engine is silenced, reset or bypassed.
pub struct NoteOutput {
    /// Each with its sample in the host's block.
    events: Vec<(u32, OutputEvent)>,
    /// For each channel, a bit for each key that is on.
    sounding: [u128; CHANNELS],
    /// Where in the host's block the present span begins.
    span_start: u32,
    is_offered: bool,
    /// Whether the host's events are sent, and the engine's are dropped.
    passes_through: bool,
}

impl NoteOutput {
    /// With `is_offered` false it takes no memory, and drops every event.
    pub(crate) fn new(is_offered: bool) -> Self {
        let events = Vec::with_capacity(if is_offered { CAPACITY + CHANNELS * 128 } else { 0 });
        Self { events, sounding: [0; _], span_start: 0, is_offered, passes_through: false }
    }

    /// Send an event at this sample of the span. Events must be sent in order of time.
    pub fn send(&mut self, offset: usize, event: OutputEvent) {
        if !self.passes_through {
            self.add(offset, event);
        }
    }

    /// Offer one of the host's events. Per-note expression other than pressure has no MIDI 1.0 form, and is dropped.
    pub(crate) fn pass(&mut self, event: Event) {
        match event {
            _ if !self.passes_through || !self.is_offered => {}
            Event::NoteOn { note, velocity } => {
                let (channel, key) = (note.channel, note.key);
                // A key that is struck again is released first, so that its new note is not lost.
                self.add(0, OutputEvent::NoteOff { channel, key });
                self.add(0, OutputEvent::NoteOn { channel, key, velocity });
            }
            Event::NoteOff { target, .. } | Event::Choke { target } => self.release(target),
            Event::Bend { channel, value } => self.add(0, OutputEvent::Bend { channel, value }),
            Event::Control { channel, number, value } => {
                self.add(0, OutputEvent::Control { channel, number, value })
            }
            Event::Pressure { channel, value } => {
                self.add(0, OutputEvent::Pressure { channel, key: None, value })
            }
            Event::Expression {
                target: Target { channel: Some(channel), key: key @ Some(_), .. },
                value: Expression::Pressure(value),
            } => {
                self.add(0, OutputEvent::Pressure { channel, key, value });
            }
            Event::Expression { .. } => {}
        }
    }

    pub(crate) fn pass_program(&mut self, number: u8) {
        if self.passes_through {
            self.add(0, OutputEvent::Program { number });
        }
    }

    fn add(&mut self, offset: usize, event: OutputEvent) {
        let has_room = self.is_offered && self.events.len() < CAPACITY;
        let is_sent = match event {
            OutputEvent::NoteOff { channel, key } => self.switch(channel, key, false),
            OutputEvent::NoteOn { channel, key, .. } => has_room && self.switch(channel, key, true),
            OutputEvent::Bend { channel, .. } | OutputEvent::Pressure { channel, .. } => {
                has_room && usize::from(channel) < CHANNELS
            }
            OutputEvent::Control { channel, number, .. } => {
                has_room && usize::from(channel) < CHANNELS && number < 128
            }
            OutputEvent::Program { .. } => has_room,
        };
        if is_sent {
            let earliest = self.events.last().map_or(0, |last| last.0);
            self.events.push(((self.span_start + offset as u32).max(earliest), event));
        }
    }

    /// Returns whether the key exists and was not in that state already.
    fn switch(&mut self, channel: u8, key: u8, is_on: bool) -> bool {
        let Some(keys) = self.sounding.get_mut(usize::from(channel)).filter(|_| key < 128) else {
            return false;
        };
        let is_change = (*keys >> key & 1 == 1) != is_on;
        *keys ^= u128::from(is_change) << key;
        is_change
    }

    /// Where in the host's block the next span begins.
    pub(crate) fn move_to(&mut self, start: usize) {
        self.span_start = start as u32;
    }

    /// Choose between the host's events and the engine's. A change ends every note.
    pub(crate) fn choose_source(&mut self, passes_through: bool) {
        if std::mem::replace(&mut self.passes_through, passes_through) != passes_through {
            self.release_all();
        }
    }

    /// The engine has been silenced. Notes that only pass through go on.
    pub(crate) fn release_own(&mut self) {
        if !self.passes_through {
            self.release_all();
        }
    }

    pub(crate) fn release_all(&mut self) {
        self.release(Target::default());
    }

    fn release(&mut self, notes: Target) {
        for channel in (0..CHANNELS as u8).filter(|&channel| notes.channel.is_none_or(|own| own == channel)) {
            let keys = shared_dsp::simd::set_bits(self.sounding[usize::from(channel)]).map(|key| key as u8);
            for key in keys.filter(|&key| notes.key.is_none_or(|own| own == key)) {
                self.add(0, OutputEvent::NoteOff { channel, key });
            }
        }
    }

    /// Pass the block's events to `tell` in order, each with its sample. If it returns false, that event and the rest wait for the next block.
    pub(crate) fn drain(&mut self, mut tell: impl FnMut(u32, OutputEvent) -> bool) {
        let told = self.events.iter().take_while(|&&(at, event)| tell(at, event)).count();
        self.events.drain(..told);
        self.events.iter_mut().for_each(|event| event.0 = 0);
        self.span_start = 0;
    }
}
