//! Loads a file as a zone, within the limits on the amount of audio.

use std::path::Path;
use std::sync::Arc;

use quartet_runtime::cache::share_audio;
use shared_dsp::audio::{Audio, ReadError};
use shared_dsp::inspect::{self, Classification, Kind};
use shared_dsp::time_stretch::Resolution;

use crate::beat_grid::BAR_BEATS;
use crate::document::{AS_RECORDED_KEY, LIMIT_SECONDS, Sound, Verdict, Zone};
use crate::own::Own;

/// A CLAP state is limited to 256 MiB. The remainder is left for the sketch.
const LIMIT_BYTES: usize = 236 << 20;
/// The most that one audio sample takes in a state: a float, in Base64.
const MAX_BYTES_A_SAMPLE: usize = 6;
/// A recording of this length or more may be a song, which need not begin or end on a beat.
pub const SONG_SECONDS: f64 = 20.0;
/// A long loop whose count of beats is this near to whole bars was cut to them.
const CUT_BEATS: f64 = 0.05;

/// The room that the existing audio leaves within the limits.
pub struct AudioBudget<'a> {
    others: Vec<&'a Audio>,
}

impl<'a> AudioBudget<'a> {
    pub fn beside(others: impl Iterator<Item = &'a Audio>) -> Self {
        Self { others: others.collect() }
    }

    pub fn seconds(&self) -> f64 {
        (LIMIT_SECONDS - self.others.iter().map(|audio| audio.seconds()).sum::<f64>()).max(0.0)
    }

    pub fn holds(&self, audio: &Audio) -> bool {
        audio.seconds() <= self.seconds() && self.fits_state(audio)
    }

    /// Whether the existing audio is itself within the limits.
    pub fn is_kept_to(&self) -> bool {
        self.seconds() > 0.0 && self.fits_state(&Audio::new(48_000, Vec::new()))
    }

    fn fits_state(&self, audio: &Audio) -> bool {
        let all = || self.others.iter().copied().chain([audio]);
        all().map(|audio| audio.frames() * audio.channels().len() * MAX_BYTES_A_SAMPLE).sum::<usize>()
            <= LIMIT_BYTES
            || all().map(Audio::stored_bytes).sum::<usize>() <= LIMIT_BYTES
    }
}

pub struct Loaded {
    pub zone: Zone,
    pub audio: Arc<Audio>,
    /// Sentences for the user.
    pub notices: Vec<String>,
}

/// Why a file was not loaded. Each variant holds one line that names the file and the cause.
pub enum Refusal {
    NoRoom(String),
    Unread(String),
}

impl From<Refusal> for String {
    fn from((Refusal::NoRoom(line) | Refusal::Unread(line)): Refusal) -> Self {
        line
    }
}

pub fn load(
    path: &Path,
    room: AudioBudget,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Loaded, Refusal> {
    let name = quartet_runtime::state::files::file_name(path);
    let (file, reading) = inspect::open(path, room.seconds(), progress).map_err(|error| match error {
        ReadError::TooLong { .. } => {
            Refusal::NoRoom(format!("{name} {error} (the sampler holds six minutes of audio in all)"))
        }
        error => Refusal::Unread(format!("{name} {error}")),
    })?;
    if !room.fits_state(&file.audio) {
        return Err(Refusal::NoRoom(format!(
            "{name} is too large for a project, which holds {} MB; shorten it or lower its sample rate",
            LIMIT_BYTES >> 20
        )));
    }
    let mut notices = file.notices;
    if file.audio.peak() == 0.0 {
        notices.push("It holds only silence.".into());
    }
    let verdict = verdict(&file.audio, &reading);
    let is_song = verdict.kind != reading.kind;
    // Compressing it now spares the host's next save.
    let audio = share_audio(file.audio);
    audio.stored_bytes();
    let zone = Zone {
        name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
        sound: Sound::Recorded(audio.clone()),
        root: if is_song { AS_RECORDED_KEY.into() } else { reading.root },
        pitch_hz: reading.pitch_hz.filter(|_| !is_song),
        keys: None,
        file_loop: reading.sustain_loop,
        window: Resolution::Adaptive,
        markers: reading.markers,
        own: Own::default(),
        slices: Vec::new(),
        verdict: Some(verdict),
        path: std::path::absolute(path).ok().and_then(|path| path.into_os_string().into_string().ok()),
    };
    Ok(Loaded { zone, audio, notices: notices.iter().map(|notice| format!("{name}: {notice}")).collect() })
}

/// What the sound is taken for. A long recording with a steady beat is a song, with a first downbeat and a key.
fn verdict(audio: &Audio, reading: &Classification) -> Verdict {
    let plain = Verdict {
        other_roots: reading.other_roots.clone(),
        ..Verdict::new(reading.kind, reading.why.clone(), reading.beats)
    };
    let Some(song) = (audio.seconds() >= SONG_SECONDS).then(|| inspect::analyse_song(audio)).flatten() else {
        return plain;
    };
    let stated = reading.beats.filter(|_| reading.is_tempo_stated).map(f64::from);
    let beats = stated.unwrap_or(song.bpm * audio.seconds() / 60.0);
    let bars = (beats / BAR_BEATS).round() * BAR_BEATS;
    if reading.kind == Kind::Loop && (beats - bars).abs() < CUT_BEATS && reading.beats == Some(bars as f32) {
        return Verdict { key: song.key, ..plain };
    }
    let why = format!("A song at {} BPM.", (6000.0 * beats / audio.seconds()).round() / 100.0);
    Verdict { downbeat: song.downbeat, key: song.key, ..Verdict::new(Kind::Loop, why, Some(beats as f32)) }
}
