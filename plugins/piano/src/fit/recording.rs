//! Reads one recording, checks that it is a struck note, and measures the part in which its key is down.

use std::ops::Range;
use std::path::Path;

use shared_dsp::audio::Audio;
use shared_dsp::inspect::{self, Classification, Kind};
use shared_dsp::math::{key_name, key_to_hz};
use shared_dsp::piano::{BANDS, HIGHEST_KEY, Instrument, LOWEST_KEY, Property, band_hz};

use super::features::*;
use super::partials::{self, Series};
use super::sources::Source;

/// A longer file is not a single note.
const LONGEST_SECONDS: f64 = 120.0;
/// This much is kept from the onset, which is enough to see the noise that a note decays into.
const KEPT_SECONDS: f32 = 10.0;
/// The longest that a note takes to rise, and that a release does, whose loudest knock is its second.
const RISE_SECONDS: [f32; 2] = [0.04, 0.09];
/// The level is followed in steps of this length.
const STEP_SECONDS: f32 = 0.05;
/// This many samples at the very peak mean that the converter clipped.
const CLIPPED_SAMPLES: usize = 40;
/// A note must stand this far above the noise.
const MIN_CLEARANCE_DB: f32 = 15.0;
/// A rise of this much in two steps is another note.
const NEW_NOTE_DB: f32 = 12.0;
/// A damper takes at least this much within this many steps, and three times as much as the note lost just before.
const DAMPED_DB: f32 = 15.0;
const DAMPED_STEPS: usize = 6;
/// The noise is measured before the note if there is this much time, which ends this long before the hammer strikes.
const MIN_LEAD_SECONDS: f32 = 0.1;
const KEY_TRAVEL_SECONDS: f32 = 0.15;
/// Otherwise it is the level at the end, if the last second is within this of the one before. A band that is
/// fainter than that, against the note's start, cannot be told from the ring of the frame and the undamped strings.
const STEADY_DB: f32 = 0.7;
const FAINT_DB: f32 = -45.0;

pub struct Recording {
    pub source: Source,
    pub key: u8,
    pub features: Features,
    /// The power of the background noise in each band.
    pub noise: [f32; BANDS],
    /// How many bands the file's sample rate can hold.
    pub bands: usize,
    pub series: Option<Series>,
    pub peak: f32,
}

/// A file at the fitter's sample rate, around its first note.
pub struct Excerpt {
    audio: Audio,
    /// From the note's onset until its damper falls or another note begins.
    held: Range<usize>,
    original_rate: u32,
    classification: Classification,
}

impl Excerpt {
    /// An error is a phrase that follows the file's name.
    pub fn open(path: &Path, is_note: bool) -> Result<Self, String> {
        let (file, classification) =
            inspect::open(path, LONGEST_SECONDS, &mut |_| true).map_err(|error| error.to_string())?;
        let (rate, peak) = (file.audio.rate(), file.audio.peak());
        if peak == 0.0 {
            return Err("holds only silence".into());
        }
        let is_at_peak = |x: &&f32| x.abs() > 0.9999 * peak;
        if file
            .audio
            .channels()
            .iter()
            .any(|channel| channel.iter().filter(is_at_peak).count() > CLIPPED_SAMPLES)
        {
            return Err("is clipped, or is a steady tone".into());
        }
        let mut channels = file.audio.channels().to_vec();
        channels.retain(|channel| channel.iter().any(|x| x.abs() > 1e-3 * peak));
        channels.iter_mut().for_each(|channel| remove_offset(channel));
        let rise_seconds = RISE_SECONDS[usize::from(!is_note)];
        let start = onset(Audio::new(rate, channels.clone()).stereo(), (rise_seconds * rate as f32) as usize);
        let kept = start.saturating_sub(rate as usize)..start + (KEPT_SECONDS * rate as f32) as usize;
        channels
            .iter_mut()
            .for_each(|channel| *channel = channel[kept.start..kept.end.min(channel.len())].into());
        let audio = Audio::new(rate, channels).resampled(RATE as u32);
        let start = onset(audio.stereo(), samples(rise_seconds));
        let length = if is_note {
            held_samples(audio.stereo().map(|channel| &channel[start..]))
        } else {
            audio.frames() - start
        };
        Ok(Self { audio, held: start..start + length, original_rate: rate, classification })
    }

    fn part(&self, range: Range<usize>) -> Stereo<'_> {
        self.audio.stereo().map(|channel| &channel[range.clone()])
    }

    pub fn held(&self) -> Stereo<'_> {
        self.part(self.held.clone())
    }

    /// `reference` is the power of the note's start.
    fn noise(&self, reference: f32) -> [f32; BANDS] {
        let (lead, end) = (self.held.start.saturating_sub(samples(KEY_TRAVEL_SECONDS)), self.audio.frames());
        let mut noise = [0.0; BANDS];
        if lead >= samples(MIN_LEAD_SECONDS) {
            // The median passes over a click or a fade-in.
            let powers = band_powers(self.part(0..lead), &[0, lead / 3, 2 * lead / 3, lead]);
            noise = std::array::from_fn(|band| median(powers.iter().map(|powers| powers[band])));
        } else if end >= self.held.start + 3 * RATE {
            let edges = [0, RATE / 4, 5 * RATE / 4, 9 * RATE / 4];
            let powers = band_powers(self.part(end - edges[3]..end), &edges);
            for band in
                (0..BANDS).filter(|&band| power_db(powers[1][band] / powers[2][band]).abs() < STEADY_DB)
            {
                noise[band] =
                    if power_db(powers[2][band] / reference) > FAINT_DB { powers[2][band] } else { 0.0 };
            }
        }
        noise
    }
}

