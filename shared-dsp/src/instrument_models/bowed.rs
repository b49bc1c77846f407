//! A bowed string as two waveguides that meet under the bow (McIntyre, Schumacher and Woodhouse, 1983).
//!
//! The bow hair grips the string while their speeds are close, and slips otherwise. This stick-slip cycle settles into
//! Helmholtz motion. Vibrato changes the string's length, which sweeps each partial across the body's resonances.

use std::f32::consts::TAU;

use super::body::ModalBody;
use super::rate::RATE;
use crate::audio::FileLoop;
use crate::delay::DelayLine;
use crate::math::smoothstep;
use crate::portable_math;
use crate::random::Random;

const SECONDS: f32 = 3.6;
/// A good player starts the string's motion at once. This model needs this long to settle, so that part is discarded.
const SETTLING_SECONDS: f32 = 2.5;
/// The bow's distance from the bridge, as a fraction of the string's length.
const POSITION: f32 = 0.118;
/// The largest change of speed that the hair can force on the string, relative to the bow's speed.
const GRIP: f32 = 2.2;
/// Sliding friction falls from the hair's grip to this fraction of that grip.
const SLIDING: f32 = 0.35;
/// The bridge's reflection coefficient.
const REFLECTION: f32 = 0.96;
const VIBRATO_HZ: f32 = 5.6;
/// The peak deviation as a ratio, which is 14 cents.
const VIBRATO_DEPTH: f32 = 0.008;
const LOOP_START_SECONDS: f32 = 1.1;
const LOOP_VIBRATOS: f32 = 11.0;

const BODY: ModalBody = ModalBody {
    // The air mode, the centre bout's and the two main wood modes.
    modes: &[(278.0, 16.0, 1.3), (405.0, 28.0, 0.4), (465.0, 22.0, 1.4), (545.0, 22.0, 1.7)],
    dense_hz: (640.0, 7500.0),
    dense_q: 32.0,
    // The bridge's own resonance lifts the modes round 2.4 kHz.
    dense_gain: |hz| 0.8 / (1.0 + (hz / 4200.0).powi(4)) + 0.9 / (1.0 + ((hz - 2400.0) / 700.0).powi(2)),
    direct: 0.2,
};

pub(super) fn bow(hz: f32) -> Vec<f32> {
    let period = RATE / hz;
    let (mut bridge, mut neck) = (DelayLine::new(period as usize + 4), DelayLine::new(period as usize + 4));
    let (mut random, mut recent, mut rosin) = (Random::new(hz as u32), [0.0; 2], 0.0);
    let sample = |n: usize| {
        let time = n as f32 / RATE - SETTLING_SECONDS;
        let turns = VIBRATO_HZ * time + 0.12 * slow_drift(time, 2.0);
        let vibrato = smoothstep(((time - 0.15) / 0.5).clamp(0.0, 1.0)) * portable_math::sin(TAU * turns);
        let length = period / (1.0 + VIBRATO_DEPTH * vibrato * (1.0 + 0.2 * slow_drift(time, 3.0)));
        // The bridge's low-pass filter is symmetric, so it delays every partial by the same one sample.
        let arriving = bridge.tap_between(POSITION * period - 1.0);
        let from_bridge = -REFLECTION * (0.25 * (arriving + recent[1]) + 0.5 * recent[0]);
        recent = [arriving, recent[0]];
        let from_neck = -neck.tap_between(length - POSITION * period);

        rosin += 0.3 * (random.bipolar() - rosin);
        let push = friction(1.0 - from_bridge - from_neck, GRIP * (1.0 + 0.06 * rosin));
        bridge.push(from_neck + push);
        neck.push(from_bridge + push);
        from_bridge
    };
    let mut signal: Vec<f32> = (0..((SETTLING_SECONDS + SECONDS) * RATE) as usize).map(sample).collect();
    // The bow pulls the string to one side while it grips. Remove that offset, since only the vibration is heard.
    let mut mean = 0.0;
    for x in &mut signal {
        mean += (*x - mean) * (TAU * 0.25 * hz / RATE);
        *x -= mean;
    }
    // The motion is proportional to the bow's speed, which starts with a scrape, swells slightly and ends as the bow
    // lifts.
    signal.drain(..(SETTLING_SECONDS * RATE) as usize);
    for (n, x) in signal.iter_mut().enumerate() {
        let time = n as f32 / RATE;
        let lifted = smoothstep(((SECONDS - 0.2 - time) / 0.15).clamp(0.0, 1.0));
        let speed = -portable_math::exp_m1(-time / 0.035) * (1.0 + 0.05 * slow_drift(time, 1.0)) * lifted;
        *x = speed * (*x + 0.5 * portable_math::exp(-time / 0.025) * random.bipolar());
    }
    BODY.radiate(&mut signal);
    signal
}

/// The speed that the bow adds to a string that would otherwise lag behind it by `lag`. Both are relative to the bow's
/// speed.
fn friction(lag: f32, grip: f32) -> f32 {
    let slip = lag.abs() - grip;
    if slip <= 0.0 { lag } else { (grip * (SLIDING + (1.0 - SLIDING) / (1.0 + 2.0 * slip))).copysign(lag) }
}

/// Imitates a player's unevenness with a slow sine that has `cycles` cycles per sustain loop.
fn slow_drift(time: f32, cycles: f32) -> f32 {
    portable_math::sin(TAU * cycles * VIBRATO_HZ / LOOP_VIBRATOS * time)
}

/// A loop of a whole number of vibrato cycles. It ends where the waveform best matches that at its start.
pub(super) fn sustain_loop(signal: &[f32], hz: f32) -> FileLoop {
    let (start, period) = ((LOOP_START_SECONDS * RATE) as usize, (RATE / hz) as usize);
    let about = start + (LOOP_VIBRATOS / VIBRATO_HZ * RATE) as usize;
    let similarity =
        |end: &usize| (1..4 * period).map(|back| signal[start - back] * signal[end - back]).sum::<f32>();
    let end =
        (about - period / 2..=about + period / 2).max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    FileLoop { start, end: end.unwrap_or(about), ping_pong: false }
}
