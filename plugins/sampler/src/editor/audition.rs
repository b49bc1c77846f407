//! Playing the file that the browser points at.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use quartet_runtime::state::files::file_name;
use quartet_ui::{FileBrowser, Gui, Live, Task};
use shared_dsp::audio::{Audio, AudioFile};

use crate::analysis::{self, Analysed};
use crate::document::LIMIT_SECONDS;
use crate::engine::Command;
use crate::{Sampler, library};

/// The length of an audition. A longer file is cut there, with a fade-out of `FADE_SECONDS`.
const SECONDS: usize = 12;
const FADE_SECONDS: f32 = 0.5;

#[derive(Default)]
pub struct Audition {
    pub is_off: bool,
    loading: Option<(Task, mpsc::Receiver<Arc<Analysed>>)>,
    has_played: bool,
}

impl Audition {
    /// Call it every frame, with the browser if one is open.
    pub fn follow(&mut self, gui: &Gui, live: &mut Live<Sampler>, browser: Option<&mut FileBrowser>) {
        let Some(browser) = browser else { return self.stop(live) };
        self.is_off = browser.auditions == Some(false);
        match browser.pointed.take() {
            _ if self.is_off => self.stop(live),
            Some(path) if library::KIND.includes(&path) => self.stop(live),
            Some(path) => self.load(live, path),
            None => {}
        }
        match self.loading.as_ref().map(|loading| loading.1.try_recv()) {
            Some(Ok(file)) => self.play(live, Some(file)),
            Some(Err(mpsc::TryRecvError::Empty)) => {
                gui.ui.ctx().request_repaint_after(Duration::from_millis(10))
            }
            _ => {}
        }
    }

    pub fn stop(&mut self, live: &mut Live<Sampler>) {
        self.loading = None;
        if self.has_played {
            self.play(live, None);
        }
    }

    fn load(&mut self, live: &mut Live<Sampler>, path: PathBuf) {
        self.stop(live);
        let (sender, receiver) = mpsc::channel();
        let job = Task::start(format!("Auditioning {}", file_name(&path)), live, move |_, progress| {
            let file = AudioFile::open(&path, LIMIT_SECONDS, progress)
                .map_err(|error| format!("{} {error}.", file_name(&path)))?;
            analysis::analyse_backing(&Arc::new(opening(&file.audio)), progress)
                .map(|file| sender.send(file))
                .ok();
            Ok(Vec::new())
        });
        self.loading = Some((job, receiver));
    }

    fn play(&mut self, live: &mut Live<Sampler>, file: Option<Arc<Analysed>>) {
        let handover = live.store().data().audition.clone();
        // The engine may not have taken the previous file.
        handover.take();
        handover.collect();
        self.has_played = file.is_some();
        handover.retire(file.clone());
        file.into_iter().for_each(|file| handover.post(file));
        live.send(if self.has_played { Command::Audition } else { Command::EndAudition });
    }
}

fn opening(audio: &Audio) -> Audio {
    let (frames, fade) = (SECONDS * audio.rate() as usize, FADE_SECONDS * audio.rate() as f32);
    let gain = |at: usize| if audio.frames() > frames { ((frames - at) as f32 / fade).min(1.0) } else { 1.0 };
    let cut =
        |channel: &Vec<f32>| channel.iter().take(frames).enumerate().map(|(at, x)| x * gain(at)).collect();
    Audio::new(audio.rate(), audio.channels().iter().map(cut).collect())
}
