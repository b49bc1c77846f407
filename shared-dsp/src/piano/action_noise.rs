//! The noises of the action: keys going down and coming up, and the dampers' rail.

use super::buffers::SoundboardInput;
use super::dampers::{FIRST_UNDAMPED_KEY, LANDED_CONTACT};
use super::hammer::over_mezzo_forte;
use super::keyboard::position;
use super::noise_burst::NoiseBurst;
use super::soundboard::Soundboard;
use super::{base_curves, character_curves};
use crate::math::one_pole;
use crate::time::CONTROL_PERIOD;

/// In the treble the knock grows more slowly with the blow than the tone does: by this power at the top.
const KNOCK_SOFTNESS_EXPONENT: f32 = -0.7;
/// The knock's corner in the middle of the keyboard, and its rise to the top, where it is brighter.
const KNOCK_HZ: f32 = 650.0;
const KNOCK_RISE_HZ: f32 = 300.0;
/// The factor on that corner for the slowest hammer, and what the fastest adds: a hard blow is brighter too.
const KNOCK_SPEED_RATIOS: [f32; 2] = [0.7, 0.6];
/// The frame's shaking, beside the knock that causes it.
const KNOCK_FELT_NOISE_FRACTION: f32 = 0.04;
/// The corner and level of a key's coming up, which is duller and far fainter than a blow.
const RELEASE_HZ: f32 = 260.0;
const RELEASE_RMS: f32 = 2e-4;
/// Added to the velocity and to the felt's contact, so that a slow key, or one with no damper, is still heard.
const RELEASE_MIN_VELOCITY: f32 = 0.3;
const RELEASE_MIN_CONTACT: f32 = 0.5;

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
const AUDIENCE_FRACTION: f32 = 0.6;

/// The time constants of the fall and the low-passes of each noise. Felt leaving the strings is a soft hiss.
const FELT_NOISE_SECONDS: [f32; 2] = [0.045, 1.2e-4];
/// A key's landing shakes the frame, under 130 Hz, and the hammer's shank rattles, up to 1.3 kHz.
const LANDING_SECONDS: [f32; 2] = [0.03, 1.2e-3];
const RATTLE_SECONDS: [f32; 2] = [0.012, 1.2e-4];
/// A key lands on felt, so that noise grows more slowly with the blow than the tone does: by this power.
const LANDING_EXPONENT: f32 = -0.4;
/// The noises are fitted down to this share of a mezzo-forte blow, and with this range of loudness. Under it they
/// fall with the tone, so that the softest notes are not all knock.
const MIN_FITTED_FORCE: f32 = 0.62;
const FITTED_RANGE_DB: f32 = 40.0;

pub(super) struct ActionNoise {
    felt_noise: NoiseBurst,
    /// A key's landing in the wood, and in the frame.
    landing: NoiseBurst,
    frame_thump: NoiseBurst,
    rattle: NoiseBurst,
    /// How hard the dampers' rail lets them press. It follows the pedal.
    rail: f32,
    rate: f32,
}

impl ActionNoise {
    pub fn new(rate: f32, rail: f32) -> Self {
        Self {
            felt_noise: NoiseBurst::new(5, FELT_NOISE_SECONDS, rate),
            landing: NoiseBurst::new(6, LANDING_SECONDS, rate),
            frame_thump: NoiseBurst::new(8, LANDING_SECONDS, rate),
            rattle: NoiseBurst::new(7, RATTLE_SECONDS, rate),
            rail,
            rate,
        }
    }

    pub fn is_sounding(&self) -> bool {
        [&self.felt_noise, &self.landing, &self.frame_thump, &self.rattle]
            .into_iter()
            .any(NoiseBurst::is_sounding)
    }

    /// A key goes down. `level` is its note's RMS, times the amount of thump.
    pub fn strike(&mut self, board: &mut Soundboard, key: u8, speed: f32, level: f32, range_db: f32) {
        let character = *board.character();
        let (place, wood, force) = (position(key), character.wood.min(1.0), over_mezzo_forte(speed));
        // With a narrower range of loudness there is less for a noise to make up.
        let fitted_force = force.max(MIN_FITTED_FORCE).powf((range_db / FITTED_RANGE_DB).min(1.0));
        let level = level * if character.from_audience { AUDIENCE_FRACTION } else { 1.0 };
        let level = level
            * force.powf(KNOCK_SOFTNESS_EXPONENT * place.max(0.0))
            * fitted_force.powf(wood * character_curves::KNOCK_SLOPE.at(key));
        let knock =
            level * (base_curves::LN_KNOCK.at(key) + wood * character_curves::KNOCK_NEPERS.at(key)).exp();
        let corner_hz = (KNOCK_HZ + KNOCK_RISE_HZ * place)
            * (KNOCK_SPEED_RATIOS[0] + KNOCK_SPEED_RATIOS[1] * speed)
            * (wood * character_curves::KNOCK_HZ_NEPERS.at(key)).exp();
        board.knock(place, corner_hz, knock);
        self.felt_noise.add(KNOCK_FELT_NOISE_FRACTION * knock);
        if wood > 0.0 {
            let level = level * character.wood;
            let landing = level * fitted_force.powf(LANDING_EXPONENT);
            self.landing.add(landing * character_curves::LN_LANDING.exp_at(key));
            self.frame_thump.add(landing * character_curves::LN_FRAME_THUMP.exp_at(key));
            self.rattle.add(level * character_curves::LN_RATTLE.exp_at(key));
        }
    }

    /// A key comes up, while the pedal lets the dampers press by `pedal`.
    pub fn release(board: &mut Soundboard, key: u8, velocity: f32, pedal: f32, noise: f32) {
        let felt = if key < FIRST_UNDAMPED_KEY { pedal } else { 0.0 };
        let level = noise * RELEASE_RMS * (RELEASE_MIN_VELOCITY + velocity) * (RELEASE_MIN_CONTACT + felt);
        board.knock(position(key), RELEASE_HZ, level);
    }

    /// The dampers brush the strings as they rise, and thud as they land.
    pub fn move_rail(&mut self, board: &mut Soundboard, pedal: f32, noise: f32) {
        let gap = pedal - self.rail;
        if gap.abs() > RAIL_REST_CONTACT {
            let step = gap * one_pole(RAIL_SECONDS, self.rate / CONTROL_PERIOD as f32);
            let lands = self.rail < LANDED_CONTACT && self.rail + step >= LANDED_CONTACT;
            self.rail += step;
            self.felt_noise
                .add(noise * if step < 0.0 { -RAIL_RISE_RMS * step } else { RAIL_FALL_RMS * step });
            if lands {
                board.knock(THUD_POSITION, THUD_HZ, noise * THUD_RMS * gap);
            }
        }
    }

    /// Begins a span's drive with the noises.
    #[inline(always)]
    pub fn fill(&mut self, drive: &mut SoundboardInput, samples: usize) {
        (drive.tension, drive.wood, drive.frame, drive.transient, drive.rattle, drive.felt_noise) =
            Default::default();
        self.felt_noise.mix_into(&mut drive.felt_noise[..samples]);
        self.landing.mix_into(&mut drive.wood[..samples]);
        self.frame_thump.mix_into(&mut drive.frame[..samples]);
        self.rattle.mix_into(&mut drive.rattle[..samples]);
    }
}
