//! One frame of a phase vocoder with identity phase locking (Laroche and Dolson, 1999).
//!
//! A frame is played with its recorded phases, rotated by an angle that all bins around a peak share in both channels.
//! That preserves each partial's shape and the stereo image. A peak's angle grows by the phase that its frequency
//! covers in the hop, minus the phase difference between the two recorded frames.
//!
//! The loops are plain and branch-free, and vectorise for the instruction set that they are inlined into.

use realfft::num_complex::Complex32;

use super::frame_scheduler::{Frame, FramePlan};
use super::spectrogram::{Bin, ENVELOPE_STEPS, Spectrogram, rounded_bits};
use super::stft::LONGEST;
use crate::simd::{LANES, Simd, SimdBase, exp2, load, sin_turns, splat, sum};

/// One cycle, in 32-bit phase units.
const TURN: f32 = 4_294_967_296.0;
/// A bin that grows by more than this at an attack belongs to the attack.
const ATTACK_GROWTH: f32 = 2.0;
/// The largest boost that formant correction gives a partial, in doublings of amplitude.
const MAX_LIFT: f32 = 5.0;
/// A bin's peak is fewer than this many bins away.
const FURTHEST_PEAK_BINS: usize = 128;
const MAX_TURNED: usize = (LONGEST / 2).next_power_of_two();

/// Working memory for one frame at a time.
pub(super) struct Synthesis {
    /// The new angle of each bin. The size is a fixed power of two, so that looking up a peak's angle needs no bounds
    /// check.
    turned: Box<[i32; MAX_TURNED]>,
    gains: Vec<f32>,
    /// The gain at each point of the spectral envelope.
    lifts: Vec<f32>,
    /// The real and the imaginary parts.
    spectrum: [Vec<f32>; 2],
    scratch: Vec<Complex32>,
    frame: Vec<Complex32>,
}

impl Synthesis {
    /// Allocates memory for windows of up to `longest` samples.
    pub fn new(longest: usize) -> Self {
        Self {
            turned: Box::new([1; MAX_TURNED]),
            gains: vec![1.0; longest / 2],
            lifts: vec![1.0; longest / 4],
            spectrum: [(); 2].map(|()| vec![1.0; longest / 2 + 1]),
            scratch: vec![Complex32::ONE; 2 * longest],
            frame: vec![Complex32::ONE; longest / 2],
        }
    }

    /// Advances `angles` from frame `last` to frame `next`, which sounds `hops` analysis hops later.
    #[inline(always)]
    pub fn advance_phases(
        &mut self,
        stft: &Spectrogram,
        last: Frame,
        next: Frame,
        hops: f32,
        angles: &mut [i32],
    ) {
        let bins = angles.len();
        let turned = &mut self.turned[..bins];
        let overlap = stft.size / stft.hop;
        let per_bin = (f64::from(hops) / overlap as f64 * f64::from(TURN)) as i64 as i32;
        let hop_bits = i32::BITS - overlap.ilog2();
        let (last_sign, next_sign) = (last.direction as i32, next.direction as i32);
        for channel in 0..stft.channels() {
            let row = |index: isize| &stft.bins(index, channel)[..bins];
            let (from, leaving) = (row(last.index), [row(last.steps[1]), row(last.steps[1] + 1)]);
            let (to, arriving) = (row(next.index), [row(next.steps[0]), row(next.steps[0] + 1)]);
            // The louder channel decides. The first channel is compared with itself, so it always sets the initial
            // value.
            let rival = &stft.bins(next.index, 0)[..bins];
            for bin in 0..bins {
                // The phase's deviation over one hop from that of the bin's centre frequency, in 2⁻¹⁶ cycles.
                let expected = (bin as i32) << hop_bits;
                let stray = |a: Bin, b: Bin| b.phase().wrapping_sub(a.phase()).wrapping_sub(expected) >> 16;
                let strays =
                    stray(leaving[0][bin], leaving[1][bin]) + stray(arriving[0][bin], arriving[1][bin]);
                let covered = per_bin
                    .wrapping_mul(bin as i32)
                    .wrapping_add((rounded_bits(strays as f32 * hops / 2.0) << 16) as i32);
                let given = to[bin]
                    .phase()
                    .wrapping_mul(next_sign)
                    .wrapping_sub(from[bin].phase().wrapping_mul(last_sign));
                let angle = angles[bin].wrapping_add(covered).wrapping_sub(given);
                turned[bin] = if to[bin] >= rival[bin] { angle } else { turned[bin] };
            }
        }
        // The DC bin has no phase to rotate, and neither has a peak above a decimated frame's bins.
        turned[0] = 0;
        if bins < stft.size / 2 {
            self.turned[bins..][..FURTHEST_PEAK_BINS].fill(0);
        }
        // Every peak index is in range. The mask proves that to the compiler, which removes the bounds checks.
        let turned: &[i32; MAX_TURNED] = &self.turned;
        let ways = stft.peaks(next.index).as_chunks::<LANES>().0;
        for (first, (angles, ways)) in angles.as_chunks_mut::<LANES>().0.iter_mut().zip(ways).enumerate() {
            for n in 0..LANES {
                angles[n] = turned[(first * LANES + n).wrapping_add_signed(ways[n].into()) % MAX_TURNED];
            }
        }
    }

