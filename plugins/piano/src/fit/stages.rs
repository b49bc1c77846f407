//! The three stages of a fit: the strings' tuning and stiffness, the tone of the notes, and the noise of their release.

use nalgebra::{DMatrix, DVector};
use shared_dsp::math::key_to_hz;
use shared_dsp::piano::{BANDS, Description, Instrument, Property, Property::*};

use super::descent::{Unknown, build, descend};
use super::features::{FRAME_EDGES_SECONDS, Features, REFERENCE_FRAMES, median};
use super::recording::Recording;
use super::regulation::Regulation;
use super::solver::{Linearised, Solver};
use super::target::Target;
use super::workshop::{Cancelled, Gesture, Workshop};

const A4_KEY: u8 = 69;
/// How far the tuning and the stiffness differ between pianos, and how far a key strays from its own piano's curve.
const STRETCH_CENTS: [f32; 2] = [10.0, 1.5];
const STIFFNESS_NEPERS: [f32; 2] = [0.6, 0.05];
/// The weight of one key's notes against the properties' spreads. Of 2, 5 and 10, this gave the nearest model on the
/// keys of an upright that were left out of its fit.
const KEY_WEIGHT: f32 = 10.0;
/// A release has fewer cells than a note, and varies more from one time to the next.
const RELEASE_WEIGHT: f32 = 2.0;
/// At most this many notes and releases are played in each round, which bounds the time that a fit takes.
const MAX_NOTES: usize = 56;
const MAX_RELEASES: usize = 22;

const fn lasting(property: Property, spread: f32) -> Unknown {
    Unknown { property, spread, is_brief: false }
}

const fn brief(property: Property, spread: f32) -> Unknown {
    Unknown { property, spread, is_brief: true }
}

const TONE: &[Unknown] = &[
    lasting(LnPromptDbS, 0.4),
    lasting(LnAftersoundDbS, 0.35),
    lasting(LnTrebleLossDbS, 0.5),
    lasting(LnSkew, 0.5),
    lasting(UnisonNepers, 0.3),
    lasting(LnGrowl, 0.7),
    lasting(LnFeltHz, 0.35),
    lasting(FeltSlope, 0.3),
    lasting(LnCutHz, 0.35),
    lasting(CutSlope, 0.25),
    lasting(LnHammerQ, 0.6),
    brief(LnKnock, 0.5),
    brief(KnockHzNepers, 0.5),
    lasting(KnockSlope, 0.4),
    brief(LnLanding, 0.6),
    lasting(LnFrameThump, 0.7),
    lasting(LnRattle, 0.9),
    lasting(LnTransient, 0.9),
    lasting(BoardDb, 5.0),
    brief(KnockDb, 4.0),
    brief(WoodDb, 4.0),
    lasting(FrameDb, 4.0),
    brief(LnWoodDbS, 0.4),
    brief(LnWoodDrive, 0.5),
    lasting(LnFrameDbS, 0.5),
    lasting(LnFrameTrebleDbS, 0.5),
];

const IMAGE: &[Unknown] = &[brief(Pan, 0.2), brief(Diffusion, 0.25), brief(LnWidth, 0.5)];

const RELEASE: &[Unknown] = &[
    brief(LnRelease, 1.0),
    brief(LnReleaseHz, 0.5),
    brief(LnReleaseThump, 1.0),
    brief(LnHammerFall, 1.0),
    brief(LnHammerFallHz, 0.5),
];

/// Fits a curve that was measured directly, at these keys.
fn fit_curve(
    description: &mut Description,
    property: Property,
    [spread, scatter]: [f32; 2],
    errors: &[(u8, f32)],
) {
    let measurements = Vec::from_iter(errors.iter().map(|&(key, error)| Linearised {
        key,
        errors: DVector::from_element(1, error / scatter),
        weights: DVector::from_element(1, 1.0 / errors.iter().filter(|other| other.0 == key).count() as f32),
        slopes: DMatrix::from_element(1, 1, 1.0 / scatter),
    }));
    let solver = Solver::new([(property, spread)]);
    *description = solver.apply(description, &solver.step(&solver.zeros(), &measurements, 0.0));
}

/// Returns the frequency of A4.
pub fn fit_strings(description: &mut Description, notes: &[Recording]) -> f32 {
    let (start, series) =
        (build(description), || notes.iter().filter_map(|note| Some((note.key, note.series.as_ref()?))));
    let stiffness =
        series().filter_map(|(key, series)| Some((key, series.ln_stiffness? - start.at(LnStiffness, key))));
    fit_curve(description, LnStiffness, STIFFNESS_NEPERS, &Vec::from_iter(stiffness));
    let mut cents =
        Vec::from_iter(series().map(|(key, series)| (key, series.cents - start.at(StretchCents, key))));
    if cents.is_empty() {
        return key_to_hz(A4_KEY.into());
    }
    let offset = median(cents.iter().map(|error| error.1));
    cents.iter_mut().for_each(|error| error.1 -= offset);
    fit_curve(description, StretchCents, STRETCH_CENTS, &cents);
    key_to_hz(f32::from(A4_KEY) + (offset + build(description).at(StretchCents, A4_KEY)) / 100.0)
}

