//! Looks up an oscillator's waveform at given phases, applying hard sync and any change of waveform or mip level.
//!
//! A change is a crossfade between two lookups.

use super::tables::TableOffsets;
use super::{Oscillators, Source, Wave};
use crate::math::smoothstep;
use crate::ramp::LaneRamp;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::wavetable::{MipReader, Scanner, Warp, Wavetable};

/// A source of the waveform's value at a phase, `at` samples after the control tick.
trait Reader<S: Simd> {
    fn sample(&self, turns: f32x8<S>, at: usize) -> f32x8<S>;

    /// Like `sample`, but from the full 32-bit phase, for readers that can use the extra precision.
    #[inline(always)]
    fn sample_exactly(&self, phase: u32x8<S>, at: usize) -> f32x8<S> {
        self.sample(signed_turns(phase), at)
    }
}

struct WaveReader<'a, S: Simd>(&'a Oscillators, Wave, TableOffsets<S>);

/// The last field says whether there is a second warp.
struct TableReader<'a, S: Simd>(&'a Scanner, MipReader<'a, S>, Option<Warp>, bool);

impl<S: Simd> Reader<S> for WaveReader<'_, S> {
    #[inline(always)]
    fn sample(&self, turns: f32x8<S>, at: usize) -> f32x8<S> {
        self.0.sample(self.1, self.2, turns, at)
    }
}

impl<S: Simd> Reader<S> for TableReader<'_, S> {
    #[inline(always)]
    fn sample(&self, turns: f32x8<S>, at: usize) -> f32x8<S> {
        match self.2 {
            Some(warp) if self.3 => self.0.sample_twice(&self.1, warp, turns, at),
            warp => self.0.sample(&self.1, warp, turns, at),
        }
    }

    #[inline(always)]
    fn sample_exactly(&self, phase: u32x8<S>, at: usize) -> f32x8<S> {
        match self.2 {
            None => self.1.read_exactly(self.0.position(phase.token(), at), phase),
            Some(_) => self.sample(signed_turns(phase), at),
        }
    }
}

impl Oscillators {
    #[inline(always)]
    pub(super) fn shape<S: Simd>(
        &self,
        simd: S,
        table: Option<&Wavetable>,
        phases: &[[u32; LANES]],
        out: &mut [Lanes],
        offset: usize,
    ) {
        let mut other = [Lanes::default(); CONTROL_PERIOD];
        let scanner = self.scanner.as_ref().filter(|_| matches!(self.wave.new, Source::Table(_)));
        let changes_band = scanner.map_or(self.levels[0] != self.levels[1], Scanner::is_fading);
        let passes = [(self.wave.new, 1), (self.wave.new, 0), (self.wave.old, 1)];
        let needed = [true, changes_band, self.wave.is_fading()];
        for (pass, (source, band)) in passes.into_iter().enumerate().filter(|&(pass, _)| needed[pass]) {
            let into = if pass == 0 { &mut *out } else { &mut other[..phases.len()] };
            match (source, &self.scanner, table) {
                (Source::Table(warp), Some(scanner), Some(table)) => {
                    let (window, warp) =
                        (scanner.mip_reader(simd, table, band == 0), scanner.is_warped().then_some(warp));
                    self.read(
                        simd,
                        TableReader(scanner, window, warp, scanner.has_second()),
                        phases,
                        into,
                        offset,
                    );
                }
                (Source::Table(_), ..) => into.fill(Lanes::default()),
                (Source::Wave(wave), ..) => {
                    let places = self.tables.offsets(simd, wave.shape(), &self.levels[band]);
                    self.read(simd, WaveReader(self, wave, places), phases, into, offset);
                }
            }
            if pass == 1 {
                for ((out, old), at) in out.iter_mut().zip(&other).zip(offset..) {
                    let share = match scanner {
                        Some(scanner) => -scanner.old_share(simd, at) + 1.0,
                        None => splat(simd, smoothstep(LaneRamp::progress(at))),
                    };
                    let old = load(simd, old);
                    *out = (old + (load(simd, out) - old) * share).to_array();
                }
            } else if pass == 2 {
                self.wave.blend(simd, out, &other, offset);
            }
        }
    }

    #[inline(always)]
    fn read<S: Simd>(
        &self,
        simd: S,
        reader: impl Reader<S>,
        phases: &[[u32; LANES]],
        out: &mut [Lanes],
        offset: usize,
    ) {
        let synced = !self.sync.rests_at(1.0);
        for ((out, phase), at) in out.iter_mut().zip(phases).zip(offset..) {
            let phase = u32x8::load_array(simd, *phase);
            if !synced {
                *out = reader.sample_exactly(phase, at).to_array();
                continue;
            }
            let turns = signed_turns(phase);
            let turns = turns.simd_lt(0.0).select(turns + 1.0, turns);
            let (ratio, x) = (
                self.sync.at(simd, at),
                (turns / (self.step.at(simd, at) * self.sync_samples).min(1.0)).min(1.0),
            );
            let (new, old) = (reader.sample(turns * ratio, at), reader.sample((turns + 1.0) * ratio, at));
            *out = (old + (new - old) * (x * x * x * ((x * 6.0 - 15.0) * x + 10.0))).to_array();
        }
    }

    #[inline(always)]
    fn sample<S: Simd>(&self, wave: Wave, places: TableOffsets<S>, turns: f32x8<S>, at: usize) -> f32x8<S> {
        let simd = turns.token();
        match wave {
            Wave::Pulse => {
                self.tables.read(places, turns + 0.5 - self.width.at(simd, at))
                    - self.tables.read(places, turns + 0.5)
            }
            Wave::Additive => {
                let twice_cos = sin_turns(turns + 0.25) * 2.0;
                let (mut last, mut before) = (splat(simd, 0.0), splat(simd, 0.0));
                for harmonic in self.harmonics.iter().rev() {
                    (last, before) = (twice_cos * last + (harmonic.at(simd, at) - before), last);
                }
                last * sin_turns(turns)
            }
            _ => self.tables.read(places, turns),
        }
    }
}
