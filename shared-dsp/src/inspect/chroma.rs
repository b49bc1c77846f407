//! A song's chromagram: the strength of each pitch class over time. It gives the key, and shows where chords change.

use std::ops::Range;

use super::metre::Grid;
use super::stft::Stft;
use crate::correction::KeyFinder;
use crate::math::hz_to_key;
use crate::melody::Mode;
use crate::pitch::vertex;

/// Long enough to separate the notes of a chord, and shorter than a beat.
const FRAME_SECONDS: f32 = 0.17;
/// From the bass to the top of most melodies. Higher peaks are mainly overtones.
const RANGE_HZ: Range<f32> = 50.0..2000.0;
/// A peak is a tone if it has this many times the power of the bins at this distance on both sides. Drums' peaks are
/// wider.
const TONE_RATIO: f32 = 10.0;
const TONE_REACH_HZ: f32 = 2.5 / FRAME_SECONDS;
/// Drums alone seldom reach this tonality, and arrangements with chords have over twice as much.
const MIN_TONALITY: f32 = 0.06;
/// The key finder is told the pitch classes as notes that last this long in all.
const KEY_SECONDS: f32 = 4.0;

type Chroma = [f32; 12];

pub(super) struct Chromagram {
    frames: Vec<Chroma>,
    hop_seconds: f64,
    /// The tones' peaks as a fraction of the summed amplitudes in the range.
    tonality: f32,
}

impl Chromagram {
    pub fn of(sound: &[f32], rate: f32) -> Self {
        let length = ((FRAME_SECONDS * rate) as usize).max(4);
        let stft = Stft { length, hop: length / 2, size: length.next_power_of_two() };
        let bin_hz = rate / stft.size as f32;
        let reach = (TONE_REACH_HZ / bin_hz).ceil() as usize;
        let bins = reach.max((RANGE_HZ.start / bin_hz) as usize)
            ..((RANGE_HZ.end / bin_hz) as usize).min((stft.size / 2).saturating_sub(reach));
        let (mut frames, mut total) = (Vec::new(), 0.0);
        stft.each(sound, |power| {
            let mut chroma = Chroma::default();
            for bin in bins.clone() {
                let is_peak = power[bin] > power[bin - 1] && power[bin] >= power[bin + 1];
                if is_peak && power[bin] > TONE_RATIO * power[bin - reach].max(power[bin + reach]) {
                    let levels = [bin - 1, bin, bin + 1].map(|bin| power[bin].max(f32::MIN_POSITIVE).ln());
                    let key = hz_to_key((bin as f32 + vertex(levels).0) * bin_hz);
                    chroma[key.round() as usize % 12] += power[bin].sqrt();
                }
            }
            total += f64::from(bins.clone().map(|bin| power[bin].sqrt()).sum::<f32>());
            frames.push(chroma);
        });
        let tones: f64 = frames.iter().flatten().copied().map(f64::from).sum();
        // Zero-padding adds bins, but no peaks.
        let tonality = (tones / total.max(f64::MIN_POSITIVE)) as f32 * stft.size as f32 / length as f32;
        Self { frames, hop_seconds: stft.hop as f64 / f64::from(rate), tonality }
    }

    /// The tonic's pitch class, and whether the key is minor.
    pub fn key(&self) -> Option<(u8, bool)> {
        if self.tonality < MIN_TONALITY {
            return None;
        }
        let chroma = self.shares(0.0..f64::INFINITY);
        let mut finder = KeyFinder::default();
        // The finder slowly forgets, so the classes go up and then down, which treats them all alike.
        for class in (0..12).chain((0..12).rev()) {
            finder.push_pitch(class as f32, 0.5 * KEY_SECONDS * chroma[class]);
        }
        finder.suggestion().map(|(tonic, mode)| (tonic as u8, mode == Mode::Minor))
    }

    /// How much the harmony differs between the `span` seconds before and after a grid's lines, from 0 to 1.
    pub fn change(&self, grid: Grid, span: f64) -> f64 {
        let lines = ((self.frames.len() as f64 * self.hop_seconds - grid.origin) / grid.period) as u32;
        let change = |line: u32| {
            let at = grid.shifted(f64::from(line)).origin;
            let (before, after) = (self.shares(at - span..at), self.shares(at..at + span));
            0.5 * before.iter().zip(after).map(|(before, after)| (before - after).abs()).sum::<f32>()
        };
        f64::from((1..lines).map(change).sum::<f32>()) / f64::from(lines.saturating_sub(1).max(1))
    }

    /// Each pitch class's fraction of the tones in a span of seconds.
    fn shares(&self, span: Range<f64>) -> Chroma {
        let [first, end] =
            [span.start, span.end].map(|at| ((at / self.hop_seconds).ceil() as usize).min(self.frames.len()));
        let sums: Chroma =
            std::array::from_fn(|class| self.frames[first..end].iter().map(|frame| frame[class]).sum());
        let total = sums.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        sums.map(|sum| sum / total)
    }
}
