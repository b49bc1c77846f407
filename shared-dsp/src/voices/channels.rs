//! The controllers of each MIDI channel.
//!
//! A note obeys its own channel and the first one, which MPE keyboards use for their pedals and wheels.

use crate::event::{INTERNAL_CHANNEL, cc};

/// MPE's bend range on the channels of single notes, in semitones.
const MPE_BEND_SEMITONES: f32 = 48.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Channel {
    pub bend: f32,
    pub pressure: f32,
    pub brightness: f32,
    pub wheel: f32,
    pub sustain: f32,
    pub sostenuto: f32,
    pub soft: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Channels([Channel; INTERNAL_CHANNEL as usize + 1]);

impl Channels {
    pub fn at(&mut self, channel: u8) -> &mut Channel {
        &mut self.0[usize::from(channel.min(INTERNAL_CHANNEL))]
    }

    pub fn control(&mut self, channel: u8, number: u8, value: f32) {
        let state = self.at(channel);
        match number {
            cc::MOD_WHEEL => state.wheel = value,
            cc::SUSTAIN => state.sustain = value,
            cc::SOSTENUTO => state.sostenuto = value,
            cc::SOFT => state.soft = value,
            cc::BRIGHTNESS => state.brightness = value,
            cc::RESET_CONTROLLERS => *state = Channel::default(),
            _ => {}
        }
    }

    /// A controller as a note on `channel` feels it.
    pub fn felt(&self, channel: u8, read: fn(&Channel) -> f32) -> f32 {
        match channel {
            INTERNAL_CHANNEL.. => 0.0,
            _ => read(&self.0[0]).max(read(&self.0[usize::from(channel)])),
        }
    }

    /// A controller's highest position on any channel.
    pub fn highest(&self, read: fn(&Channel) -> f32) -> f32 {
        self.0.iter().map(read).fold(0.0, f32::max)
    }

    pub fn bend_semitones(&self, channel: u8, range: f32, mpe: bool) -> f32 {
        match channel {
            INTERNAL_CHANNEL.. => 0.0,
            1.. if mpe => self.0[0].bend * range + self.0[usize::from(channel)].bend * MPE_BEND_SEMITONES,
            _ => self.0[usize::from(channel)].bend * range,
        }
    }
}