    /// Resets the bins of an attack to their recorded phases. Partials that sustain through the attack keep their
    /// rotation.
    #[inline(always)]
    pub fn reset_attack_phases(stft: &Spectrogram, before: isize, attack: isize, angles: &mut [i32]) {
        let rows = |frame: isize| [stft.bins(frame, 0), stft.bins(frame, stft.channels() - 1)];
        let (quiet, loud) = (rows(before), rows(attack));
        let level = |[left, right]: [&[Bin]; 2], bin: usize| left[bin].magnitude() + right[bin].magnitude();
        let grows = |bin: usize| level(loud, bin) > ATTACK_GROWTH * level(quiet, bin);
        for (bin, (angle, &way)) in angles.iter_mut().zip(stft.peaks(before)).enumerate() {
            *angle = if grows(bin) | grows(bin.wrapping_add_signed(way.into())) { 0 } else { *angle };
        }
    }

    /// Gives each partial the level that the spectral envelope has at `ratio` times its frequency, and then restores
    /// the frame's loudness.
    #[inline(always)]
    pub fn shape_formants<S: Simd>(
        &mut self,
        simd: S,
        stft: &Spectrogram,
        frame: isize,
        ratio: f32,
        decimation: usize,
    ) {
        let gains = &mut self.gains[..stft.size / 2 / decimation];
        if ratio == 1.0 {
            return gains.fill(1.0);
        }
        let envelope = stft.envelope(frame);
        let points = envelope.len().min((gains.len() + FURTHEST_PEAK_BINS) / 2);
        let (lifts, last) = (&mut self.lifts[..points], envelope.len() as i32 - 2);
        for (point, (lift, &level)) in lifts.iter_mut().zip(envelope).enumerate() {
            let at = (point as i32 as f32 * ratio).min(last as f32);
            let below = at as i32;
            let (low, high) = (f32::from(envelope[below as usize]), f32::from(envelope[below as usize + 1]));
            *lift = low + (high - low) * (at - below as f32) - f32::from(level);
        }
        for lanes in lifts.as_chunks_mut().0 {
            *lanes = exp2((load(simd, lanes) / ENVELOPE_STEPS).min(MAX_LIFT)).to_array();
        }
        for (bin, (gain, &way)) in gains.iter_mut().zip(stft.peaks(frame)).enumerate() {
            *gain = lifts[bin.wrapping_add_signed(way.into()) / 2];
        }
        let (mut old, mut new) = (splat(simd, 1e-20), splat(simd, 1e-20));
        for channel in 0..stft.channels() {
            for (bins, gains) in
                stft.bins(frame, channel).as_chunks::<LANES>().0.iter().zip(gains.as_chunks().0)
            {
                let sizes = load(simd, &bins.map(Bin::magnitude));
                let lifted = sizes * load(simd, gains);
                (old, new) = (old + sizes * sizes, new + lifted * lifted);
            }
        }
        // The bins that decimation leaves out count with the gain of the highest one that it keeps.
        let rest = if decimation > 1 { (stft.power(frame) - sum(old)).max(0.0) } else { 0.0 };
        let lifted_rest = rest * gains[gains.len() - 1].powi(2);
        let makeup = ((sum(old) + rest) / (sum(new) + lifted_rest)).sqrt().min(MAX_LIFT.exp2());
        gains.iter_mut().for_each(|gain| *gain *= makeup);
    }

    /// Renders one channel of the planned frame as pairs of samples, still under its analysis window. `lows` replaces
    /// its first bins. It has as many bins as `angles`, so fewer angles give a decimated frame.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        stft: &Spectrogram,
        plan: &FramePlan,
        angles: &[i32],
        channel: usize,
        lows: &[Complex32],
    ) -> &[Complex32] {
        let (bins, [real, imaginary]) = (angles.len(), &mut self.spectrum);
        let row = |frame: isize| stft.bins(frame, channel).as_chunks::<LANES>().0.iter();
        let recorded = row(plan.frame.index).zip(row(plan.other));
        let changes = angles.as_chunks::<LANES>().0.iter().zip(self.gains.as_chunks().0);
        let outputs = real.as_chunks_mut().0.iter_mut().zip(imaginary.as_chunks_mut().0);
        for (((real, imaginary), (main, other)), (angles, gains)) in outputs.zip(recorded).zip(changes) {
            let (mut sizes, mut turns) = ([0.0; LANES], [0.0; LANES]);
            for n in 0..LANES {
                sizes[n] = main[n].magnitude() + (other[n].magnitude() - main[n].magnitude()) * plan.share;
                turns[n] =
                    main[n].phase().wrapping_mul(plan.frame.direction as i32).wrapping_add(angles[n]) as f32;
            }
            let (sizes, turns) = (load(simd, &sizes) * load(simd, gains), load(simd, &turns) * (1.0 / TURN));
            *real = (sizes * sin_turns(turns + 0.25)).to_array();
            *imaginary = (sizes * sin_turns(turns)).to_array();
        }
        for ((real, imaginary), (low, gain)) in
            real.iter_mut().zip(&mut *imaginary).zip(lows.iter().zip(&self.gains))
        {
            (*real, *imaginary) = (low.re * gain, low.im * gain);
        }
        (imaginary[0], real[bins], imaginary[bins]) = (0.0, 0.0, 0.0);
        stft.inverse(stft.size / 2 / bins).run(real, imaginary, &mut self.frame[..bins], &mut self.scratch);
        &self.frame[..bins]
    }
}
