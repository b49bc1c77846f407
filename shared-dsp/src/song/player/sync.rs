//! Applies pending changes to the player: a new host transport, a new timeline or a command.

use super::{Clock, ClockSource, Command, Player, PlayerEvent, Timeline};

impl Player {
    pub(super) fn apply_changes(&mut self, timeline: &Timeline, emit: &mut impl FnMut(PlayerEvent)) {
        let tolerance = self.clock.tolerance(self.since_transport);
        self.clock.set_tempo(self.bpm(timeline), self.rate);
        if std::mem::take(&mut self.fresh_timeline) {
            self.adopt_timeline(timeline, emit);
        }
        let request = self.request.take();
        if timeline.ticks == 0 {
            self.halt(emit);
        } else if self.host.playing && timeline.follow_host {
            if self.fresh_transport || self.clock_source != ClockSource::Host {
                self.follow_host_position(timeline, tolerance, emit);
            }
        } else {
            match request {
                Some(Command::Play(from)) => self.start_internal_clock(timeline, from, None, emit),
                Some(Command::Cycle(from, to)) if from < to => {
                    self.start_internal_clock(timeline, from, Some(to), emit)
                }
                None if self.clock_source != ClockSource::Host => {}
                _ => self.halt(emit),
            }
        }
        if std::mem::take(&mut self.fresh_transport) {
            self.since_transport = 0;
        }
    }

    /// Keeps the sounding notes that the new timeline still has, with their new lengths, and ends the others.
    fn adopt_timeline(&mut self, timeline: &Timeline, emit: &mut impl FnMut(PlayerEvent)) {
        self.end_where(emit, |sounding| {
            let old = sounding.note;
            let mut at_start =
                timeline.from(old.start.into()).iter().take_while(|note| note.start == old.start);
            let same = at_start.find(|note| (note.part, note.pitch()) == (old.part, old.pitch()));
            same.inspect(|note| sounding.note.length = note.length).is_none()
        });
        // On its own clock the song keeps its position, even if its length has changed.
        if self.clock_source == ClockSource::Itself {
            self.shift(-self.lap);
        }
        (self.lap, self.due) = (timeline.lap_of(self.next - 1), self.next.min(self.clock.reached()));
    }

    fn shift(&mut self, ticks: i64) {
        self.clock.set_position(self.clock.position() + ticks as f64);
        (self.next, self.lap, self.due) =
            (self.next + ticks, self.lap + ticks, self.due.saturating_add(ticks));
        self.sounding.iter_mut().for_each(|sounding| sounding.began += ticks);
    }

    fn start_internal_clock(
        &mut self,
        timeline: &Timeline,
        from: u32,
        to: Option<u32>,
        emit: &mut impl FnMut(PlayerEvent),
    ) {
        self.clock_source = ClockSource::Itself;
        self.clock.set_position(from.into());
        self.clock.cycle = to.map(|to| (from.into(), to.into()));
        self.locate(timeline, from.into(), emit);
    }

    fn follow_host_position(
        &mut self,
        timeline: &Timeline,
        tolerance: f64,
        emit: &mut impl FnMut(PlayerEvent),
    ) {
        let running = std::mem::replace(&mut self.clock_source, ClockSource::Host) == ClockSource::Host;
        let (ticks_per_sample, predicted) = (self.clock.ticks_per_sample, self.clock.position());
        let position = match self.host.beat {
            Some(beat) if self.fresh_transport => Clock::ticks(beat),
            Some(beat) => Clock::ticks(beat) + self.since_transport as f64 * ticks_per_sample,
            // A host that runs with no position is followed from where it started.
            None if running => return,
            None => 0.0,
        };
        self.clock.set_loop(self.host.loop_beats, position);
        let drift = position - predicted;
        // A host that does not report its loop is still in sync if it has jumped back by whole song lengths.
        let (length, may_lap) = (f64::from(timeline.ticks), timeline.looping && self.clock.cycle.is_none());
        let laps = if may_lap { (drift / length).round() * length } else { 0.0 };
        if running && let Some(drift) = self.clock.drift_at_loop_edge(position, tolerance) {
            self.clock.set_position(predicted + drift);
        } else if running
            && (drift - laps).abs() <= tolerance
            && (laps == 0.0 || position >= 0.0 && predicted >= 0.0)
        {
            self.shift(laps as i64);
            self.clock.set_position(position);
        } else {
            self.clock.set_position(position);
            self.locate(timeline, self.clock.first_unplayed(), emit);
        }
    }
}