fn remove_offset(channel: &mut [f32]) {
    let mean = (channel.iter().map(|&x| f64::from(x)).sum::<f64>() / channel.len() as f64) as f32;
    channel.iter_mut().for_each(|x| *x -= mean);
}

/// How long a note that begins with `sound` lasts, before its damper falls or another note begins.
fn held_samples(sound: Stereo) -> usize {
    let step = samples(STEP_SECONDS);
    let levels = sound[0].chunks_exact(step).zip(sound[1].chunks_exact(step));
    let mut levels = Vec::from_iter(levels.map(|(left, right)| power_db(mean_power([left, right]))));
    let loudest = |levels: &[f32]| levels.iter().copied().fold(f32::MIN, f32::max);
    let next_note = (DAMPED_STEPS..levels.len()).find(|&at| {
        levels[at] > loudest(&levels[at - DAMPED_STEPS..at - 1]) + NEW_NOTE_DB
            && levels[at] > levels[0] - 30.0
    });
    levels.truncate(next_note.map_or(usize::MAX, |at| at - 1));
    // Beating strings dip and recover, so each level is raised to the highest that follows it.
    (1..levels.len()).rev().for_each(|at| levels[at - 1] = levels[at - 1].max(levels[at]));
    let fall = |at: usize| levels[at] - levels[(at + DAMPED_STEPS).min(levels.len() - 1)];
    let damped =
        (DAMPED_STEPS..levels.len()).find(|&at| fall(at) > DAMPED_DB.max(3.0 * fall(at - DAMPED_STEPS)));
    damped.or(next_note.map(|at| at - 1)).map_or(sound[0].len(), |at| at * step)
}

impl Recording {
    /// `start` supplies the stiffness that is expected. An error is a phrase that follows the file's name.
    pub fn read(source: Source, start: &Instrument) -> Result<Self, String> {
        let excerpt = Excerpt::open(&source.path, !source.is_release)?;
        let key = match (source.key, excerpt.classification.kind) {
            (_, Kind::Note)
                if source.is_release
                    && excerpt.classification.pitch_hz.is_some_and(|hz| {
                        source.key.is_some_and(|key| (hz / key_to_hz(key.into())).log2().abs() < 0.02)
                    }) =>
            {
                return Err("is the ring of a string, not the noise of a key's release".into());
            }
            (Some(key), _) => key.into(),
            (None, Kind::Note) => excerpt.classification.root.round() as i32,
            (None, Kind::Loop) => return Err("holds several notes".into()),
            (None, _) => return Err("has no clear pitch".into()),
        };
        if !(LOWEST_KEY.into()..=HIGHEST_KEY.into()).contains(&key) {
            return Err(format!("is {}, which a piano does not have", key_name(key)));
        }
        let (key, shortest) = (key as u8, FRAME_EDGES_SECONDS[REFERENCE_FRAMES]);
        let mut held = excerpt.held().map(Vec::from);
        if source.is_release {
            held.iter_mut().for_each(|channel| channel.resize(samples(shortest), 0.0));
        }
        let held = [&held[0][..], &held[1][..]];
        if held[0].len() < samples(shortest) {
            return Err(format!("is held for less than {shortest} s"));
        }
        let mut features = Features::of(held, key);
        let noise = excerpt.noise(features.reference);
        let level = |frame: usize| features.picture[frame].iter().sum::<f32>();
        if !source.is_release
            && features.frames > REFERENCE_FRAMES
            && level(features.frames - 1) > 0.8 * level(1)
        {
            return Err("does not die away as a struck string does".into());
        }
        if power_db(features.reference / noise.iter().sum::<f32>()) < MIN_CLEARANCE_DB {
            return Err("is too faint against its background noise".into());
        }
        // Noise fills the space between the partials, and makes the channels differ.
        let [low, high] = halo_hz(key_to_hz(key.into()));
        let in_halo = |powers: &[f32; BANDS]| -> Vec<f32> {
            (0..BANDS)
                .filter(|&band| (low..high).contains(&band_hz(band as f32 + 0.5)))
                .map(|band| powers[band])
                .collect()
        };
        let clearances = in_halo(&features.picture[REFERENCE_FRAMES]).into_iter().zip(in_halo(&noise));
        let clearance_db = median(clearances.map(|(sound, noise)| power_db(sound) - power_db(noise)));
        features.halo_db.take_if(|halo_db| *halo_db + clearance_db < 6.0);
        // A mono recording says nothing about the image.
        features.image.take_if(|[coherence, _]| *coherence > 0.98);
        let bands = (0..BANDS)
            .filter(|&band| band_hz(band as f32 + 1.0) < 0.46 * excerpt.original_rate as f32)
            .count();
        let series = (!source.is_release)
            .then(|| partials::find(held, key, start.at(Property::LnStiffness, key)))
            .flatten();
        Ok(Self { source, key, features, noise, bands, series, peak: excerpt.audio.peak() })
    }
}
