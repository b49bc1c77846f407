//! Catches panics before they reach the host, and logs them.

use std::any::Any;
use std::cell::Cell;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::SystemTime;

/// A log that is longer than this is truncated before the next entry.
const LONGEST_LOG_BYTES: u64 = 1 << 20;

thread_local!(static LAST_PLACE: Cell<Option<String>> = const { Cell::new(None) });

/// What the plugin was doing when it panicked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Audio,
    Editor,
    Saving,
    Loading,
    Preparing,
    Background,
    HostCall,
}

impl Work {
    /// The consequence to report to the user, or `None` if the caller has its own message.
    pub fn outcome(self) -> Option<&'static str> {
        match self {
            Self::Audio => Some(
                "It has fallen silent, but your sound is safe. Save the project, then deactivate and activate the plugin.",
            ),
            Self::Editor => {
                Some("Its editor was closed, but it still plays and saves. Open the editor again.")
            }
            Self::Saving => Some("Only its knobs were saved. Keep your earlier copy of the project."),
            Self::Background | Self::HostCall => Some("Your sound is unchanged."),
            Self::Loading | Self::Preparing => None,
        }
    }
}

/// A panic's message, and its place in the source.
#[derive(Debug)]
pub struct Panic(pub String);

pub struct Fault {
    pub work: Work,
    pub panic: Panic,
}

/// Installs a hook that records each panic's location instead of printing it, since the audio thread must not do I/O.
/// Each bundle links its own standard library, so the host's hook is unaffected.
pub fn install_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        panic::set_hook(Box::new(|info| {
            LAST_PLACE.try_with(|place| place.set(info.location().map(ToString::to_string))).ok();
        }));
    });
}

pub fn catch<T>(run: impl FnOnce() -> T) -> Result<T, Panic> {
    panic::catch_unwind(AssertUnwindSafe(run)).map_err(|payload| Panic(describe(&*payload)))
}

/// Locks a mutex even if it is poisoned, so that a caught panic does not make its data unreachable.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn describe(payload: &(dyn Any + Send)) -> String {
    let message = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref().map(String::as_str));
    let place = LAST_PLACE.take().map(|place| format!(", at {place}")).unwrap_or_default();
    format!("{}{place}", message.unwrap_or("a panic"))
}

impl Fault {
    /// Add a line to the log, and to standard error.
    pub fn write(&self, plugin: &str, log: &Path) -> io::Result<()> {
        let line = format!(
            "{plugin} {} ({} {}), Unix time {}, {:?}: {}\n",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS,
            std::env::consts::ARCH,
            SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs(),
            self.work,
            self.panic.0
        );
        io::stderr().write_all(line.as_bytes()).ok();
        log.parent().map(std::fs::create_dir_all).transpose()?;
        let is_full = log.metadata().is_ok_and(|file| file.len() > LONGEST_LOG_BYTES);
        let mut options = OpenOptions::new();
        options.create(true).write(true).append(!is_full).truncate(is_full);
        options.open(log)?.write_all(line.as_bytes())
    }
}
