//! Plays a [`Timeline`] with sample accuracy, from the host's transport or from its own clock.
//!
//! `next` is the first tick that has not been played. Only a seek or a loop moves it back, so no note is repeated or
//! skipped when the host's position drifts slightly from the predicted one.

mod sync;

use super::clock::Clock;
use super::recorder::{Recorder, Take};
use super::{BEAT, Note, Timeline};
use crate::event::{self, Event, INTERNAL_CHANNEL};
use crate::time::Transport;

/// Beyond this many notes at once, the oldest is ended.
const MAX_SOUNDING: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Plays from a tick, unless the song follows the host and the host is running.
    Play(u32),
    /// Loops this range of ticks.
    Cycle(u32, u32),
    Stop,
    Record(bool),
    /// Briefly plays a part and key, as when a note is drawn in the editor.
    Audition {
        part: u8,
        key: u8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PlayerEvent {
    /// A note begins or ends. `event` is on [`INTERNAL_CHANNEL`], with an ID of its own.
    Note {
        note: Note,
        event: Event,
    },
    /// The song starts or jumps to this many beats from its beginning.
    Locate(f64),
    Halt,
}

/// The player's state, for display in an editor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// The position in the song, while it is playing.
    pub tick: Option<u32>,
    pub led_by_host: bool,
    pub bpm: f64,
    pub recording: bool,
    pub take: Take,
}

#[derive(Clone, Copy, PartialEq)]
enum ClockSource {
    Nobody,
    Itself,
    Host,
}

struct Sounding {
    note: Note,
    id: i32,
    /// The clock tick at which the note began.
    began: i64,
}

pub struct Player {
    rate: f64,
    clock: Clock,
    clock_source: ClockSource,
    next: i64,
    /// The tick at which the present pass through the song began.
    lap: i64,
    /// Nothing happens before this tick.
    due: i64,
    sounding: Vec<Sounding>,
    last_id: i32,
    /// The note being auditioned, with the samples that it has left.
    audition: Option<(Sounding, usize)>,
    recorder: Recorder,
    host: Transport,
    since_transport: usize,
    /// Changes that [`run`](Self::run) has yet to apply.
    fresh_transport: bool,
    fresh_timeline: bool,
    request: Option<Command>,
    audition_request: Option<Note>,
}

impl Player {
    pub fn new(rate: f32) -> Self {
        Self::with(rate.into(), Vec::with_capacity(MAX_SOUNDING))
    }

    fn with(rate: f64, sounding: Vec<Sounding>) -> Self {
        Self {
            rate,
            clock: Clock::default(),
            clock_source: ClockSource::Nobody,
            next: 0,
            lap: 0,
            due: 0,
            sounding,
            last_id: 0,
            audition: None,
            recorder: Recorder::default(),
            host: Transport::default(),
            since_transport: 0,
            fresh_transport: false,
            fresh_timeline: true,
            request: None,
            audition_request: None,
        }
    }

    /// Stops and forgets every note, without emitting any events.
    pub fn reset(&mut self) {
        self.sounding.clear();
        *self = Self { recorder: self.recorder, ..Self::with(self.rate, std::mem::take(&mut self.sounding)) };
    }

    /// Announces that the next [`run`](Self::run) gets a different timeline. Sounding notes that it lacks will end.
    pub fn reload(&mut self) {
        self.fresh_timeline = true;
    }

    /// Sets the host's transport for the next sample.
    pub fn transport(&mut self, transport: Transport) {
        (self.host, self.fresh_transport) = (transport, true);
    }

    pub fn command(&mut self, command: Command) {
        match command {
            Command::Record(on) => self.recorder.arm(on),
            Command::Audition { part, key } => {
                self.audition_request = Some(Note { part, ..Note::new(0, BEAT / 2, key) })
            }
            _ => self.request = Some(command),
        }
    }

    /// Passes a live event to the recorder.
    pub fn record_event(&mut self, event: Event) {
        let tick = self.clock.reached() - self.lap;
        self.recorder.handle_event(
            event,
            u32::try_from(tick).ok().filter(|_| self.clock_source != ClockSource::Nobody),
        );
    }

    pub fn is_recording(&self) -> bool {
        self.recorder.armed
    }

    /// The tempo that the song plays at.
    pub fn bpm(&self, timeline: &Timeline) -> f64 {
        self.host.bpm.filter(|_| timeline.follow_host).unwrap_or(timeline.bpm)
    }

    /// The song's tempo and position while it runs on its own clock. Anything else that is tempo-synced should then
    /// follow this transport.
    pub fn own_transport(&self, timeline: &Timeline) -> Option<Transport> {
        let beats = |ticks: f64| ticks / f64::from(BEAT);
        (self.clock_source == ClockSource::Itself).then(|| Transport {
            playing: true,
            bpm: Some(self.bpm(timeline)),
            beat: Some(beats(self.clock.position())),
            loop_beats: self.clock.cycle.map(|(start, end)| (beats(start), beats(end))),
        })
    }

    pub fn status(&self, timeline: &Timeline) -> Status {
        let tick = u32::try_from(self.clock.reached() - self.lap).ok();
        Status {
            tick: tick.filter(|&tick| self.clock_source != ClockSource::Nobody && tick <= timeline.ticks),
            led_by_host: self.clock_source == ClockSource::Host,
            bpm: self.bpm(timeline),
            recording: self.recorder.armed,
            take: self.recorder.take,
        }
    }

