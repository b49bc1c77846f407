//! A wavetable's mipmap of band-limited copies, and the code that reads it.
//!
//! Each frame is stored in mip levels ("bands") a third of an octave apart, with fewer and fewer harmonics, so that
//! every key has a level that does not alias (Redmon, "A wavetable oscillator"). A level has as many points as its
//! spectrum needs to keep the spline's images 104 dB down. That is few for a mellow table, and 21 per harmonic for a
//! flat spectrum.

use std::sync::OnceLock;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::frames::{FRAME, Frames};
use crate::simd::*;
use crate::spline::{self, GUARD_POINTS};

/// No image is louder than this relative to its frame's first harmonic, or to a tenth of its strongest harmonic if that
/// is larger.
const IMAGE_FRACTION: f32 = 6e-6;
const WEAKEST_FIRST_FRACTION: f32 = 0.1;
/// Each band has this many times the harmonics of the previous one. From `WIDE_BANDS_FROM` harmonics on the ratio is
/// larger, because only the lowest keys use those bands.
const BAND_RATIO: f32 = 1.26;
const WIDE_BANDS_FROM: usize = 500;
const WIDE_BAND_RATIO: f32 = 1.43;
const MIN_POINTS: usize = 32;
/// The most points per harmonic, which limits a table's memory to about 100 MB.
const MAX_POINTS: f32 = 24.0;

/// One mip level: all frames, limited to the same number of harmonics.
#[derive(Clone, Copy, Debug)]
pub(super) struct MipLevel {
    pub harmonics: usize,
    start: usize,
    length: usize,
}

/// A wavetable prepared for playback at any sample rate.
pub struct Wavetable {
    points: Vec<f32>,
    /// The same with every harmonic a quarter of a cycle late.
    quadrature: OnceLock<Vec<f32>>,
    /// In ascending order, starting with no harmonics.
    bands: Vec<MipLevel>,
    frames: usize,
}

/// The fewest points that keep the images of a frame's first `count` harmonics low enough. `needs` gives the points
/// that each harmonic requires.
fn length_for(needs: &[f32], count: usize) -> usize {
    let needed = (needs[..count].iter().copied().fold(0.0, f32::max) as usize).max(2 * count + 2);
    // Round up to a size for which the FFT is fast.
    let unit = (needed.next_power_of_two() / 8).max(1);
    needed.next_multiple_of(unit).max(MIN_POINTS)
}

impl Wavetable {
    /// The memory that the mipmap takes.
    pub fn bytes(&self) -> usize {
        size_of_val(self.points.as_slice()) * (1 + usize::from(self.quadrature.get().is_some()))
    }

    /// Builds the mipmap, which takes up to a few tenths of a second.
    pub fn new(frames: &Frames) -> Self {
        let spectra = frames.spectra();
        // The points that each harmonic needs, in the frame where it is strongest. A faint one can be left out.
        let mut needs = vec![0.0_f32; FRAME / 2 - 1];
        for spectrum in &spectra {
            let strongest = spectrum.iter().map(Complex32::norm_sqr).fold(0.0, f32::max).sqrt();
            let allowed =
                IMAGE_FRACTION * spectrum[0].norm().max(WEAKEST_FIRST_FRACTION * strongest).max(1e-4);
            for ((need, harmonic), h) in needs.iter_mut().zip(spectrum).zip(1..) {
                let excess = harmonic.norm_sqr().sqrt() / allowed;
                if excess > 1.0 {
                    *need = need.max(h as f32 * (1.0 + excess.sqrt().sqrt()).min(MAX_POINTS));
                }
            }
        }
        let most = needs.iter().rposition(|&need| need > 0.0).map_or(0, |index| index + 1);
        let next = |&count: &usize| {
            let ratio = if count < WIDE_BANDS_FROM { BAND_RATIO } else { WIDE_BAND_RATIO };
            (count < most).then(|| ((count as f32 * ratio) as usize).clamp(count + 1, most))
        };
        let (mut bands, mut start) = (Vec::new(), 0);
        for harmonics in std::iter::successors(Some(0), next) {
            let length = length_for(&needs, harmonics);
            bands.push(MipLevel { harmonics, start, length });
            start += spectra.len() * (length + GUARD_POINTS);
        }
        let (mut points, mut planner) = (Vec::with_capacity(start), RealFftPlanner::new());
        for (band, spectrum) in
            bands.iter().flat_map(|band| spectra.iter().map(move |spectrum| (band, spectrum)))
        {
            spline::push_cycle(
                &mut points,
                spectrum[..band.harmonics].iter().copied(),
                band.length,
                &mut planner,
            );
        }
        Self { points, quadrature: OnceLock::new(), bands, frames: spectra.len() }
    }

