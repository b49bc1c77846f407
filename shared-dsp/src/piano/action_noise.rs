//! The noises of the action: key presses, key releases and the damper rail.

use super::buffers::SoundboardInput;
use super::dampers::LANDED_CONTACT;
use super::hammer::over_mezzo_forte;
use super::instrument::KeyProperties;
use super::keyboard::{KEYS, LOWEST_KEY, position};
use super::noise_burst::NoiseBurst;
use super::property::Property;
use super::soundboard::Soundboard;
use crate::math::one_pole;
use crate::simd::set_bits;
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
/// The time from a key's release until its hammer lands on its rest, as in the Salamander's release recordings.
const HAMMER_FALL_SECONDS: f32 = 0.07;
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
/// A released key rocks the action below 230 Hz.
const RELEASE_THUMP_SECONDS: [f32; 2] = [0.08, 7e-4];
/// A key lands on felt, so that noise grows more slowly with force than the tone does. This is the difference in
/// exponent.
const LANDING_EXPONENT: f32 = -0.4;
/// The noises were fitted down to this fraction of a mezzo-forte strike, and with this dynamic range. Below that force
/// they scale with the tone, so that the softest notes are not mostly knock.
const MIN_FITTED_FORCE: f32 = 0.62;
const FITTED_RANGE_DB: f32 = 40.0;

/// The knock of a hammer that is on its way back.
#[derive(Clone, Copy, Default)]
struct HammerFall {
    samples_left: usize,
    corner_hz: f32,
    level: f32,
}

pub(super) struct ActionNoise {
    felt_noise: NoiseBurst,
    /// The key-bed thump in the soundboard, and in the frame.
    landing: NoiseBurst,
    frame_thump: NoiseBurst,
    rattle: NoiseBurst,
    release_thump: NoiseBurst,
    /// The speed of each key's last strike.
    speeds: [f32; KEYS],
    falls: [HammerFall; KEYS],
    /// Bit `n` is set while `falls[n]` is waiting.
    falling: u128,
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
            release_thump: NoiseBurst::rumble(9, RELEASE_THUMP_SECONDS, rate),
            speeds: [0.0; KEYS],
            falls: [HammerFall::default(); KEYS],
            falling: 0,
            rail,
            rate,
        }
    }

    pub fn is_sounding(&self) -> bool {
        [&self.felt_noise, &self.landing, &self.frame_thump, &self.rattle, &self.release_thump]
            .into_iter()
            .any(NoiseBurst::is_sounding)
    }

    /// Adds the noises of a key press. `level` is the note's RMS times the thump amount.
    pub fn strike(
        &mut self,
        board: &mut Soundboard,
        key: u8,
        own: &KeyProperties,
        speed: f32,
        level: f32,
        range_db: f32,
    ) {
        self.speeds[usize::from(key - LOWEST_KEY)] = speed;
        let character = *board.character();
        let (place, wood, force) = (position(key), character.wood.min(1.0), over_mezzo_forte(speed));
        // With a narrower dynamic range, the noises need less correction relative to the tone.
        let fitted_force = force.max(MIN_FITTED_FORCE).powf((range_db / FITTED_RANGE_DB).min(1.0));
        let level = level * if character.from_audience { AUDIENCE_FRACTION } else { 1.0 }
            / board.microphones().farness();
        let level = level
            * force.powf(KNOCK_SOFTNESS_EXPONENT * place.max(0.0))
            * fitted_force.powf(wood * own[Property::KnockSlope]);
        let knock = level * (own[Property::LnKnock] + wood * own[Property::KnockNepers]).exp();
        let corner_hz = (KNOCK_HZ + KNOCK_RISE_HZ * place)
            * (KNOCK_SPEED_RATIOS[0] + KNOCK_SPEED_RATIOS[1] * speed)
            * (wood * own[Property::KnockHzNepers]).exp();
        board.knock(place, corner_hz, knock);
        self.felt_noise.add(KNOCK_FELT_NOISE_FRACTION * knock);
        if wood > 0.0 {
            let level = level * character.wood;
            let landing = level * fitted_force.powf(LANDING_EXPONENT);
            self.landing.add(landing * own[Property::LnLanding].exp());
            self.frame_thump.add(landing * own[Property::LnFrameThump].exp());
            self.rattle.add(level * own[Property::LnRattle].exp());
        }
    }

    /// Adds the noises of a key release. `felt` is the contact with which its damper lands.
    pub fn release(
        &mut self,
        board: &mut Soundboard,
        key: u8,
        own: &KeyProperties,
        velocity: f32,
        felt: f32,
        noise: f32,
    ) {
        let (index, tracking) = (usize::from(key - LOWEST_KEY), own[Property::ReleaseTracking]);
        let gain = noise
            * (RELEASE_MIN_VELOCITY + velocity)
            * (RELEASE_MIN_CONTACT + felt)
            * (1.0 - tracking * (1.0 - self.speeds[index].powi(2)))
            / board.microphones().farness();
        board.knock(position(key), own[Property::LnReleaseHz].exp(), gain * own[Property::LnRelease].exp());
        let has = |property: Property| own[property] > property.limits()[0];
        if has(Property::LnReleaseThump) {
            self.release_thump.add(gain * own[Property::LnReleaseThump].exp());
        }
        if has(Property::LnHammerFall) {
            self.falls[index] = HammerFall {
                samples_left: (HAMMER_FALL_SECONDS * self.rate) as usize,
                corner_hz: own[Property::LnHammerFallHz].exp(),
                level: gain * own[Property::LnHammerFall].exp(),
            };
            self.falling |= 1 << index;
        }
    }

    /// Lands the hammers whose time has come. Returns how many of `samples` can be rendered before the next one lands.
    pub fn drop_hammers(&mut self, board: &mut Soundboard, mut samples: usize) -> usize {
        for index in set_bits(self.falling) {
            let fall = &self.falls[index];
            if fall.samples_left == 0 {
                board.knock(position(LOWEST_KEY + index as u8), fall.corner_hz, fall.level);
                self.falling &= !(1 << index);
            } else {
                samples = samples.min(fall.samples_left);
            }
        }
        set_bits(self.falling).for_each(|index| self.falls[index].samples_left -= samples);
        samples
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
        self.release_thump.mix_into(&mut drive.wood[..samples]);
        self.frame_thump.mix_into(&mut drive.frame[..samples]);
        self.rattle.mix_into(&mut drive.rattle[..samples]);
    }
}
