//! Opens a library's samples on several threads, within the limits, and shares them among all instances.

use std::collections::BTreeSet;
use std::io::Read;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use quartet_formats::archive::Entry;
use quartet_formats::byte_range::ByteRange;
use quartet_formats::{sf2, sfz};
use quartet_runtime::cache::{self, Key, OutOfMemory, Retention};
use quartet_runtime::jobs::run_in_parallel;
use shared_dsp::audio::{AudioFile, ByteSource, FrameReader, ReadError, open_stream};
use shared_dsp::multisample::Pcm;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::file::SampleFile;
use super::preload::{BUDGET_BYTES, BYTES_A_FRAME, Preload, Start};

/// Of the audio that a library holds in memory.
const MAX_BYTES: u64 = 4 << 30;
/// A library whose audio is smaller than this is held whole, since streaming would save little.
const SMALL_BYTES: u64 = 32 << 20;
/// Even in a small library, a file that decodes to this many times its size is streamed.
const MAX_EXPANSION: u64 = 32;
/// Of a file that cannot be streamed. It bounds what a small compressed file can grow to.
const LONGEST_SECONDS: f64 = 1200.0;
/// Of a file that is played as one cycle of a wave.
const LONGEST_CYCLE_SECONDS: f64 = 1.0;
const LOSSY: [&str; 6] = ["ogg", "oga", "opus", "mp3", "m4a", "aac"];

/// A sample on disk.
#[derive(Clone, Hash)]
pub enum Stored {
    File(SampleFile),
    /// With the entry's name.
    Archived(SampleFile, Entry, String),
    InSoundFont(SampleFile, sf2::Location),
}

pub enum Place<'a> {
    Disk(Stored),
    /// A file that is one cycle of a wave.
    Cycle(Stored),
    /// Generated, or embedded in the project.
    Memory(Box<dyn Fn() -> Option<AudioFile> + Sync + 'a>),
    /// Its path leads out of the library.
    Outside,
    Nowhere,
}

#[derive(Clone)]
pub struct Sample {
    pub pcm: Arc<Pcm>,
    /// Of its length and its first page, which identify it without reading the rest.
    pub hash: u64,
}

/// Why one sample is silent.
pub enum SampleError {
    Missing,
    /// With a phrase that follows the sample's name.
    Unreadable(String),
}

impl From<ReadError> for SampleError {
    fn from(error: ReadError) -> Self {
        Self::Unreadable(error.to_string())
    }
}

/// Why a whole library was not read. Displays as a phrase that follows its name.
#[derive(Debug, thiserror::Error)]
pub enum LibraryError {
    #[error("is too large: its audio takes {0} in memory, and the limit is {limit} GB", limit = MAX_BYTES >> 30)]
    TooLarge(String),
    #[error("was not loaded: {0}")]
    OutOfMemory(#[from] OutOfMemory),
    #[error("was not loaded: cancelled")]
    Cancelled,
}

impl Stored {
    pub fn bytes(&self) -> Box<dyn ByteSource> {
        match self {
            Self::File(file) => Box::new(file.clone()),
            Self::Archived(file, entry, _) => entry.open(file.clone()),
            Self::InSoundFont(file, location) => {
                Box::new(ByteRange::new(file.clone(), location.bytes.clone()))
            }
        }
    }

    /// `None` if it can only be decoded whole.
    fn reader(&self) -> Result<Option<Box<dyn FrameReader>>, ReadError> {
        match self {
            Self::InSoundFont(file, location) => location.open(file.clone()),
            _ => open_stream(self.bytes()),
        }
    }

    fn size(&self) -> u64 {
        match self {
            Self::File(file) => file.length,
            Self::Archived(_, entry, _) => entry.size,
            Self::InSoundFont(_, location) => location.bytes.end - location.bytes.start,
        }
    }

    fn extension(&self) -> String {
        let name = match self {
            Self::File(file) => file.path.to_string_lossy(),
            Self::Archived(.., name) => name.into(),
            Self::InSoundFont(_, location) => if location.is_compressed() { "ogg" } else { "wav" }.into(),
        };
        name.rsplit('.').next().unwrap_or_default().to_lowercase()
    }

    fn is_lossy(&self) -> bool {
        LOSSY.contains(&&self.extension()[..])
    }

    /// About what it takes when decoded, as far as its name and size tell.
    fn estimated_bytes(&self) -> u64 {
        self.size() * if self.is_lossy() { 10 } else { 1 + 2 * u64::from(self.extension() == "flac") }
    }

    /// The same, but exact for a FLAC file, which states its PCM's size in its first 26 bytes.
    fn stated_bytes(&self) -> u64 {
        let mut head = [0; 26];
        let fields =
            self.bytes().read_exact(&mut head).ok().and_then(|()| head.strip_prefix(b"fLaC")?.last_chunk());
        fields.map(|&fields| u64::from_be_bytes(fields)).map_or(self.estimated_bytes(), |bits| {
            let (channels, depth, frames) =
                ((bits >> 41 & 7) + 1, (bits >> 36 & 31) + 1, bits & ((1 << 36) - 1));
            frames * channels.min(2) * depth.div_ceil(8)
        })
    }