/// The indices of at most `most` of these keys and velocities, as far from each other as they can be. Keys differ from
/// their neighbours more than a key's layers do from each other, so another key is preferred to another layer.
fn spread_out(places: &[(u8, u8)], most: usize) -> Vec<usize> {
    let distance = |a: (u8, u8), b: (u8, u8)| {
        (f32::from(a.0.abs_diff(b.0)) + if a.0 == b.0 { 0.0 } else { 2.0 })
            .hypot(f32::from(a.1.abs_diff(b.1)) / 12.0)
    };
    let (mut chosen, mut nearest) = (Vec::new(), vec![f32::MAX; places.len()]);
    while chosen.len() < most.min(places.len()) {
        let furthest = (0..places.len()).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        nearest
            .iter_mut()
            .zip(places)
            .for_each(|(near, &place)| *near = near.min(distance(place, places[furthest])));
        nearest[furthest] = -1.0;
        chosen.push(furthest);
    }
    chosen
}

pub fn target(note: &Recording, velocity: u8) -> Target {
    let Recording { key, ref features, noise, bands, .. } = *note;
    Target {
        key,
        gesture: Gesture::Strike(velocity),
        features: features.clone(),
        noise,
        bands,
        weight: KEY_WEIGHT,
    }
}

/// The targets that are played in each round. A key's layers share its quirks, so each of them counts for less.
fn choose(targets: &[Target], most: usize) -> Vec<Target> {
    let place = |target: &Target| {
        (target.key, if let Gesture::Strike(velocity) = target.gesture { velocity } else { 0 })
    };
    let chosen = spread_out(&Vec::from_iter(targets.iter().map(place)), most);
    let weighted = |&index: &usize| {
        let layers = chosen.iter().filter(|&&other| targets[other].key == targets[index].key).count();
        Target { weight: targets[index].weight / (layers as f32).sqrt(), ..targets[index].clone() }
    };
    chosen.iter().map(weighted).collect()
}

pub fn fit_tone(
    workshop: &mut Workshop,
    share: f32,
    start: Description,
    targets: &[Target],
) -> Result<Description, Cancelled> {
    let regulation = Regulation::new(workshop)?;
    let regulate =
        |workshop: &mut Workshop, description: &Description| regulation.levels_db(workshop, description);
    let is_stereo = targets.iter().any(|target| target.features.image.is_some());
    let unknowns = [TONE, if is_stereo { IMAGE } else { &[] }].concat();
    let mut description = descend(workshop, share, start, &unknowns, &choose(targets, MAX_NOTES), regulate)?;
    // A key's level also changes how loudly the others ring in sympathy with it, so a second pass is nearer.
    for _ in 0..2 {
        description.set(LevelDb, regulate(workshop, &description)?);
    }
    Ok(description)
}

/// The releases to match: the recorded ones times `power_gain`, or else those of `start`, which would otherwise change
/// with the soundboard.
pub fn release_targets(
    workshop: &mut Workshop,
    releases: &[Recording],
    power_gain: f32,
    start: &Instrument,
) -> Result<Vec<Target>, Cancelled> {
    let target = |key, features| Target {
        key,
        gesture: Gesture::Release,
        features,
        noise: [0.0; BANDS],
        bands: BANDS,
        weight: RELEASE_WEIGHT,
    };
    if releases.is_empty() {
        return workshop.map(0.0, &Vec::from_iter((22..108).step_by(6)), |player, &key| {
            target(key, player.measure(start, key, Gesture::Release, FRAME_EDGES_SECONDS[REFERENCE_FRAMES]))
        });
    }
    let scaled = |&Recording { key, ref features, ref source, bands, .. }: &Recording| {
        let gain = power_gain * source.gain.powi(2);
        let (picture, reference) =
            (features.picture.map(|frame| frame.map(|power| gain * power)), gain * features.reference);
        Target { bands, ..target(key, Features { picture, reference, ..*features }) }
    };
    Ok(releases.iter().map(scaled).collect())
}

pub fn fit_release(
    workshop: &mut Workshop,
    share: f32,
    start: Description,
    targets: &[Target],
) -> Result<Description, Cancelled> {
    descend(workshop, share, start, RELEASE, &choose(targets, MAX_RELEASES), |_, description| {
        Ok(description.get(LevelDb).into())
    })
}