    /// Emits the events due at the present sample, and advances to the next sample at which one may be due. Returns the
    /// number of samples advanced, from 1 to `most`. The caller renders that many and calls again.
    pub fn run(&mut self, timeline: &Timeline, most: usize, emit: &mut impl FnMut(PlayerEvent)) -> usize {
        if self.fresh_transport || self.fresh_timeline || self.request.is_some() {
            self.apply_changes(timeline, emit);
        }
        let mut samples = most.min(self.run_audition(emit));
        if self.clock_source != ClockSource::Nobody {
            if let Some(start) = self.clock.wrap() {
                self.locate(timeline, start, emit);
            }
            while self.clock_source != ClockSource::Nobody && self.due <= self.clock.reached() {
                self.play_due(timeline, emit);
            }
            self.next = self.next.max(self.clock.reached() + 1);
            let edge = self.clock.cycle.map_or(f64::INFINITY, |(_, end)| end);
            samples = samples.min(self.clock.until(edge.min(self.due as f64))).max(1);
            self.clock.advance(samples);
            self.recorder.advance(samples as f64 * self.clock.ticks_per_sample);
        }
        self.since_transport += samples;
        self.audition.iter_mut().for_each(|(_, left)| *left -= samples);
        samples
    }

    /// Starts or ends an audition, and returns the number of samples until it ends.
    fn run_audition(&mut self, emit: &mut impl FnMut(PlayerEvent)) -> usize {
        if let Some((old, _)) =
            self.audition.take_if(|(_, left)| *left == 0 || self.audition_request.is_some())
        {
            emit(old.to_event(false));
        }
        if let Some(note) = self.audition_request.take() {
            let sounding = self.begin(note, emit);
            self.audition = Some((sounding, (self.rate / 4.0) as usize));
        }
        self.audition.as_ref().map_or(usize::MAX, |(_, left)| *left)
    }

    fn begin(&mut self, note: Note, emit: &mut impl FnMut(PlayerEvent)) -> Sounding {
        self.last_id = self.last_id.wrapping_add(1) & i32::MAX;
        let sounding = Sounding { note, id: self.last_id, began: self.lap + i64::from(note.start) };
        emit(sounding.to_event(true));
        sounding
    }

    fn end_where(&mut self, emit: &mut impl FnMut(PlayerEvent), mut ends: impl FnMut(&mut Sounding) -> bool) {
        self.sounding
            .extract_if(.., |sounding| ends(sounding))
            .for_each(|sounding| emit(sounding.to_event(false)));
    }

    fn halt(&mut self, emit: &mut impl FnMut(PlayerEvent)) {
        if std::mem::replace(&mut self.clock_source, ClockSource::Nobody) != ClockSource::Nobody {
            self.end_where(emit, |_| true);
            emit(PlayerEvent::Halt);
        }
    }

    /// Handles a jump of the clock. `tick` is the first tick to play.
    fn locate(&mut self, timeline: &Timeline, tick: i64, emit: &mut impl FnMut(PlayerEvent)) {
        self.end_where(emit, |_| true);
        (self.next, self.due, self.lap) = (tick, tick, timeline.lap_of(tick));
        let within = (self.clock.position() - self.lap as f64).max(0.0);
        // At the song's first tick, `play_due` emits the `Locate` event instead.
        let inside = tick > self.lap && within < f64::from(timeline.ticks);
        emit(if inside { PlayerEvent::Locate(within / f64::from(BEAT)) } else { PlayerEvent::Halt });
    }

    /// Plays tick `due`, and finds the next tick at which anything happens.
    fn play_due(&mut self, timeline: &Timeline, emit: &mut impl FnMut(PlayerEvent)) {
        let (now, length) = (self.due, i64::from(timeline.ticks));
        self.end_where(emit, |sounding| sounding.end() <= now);
        if now >= self.next {
            self.lap = timeline.lap_of(now);
            if now == self.lap {
                emit(PlayerEvent::Locate((self.clock.position() - now as f64).max(0.0) / f64::from(BEAT)));
            }
            let tick = now - self.lap;
            for &note in timeline.from(tick).iter().take_while(|note| i64::from(note.start) == tick) {
                if self.sounding.len() == MAX_SOUNDING {
                    emit(self.sounding.remove(0).to_event(false));
                }
                let sounding = self.begin(note, emit);
                self.sounding.push(sounding);
            }
            self.next = now + 1;
        }
        let start = match self.next - self.lap {
            ..=0 => Some(0),
            tick => timeline
                .from(tick)
                .first()
                .map(|note| i64::from(note.start))
                .or((tick <= length).then_some(length)),
        };
        let ends = self.sounding.iter().map(Sounding::end);
        self.due = ends.chain(start.map(|start| self.lap + start)).min().unwrap_or(i64::MAX);
        if self.due == i64::MAX && self.clock_source == ClockSource::Itself && self.clock.cycle.is_none() {
            self.halt(emit);
        }
    }
}

impl Sounding {
    fn end(&self) -> i64 {
        self.began + i64::from(self.note.length)
    }

    fn to_event(&self, on: bool) -> PlayerEvent {
        let note = event::Note { channel: INTERNAL_CHANNEL, key: self.note.key & 127, id: Some(self.id) };
        let event = match on {
            true => Event::NoteOn { note, velocity: f32::from(self.note.velocity) / 127.0 },
            false => Event::NoteOff { target: note.into(), velocity: 0.5 },
        };
        PlayerEvent::Note { note: self.note, event }
    }
}

impl Timeline {
    /// The tick at which the pass that holds `tick` begins.
    fn lap_of(&self, tick: i64) -> i64 {
        if self.looping && self.ticks > 0 { tick.max(0) - tick.max(0) % i64::from(self.ticks) } else { 0 }
    }
}
