//! Seeded randomness (Marsaglia's xorshift32), so that every render is the same.
//!
//! The same seed always gives the same noise, and the next seed gives different noise.
//!
//! ```
//! use shared_dsp::random::Random;
//!
//! let noise = |mut random: Random| [(); 64].map(|()| random.bipolar());
//! assert_eq!(noise(Random::new(1)), noise(Random::new(1)));
//! assert_ne!(noise(Random::new(1)), noise(Random::new(2)));
//! ```

#[derive(Clone, Copy, Debug)]
pub struct Random(u32);

impl Random {
    pub const fn new(seed: u32) -> Self {
        // Mixed so that neighbouring seeds give unrelated sequences; the state must not be zero.
        let x = seed.wrapping_add(1).wrapping_mul(0x9E37_79B9);
        Self((x ^ (x >> 15)).wrapping_mul(0x85EB_CA6B) | 1)
    }

    #[inline]
    pub fn bits(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
    }

    /// A uniform value from 0 up to, but excluding, 1.
    #[inline]
    pub fn unit(&mut self) -> f32 {
        (self.bits() >> 8) as f32 / (1 << 24) as f32
    }

    /// From −1 to 1.
    #[inline]
    pub fn bipolar(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }
}
