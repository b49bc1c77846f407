//! A plucked string as the sum of its modes (Fletcher and Rossing, chapters 2 and 9).
//!
//! When a string is plucked at the fraction β of its length, mode k exerts the force sin(kπβ)/k on the bridge. Each
//! mode has two polarisations. The one perpendicular to the top plate drives the plate strongly and decays quickly, and
//! the parallel one sustains.

use std::f32::consts::{PI, TAU};

use super::body::ModalBody;
use super::rate::RATE;
use crate::portable_math;
use crate::simd::LANES;

/// The time in which the fast polarisation falls by 60 dB.
const FAST_SECONDS: f32 = 0.55;
/// The bridge yields perpendicular to the top plate, which lowers the pitch of that polarisation.
const FAST_TUNING: f32 = 0.9993;
/// Nepers in 60 dB.
const NEPERS_IN_60_DB: f32 = 6.907_755;

pub(super) struct Plucked {
    /// The plucking position β.
    pub position: f32,
    /// The position of a magnetic pickup, as a fraction of the string's length.
    pub pickup: Option<f32>,
    /// The finger's width attenuates partials above this frequency.
    pub finger_hz: f32,
    /// B in f = k·f₀·√(1 + B·k²).
    pub stiffness: f32,
    /// The time in which the slow polarisation's low modes decay by 60 dB, and the frequency at which that time is
    /// halved.
    pub ring_seconds: f32,
    pub damping_hz: f32,
    /// The fast and the slow polarisation's amplitudes.
    pub planes: [f32; 2],
    pub body: ModalBody,
    pub seconds: f32,
}

pub(super) const GUITAR: Plucked = Plucked {
    position: 0.17,
    pickup: None,
    finger_hz: 3800.0,
    stiffness: 2e-5,
    ring_seconds: 8.0,
    damping_hz: 1400.0,
    planes: [1.0, 0.8],
    body: ModalBody {
        // The air in the box, the top, the back, and the top's dipoles.
        modes: &[
            (101.0, 14.0, 1.1),
            (203.0, 16.0, 1.5),
            (252.0, 22.0, 0.7),
            (388.0, 24.0, 1.0),
            (505.0, 26.0, 0.7),
        ],
        dense_hz: (560.0, 7000.0),
        dense_q: 28.0,
        dense_gain: |hz| 0.75 * portable_math::pow(hz / 560.0, 0.3),
        direct: 0.55,
    },
    seconds: 4.5,
};

pub(super) const BASS: Plucked = Plucked {
    position: 0.23,
    pickup: Some(0.15),
    finger_hz: 900.0,
    stiffness: 8e-5,
    ring_seconds: 11.0,
    damping_hz: 380.0,
    planes: [0.6, 1.0],
    body: ModalBody {
        // A solid body and its neck colour the string only a little.
        modes: &[(62.0, 3.0, 0.5), (128.0, 5.0, 0.3), (720.0, 2.5, 0.5), (2300.0, 2.0, 0.9)],
        dense_hz: (180.0, 3000.0),
        dense_q: 18.0,
        dense_gain: |_| 0.18,
        direct: 1.0,
    },
    seconds: 4.5,
};

impl Plucked {
    pub fn pluck(&self, hz: f32) -> Vec<f32> {
        let mut signal = vec![0.0; (self.seconds * RATE) as usize];
        for (plane, fast) in self.planes.into_iter().zip([true, false]) {
            let mode = |k: f32| {
                let mode_hz = k * hz * ((1.0 + self.stiffness * k * k) / (1.0 + self.stiffness)).sqrt();
                let heard = self.pickup.map_or(1.0, |place| portable_math::sin(k * PI * place));
                let size = portable_math::sin(k * PI * self.position) / k * heard
                    / (1.0 + (mode_hz / self.finger_hz).powi(2));
                let loss = NEPERS_IN_60_DB / self.ring_seconds
                    * (1.0 + portable_math::pow(mode_hz / self.damping_hz, 1.4));
                match fast {
                    true => (mode_hz * FAST_TUNING, plane * size, loss.max(NEPERS_IN_60_DB / FAST_SECONDS)),
                    false => (mode_hz, plane * size, loss),
                }
            };
            let top = (5.0 * self.finger_hz).min(14_000.0);
            let modes: Vec<_> = (1..).map(|k| mode(k as f32)).take_while(|mode| mode.0 < top).collect();
            modes.chunks(LANES).for_each(|modes| add_modes(modes, &mut signal));
        }
        // The string slips off the finger within a millisecond.
        let slip = RATE as usize / 1000;
        signal[..slip]
            .iter_mut()
            .enumerate()
            .for_each(|(n, x)| *x *= crate::math::smoothstep(n as f32 / slip as f32));
        self.body.radiate(&mut signal);
        signal
    }
}

/// Adds decaying modes, each given as frequency, amplitude and nepers per second, until the first has decayed by 90 dB.
fn add_modes(modes: &[(f32, f32, f32)], signal: &mut [f32]) {
    let [mut real, mut imaginary, mut cos, mut sin] = [[0.0; LANES]; 4];
    for (lane, &(hz, size, loss)) in modes.iter().enumerate() {
        let (radius, angle) = (portable_math::exp(-loss / RATE), TAU * hz / RATE);
        (real[lane], cos[lane], sin[lane]) =
            (size, radius * portable_math::cos(angle), radius * portable_math::sin(angle));
    }
    for x in signal.iter_mut().take((1.5 * NEPERS_IN_60_DB / modes[0].2 * RATE) as usize) {
        *x += real.iter().sum::<f32>();
        for n in 0..LANES {
            (real[n], imaginary[n]) =
                (real[n] * cos[n] - imaginary[n] * sin[n], real[n] * sin[n] + imaginary[n] * cos[n]);
        }
    }
}
