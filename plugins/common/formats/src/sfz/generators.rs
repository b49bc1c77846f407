//! The built-in sounds that an SFZ can use instead of a sample file: `*sine`, `*saw`, `*square`, `*triangle`, `*noise`
//! and `*silence`. With `oscillator=on`, a file is one cycle of a wave, and plays as they do.

use std::f32::consts::{PI, TAU};

use shared_dsp::audio::{Audio, AudioFile, FileLoop};
use shared_dsp::math::hz_to_key;
use shared_dsp::multisample::{LoopMode, Region, Stage, Target};
use shared_dsp::random::Random;

const RATE: u32 = 48_000;
/// One cycle has a pitch near middle C, with harmonics up to 0.4 of the rate.
pub(super) const CYCLE: usize = 184;
const HARMONICS: usize = 73;
/// A cycle from a file is resampled to this length, so that high notes do not need a long resampling kernel.
pub(super) const FILE_CYCLE: usize = 512;
/// What follows the name of a file that is played as one cycle.
pub(super) const CYCLE_MARK: &str = "|cycle";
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
    let root = if samples.len() == CYCLE { hz_to_key(RATE as f32 / CYCLE as f32) } else { 60.0 };
    Some(looped(vec![samples], root))
}

fn looped(channels: Vec<Vec<f32>>, root: f32) -> AudioFile {
    let sustain_loop = Some(FileLoop { start: 0, end: channels[0].len(), ping_pong: false });
    AudioFile { audio: Audio::new(RATE, channels), root: Some(root), sustain_loop, notices: Vec::new() }
}

/// The file that a sample's name stands for, if that file is to be passed through [`as_cycle`].
pub fn cycle_file(name: &str) -> Option<&str> {
    name.strip_suffix(CYCLE_MARK)
}

/// Treats a whole sound as one cycle, and keeps its harmonics up to 0.4 of the new length.
pub fn as_cycle(sound: &Audio) -> AudioFile {
    let angle =
        |harmonic: usize, n: usize, length: usize| TAU * (harmonic * n % length) as f32 / length as f32;
    let resampled = |samples: &Vec<f32>| {
        let (mut cycle, length) = (vec![0.0; FILE_CYCLE], samples.len());
        for harmonic in 1..(2 * FILE_CYCLE / 5).min(length.div_ceil(2)) {
            let parts = samples.iter().enumerate().map(|(n, x)| (x, angle(harmonic, n, length).sin_cos()));
            let (sin, cos) =
                parts.fold((0.0, 0.0), |sums, (x, (sin, cos))| (sums.0 + x * sin, sums.1 + x * cos));
            for (n, x) in cycle.iter_mut().enumerate() {
                let (own_sin, own_cos) = angle(harmonic, n, FILE_CYCLE).sin_cos();
                *x += 2.0 * (sin * own_sin + cos * own_cos) / length as f32;
            }
        }
        cycle
    };
    looped(sound.channels().iter().map(resampled).collect(), hz_to_key(RATE as f32 / FILE_CYCLE as f32))
}

/// Adapts a region to a generator. A generator plays each key's own pitch unless it is noise, and never ends
/// unless it is a one-shot.
pub(crate) fn fit_to_generator(name: &str, region: &mut Region) {
    (region.root, region.start, region.end, region.loop_span, region.repeats) = Default::default();
    if name.starts_with('*') && name.to_ascii_lowercase().ends_with("noise") {
        region.values.retain(|value| value.0 != Target::KeyTrack);
        region.values.push((Target::KeyTrack, -100.0));
    }
    if region.looping == LoopMode::OneShot {
        region.values.retain(|value| value.0 != Target::Envelope(0, Stage::Sustain));
    }
    region.looping = LoopMode::Continuous;
}
