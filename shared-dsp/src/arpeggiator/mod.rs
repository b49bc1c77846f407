//! An arpeggiator: it stands between a player's events and the voices, and plays the held keys one by one.
//!
//! Its orders, octaves, gate and latch, and a pattern of notes, ties and rests, are what synthesizers commonly
//! offer; swing is given as the first step's share of a pair, as drum machines give it. Two things are our own.
//! Each step's note is a function of its place in the song, so every pass of a loop sounds alike. And nothing
//! waits for a chord to be complete: a key that lands just after a step has that step played again, as it
//! would have been had the key been in time.
//!
//! With no transport, a chord is played upwards from its first sample, in sixteenths at 120 bpm.
//!
//! ```
//! use shared_dsp::arpeggiator::{Arpeggiator, Settings};
//! use shared_dsp::event::Event;
//!
//! let (mut arpeggiator, mut settings) = (Arpeggiator::new(48_000.0), Settings::default());
//! settings.on = true;
//! arpeggiator.set(&settings, &mut |_| {});
//! for key in [67, 60, 64] {
//!     arpeggiator.event(Event::on(key, 0.8), &mut |_| {});
//! }
//! let (mut now, mut notes) = (0, Vec::new());
//! while now < 20_000 {
//!     now += arpeggiator.run(512, &mut |event| {
//!         if let Event::NoteOn { note, .. } = event {
//!             notes.push((now, note.key));
//!         }
//!     });
//! }
//! assert_eq!(notes, [(0, 60), (6000, 64), (12_000, 67), (18_000, 60)]);
//! ```

mod active_notes;
mod held_keys;
mod order;
mod settings;
mod step_clock;
mod step_player;

use crate::event::{Event, INTERNAL_CHANNEL, Target, cc};
use crate::time::Transport;
use active_notes::RELEASE_VELOCITY;
use held_keys::HeldKeys;
pub use settings::{MAX_OCTAVES, MAX_STEPS, Order, Settings, Step, StepKind};
use step_player::StepPlayer;

#[doc(hidden)]
pub use crate::released_names::arpeggiator::*;

/// The controllers that hold keys in the pattern, and so do not reach the voices.
const PEDALS: [u8; 2] = [cc::SUSTAIN, cc::SOSTENUTO];

/// Each method gives `emit` the events that the voices are to get at the present sample.
pub struct Arpeggiator {
    settings: Settings,
    keys: HeldKeys,
    step_player: StepPlayer,
    /// Where each channel's [`PEDALS`] are.
    pedals: [[f32; 2]; INTERNAL_CHANNEL as usize],
}

impl Arpeggiator {
    pub fn new(rate: f32) -> Self {
        let settings = Settings::default();
        Self {
            settings,
            keys: HeldKeys::new(),
            step_player: StepPlayer::new(rate, &settings),
            pedals: Default::default(),
        }
    }

    /// Be as new but for the settings. The voices have been reset.
    pub fn reset(&mut self) {
        self.keys.clear(true);
        self.step_player.reset(&self.settings);
        self.step_player.update_keys(&self.keys, &self.settings, &mut |_| {});
        self.pedals = Default::default();
    }

    /// Forget every key and note, latched ones too. The voices have been silenced.
    pub fn silence(&mut self) {
        self.keys.clear(false);
        self.step_player.update_keys(&self.keys, &self.settings, &mut |_| {});
    }

    /// Keys that are held join the pattern when it is switched on, and sound as plain notes when it is switched off.
    pub fn set(&mut self, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let old = std::mem::replace(&mut self.settings, *settings);
        if old == *settings {
            return;
        }
        self.keys.set_mpe(settings.mpe);
        self.keys.unlatch(|channel| settings.latch && settings.arpeggiates(channel));
        self.step_player.step_clock.set(settings.beats, settings.swing);
        self.step_player.notes.release(|sounding| !settings.arpeggiates(sounding.note.channel), emit);
        self.step_player.update_keys(&self.keys, settings, emit);
        for channel in
            (0..INTERNAL_CHANNEL).filter(|&channel| old.arpeggiates(channel) != settings.arpeggiates(channel))
        {
            self.transfer_channel(channel, emit);
        }
    }

