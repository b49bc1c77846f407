//! How libraries sound. Their samples are sines of different pitches, so the spectrum shows which regions play.

#[path = "../../../../plugins/common/formats/src/sf2/builder.rs"]
mod builder;
mod formats;
mod gestures;
mod playing;
mod programs;
mod sf2;
mod sfz;
mod streaming;

use std::fs;

use quartet_tests::signal::{Spectrum, between, cents, rms_db};
use quartet_tests::{Plugin, Recipe, Stereo, Take, render};
use shared_dsp::audio::Audio;
use tempfile::TempDir;

use super::{RATE, sine};

/// `0.wav` to `3.wav`, of two seconds each.
const TONES_HZ: [f32; 4] = [440.0, 700.0, 1100.0, 1700.0];

struct Files(TempDir, Recipe);

impl Files {
    fn new(name: &str, bytes: &[u8]) -> Self {
        let folder = TempDir::new().unwrap();
        let recipe = Recipe { sample: Some(folder.path().join(name)), ..Recipe::preset("Init") };
        Self(folder, recipe).with(name, bytes)
    }

    /// `steps.wav` is a quarter of a second of each tone.
    fn sfz(text: &str) -> Self {
        let wav = |samples| Audio::new(RATE as u32, vec![samples]).to_wav();
        let files = Self::new("a.sfz", text.as_bytes()).with("steps.wav", &wav(steps()));
        (0..)
            .zip(TONES_HZ)
            .fold(files, |files, (n, hz)| files.with(&format!("{n}.wav"), &wav(sine(hz.into(), 2.0))))
    }

    fn with(self, name: &str, bytes: &[u8]) -> Self {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
        self
    }

    fn stereo(&self, take: &Take) -> Stereo {
        render(Plugin::Sampler, &self.1, take)
    }

    fn play(&self, take: &Take) -> Vec<f32> {
        super::left(&self.1, take)
    }

    /// One key at full velocity, held for a second of two.
    fn note(&self, key: u8) -> Vec<f32> {
        self.play(&Take::new(2.0).note(key, 127, 0.0, 1.0))
    }
}

fn steps() -> Vec<f32> {
    TONES_HZ.iter().flat_map(|&hz| sine(hz.into(), 0.25)).collect()
}

/// The numbers of the tones that sound in the tenth of a second after each time: `"0 12 -"`, where `-` is none.
fn heard(output: &[f32], times: &[f64]) -> String {
    let tones = |&at: &f64| {
        let spectrum = Spectrum::new(between(output, at + 0.02, at + 0.1), RATE);
        let tones = (0..4).filter(|&n| spectrum.level_db(TONES_HZ[n]) > -60.0).map(|n| n.to_string());
        Some(tones.collect::<String>()).filter(|tones| !tones.is_empty()).unwrap_or("-".into())
    };
    times.iter().map(tones).collect::<Vec<_>>().join(" ")
}

/// Plays five notes a second, each a tenth of a second long, with the given keys and velocities. Returns the tones that
/// sound for each.
fn heard_of(files: &Files, notes: &[(u8, u8)]) -> String {
    let times: Vec<_> = (0..notes.len()).map(|n| 0.2 * n as f64).collect();
    let take = Take::new(0.2 * notes.len() as f64);
    let take = notes
        .iter()
        .zip(&times)
        .fold(take, |take, (&(key, velocity), &at)| take.note(key, velocity, at, 0.1));
    heard(&files.play(&take), &times)
}

/// The RMS level over 25 ms, which is eleven cycles of the first tone.
fn db_at(output: &[f32], seconds: f64) -> f32 {
    rms_db(between(output, seconds - 0.0125, seconds + 0.0125))
}

/// The pitch in cents above the first tone, from the rising zero crossings in 40 ms.
fn cents_at(output: &[f32], seconds: f64) -> f32 {
    let pairs = between(output, seconds - 0.02, seconds + 0.02).windows(2).zip(0..);
    let rises: Vec<_> = pairs
        .filter(|(x, _)| x[0] < 0.0 && x[1] >= 0.0)
        .map(|(x, n)| n as f32 + x[0] / (x[0] - x[1]))
        .collect();
    cents(RATE as f32 * (rises.len() - 1) as f32 / (rises[rises.len() - 1] - rises[0]), TONES_HZ[0])
}

#[track_caller]
fn assert_near<const N: usize>(found: [f32; N], wanted: [f32; N], within: f32) {
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= within), "{found:?}, not {wanted:?}");
}
