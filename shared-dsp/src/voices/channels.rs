//! The controller state of each MIDI channel, and the MPE zones.
//!
//! A zone has a main (master) channel at one end of the sixteen, and next to it the member channels that carry single
//! notes. Those notes obey both their own channel and the main one. Outside a zone, a note obeys its own channel, and
//! also the first channel's pedals, pressure and slide, unless the plugin is multitimbral.

use super::mix::ChannelMix;
use super::rpn::{RpnChange, RpnParser};
use crate::event::{INTERNAL_CHANNEL, cc};

/// MPE's default bend range on member channels, in semitones.
const MPE_BEND_SEMITONES: f32 = 48.0;
/// The main channels of the lower and upper zones.
const MAIN_CHANNELS: [u8; 2] = [0, 15];
const COUNT: usize = INTERNAL_CHANNEL as usize + 1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Channel {
    pub bend: f32,
    pub pressure: f32,
    /// CC74, once it has been sent.
    pub brightness: Option<f32>,
    pub wheel: f32,
    pub sustain: f32,
    pub sostenuto: f32,
    pub soft: f32,
}

#[derive(Clone, Copy, Debug)]
struct Faders {
    volume: f32,
    expression: f32,
    pan: f32,
}

const UNTOUCHED: Faders = Faders { volume: 1.0, expression: 1.0, pan: 0.0 };

/// The registered parameters of a channel, which a keyboard usually sends once when it is connected.
#[derive(Clone, Copy, Debug, Default)]
struct RpnSettings {
    entry: RpnParser,
    bend_range: Option<f32>,
    /// In semitones.
    fine: f32,
    coarse: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Channels {
    controllers: [Channel; COUNT],
    faders: [Faders; COUNT],
    setups: [RpnSettings; COUNT],
    /// The plugin's own settings, which apply until a keyboard overrides them.
    bend_range: f32,
    mpe: bool,
    /// The number of member channels in the lower and upper zones.
    zones: [u8; 2],
    pub is_multitimbral: bool,
}

impl Default for Channels {
    fn default() -> Self {
        let (controllers, setups, zones) = Default::default();
        Self {
            controllers,
            faders: [UNTOUCHED; COUNT],
            setups,
            bend_range: 2.0,
            mpe: false,
            zones,
            is_multitimbral: false,
        }
    }
}

#[inline]
fn index(channel: u8) -> usize {
    channel.min(INTERNAL_CHANNEL).into()
}

impl Channels {
    /// Resets the controllers. Registered parameters are kept, because keyboards will not send them again.
    pub fn reset(&mut self) {
        (self.controllers, self.faders) = (Default::default(), [UNTOUCHED; COUNT]);
        self.setups.iter_mut().for_each(|setup| setup.entry.deselect());
    }

    /// Resets the pedals and pressure, because the notes that they applied to have ended.
    pub fn lift_pedals(&mut self) {
        for channel in &mut self.controllers {
            let Channel { bend, brightness, wheel, .. } = *channel;
            *channel = Channel { bend, brightness, wheel, ..Channel::default() };
        }
        self.setups.iter_mut().for_each(|setup| setup.entry.deselect());
    }

    /// Applies the plugin's settings. A setting that changes overrides whatever a keyboard has sent.
    pub fn set_bend(&mut self, range: f32, mpe: bool) {
        if std::mem::replace(&mut self.mpe, mpe) != mpe {
            self.zones = [if mpe { 15 } else { 0 }, 0];
        }
        if std::mem::replace(&mut self.bend_range, range) != range {
            for channel in 0..INTERNAL_CHANNEL {
                if self.main_of(channel).is_none() {
                    self.setups[index(channel)].bend_range = None;
                }
            }
        }
    }

    pub fn at(&mut self, channel: u8) -> &mut Channel {
        &mut self.controllers[index(channel)]
    }

    pub fn control(&mut self, channel: u8, number: u8, value: f32) {
        let at = index(channel);
        let (state, faders, entry) =
            (&mut self.controllers[at], &mut self.faders[at], &mut self.setups[at].entry);
        match number {
            cc::MOD_WHEEL => state.wheel = value,
            cc::SUSTAIN => state.sustain = value,
            cc::SOSTENUTO => state.sostenuto = value,
            cc::SOFT => state.soft = value,
            cc::BRIGHTNESS => state.brightness = Some(value),
            cc::VOLUME => faders.volume = value,
            cc::EXPRESSION => faders.expression = value,
            cc::PAN => faders.pan = ChannelMix::pan_of(value),
            cc::RESET_CONTROLLERS => {
                *state = Channel::default();
                entry.deselect();
            }
            _ => entry.control(number, value).into_iter().for_each(|set| self.register(channel, set)),
        }
    }

