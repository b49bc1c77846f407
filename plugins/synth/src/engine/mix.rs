//! Sums voices: whole vectors of them in their lanes, and lone ones with time along the lanes.

use shared_dsp::ramp::Line;
use shared_dsp::simd::*;
use shared_dsp::time::GRID;

/// One voice's samples of a span, and zeros after them.
pub type Row = [f32; GRID];

#[inline(always)]
pub fn row_of(audio: &[Lanes], lane: usize) -> Row {
    let mut row = [0.0; GRID];
    row.iter_mut().zip(audio).for_each(|(x, lanes)| *x = lanes[lane % LANES]);
    row
}

/// The sum of a part's voices over one span, left and right.
pub struct Mix {
    pub count: usize,
    /// Still in lanes.
    vectors: Option<[[Lanes; GRID]; 2]>,
    rows: [Row; 2],
}

impl Mix {
    #[inline(always)]
    pub fn new(count: usize) -> Self {
        Self { count, vectors: None, rows: [[0.0; GRID]; 2] }
    }

    /// Add the lanes whose bits are set in `active`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        audio: [&[Lanes]; 2],
        amp: Option<&[Lanes]>,
        gains: &[Line; 2],
        active: u8,
        offset: usize,
    ) {
        let active = <f32x8<S> as SimdBase<S>>::Mask::from_bitmask(simd, active.into());
        let sides = match &mut self.vectors {
            Some(sides) => sides,
            none => none.insert([[Lanes::default(); GRID]; 2]),
        };
        for side in 0..2 {
            let gains = gains[side];
            for (i, (sum, x)) in sides[side].iter_mut().zip(audio[side]).enumerate() {
                let mut x = load(simd, x) * gains.at(simd, offset + i);
                if let Some(amp) = amp {
                    x *= load(simd, &amp[i]);
                }
                *sum = (load(simd, sum) + active.select(x, splat(simd, 0.0))).to_array();
            }
        }
    }

    /// Add one voice, with the gains of its lane.
    #[inline(always)]
    pub fn add_row<S: Simd>(
        &mut self,
        simd: S,
        audio: [&Row; 2],
        amp: &Row,
        gains: &[Line; 2],
        lane: usize,
        offset: usize,
    ) {
        for side in 0..2 {
            for (n, sum) in self.rows[side].as_chunks_mut().0.iter_mut().enumerate() {
                let x = load(simd, &audio[side].as_chunks().0[n])
                    * gains[side].along(simd, lane, offset + n * LANES);
                *sum = (load(simd, sum) + x * load(simd, &amp.as_chunks().0[n])).to_array();
            }
        }
    }

    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, out: &mut [&mut [f32]; 2]) {
        for (side, out) in out.iter_mut().enumerate() {
            out.copy_from_slice(&self.rows[side][..self.count]);
            if let Some(sides) = &self.vectors {
                for (out, lanes) in out.iter_mut().zip(&sides[side]) {
                    *out += sum(load(simd, lanes));
                }
            }
        }
    }
}
