//! FM algorithms: the ways in which six operators can be connected.

pub const OPERATORS: usize = 6;

/// The connections between operators, which are numbered from 0. An operator only modulates lower-numbered ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Algorithm {
    /// For each operator, a bit mask of the operators that it modulates.
    targets: [u8; OPERATORS],
}

impl Algorithm {
    /// Each connection is written as two digits, with operators numbered from 1. For example, 21 means that operator 2
    /// modulates operator 1.
    pub(super) const fn connected(connections: &[u8]) -> Self {
        let (mut targets, mut i) = ([0; OPERATORS], 0);
        while i < connections.len() {
            assert!(connections[i] / 10 > connections[i] % 10);
            targets[(connections[i] / 10 - 1) as usize] |= 1 << (connections[i] % 10 - 1);
            i += 1;
        }
        Self { targets }
    }

    #[inline(always)]
    pub fn modulates(self, source: usize, target: usize) -> bool {
        self.targets[source] >> target & 1 == 1
    }

    /// A bit for each operator that this one modulates.
    #[inline(always)]
    pub(super) fn targets(self, source: usize) -> u8 {
        self.targets[source]
    }

    /// How many modulators each operator has.
    #[inline(always)]
    pub(super) fn input_counts(self) -> [u8; OPERATORS] {
        std::array::from_fn(|target| self.targets.iter().map(|bits| bits >> target & 1).sum())
    }

    /// The number of connections between an operator and a carrier.
    pub(super) fn height(self, operator: usize) -> u32 {
        (0..operator)
            .find(|&target| self.modulates(operator, target))
            .map_or(0, |target| self.height(target) + 1)
    }

    /// Whether the operator is a carrier. An operator is heard if it modulates no other.
    #[inline(always)]
    pub fn is_carrier(self, operator: usize) -> bool {
        self.targets[operator] == 0
    }
}

/// The algorithms with their names, from the simplest to the most deeply stacked.
pub const ALGORITHMS: [(Algorithm, &str); 18] = [
    (Algorithm::connected(&[]), "1 Six sines"),
    (Algorithm::connected(&[65]), "2 Four and a pair"),
    (Algorithm::connected(&[43, 65]), "3 Two and two pairs"),
    (Algorithm::connected(&[21, 43, 65]), "4 Three pairs"),
    (Algorithm::connected(&[63, 64, 65]), "5 Two and a fan"),
    (Algorithm::connected(&[61, 62, 63, 64, 65]), "6 Wide fan"),
    (Algorithm::connected(&[21, 63, 64, 65]), "7 Pair and fan"),
    (Algorithm::connected(&[54, 65]), "8 Three and a stack"),
    (Algorithm::connected(&[32, 54, 65]), "9 Sine, pair, stack"),
    (Algorithm::connected(&[21, 32, 54, 65]), "10 Two stacks"),
    (Algorithm::connected(&[21, 31, 54, 64]), "11 Two forks"),
    (Algorithm::connected(&[21, 32, 54, 64]), "12 Stack and fork"),
    (Algorithm::connected(&[21, 43, 53, 65]), "13 Pair and branch"),
    (Algorithm::connected(&[21, 43, 54, 65]), "14 Pair and tower"),
    (Algorithm::connected(&[21, 31, 41, 51, 61]), "15 Five into one"),
    (Algorithm::connected(&[21, 31, 43, 51, 65]), "16 Three branches"),
    (Algorithm::connected(&[21, 32, 41, 54, 65]), "17 Two branches"),
    (Algorithm::connected(&[21, 32, 43, 54, 65]), "18 One tower"),
];
