//! Sounds of each kind, made from sines and noise.

use std::f32::consts::TAU;

use crate::math::key_to_hz;
use crate::random::Random;

pub const RATE: f32 = 44_100.0;

pub fn generate(seconds: f32, mut at: impl FnMut(f32) -> f32) -> Vec<f32> {
    (0..(seconds * RATE).round() as usize).map(|n| at(n as f32 / RATE)).collect()
}

/// Each partial is a ratio to the key's pitch, a level, and the seconds in which it falls by 1/e.
pub fn struck(key: f32, seconds: f32, partials: &[(f32, f32, f32)]) -> Vec<f32> {
    let hz = key_to_hz(key);
    let partial = |t: f32, (ratio, level, decay): (f32, f32, f32)| {
        level * (-t / decay).exp() * (TAU * ratio * hz * t).sin()
    };
    generate(seconds, |t| 0.3 * partials.iter().map(|&each| partial(t, each)).sum::<f32>())
}

pub fn string(key: f32, seconds: f32) -> Vec<f32> {
    struck(key, seconds, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|number| (number, 1.0 / number, 1.5 / number)))
}

/// Its pitch is the strike note, an octave under its third partial.
pub fn bell(key: f32) -> Vec<f32> {
    struck(
        key,
        1.0,
        &[(0.62, 0.1, 0.9), (1.22, 1.0, 0.8), (2.0, 0.4, 0.6), (2.93, 1.0, 0.5), (4.02, 0.3, 0.3)],
    )
}

/// The second to ninth modes of a long tube. None lies at its pitch.
pub fn tubular_bell(key: f32) -> Vec<f32> {
    let modes = [
        (0.62, 0.03),
        (1.22, 0.15),
        (2.0, 0.4),
        (2.97, 0.8),
        (4.09, 1.0),
        (5.33, 1.0),
        (6.69, 0.35),
        (8.14, 0.35),
    ];
    struck(key, 1.0, &modes.map(|(ratio, level)| (ratio, 0.5 * level, 0.5)))
}

/// A brief bass note whose stiff string rings brightly far above its 24th harmonic.
pub fn slapped(key: f32) -> Vec<f32> {
    let low = [(1.0, 1.0, 0.1), (2.0, 0.1, 0.1), (3.0, 0.1, 0.1), (4.0, 0.1, 0.1)];
    let high = (0..30).map(|n| (28.0 * 1.055_f32.powi(n), 0.02, 0.1));
    struck(key, 0.35, &low.into_iter().chain(high).collect::<Vec<_>>())
}

pub fn vibraphone(key: f32) -> Vec<f32> {
    struck(key, 1.0, &[(1.0, 0.6, 0.8), (4.0, 0.1, 0.5), (10.7, 1.0, 0.5)])
}

/// A brief tone over the louder thump of its key.
pub fn soft_top_note(key: f32) -> Vec<f32> {
    let (mut random, mut thump) = (Random::new(3), 0.0);
    let tone = struck(key, 1.0, &[(1.0, 0.3, 0.12)]);
    let noise = generate(1.0, |t| {
        thump += 0.02 * (random.bipolar() - thump);
        2.0 * thump * (-t / 0.15).exp()
    });
    tone.iter().zip(noise).map(|(tone, noise)| tone + noise).collect()
}

pub fn kick(decay: f32) -> Vec<f32> {
    generate(4.0 * decay, |t| {
        0.8 * (-t / decay).exp() * (TAU * (52.0 * t - 3.0 * (-t / 0.04).exp() + 3.0)).sin()
    })
}

pub fn snare() -> Vec<f32> {
    let mut random = Random::new(1);
    generate(0.25, |t| (-t / 0.06).exp() * (0.5 * (TAU * 190.0 * t).sin() + 0.3 * random.bipolar()))
}

pub fn hat() -> Vec<f32> {
    let (mut random, mut last) = (Random::new(2), 0.0);
    generate(0.06, |t| {
        let noise = random.bipolar();
        0.15 * (-t / 0.015).exp() * (noise - std::mem::replace(&mut last, noise))
    })
}

/// Each voice has a bar of sixteenths, which repeats.
pub fn pattern(bpm: f32, beats: f32, voices: &[(Vec<f32>, &str)]) -> Vec<f32> {
    let mut mix = generate(beats * 60.0 / bpm, |_| 0.0);
    for (sound, bar) in voices {
        for (step, _) in
            bar.chars().cycle().take((4.0 * beats) as usize).enumerate().filter(|step| step.1 == 'x')
        {
            let at = (step as f32 * 15.0 / bpm * RATE) as usize;
            mix[at..].iter_mut().zip(sound).for_each(|(mix, x)| *mix += 0.5 * x);
        }
    }
    mix
}

pub fn drum_loop(bpm: f32, beats: f32) -> Vec<f32> {
    pattern(bpm, beats, &[(kick(0.08), "x.......x.x....."), (snare(), "....x..."), (hat(), "x.")])
}
