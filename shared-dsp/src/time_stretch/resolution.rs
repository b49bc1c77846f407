//! Decides whether one window length suits a sound, or its low frequencies need longer windows.
//!
//! A window resolves the partials of a sound whose period is a small part of it. That is enough for a single note. For
//! a voice it is better than longer windows, which blur pitch glides. In any other sound, notes overlap and need the
//! longer windows.

use serde::{Deserialize, Serialize};

use super::decimation::decimate_by_two;
use super::onsets::Onset;
use super::stft::fast_size;
use super::window::{Window, flux_db, probes};
use crate::audio::Audio;

/// The window for the high frequencies of a mix. Hits that are 30 ms apart get separate frames.
const HIGHS_SECONDS: f32 = 0.023;
/// A sound shorter than this does not fill the longest layer's window twice.
const SHORTEST_MIX_SECONDS: f64 = 0.4;
/// A window resolves the partials when it holds this many periods.
const MIN_PERIODS: usize = 3;
/// The aperiodic part of the power is below this in speech, song and most single notes, and above it in most mixes.
const REPEATING_DB: f32 = -8.0;
/// A single note has up to two onsets: its start, and the click at its end.
const NOTE_ATTACKS: usize = 2;
/// A new note raises the energy by more than this: 1.5 dB.
const SWELL: f32 = 1.4;
/// A pitch glide is detected from the spectral flux in windows of these lengths.
const GLIDE_SECONDS: [f32; 2] = [0.034, 0.092];
/// In the shorter window, speech and song measure −16 to −20 dB, and struck or plucked phrases measure below −25 dB.
const STEADY_DB: f32 = -23.0;
/// In the longer window, voices measure 5 to 8 dB more. Mixes that are periodic because of their bass measure at most 1
/// dB more.
const BLURRED_DB: f32 = 3.0;
/// The aperiodic part counts as at least −30 dB, so that a few pure moments do not decide the result.
const MIN_CHANGE_FRACTION: f32 = 1e-3;
const PROBES: usize = 48;
/// Periodicity is measured after decimating by this factor, which keeps the partials that carry the pitch.
const SLOWING: usize = 4;

/// How a sound is analysed. It is saved as `"adaptive"`, or as its [`Window`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Resolution {
    /// Uses one window for a note or a voice. For a chord, a loop or a mix, uses long windows for the low frequencies
    /// and a short one for the highs. A quiet lead-in is stretched too, however short it is.
    Adaptive,
    /// One window at all frequencies.
    #[serde(untagged)]
    Uniform(Window),
}

/// The same as [`Window`]'s default, so that a document with no such setting sounds the same with either type.
impl Default for Resolution {
    fn default() -> Self {
        Self::Uniform(Window::default())
    }
}

impl Resolution {
    /// Returns the window's length in samples, and whether to add layers of longer windows.
    pub(super) fn choose(self, audio: &Audio, attacks: &[Onset], has_pitch: bool) -> (usize, bool) {
        if let Self::Uniform(window) = self {
            return (window.size(audio, attacks), false);
        }
        let size = Window::Auto.size(audio, attacks);
        let samples = audio.loudest_channel();
        // In a sound of one pitch, an onset that does not make it louder is a click and not a new note.
        let starts =
            attacks.iter().filter(|attack| !has_pitch || gets_louder(samples, attack.at, size)).count();
        let one_serves = audio.seconds() < SHORTEST_MIX_SECONDS
            || change_db(samples, size) < REPEATING_DB && (starts <= NOTE_ATTACKS || glides(audio, attacks));
        if one_serves { (size, false) } else { (fast_size(HIGHS_SECONDS * audio.rate() as f32), true) }
    }
}

/// Whether the `size` samples from `at` on are louder than those before.
fn gets_louder(samples: &[f32], at: usize, size: usize) -> bool {
    let (before, after) = samples.split_at(at.min(samples.len()));
    let energy = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>();
    energy(&after[..size.min(after.len())]) > SWELL * energy(&before[before.len().saturating_sub(size)..])
}

/// Whether the spectrum keeps moving, and a long window only blurs it more.
fn glides(audio: &Audio, attacks: &[Onset]) -> bool {
    let sizes = GLIDE_SECONDS.map(|seconds| fast_size(seconds * audio.rate() as f32));
    let probes = probes(audio, sizes[1], attacks);
    let [short, long] = sizes.map(|size| flux_db(audio, size, &probes));
    short > STEADY_DB && long > short + BLURRED_DB
}

/// The fraction of the power, in dB, that does not repeat at the best period for a window of `size`. It is averaged
/// over the sound, weighted by level.
fn change_db(samples: &[f32], size: usize) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let (mut total, mut weights) = (0.0, 1e-20);
    for start in (0..PROBES).map(|probe| probe * samples.len().saturating_sub(size) / PROBES) {
        let slow = decimate_by_two(&decimate_by_two(&samples[start..(start + size).min(samples.len())]));
        let first = &slow[..slow.len().saturating_sub(size / SLOWING / MIN_PERIODS).max(1)];
        let energy = dot(first, first);
        let similarity =
            |later: &[f32]| dot(first, later) / (energy.sqrt() * dot(later, later).sqrt() + 1e-20);
        // Skip the lags before the first zero crossing, because any sound correlates with itself there.
        let best =
            slow.windows(first.len()).map(similarity).skip_while(|&alike| alike > 0.0).fold(0.0, f32::max);
        total += energy.sqrt() * 10.0 * ((1.0 - best * best).max(0.0) + MIN_CHANGE_FRACTION).log10();
        weights += energy.sqrt();
    }
    total / weights
}
