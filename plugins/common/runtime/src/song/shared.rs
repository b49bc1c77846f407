//! A song in a document, which copies of the document share until one of them changes it.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shared_dsp::song::{Song, Timeline};

#[derive(Clone, Default)]
struct Contents {
    song: Song,
    timeline: OnceLock<Arc<Timeline>>,
    is_demo: OnceLock<bool>,
}

/// Every step of undo and every preset that is ready for a program change has the project's song, so it must not be copied.
#[derive(Clone, Default)]
pub struct SharedSong(Arc<Contents>);

impl SharedSong {
    /// It is laid out once for all copies.
    pub fn shared_timeline(&self) -> Arc<Timeline> {
        self.0.timeline.get_or_init(|| Arc::new(self.timeline())).clone()
    }

    /// `find_out` is called at most once for all copies.
    pub(super) fn is_demo(&self, find_out: impl FnOnce() -> bool) -> bool {
        *self.0.is_demo.get_or_init(find_out)
    }
}

impl From<Song> for SharedSong {
    fn from(song: Song) -> Self {
        Self(Arc::new(Contents { song, ..Contents::default() }))
    }
}

impl Deref for SharedSong {
    type Target = Song;

    fn deref(&self) -> &Song {
        &self.0.song
    }
}

impl DerefMut for SharedSong {
    fn deref_mut(&mut self) -> &mut Song {
        let contents = Arc::make_mut(&mut self.0);
        (contents.timeline, contents.is_demo) = Default::default();
        &mut contents.song
    }
}

impl Serialize for SharedSong {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.song.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SharedSong {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Song::deserialize(deserializer).map(Self::from)
    }
}
