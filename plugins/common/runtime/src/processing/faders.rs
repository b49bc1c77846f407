//! Smooths the MIDI volume, expression and pan controllers, so that the engine receives no steps or jumps.

use shared_dsp::event::{Event, INTERNAL_CHANNEL, cc};
use shared_dsp::ramp::Ramp;
use shared_dsp::time::CONTROL_PERIOD;

/// The controllers, each with the value at which it changes nothing.
const FADERS: [(u8, f32); 3] = [(cc::VOLUME, 1.0), (cc::EXPRESSION, 1.0), (cc::PAN, 64.0 / 127.0)];
/// The same smoothing time as for parameters.
const GLIDE_SECONDS: f32 = 0.02;

pub(super) struct Faders {
    /// The ramps of each channel. They advance by one step on each control tick.
    ramps: [[Ramp; FADERS.len()]; INTERNAL_CHANNEL as usize],
    /// A bit for each channel that may have a ramp in progress.
    moving: u32,
    /// For each controller, a bit for each channel on which it has been sent.
    sent: [u16; FADERS.len()],
    glide_steps: usize,
}

impl Faders {
    pub fn new(rate: f32) -> Self {
        Self {
            ramps: [FADERS.map(|(_, rest)| Ramp::new(rest)); _],
            moving: 0,
            sent: [0; _],
            glide_steps: (GLIDE_SECONDS * rate / CONTROL_PERIOD as f32).ceil() as usize,
        }
    }

    pub fn is_one(number: u8) -> bool {
        FADERS.iter().any(|fader| fader.0 == number)
    }

    /// Sets a controller's target; `None` means its neutral value. If `jump` is set, nothing is sounding, so the value
    /// applies at once and the event for the engine is returned.
    pub fn aim(&mut self, channel: u8, number: u8, value: Option<f32>, jump: bool) -> Option<Event> {
        let fader = FADERS.iter().position(|fader| fader.0 == number)?;
        let ramp = &mut self.ramps.get_mut(usize::from(channel))?[fader];
        let is_first = value.is_some() && self.sent[fader] >> channel & 1 == 0;
        self.sent[fader] |= u16::from(is_first) << channel;
        let value = value.unwrap_or(FADERS[fader].1);
        if ramp.rests_at(value) {
            // A sample library's own value may differ from the neutral one, so it must hear the first message.
            return is_first.then_some(Event::Control { channel, number, value });
        }
        ramp.ramp_to(value, if jump { 0 } else { self.glide_steps });
        self.moving |= 1 << channel;
        jump.then_some(Event::Control { channel, number, value })
    }

    /// Advances the ramps by one control tick, and passes on the new values.
    pub fn tick(&mut self, mut pass: impl FnMut(Event)) {
        if self.moving == 0 {
            return;
        }
        self.moving = 0;
        for (ramps, channel) in self.ramps.iter_mut().zip(0..) {
            for (ramp, (number, _)) in ramps.iter_mut().zip(FADERS) {
                if !ramp.rests_at(ramp.target()) {
                    pass(Event::Control { channel, number, value: ramp.advance().clamp(0.0, 1.0) });
                    self.moving |= 1 << channel;
                }
            }
        }
    }
}
