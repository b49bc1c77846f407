//! Moves an instrument's properties towards its targets, by playing it and small variations of it.

use nalgebra::{DMatrix, DVector};
use shared_dsp::piano::{Axis, Description, Instrument, Property};

use super::features::{Features, IMAGE_SECONDS};
use super::solver::{self, Linearised, Solver};
use super::target::Target;
use super::workshop::{Cancelled, Workshop};

/// The slopes are measured this many times, and each measurement serves for this many steps.
const ROUNDS: usize = 3;
const STEPS_PER_ROUND: usize = 3;
/// A slope is measured over this fraction of its property's spread.
const TRIAL_FRACTION: f32 = 0.4;
/// The first step's damping, and its factor after a step that succeeds and after one that fails.
const FIRST_DAMPING: f32 = 4.0;
const DAMPING_FACTORS: [f32; 2] = [0.4, 5.0];

/// A property that is fitted.
#[derive(Clone, Copy)]
pub struct Unknown {
    pub property: Property,
    /// How far it usually differs between pianos.
    pub spread: f32,
    /// Whether it matters only for a note's first second, so that its trials can be short.
    pub is_brief: bool,
}

pub fn build(description: &Description) -> Instrument {
    Instrument::new(description).expect("the fit adds only finite numbers to a valid description")
}

/// What the model gives for each target.
pub fn play_all(
    workshop: &mut Workshop,
    share: f32,
    description: &Description,
    targets: &[Target],
) -> Result<Vec<Features>, Cancelled> {
    let instrument = build(description);
    workshop.map(share, targets, |player, target| {
        player.measure(&instrument, target.key, target.gesture, target.seconds())
    })
}

/// Before each round, `regulate` gives the numbers for [`Property::LevelDb`].
pub fn descend(
    workshop: &mut Workshop,
    share: f32,
    mut start: Description,
    unknowns: &[Unknown],
    targets: &[Target],
    regulate: impl Fn(&mut Workshop, &Description) -> Result<Vec<f32>, Cancelled>,
) -> Result<Description, Cancelled> {
    let solver = Solver::new(unknowns.iter().map(|unknown| (unknown.property, unknown.spread)));
    let play_share = share / (ROUNDS * (1 + unknowns.len() + STEPS_PER_ROUND)) as f32;
    let cost = |weights: &DVector<f32>, trials: &[Features]| {
        let costs = targets.iter().zip(trials).map(|(target, trial)| target.errors(trial));
        0.5 * weights.norm_squared()
            + costs.map(|[errors, weights]| solver::cost(&errors, &weights)).sum::<f32>()
    };
    let (mut weights, mut damping) = (solver.zeros(), FIRST_DAMPING);
    for _ in 0..ROUNDS {
        start.set(Property::LevelDb, regulate(workshop, &solver.apply(&start, &weights))?);
        let description = solver.apply(&start, &weights);
        let mut trials = play_all(workshop, play_share, &description, targets)?;
        let slopes =
            slopes(workshop, play_share * unknowns.len() as f32, &description, unknowns, targets, &trials)?;
        for _ in 0..STEPS_PER_ROUND {
            let linearised = targets.iter().zip(&trials).zip(&slopes).map(|((target, trial), slopes)| {
                let ([errors, weights], mut slopes) = (target.errors(trial), slopes.clone());
                target.mask(trial, &mut slopes);
                Linearised { key: target.key, errors, weights, slopes }
            });
            let next = solver.step(&weights, &Vec::from_iter(linearised), damping);
            let played = play_all(workshop, play_share, &solver.apply(&start, &next), targets)?;
            let is_better = cost(&next, &played) < cost(&weights, &trials);
            damping *= DAMPING_FACTORS[usize::from(!is_better)];
            if is_better {
                (weights, trials) = (next, played);
            }
        }
    }
    Ok(solver.apply(&start, &weights))
}

/// The slopes of each target. `trials` are what `description` gives.
fn slopes(
    workshop: &mut Workshop,
    share: f32,
    description: &Description,
    unknowns: &[Unknown],
    targets: &[Target],
    trials: &[Features],
) -> Result<Vec<DMatrix<f32>>, Cancelled> {
    let present = build(description);
    let pairs = Vec::from_iter(
        (0..targets.len()).flat_map(|index| unknowns.iter().map(move |unknown| (index, unknown))),
    );
    let blocks =
        workshop.map(share, &pairs, |player, &(index, &Unknown { property, spread, is_brief })| {
            let (target, [low, high], mut varied) = (&targets[index], property.limits(), description.clone());
            let by_band = property.axis() == Axis::Bands;
            // The trial goes towards the middle of the range, since a value beyond a limit would change nothing.
            let is_high = !by_band && present.at(property, target.key) > low.midpoint(high);
            let step = TRIAL_FRACTION * if is_high { -spread } else { spread };
            solver::add(&mut varied, property, &vec![step; solver::columns(property)]);
            let seconds = if is_brief { target.seconds().min(IMAGE_SECONDS) } else { target.seconds() };
            let raised = player.measure(&build(&varied), target.key, target.gesture, seconds);
            target.slopes(&trials[index], &raised, step, by_band)
        })?;
    let joined = |blocks: &[DMatrix<f32>]| {
        DMatrix::from_columns(&Vec::from_iter(blocks.iter().flat_map(DMatrix::column_iter)))
    };
    Ok(blocks.chunks(unknowns.len()).map(joined).collect())
}
