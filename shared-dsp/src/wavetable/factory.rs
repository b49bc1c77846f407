//! The factory tables. Each is a formula in `x`, which runs from 0 at its first frame to 1 at its last.
//!
//! Projects refer to them by name, so a released table never changes.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::frames::{self, Frames, Spectrum};
use super::table::Wavetable;
use crate::random::Random;

/// Enough for 22 kHz from E1 up.
const HARMONICS: usize = 512;
/// A waveform is computed with this many samples, so that aliasing into its harmonics is negligible.
const OVERSAMPLED_LENGTH: usize = 8192;
/// The phase spread of `Fanned` tables. Each harmonic is delayed more than the one below, by much of a cycle within the
/// first twenty.
const FAN_RADIANS: f32 = -0.7;

#[derive(Clone, Copy)]
enum Formula {
    /// The amplitude of the sine at harmonic `h`.
    Harmonics(fn(f32, f32) -> f32),
    /// Like `Harmonics`, with the phases spread out so that the wave has a low crest factor.
    Fanned(fn(f32, f32) -> f32),
    /// The wave at a phase from 0 to 1.
    Wave(fn(f32, f32) -> f32),
}

use Formula::{Fanned, Harmonics, Wave};

/// Each table's name, number of frames and formula.
const TABLES: [(&str, usize, Formula); 18] = [
    ("Basic Shapes", 4, Harmonics(basic_shapes)),
    ("Pulse Width", 48, Wave(|t, x| f32::from(t < 0.5 - 0.45 * x))),
    (
        "Harmonic Series",
        16,
        Harmonics(|h, x| f32::from(h == 1.0) * 0.5 + f32::from(h == (15.0 * x).round() + 1.0)),
    ),
    ("Opening Saw", 32, Harmonics(|h, x| saw(h) / (1.0 + (h / (8.0 * x).exp2()).powi(4)))),
    (
        "Odd to Even",
        3,
        Harmonics(|h, x| {
            saw(h)
                * if h == 1.0 {
                    1.0
                } else if h % 2.0 == 1.0 {
                    1.0 - x
                } else {
                    x
                }
        }),
    ),
    ("Resonance", 64, Fanned(|h, x| saw(h) * resonance(h / (1.5 + 4.5 * x).exp2(), 9.0))),
    ("Vowels", 33, Fanned(vowels)),
    ("Comb", 64, Fanned(|h, x| saw(h) * (PI * (h - 1.0) * 0.3 * x * x).cos())),
    ("Drawbars", 9, Harmonics(drawbars)),
    ("Plucked", 32, Fanned(|h, x| (PI * h * 0.13).sin() / h * (-h * (0.002 + 0.6 * x * x * x)).exp())),
    ("Glass", 8, Fanned(glass)),
    ("Hard Sync", 64, Wave(|t, x| 2.0 * (t * (3.0 * x).exp2()).fract() - 1.0)),
    ("Folded Sine", 48, Wave(|t, x| (0.25 * TAU * (0.3 + 9.0 * x) * (TAU * t).sin()).sin())),
    ("FM Brass", 48, Wave(|t, x| (TAU * t + 7.0 * x * (TAU * t).sin()).sin())),
    (
        "FM Tine",
        32,
        Wave(|t, x| (TAU * t + x * (1.2 * (TAU * t).sin() + 1.6 * x * (14.0 * TAU * t).sin())).sin()),
    ),
    ("Growl", 64, Wave(growl)),
    ("Staircase", 16, Wave(|t, x| (TAU * (t * stairs(x)).floor() / stairs(x) + PI / stairs(x)).sin())),
    (
        "Overdrive",
        24,
        Wave(|t, x| ((5.0 * x).exp2() * 0.5 * ((TAU * t).sin() + 0.6 * (2.0 * TAU * t).sin())).tanh()),
    ),
];

pub const FACTORY_NAMES: &[&str] = &{
    let (mut names, mut index) = ([""; TABLES.len()], 0);
    while index < names.len() {
        names[index] = TABLES[index].0;
        index += 1;
    }
    names
};

fn saw(h: f32) -> f32 {
    if h % 2.0 == 1.0 { 1.0 / h } else { -1.0 / h }
}

/// The gain of a two-pole low-pass at `ratio` times its corner frequency.
fn resonance(ratio: f32, q: f32) -> f32 {
    1.0 / (1.0 - ratio * ratio).hypot(ratio / q)
}

