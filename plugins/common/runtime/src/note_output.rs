//! The notes and controllers that an engine sends to the host.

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
}

impl OutputEvent {
    /// As a MIDI 1.0 message.
    pub fn to_midi(self) -> [u8; 3] {
        let byte = |share: f32| (127.0 * share.clamp(0.0, 1.0)).round() as u8;
        match self {
            Self::NoteOn { channel, key, velocity } => [0x90 | channel, key, byte(velocity).max(1)],
            Self::NoteOff { channel, key } => [0x80 | channel, key, 64],
            Self::Control { channel, number, value } => [0xb0 | channel, number, byte(value)],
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
    is_muted: bool,
}

impl NoteOutput {
    /// With `is_offered` false it takes no memory, and drops every event.
    pub(crate) fn new(is_offered: bool) -> Self {
        let events = Vec::with_capacity(if is_offered { CAPACITY + CHANNELS * 128 } else { 0 });
        Self { events, sounding: [0; _], span_start: 0, is_muted: !is_offered }
    }

    /// Send an event at this sample of the span. Events must be sent in order of time.
    pub fn send(&mut self, offset: usize, event: OutputEvent) {
        let has_room = !self.is_muted && self.events.len() < CAPACITY;
        let is_sent = match event {
            OutputEvent::NoteOff { channel, key } => self.switch(channel, key, false),
            OutputEvent::NoteOn { channel, key, .. } => has_room && self.switch(channel, key, true),
            OutputEvent::Bend { channel, .. } => has_room && usize::from(channel) < CHANNELS,
            OutputEvent::Control { channel, number, .. } => {
                has_room && usize::from(channel) < CHANNELS && number < 128
            }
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

    /// While it is muted, no note is on.
    pub(crate) fn begin_span(&mut self, start: usize, is_muted: bool) {
        self.span_start = start as u32;
        if !std::mem::replace(&mut self.is_muted, is_muted) && is_muted {
            self.release_all();
        }
    }

    pub(crate) fn release_all(&mut self) {
        for channel in 0..CHANNELS as u8 {
            for key in shared_dsp::simd::set_bits(self.sounding[usize::from(channel)]) {
                self.send(0, OutputEvent::NoteOff { channel, key: key as u8 });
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
