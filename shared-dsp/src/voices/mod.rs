//! The voice allocator and pedal logic that all plugins share.
//!
//! [`VoiceAllocator`] turns [`Event`]s into [`Action`]s on numbered slots, and an engine keeps the voice of slot `n` in
//! lane `n % LANES` of vector `n / LANES`. A new note takes the lowest free slot, which keeps the vectors full. There
//! are twice as many slots as voices, so a stolen voice can fade out while its successor starts.
//!
//! Sustain and sostenuto, which outlast All Notes Off, are as in the MIDI guide at midi.teragonaudio.com (controllers
//! 64 and 66). MPE's zones are as JUCE's `MPEZone` documents them. The slots and the order of stealing are our own.
//!
//! The sustain pedal holds a note after its key is released, until the pedal is released too.
//!
//! ```
//! use shared_dsp::event::{Event, cc};
//! use shared_dsp::voices::{Action, VoiceAllocator};
//!
//! let (mut voices, mut actions) = (VoiceAllocator::new(8), Vec::new());
//! for event in [Event::on(60, 0.8), Event::control(cc::SUSTAIN, 1.0), Event::off(60)] {
//!     voices.handle(event, &mut |_, action| actions.push(action));
//! }
//! assert_eq!(actions, [Action::Start(0)]);
//! voices.handle(Event::control(cc::SUSTAIN, 0.0), &mut |_, action| actions.push(action));
//! assert!(matches!(actions[1], Action::Release { slot: 0, .. }));
//! ```

mod channels;
mod mix;
mod rpn;
#[cfg(test)]
mod tests;

use crate::event::{Event, Expression, INTERNAL_CHANNEL, Note, Target, cc};
use crate::simd::set_bits;
use crate::tuning::Tuning;
use channels::Channels;
pub use mix::ChannelMix;

#[doc(hidden)]
pub use crate::released_names::voices::*;

/// How long an engine takes to fade a voice out after [`Action::Cut`].
pub const CUT_SECONDS: f32 = 0.005;

/// The number of held keys that the mono modes remember.
const MONO_KEYS: usize = 128;

/// A pedal is down from half way, which is MIDI value 64.
const PEDAL_DOWN: f32 = 0.5;

/// A repeated note is soft if it has less than this fraction of the earlier note's velocity. That is 3 dB if amplitude
/// follows the velocity squared.
const SOFT_REPEAT: f32 = 0.85;
/// The number of louder notes of one key that can keep sounding alongside its latest note.
const MAX_RINGING: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Poly,
    /// One voice, whose envelopes restart on every note.
    Mono,
    /// One voice, whose envelopes run on while notes overlap.
    Legato,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Start a new voice in the slot.
    Start(usize),
    /// The slot's voice continues with another note. This happens only in the mono modes.
    Move { slot: usize, retrigger: bool },
    /// Neither the key nor a pedal holds the note any longer. Call [`VoiceAllocator::finish`] when the sound has ended.
    Release { slot: usize, velocity: f32 },
    /// Fade out within [`CUT_SECONDS`], then call [`VoiceAllocator::finish`].
    Cut(usize),
}

/// The state of a slot. The variants are in the order in which voices are stolen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    #[default]
    Free,
    Cut,
    Released,
    /// The key is up, and a pedal holds the note.
    Pedalled,
    Down,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Voice {
    pub state: State,
    pub note: Note,
    pub velocity: f32,
    /// Whether the sostenuto pedal holds the note.
    pub caught: bool,
    /// Per-note expression, 1 when untouched.
    pub gain: f32,
    /// Per-note expression, −1 to 1.
    pub pan: f32,
    tuning: f32,
    pressure: f32,
    brightness: Option<f32>,
    release_velocity: f32,
    /// The note's sequence number.
    order: u64,
}

/// Each pedal's deepest position on any channel, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pedals {
    pub sustain: f32,
    pub sostenuto: f32,
    pub soft: f32,
}

#[derive(Clone, Debug)]
pub struct VoiceAllocator {
    slots: Vec<Voice>,
    /// All slots from this one on are free, so a search can end there.
    used: usize,
    channels: Channels,
    /// In the mono modes, the keys that are down and their velocities, the newest last.
    mono_keys: Vec<(Note, f32)>,
    mode: Mode,
    decays: bool,
    is_slide_centred: bool,
    /// A bit for each channel that has had a note since `silence` was last called.
    played: u32,
    notes_played: u64,
    tuning: Tuning,
}

