//! The DX7's 32 algorithms.

use crate::fm::Algorithm;

/// An algorithm with its feedback loop. Operators count from 0.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OperatorRouting {
    pub algorithm: Algorithm,
    /// The operator that receives the feedback, and the operator that it comes from. They are the same except in
    /// algorithms 4 and 6.
    pub fed: usize,
    pub feeding: usize,
}

/// Connections are written as for [`Algorithm`], and so is the feedback: 46 is from operator 4 back into operator 6.
const fn connected(connections: &[u8], feedback: usize) -> OperatorRouting {
    OperatorRouting {
        algorithm: Algorithm::connected(connections),
        fed: feedback % 10 - 1,
        feeding: feedback / 10 - 1,
    }
}

pub(super) const ROUTINGS: [OperatorRouting; 32] = [
    connected(&[21, 43, 54, 65], 66),
    connected(&[21, 43, 54, 65], 22),
    connected(&[21, 32, 54, 65], 66),
    connected(&[21, 32, 54, 65], 46),
    connected(&[21, 43, 65], 66),
    connected(&[21, 43, 65], 56),
    connected(&[21, 43, 53, 65], 66),
    connected(&[21, 43, 53, 65], 44),
    connected(&[21, 43, 53, 65], 22),
    connected(&[21, 32, 54, 64], 33),
    connected(&[21, 32, 54, 64], 66),
    connected(&[21, 43, 53, 63], 22),
    connected(&[21, 43, 53, 63], 66),
    connected(&[21, 43, 54, 64], 66),
    connected(&[21, 43, 54, 64], 22),
    connected(&[21, 31, 43, 51, 65], 66),
    connected(&[21, 31, 43, 51, 65], 22),
    connected(&[21, 31, 41, 54, 65], 33),
    connected(&[21, 32, 64, 65], 66),
    connected(&[31, 32, 54, 64], 33),
    connected(&[31, 32, 64, 65], 33),
    connected(&[21, 63, 64, 65], 66),
    connected(&[32, 64, 65], 66),
    connected(&[63, 64, 65], 66),
    connected(&[64, 65], 66),
    connected(&[32, 54, 64], 66),
    connected(&[32, 54, 64], 33),
    connected(&[21, 43, 54], 55),
    connected(&[43, 65], 66),
    connected(&[43, 54], 55),
    connected(&[65], 66),
    connected(&[], 66),
];
