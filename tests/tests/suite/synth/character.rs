//! The character of each factory preset, worked out from its render: the browser's tags, and that no two are near-copies.
//!
//! `QUARTET_TAG=1 cargo xtask test character` writes the tags after presets have changed.

use std::path::Path;

use quartet_tests::signal::{Spectrum, between, rms_db};
use quartet_tests::{Plugin, Recipe, Take, bundle, render};

const STEP_SECONDS: f64 = 0.1;
/// The key is held for this many steps, and the render has this many.
const HELD: usize = 24;
const STEPS: usize = 32;
/// Half octaves from 62.5 Hz to 16 kHz.
const BANDS: usize = 16;
/// What is further than this under a picture's strongest cell counts as silence.
const RANGE_DB: f32 = 50.0;
/// Two presets are near-copies if their pictures differ by less. A tenth more cutoff gives less, and an octave more.
const NEAR_DB: f32 = 2.0;

struct Sound {
    /// The power in each step and band, against the strongest.
    picture: Vec<[f32; BANDS]>,
    /// The level of the difference between the channels, against that of their sum.
    side_db: f32,
}

fn decibels(power: f32) -> f32 {
    (10.0 * power.log10()).max(-RANGE_DB)
}

impl Sound {
    fn of(recipe: &Recipe, keys: &[u8]) -> Self {
        let take = Take::new(STEP_SECONDS * STEPS as f64).bpm(120.0);
        let take = keys.iter().fold(take, |take, &key| take.note(key, 100, 0.0, STEP_SECONDS * HELD as f64));
        let [left, right] = render(Plugin::Synth, recipe, &take);
        let mix = |sign: f32| Vec::from_iter(left.iter().zip(&right).map(|(l, r)| l + sign * r));
        // Each window is two steps long, and the first is centred on the onset.
        let padded = [vec![0.0; (48_000.0 * STEP_SECONDS) as usize], mix(1.0)].concat();
        let bands = |step: usize| {
            let start = STEP_SECONDS * step as f64;
            let spectrum = Spectrum::new(between(&padded, start, start + 1.99 * STEP_SECONDS), 48_000.0);
            let edge = |band: usize| 62.5 * (0.5 * band as f32).exp2();
            std::array::from_fn(|band| 10f32.powf(0.1 * spectrum.band_db(edge(band), edge(band + 1))))
        };
        let mut picture: Vec<[f32; BANDS]> = (0..STEPS).map(bands).collect();
        let top = picture.as_flattened().iter().copied().fold(0.0, f32::max);
        picture.as_flattened_mut().iter_mut().for_each(|power| *power /= top);
        Self { picture, side_db: rms_db(&mix(-1.0)) - rms_db(&mix(1.0)) }
    }

    /// The root mean square difference in decibels, over the cells in which either sounds.
    fn distance(&self, other: &Self) -> f32 {
        let cells = self.picture.as_flattened().iter().zip(other.picture.as_flattened());
        let heard = cells.map(|(&a, &b)| (decibels(a), decibels(b))).filter(|(a, b)| a.max(*b) > -RANGE_DB);
        let squares = Vec::from_iter(heard.map(|(a, b)| (a - b).powi(2)));
        (squares.iter().sum::<f32>() / squares.len() as f32).sqrt()
    }

    fn tags(&self) -> String {
        let held = &self.picture[..HELD];
        let levels = Vec::from_iter(held.iter().map(|bands| decibels(bands.iter().sum())));
        let top = levels.iter().copied().fold(-RANGE_DB, f32::max);
        let power = |from: usize| held.iter().flat_map(|bands| &bands[from..]).sum::<f32>();
        let [over_1_khz, over_4_khz] = [8, 12].map(|band| decibels(power(band) / power(0)));
        let is_short = levels[HELD / 2..].iter().all(|level| *level < top - 20.0);
        // How far the sounding bands go up and down again, per step, once the attack is over. A plain decay gives 0.
        let swing = |band: usize| {
            let steps = held[4..].windows(2).map(|pair| decibels(pair[1][band]) - decibels(pair[0][band]));
            let (rise, fall) =
                steps.fold((0.0, 0.0), |(rise, fall), step| (rise + step.max(0.0), fall - step.min(0.0)));
            f32::min(rise, fall) / (HELD - 5) as f32
        };
        let sounding = (0..BANDS).filter(|&band| held.iter().any(|bands| decibels(bands[band]) > -30.0));
        let swings = Vec::from_iter(sounding.map(swing));
        let tags = [
            ("dark", over_1_khz < -25.0),
            ("bright", over_4_khz > -20.0),
            (
                "aggressive",
                over_1_khz > -12.0 && over_4_khz > -21.0 && levels[2].min(levels[HELD - 2]) > top - 9.0,
            ),
            ("moving", !is_short && swings.iter().sum::<f32>() > swings.len() as f32),
            ("short", is_short),
            ("swelling", levels[..4].iter().all(|level| *level < top - 5.0)),
            ("wide", self.side_db > -6.0),
        ];
        Vec::from_iter(tags.iter().filter(|tag| tag.1).map(|tag| tag.0)).join(", ")
    }
}

#[test]
fn the_tags_match_the_renders_and_no_two_presets_are_near_copies() {
    // The demo songs and the plain starting points repeat other presets on purpose.
    let names = bundle(Plugin::Synth).description.presets.iter();
    let names = names.filter(|name| !name.starts_with("Demo ") && !name.starts_with("Init "));
    let of = |name: &str| {
        Sound::of(&Recipe::preset(name), if name.ends_with("Kit") { &[36, 38, 46] } else { &[48] })
    };
    let sounds = Vec::from_iter(names.map(|name| (name, of(name))));

    let lines = sounds.iter().map(|(name, sound)| (name, sound.tags())).filter(|line| !line.1.is_empty());
    let text = String::from_iter(lines.map(|(name, tags)| format!("{name}: {tags}\n")));
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../plugins/synth/presets/tags.txt");
    if std::env::var_os("QUARTET_TAG").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap();
    assert_eq!(Vec::from_iter(written.lines()), Vec::from_iter(text.lines()));

    let pairs = sounds.iter().enumerate().flat_map(|(n, a)| sounds[..n].iter().map(move |b| (a, b)));
    let near = pairs.map(|(a, b)| (a.0, b.0, a.1.distance(&b.1))).filter(|pair| pair.2 < NEAR_DB);
    assert_eq!(Vec::from_iter(near), []);
}

#[test]
fn plain_sounds_get_the_tags_that_they_should_and_a_small_change_is_a_near_copy() {
    let of = |recipe: Recipe| Sound::of(&recipe, &[48]);
    let ladder = |hz: f32| Recipe::preset("Init Ladder").set("analog_filter_cutoff", hz);
    let pluck = super::sine().set("analog_amp_decay", 0.3).set("analog_amp_sustain", 0);
    assert_eq!(of(pluck).tags(), "dark, short");
    assert_eq!(of(Recipe::preset("Init Saw").set("analog_amp_attack", 2)).tags(), "bright, swelling");
    assert_eq!(
        of(super::sine().set("analog_tremolo", 1).set("analog_tremolo_rate", 2)).tags(),
        "dark, moving"
    );
    let plain = of(ladder(1000.0));
    assert!(plain.distance(&of(ladder(1100.0))) < NEAR_DB && plain.distance(&of(ladder(2000.0))) > NEAR_DB);
}
