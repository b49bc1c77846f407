//! How a piano is tuned and voiced.
//!
//! A temperament is a chain of fifths, some narrowed by parts of a comma (teoria.com, "Well temperament").

use super::instrument::ORIGINAL;
use super::keyboard::{HIGHEST_KEY, KEYS, LOWEST_KEY};
use crate::tuning::{A4_HZ, A4_KEY, ratio};

/// The pure fifth is this many cents wider than the equal one.
const PURE: f32 = 1.955;
const PYTHAGOREAN_COMMA: f32 = 23.460;
const SYNTONIC_COMMA: f32 = 21.506;

/// Either end of the velocity curve doubles or halves the velocity's exponent this many times.
const VELOCITY_CURVE_OCTAVES: f32 = 1.5;
/// The level in decibels follows this power of the hammer speed. It is below 1, so soft strikes differ more than hard
/// ones.
const LOUDNESS_EXPONENT: f32 = 0.6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Temperament {
    #[default]
    Equal,
    Vallotti,
    Werckmeister,
    Kirnberger,
    Meantone,
    Pythagorean,
}

impl Temperament {
    /// Cents from equal temperament of the note `semitones` above the root, which itself is at 0.
    pub fn cents(self, semitones: i32) -> f32 {
        // The chain of fifths runs from E♭ (−3) to G♯ (8), with the root as C (0).
        let place = (semitones * 7 + 3).rem_euclid(12) - 3;
        let widening = |from: i32| match (self, from) {
            (Self::Equal, _) => 0.0,
            (Self::Vallotti, -1..=4) => PURE - PYTHAGOREAN_COMMA / 6.0,
            (Self::Werckmeister, 0..=2 | 5) => PURE - PYTHAGOREAN_COMMA / 4.0,
            (Self::Kirnberger, 0..=3) | (Self::Meantone, _) => PURE - SYNTONIC_COMMA / 4.0,
            (Self::Kirnberger, 6) => PURE - (PYTHAGOREAN_COMMA - SYNTONIC_COMMA),
            _ => PURE,
        };
        (0..place).map(widening).sum::<f32>() - (place..0).map(widening).sum::<f32>()
    }
}

/// The settings of the strings. Changing them retunes the strings while they sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StringSettings {
    pub a4_hz: f32,
    /// The stretch tuning: 0 is none, and 1 is the instrument's own.
    pub stretch: f32,
    pub temperament: Temperament,
    /// The temperament's home key; 0 is C.
    pub root: u8,
    /// Between the flattest and the sharpest string of a key.
    pub unison_cents: f32,
    /// A factor on the instrument's decay times.
    pub decay: f32,
    /// A factor on the instrument's stiffness.
    pub inharmonicity: f32,
    /// The sympathetic resonance, from 0 to 1: how much of a string's loss to the bridge reaches the other keys.
    pub resonance: f32,
}

/// An instrument's stretch tuning, in cents for each key.
#[derive(Clone, Copy)]
pub(super) struct Stretch(pub [f32; KEYS]);

impl Stretch {
    fn at(&self, key: u8) -> f32 {
        self.0[usize::from(key - LOWEST_KEY)]
    }
}

impl StringSettings {
    /// The frequency of a key's first partial.
    pub(super) fn hz(&self, stretch: &Stretch, key: u8) -> f64 {
        let tempered = |key: u8| self.temperament.cents(i32::from(key) - i32::from(self.root));
        let stretch = stretch.at(key) - stretch.at(69);
        let cents = self.stretch * stretch + tempered(key) - tempered(69);
        f64::from(self.a4_hz) * ratio(f64::from(f32::from(key) - A4_KEY) + f64::from(cents) / 100.0)
    }

    /// Like `hz`, but with no temperament, and with the stretch of `pitch`, to which the key's strings will be retuned.
    pub(super) fn stretched_hz(&self, stretch: &Stretch, key: u8, pitch: f32) -> f64 {
        let pitch = pitch.clamp(LOWEST_KEY.into(), HIGHEST_KEY.into());
        let [below, above] = [pitch.floor(), pitch.ceil()].map(|key| stretch.at(key as u8));
        let cents = self.stretch * (below + (above - below) * pitch.fract() - stretch.at(69));
        f64::from(self.a4_hz) * ratio(f64::from(f32::from(key) - A4_KEY) + f64::from(cents) / 100.0)
    }
}