impl VoiceAllocator {
    /// Up to `polyphony` notes at once, in `2 * polyphony` slots.
    pub fn new(polyphony: usize) -> Self {
        Self {
            slots: vec![Voice::default(); 2 * polyphony.max(1)],
            used: 0,
            channels: Channels::default(),
            mono_keys: Vec::with_capacity(MONO_KEYS),
            mode: Mode::Poly,
            decays: false,
            is_slide_centred: false,
            played: 0,
            notes_played: 0,
            tuning: Tuning::EQUAL,
        }
    }

    /// Frees every slot and resets the controllers. Registered parameters that a keyboard has sent are kept.
    pub fn reset(&mut self) {
        self.silence();
        self.channels.reset();
    }

    /// Frees every slot and lifts the pedals, for a host's reset. Volume, pan, the wheels and CC74 keep their values.
    pub fn restart(&mut self) {
        self.silence();
        self.channels.lift_pedals();
    }

    /// Chooses whether [`brightness`](Self::brightness) is neutral at the middle of its range or at the bottom.
    pub fn centre_slide(&mut self, is_centred: bool) {
        self.is_slide_centred = is_centred;
    }

    /// Frees every slot. Pedals and wheels keep their values.
    pub fn silence(&mut self) {
        self.slots.fill(Voice::default());
        self.mono_keys.clear();
        (self.played, self.used) = (0, 0);
    }

    /// With `mpe`, bend on channels 2 to 16 spans 48 semitones and adds to that of channel 1.
    ///
    /// A keyboard can override either setting with a registered parameter, until a different value is set here.
    pub fn set_bend(&mut self, range_semitones: f32, mpe: bool) {
        self.channels.set_bend(range_semitones, mpe);
    }

    /// Sets the sustain level of the sound, as a fraction of its peak. If that is 3 dB down or more, a pedalled note
    /// keeps sounding through a soft repeat of its key, instead of being replaced by it.
    pub fn set_sustain(&mut self, level: f32) {
        self.decays = level < std::f32::consts::FRAC_1_SQRT_2;
    }

