//! The host's transport as the engines' own.
//!
//! nice-plug splits a block at each parameter or transport event, and moves the position on by the
//! distance from the block's start. After a transport event, whose position is already that of its own
//! sample, this counts the distance twice. The clock takes it off again where that makes the position run
//! on from the last one, through a loop's end or a change of tempo.

use shared_dsp::time::Transport;

/// Positions and loop points beyond this many beats are not believed.
const FARTHEST_BEAT: f64 = 1e9;

#[derive(Default)]
pub(super) struct Clock {
    /// Where the last call's audio ended in memory. A call that starts there goes on with the same block.
    end_address: usize,
    /// Samples of the host's block that are done.
    block_done: usize,
    /// The sample of the block at which its last transport event fell.
    event_at: usize,
    expected_beat: Option<f64>,
}

impl Clock {
    pub fn read(&mut self, host: &nice_plug::prelude::Transport, audio: &[f32]) -> Transport {
        let memory = audio.as_ptr_range();
        if memory.start.addr() != self.end_address {
            (self.block_done, self.event_at) = (0, 0);
        }
        let sane = |beat: &f64| beat.abs() < FARTHEST_BEAT;
        let bpm = host.tempo.filter(|bpm| *bpm > 0.0).map(|bpm| bpm.clamp(1.0, 1000.0));
        let loop_beats =
            host.loop_range_beats().filter(|(start, end)| sane(start) && sane(end) && start < end);
        let step = bpm.unwrap_or(0.0) / 60.0 / f64::from(host.sample_rate);
        let beat = host.pos_beats().filter(sane).map(|beat| self.correct(beat, step, loop_beats));
        self.expected_beat = beat.map(|beat| beat + step * audio.len() as f64);
        self.end_address = memory.end.addr();
        self.block_done += audio.len();
        Transport { playing: host.playing, bpm, beat, loop_beats }
    }

    fn correct(&mut self, reported: f64, step: f64, loop_beats: Option<(f64, f64)>) -> f64 {
        let Some(expected) = self.expected_beat.filter(|_| self.block_done > 0) else { return reported };
        let wrapped = loop_beats.map_or(expected, |(start, end)| expected - (end - start));
        let miss = |offset: usize| {
            let beat = reported - step * offset as f64;
            (beat - expected).abs().min((beat - wrapped).abs())
        };
        let best = [self.event_at, self.block_done].into_iter().min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        self.event_at = best.filter(|&offset| miss(offset) < (1.5 * step).min(miss(0))).unwrap_or(0);
        reported - step * self.event_at as f64
    }
}
