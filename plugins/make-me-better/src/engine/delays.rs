//! The delays that keep everything in time with the song. The lengths come from [`Lags`].
//!
//!     input ──┬─ look-ahead ─┬─ analysis, and the lag of the voices ─→ wet
//!             │              └─ the rest of the latency ─────────────→ dry
//!             └─ the note follower, which so hears each note early
//!
//! The transport and the settings are delayed by the whole latency. The runtime does the same for MIDI.

use std::collections::VecDeque;

use shared_dsp::time::{CONTROL_PERIOD, Transport};

use super::settings::{Lags, Settings};

/// Left, right and their downmix, for one span.
pub type Channels = [[f32; CONTROL_PERIOD]; 3];

pub struct InputDelay {
    /// A ring whose length is a power of two.
    frames: Box<[[f32; 3]]>,
    written: usize,
}

impl InputDelay {
    pub fn new(rate: f32) -> Self {
        Self {
            frames: vec![[0.0; 3]; (Lags::longest(rate) + CONTROL_PERIOD).next_power_of_two()].into(),
            written: 0,
        }
    }

    pub fn clear(&mut self) {
        let used = self.written.min(self.frames.len());
        self.frames[..used].fill([0.0; 3]);
        self.written = 0;
    }

    pub fn push(&mut self, [left, right, mono]: [&[f32]; 3]) {
        let mask = self.frames.len() - 1;
        for ((&left, &right), &mono) in left.iter().zip(right).zip(mono) {
            self.frames[self.written & mask] = [left, right, mono];
            self.written += 1;
        }
    }

    /// The last `count` frames that were pushed, `delay` samples earlier.
    pub fn read(&self, delay: usize, count: usize) -> Channels {
        let (mut out, mask) = ([[0.0; CONTROL_PERIOD]; 3], self.frames.len() - 1);
        for index in 0..count.min(CONTROL_PERIOD) {
            [out[0][index], out[1][index], out[2][index]] =
                self.frames[(self.written + index).wrapping_sub(count + delay) & mask];
        }
        out
    }
}

/// The host's transport now, and at each recent control tick.
pub struct SongClock {
    /// The host's latest word, and the samples since then.
    latest: (Transport, u64),
    /// A ring whose length is a power of two. Each entry also says whether the capture was triggered.
    past: Box<[(Transport, bool)]>,
    ticks: usize,
    rate: f64,
}

impl SongClock {
    pub fn new(rate: f32) -> Self {
        let ticks = (Lags::longest(rate) / CONTROL_PERIOD + 2).next_power_of_two();
        Self {
            latest: Default::default(),
            past: vec![Default::default(); ticks].into(),
            ticks: 0,
            rate: rate.into(),
        }
    }

    pub fn reset(&mut self) {
        (self.latest, self.ticks) = Default::default();
    }

    pub fn set(&mut self, transport: Transport) {
        self.latest = (transport, 0);
    }

    pub fn advance(&mut self, samples: usize) {
        self.latest.1 += samples as u64;
    }

    pub fn tick(&mut self, is_triggered: bool) {
        self.past[self.ticks & (self.past.len() - 1)] = (self.now(), is_triggered);
        self.ticks += 1;
    }

    pub fn now(&self) -> Transport {
        self.later(self.latest.0, self.latest.1 as f64)
    }

    /// The transport, and whether the capture was triggered, this many samples before the last control tick.
    pub fn earlier(&self, samples: usize) -> (Transport, bool) {
        let ticks = samples.div_ceil(CONTROL_PERIOD);
        let Some(tick) = self.ticks.checked_sub(ticks + 1) else {
            return (Transport { playing: false, ..self.latest.0 }, false);
        };
        let (transport, is_triggered) = self.past[tick & (self.past.len() - 1)];
        (self.later(transport, (ticks * CONTROL_PERIOD - samples) as f64), is_triggered)
    }

    fn later(&self, transport: Transport, samples: f64) -> Transport {
        let beats =
            if transport.playing { samples / self.rate * transport.bpm.unwrap_or(0.0) / 60.0 } else { 0.0 };
        Transport { beat: transport.beat.map(|beat| beat + beats), ..transport }
    }
}

/// The song's position and its beats per second, while it plays.
pub fn position(transport: Transport) -> Option<(f64, f64)> {
    transport.beat.zip(transport.bpm).filter(|_| transport.playing).map(|(beat, bpm)| (beat, bpm / 60.0))
}

/// Automation reaches the plugin with the input, so it must wait as the sound does.
pub struct SettingsDelay {
    /// Each with the control tick on which it is due.
    waiting: VecDeque<(usize, Settings)>,
    ticks: usize,
}

impl SettingsDelay {
    pub fn new(rate: f32) -> Self {
        Self { waiting: VecDeque::with_capacity(Lags::longest(rate) / CONTROL_PERIOD + 2), ticks: 0 }
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
    }

    pub fn push(&mut self, settings: &Settings, latency: usize) {
        let due = self.ticks + latency / CONTROL_PERIOD;
        self.waiting.pop_back_if(|last| last.0 >= due);
        self.waiting.push_back((due, settings.clone()));
    }

    /// The settings that are due on this control tick.
    pub fn tick(&mut self) -> Option<Settings> {
        self.ticks += 1;
        self.waiting.pop_front_if(|next| next.0 < self.ticks).map(|(_, settings)| settings)
    }
}
