//! Finds the smooth changes to a description that best explain some measurements.
//!
//! A property may change only by a sum of bumps along the keyboard or the bands. Each bump's weight is expected to be
//! about 1 or less (a Gaussian prior), so the description stays as it was where no measurement asks for more. Errors
//! count by their size and not by its square, so one odd note cannot pull its neighbours far. The method is
//! Levenberg-Marquardt, with iteratively reweighted least squares.

use std::f32::consts::PI;

use nalgebra::{DMatrix, DVector};
use shared_dsp::piano::{Axis, BANDS, Description, HIGHEST_KEY, LOWEST_KEY, Property};

/// The bumps on an axis that runs from −1 to 1: how many there are, their standard deviation, and their height
/// relative to a property's spread.
const KEY_BUMPS: [(usize, f32, f32); 2] = [(3, 0.7, 0.8), (8, 0.22, 0.45)];
const BAND_BUMPS: [(usize, f32, f32); 2] = [(5, 0.4, 0.7), (BANDS, 0.07, 0.5)];
/// Errors under this count by their square, which keeps the cost smooth.
const SMOOTH_ERROR: f32 = 1.5;
const REWEIGHTINGS: usize = 4;

/// One measurement's errors, and how they would change.
pub struct Linearised {
    pub key: u8,
    /// What is wanted, less what the model gives.
    pub errors: DVector<f32>,
    pub weights: DVector<f32>,
    /// The slope of what the model gives. Each property has a column, or one for each band.
    pub slopes: DMatrix<f32>,
}

/// The cost of these errors.
pub fn cost(errors: &DVector<f32>, weights: &DVector<f32>) -> f32 {
    errors.map(|error| error.hypot(SMOOTH_ERROR)).dot(weights)
}

/// How many columns a property has in [`Linearised::slopes`].
pub fn columns(property: Property) -> usize {
    if property.axis() == Axis::Bands { BANDS } else { 1 }
}

/// Adds `numbers` to a property's.
pub fn add(description: &mut Description, property: Property, numbers: &[f32]) {
    let mut sums = description.get(property).to_vec();
    let filler = if property.axis() == Axis::Curve { 0.0 } else { sums[sums.len() - 1] };
    sums.resize(sums.len().max(numbers.len()), filler);
    sums.iter_mut().zip(numbers).for_each(|(sum, number)| *sum += number);
    description.set(property, sums);
}

struct Bump {
    property: Property,
    /// The property's first column.
    column: usize,
    /// What a weight of 1 adds to the property's numbers.
    numbers: Vec<f32>,
}

pub struct Solver {
    bumps: Vec<Bump>,
    columns: usize,
}

fn bumps(scales: [(usize, f32, f32); 2]) -> impl Iterator<Item = impl Fn(f32) -> f32> {
    scales.into_iter().flat_map(|(count, width, height)| {
        (0..count).map(move |index| {
            let centre = 2.0 * index as f32 / (count - 1) as f32 - 1.0;
            move |x: f32| height * (-0.5 * ((x - centre) / width).powi(2)).exp()
        })
    })
}

/// The Chebyshev series that meets `function` at the series' nodes.
fn chebyshev_terms(function: impl Fn(f32) -> f32) -> Vec<f32> {
    let count = Axis::Curve.length();
    let angles = || (0..count).map(|node| PI * (node as f32 + 0.5) / count as f32);
    let term = |n: usize| angles().map(|angle| function(angle.cos()) * (n as f32 * angle).cos()).sum::<f32>();
    (0..count).map(|n| term(n) * if n == 0 { 1.0 } else { 2.0 } / count as f32).collect()
}

impl Solver {
    /// Takes the properties that may change, each with how far it usually differs between pianos.
    pub fn new(spreads: impl IntoIterator<Item = (Property, f32)>) -> Self {
        let mut solver = Self { bumps: Vec::new(), columns: 0 };
        for (property, spread) in spreads {
            let band = |band: usize| 2.0 * band as f32 / (BANDS - 1) as f32 - 1.0;
            let shapes = match property.axis() {
                Axis::Curve => bumps(KEY_BUMPS).map(chebyshev_terms).collect(),
                Axis::Bands => {
                    bumps(BAND_BUMPS).map(|bump| (0..BANDS).map(band).map(bump).collect()).collect()
                }
                _ => vec![vec![1.0]],
            };
            solver.bumps.extend(shapes.into_iter().map(|shape| Bump {
                property,
                column: solver.columns,
                numbers: shape.iter().map(|number| spread * number).collect(),
            }));
            solver.columns += columns(property);
        }
        solver
    }

    /// The weights that change nothing.
    pub fn zeros(&self) -> DVector<f32> {
        DVector::zeros(self.bumps.len())
    }

    pub fn apply(&self, start: &Description, weights: &DVector<f32>) -> Description {
        let mut description = start.clone();
        for (bump, weight) in self.bumps.iter().zip(weights) {
            add(
                &mut description,
                bump.property,
                &Vec::from_iter(bump.numbers.iter().map(|number| weight * number)),
            );
        }
        description
    }

    /// How each bump moves each column for this key.
    fn basis(&self, key: u8) -> DMatrix<f32> {
        let angle = (2.0 * f32::from(key - LOWEST_KEY) / f32::from(HIGHEST_KEY - LOWEST_KEY) - 1.0).acos();
        let mut basis = DMatrix::zeros(self.columns, self.bumps.len());
        for (index, bump) in self.bumps.iter().enumerate() {
            for (n, number) in bump.numbers.iter().enumerate() {
                match bump.property.axis() {
                    Axis::Curve => basis[(bump.column, index)] += number * (n as f32 * angle).cos(),
                    _ => basis[(bump.column + n, index)] = *number,
                }
            }
        }
        basis
    }

    /// Better weights than those at which the measurements were linearised. More `damping` makes a shorter step.
    pub fn step(&self, weights: &DVector<f32>, measurements: &[Linearised], damping: f32) -> DVector<f32> {
        let bases = Vec::from_iter(measurements.iter().map(|measurement| self.basis(measurement.key)));
        let mut step = self.zeros();
        for _ in 0..REWEIGHTINGS {
            let mut curvature = DMatrix::from_diagonal_element(step.len(), step.len(), 1.0 + damping);
            let mut descent = -weights;
            for (Linearised { errors, weights, slopes, .. }, basis) in measurements.iter().zip(&bases) {
                let left = errors - slopes * (basis * &step);
                let reweighted = weights.zip_map(&left, |weight, error| weight / error.hypot(SMOOTH_ERROR));
                let weighted = DMatrix::from_fn(self.columns, errors.len(), |column, row| {
                    slopes[(row, column)] * reweighted[row]
                });
                let to_bumps = basis.transpose();
                curvature += &to_bumps * (&weighted * slopes * basis);
                descent += to_bumps * (weighted * errors);
            }
            match curvature.cholesky().map(|factors| factors.solve(&descent)) {
                Some(solved) if solved.iter().all(|x| x.is_finite()) => step = solved,
                _ => break,
            }
        }
        weights + step
    }
}
