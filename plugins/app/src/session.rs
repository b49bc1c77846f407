//! The running app without its window: the instrument, the devices that it plays through, and the file and the recording.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use quartet_host::Plugin;
use quartet_host::midi::MidiFile;
use quartet_runtime::state::files::{file_name, home};

use crate::audio::{self, FilePlayer, LONGEST_BLOCK, MAX_EVENTS, Recorder, Shared, Stream};
use crate::instrument::Instrument;
use crate::midi::{MidiInputs, MidiQueue};
use crate::settings::{AudioSettings, Device, Settings};

/// How often missing devices are looked for, and a changed sound is saved.
const REVIEW_TIME: Duration = Duration::from_millis(1500);
const MICROPHONE_BUFFER_FRAMES: usize = 1 << 15;

#[derive(Clone, PartialEq)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct Session {
    pub settings: Settings,
    pub instrument: Option<Instrument>,
    /// The output, or why there is none.
    pub output: Result<Stream, String>,
    pub microphone: Option<Stream>,
    pub midi_inputs: MidiInputs,
    pub midi: Arc<MidiQueue>,
    /// The MIDI file, and its name.
    pub file: Option<(Arc<MidiFile>, String)>,
    pub is_playing_file: bool,
    pub recorder: Option<Recorder>,
    /// The outcome of the user's last action.
    pub message: Option<Message>,
    shared: Arc<Shared>,
    /// Once JACK has been used, the app waits for it. Taking the sound card instead would keep the server from starting.
    jack: Option<Device>,
    folder: PathBuf,
    last_review: Instant,
}

impl Session {
    pub fn start() -> Self {
        let (midi, folder) = (Arc::<MidiQueue>::default(), home().join("App"));
        let mut session = Self {
            settings: Settings::default(),
            instrument: None,
            output: Err(String::new()),
            microphone: None,
            midi_inputs: MidiInputs::new(midi.clone()),
            shared: Arc::new(Shared::new(midi.clone())),
            midi,
            file: None,
            is_playing_file: false,
            recorder: None,
            message: None,
            jack: None,
            folder,
            last_review: Instant::now(),
        };
        session
            .attempt(|session| Settings::read(&session.folder).map(|settings| session.settings = settings));
        session.open_output();
        session
    }

