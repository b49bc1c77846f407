//! Random variation from key to key and from strike to strike. It is seeded, so renders are repeatable.
//!
//! It changes neither a key's pitch nor its loudness, since a technician would have evened those out.

use crate::random::Random;

// The largest variation of each value, in nepers, at the measured grand's unevenness.
const FELT_NEPERS: f32 = 0.07;
const STRIKE_POINT_NEPERS: f32 = 0.05;
const KNOCK_NEPERS: f32 = 0.06;
const PROMPT_NEPERS: f32 = 0.1;
const UNISON_NEPERS: f32 = 0.25;
/// Each strike varies from its key's usual values by this fraction of those amounts.
const STRIKE_FRACTION: f32 = 0.2;
/// The hammer never hits a unison's strings quite evenly. The imbalance is up to this fraction of the strike.
const TILT_FRACTION: f32 = 0.04;

/// Chosen so as not to overlap the seeds of the piano's other parts.
const FIRST_SEED: u32 = 1000;
const SEEDS_PER_STRIKE: u32 = 128;

/// Factors on a key's usual values.
#[derive(Clone, Copy)]
pub(super) struct KeyVariation {
    pub felt: f32,
    pub strike_point: f32,
    pub knock: f32,
    pub prompt: f32,
    pub unison: f32,
    /// Added to the first string's share of a strike, and subtracted from the second's.
    pub tilt: f32,
}

impl KeyVariation {
    pub fn of_key(key: u8, unevenness: f32) -> Self {
        Self::from_seed(FIRST_SEED + u32::from(key), unevenness)
    }

    /// `strike_count` is the number of times that the key has been struck before.
    pub fn of_strike(key: u8, strike_count: u16, unevenness: f32) -> Self {
        let seed = FIRST_SEED + u32::from(key) + SEEDS_PER_STRIKE * (u32::from(strike_count) + 1);
        let (key, hammer_strike) =
            (Self::of_key(key, unevenness), Self::from_seed(seed, STRIKE_FRACTION * unevenness));
        Self {
            felt: key.felt * hammer_strike.felt,
            strike_point: key.strike_point * hammer_strike.strike_point,
            knock: key.knock * hammer_strike.knock,
            tilt: hammer_strike.tilt / STRIKE_FRACTION,
            ..key
        }
    }

    fn from_seed(seed: u32, unevenness: f32) -> Self {
        let mut random = Random::new(seed);
        let mut stray = |most: f32| most * unevenness * random.bipolar();
        Self {
            felt: stray(FELT_NEPERS).exp(),
            strike_point: stray(STRIKE_POINT_NEPERS).exp(),
            knock: stray(KNOCK_NEPERS).exp(),
            prompt: stray(PROMPT_NEPERS).exp(),
            unison: stray(UNISON_NEPERS).exp(),
            tilt: stray(TILT_FRACTION),
        }
    }
}
