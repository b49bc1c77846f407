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
const BLOW_FRACTION: f32 = 0.2;
/// The hammer never hits a unison's strings quite evenly. The imbalance is up to this fraction of the strike.
const TILT_FRACTION: f32 = 0.04;

/// Chosen so as not to overlap the seeds of the piano's other parts.
const FIRST_SEED: u32 = 1000;
const SEEDS_A_BLOW: u32 = 128;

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
        Self::drawn(FIRST_SEED + u32::from(key), unevenness)
    }

    /// `blows` is the number of times that the key has been struck before.
    pub fn of_blow(key: u8, blows: u16, unevenness: f32) -> Self {
        let seed = FIRST_SEED + u32::from(key) + SEEDS_A_BLOW * (u32::from(blows) + 1);
        let (key, blow) = (Self::of_key(key, unevenness), Self::drawn(seed, BLOW_FRACTION * unevenness));
        Self {
            felt: key.felt * blow.felt,
            strike_point: key.strike_point * blow.strike_point,
            knock: key.knock * blow.knock,
            tilt: blow.tilt / BLOW_FRACTION,
            ..key
        }
    }

    fn drawn(seed: u32, unevenness: f32) -> Self {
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