    /// Does something, and shows its error if it fails.
    pub fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = action(self) {
            self.message = Some(Message { text: format!("{error:#}."), is_error: true });
        }
    }

    /// Close the present instrument's editor first.
    pub fn choose(&mut self, plugin: Plugin) {
        self.message.take_if(|_| self.instrument.is_some());
        self.close_instrument();
        self.attempt(|session| {
            let opened = Instrument::open(plugin, &session.folder);
            let instrument = session
                .instrument
                .insert(opened.with_context(|| format!("{} cannot be opened", plugin.bundle_name()))?);
            instrument.recall_sound()
        });
        self.change_settings(|settings| settings.plugin = plugin.id().into());
        self.activate();
    }

    fn close_instrument(&mut self) {
        self.stop_file();
        self.mute_microphone();
        self.deactivate();
        self.attempt(|session| {
            session.instrument.take().map_or(Ok(()), |mut instrument| instrument.save_sound())
        });
    }

    pub fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let before = self.settings.clone();
        change(&mut self.settings);
        if self.settings.audio != before.audio {
            self.close_output(String::new());
            self.jack = None;
            self.open_output();
        }
        self.midi_inputs.scan(&self.settings.midi_inputs);
        if self.settings != before {
            self.attempt(|session| session.settings.write(&session.folder));
        }
    }

    fn open_output(&mut self) {
        let output = self.settings.audio.output.clone().or(self.jack.clone());
        match audio::open_output(&AudioSettings { output, ..self.settings.audio.clone() }, &self.shared) {
            Ok(stream) => {
                self.jack = Some(stream.device.clone()).filter(Device::is_jack);
                self.midi_inputs.use_jack(self.jack.is_some());
                self.output = Ok(stream);
                self.activate();
            }
            Err(error) => self.output = Err(format!("{error:#}")),
        }
    }

    fn close_output(&mut self, cause: String) {
        self.stop_recording();
        self.stop_file();
        self.mute_microphone();
        self.deactivate();
        self.midi_inputs.use_jack(false);
        self.output = Err(cause);
    }

    fn activate(&mut self) {
        self.deactivate();
        self.attempt(|session| {
            let (Some(instrument), Ok(output)) = (&mut session.instrument, &session.output) else {
                return Ok(());
            };
            let processor = instrument
                .instance
                .activate(output.rate.into(), LONGEST_BLOCK)
                .context("The plugin did not start")?;
            // Notes that were played while nothing could sound are dropped.
            while session.midi.pop().is_some() {}
            let processor = processor.live(MAX_EVENTS);
            session.shared.engine().processor = Some(processor);
            Ok(())
        });
    }

    fn deactivate(&mut self) {
        let processor = self.shared.engine().processor.take();
        if let Some((instrument, processor)) = self.instrument.as_mut().zip(processor) {
            instrument.instance.deactivate(processor);
        }
    }

    fn rate(&self) -> Result<u32> {
        self.output.as_ref().map(|output| output.rate).map_err(|_| anyhow!("there is no audio output"))
    }

    /// The input device is open only while the microphone is on.
    pub fn open_microphone(&mut self) -> Result<()> {
        let mut source = None;
        let sink = || {
            let (producer, consumer) = rtrb::RingBuffer::new(MICROPHONE_BUFFER_FRAMES);
            source = Some(consumer);
            producer
        };
        let stream = self.rate().and_then(|rate| audio::open_input(&self.settings.audio, rate, sink));
        (self.microphone, self.message) = (Some(stream.context("The microphone cannot be used")?), None);
        self.shared.engine().microphone = source;
        Ok(())
    }

    pub fn mute_microphone(&mut self) {
        let _freed_after_the_lock = self.shared.engine().microphone.take();
        self.microphone = None;
    }

    pub fn open_file(&mut self, path: &Path) -> Result<()> {
        let file = MidiFile::open(path).context("Nothing is played")?;
        (self.file, self.message) = (Some((Arc::new(file), file_name(path))), None);
        self.play_file()
    }

    pub fn play_file(&mut self) -> Result<()> {
        self.stop_file();
        self.rate().context("Nothing is played")?;
        let player = self.file.as_ref().map(|file| FilePlayer::new(file.0.clone()));
        self.is_playing_file = player.is_some();
        self.shared.is_playing_file.store(self.is_playing_file, Relaxed);
        self.shared.engine().file = player;
        Ok(())
    }

    pub fn stop_file(&mut self) {
        let _freed_after_the_lock = self.shared.engine().file.take();
        if std::mem::take(&mut self.is_playing_file) {
            self.midi.release_all();
        }
    }

    pub fn start_recording(&mut self) -> Result<()> {
        let name = self.settings.plugin().bundle_name();
        let started = self.rate().and_then(|rate| Recorder::start(&home().join("Recordings"), name, rate));
        let (recorder, frames) = started.context("Nothing is recorded")?;
        (self.recorder, self.message) = (Some(recorder), None);
        self.shared.has_overrun.store(false, Relaxed);
        self.shared.engine().recording = Some(frames);
        Ok(())
    }

    pub fn stop_recording(&mut self) {
        let Some(recorder) = self.recorder.take() else { return };
        let (frames, path) = (self.shared.engine().recording.take(), recorder.path.display().to_string());
        drop(frames);
        let fault = match recorder.finish() {
            Err(error) => Some(format!(" It ended early: {error:#}.")),
            Ok(()) => self
                .shared
                .has_overrun
                .load(Relaxed)
                .then(|| " It has gaps, because the disk was too slow.".into()),
        };
        let is_error = fault.is_some();
        self.message = Some(Message {
            text: format!("The recording is in {path}.{}", fault.unwrap_or_default()),
            is_error,
        });
    }

    /// Does the main thread's work. Call it from a timer.
    pub fn poll(&mut self) {
        self.instrument.iter_mut().for_each(|instrument| instrument.instance.idle());
        if self.instrument.as_mut().is_some_and(Instrument::take_restart) {
            self.activate();
        }
        if let Some(cause) = self.output.as_mut().ok().and_then(Stream::failure) {
            self.close_output(cause);
            self.last_review = Instant::now();
        }
        if let Some(cause) = self.microphone.as_mut().and_then(Stream::failure) {
            self.mute_microphone();
            self.attempt(|_| Err(anyhow!("The microphone is muted: {}", cause.trim_end_matches('.'))));
        }
        if self.is_playing_file && !self.shared.is_playing_file.load(Relaxed) {
            self.stop_file();
        }
        if self.recorder.as_ref().is_some_and(Recorder::has_failed) {
            self.stop_recording();
        }
        if self.last_review.elapsed() > REVIEW_TIME {
            self.review();
            self.last_review = Instant::now();
        }
    }

    fn review(&mut self) {
        if self.output.is_err() {
            self.open_output();
        }
        self.midi_inputs.scan(&self.settings.midi_inputs);
        self.attempt(|session| match &mut session.instrument {
            Some(instrument) => {
                if instrument.take_changed() {
                    instrument.save_sound()
                } else {
                    Ok(())
                }
            }
            None => Ok(()),
        });
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.message = None;
        self.stop_recording();
        self.close_instrument();
        self.message.iter().for_each(|message| eprintln!("{}", message.text));
    }
}
