//! The modes of the action and the frame, which all keys share. The first set is the hammer's knock, and the second rings on.

use std::f32::consts::TAU;

use shared_dsp::random::Random;
use shared_dsp::simd::*;

use super::design::Design;

const VECTORS: usize = 3;
const MODES: usize = VECTORS * LANES;
/// Each set's middle frequency, and the factor by which it spreads to either side.
const RANGES: [(f32, f32); 2] = [(800.0, 12.0), (700.0, 8.0)];
const SILENT: f32 = 3e-6;

/// Each mode is a complex number that is turned and shrunk on every sample.
#[derive(Clone, Copy, Default)]
struct Modes {
    value: [Lanes; 2],
    turn: [Lanes; 2],
    gain: Lanes,
    is_ringing: bool,
}

pub struct Body([[Modes; VECTORS]; 2]);

impl Body {
    pub fn new(design: &Design, rate: f32) -> Self {
        let (mut sets, curves) = (
            [[Modes::default(); VECTORS]; 2],
            [(design.knock_gain, design.knock_decay), (design.frame_gain, design.frame_decay)],
        );
        for ((set, (gain, decay)), (middle, spread)) in sets.iter_mut().zip(curves).zip(RANGES) {
            for index in 0..MODES {
                // The spacing is uneven, so that the modes have no pitch.
                let place =
                    (index as f32 + 0.5 * (index.pow(2) as f32).sin()) * 2.0 / (MODES - 1) as f32 - 1.0;
                let (modes, lane, cycles) =
                    (&mut set[index / LANES], index % LANES, middle * spread.powf(place) / rate);
                let radius = (-(decay[0] + decay[1] * place).exp() / rate).exp();
                let (sin, cos) = (TAU * cycles).sin_cos();
                (modes.turn[0][lane], modes.turn[1][lane]) = (radius * cos, radius * sin);
                modes.gain[lane] = f32::from(cycles < 0.45) * (place * (gain[0] + gain[1] * place)).exp();
            }
        }
        Self(sets)
    }

    /// Each `place` has its own pattern of signs, as each point of a real frame has.
    pub fn knock(&mut self, place: u8, levels: [f32; 2]) {
        let mut random = Random::new(place.into());
        for (set, level) in self.0.iter_mut().zip(levels).filter(|(_, level)| *level > 0.0) {
            for modes in set {
                (0..LANES).for_each(|lane| {
                    modes.value[0][lane] += (level * modes.gain[lane]).copysign(random.bipolar())
                });
                modes.is_ringing = true;
            }
        }
    }

    pub fn tick(&mut self) {
        for modes in self.0.as_flattened_mut().iter_mut().filter(|modes| modes.is_ringing) {
            if modes.value.as_flattened().iter().all(|x| x.abs() < SILENT) {
                (modes.value, modes.is_ringing) = Default::default();
            }
        }
    }

    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, output: &mut [f32x8<S>]) {
        // A set's vectors run together, which hides each one's latency.
        for set in self.0.iter_mut().filter(|set| set.iter().any(|modes| modes.is_ringing)) {
            for output in output.iter_mut() {
                for Modes { value, turn, .. } in set.iter_mut() {
                    let [real, imaginary, cos, sin] = [
                        load(simd, &value[0]),
                        load(simd, &value[1]),
                        load(simd, &turn[0]),
                        load(simd, &turn[1]),
                    ];
                    let next = imaginary * cos + real * sin;
                    *value = [(real * cos - imaginary * sin).to_array(), next.to_array()];
                    *output += next;
                }
            }
        }
    }

    pub fn is_silent(&self) -> bool {
        self.0.as_flattened().iter().all(|modes| !modes.is_ringing)
    }

    pub fn silence(&mut self) {
        self.0
            .as_flattened_mut()
            .iter_mut()
            .for_each(|modes| (modes.value, modes.is_ringing) = Default::default());
    }
}
