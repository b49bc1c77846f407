//! A client of MTS-ESP, through which one master plugin tunes all others.
//!
//! Master and clients communicate through ODDSound's libMTS, which a master's installer provides. It holds a table of
//! 128 frequencies, which the master may write at any time, and a flag for each key that should not sound.

use std::env;
use std::ffi::c_char;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

use shared_dsp::math::hz_to_key;
use shared_dsp::tuning::Tuning;

use super::range::playable;

const KEYS: usize = 128;
/// Passed in place of a MIDI channel, to ask about all channels.
const ANY_CHANNEL: i8 = -1;
/// A scale's name is read no further than this.
const LONGEST_NAME: usize = 128;

/// The library's path. `QUARTET_MTS_LIBRARY` overrides the standard location on each system.
fn path() -> Option<PathBuf> {
    let usual = || match env::consts::OS {
        "windows" => Some(PathBuf::from(env::var_os("CommonProgramFiles")?).join(r"MTS-ESP\LIBMTS.dll")),
        "macos" => Some("/Library/Application Support/MTS-ESP/libMTS.dylib".into()),
        _ => Some("/usr/local/lib/libMTS.so".into()),
    };
    // Make the path absolute, since the system would search its own folders for a bare name.
    std::path::absolute(env::var_os("QUARTET_MTS_LIBRARY").map(PathBuf::from).or_else(usual)?).ok()
}

/// A copy of the master's tuning table and key filter.
#[derive(Clone, PartialEq)]
struct Table {
    /// Each frequency as the bits of an `f64`, so that NaNs also compare equal.
    hz: [u64; KEYS],
    filtered: u128,
}

impl Table {
    fn tuning(&self) -> Tuning {
        let hz = |key: u8| f64::from_bits(self.hz[usize::from(key)]) as f32;
        playable(|key| (self.filtered >> key & 1 == 0).then(|| hz_to_key(hz(key))))
    }
}

/// The loaded libMTS. Reading from it does not register a client.
pub struct MtsLibrary {
    register: extern "C" fn(),
    deregister: extern "C" fn(),
    has_master: extern "C" fn() -> bool,
    table: extern "C" fn() -> *const f64,
    filters: extern "C" fn(c_char, i8) -> bool,
    scale_name: extern "C" fn() -> *const c_char,
    /// Keeps the functions above in memory.
    _code: libloading::Library,
}

impl MtsLibrary {
    /// Loads the library, or returns `None` if it is not installed. The error text says why an installed library cannot
    /// be used, and fits inside a sentence.
    pub fn open() -> Result<Option<Self>, String> {
        let Some(path) = path().filter(|path| path.is_file()) else { return Ok(None) };
        // SAFETY: loading runs the library's start-up code, which the user has installed for plugins to run.
        // Each function has the type under which ODDSound's own client calls it, and takes any argument.
        let load = || unsafe {
            let code = libloading::Library::new(&path)?;
            Ok::<_, libloading::Error>(Self {
                register: *code.get("MTS_RegisterClient")?,
                deregister: *code.get("MTS_DeregisterClient")?,
                has_master: *code.get("MTS_HasMaster")?,
                table: *code.get("MTS_GetTuningTable")?,
                filters: *code.get("MTS_ShouldFilterNote")?,
                scale_name: *code.get("MTS_GetScaleName")?,
                _code: code,
            })
        };
        load().map(Some).map_err(|_| format!("{} is damaged, or not for this processor", path.display()))
    }

    fn read(&self) -> Option<Table> {
        let table = (self.has_master)().then(|| (self.table)().cast::<AtomicU64>());
        let table = table.filter(|table| !table.is_null() && table.is_aligned())?;
        // SAFETY: the library keeps 128 doubles there while it is loaded. They are read as atomics, since the
        // master writes them from another thread or process.
        let table = unsafe { &*table.cast::<[AtomicU64; KEYS]>() };
        let is_filtered = |key: u8| u128::from((self.filters)(key as c_char, ANY_CHANNEL));
        Some(Table {
            hz: table.each_ref().map(|hz| hz.load(Relaxed)),
            filtered: (0..KEYS as u8).fold(0, |keys, key| keys | is_filtered(key) << key),
        })
    }

    /// The name and the tuning of the master's scale, while there is a master.
    pub fn master(&self) -> Option<(String, Tuning)> {
        let (tuning, name) = (self.read()?.tuning(), (self.scale_name)().cast::<AtomicU8>());
        // SAFETY: the library keeps a NUL-terminated text there, and nothing past the NUL is read.
        let byte = |at: usize| unsafe { (*name.add(at)).load(Relaxed) };
        let bytes: Vec<u8> =
            (0..LONGEST_NAME).filter(|_| !name.is_null()).map(byte).take_while(|&byte| byte != 0).collect();
        Some((
            quartet_formats::text::decode(&bytes).unwrap_or_default().replace(char::is_control, " "),
            tuning,
        ))
    }
}

/// A registered MTS-ESP client. Create and drop it off the audio thread.
pub struct MtsClient {
    library: MtsLibrary,
    heard: Option<(Table, Tuning)>,
}

impl MtsClient {
    pub fn register() -> Option<Self> {
        let library = MtsLibrary::open().ok()??;
        (library.register)();
        Some(Self { library, heard: None })
    }

    /// Polls the master. Returns whether one has appeared, gone or changed its tuning. Neither allocates nor blocks.
    pub fn listen(&mut self) -> bool {
        let table = self.library.read();
        let changed = table.as_ref() != self.heard.as_ref().map(|heard| &heard.0);
        if changed {
            self.heard = table.map(|table| (table.clone(), table.tuning()));
        }
        changed
    }

    /// The master's tuning at the last poll.
    pub fn tuning(&self) -> Option<&Tuning> {
        self.heard.as_ref().map(|heard| &heard.1)
    }
}

impl Drop for MtsClient {
    fn drop(&mut self) {
        (self.library.deregister)();
    }
}