    /// Sets the tuning, which a reset keeps.
    pub fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
    }

    /// Sets the mode. A change of mode releases all held notes.
    pub fn set_mode(&mut self, mode: Mode, act: &mut impl FnMut(&Self, Action)) {
        if mode != self.mode {
            self.mode = mode;
            self.mono_keys.clear();
            self.release_where(|voice| voice.state >= State::Pedalled, act);
        }
    }

    pub fn handle(&mut self, event: Event, act: &mut impl FnMut(&Self, Action)) {
        match event {
            Event::NoteOn { note, .. } if !self.tuning.plays(note.key) => {}
            Event::NoteOn { note, velocity } if self.mode == Mode::Poly => self.note_on(note, velocity, act),
            Event::NoteOn { note, velocity } => self.note_on_mono(note, velocity, act),
            Event::NoteOff { target, velocity } => self.note_off(target, velocity, act),
            Event::Choke { target } => self.choke(target, act),
            Event::Expression { target, value } => self.express(target, value),
            Event::Bend { channel, value } => self.channels.at(channel).bend = value,
            Event::Pressure { channel, value } => self.channels.at(channel).pressure = value,
            Event::Control { channel, number, value } => self.control(channel, number, value, act),
        }
    }

    /// Chooses whether the channels are independent. Otherwise, notes on all of them obey the first channel's pedals and pressure.
    pub fn set_multitimbral(&mut self, is_multitimbral: bool) {
        self.channels.is_multitimbral = is_multitimbral;
    }

    /// Call this before handling an event. If the event presses the sustain pedal, the notes that are in their release become pedalled
    /// notes, and `caught` is given each one's slot.
    pub fn catch_releases(&mut self, event: Event, mut caught: impl FnMut(usize)) {
        let Event::Control { channel, number: cc::SUSTAIN, value: value @ PEDAL_DOWN.. } = event else {
            return;
        };
        let mut after = self.channels.clone();
        after.control(channel, cc::SUSTAIN, value);
        for (slot, voice) in self.slots[..self.used].iter_mut().enumerate() {
            let is_down =
                |channels: &Channels| channels.effective(voice.note.channel, |c| c.sustain) >= PEDAL_DOWN;
            if voice.state == State::Released && is_down(&after) && !is_down(&self.channels) {
                voice.state = State::Pedalled;
                caught(slot);
            }
        }
    }

    /// Frees a slot whose sound has ended, whether or not its key is still down.
    pub fn finish(&mut self, slot: usize) {
        self.slots[slot].state = State::Free;
        self.used = self.slots[..self.used]
            .iter()
            .rposition(|voice| voice.state != State::Free)
            .map_or(0, |last| last + 1);
    }

    /// Every slot, free ones too.
    #[inline]
    pub fn slots(&self) -> &[Voice] {
        &self.slots
    }

    /// The index from which every slot is free.
    #[inline]
    pub fn slot_limit(&self) -> usize {
        self.used
    }

    /// The slots in use, with their numbers.
    pub fn sounding(&self) -> impl Iterator<Item = (usize, &Voice)> {
        self.slots[..self.used].iter().enumerate().filter(|(_, voice)| voice.state != State::Free)
    }

    /// Bit `n` is set while a key or pedal holds key `n`.
    pub fn held_keys(&self) -> u128 {
        let held = self.slots.iter().filter(|voice| voice.state >= State::Pedalled);
        held.fold(0, |keys, voice| keys | 1 << (voice.note.key & 127))
    }

    /// Whether any note that the player started is sounding and not being cut. Sequencer notes do not count.
    pub fn has_notes(&self) -> bool {
        self.slots
            .iter()
            .any(|voice| voice.state >= State::Released && voice.note.channel != INTERNAL_CHANNEL)
    }

    /// If this slot's note is a soft repeat, returns the slot of the latest earlier note of that key that is still
    /// sounding. The two have the same pitch, so the new note should start at a phase where they cannot cancel.
    pub fn sustained_same_key(&self, slot: usize) -> Option<usize> {
        let Note { channel, key, .. } = self.slots[slot].note;
        let rings = |voice: &Voice| {
            voice.state == State::Pedalled && (voice.note.channel, voice.note.key) == (channel, key)
        };
        self.sounding()
            .filter(|(_, voice)| rings(voice))
            .max_by_key(|(_, voice)| voice.order)
            .map(|(slot, _)| slot)
    }

    /// The mix of the loudest channel that has been played, or of the first channel if none has. It is meant for the
    /// sum of the voices, so that it can be applied after level-dependent effects.
    pub fn lead_mix(&self) -> ChannelMix {
        let played = set_bits(self.played.into());
        let loudest =
            played.map(|channel| self.channels.mix(channel as u8)).max_by(|a, b| a.gain.total_cmp(&b.gain));
        loudest.unwrap_or_else(|| self.channels.mix(0))
    }

    /// The mix of the slot's channel, with its gain relative to `lead`. Pass the gain of [`lead_mix`](Self::lead_mix)
    /// if that is applied to the sum, and 1 otherwise.
    #[inline]
    pub fn mix(&self, slot: usize, lead: f32) -> ChannelMix {
        let mut mix = self.channels.mix(self.slots[slot].note.channel);
        mix.gain = if mix.gain < lead { mix.gain / lead } else { 1.0 };
        mix
    }

    /// A bit mask of `channel` and, if it is an MPE zone's main channel, of that zone's member channels.
    pub(crate) fn channels_controlled_by(&self, channel: u8) -> u32 {
        self.channels.controlled_by(channel)
    }

    /// The pitch that the tuning gives the slot's key.
    #[inline]
    pub fn pitch(&self, slot: usize) -> f32 {
        self.tuning.pitch(self.slots[slot].note.key.into())
    }

    /// Semitones by which bend, registered tuning and per-note tuning move the slot from its pitch.
    #[inline]
    pub fn detune(&self, slot: usize) -> f32 {
        let voice = &self.slots[slot];
        voice.tuning + self.channels.semitones(voice.note.channel)
    }

    /// The position of the pitch wheel that bends the slot, and its range in semitones. MPE's bend of single notes is not included.
    #[inline]
    pub fn pitch_wheel(&self, slot: usize) -> (f32, f32) {
        self.channels.pitch_wheel(self.slots[slot].note.channel)
    }

    /// Key or channel pressure, from 0 to 1.
    #[inline]
    pub fn pressure(&self, slot: usize) -> f32 {
        let voice = &self.slots[slot];
        voice.pressure.max(self.channels.effective(voice.note.channel, |channel| channel.pressure))
    }

    /// The brightness expression or CC74 (MPE's slide), from 0 to 1. After [`centre_slide`](Self::centre_slide) it runs
    /// from −1 to 1. Either way it is 0 until one of them is sent.
    #[inline]
    pub fn brightness(&self, slot: usize) -> f32 {
        let voice = &self.slots[slot];
        let [own, main] = self.channels.slides(voice.note.channel);
        let sent = [voice.brightness, own, main].into_iter().flatten();
        if !self.is_slide_centred {
            return sent.fold(0.0, f32::max);
        }
        // The middle is 64 of 127 for a controller and one half for an expression, so both count as neutral.
        let offset = |value: f32| (2.0 * value - 1.0).min(0.0) + ((127.0 * value - 64.0) / 63.0).max(0.0);
        sent.map(offset).sum::<f32>().clamp(-1.0, 1.0)
    }

    /// The mod wheel's highest position on any channel, from 0 to 1.
    pub fn wheel(&self) -> f32 {
        self.channels.highest(|channel| channel.wheel)
    }

    pub fn pedals(&self) -> Pedals {
        Pedals {
            sustain: self.channels.highest(|channel| channel.sustain),
            sostenuto: self.channels.highest(|channel| channel.sostenuto),
            soft: self.channels.highest(|channel| channel.soft),
        }
    }

    fn note_on(&mut self, note: Note, velocity: f32, act: &mut impl FnMut(&Self, Action)) {
        // Striking a key again releases its previous note, unless the host distinguishes the two by their IDs.
        let restruck = |voice: &Voice| match voice.state {
            State::Down => Target::from(note).matches(voice.note),
            State::Pedalled => (voice.note.channel, voice.note.key) == (note.channel, note.key),
            _ => false,
        };
        let caught = self.slots[..self.used].iter().any(|voice| voice.caught && restruck(voice));
        let ringing = self.ringing(note, velocity);
        let rings = |voice: &Voice| ringing.contains(&Some(voice.order));
        self.release_where(|voice| restruck(voice) && !rings(voice), act);
        for voice in self.slots[..self.used].iter_mut().filter(|voice| restruck(voice)) {
            voice.state = State::Pedalled;
        }
        let live = || self.sounding().filter(|(_, voice)| voice.state >= State::Released);
        if 2 * live().count() >= self.slots.len()
            && let Some((slot, _)) = live().min_by_key(|(_, voice)| (voice.state, voice.order))
        {
            self.slots[slot].state = State::Cut;
            act(self, Action::Cut(slot));
        }
        // If no slot is free, all voices started within one fade time, so reuse the newest, which has barely sounded.
        let free = self.slots.iter().position(|voice| voice.state == State::Free);
        let newest = || (0..self.slots.len()).max_by_key(|&slot| self.slots[slot].order).unwrap_or(0);
        let slot = free.unwrap_or_else(newest);
        self.assign(slot, note, velocity);
        self.slots[slot].caught = caught;
        act(self, Action::Start(slot));
    }

    /// The sequence numbers of the latest notes on this key that a pedal would hold, and of which this note is a soft
    /// repeat.
    fn ringing(&self, note: Note, velocity: f32) -> [Option<u64>; MAX_RINGING] {
        let is_sustained = self.channels.effective(note.channel, |channel| channel.sustain) >= PEDAL_DOWN;
        let rings = |voice: &&Voice| {
            voice.state >= State::Pedalled
                && (voice.note.channel, voice.note.key) == (note.channel, note.key)
                && (is_sustained || voice.caught)
                && velocity < SOFT_REPEAT * voice.velocity
        };
        let mut later = Some(u64::MAX).filter(|_| self.decays);
        std::array::from_fn(|_| {
            let before = later?;
            later = self
                .slots
                .iter()
                .filter(rings)
                .map(|voice| voice.order)
                .filter(|&order| order < before)
                .max();
            later
        })
    }

    fn note_on_mono(&mut self, note: Note, velocity: f32, act: &mut impl FnMut(&Self, Action)) {
        self.mono_keys.retain(|(held, _)| !Target::from(note).matches(*held));
        if self.mono_keys.len() == MONO_KEYS {
            self.mono_keys.remove(0);
        }
        self.mono_keys.push((note, velocity));
        let live = self.sounding().filter(|(_, voice)| voice.state >= State::Released);
        match live.max_by_key(|(_, voice)| voice.order) {
            Some((slot, _)) if self.ringing(note, velocity)[0].is_none() => {
                self.move_to(slot, note, velocity, act)
            }
            _ => self.note_on(note, velocity, act),
        }
    }

    fn move_to(&mut self, slot: usize, note: Note, velocity: f32, act: &mut impl FnMut(&Self, Action)) {
        let retrigger = self.mode == Mode::Mono || self.slots[slot].state != State::Down;
        self.assign(slot, note, if retrigger { velocity } else { self.slots[slot].velocity });
        act(self, Action::Move { slot, retrigger });
        // Release any notes that kept sounding through a soft repeat.
        self.release_where(|voice| voice.state == State::Pedalled, act);
    }

    fn assign(&mut self, slot: usize, note: Note, velocity: f32) {
        self.notes_played += 1;
        self.used = self.used.max(slot + 1);
        self.played |= 1 << note.channel.min(INTERNAL_CHANNEL);
        let fresh = Voice { state: State::Down, gain: 1.0, release_velocity: 0.5, ..Voice::default() };
        self.slots[slot] = Voice { note, velocity, order: self.notes_played, ..fresh };
    }

    fn note_off(&mut self, target: Target, velocity: f32, act: &mut impl FnMut(&Self, Action)) {
        self.mono_keys.retain(|(note, _)| !target.matches(*note));
        for slot in 0..self.used {
            let voice = &mut self.slots[slot];
            if voice.state == State::Down && target.matches(voice.note) {
                match self.mono_keys.last() {
                    Some(&(note, velocity)) => self.move_to(slot, note, velocity, act),
                    None => (voice.state, voice.release_velocity) = (State::Pedalled, velocity),
                }
            }
        }
        self.release_unheld(act);
    }

    fn choke(&mut self, target: Target, act: &mut impl FnMut(&Self, Action)) {
        self.mono_keys.retain(|(note, _)| !target.matches(*note));
        for slot in 0..self.slots.len() {
            if self.slots[slot].state >= State::Released && target.matches(self.slots[slot].note) {
                self.slots[slot].state = State::Cut;
                act(self, Action::Cut(slot));
            }
        }
    }

    fn express(&mut self, target: Target, value: Expression) {
        for voice in self.slots.iter_mut().filter(|voice| target.matches(voice.note)) {
            match value {
                Expression::Tuning(semitones) => voice.tuning = semitones,
                Expression::Pressure(pressure) => voice.pressure = pressure,
                Expression::Brightness(brightness) => voice.brightness = Some(brightness),
                Expression::Gain(gain) => voice.gain = gain,
                Expression::Pan(pan) => voice.pan = pan,
            }
        }
    }

    fn control(&mut self, channel: u8, number: u8, value: f32, act: &mut impl FnMut(&Self, Action)) {
        // A message on an MPE zone's main channel applies to the whole zone.
        let ruled = |voices: &Self| {
            let bits = voices.channels.controlled_by(channel);
            let channels = (0..=INTERNAL_CHANNEL).filter(move |channel| bits >> channel & 1 == 1);
            channels.map(|channel| Target { channel: Some(channel), ..Target::default() })
        };
        match number {
            cc::ALL_SOUND_OFF => ruled(self).for_each(|target| self.choke(target, act)),
            // The channel mode messages numbered after All Notes Off also end all notes.
            cc::ALL_NOTES_OFF.. => ruled(self).for_each(|target| self.note_off(target, 0.5, act)),
            cc::VOLUME | cc::EXPRESSION | cc::PAN => self.channels.control(channel, number, value),
            _ => {
                let before = self.channels.clone();
                self.channels.control(channel, number, value);
                for voice in &mut self.slots[..self.used] {
                    let down = |channels: &Channels| {
                        channels.effective(voice.note.channel, |c| c.sostenuto) >= PEDAL_DOWN
                    };
                    let catches = !down(&before) && voice.state == State::Down;
                    voice.caught = down(&self.channels) && (voice.caught || catches);
                }
                self.release_unheld(act);
            }
        }
    }

    fn release_unheld(&mut self, act: &mut impl FnMut(&Self, Action)) {
        let channels = self.channels.clone();
        let sustained = |voice: &Voice| channels.effective(voice.note.channel, |c| c.sustain) >= PEDAL_DOWN;
        self.release_where(|voice| voice.state == State::Pedalled && !voice.caught && !sustained(voice), act);
    }

    fn release_where(&mut self, wanted: impl Fn(&Voice) -> bool, act: &mut impl FnMut(&Self, Action)) {
        for slot in 0..self.used {
            if wanted(&self.slots[slot]) {
                self.slots[slot].state = State::Released;
                act(self, Action::Release { slot, velocity: self.slots[slot].release_velocity });
            }
        }
    }
}
