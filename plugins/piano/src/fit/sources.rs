//! Lists the recordings in folders and SFZ files, with what those say about each.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use quartet_formats::sfz;
use quartet_runtime::state::files::{file_name, read_within};
use quartet_runtime::state::finder::Finder;
use quartet_runtime::state::folders::files_under;
use quartet_ui::FileKind;
use shared_dsp::math::db_to_gain;
use shared_dsp::multisample::{Region, Target, Trigger};

/// Reading this many files takes about a minute. It is 88 keys in 22 layers.
const MAX_FILES: usize = 2000;
/// A layer's velocity is the middle of its range, leaving out velocities under this, which are hardly played.
const SOFTEST_PLAYED: u8 = 22;

const SFZ: FileKind = FileKind { name: "an SFZ file", extensions: &["sfz"] };

#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    /// The rest is known only from an SFZ.
    pub key: Option<u8>,
    pub velocity: Option<u8>,
    pub gain: f32,
    /// Whether it is the noise of a key being released.
    pub is_release: bool,
}

/// A file that could not be used.
#[derive(Clone, Debug)]
pub struct Skipped {
    pub name: String,
    /// A phrase that follows the name.
    pub why: String,
}

impl fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Not used: {} {}.", self.name, self.why)
    }
}

/// `paths` are folders, SFZ files and audio files. An error is a sentence without its full stop.
pub fn list(paths: &[PathBuf], skipped: &mut Vec<Skipped>) -> Result<Vec<Source>, String> {
    let plain = |path| Source { path, key: None, velocity: None, gain: 1.0, is_release: false };
    let mut sources = Vec::new();
    for path in paths {
        if path.is_dir() {
            for file in files_under(path) {
                match FileKind::AUDIO.includes(&file) {
                    true => sources.push(plain(file)),
                    false => {
                        skipped.push(Skipped { name: file_name(&file), why: "is not an audio file".into() })
                    }
                }
            }
        } else if SFZ.includes(path) {
            sources.extend(from_sfz(path, skipped).map_err(|cause| format!("{}: {cause}", file_name(path)))?);
        } else {
            sources.push(plain(path.clone()));
        }
    }
    check_count(sources.len()).map(|()| sources)
}

fn check_count(count: usize) -> Result<(), String> {
    (count <= MAX_FILES)
        .then_some(())
        .ok_or_else(|| format!("There are {count} recordings, and the limit is {MAX_FILES}"))
}

fn from_sfz(path: &Path, skipped: &mut Vec<Skipped>) -> Result<Vec<Source>, String> {
    let read = |path: &Path| read_within(path, sfz::MAX_TEXT_BYTES as u64);
    let mut finder = Finder::new(path.parent().unwrap_or(path), None);
    let text = read(path).map_err(|error| error.to_string())?;
    let library = sfz::read(&text, None, &mut |name| read(&finder.find(name)?).ok())
        .map_err(|error| format!("it {error}"))?;
    skipped.extend(
        library.missing.iter().map(|name| Skipped { name: name.clone(), why: "was not found".into() }),
    );
    check_count(library.samples.len())?;
    // A file may be named in several ways.
    let paths = Vec::from_iter(library.samples.iter().map(|name| finder.find(name)));
    let mut uses = BTreeMap::<usize, Vec<&Region>>::new();
    for region in &library.instrument.regions {
        let first =
            paths[..region.sample].iter().position(|path| path.is_some() && *path == paths[region.sample]);
        uses.entry(first.unwrap_or(region.sample)).or_default().push(region);
    }
    let mut sources = Vec::new();
    for (sample, mut regions) in uses {
        // A note's sample may be used again under a condition, as for the resonance with the pedal down.
        let rank = |region: &Region| (region.trigger != Trigger::Attack, region.conditions.len());
        let first = regions.iter().map(|region| rank(region)).min();
        regions.retain(|region| Some(rank(region)) == first);
        let name = &library.samples[sample];
        match paths[sample].clone().ok_or("was not found").and_then(|path| source(path, &regions)) {
            Ok(source) => sources.push(source),
            Err(why) => skipped.push(Skipped { name: name.clone(), why: why.into() }),
        }
    }
    Ok(sources)
}

/// `regions` all play the file at `path`.
fn source(path: PathBuf, regions: &[&Region]) -> Result<Source, &'static str> {
    let region = regions[0];
    let is_pitched = region.constant(Target::KeyTrack) > -100.0;
    let is_release = match region.trigger {
        Trigger::Attack | Trigger::First | Trigger::Legato => false,
        Trigger::Release | Trigger::LateRelease | Trigger::KeyUp
            if !is_pitched || region.keys[0] == region.keys[1] =>
        {
            true
        }
        _ => return Err("is neither a note nor the noise of a key's release"),
    };
    let root = region
        .root
        .filter(|_| is_pitched && !is_release)
        .map(|root| root - region.constant(Target::Pitch) / 100.0);
    let softest = regions.iter().map(|region| region.velocities[0]).min().unwrap_or(0);
    let hardest = regions.iter().map(|region| region.velocities[1]).max().unwrap_or(0);
    Ok(Source {
        path,
        key: root.map(|root| root.round() as u8).or(is_release.then_some(region.keys[0])),
        velocity: (softest > 1 || hardest < 127)
            .then(|| softest.max(SOFTEST_PLAYED).min(hardest).midpoint(hardest)),
        gain: db_to_gain(region.constant(Target::Volume)),
        is_release,
    })
}
