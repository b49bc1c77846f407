//! Generates random starting patterns: a bass line, chords or a beat. All stay near the tonic, so any two in the same
//! key fit together.

use shared_dsp::drums::Drum;
use shared_dsp::random::Random;
use shared_dsp::song::{BEAT, Measure, Note, ScaleKind};

use super::dice::Dice;
use super::variations::vary;
use crate::engine::{ANALOG, DRUMS};

const STEP: u32 = BEAT / 4;
const BAR_STEPS: usize = 16;
const BAR: u32 = STEP * BAR_STEPS as u32;
/// A longer measure is filled only this far.
const MAX_BARS: u32 = 64;
const HARD: u8 = 108;
const SOFT: u8 = 78;
const FEWEST_NOTES: usize = 3;
/// The number of recent ideas that are not repeated.
const REMEMBERED: usize = 256;

// Each digit is the chance, in tenths, of a note on that sixteenth of the bar. `X` is a certain, accented note.
const BASS: [&str; 5] =
    ["X.25.3625.6.5353", "X161X161X161X163", "X..7..7.X1.5.362", "..X2..X3..X2..X5", "X1.3..7.5.6.2.64"];
const KICKS: [&str; 4] = ["X...X..1X..1X.22", "X.22..36.26..1.2", "X..5..52X.3...2.", "X.....3.1.X..32."];
const BACKBEATS: [&str; 3] = ["....X..2.2..X.12", "........X....1.2", "...X..X....X..X1"];
const HATS: [&str; 5] =
    ["X282X282X282X283", "X878X878X878X878", "2.X12.X22.X12.X3", "X.87X.87X.87X.87", "6.X.6.X36.X.6.X4"];
const PERCUSSION: &str = ".113.122.212.133";
/// The possible steps from one chord to the next. Likelier values are listed several times.
const CHORD_SPANS: [u32; 9] = [2, 3, 3, 3, 4, 4, 6, 6, 8];

pub struct Ideas {
    dice: Dice,
    /// The most recent ideas, without their velocities.
    given: Vec<Vec<(u32, u32, u8)>>,
}

impl Default for Ideas {
    /// Seeded from the clock, so that the ideas differ each time.
    fn default() -> Self {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::new(now.subsec_nanos() ^ now.as_secs() as u32)
    }
}

impl Ideas {
    pub fn new(seed: u32) -> Self {
        Self { dice: Dice(Random::new(seed)), given: Vec::new() }
    }

    /// Returns a pattern that is not among the recent ones, unless the measure is too short to allow another.
    pub fn suggest(&mut self, lane: usize, measure: &Measure) -> Vec<Note> {
        let outline =
            |notes: &[Note]| notes.iter().map(|note| (note.start, note.length, note.key)).collect::<Vec<_>>();
        let mut notes = Vec::new();
        for _ in 0..100 {
            notes = self.fill(lane, measure);
            if notes.len() >= FEWEST_NOTES && notes != measure.notes && !self.given.contains(&outline(&notes))
            {
                break;
            }
        }
        self.given.push(outline(&notes));
        self.given.drain(..self.given.len().saturating_sub(REMEMBERED));
        notes
    }

    pub fn vary(&mut self, lane: usize, measure: &Measure) -> Vec<Note> {
        vary(measure, lane == DRUMS, &mut self.dice)
    }

    /// Fills the measure by repeating one bar, with every second bar varied.
    fn fill(&mut self, lane: usize, measure: &Measure) -> Vec<Note> {
        let first = match lane {
            DRUMS => self.beat(),
            ANALOG => self.bass(measure),
            _ => self.chords(measure),
        };
        let first = Measure { notes: first, scale: measure.scale, ..Measure::default() };
        let mut notes = Vec::new();
        for bar in 0..measure.ticks().div_ceil(BAR).min(MAX_BARS) {
            let own = if bar % 2 == 1 { self.vary(lane, &first) } else { first.notes.clone() };
            notes.extend(own.into_iter().map(|note| Note { start: note.start + bar * BAR, ..note }));
        }
        notes.retain(|note| note.start < measure.ticks());
        notes.iter_mut().for_each(|note| note.length = note.length.min(measure.ticks() - note.start));
        notes
    }

