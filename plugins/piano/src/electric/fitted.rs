//! The two electric pianos. `tests/measure/fit_electric.py` writes these tables.

#![allow(clippy::approx_constant, reason = "a fitted number can resemble a constant by chance")]

use super::design::{Design, Surface};

pub const TINE: Design = Design {
    ratios: [7.1, 19.3],
    swing: Surface([-0.542, -2.192, -0.217, 3.295, 0.211, -1.173]),
    offset: Surface([-0.747, -0.624, -0.573, 0.000, 0.000, 0.000]),
    decay: Surface([-0.962, 0.842, -0.285, 0.000, 0.000, 0.000]),
    prompt_level: Surface([-0.512, 0.090, 2.253, 2.705, 0.000, 0.000]),
    prompt_decay: Surface([0.292, 1.477, 0.079, 0.000, 0.000, 0.000]),
    second_level: Surface([-5.797, -1.303, 0.110, 1.905, -4.279, 0.000]),
    second_decay: Surface([1.092, -3.331, -3.923, 0.000, 0.000, 0.000]),
    third_level: Surface([-7.124, 1.092, 2.718, 4.038, -0.666, 0.000]),
    third_decay: Surface([2.896, -0.017, -0.807, 0.000, 0.000, 0.000]),
    knock_level: Surface([-3.246, 0.451, 0.172, 0.799, -1.842, 0.000]),
    frame_level: Surface([-8.369, 1.293, -0.723, 0.231, -0.992, 0.000]),
    knock_gain: [-0.514, -0.485],
    knock_decay: [4.464, 2.288],
    frame_gain: [-1.198, 1.523],
    frame_decay: [0.845, -0.217],
    tone: [9.089, 2.626, 7.871, 0.087],
};

pub const REED: Design = Design {
    ratios: [6.3, 17.5],
    swing: Surface([0.300, -1.933, -0.420, 1.600, 0.957, -1.985]),
    offset: Surface([-0.444, -0.576, 0.170, 0.000, 0.000, 0.000]),
    decay: Surface([-0.750, 0.607, 0.007, 0.000, 0.000, 0.000]),
    prompt_level: Surface([0.034, 0.367, 1.334, 0.349, 0.000, 0.000]),
    prompt_decay: Surface([0.252, 2.280, 0.515, 0.000, 0.000, 0.000]),
    second_level: Surface([-4.574, -1.819, -1.897, 3.311, 0.904, 0.000]),
    second_decay: Surface([1.984, -0.229, 1.482, 0.000, 0.000, 0.000]),
    third_level: Surface([-7.980, 0.612, 1.411, 4.178, -1.954, 0.000]),
    third_decay: Surface([1.046, 1.691, -0.944, 0.000, 0.000, 0.000]),
    knock_level: Surface([-5.216, -0.641, -0.106, 1.227, -1.242, 0.000]),
    frame_level: Surface([-3.043, -0.952, -0.076, 2.306, -2.784, 0.000]),
    knock_gain: [-2.164, -0.014],
    knock_decay: [2.307, -0.147],
    frame_gain: [-2.001, -1.816],
    frame_decay: [2.748, -2.210],
    tone: [9.097, 2.676, 8.106, 0.365],
};
