//! The noises of the action: keys going down and coming up, and the dampers' rail.

use super::board::Board;
use super::dampers::{FIRST_UNDAMPED_KEY, LANDED_CONTACT};
use super::hammer::over_mezzo_forte;
use super::keyboard::position;
use super::rustle::Rustle;
use super::span::Drive;
use super::{grain, scale};
use crate::math::one_pole;
use crate::time::GRID;

/// In the treble the knock grows more slowly with the blow than the tone does: by this power at the top.
const KNOCK_SOFTNESS_EXPONENT: f32 = -0.7;
/// The knock's corner in the middle of the keyboard, and its rise to the top, where it is brighter.
const KNOCK_HZ: f32 = 650.0;
const KNOCK_RISE_HZ: f32 = 300.0;
/// The factor on that corner for the slowest hammer, and what the fastest adds: a hard blow is brighter too.
const KNOCK_SPEED_RATIOS: [f32; 2] = [0.7, 0.6];
/// The frame's shaking, beside the knock that causes it.
const KNOCK_RUSTLE_SHARE: f32 = 0.04;
/// The corner and level of a key's coming up, which is duller and far fainter than a blow.
const RELEASE_HZ: f32 = 260.0;
const RELEASE_RMS: f32 = 2e-4;
/// Added to the velocity and to the felt's contact, so that a slow key, or one with no damper, is still heard.
const RELEASE_LEAST_VELOCITY: f32 = 0.3;
const RELEASE_LEAST_CONTACT: f32 = 0.5;

/// The damper rail follows the pedal with this time constant, so a pedal that is only a switch has a speed.
const RAIL_SECONDS: f32 = 0.02;
/// This near the pedal the rail rests, so that its noise ends.
const RAIL_REST_CONTACT: f32 = 1e-3;
/// The rustle of the rail's whole travel. Dampers brush the strings most as they rise.
const RAIL_RISE_RMS: f32 = 4e-4;
const RAIL_FALL_RMS: f32 = 1e-4;
/// All dampers land as one dull knock. It lies towards the bass, since the treble has none.
const THUD_POSITION: f32 = -0.3;
const THUD_HZ: f32 = 170.0;
const THUD_RMS: f32 = 4e-3;
/// The share of a blow's knock that the audience hears, which sits much further from the keys.
const AUDIENCE_SHARE: f32 = 0.6;

/// The time constants of the fall and the low-passes of each noise. Felt leaving the strings is a soft hiss.
const RUSTLE_SECONDS: [f32; 2] = [0.045, 1.2e-4];
/// A key's landing shakes the frame, under 130 Hz, and the hammer's shank rattles, up to 1.3 kHz.
const LANDING_SECONDS: [f32; 2] = [0.03, 1.2e-3];
const RATTLE_SECONDS: [f32; 2] = [0.012, 1.2e-4];
/// A key lands on felt, so that noise grows more slowly with the blow than the tone does: by this power.
const LANDING_EXPONENT: f32 = -0.4;
/// The noises are fitted down to this share of a mezzo-forte blow, and with this range of loudness. Under it they
/// fall with the tone, so that the softest notes are not all knock.
const LEAST_FITTED_FORCE: f32 = 0.62;
const FITTED_RANGE_DB: f32 = 40.0;

pub(super) struct Knocks {
    rustle: Rustle,
    /// A key's landing in the wood, and in the frame.
    landing: Rustle,
    jolt: Rustle,
    rattle: Rustle,
    /// How hard the dampers' rail lets them press. It follows the pedal.
    rail: f32,
    rate: f32,
}

impl Knocks {
    pub fn new(rate: f32, rail: f32) -> Self {
        Self {
            rustle: Rustle::new(5, RUSTLE_SECONDS, rate),
            landing: Rustle::new(6, LANDING_SECONDS, rate),
            jolt: Rustle::new(8, LANDING_SECONDS, rate),
            rattle: Rustle::new(7, RATTLE_SECONDS, rate),
            rail,
            rate,
        }
    }

    pub fn is_sounding(&self) -> bool {
        [&self.rustle, &self.landing, &self.jolt, &self.rattle].into_iter().any(Rustle::is_sounding)
    }

    /// A key goes down. `level` is its note's RMS, times the amount of thump.
    pub fn strike(&mut self, board: &mut Board, key: u8, speed: f32, level: f32, range_db: f32) {
        let character = *board.character();
        let (place, wood, force) = (position(key), character.wood.min(1.0), over_mezzo_forte(speed));
        // With a narrower range of loudness there is less for a noise to make up.
        let fitted_force = force.max(LEAST_FITTED_FORCE).powf((range_db / FITTED_RANGE_DB).min(1.0));
        let level = level * if character.from_audience { AUDIENCE_SHARE } else { 1.0 };
        let level = level
            * force.powf(KNOCK_SOFTNESS_EXPONENT * place.max(0.0))
            * fitted_force.powf(wood * grain::KNOCK_SLOPE.at(key));
        let knock = level * (scale::LN_KNOCK.at(key) + wood * grain::KNOCK_NEPERS.at(key)).exp();
        let corner_hz = (KNOCK_HZ + KNOCK_RISE_HZ * place)
            * (KNOCK_SPEED_RATIOS[0] + KNOCK_SPEED_RATIOS[1] * speed)
            * (wood * grain::KNOCK_HZ_NEPERS.at(key)).exp();
        board.knock(place, corner_hz, knock);
        self.rustle.add(KNOCK_RUSTLE_SHARE * knock);
        if wood > 0.0 {
            let level = level * character.wood;
            let landing = level * fitted_force.powf(LANDING_EXPONENT);
            self.landing.add(landing * grain::LN_LANDING.exp_at(key));
            self.jolt.add(landing * grain::LN_JOLT.exp_at(key));
            self.rattle.add(level * grain::LN_RATTLE.exp_at(key));
        }
    }

    /// A key comes up, while the pedal lets the dampers press by `pedal`.
    pub fn release(board: &mut Board, key: u8, velocity: f32, pedal: f32, noise: f32) {
        let felt = if key < FIRST_UNDAMPED_KEY { pedal } else { 0.0 };
        let level =
            noise * RELEASE_RMS * (RELEASE_LEAST_VELOCITY + velocity) * (RELEASE_LEAST_CONTACT + felt);
        board.knock(position(key), RELEASE_HZ, level);
    }

    /// The dampers brush the strings as they rise, and thud as they land.
    pub fn move_rail(&mut self, board: &mut Board, pedal: f32, noise: f32) {
        let gap = pedal - self.rail;
        if gap.abs() > RAIL_REST_CONTACT {
            let step = gap * one_pole(RAIL_SECONDS, self.rate / GRID as f32);
            let lands = self.rail < LANDED_CONTACT && self.rail + step >= LANDED_CONTACT;
            self.rail += step;
            self.rustle.add(noise * if step < 0.0 { -RAIL_RISE_RMS * step } else { RAIL_FALL_RMS * step });
            if lands {
                board.knock(THUD_POSITION, THUD_HZ, noise * THUD_RMS * gap);
            }
        }
    }

    /// Begins a span's drive with the noises.
    #[inline(always)]
    pub fn fill(&mut self, drive: &mut Drive, samples: usize) {
        (drive.tension, drive.wood, drive.iron, drive.shock, drive.rattle, drive.rustle) = Default::default();
        self.rustle.mix_into(&mut drive.rustle[..samples]);
        self.landing.mix_into(&mut drive.wood[..samples]);
        self.jolt.mix_into(&mut drive.iron[..samples]);
        self.rattle.mix_into(&mut drive.rattle[..samples]);
    }
}
