//! Plays trial instruments on all cores, and reports the fit's progress.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use quartet_runtime::jobs::run_in_parallel;
use shared_dsp::piano::{Character, Instrument, KeyEdit, Piano, Voicing};
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;

use super::features::{Features, RATE, onset, samples};

/// A note's onset is never later than this.
const LATEST_ONSET_SECONDS: f32 = 0.05;

/// What is played: a key at a MIDI velocity, or only the noise of its release after the hardest strike.
#[derive(Clone, Copy)]
pub enum Gesture {
    Strike(u8),
    Release,
}

/// A piano with every knob at its default, and no room.
pub struct Player(Piano);

impl Player {
    pub fn new(a4_hz: f32) -> Self {
        let (mut piano, mut voicing) = (Piano::new(RATE as f32, Level::best()), Voicing::default());
        voicing.strings.a4_hz = a4_hz;
        piano.set_character(&Character::GRAND, true);
        piano.set_voicing(&voicing, true);
        Self(piano)
    }

    /// The sound from its onset.
    pub fn play(
        &mut self,
        instrument: &Instrument,
        key: u8,
        gesture: Gesture,
        seconds: f32,
    ) -> [Vec<f32>; 2] {
        let (piano, mut muted) = (&mut self.0, KeyEdit::default());
        piano.reset();
        piano.set_instrument(instrument);
        match gesture {
            Gesture::Strike(velocity) => piano.strike(key, f32::from(velocity) / 127.0),
            Gesture::Release => {
                muted.level_db = -200.0;
                piano.edit_key(key, muted);
                piano.strike(key, 1.0);
                piano.edit_key(key, KeyEdit::default());
                piano.release(key, 0.5);
            }
        }
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; samples(seconds + LATEST_ONSET_SECONDS)]);
        for (left, right) in left.chunks_mut(CONTROL_PERIOD).zip(right.chunks_mut(CONTROL_PERIOD)) {
            piano.tick();
            piano.render(left, right);
        }
        let start = match gesture {
            Gesture::Strike(_) => onset([&left, &right], usize::MAX).min(samples(LATEST_ONSET_SECONDS)),
            Gesture::Release => 0,
        };
        [left, right].map(|channel| channel[start..][..samples(seconds)].into())
    }

    pub fn measure(&mut self, instrument: &Instrument, key: u8, gesture: Gesture, seconds: f32) -> Features {
        let [left, right] = self.play(instrument, key, gesture, seconds);
        Features::of([&left, &right], key)
    }
}

pub struct Cancelled;

impl From<Cancelled> for String {
    fn from(_: Cancelled) -> Self {
        "Cancelled".into()
    }
}

pub struct Workshop<'a> {
    /// It receives the fraction that is done, and cancels the fit by returning false.
    progress: &'a mut dyn FnMut(f32) -> bool,
    done: f32,
    pub a4_hz: f32,
}

impl<'a> Workshop<'a> {
    pub fn new(progress: &'a mut dyn FnMut(f32) -> bool) -> Self {
        Self { progress, done: 0.0, a4_hz: Voicing::default().strings.a4_hz }
    }

    /// Does `work` for each item, which is this `share` of the whole fit.
    pub fn map<T: Sync, U: Send + Sync>(
        &mut self,
        share: f32,
        items: &[T],
        work: impl Fn(&mut Player, &T) -> U + Sync,
    ) -> Result<Vec<U>, Cancelled> {
        let results = Vec::from_iter(items.iter().map(|_| OnceLock::new()));
        let (next, is_cancelled, a4_hz) = (AtomicUsize::new(0), AtomicBool::new(false), self.a4_hz);
        let run = |goes_on: &mut dyn FnMut(usize) -> bool| {
            let mut player = Player::new(a4_hz);
            while let index = next.fetch_add(1, Relaxed)
                && index < items.len()
                && !is_cancelled.load(Relaxed)
            {
                results[index].get_or_init(|| work(&mut player, &items[index]));
                is_cancelled.fetch_or(!goes_on(index), Relaxed);
            }
        };
        run_in_parallel(
            || run(&mut |_| true),
            || run(&mut |index| (self.progress)(self.done + share * index as f32 / items.len() as f32)),
        );
        self.done += share;
        let results = results.into_iter().map(OnceLock::into_inner).collect::<Option<_>>();
        results.filter(|_| !is_cancelled.into_inner()).ok_or(Cancelled)
    }
}
