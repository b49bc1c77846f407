//! Fits the acoustic piano to recordings of single notes.
//!
//! `sources.rs` lists the files, `recording.rs` measures each, and `dynamics.rs` finds how hard it was struck. The
//! `stages.rs` then change the instrument's description until the model's notes measure alike. The fitter knows the
//! model only by playing it, so it needs no change when the model does.

mod descent;
mod dynamics;
mod features;
mod partials;
mod recording;
mod regulation;
mod solver;
mod sources;
mod stages;
mod target;
#[cfg(test)]
pub mod tests;
mod workshop;

use std::path::PathBuf;
use std::sync::Arc;

use quartet_runtime::state::files::file_name;
use shared_dsp::audio::Audio;
use shared_dsp::piano::{Description, Instrument, Property};

use crate::acoustic::Acoustic;
use descent::{build, play_all};
pub use features::{FRAME_EDGES_SECONDS, Picture};
use features::{FRAMES, Features, RATE, REFERENCE_FRAMES, mean_power, median, power_db, samples};
use recording::{Excerpt, Recording};
pub use sources::Skipped;
pub use target::FLOOR_DB;
use workshop::{Gesture, Player, Workshop};

const MIN_NOTES: usize = 3;
/// The shares of a fit's time.
const READING: f32 = 0.06;
const COMPARING: f32 = 0.02;
const TONE: f32 = 0.87;
const RELEASE: f32 = 1.0 - READING - 2.0 * COMPARING - TONE;
/// A sound that is played for comparison fades out over this time.
const FADE_SECONDS: f32 = 0.1;

/// One recording beside the fitted model's note.
pub struct Comparison {
    pub path: PathBuf,
    pub key: u8,
    pub velocity: u8,
    /// The mean distance between their pictures, before the fit and after it.
    pub distances_db: [f32; 2],
    /// The recording's and the model's, in decibels from each one's start. Only the first `frames` were measured.
    pub pictures: [Picture; 2],
    pub frames: usize,
}

pub struct Fit {
    pub acoustic: Acoustic,
    pub a4_hz: f32,
    /// From the lowest key up.
    pub comparisons: Vec<Comparison>,
    pub skipped: Vec<Skipped>,
}