    fn register(&mut self, channel: u8, set: RpnChange) {
        match set {
            // A bend range sent on one member channel applies to all member channels of its zone.
            RpnChange::BendRange(range) => {
                let main = self.main_of(channel);
                for other in 0..INTERNAL_CHANNEL {
                    if other == channel || main.is_some() && self.main_of(other) == main {
                        self.setups[index(other)].bend_range = Some(range);
                    }
                }
            }
            RpnChange::FineTuning(semitones) => self.setups[index(channel)].fine = semitones,
            RpnChange::CoarseTuning(semitones) => self.setups[index(channel)].coarse = semitones,
            RpnChange::Zone(count) => {
                let Some(zone) = MAIN_CHANNELS.iter().position(|&main| main == channel) else { return };
                let before = self.controlled_by(channel);
                self.zones[zone] = count;
                if count > 0 {
                    self.zones[1 - zone] = self.zones[1 - zone].min(14u8.saturating_sub(count));
                }
                let changed = before | self.controlled_by(channel);
                let setups =
                    self.setups.iter_mut().enumerate().filter(|(other, _)| changed >> other & 1 == 1);
                setups.for_each(|(_, setup)| setup.bend_range = None);
            }
        }
    }

    /// The main channel of the zone that `channel` is a member of, if any.
    #[inline]
    fn main_of(&self, channel: u8) -> Option<u8> {
        if self.zones == [0; 2] {
            return None;
        }
        let is_within = |zone: usize| (1..=self.zones[zone]).contains(&channel.abs_diff(MAIN_CHANNELS[zone]));
        (0..2).find(|&zone| channel < INTERNAL_CHANNEL && is_within(zone)).map(|zone| MAIN_CHANNELS[zone])
    }

    /// The channel whose pedals, pressure and slide a note on `channel` obeys beside its own.
    #[inline]
    fn leader_of(&self, channel: u8) -> u8 {
        self.main_of(channel).unwrap_or(if self.is_multitimbral { channel } else { 0 })
    }

    #[inline]
    pub fn pitch_wheel(&self, channel: u8) -> (f32, f32) {
        let at = index(self.main_of(channel).unwrap_or(channel));
        (self.controllers[at].bend, self.setups[at].bend_range.unwrap_or(self.bend_range))
    }

    /// A bit mask of `channel` and, if it is a zone's main channel, of that zone's member channels.
    pub fn controlled_by(&self, channel: u8) -> u32 {
        let ruled =
            (0..=INTERNAL_CHANNEL).filter(|&other| other == channel || self.main_of(other) == Some(channel));
        ruled.fold(0, |bits, other| bits | 1 << other)
    }

    /// A controller's effective value for a note on `channel`: the larger of that channel's and its main channel's.
    #[inline]
    pub fn effective(&self, channel: u8, read: fn(&Channel) -> f32) -> f32 {
        match channel {
            INTERNAL_CHANNEL.. => 0.0,
            _ => {
                let main = self.leader_of(channel);
                read(&self.controllers[index(main)]).max(read(&self.controllers[index(channel)]))
            }
        }
    }

    /// CC74 on a note's own channel, and on the channel whose controllers that note also obeys.
    #[inline]
    pub fn slides(&self, channel: u8) -> [Option<f32>; 2] {
        let main = self.leader_of(channel);
        let read = |channel: u8| self.controllers[index(channel)].brightness;
        match channel {
            INTERNAL_CHANNEL.. => [None; 2],
            _ => [read(channel), read(main).filter(|_| main != channel)],
        }
    }

    /// A controller's highest position on any channel.
    #[inline]
    pub fn highest(&self, read: fn(&Channel) -> f32) -> f32 {
        self.controllers.iter().map(read).fold(0.0, |most, x| if x > most { x } else { most })
    }

    /// A channel's pitch offset from bend and the registered tunings.
    #[inline]
    pub fn semitones(&self, channel: u8) -> f32 {
        let own = |channel: u8, usual_range: f32| {
            let RpnSettings { bend_range, fine, coarse, .. } = self.setups[index(channel)];
            self.controllers[index(channel)].bend * bend_range.unwrap_or(usual_range) + (fine + coarse)
        };
        match self.main_of(channel) {
            _ if channel >= INTERNAL_CHANNEL => 0.0,
            Some(main) => own(main, self.bend_range) + own(channel, MPE_BEND_SEMITONES),
            None => own(channel, self.bend_range),
        }
    }

    #[inline]
    pub fn mix(&self, channel: u8) -> ChannelMix {
        let own = |channel: u8| {
            let Faders { volume, expression, pan } = self.faders[index(channel)];
            ChannelMix::new(volume, expression, pan)
        };
        self.main_of(channel).map_or(own(channel), |main| own(main).then(own(channel)))
    }
}