    /// Generates one-step notes on `key` from a string of chances.
    fn rhythm(&mut self, chances: &str, key: u8) -> Vec<Note> {
        let hit = |(mark, step): (char, u32)| {
            let is_hit = mark == 'X' || self.dice.below(10) < mark.to_digit(10)? as usize;
            let velocity = if mark == 'X' { HARD } else { SOFT };
            is_hit.then_some(Note { velocity, ..Note::new(step * STEP, STEP, key) })
        };
        chances.chars().zip(0..).filter_map(hit).collect()
    }

    fn beat(&mut self) -> Vec<Note> {
        let parts = [
            (Drum::Kick, self.dice.pick(&KICKS)),
            (self.dice.pick(&[Drum::Snare, Drum::Snare, Drum::Clap]), self.dice.pick(&BACKBEATS)),
            (self.dice.pick(&[Drum::Rim, Drum::LowTom]), PERCUSSION),
            (Drum::ClosedHat, self.dice.pick(&HATS)),
        ];
        let mut notes: Vec<_> =
            parts.into_iter().flat_map(|(drum, chances)| self.rhythm(chances, drum.keys()[0])).collect();
        let openness = self.dice.below(4);
        for note in &mut notes {
            let is_offbeat_hat = note.key == Drum::ClosedHat.keys()[0] && note.start % BEAT == BEAT / 2;
            if is_offbeat_hat && self.dice.below(4) < openness {
                note.key = Drum::OpenHat.keys()[0];
            }
        }
        notes
    }

    fn bass(&mut self, measure: &Measure) -> Vec<Note> {
        let (chances, longest) = (self.dice.pick(&BASS), STEP * self.dice.pick(&[1, 2, 2, 4]));
        let (mut notes, mut next) = (self.rhythm(chances, 36 + measure.scale.tonic % 12), BAR);
        for note in notes.iter_mut().rev() {
            note.length = longest.min(std::mem::replace(&mut next, note.start) - note.start);
            if note.velocity == SOFT {
                note.key += self.dice.pick(&degrees(measure)[..6]);
            }
        }
        notes
    }

    fn chords(&mut self, measure: &Measure) -> Vec<Note> {
        let (tonic, degrees) = (measure.scale.tonic % 12, degrees(measure));
        let low = if tonic < 4 { 60 } else { 48 } + tonic;
        let (mut step, longest, mut notes) =
            (self.dice.pick(&[0, 0, 0, 2]), self.dice.pick(&[1, 2, 3, 8]), Vec::new());
        while step < BAR_STEPS as u32 {
            let span = self.dice.pick(&CHORD_SPANS).min(BAR_STEPS as u32 - step);
            // Taking every other note of a pentatonic scale makes a chord.
            let (voicings, velocity): (&[[usize; 3]], _) = match notes.is_empty() || step % 8 == 0 {
                true => (&[[0, 1, 3], [1, 3, 5], [3, 5, 6]], HARD - 15),
                false => (&[[1, 3, 4], [1, 3, 5], [2, 4, 6], [3, 4, 6], [0, 2, 4], [2, 3, 5]], SOFT - 5),
            };
            let voiced = |voice: usize| Note {
                velocity,
                ..Note::new(step * STEP, span.min(longest) * STEP, low + degrees[voice])
            };
            notes.extend(self.dice.pick(voicings).map(voiced));
            step += span;
        }
        notes
    }
}

/// The pentatonic notes of the measure's scale, in semitones above its tonic. The third is always at index 1 and the
/// fifth at index 3, so that the same voicings work in major and minor.
fn degrees(measure: &Measure) -> [u8; 7] {
    match measure.scale.kind {
        ScaleKind::Major | ScaleKind::MajorPentatonic | ScaleKind::MajorBlues => [0, 4, 2, 7, 9, 12, 16],
        _ => [0, 3, 5, 7, 10, 12, 15],
    }
}