    /// The transport at the present sample: the host's, or that of a song which leads itself.
    pub fn transport(&mut self, transport: Transport) {
        self.step_player.set_transport(transport);
    }

    pub fn event(&mut self, event: Event, emit: &mut impl FnMut(Event)) {
        let settings = &self.settings;
        let state = |keys: &HeldKeys| (keys.arrivals, keys.all().len());
        let before = state(&self.keys);
        self.keys.handle(event, |channel| settings.latch && settings.arpeggiates(channel));
        if let Event::Control { channel, number, value } = event
            && let Some(pedals) = self.pedals.get_mut(usize::from(channel))
        {
            match PEDALS.iter().position(|&pedal| pedal == number) {
                Some(pedal) => pedals[pedal] = value,
                None if number == cc::RESET_CONTROLLERS => *pedals = [0.0; 2],
                None => {}
            }
        }
        if settings.on {
            self.filter_event(event, emit)
        } else {
            emit(event)
        }
        if state(&self.keys) != before {
            self.step_player.update_keys(&self.keys, &self.settings, emit);
        }
    }

    /// Give the events of the present sample, then move on by the samples until the next may come: from 1 to
    /// `most`. The caller renders that many and calls again.
    pub fn run(&mut self, most: usize, emit: &mut impl FnMut(Event)) -> usize {
        self.step_player.run(&self.keys, &self.settings, most, emit)
    }

    /// The place in the pattern, from 0, while there are keys to play.
    pub fn step(&self) -> Option<usize> {
        self.step_player.has_keys().then(|| self.settings.place(self.step_player.step_clock.present()))
    }

    /// Whether it would go on playing after every key and pedal had come up.
    pub fn is_latched(&self) -> bool {
        self.settings.latch && self.step_player.has_keys()
    }

    /// Pass on what is not about the pattern's keys, and give what is to the notes that are played for them.
    fn filter_event(&mut self, event: Event, emit: &mut impl FnMut(Event)) {
        let (settings, notes) = (&self.settings, &mut self.step_player.notes);
        let spared = |target: Target| {
            let channel =
                settings.spared_channel.filter(|&spared| target.channel.is_none_or(|own| own == spared));
            channel.map(|_| Target { channel, ..target })
        };
        match event {
            Event::NoteOn { note, .. } if settings.arpeggiates(note.channel) => {}
            Event::NoteOff { target, velocity } => {
                spared(target).into_iter().for_each(|target| emit(Event::NoteOff { target, velocity }));
            }
            Event::Choke { target: Target { key: None, id: None, .. } } => emit(event),
            Event::Choke { target } => {
                notes.choke(|sounding| target.matches(sounding.source), emit);
                spared(target).into_iter().for_each(|target| emit(Event::Choke { target }));
            }
            Event::Expression { target, value } => {
                let own = notes.list.iter().filter(|sounding| target.matches(sounding.source));
                let targets = own.map(|sounding| sounding.note.into()).chain(spared(target));
                targets.for_each(|target| emit(Event::Expression { target, value }));
            }
            Event::Control { channel, number, .. }
                if settings.arpeggiates(channel) && PEDALS.contains(&number) => {}
            _ => emit(event),
        }
    }

    /// A channel's keys and pedals pass from the voices to the pattern, or back.
    fn transfer_channel(&mut self, channel: u8, emit: &mut impl FnMut(Event)) {
        let is_taken = self.settings.arpeggiates(channel);
        for (number, value) in PEDALS.into_iter().zip(self.pedals[usize::from(channel)]) {
            if value > 0.0 {
                emit(Event::Control { channel, number, value: if is_taken { 0.0 } else { value } });
            }
        }
        if is_taken {
            let target = Target { channel: Some(channel), ..Target::default() };
            return emit(Event::NoteOff { target, velocity: RELEASE_VELOCITY });
        }
        for key in self.keys.all().iter().filter(|key| key.note.channel == channel && self.keys.is_down(key))
        {
            emit(Event::NoteOn { note: key.note, velocity: key.velocity });
            for &value in key.expressions.iter().flatten() {
                emit(Event::Expression { target: key.note.into(), value });
            }
        }
    }
}
