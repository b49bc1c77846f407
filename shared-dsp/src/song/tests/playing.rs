//! The player against a host that is simulated sample by sample.

use super::{song, steps};
use crate::event::Event;
use crate::random::Random;
use crate::song::*;
use crate::time::Transport;

const RATE: f64 = 8000.0;

struct Rig {
    player: Player,
    timeline: Timeline,
    now: usize,
    /// The sample and key of each note that began.
    struck: Vec<(usize, u8)>,
    held: Vec<u8>,
}

impl Rig {
    fn new(song: &Song) -> Self {
        Self {
            player: Player::new(RATE as f32),
            timeline: song.timeline(),
            now: 0,
            struck: Vec::new(),
            held: Vec::new(),
        }
    }

    fn block(&mut self, transport: Transport, samples: usize) {
        self.player.transport(transport);
        let end = self.now + samples;
        while self.now < end {
            self.now += self.player.run(&self.timeline, (end - self.now).min(32), &mut |emit| match emit {
                PlayerEvent::Note { note, event: Event::NoteOn { .. } } => {
                    self.struck.push((self.now, note.key));
                    self.held.push(note.key);
                }
                PlayerEvent::Note { note, .. } => {
                    self.held.remove(self.held.iter().position(|&key| key == note.key).unwrap());
                }
                _ => {}
            });
        }
    }

    fn edit(&mut self, song: &Song) {
        self.timeline = song.timeline();
        self.player.reload();
    }

    fn keys(&self) -> Vec<u8> {
        self.struck.iter().map(|struck| struck.1).collect()
    }
}

fn running(beat: f64, bpm: f64) -> Transport {
    Transport { playing: true, bpm: Some(bpm), beat: Some(beat), loop_beats: None }
}

/// The steps of [`steps`] that fall in `samples` from `beat`, as (sample, key).
fn expected(first_sample: usize, beat: f64, bpm: f64, samples: usize) -> impl Iterator<Item = (usize, u8)> {
    let step_at = move |n: f64| (4.0 * (beat + (n + 0.01) * bpm / 60.0 / RATE)).floor();
    let fires = move |&n: &usize| step_at(n as f64) > step_at(n as f64 - 1.0) && step_at(n as f64) >= 0.0;
    (0..samples).filter(fires).map(move |n| (first_sample + n, (step_at(n as f64) % 16.0) as u8))
}

#[test]
fn every_step_fires_once_on_its_sample_over_a_thousand_loops_inside_blocks_and_on_their_edges() {
    // At 240 bpm the loop is 3,000 samples, which blocks of 500 divide.
    for (bpm, block) in [(240.0, 500), (240.0, 512), (233.3, 64), (233.3, 4096)] {
        let (mut rig, ticks_per_sample) = (Rig::new(&steps()), bpm / 60.0 / RATE);
        while (rig.now as f64) < 1500.0 / ticks_per_sample {
            let beat = 1.0 + (rig.now as f64 * ticks_per_sample) % 1.5;
            rig.block(Transport { loop_beats: Some((1.0, 2.5)), ..running(beat, bpm) }, block);
        }
        assert!(rig.struck.len() >= 6000 && rig.held.len() <= 1);
        for (count, &struck) in rig.struck.iter().enumerate() {
            assert_eq!(
                struck,
                ((count as f64 / 4.0 / ticks_per_sample - 0.01).ceil() as usize, 4 + (count % 6) as u8),
                "{bpm} {block}"
            );
        }
    }
}

#[test]
fn hosts_that_split_round_overshoot_or_hide_their_loop_get_each_step_once() {
    let ticks_per_sample = 233.3 / 60.0 / RATE;
    for style in ["rounds down", "rounds up", "overshoots", "splits and hides", "hides"] {
        let (mut rig, mut beat, mut laps) = (Rig::new(&steps()), 0.0, 0);
        while laps < 1000 {
            let left = (4.0 - beat) / ticks_per_sample;
            let samples = match style {
                "rounds down" => (left as usize).clamp(1, 300),
                "rounds up" | "splits and hides" => (left.ceil() as usize).min(300),
                _ => 300,
            };
            let loop_beats = (!style.contains("hides")).then_some((0.0, 4.0));
            rig.block(Transport { loop_beats, ..running(beat, 233.3) }, samples);
            beat += samples as f64 * ticks_per_sample;
            if beat > 4.0 - if style == "rounds down" { ticks_per_sample } else { 0.0 } {
                (beat, laps) = (if style == "hides" { beat - 4.0 } else { 0.0 }, laps + 1);
            }
        }
        assert!((16_000..=16_001).contains(&rig.struck.len()), "{style}: {}", rig.struck.len());
        assert!(rig.keys().iter().enumerate().all(|(count, &key)| usize::from(key) == count % 16), "{style}");
    }
}

