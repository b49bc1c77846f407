//! The built-in sounds that an SFZ can use instead of a sample file: `*sine`, `*saw`, `*square`, `*triangle`, `*noise`
//! and `*silence`.

use std::f32::consts::{PI, TAU};

use shared_dsp::audio::{Audio, AudioFile, FileLoop};
use shared_dsp::math::hz_to_key;
use shared_dsp::random::Random;

const RATE: u32 = 48_000;
/// One cycle has a pitch near middle C, with harmonics up to 0.4 of the rate.
const CYCLE: usize = 184;
const HARMONICS: usize = 73;
const NOISE_FRAMES: usize = 1 << 17;
/// The levels match sfizz's. Its `*gnoise` is Gaussian, while ours is uniform noise of the same power.
const BRIGHT_LEVEL: f32 = 0.816;
const SOFT_NOISE_LEVEL: f32 = 0.433;

pub fn generated(name: &str) -> Option<AudioFile> {
    let cycle = |strength: fn(usize) -> f32| {
        let harmonic = |k: usize, n: usize| strength(k) * (TAU * (k * n % CYCLE) as f32 / CYCLE as f32).sin();
        (0..CYCLE).map(|n| (1..=HARMONICS).map(|k| harmonic(k, n)).sum()).collect()
    };
    let mut random = Random::new(0);
    let mut noise = |level: f32| (0..NOISE_FRAMES).map(|_| level * random.bipolar()).collect();
    let samples: Vec<f32> = match &name.to_ascii_lowercase()[..] {
        "*sine" => cycle(|k| f32::from(k == 1)),
        "*saw" => cycle(|k| BRIGHT_LEVEL * 2.0 / PI / k as f32),
        "*square" => cycle(|k| BRIGHT_LEVEL * 4.0 / PI * (k % 2) as f32 / k as f32),
        "*tri" | "*triangle" => cycle(|k| 8.0 / (PI * k as f32).powi(2) * [0.0, 1.0, 0.0, -1.0][k % 4]),
        "*noise" => noise(1.0),
        "*gnoise" => noise(SOFT_NOISE_LEVEL),
        "*silence" => vec![0.0; CYCLE],
        _ => return None,
    };
    let sustain_loop = Some(FileLoop { start: 0, end: samples.len(), ping_pong: false });
    let root = if samples.len() == CYCLE { hz_to_key(RATE as f32 / CYCLE as f32) } else { 60.0 };
    Some(AudioFile {
        audio: Audio::new(RATE, vec![samples]),
        root: Some(root),
        sustain_loop,
        notices: Vec::new(),
    })
}
