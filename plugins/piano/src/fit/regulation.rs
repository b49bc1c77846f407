//! Evens out the loudness of a fitted instrument's keys, as a technician does. Recordings do not tell how loud each key
//! is, since libraries are normalised and nobody strikes every key alike.

use shared_dsp::piano::{Description, HIGHEST_KEY, KEYS, LOWEST_KEY, Property};

use super::descent::build;
use super::features::{mean_power, power_db};
use super::workshop::{Cancelled, Gesture, Workshop};

const VELOCITIES: [u8; 3] = [30, 76, 124];
const SECONDS: f32 = 0.3;
/// A trend is the mean over this many keys to either side.
const TREND_KEYS: usize = 4;

/// Each key's mean level in stereo, and the middle of the range of its levels in stereo and mono, about their trends.
fn levels(workshop: &mut Workshop, description: &Description) -> Result<[Vec<f32>; 2], Cancelled> {
    let instrument = build(description);
    let levels = workshop.map(0.0, &Vec::from_iter(LOWEST_KEY..=HIGHEST_KEY), |player, &key| {
        VELOCITIES.map(|velocity| {
            let [left, right] = player.play(&instrument, key, Gesture::Strike(velocity), SECONDS);
            let mono = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| left.midpoint(*right)));
            [mean_power([&left, &right]), mean_power([&mono, &mono])].map(power_db)
        })
    })?;
    let stereo =
        Vec::from_iter(levels.iter().map(|key| key.iter().map(|[db, _]| db).sum::<f32>() / key.len() as f32));
    let (mut lowest, mut highest) = (vec![f32::MAX; KEYS], vec![f32::MIN; KEYS]);
    for way in 0..2 * VELOCITIES.len() {
        let offsets =
            Vec::from_iter(levels.iter().zip(&stereo).map(|(key, mean)| key.as_flattened()[way] - mean));
        for (index, stray) in
            offsets.iter().zip(trend(&offsets)).map(|(offset, trend)| offset - trend).enumerate()
        {
            (lowest[index], highest[index]) = (lowest[index].min(stray), highest[index].max(stray));
        }
    }
    Ok([stereo, lowest.iter().zip(highest).map(|(lowest, highest)| lowest.midpoint(highest)).collect()])
}

fn trend(values: &[f32]) -> Vec<f32> {
    let mean = |index: usize| {
        let near = &values[index.saturating_sub(TREND_KEYS)..KEYS.min(index + TREND_KEYS + 1)];
        near.iter().sum::<f32>() / near.len() as f32
    };
    (0..KEYS).map(mean).collect()
}

/// The level that each key should have, which is that of the first grand.
pub struct Regulation(Vec<f32>);

impl Regulation {
    pub fn new(workshop: &mut Workshop) -> Result<Self, Cancelled> {
        Ok(Self(trend(&levels(workshop, &Description::default())?[0])))
    }

    /// The numbers for [`Property::LevelDb`].
    pub fn levels_db(
        &self,
        workshop: &mut Workshop,
        description: &Description,
    ) -> Result<Vec<f32>, Cancelled> {
        let ([stereo, strays], instrument) = (levels(workshop, description)?, build(description));
        let level = |(index, key)| {
            instrument.at(Property::LevelDb, key) + self.0[index] - stereo[index] - strays[index]
        };
        Ok((0..KEYS).zip(LOWEST_KEY..).map(|pair: (usize, u8)| level(pair)).collect())
    }
}
