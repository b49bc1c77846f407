//! Drum hits and drum loops that are computed with Quartet Synth's drum model, so that presets need no audio files.

use serde::{Deserialize, Serialize};
use shared_dsp::audio::Audio;
use shared_dsp::dispatch;
use shared_dsp::drums::{Drum, DrumHit, Drums};
use shared_dsp::random::Random;
use shared_dsp::simd::{Lanes, Level};
use shared_dsp::time::CONTROL_PERIOD;

const RATE: u32 = 48_000;
const LONGEST_STROKE: usize = 3 * RATE as usize;
/// A stroke is faded out when it has fallen to this level.
const QUIET: f32 = 2e-3;
const MAX_LANES: usize = 16;
const MAX_STEPS: usize = 64;
/// The characters of a pattern that are strokes, with their gains. Any other is a rest.
const STROKES: [(char, f32); 3] = [('X', 1.0), ('x', 0.6), ('o', 0.3)];

/// Without a tempo, it is one stroke of its first lane.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DrumSound {
    #[serde(default)]
    bpm: Option<f32>,
    /// How late every second sixteenth is, as a fraction of a sixteenth.
    #[serde(default)]
    swing: f32,
    lanes: Vec<Lane>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Lane {
    /// The drum's General MIDI key.
    key: u8,
    /// As in [`DrumHit`].
    semitones: f32,
    decay: f32,
    tone: f32,
    gain: f32,
    /// A character for each sixteenth.
    #[serde(default)]
    steps: String,
}

struct Stroke<'a> {
    at: usize,
    gain: f32,
    drum: Drum,
    lane: &'a Lane,
}

impl Lane {
    fn is_valid(&self) -> bool {
        self.semitones.abs() <= 24.0
            && (0.1..=4.0).contains(&self.decay)
            && (0.0..=1.0).contains(&self.tone)
            && (0.0..=2.0).contains(&self.gain)
            && self.steps.len() <= MAX_STEPS
    }
}

impl DrumSound {
    /// Its length in seconds, or the most that a single stroke lasts. Valid or not, it is never negative.
    pub fn longest_seconds(&self) -> f64 {
        self.bpm.map_or(LONGEST_STROKE as f64 / f64::from(RATE), |bpm| {
            (self.steps() as f64 * 15.0 / f64::from(bpm)).max(0.0)
        })
    }

    fn steps(&self) -> usize {
        self.lanes.iter().map(|lane| lane.steps.len()).max().unwrap_or(0)
    }

    /// Returns `None` if a value is out of range. A loop's last strokes ring on into its start.
    pub fn render(&self) -> Option<Audio> {
        let is_valid = self.lanes.len() <= MAX_LANES
            && self.lanes.iter().all(Lane::is_valid)
            && (0.0..=0.5).contains(&self.swing);
        let (first, mut random) = (self.lanes.first().filter(|_| is_valid)?, Random::new(1));
        let Some(bpm) = self.bpm else {
            let stroke = Stroke { at: 0, gain: 1.0, drum: Drum::on_key(first.key)?, lane: first };
            return Some(Audio::new(RATE, vec![stroke.render(LONGEST_STROKE, &mut random)]));
        };
        let step = Some(15.0 * f64::from(RATE) / f64::from(bpm))
            .filter(|_| (40.0..=300.0).contains(&bpm) && self.steps() > 0)?;
        let mut strokes = Vec::new();
        for lane in &self.lanes {
            let drum = Drum::on_key(lane.key)?;
            strokes.extend(lane.steps.chars().zip(0u8..).filter_map(|(letter, index)| {
                let (_, gain) = STROKES.into_iter().find(|stroke| stroke.0 == letter)?;
                let at = (f64::from(index) + f64::from(index % 2) * f64::from(self.swing)) * step;
                Some(Stroke { at: at.round() as usize, gain, drum, lane })
            }));
        }
        let mut samples = vec![0.0; (self.steps() as f64 * step).round() as usize];
        let length = samples.len();
        for stroke in &strokes {
            let choking = strokes.iter().filter(|other| other.drum.chokes(stroke.drum));
            let until_choked = choking.map(|other| (other.at + length - stroke.at - 1) % length + 1).min();
            let sound = stroke.render(until_choked.unwrap_or(length).min(LONGEST_STROKE), &mut random);
            sound.into_iter().zip(stroke.at..).for_each(|(x, at)| samples[at % length] += x);
        }
        Some(Audio::new(RATE, vec![samples]))
    }
}

impl Stroke<'_> {
    /// It is faded out after at most `frames`.
    fn render(&self, frames: usize, random: &mut Random) -> Vec<f32> {
        let (&Lane { semitones, decay, tone, gain, .. }, mut drums) = (self.lane, Drums::default());
        drums.strike(0, self.drum, DrumHit { semitones, decay, tone }, RATE as f32, random);
        let (mut samples, mut block, mut is_choked) = (Vec::new(), [Lanes::default(); CONTROL_PERIOD], false);
        while samples.is_empty() || !drums.is_done(0) {
            dispatch!(Level::best(), simd => drums.render(simd, &mut block));
            samples.extend(block.map(|lanes| lanes[0] * gain * self.gain));
            if !is_choked && (samples.len() >= frames || drums.level(0) < QUIET) {
                drums.choke(0);
                is_choked = true;
            }
        }
        samples
    }
}
