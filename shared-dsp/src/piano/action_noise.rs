//! The noises of the action: key presses, key releases and the damper rail.

use super::buffers::SoundboardInput;
use super::dampers::{FIRST_UNDAMPED_KEY, LANDED_CONTACT};
use super::hammer::over_mezzo_forte;
use super::keyboard::position;
use super::noise_burst::NoiseBurst;
use super::soundboard::Soundboard;
use super::{base_curves, character_curves};
use crate::math::one_pole;
use crate::time::CONTROL_PERIOD;

/// In the treble the knock grows more slowly with force than the tone does. This is the difference in exponent at the
/// top key.
const KNOCK_SOFTNESS_EXPONENT: f32 = -0.7;
/// The knock's corner in the middle of the keyboard, and its rise to the top, where it is brighter.
const KNOCK_HZ: f32 = 650.0;
const KNOCK_RISE_HZ: f32 = 300.0;
/// The factor on that corner for the slowest hammer, and the amount that the fastest adds, since a hard strike is also
/// brighter.
const KNOCK_SPEED_RATIOS: [f32; 2] = [0.7, 0.6];
/// The level of the frame's vibration, relative to the knock that causes it.
const KNOCK_FELT_NOISE_FRACTION: f32 = 0.04;
/// The corner frequency and level of a key release, which is duller and far quieter than a strike.
const RELEASE_HZ: f32 = 260.0;
const RELEASE_RMS: f32 = 2e-4;
/// Added to the velocity and to the felt's contact, so that a slow key, or one with no damper, is still heard.
const RELEASE_MIN_VELOCITY: f32 = 0.3;
const RELEASE_MIN_CONTACT: f32 = 0.5;

/// The damper rail follows the pedal with this time constant, so that even an on/off pedal gives it a finite speed.
const RAIL_SECONDS: f32 = 0.02;
/// The rail stops when it is this close to the pedal's position, so that its noise ends.
const RAIL_REST_CONTACT: f32 = 1e-3;
/// The noise level for the rail's full travel. Dampers brush the strings most as they rise.
const RAIL_RISE_RMS: f32 = 4e-4;
const RAIL_FALL_RMS: f32 = 1e-4;
/// All dampers land as one dull knock. It lies towards the bass, since the treble has none.
const THUD_POSITION: f32 = -0.3;
const THUD_HZ: f32 = 170.0;
const THUD_RMS: f32 = 4e-3;
/// The fraction of a strike's knock that the audience hears, since it sits much further from the keys.
const AUDIENCE_FRACTION: f32 = 0.6;

/// Each noise has a decay time constant and a low-pass time constant. This one is the soft hiss of felt leaving the
/// strings.
const FELT_NOISE_SECONDS: [f32; 2] = [0.045, 1.2e-4];
/// A key hitting the key bed shakes the frame below 130 Hz, and the hammer's shank rattles up to 1.3 kHz.
const LANDING_SECONDS: [f32; 2] = [0.03, 1.2e-3];
const RATTLE_SECONDS: [f32; 2] = [0.012, 1.2e-4];
/// A key lands on felt, so that noise grows more slowly with force than the tone does. This is the difference in
/// exponent.
const LANDING_EXPONENT: f32 = -0.4;
/// The noises were fitted down to this fraction of a mezzo-forte strike, and with this dynamic range. Below that force
/// they scale with the tone, so that the softest notes are not mostly knock.
const MIN_FITTED_FORCE: f32 = 0.62;
const FITTED_RANGE_DB: f32 = 40.0;

pub(super) struct ActionNoise {
    felt_noise: NoiseBurst,
    /// The key-bed thump in the soundboard, and in the frame.
    landing: NoiseBurst,
    frame_thump: NoiseBurst,
    rattle: NoiseBurst,
    /// The damper contact that the rail allows. It follows the pedal.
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

    /// Adds the noises of a key press. `level` is the note's RMS times the thump amount.
    pub fn strike(&mut self, board: &mut Soundboard, key: u8, speed: f32, level: f32, range_db: f32) {
        let character = *board.character();
        let (place, wood, force) = (position(key), character.wood.min(1.0), over_mezzo_forte(speed));
        // With a narrower dynamic range, the noises need less correction relative to the tone.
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

    /// Adds the noise of a key release. `pedal` is the damper contact that the pedal allows.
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

    /// Clears the soundboard's input for a new block, and adds the noises to it.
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
