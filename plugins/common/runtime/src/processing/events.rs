//! The one stage between the host's events and every engine.
//!
//! A rule that holds for all plugins belongs here. The host's events and the editor's both pass through it, on
//! their sample.

use shared_dsp::event::{Event, cc};

use super::faders::Faders;
use super::overlaps::Overlaps;
use crate::engine::Engine;

const CHANNELS: u8 = 16;
const PEDALS: [u8; 3] = [cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT];
/// The RPN sequence that centres fine and coarse tuning.
const IN_TUNE: [(u8, u8); 5] =
    [(cc::RPN, 0), (cc::RPN_FINE, 1), (cc::DATA, 64), (cc::RPN_FINE, 2), (cc::DATA, 64)];

pub(super) struct EventStage {
    overlaps: Overlaps,
    faders: Faders,
    obeys_faders: bool,
    is_slide_centred: bool,
    /// While the host's transport plays: for each pedal, a bit for each channel on which it has gone down since the start.
    song_pedals: Option<[u16; PEDALS.len()]>,
    /// A bit for each channel that has had a note since the engine was silent.
    played: u32,
    /// Whether All Sound Off (CC120) has asked to stop what all channels share: delay, reverb and the song.
    silence_asked: bool,
    /// Whether nothing has been played since the engine was silenced. Hosts send CC120 sixteen times over.
    silenced: bool,
    /// Whether the engine has been silenced since it last rendered, which makes its output discontinuous.
    broken: bool,
}

impl EventStage {
    pub fn new(rate: f32) -> Self {
        Self {
            overlaps: Overlaps::new(rate),
            faders: Faders::new(rate),
            obeys_faders: true,
            is_slide_centred: false,
            song_pedals: None,
            played: 0,
            silence_asked: false,
            silenced: false,
            broken: false,
        }
    }

    /// Applies the shared MIDI rules to an event and passes it to the engine. `now` is in samples.
    pub fn take(&mut self, event: Event, now: u64, engine: &mut impl Engine) {
        let Some(event) = self.overlaps.pass(event, now) else { return };
        match event {
            Event::NoteOn { note, .. } => {
                self.played = if engine.is_silent() { 0 } else { self.played } | 1 << note.channel;
                (self.silenced, self.silence_asked) = (false, false);
            }
            Event::Control { channel, number, value } if Faders::is_one(number) => {
                return self.fade(channel, number, Some(value).filter(|_| self.obeys_faders), engine);
            }
            Event::Control { channel, number: cc::RESET_CONTROLLERS, .. } => {
                self.fade(channel, cc::EXPRESSION, None, engine);
            }
            Event::Control { channel, number, value } => {
                if let Some(pedals) = &mut self.song_pedals
                    && let Some(pedal) = PEDALS.iter().position(|&pedal| pedal == number)
                {
                    pedals[pedal] = pedals[pedal] & !(1 << channel) | u16::from(value > 0.0) << channel;
                }
            }
            _ => {}
        }
        engine.event(event);
        if let Event::Control { channel, number: cc::ALL_SOUND_OFF, .. } = event {
            self.end_tails(channel, engine);
        }
    }

    /// Finishes All Sound Off after the channel's notes have been cut. Effect tails and the song also stop, once no
    /// other channel has a sounding note. They continue if only other channels or the song produced them, but a message
    /// on the first channel always stops them.
    fn end_tails(&mut self, channel: u8, engine: &mut impl Engine) {
        let is_nobodys = self.played == 0 && !engine.plays_by_itself();
        self.silence_asked |= channel == 0 || self.played >> channel & 1 == 1 || is_nobodys;
        if self.silence_asked && !engine.has_notes() && !self.silenced {
            engine.stop();
            self.silence(engine);
        }
    }

    /// Drop every voice and tail.
    pub fn silence(&mut self, engine: &mut impl Engine) {
        engine.silence();
        self.overlaps.clear();
        (self.played, self.silence_asked, self.silenced, self.broken) = (0, false, true, true);
    }

    /// Stops all sound, resets every pedal and wheel, and undoes MIDI's changes to level and tuning.
    pub fn panic(&mut self, engine: &mut impl Engine) {
        engine.stop();
        self.silence(engine);
        self.rest_faders(engine);
        for channel in 0..CHANNELS {
            for (number, byte) in IN_TUNE.into_iter().chain([(cc::RESET_CONTROLLERS, 0)]) {
                engine.event(Event::Control { channel, number, value: f32::from(byte) / 127.0 });
            }
        }
    }

    /// Returns a controller to rest, because no more of its messages will reach the engine. `None` means every channel.
    pub fn let_go(&mut self, channel: Option<u8>, number: u8, engine: &mut impl Engine) {
        for channel in (0..CHANNELS).filter(|&each| channel.is_none_or(|channel| channel == each)) {
            match number {
                cc::MOD_WHEEL | cc::SUSTAIN | cc::SOSTENUTO | cc::SOFT => {
                    engine.event(Event::Control { channel, number, value: 0.0 });
                }
                cc::BRIGHTNESS => {
                    let value = if self.is_slide_centred { 64.0 / 127.0 } else { 0.0 };
                    engine.event(Event::Control { channel, number, value });
                }
                _ => self.fade(channel, number, None, engine),
            }
        }
    }

    /// When the transport stops, lift the pedals that went down while it played. Ardour ends a region's notes there, but
    /// leaves its pedals down.
    pub(crate) fn follow_transport(&mut self, is_playing: bool, engine: &mut impl Engine) {
        if is_playing {
            self.song_pedals.get_or_insert_default();
        } else if let Some(pedals) = self.song_pedals.take() {
            for (number, channels) in PEDALS.into_iter().zip(pedals) {
                for channel in (0..CHANNELS).filter(|channel| channels >> channel & 1 == 1) {
                    self.let_go(Some(channel), number, engine);
                }
            }
        }
    }

    pub(crate) fn obey_faders(&mut self, obey: bool, engine: &mut impl Engine) {
        if std::mem::replace(&mut self.obeys_faders, obey) && !obey {
            self.rest_faders(engine);
        }
    }

    pub fn centre_slide(&mut self, is_centred: bool, engine: &mut impl Engine) {
        if std::mem::replace(&mut self.is_slide_centred, is_centred) != is_centred {
            engine.centre_slide(is_centred);
        }
    }

    fn rest_faders(&mut self, engine: &mut impl Engine) {
        [cc::VOLUME, cc::EXPRESSION, cc::PAN]
            .into_iter()
            .for_each(|number| self.let_go(None, number, engine));
    }

    fn fade(&mut self, channel: u8, number: u8, value: Option<f32>, engine: &mut impl Engine) {
        if let Some(event) = self.faders.aim(channel, number, value, engine.is_silent()) {
            engine.event(event);
        }
    }

    /// Call this before each `Engine::tick`.
    pub fn tick(&mut self, engine: &mut impl Engine) {
        self.faders.tick(|event| engine.event(event));
    }

    /// Call this after the engine has been reset.
    pub fn restart(&mut self) {
        self.overlaps.clear();
        (self.played, self.silence_asked) = (0, false);
    }

    /// Call this after the engine has rendered. Returns whether the new output is discontinuous with the previous
    /// output.
    pub fn rendered(&mut self) -> bool {
        self.silenced = false;
        std::mem::take(&mut self.broken)
    }
}