/// The settings of the action. They are read at each key press.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Action {
    /// From −1 (soft felt) to 1.
    pub hardness: f32,
    /// Where the hammer hits a bass string, as a fraction of its length. Treble hammers hit nearer the end.
    pub strike_point: f32,
    /// The strength of the second strike, from 0 to 1.
    pub rebound: f32,
    /// The delay of the second strike, up to 0.03.
    pub rebound_seconds: f32,
    /// A factor on the knock of key and hammer.
    pub thump: f32,
    /// A factor on the noise of dampers and pedal.
    pub noise: f32,
    /// From −1 (heavy) to 1 (light).
    pub velocity_curve: f32,
    /// The range from the softest strike to the hardest.
    pub dynamic_range_db: f32,
}

impl Action {
    /// The hammer's speed for a key's velocity, both from 0 to 1.
    pub fn speed(&self, velocity: f32) -> f32 {
        velocity.clamp(0.0, 1.0).powf((-VELOCITY_CURVE_OCTAVES * self.velocity_curve).exp2())
    }

    /// A note's amplitude relative to that of the hardest strike.
    pub fn gain(&self, velocity: f32) -> f32 {
        // Below this velocity the hammer hardly reaches the string, so a key can go down silently.
        const ESCAPEMENT: f32 = 3.0 / 127.0;
        let reach = velocity * velocity / (velocity * velocity + ESCAPEMENT * ESCAPEMENT);
        reach
            * crate::math::db_to_gain(
                self.dynamic_range_db * (self.speed(velocity).powf(LOUDNESS_EXPONENT) - 1.0),
            )
    }
}

/// The settings of the soundboard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SoundboardSettings {
    /// A factor on how strongly the strings drive the board's modes.
    pub colour: f32,
    /// Below this a board is too small to radiate.
    pub low_cut_hz: f32,
    /// The level of the case's echo, from 0 to 1.
    pub echo: f32,
    /// Up to 0.12.
    pub echo_seconds: f32,
    /// The stereo width. 0 is mono, and 1 is the width at the player's seat.
    pub width: f32,
}

/// The default is the measured grand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Voicing {
    pub strings: StringSettings,
    pub action: Action,
    pub body: SoundboardSettings,
}

impl Voicing {
    /// The [`tail_seconds`](super::Instrument::tail_seconds) of the default instrument.
    pub fn tail_seconds(&self, db: f32) -> f32 {
        ORIGINAL.tail_seconds(self.strings.decay, db)
    }
}

impl Default for Voicing {
    fn default() -> Self {
        Self {
            strings: StringSettings {
                a4_hz: A4_HZ,
                stretch: 1.0,
                temperament: Temperament::Equal,
                root: 0,
                unison_cents: 0.8,
                decay: 1.0,
                inharmonicity: 1.0,
                resonance: 0.4,
            },
            action: Action {
                hardness: 0.0,
                strike_point: 0.122,
                rebound: 0.1,
                rebound_seconds: 0.004,
                thump: 1.0,
                noise: 1.0,
                velocity_curve: 0.0,
                dynamic_range_db: 40.0,
            },
            body: SoundboardSettings {
                colour: 1.0,
                low_cut_hz: 55.0,
                echo: 0.12,
                echo_seconds: 0.023,
                width: 1.0,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn temperaments_have_their_known_thirds_and_fifths() {
        let third = |temperament: Temperament| 400.0 + temperament.cents(4);
        assert!((third(Temperament::Meantone) - 386.31).abs() < 0.02);
        assert!((third(Temperament::Kirnberger) - 386.31).abs() < 0.02);
        assert!((third(Temperament::Werckmeister) - 390.22).abs() < 0.02);
        assert!((third(Temperament::Vallotti) - 392.18).abs() < 0.02);
        assert!((third(Temperament::Pythagorean) - 407.82).abs() < 0.02);
        // A well temperament has no wolf: G♯ to E♭ is pure in all three.
        for well in [Temperament::Vallotti, Temperament::Werckmeister, Temperament::Kirnberger] {
            assert!((well.cents(3) - well.cents(8) - PURE).abs() < 0.02, "{well:?}");
        }
    }
}
