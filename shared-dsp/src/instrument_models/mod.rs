//! Physical models that render the sampler's factory instruments, one sample for each string.
//!
//! The guitar's A string is within 5 cents of 110 Hz.
//!
//! ```
//! use shared_dsp::{instrument_models::FactoryInstrument, pitch::detect};
//!
//! let audio = FactoryInstrument::Guitar.render(45).audio;
//! let hz = detect(&audio.mono(), audio.rate() as f32, 55.0..=1200.0).unwrap();
//! assert!((1200.0 * (hz / 110.0).log2()).abs() < 5.0);
//! ```

mod body;
mod bowed;
mod plucked;
mod rate;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::audio::{Audio, AudioFile};
use crate::math::{key_to_hz, smoothstep};
use rate::RATE;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FactoryInstrument {
    #[default]
    Guitar,
    Bass,
    Piano,
    Violin,
}

impl FactoryInstrument {
    pub const ALL: [Self; 4] = [Self::Guitar, Self::Bass, Self::Piano, Self::Violin];

    pub fn name(self) -> &'static str {
        ["Acoustic Guitar", "Bass Guitar", "Piano", "Violin"][self as usize]
    }

    /// The open strings, or the piano's sampled keys, from the lowest up.
    pub fn keys(self) -> &'static [u8] {
        match self {
            Self::Guitar => &[40, 45, 50, 55, 59, 64],
            Self::Bass => &[28, 33, 38, 43],
            Self::Piano => &[33, 42, 51, 60, 69, 78, 87, 96],
            Self::Violin => &[55, 62, 69, 76],
        }
    }

    /// Renders the sample for one of [`keys`](Self::keys). The result is the same every time.
    pub fn render(self, key: u8) -> AudioFile {
        let hz = key_to_hz(key.into());
        // The loudness is the RMS of the loudest tenth of a second. These values leave headroom for chords.
        let (mut channels, loudness) = match self {
            Self::Guitar => (vec![plucked::GUITAR.pluck(hz)], 0.105),
            Self::Bass => (vec![plucked::BASS.pluck(hz)], 0.11),
            Self::Piano => {
                (crate::piano::render_note(key, 0.7, 7.0 - f32::from(key) / 22.0, RATE).into(), 0.105)
            }
            Self::Violin => (vec![bowed::bow(hz)], 0.062),
        };
        let sustain_loop = (self == Self::Violin).then(|| bowed::sustain_loop(&channels[0], hz));
        let power = |block: &[f32]| block.iter().map(|x| x * x).sum::<f32>() / block.len() as f32;
        let loudest = channels
            .iter()
            .flat_map(|channel| channel.chunks(RATE as usize / 10))
            .map(power)
            .fold(1e-20, f32::max);
        let gain = loudness / loudest.sqrt();
        for channel in &mut channels {
            let fade = channel.len() as f32 / if sustain_loop.is_some() { 40.0 } else { 5.0 };
            channel
                .iter_mut()
                .rev()
                .enumerate()
                .for_each(|(left, x)| *x *= gain * smoothstep((left as f32 / fade).min(1.0)));
        }
        AudioFile {
            audio: Audio::new(RATE as u32, channels),
            root: Some(key.into()),
            sustain_loop,
            notices: Vec::new(),
        }
    }
}