    /// Builds the second mipmap that [`Warp::Stretch`](super::Warp::Stretch) reads, which takes as long as the first.
    pub fn prepare_stretch(&self) {
        self.quadrature.get_or_init(|| {
            let (mut points, mut planner) = (Vec::with_capacity(self.points.len()), RealFftPlanner::new());
            for &MipLevel { harmonics, start, length } in &self.bands {
                let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
                for frame in self.points[start..].chunks(length + GUARD_POINTS).take(self.frames) {
                    let (mut cycle, mut bins) = (frame[..length].to_vec(), forward.make_output_vec());
                    forward.process(&mut cycle, &mut bins).expect("the lengths match");
                    for (harmonic, bin) in bins.iter_mut().enumerate() {
                        *bin *= Complex32::new(
                            0.0,
                            -f32::from((1..=harmonics).contains(&harmonic)) / length as f32,
                        );
                    }
                    inverse.process(&mut bins, &mut cycle).expect("the lengths match");
                    points.extend(cycle.iter().cycle().take(length + GUARD_POINTS));
                }
            }
            points
        });
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// One cycle at a `position` from 0 to 1, in `count` samples, for drawing.
    pub fn outline(&self, position: f32, count: usize) -> Vec<f32> {
        let band = [self.band_for(FRAME as f32).min(self.band_for(2.0 * count as f32)); LANES];
        let mut samples = vec![0.0; count.next_multiple_of(LANES)];
        crate::dispatch!(Level::baseline(), simd => {
            let window = MipReader::new(simd, self, &band);
            for (index, samples) in samples.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let turns = std::array::from_fn(|lane| (index * LANES + lane) as f32 / count as f32);
                *samples = window.read(splat(simd, position), load(simd, &turns)).to_array();
            }
        });
        samples.truncate(count);
        samples
    }

    /// The richest band that has at most `max_harmonics` harmonics.
    #[inline(always)]
    pub(super) fn band_for(&self, max_harmonics: f32) -> u8 {
        self.bands.partition_point(|band| band.harmonics as f32 <= max_harmonics).saturating_sub(1) as u8
    }

    /// The index is clamped, because just after a change of table it may still refer to the previous table.
    #[inline(always)]
    pub(super) fn band(&self, index: u8) -> &MipLevel {
        &self.bands[usize::from(index).min(self.bands.len() - 1)]
    }
}

/// Reads a table, at one mip level per lane.
#[derive(Clone, Copy)]
pub(crate) struct MipReader<'a, S: Simd> {
    points: &'a [f32],
    quadrature: &'a [f32],
    start: i32x8<S>,
    length: i32x8<S>,
    /// The distance from one frame to the next. `gaps` is the number of frames minus one.
    stride: i32x8<S>,
    gaps: f32,
}

impl<'a, S: Simd> MipReader<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, table: &'a Wavetable, bands: &[u8; LANES]) -> Self {
        let (mut start, mut length) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            let band = table.band(bands[lane]);
            (start[lane], length[lane]) = (band.start as i32, band.length as i32);
        }
        let length = i32x8::load_array(simd, length);
        Self {
            points: &table.points,
            quadrature: table.quadrature.get().unwrap_or(&table.points),
            start: i32x8::load_array(simd, start),
            length,
            stride: length + GUARD_POINTS as i32,
            gaps: (table.frames - 1) as f32,
        }
    }

    /// The offset of the frame at or before a position, and the weight of the next frame.
    #[inline(always)]
    fn frame(&self, position: f32x8<S>) -> (i32x8<S>, f32x8<S>) {
        let place = position.max(0.0).min(1.0) * self.gaps;
        let frame = place.min((self.gaps - 1.0).max(0.0)).to_int::<i32x8<S>>();
        (self.start + frame * self.stride, place - frame.to_float::<f32x8<S>>())
    }

    #[inline(always)]
    pub fn read(&self, position: f32x8<S>, turns: f32x8<S>) -> f32x8<S> {
        self.blend(position, spline::locate(turns, self.length.to_float()))
    }

    #[inline(always)]
    pub fn read_part(&self, position: f32x8<S>, turns: f32x8<S>, is_quadrature: bool) -> f32x8<S> {
        Self { points: if is_quadrature { self.quadrature } else { self.points }, ..*self }
            .read(position, turns)
    }

    #[inline(always)]
    pub fn read_exactly(&self, position: f32x8<S>, phase: u32x8<S>) -> f32x8<S> {
        self.blend(position, spline::locate_exactly(phase, self.length.cast_unsigned()))
    }

    #[inline(always)]
    fn blend(&self, position: f32x8<S>, (whole, t): (i32x8<S>, f32x8<S>)) -> f32x8<S> {
        let (simd, (start, share)) = (t.token(), self.frame(position));
        let Some(last) = self.points.len().checked_sub(4) else { return t };
        let at = (start + whole).cast_unsigned();
        let (next, at, share) =
            ((at + self.stride.cast_unsigned()).to_array(), at.to_array(), share.to_array());
        let mut rows = [f32x4::splat(simd, 0.0); LANES];
        for lane in 0..LANES {
            let own = f32x4::from_slice(simd, &self.points[(at[lane] as usize).min(last)..][..4]);
            let next = f32x4::from_slice(simd, &self.points[(next[lane] as usize).min(last)..][..4]);
            rows[lane] = own + (next - own) * share[lane];
        }
        spline::value(&rows, t)
    }
}