#[test]
fn seeks_and_negative_positions_play_just_the_steps_that_they_pass() {
    let (mut rig, mut random, mut wanted) = (Rig::new(&steps()), Random::new(1), Vec::new());
    for seek in 0..300 {
        // Every other seek lands on a step. None is to where the playhead already is in the bar.
        let beat = f64::from(random.bits() % 5) * 4.0 - 8.0
            + f64::from(seek % 4) * 0.75
            + f64::from(seek % 2) * 0.013;
        wanted.extend(expected(rig.now, beat, 120.0, 5000));
        (0..50).for_each(|block| rig.block(running(beat + f64::from(block) / 40.0, 120.0), 100));
    }
    assert_eq!(rig.struck, wanted);
    rig.block(Transport::default(), 1);
    assert!(rig.held.is_empty() && rig.player.status(&rig.timeline).tick.is_none());
}

#[test]
fn a_tempo_ramp_loses_and_doubles_nothing() {
    let (mut rig, mut beat, mut wanted) = (Rig::new(&steps()), 0.0, Vec::new());
    let bpm = |sample: usize| 150.0 + 100.0 * (sample as f64 / 40_000.0).sin();
    for _ in 0..4000 {
        let (start, transport) = (rig.now, running(beat, bpm(rig.now)));
        for sample in start..start + 128 {
            wanted.extend((4.0 * beat >= wanted.len() as f64).then_some(sample));
            beat += bpm(sample) / 60.0 / RATE;
        }
        rig.block(transport, 128);
    }
    assert_eq!(rig.struck.len(), wanted.len());
    assert!(rig.struck.iter().zip(wanted).all(|(struck, wanted)| struck.0.abs_diff(wanted) <= 1));
}

#[test]
fn with_no_transport_it_waits_for_play_and_with_no_position_it_counts_for_itself() {
    let mut rig = Rig::new(&Song { bpm: 60.0, looping: false, ..steps() });
    rig.block(Transport::default(), 1000);
    rig.player.command(Command::Play(0));
    (0..100).for_each(|_| rig.block(Transport::default(), 777));
    assert_eq!(rig.struck, expected(1000, 0.0, 60.0, 32_000).collect::<Vec<_>>());
    assert!(rig.held.is_empty() && rig.player.status(&rig.timeline).tick.is_none());

    let mut rig = Rig::new(&steps());
    (0..100).for_each(|_| rig.block(Transport { playing: true, ..Transport::default() }, 777));
    assert_eq!(rig.struck, expected(0, 0.0, 120.0, 77_700).collect::<Vec<_>>());
}

#[test]
fn editing_keeps_untouched_notes_sounding_and_ends_the_others() {
    let mut song = song(Measure {
        notes: [60, 62, 64, 65].map(|key| Note::new(0, 3000, key)).to_vec(),
        ..Measure::default()
    });
    let mut rig = Rig::new(&song);
    rig.player.command(Command::Play(0));
    rig.block(Transport::default(), 4000);
    let notes = &mut song.measures[0].notes;
    (notes[1].key, notes[2].length, notes[3].start) = (61, 100, 1200);
    rig.edit(&song);
    rig.block(Transport::default(), 1);
    assert_eq!(rig.held, [60]);
    rig.block(Transport::default(), 4000);
    assert_eq!(rig.keys(), [60, 62, 64, 65, 65]);
    rig.edit(&Song::default());
    rig.block(Transport::default(), 1);
    assert!(rig.held.is_empty());
}

#[test]
fn edits_in_every_block_change_nothing_else() {
    for own in [false, true] {
        let mut rig = Rig::new(&steps());
        rig.player.command(Command::Play(0));
        for block in 0..1000 {
            rig.edit(&steps());
            rig.block(if own { Transport::default() } else { running(f64::from(block) / 40.0, 120.0) }, 100);
        }
        assert_eq!(rig.struck, expected(0, 0.0, 120.0, 100_000).collect::<Vec<_>>());
    }
}

#[test]
fn notes_played_live_are_recorded_with_their_place_and_length() {
    let mut rig = Rig::new(&steps());
    [Command::Cycle(0, BEAT), Command::Record(true)]
        .into_iter()
        .for_each(|command| rig.player.command(command));
    for (samples, event) in [(7000, Event::on(50, 1.0)), (2000, Event::off(50))] {
        rig.block(Transport::default(), samples);
        rig.player.record_event(event);
    }
    let recorded: Vec<_> = rig.player.status(&rig.timeline).take.since(0).collect();
    assert!(
        matches!(recorded[..], [Note { start: 720, length: 479..=480, key: 50, velocity: 127, .. }]),
        "{recorded:?}"
    );
}
