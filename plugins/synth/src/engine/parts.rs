//! The three parts, as indices.

pub const ANALOG: usize = 0;
pub const FM: usize = 1;
pub const DRUMS: usize = 2;