/// `paths` are folders, SFZ files and audio files. What they do not tell stays as it is in `start`. `progress` cancels by
/// returning false. An error is a sentence without its full stop.
pub fn fit(
    paths: &[PathBuf],
    start: &Description,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Fit, String> {
    let before = Instrument::new(start)
        .map_err(|cause| format!("The instrument to start from is damaged: {cause}"))?;
    let (workshop, mut skipped) = (&mut Workshop::new(progress), Vec::new());
    let sources = sources::list(paths, &mut skipped)?;
    let mut recordings = Vec::new();
    for (source, read) in sources
        .iter()
        .zip(workshop.map(READING, &sources, |_, source| Recording::read(source.clone(), &before))?)
    {
        match read {
            Ok(recording) => recordings.push(recording),
            Err(why) => skipped.push(Skipped { name: file_name(&source.path), why }),
        }
    }
    let (releases, notes): (Vec<_>, Vec<_>) =
        recordings.into_iter().partition(|recording| recording.source.is_release);
    if notes.len() < MIN_NOTES {
        let reasons = skipped.iter().rev().take(3).map(|file| format!("; {} {}", file.name, file.why));
        return Err(format!(
            "A fit needs at least {MIN_NOTES} notes, and {} could be used{}",
            notes.len(),
            String::from_iter(reasons)
        ));
    }

    let mut description = start.clone();
    workshop.a4_hz = stages::fit_strings(&mut description, &notes);
    let velocities = dynamics::velocities(workshop, &notes, &before)?;
    let targets =
        Vec::from_iter(notes.iter().zip(&velocities).map(|(note, &velocity)| stages::target(note, velocity)));
    let first = play_all(workshop, COMPARING, start, &targets)?;
    let description = stages::fit_tone(workshop, TONE, description, &targets)?;
    let last = play_all(workshop, COMPARING, &description, &targets)?;

    // A release is as loud against the hardest notes as it is in the library.
    let hardest =
        (0..notes.len()).filter(|&index| velocities.iter().all(|&other| other <= velocities[index]));
    let power_gain = median(hardest.map(|index| {
        last[index].reference / (notes[index].features.reference * notes[index].source.gain.powi(2))
    }));
    let releases = stages::release_targets(workshop, &releases, power_gain, &before)?;
    let description = stages::fit_release(workshop, RELEASE, description, &releases)?;

    let relative = |features: &Features| {
        features.picture.map(|frame| frame.map(|power| power_db(power / features.reference)))
    };
    let mut comparisons = Vec::from_iter(notes.into_iter().enumerate().map(|(index, note)| Comparison {
        path: note.source.path,
        key: note.key,
        velocity: velocities[index],
        distances_db: [&first[index], &last[index]].map(|trial| targets[index].distance_db(trial)),
        pictures: [&note.features, &last[index]].map(relative),
        frames: note.features.frames,
    }));
    comparisons.sort_by_key(|comparison| (comparison.key, comparison.velocity));
    let acoustic = Acoustic { name: name(paths), description: Arc::new(rounded(description)) };
    Ok(Fit { acoustic, a4_hz: workshop.a4_hz, comparisons, skipped })
}

/// That of the one folder or SFZ, or of the folder that holds the files.
fn name(paths: &[PathBuf]) -> String {
    let path = paths[0].canonicalize().unwrap_or_else(|_| paths[0].clone());
    match paths.len() {
        1 if path.is_dir() => file_name(&path),
        1 => file_name(&path.with_extension("")),
        _ => file_name(path.parent().unwrap_or(&path)),
    }
}

/// Further digits would only make presets larger.
fn rounded(mut description: Description) -> Description {
    for &property in Property::ALL {
        let numbers = description.get(property).iter().map(|number| (1e3 * number).round() / 1e3 + 0.0);
        description.set(property, numbers.collect());
    }
    description
}

impl Fit {
    /// A sentence for the user.
    pub fn summary(&self) -> String {
        let count = self.comparisons.len();
        let [before, after] = [0, 1].map(|when| {
            self.comparisons.iter().map(|note| note.distances_db[when]).sum::<f32>() / count as f32
        });
        format!(
            "Fitted to {count} notes, with A4 at {:.1} Hz. The model is now {after:.1} dB from them, and was {before:.1} dB.",
            self.a4_hz
        )
    }

    /// A recording or the model's note, equally loud and equally long, at this sample rate. An error is a phrase that
    /// follows the file's name.
    pub fn sound(&self, index: usize, is_model: bool, rate: u32) -> Result<Audio, String> {
        let (note, start) = (&self.comparisons[index], samples(FRAME_EDGES_SECONDS[REFERENCE_FRAMES]));
        let (seconds, instrument) =
            (FRAME_EDGES_SECONDS[note.frames.min(FRAMES)], build(&self.acoustic.description));
        let mut sound =
            Player::new(self.a4_hz).play(&instrument, note.key, Gesture::Strike(note.velocity), seconds);
        if !is_model {
            let excerpt = Excerpt::open(&note.path, true)?;
            let power =
                |sound: [&[f32]; 2]| mean_power(sound.map(|channel| &channel[..start.min(channel.len())]));
            let gain = (power([&sound[0], &sound[1]]) / power(excerpt.held())).sqrt();
            sound = excerpt
                .held()
                .map(|channel| channel.iter().take(samples(seconds)).map(|x| gain * x).collect());
        }
        for channel in &mut sound {
            let fade = samples(FADE_SECONDS);
            channel.iter_mut().rev().take(fade).enumerate().for_each(|(at, x)| *x *= at as f32 / fade as f32);
        }
        Ok(Audio::new(RATE as u32, sound.into()).resampled(rate))
    }
}
