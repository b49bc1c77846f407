//! Maths functions that give the same bits on every system. They are for coefficients that are computed once, and whose
//! rounding errors are then amplified.
//!
//! Maths libraries round their `f32` functions differently. Their `f64` functions differ by far less than the precision
//! of an `f32`.

pub(crate) fn sin(x: f32) -> f32 {
    f64::from(x).sin() as f32
}

pub(crate) fn cos(x: f32) -> f32 {
    f64::from(x).cos() as f32
}

pub(crate) fn exp(x: f32) -> f32 {
    f64::from(x).exp() as f32
}

pub(crate) fn exp_m1(x: f32) -> f32 {
    f64::from(x).exp_m1() as f32
}

pub(crate) fn exp2(x: f32) -> f32 {
    f64::from(x).exp2() as f32
}

pub(crate) fn pow(x: f32, power: f32) -> f32 {
    f64::from(x).powf(power.into()) as f32
}
