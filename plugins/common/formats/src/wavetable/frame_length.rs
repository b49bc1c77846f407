//! Finds the frame length of a table that states none.
//!
//! Two things mark the right length. Neighbouring frames are alike, and each frame is a cycle, so that its end joins
//! its own start better than it joins the next frame's. At a shorter length the opposite holds, since the wave runs on.

use shared_dsp::wavetable::{FRAME, MAX_FRAMES};

const LENGTHS: [usize; 7] = [64, 128, 256, 512, 1024, 2048, 4096];
/// The weight of the joins against the likeness. Both are natural logarithms of ratios.
const JOIN_WEIGHT: f32 = 2.0;
/// How much better than the usual length another must score. In a smooth table the true length leads its double by ln 4,
/// and a table of only even harmonics favours its half by ln 2.
const USUAL_LEAD: f32 = 1.2;
/// A length is too short if the frames' means hold more than this share of the power.
const MAX_MEAN_SHARE: f32 = 0.5;
/// WaveEdit writes 64 frames of 256 samples. Its frames are often unrelated, and few other tables are that short, so
/// the usual length has a longer lead there.
const WAVE_EDIT_SAMPLES: usize = 16_384;
const WAVE_EDIT_FRAME: usize = 256;
const WAVE_EDIT_LEAD: f32 = 6.0;

/// The frame lengths that cut `count` samples into a whole table.
pub fn possible_lengths(count: usize) -> impl Iterator<Item = usize> {
    LENGTHS
        .into_iter()
        .filter(move |&length| count.is_multiple_of(length) && (1..=MAX_FRAMES).contains(&(count / length)))
}

pub(super) fn is_wave_edit_bank(count: usize, length: usize) -> bool {
    (count, length) == (WAVE_EDIT_SAMPLES, WAVE_EDIT_FRAME)
}

/// The mean step from each frame's end to its own start, and to the next frame's start.
pub(super) fn joins(samples: &[f32], length: usize) -> [f32; 2] {
    let starts = (length..samples.len()).step_by(length);
    let step = |start: usize, back: usize| (samples[start - 1] - samples[start - back]).abs();
    [length, 0].map(|back| starts.clone().map(|start| step(start, back)).sum::<f32>() / starts.len() as f32)
}

/// Returns `None` unless the samples are a whole number of 2048 long, as nearly all tables are.
pub(super) fn detect(samples: &[f32]) -> Option<usize> {
    if !samples.len().is_multiple_of(FRAME) {
        return None;
    }
    let (usual, lead) = match samples.len() {
        WAVE_EDIT_SAMPLES => (WAVE_EDIT_FRAME, WAVE_EDIT_LEAD),
        _ => (FRAME, USUAL_LEAD),
    };
    let power = samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32;
    let cost = |length: usize| {
        let changes = samples.iter().zip(&samples[length..]).map(|(a, b)| (a - b).powi(2));
        let change = changes.sum::<f32>() / (samples.len() - length) as f32 / power;
        let [own, next] = joins(samples, length).map(|step| step + 1e-3 * power.sqrt());
        (change + 1e-6).ln() + JOIN_WEIGHT * (own / next).ln() - if length == usual { lead } else { 0.0 }
    };
    let holds_cycles = |length: usize| {
        let means = samples.chunks(length).map(|frame| frame.iter().sum::<f32>().powi(2) / length as f32);
        length == usual || means.sum::<f32>() < MAX_MEAN_SHARE * power * samples.len() as f32
    };
    // Fewer than three frames say too little, so a file that short, or one of too many frames, keeps the usual length.
    let lengths = Vec::from_iter(possible_lengths(samples.len()).filter(|length| samples.len() / length > 2));
    let costs = lengths.iter().filter(|&&length| holds_cycles(length)).map(|&length| (length, cost(length)));
    let best = costs.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| lengths.contains(&usual));
    Some(best.map_or(usual, |best| best.0))
}
