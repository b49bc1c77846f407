//! The editor's size: each project saves its own, and a new instance takes the one that the user chose last.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::files::{read_within, write_atomically};
use crate::jobs::{JobQueue, Lane};
use crate::outbox::Flag;

/// The editor's smallest and largest size, in per cent.
pub const ZOOM_LIMITS: (u32, u32) = (75, 200);

pub(super) struct Zoom {
    percent: AtomicU32,
    /// Raised when the user has chosen a size that is not yet saved in `file`.
    pub chosen: Flag,
    /// The file with the last chosen size. All four plugins share it.
    file: PathBuf,
}

impl Zoom {
    /// `home` is the user's Quartet folder.
    pub fn new(home: &Path) -> Self {
        Self { percent: AtomicU32::new(100), chosen: Flag::default(), file: home.join("editor-size") }
    }

    pub fn percent(&self) -> u32 {
        self.percent.load(Relaxed)
    }

    /// Sets the zoom, and returns whether it has changed.
    pub fn set(&self, percent: u32) -> bool {
        let percent = percent.clamp(ZOOM_LIMITS.0, ZOOM_LIMITS.1);
        self.percent.swap(percent, Relaxed) != percent
    }

    pub(crate) fn recall(&self) {
        let text = read_within(&self.file, 16).ok().and_then(|bytes| String::from_utf8(bytes).ok());
        text.and_then(|text| text.trim().parse().ok()).map(|percent| self.set(percent));
    }

    /// If the file cannot be written, new instances open at 100 %, which is not worth a message.
    pub(crate) fn remember(&self, jobs: &JobQueue) {
        if self.chosen.take() {
            let (file, text) = (self.file.clone(), self.percent().to_string());
            jobs.submit(Lane::Quick, move |_| write_atomically(&file, text.as_bytes(), true)).detach();
        }
    }
}