    fn load(&self, keeping: Keeping, preload: &Preload, on_bytes: OnBytes) -> Result<Pcm, ReadError> {
        let Some(reader) = self.reader()? else {
            cache::ensure_memory(self.estimated_bytes())
                .map_err(|error| ReadError::Unreadable(error.to_string()))?;
            let pcm = Pcm::decode(self.bytes(), LONGEST_SECONDS, self.is_lossy(), &mut |_| on_bytes(0))?;
            on_bytes(pcm.bytes());
            return Ok(pcm);
        };
        let (info, again) = (reader.info(), self.clone());
        let is_whole = match keeping {
            Keeping::Everything => true,
            Keeping::SmallFiles => 4 * info.frames as u64 <= MAX_EXPANSION * self.size(),
            Keeping::Starts => false,
        };
        let resident =
            if is_whole { std::iter::once(0..info.frames).collect() } else { preload.ranges(info) };
        let open = move || again.reader()?.ok_or(ReadError::NotAudio);
        Pcm::streamed(reader, Box::new(open), self.is_lossy(), &resident, on_bytes)
    }
}

/// Is told of the memory that has been taken, and returns whether to go on.
type OnBytes<'a> = &'a mut dyn FnMut(usize) -> bool;

/// What stays in memory.
#[derive(Clone, Copy, PartialEq, Hash)]
enum Keeping {
    Everything,
    SmallFiles,
    Starts,
}

impl Place<'_> {
    fn stored(&self) -> Option<&Stored> {
        if let Self::Disk(stored) | Self::Cycle(stored) = self { Some(stored) } else { None }
    }

    fn read(&self, keeping: Keeping, preload: Preload, on_bytes: OnBytes) -> Result<Sample, SampleError> {
        let pcm = match self {
            Self::Disk(stored) => {
                let key = Key::of(&(stored, keeping, (keeping != Keeping::Everything).then_some(&preload)));
                match cache::find::<Pcm>(key) {
                    Some(pcm) => pcm,
                    None => cache::insert(
                        key,
                        Arc::new(stored.load(keeping, &preload, on_bytes)?),
                        Retention::WhileUsed,
                    ),
                }
            }
            Self::Cycle(stored) => {
                let file = Pcm::decode(stored.bytes(), LONGEST_CYCLE_SECONDS, false, &mut |_| on_bytes(0))?
                    .to_file();
                Arc::new(Pcm::new(&sfz::as_cycle(&file.audio), false))
            }
            Self::Memory(make) => Arc::new(Pcm::new(&make().ok_or(SampleError::Missing)?, false)),
            Self::Outside => return Err(SampleError::Unreadable("is outside the library".into())),
            Self::Nowhere => return Err(SampleError::Missing),
        };
        // A lossy decoder's last bits differ between systems, so only the size identifies such a file.
        let first = self
            .stored()
            .filter(|stored| !stored.is_lossy() && matches!(self, Self::Disk(_)))
            .map(|_| pcm.first_frames());
        let bytes =
            Vec::from_iter(first.unwrap_or_default().into_iter().map(f32::to_le_bytes)).into_flattened();
        Ok(Sample { hash: xxh3_64_with_seed(&bytes, self.stored().map_or(0, Stored::size)), pcm })
    }
}

/// Each sample, or the reason why it is missing. Each comes with the places where notes start in it.
pub fn read(
    samples: &[(Place, BTreeSet<Start>)],
    loads_everything: bool,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Vec<Result<Sample, SampleError>>, LibraryError> {
    let stored = || samples.iter().filter_map(|(place, _)| place.stored());
    let estimate: u64 =
        stored().map(if loads_everything { Stored::stated_bytes } else { Stored::estimated_bytes }).sum();
    let keeping = match estimate {
        _ if loads_everything => Keeping::Everything,
        ..=SMALL_BYTES => Keeping::SmallFiles,
        _ => Keeping::Starts,
    };
    if loads_everything && estimate > MAX_BYTES {
        return Err(LibraryError::TooLarge(format!("{:.1} GB", estimate as f64 / f64::from(1 << 30))));
    }
    let starts = samples.iter().map(|(_, starts)| starts.len()).sum::<usize>().max(1);
    // A power of two, so that the programs of one library can share their samples.
    let most = 1 << (BUDGET_BYTES / BYTES_A_FRAME / starts).clamp(1, 1 << 17).ilog2();
    cache::ensure_memory(if loads_everything {
        estimate
    } else {
        estimate.min((starts * most.min(1 << 14) * BYTES_A_FRAME) as u64)
    })?;

    let results: Vec<_> = samples.iter().map(|_| OnceLock::new()).collect();
    let (next, held, is_cancelled) = (AtomicUsize::new(0), AtomicU64::new(0), AtomicBool::new(false));
    let goes_on =
        |bytes: usize| held.fetch_add(bytes as u64, Relaxed) <= MAX_BYTES && !is_cancelled.load(Relaxed);
    let work = |goes_on: OnBytes| {
        while let Some(index) =
            Some(next.fetch_add(1, Relaxed)).filter(|&index| index < samples.len() && goes_on(0))
        {
            let (place, starts) = &samples[index];
            results[index].get_or_init(|| place.read(keeping, Preload { starts, most }, goes_on));
        }
    };
    let done = || match keeping {
        Keeping::Everything => held.load(Relaxed) as f32 / estimate.max(1) as f32,
        _ => next.load(Relaxed).saturating_sub(1) as f32 / samples.len().max(1) as f32,
    };
    run_in_parallel(
        || work(&mut &goes_on),
        || {
            work(&mut |bytes| {
                is_cancelled.fetch_or(!progress(done().min(1.0)), Relaxed);
                goes_on(bytes)
            })
        },
    );
    match results.into_iter().map(OnceLock::into_inner).collect::<Option<Vec<_>>>() {
        Some(results) if goes_on(0) => Ok(results),
        _ if is_cancelled.load(Relaxed) => Err(LibraryError::Cancelled),
        _ => Err(LibraryError::TooLarge("more".into())),
    }
}
