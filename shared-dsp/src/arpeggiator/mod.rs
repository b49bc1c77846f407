//! An arpeggiator. It sits between the player's events and the voices, and plays the held keys one at a time.
//!
//! Its note orders, octave range, gate, latch and pattern of notes, ties and rests are the usual ones. Swing is the
//! first step's fraction of a pair of steps, as on drum machines. Two things are our own. Each step's note depends only
//! on its position in the song, so every pass of a loop sounds the same. And the arpeggiator never waits for a chord to
//! be complete: when a key arrives just after a step, that step is replayed as if the key had been on time.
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

/// The pedals that hold keys in the pattern. They are not passed on to the voices.
const PEDALS: [u8; 2] = [cc::SUSTAIN, cc::SOSTENUTO];

/// The arpeggiator. Each method passes to `emit` the events that the voices should receive at the present sample.
pub struct Arpeggiator {
    settings: Settings,
    keys: HeldKeys,
    step_player: StepPlayer,
    /// The positions of each channel's [`PEDALS`].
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

    /// Resets everything except the settings. Call it after the voices have been reset.
    pub fn reset(&mut self) {
        self.keys.clear(true);
        self.step_player.reset(&self.settings);
        self.step_player.update_keys(&self.keys, &self.settings, &mut |_| {});
        self.pedals = Default::default();
    }

    /// Forgets every key and note, including latched ones. Call it after the voices have been silenced.
    pub fn silence(&mut self) {
        self.keys.clear(false);
        self.step_player.update_keys(&self.keys, &self.settings, &mut |_| {});
    }

    /// Applies new settings. Held keys join the pattern when the arpeggiator is switched on, and sound as plain notes
    /// when it is switched off.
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

    /// Sets the transport at the present sample. It comes from the host, or from a song that runs on its own clock.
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

    /// Emits the events due at the present sample, and advances to the next sample at which one may be due. Returns the
    /// number of samples advanced, from 1 to `most`. The caller renders that many and calls again.
    pub fn run(&mut self, most: usize, emit: &mut impl FnMut(Event)) -> usize {
        self.step_player.run(&self.keys, &self.settings, most, emit)
    }

    /// The present step of the pattern, counted from 0, or `None` if there are no keys to play.
    pub fn step(&self) -> Option<usize> {
        self.step_player.has_keys().then(|| self.settings.place(self.step_player.step_clock.present()))
    }

    /// Whether the arpeggiator would keep playing after every key and pedal was released.
    pub fn is_latched(&self) -> bool {
        self.settings.latch && self.step_player.has_keys()
    }

    /// Passes on events that do not concern the arpeggiated keys, and redirects the others to the notes generated from
    /// those keys.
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

    /// Transfers a channel's keys and pedals from the voices to the pattern, or back.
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
