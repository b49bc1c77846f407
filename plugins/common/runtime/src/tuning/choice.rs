//! The scale and the keyboard map that a project keeps, as Scala texts.

use quartet_formats::scala::{self, Keymap, Scale};
use serde::{Deserialize, Serialize};
use shared_dsp::tuning::Tuning;

use super::range::playable;

/// The pitch of a frequency of 1 Hz: 69 − 12·log₂ 440. A map's frequency needs more digits than `f32` has.
const PITCH_OF_1_HZ: f64 = -36.376_316_562_295_91;

/// A file's content, so that the project needs no file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScalaText {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Choice {
    /// `None` means twelve-tone equal temperament.
    pub scale: Option<ScalaText>,
    /// `None` puts the first degree on key 60, at 261.63 Hz.
    pub keymap: Option<ScalaText>,
}

#[derive(Clone)]
pub struct Prepared {
    /// At a concert pitch of 440 Hz.
    pub tuning: Tuning,
}

impl Choice {
    pub fn read(&self) -> Result<(Scale, Keymap), String> {
        fn parse<T>(file: &ScalaText, read: fn(&str) -> Result<T, scala::Error>) -> Result<T, String> {
            read(&file.text).map_err(|error| format!("{}: {error}", file.name))
        }
        let scale =
            self.scale.as_ref().map_or_else(|| Ok(Scale::equal()), |file| parse(file, Scale::parse))?;
        let keymap = self.keymap.as_ref().map(|file| parse(file, Keymap::parse)).transpose()?;
        Ok((scale, keymap.unwrap_or_default()))
    }

    /// Computes the tuning. The default choice must succeed. The error text names the cause, and fits inside a
    /// sentence.
    pub fn prepare(&self) -> Result<Prepared, String> {
        let (scale, keymap) = self.read()?;
        // Round far below audibility, so that equal temperament is exact down to key 0.
        let rounded = |pitch: f64| ((pitch * 1e6).round() / 1e6) as f32;
        let reference = PITCH_OF_1_HZ + 12.0 * keymap.reference_hz.log2();
        let tuning =
            playable(|key| keymap.cents(&scale, key).map(|cents| rounded(reference + cents / 100.0)));
        if !(0..128).any(|key| tuning.plays(key)) {
            let name = self.keymap.as_ref().map_or("the keyboard map", |file| &file.name);
            return Err(format!("{name}: it leaves no key that sounds between 4 Hz and 22 kHz"));
        }
        Ok(Prepared { tuning })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tuning::BUILT_IN;

    #[test]
    fn with_nothing_chosen_every_key_is_exactly_its_own_pitch() {
        assert_eq!(Choice::default().prepare().unwrap().tuning, Tuning::EQUAL);
    }

    #[test]
    fn the_built_in_scales_have_their_known_intervals() {
        let known = [
            ("Just", 4, 386.31),
            ("Pythagorean", 4, 407.82),
            ("Quarter-comma meantone", 7, 696.58),
            ("Werckmeister III", 4, 390.22),
            ("Kirnberger III", 4, 386.31),
            ("Vallotti", 4, 392.18),
            ("19 equal", 11, 694.74),
            ("24 equal", 7, 350.0),
            ("31 equal", 10, 387.10),
            ("Bohlen-Pierce", 13, 1901.96),
        ];
        assert_eq!(BUILT_IN.map(|scale| scale.name), known.map(|known| known.0));
        for (scale, (name, steps, cents)) in BUILT_IN.iter().zip(known) {
            let tuning = Choice { scale: Some(scale.text()), keymap: None }.prepare().unwrap().tuning;
            assert!((100.0 * (tuning.pitch(60 + steps) - 60.0) - cents).abs() < 0.02, "{name}");
        }
    }
}
