//! One sound that the model should match, and the errors of a trial against it.

use nalgebra::{DMatrix, DVector};
use shared_dsp::math::key_to_hz;
use shared_dsp::piano::{BANDS, band_hz};

use super::features::*;
use super::workshop::Gesture;

/// Nothing counts that is further than this below a note's start.
pub const FLOOR_DB: f32 = -62.0;
/// A cell of the model that is further than this below the floor counts as if it were there.
const UNDER_FLOOR_DB: f32 = 10.0;

/// The errors are those of the picture's cells, followed by these.
const HALO: usize = FRAMES * BANDS;
const IMAGE: [usize; 2] = [HALO + 1, HALO + 2];
const ERRORS: usize = HALO + 3;
/// Their weights, where all the cells together have 1.
const HALO_WEIGHT: f32 = 0.12;
const IMAGE_WEIGHTS: [f32; 2] = [0.15, 0.03];
/// An error of 0.05 in the image counts as much as a decibel.
const IMAGE_DB: f32 = 20.0;
/// The channels are made no less alike than this, or they would cancel in mono.
const MIN_COHERENCE: f32 = 0.0;
/// How much of a change to one band of a frequency response reaches that band, its neighbours, and theirs.
const BAND_LEAKAGE: [f32; 3] = [0.7, 0.19, -0.04];

#[derive(Clone)]
pub struct Target {
    pub key: u8,
    pub gesture: Gesture,
    /// Those of a release are at the level that the model should have.
    pub features: Features,
    pub noise: [f32; BANDS],
    pub bands: usize,
    pub weight: f32,
}

impl Target {
    /// How long a trial must be played.
    pub fn seconds(&self) -> f32 {
        let image_seconds = if self.features.frames > REFERENCE_FRAMES { IMAGE_SECONDS } else { 0.0 };
        FRAME_EDGES_SECONDS[self.features.frames].max(image_seconds)
    }

    fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.features.frames).flat_map(|frame| (0..self.bands).map(move |band| (frame, band)))
    }

    /// A note is compared at its own level, since recordings do not tell how loud the piano was.
    fn reference(&self, trial: &Features) -> f32 {
        match self.gesture {
            Gesture::Strike(_) => trial.reference,
            Gesture::Release => self.features.reference,
        }
    }

    /// A trial's relative power in a cell, and that of the recording's noise.
    fn powers(&self, trial: &Features, (frame, band): (usize, usize)) -> [f32; 2] {
        [trial.picture[frame][band] / self.reference(trial), self.noise[band] / self.features.reference]
    }

    fn wanted_db(&self, (frame, band): (usize, usize)) -> f32 {
        power_db(self.features.picture[frame][band] / self.features.reference)
    }

    /// `None` if both are under the floor.
    fn error_db(&self, trial: &Features, cell: (usize, usize)) -> Option<f32> {
        let (wanted, given) = (self.wanted_db(cell), power_db(self.powers(trial, cell).iter().sum()));
        (wanted.max(given) > FLOOR_DB).then(|| wanted.max(FLOOR_DB) - given.max(FLOOR_DB - UNDER_FLOOR_DB))
    }

    /// The mean distance between the two pictures, down to the floor.
    pub fn distance_db(&self, trial: &Features) -> f32 {
        let floored = |cell| {
            self.error_db(trial, cell)
                .map(|error| error.min((self.wanted_db(cell) - FLOOR_DB).max(0.0)).abs())
        };
        let distances = Vec::from_iter(self.cells().filter_map(floored));
        distances.iter().sum::<f32>() / distances.len().max(1) as f32
    }

    /// The errors, and their weights.
    pub fn errors(&self, trial: &Features) -> [DVector<f32>; 2] {
        let [mut errors, mut weights] = [(); 2].map(|()| DVector::zeros(ERRORS));
        let heard = self.cells().filter(|&cell| self.wanted_db(cell) > FLOOR_DB).count().max(1);
        let mut set =
            |row: usize, error: f32, weight: f32| (errors[row], weights[row]) = (error, weight * self.weight);
        for cell in self.cells() {
            set(cell.0 * BANDS + cell.1, self.error_db(trial, cell).unwrap_or(0.0), 1.0 / heard as f32);
        }
        if let Some((wanted, given)) = self.features.halo_db.zip(trial.halo_db) {
            set(HALO, wanted - given, HALO_WEIGHT);
        }
        if let Some(([coherence, balance], given)) = self.features.image.zip(trial.image) {
            for (index, wanted) in [coherence.max(MIN_COHERENCE), balance].into_iter().enumerate() {
                set(IMAGE[index], IMAGE_DB * (wanted - given[index]), IMAGE_WEIGHTS[index]);
            }
        }
        [errors, weights]
    }

    /// The slopes of one property, from a trial in which it was raised by `step`. If `by_band` is set, it is a frequency
    /// response that was raised in every band, and each band gets a column.
    pub fn slopes(&self, base: &Features, raised: &Features, step: f32, by_band: bool) -> DMatrix<f32> {
        let mut slopes = DMatrix::zeros(ERRORS, if by_band { BANDS } else { 1 });
        let [low, high] = halo_hz(key_to_hz(self.key.into()));
        let is_in_halo = |band: &usize| (low..high).contains(&band_hz(*band as f32 + 0.5));
        for (changed, mut column) in slopes.column_iter_mut().enumerate() {
            let reach = |band: usize| if by_band { leakage(changed, band) } else { 1.0 };
            let mut reference_slope = 0.0;
            for (frame, band) in self.cells().filter(|cell| cell.0 < raised.frames) {
                let before = base.picture[frame][band];
                let slope = reach(band) * (power_db(raised.picture[frame][band]) - power_db(before)) / step;
                column[frame * BANDS + band] = slope;
                reference_slope += slope * reference_share(frame) * before / base.reference;
            }
            if let Gesture::Strike(_) = self.gesture {
                column.rows_mut(0, HALO).add_scalar_mut(-reference_slope);
            }
            if let Some((after, before)) = raised.halo_db.zip(base.halo_db) {
                let bands = || (0..BANDS).filter(is_in_halo);
                column[HALO] =
                    (after - before) / step * bands().map(reach).sum::<f32>() / bands().count() as f32;
            }
            if let Some((after, before)) = raised.image.zip(base.image).filter(|_| !by_band) {
                (0..2).for_each(|index| {
                    column[IMAGE[index]] = IMAGE_DB * (after[index] - before[index]) / step
                });
            }
        }
        slopes
    }

    /// Reduces the slopes of the cells in which a trial is hidden by the recording's noise or by the floor.
    pub fn mask(&self, trial: &Features, slopes: &mut DMatrix<f32>) {
        for cell in self.cells() {
            let [own, noise] = self.powers(trial, cell);
            let share =
                self.error_db(trial, cell).map_or(0.0, |_| own / (own + noise).max(f32::MIN_POSITIVE));
            slopes.row_mut(cell.0 * BANDS + cell.1).scale_mut(share);
        }
    }
}

/// A response stays level beyond its outermost bands, so those reach further.
fn leakage(changed: usize, band: usize) -> f32 {
    let reaches = |&offset: &isize| band.saturating_add_signed(offset).min(BANDS - 1) == changed;
    (-2..=2).filter(reaches).map(|offset| BAND_LEAKAGE[offset.unsigned_abs()]).sum()
}