/// Sine, triangle, saw and square.
fn basic_shapes(h: f32, x: f32) -> f32 {
    let odd = h % 2.0;
    [f32::from(h == 1.0), odd * (2.0 - h % 4.0) / (h * h), saw(h), odd / h][(3.0 * x).round() as usize]
}

/// U, O, A, E and I, as a man sings them at A2. The formants are Peterson and Barney's (1952).
fn vowels(h: f32, x: f32) -> f32 {
    const FORMANTS_HZ: [[f32; 3]; 5] = [
        [300.0, 870.0, 2240.0],
        [570.0, 840.0, 2410.0],
        [730.0, 1090.0, 2440.0],
        [530.0, 1840.0, 2480.0],
        [270.0, 2290.0, 3010.0],
    ];
    let vowel = ((4.0 * x) as usize).min(3);
    let formants = FORMANTS_HZ[vowel].iter().zip(FORMANTS_HZ[vowel + 1]);
    let formants = formants.map(|(from, to)| from + (to - from) * (4.0 * x - vowel as f32));
    // The first factor approximates the boost from the higher formants, which are left out.
    (1.0 + (h / 4.0).powi(2)) / h * formants.map(|hz| resonance(110.0 * h / hz, hz / 130.0)).product::<f32>()
}

/// An organ's stops are drawn one by one.
fn drawbars(h: f32, x: f32) -> f32 {
    let stops = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0, 12.0, 16.0];
    f32::from(stops[..=(8.0 * x).round() as usize].contains(&h)) / h.powf(0.35)
}

/// A few high harmonics, chosen differently in each frame.
fn glass(h: f32, x: f32) -> f32 {
    let is_chosen = Random::new(100 * (7.0 * x).round() as u32 + h as u32).unit() < 2.5 / h.max(6.0);
    if h == 1.0 { 1.0 } else { f32::from(is_chosen && h < 12.0 + 50.0 * x) / h.sqrt() }
}

/// Modulation at 2 and 5 times the pitch, which opens like a mouth, over a steady first harmonic.
fn growl(t: f32, x: f32) -> f32 {
    let modulation = (1.0 + 5.0 * x) * (2.0 * TAU * t + 1.5 * x * (5.0 * TAU * t).sin()).sin();
    (TAU * t).sin() + (1.5 * (3.0 * TAU * t + modulation).sin()).tanh() * (0.3 + 0.7 * x) * (PI * t).sin()
}

fn stairs(x: f32) -> f32 {
    (48.0 * (-4.0 * x).exp2()).round()
}

fn build(count: usize, formula: Formula) -> Option<Frames> {
    let mut planner = RealFftPlanner::new();
    let frame = |index: usize| {
        let x = index as f32 / (count - 1) as f32;
        let mut spectrum: Spectrum = match formula {
            Harmonics(amplitude) => (1..=HARMONICS).map(|h| Complex32::I * -amplitude(h as f32, x)).collect(),
            Fanned(amplitude) => {
                let harmonic = |h: f32| Complex32::from_polar(amplitude(h, x), FAN_RADIANS * h * h.sqrt());
                (1..=HARMONICS).map(|h| harmonic(h as f32)).collect()
            }
            Wave(wave) => {
                let cycle = Vec::from_iter(
                    (0..OVERSAMPLED_LENGTH).map(|at| wave((at as f32 + 0.5) / OVERSAMPLED_LENGTH as f32, x)),
                );
                frames::spectrum(&cycle, &mut planner)
            }
        };
        spectrum.truncate(HARMONICS);
        frames::normalised(spectrum)
    };
    Frames::from_spectra(&Vec::from_iter((0..count).map(frame)))
}

impl Wavetable {
    /// Returns the table with one of the [`FACTORY_NAMES`]. It is computed on first use, and then shared.
    pub fn factory(name: &str) -> Option<Arc<Self>> {
        static BUILT: [OnceLock<Option<Arc<Wavetable>>>; TABLES.len()] = [const { OnceLock::new() }; _];
        let (built, &(_, count, formula)) = BUILT.iter().zip(&TABLES).find(|(_, table)| table.0 == name)?;
        built.get_or_init(|| build(count, formula).map(|frames| Arc::new(Self::new(&frames)))).clone()
    }
}
