//! Band-limited tables of the basic waveforms, with eight mip levels per octave.
//!
//! Each table is one cycle in the form of `spline.rs`. With at least 16 points per harmonic (8 in the tables for the
//! lowest notes, whose top harmonics are weak), its images are 100 dB down.
//!
//! Tables with fewer harmonics for higher notes follow Redmon, "A wavetable oscillator", part 2 (2012).

use std::f32::consts::PI;
use std::sync::LazyLock;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::simd::*;
use crate::spline;

const MAX_HARMONICS: usize = 900;
/// The capacity for all tables. It is a power of two, so a mask can replace bounds checks.
const CAPACITY: usize = 1 << 19;

/// The waveforms that have tables, in storage order.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Sine,
    Triangle,
    Saw,
    Square,
}

impl Shape {
    /// The amplitude of sin(2π·h·phase). Each wave peaks near 1 and rises through zero at phase 0.
    fn harmonic(self, h: usize) -> f32 {
        let (n, sign) = (h as f32, |negative: bool| if negative { -1.0 } else { 1.0 });
        match (self, h % 2 == 1) {
            (Self::Sine, _) => f32::from(h == 1),
            (Self::Saw, odd) => sign(!odd) * 2.0 / (PI * n),
            (Self::Triangle, true) => sign(h % 4 == 3) * 8.0 / (PI * n).powi(2),
            (Self::Square, true) => 4.0 / (PI * n),
            _ => 0.0,
        }
    }
}

/// Where each lane's table starts, and its length.
#[derive(Clone, Copy)]
pub(super) struct TableOffsets<S: Simd> {
    start: i32x8<S>,
    length: f32x8<S>,
}

#[derive(Debug)]
pub(super) struct Tables {
    points: Box<[f32; CAPACITY + 4]>,
    /// The start and length of the table for each shape and mip level.
    places: [Vec<(i32, f32)>; 4],
    /// For each number of harmonics, the richest mip level that has no more than that.
    levels: Vec<u8>,
}

pub(super) static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

impl Tables {
    fn new() -> Self {
        let mut counts: Vec<usize> = (0..79).map(|step| (step as f32 / 8.0).exp2() as usize).collect();
        counts.insert(0, 0);
        counts.dedup();
        let (mut points, mut planner) = (Vec::with_capacity(CAPACITY + 4), RealFftPlanner::new());
        let mut add = |shape: Shape, count: usize| {
            let length = (16 * count).next_power_of_two().clamp(256, if count > 512 { 8192 } else { 4096 });
            let place = (points.len() as i32, length as f32);
            let harmonics = (1..=count).map(|h| Complex32::new(0.0, -0.5 * shape.harmonic(h)));
            spline::push_cycle(&mut points, harmonics, length, &mut planner);
            place
        };
        let sines = [add(Shape::Sine, 0), add(Shape::Sine, 1)];
        let places = [Shape::Sine, Shape::Triangle, Shape::Saw, Shape::Square].map(|shape| {
            let place = |&count: &usize| {
                if let Shape::Sine = shape { sines[count.min(1)] } else { add(shape, count) }
            };
            counts.iter().map(place).collect()
        });
        assert!(points.len() <= CAPACITY);
        points.resize(CAPACITY + 4, 0.0);
        let level = |harmonics: usize| counts.partition_point(|&count| count <= harmonics) as u8 - 1;
        let points = points.into_boxed_slice().try_into().expect("it was just resized");
        Self { points, places, levels: (0..=MAX_HARMONICS).map(level).collect() }
    }

    /// The mip level of each lane, given the number of harmonics that it can play without aliasing.
    #[inline(always)]
    pub fn levels<S: Simd>(&self, harmonics: f32x8<S>) -> [u8; LANES] {
        let whole = harmonics.max(0.0).min(MAX_HARMONICS as f32).to_int::<i32x8<S>>().to_array();
        whole.map(|harmonics| self.levels[(harmonics as usize).min(MAX_HARMONICS)])
    }

    #[inline(always)]
    pub fn offsets<S: Simd>(&self, simd: S, shape: Shape, levels: &[u8; LANES]) -> TableOffsets<S> {
        let places = levels.map(|level| self.places[shape as usize][usize::from(level)]);
        TableOffsets {
            start: i32x8::load_array(simd, places.map(|place| place.0)),
            length: load(simd, &places.map(|place| place.1)),
        }
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, places: TableOffsets<S>, turns: f32x8<S>) -> f32x8<S> {
        let simd = turns.token();
        let (whole, t) = spline::locate(turns, places.length);
        let mut rows = [f32x4::splat(simd, 0.0); LANES];
        for (row, at) in rows.iter_mut().zip((whole + places.start).to_array()) {
            *row = f32x4::from_slice(simd, &self.points[at as usize & (CAPACITY - 1)..][..4]);
        }
        spline::value(&rows, t)
    }
}
