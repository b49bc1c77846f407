//! Reads a library's samples on several threads, within the limit, and shares them among all instances.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use quartet_formats::sf2;
use quartet_runtime::cache::{self, Key, OutOfMemory, Retention};
use quartet_runtime::jobs::run_in_parallel;
use shared_dsp::audio::AudioFile;
use shared_dsp::multisample::Pcm;
use xxhash_rust::xxh3::Xxh3;

/// Of one program's audio.
const MAX_BYTES: u64 = 4 << 30;
/// Of one file. It bounds what a small compressed file can grow to.
const LONGEST_SECONDS: f64 = 1200.0;
const LOSSY: [&str; 6] = ["ogg", "oga", "opus", "mp3", "m4a", "aac"];

pub enum Place<'a> {
    File(PathBuf),
    SoundFont(&'a Path, &'a sf2::Layout, &'a str),
    /// Generated, or embedded in the project.
    Memory(Box<dyn Fn() -> Option<AudioFile> + Sync + 'a>),
    Nowhere,
}

#[derive(Clone)]
pub struct Sample {
    pub pcm: Arc<Pcm>,
    pub hash: u64,
}

/// Why one sample is silent.
pub enum SampleError {
    Missing,
    /// With a phrase that follows the sample's name.
    Unreadable(String),
}

/// Why a whole library was not read. Displays as a phrase that follows its name.
#[derive(Debug, thiserror::Error)]
pub enum LibraryError {
    #[error("is too large: its audio takes {0}, and the limit is {limit} GB", limit = MAX_BYTES >> 30)]
    TooLarge(String),
    #[error("was not loaded: {0}")]
    OutOfMemory(#[from] OutOfMemory),
    #[error("was not loaded: cancelled")]
    Cancelled,
}

/// A FLAC file states its PCM's size in its first 26 bytes.
fn flac_bytes(path: &Path) -> Option<u64> {
    let mut head = [0; 26];
    File::open(path).ok()?.read_exact(&mut head).ok()?;
    let bits = u64::from_be_bytes(*head.strip_prefix(b"fLaC")?.last_chunk()?);
    let (channels, depth, frames) = ((bits >> 41 & 7) + 1, (bits >> 36 & 31) + 1, bits & ((1 << 36) - 1));
    Some(frames * channels.min(2) * depth.div_ceil(8))
}

fn hash_of_file(path: &Path, goes_on: &mut dyn FnMut() -> bool) -> std::io::Result<u64> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Xxh3::new(), vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut buffer)?
        && goes_on()
    {
        hasher.update(&buffer[..count]);
    }
    if goes_on() { Ok(hasher.digest()) } else { Err(std::io::ErrorKind::Interrupted.into()) }
}

impl Place<'_> {
    /// As far as that can be told without decoding it.
    fn bytes(&self) -> u64 {
        match self {
            Self::File(path) => flac_bytes(path).or_else(|| Some(path.metadata().ok()?.len())).unwrap_or(0),
            Self::SoundFont(_, layout, name) => sf2::sample_bytes(layout, name),
            _ => 0,
        }
    }

    fn read(&self, goes_on: &mut dyn FnMut() -> bool) -> Result<Sample, SampleError> {
        let unreadable = |error| SampleError::Unreadable(format!("cannot be read: {error}"));
        let share = |key, pcm: Pcm| {
            let retention = Retention::Budgeted(pcm.bytes());
            cache::insert(key, Arc::new(pcm), retention)
        };
        match self {
            Self::File(path) => {
                let is_lossy = path
                    .extension()
                    .is_some_and(|own| LOSSY.iter().any(|lossy| own.eq_ignore_ascii_case(lossy)));
                let hash = hash_of_file(path, goes_on).map_err(unreadable)?;
                let key = Key::of(&(hash, is_lossy));
                let pcm = match cache::find(key) {
                    Some(pcm) => pcm,
                    None => share(
                        key,
                        Pcm::open(path, LONGEST_SECONDS, is_lossy, &mut |_| goes_on())
                            .map_err(|error| SampleError::Unreadable(error.to_string()))?,
                    ),
                };
                Ok(Sample { pcm, hash })
            }
            Self::SoundFont(path, layout, name) => {
                let mut hasher = Xxh3::new();
                let mut see = |bytes: &[u8]| {
                    hasher.update(bytes);
                    goes_on()
                };
                let pcm = File::open(path)
                    .and_then(|mut file| sf2::sample(layout, &mut file, name, &mut see))
                    .map_err(unreadable)?;
                let hash = hasher.digest();
                Ok(Sample { pcm: share(Key::of(&(hash, name)), pcm), hash })
            }
            Self::Memory(make) => {
                Ok(Sample { pcm: Arc::new(Pcm::new(&make().ok_or(SampleError::Missing)?, false)), hash: 0 })
            }
            Self::Nowhere => Err(SampleError::Missing),
        }
    }
}

/// Each sample, or the reason why it is missing.
pub fn read(
    places: &[Place],
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Vec<Result<Sample, SampleError>>, LibraryError> {
    let sizes: Vec<_> = places.iter().map(Place::bytes).collect();
    let total: u64 = sizes.iter().sum();
    if total > MAX_BYTES {
        return Err(LibraryError::TooLarge(format!("{:.1} GB", total as f64 / f64::from(1 << 30))));
    }
    cache::ensure_memory(total)?;
    let results: Vec<_> = places.iter().map(|_| OnceLock::new()).collect();
    let (next, done, held) = (AtomicUsize::new(0), AtomicU64::new(0), AtomicU64::new(0));
    let is_cancelled = AtomicBool::new(false);
    let goes_on = || !is_cancelled.load(Relaxed) && held.load(Relaxed) <= MAX_BYTES;
    let work = |goes_on: &mut dyn FnMut() -> bool| {
        while let Some(index) =
            Some(next.fetch_add(1, Relaxed)).filter(|&index| index < places.len() && goes_on())
        {
            let result = results[index].get_or_init(|| places[index].read(goes_on));
            held.fetch_add(result.as_ref().map_or(0, |sample| sample.pcm.bytes() as u64), Relaxed);
            done.fetch_add(sizes[index], Relaxed);
        }
    };
    run_in_parallel(
        || work(&mut &goes_on),
        || {
            work(&mut || {
                is_cancelled.fetch_or(!progress(done.load(Relaxed) as f32 / total.max(1) as f32), Relaxed);
                goes_on()
            })
        },
    );
    match results.into_iter().map(OnceLock::into_inner).collect::<Option<Vec<_>>>() {
        Some(results) if goes_on() => Ok(results),
        _ if is_cancelled.load(Relaxed) => Err(LibraryError::Cancelled),
        _ => Err(LibraryError::TooLarge("more".into())),
    }
}
