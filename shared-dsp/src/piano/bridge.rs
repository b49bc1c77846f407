//! The bridge that all keys share, through which they ring in sympathy.

use super::admittance::MOST_LOSS;
use super::course::{COURSES, Course, Scratch};
use super::span::{Drive, Forces};
use crate::simd::*;
use crate::time::GRID;

/// With more load than this the bridge would give back more than it took, so it stiffens. Only short decays at
/// full resonance come near it.
const MOST_LOAD: f32 = 2.0 - MOST_LOSS;

/// Plays all courses into `drive`. Each takes the span in pieces as long as its reach, since a short string hears
/// the shared bridge's answer within it.
#[inline(always)]
pub(super) fn play<S: Simd>(
    simd: S,
    courses: &mut [Course],
    yielding: f32,
    samples: usize,
    drive: &mut Drive,
    scratch: &mut Scratch,
) {
    drive.forces[..samples].fill(Forces::default());
    // The longest reach comes first, so that the sums are rounded alike wherever a host's block ends.
    let mut order: [usize; COURSES] = std::array::from_fn(|index| index);
    order.sort_unstable_by_key(|&index| (!courses[index].awake, GRID - courses[index].reach, index));
    let order = &order[..courses.iter().filter(|course| course.awake).count()];
    let (piece, mut bridge) = (order.last().map_or(GRID, |&index| courses[index].reach), [0.0; GRID]);
    for start in (0..samples).step_by(piece) {
        let end = samples.min(start + piece);
        for &index in order {
            let course = &mut courses[index];
            if start & (course.reach - 1) == 0 {
                course.play(simd, start..samples.min(start + course.reach), drive, scratch);
            }
        }
        for at in start..end {
            bridge[at] =
                yielding * sum(drive.forces[at].shared.get(simd)) + drive.rustle[at] + drive.rattle[at];
        }
        for &index in order {
            let course = &mut courses[index];
            if end == samples || end & (course.reach - 1) == 0 {
                let start = start & !(course.reach - 1);
                course.feel(simd, &bridge[start..end], start);
            }
        }
    }
}

/// How far the bridge yields to all these strings, beside how far it would to a few.
#[inline(always)]
pub(super) fn yielding<S: Simd>(simd: S, courses: &[Course]) -> f32 {
    let mut load = splat(simd, 0.0);
    for course in courses {
        load += course.load(simd);
    }
    MOST_LOAD / sum(load).max(MOST_LOAD)
}
