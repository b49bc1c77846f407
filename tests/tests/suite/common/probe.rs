//! A plugin that reveals what the runtime does with an engine, and misbehaves on demand.

use std::ops::RangeInclusive;
use std::sync::Arc;

use egui::{Color32, Rect};
use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::params::{Param, Reader};
use quartet_runtime::song::Composer;
use quartet_runtime::{DocumentError, FactoryPreset, Identity, Product, Role};
use quartet_ui::song::SongEditor;
use quartet_ui::{Editable, Gui, Live, Pages};
use shared_dsp::event::{Event, cc};
use shared_dsp::simd::Level;
use shared_dsp::song::{self, Song, midi};
use shared_dsp::tuning::Tuning;

/// A key normally outputs a constant level of a hundredth of its pitch. These keys misbehave instead.
pub const NOT_A_NUMBER: u8 = 1;
pub const TOO_LOUD: u8 = 2;
pub const ASIDE: u8 = 3;

pub struct Probe;

impl Product for Probe {
    const ID: &str = "probe";
    const IDENTITIES: &[Identity] = &[Identity {
        name: "Probe",
        clap_id: "quartet.probe",
        vst3_id: *b"QuartetProbe____",
        role: Role::Synth,
    }];
    const DESCRIPTION: &str = "A probe";
    const AUDIO_INPUT: bool = true;
    const PRESETS: &[FactoryPreset] = &[];
    const DEFAULT_PRESET: &str = "Init";
    const REMOTE_PAGES: &[(&str, [Param; 8])] = &[];

    type Engine = Levels;
    type Document = Song;

    fn settings(_: &mut Reader) {}

    /// The key that Play plays.
    fn prepare(song: &Song, _: Option<&u8>) -> Result<u8, DocumentError> {
        if song.bpm == 0.0 {
            return Err(DocumentError::Invalid("it has no tempo".into()));
        }
        Ok(song.timeline().notes().first().map_or(0, |note| note.key))
    }

    fn tail((): &(), _: &u8, _: Option<f64>) -> f32 {
        0.0
    }
}

impl Composer for Probe {
    const NOUN: &'static str = "song";
    const PARTS: &'static [midi::Part] = &[];

    fn song(song: &Song) -> &Song {
        song
    }

    fn song_mut(song: &mut Song) -> &mut Song {
        song
    }

    fn command(command: song::Command) -> song::Command {
        command
    }

    fn status(view: &song::Status) -> &song::Status {
        view
    }

    fn arrange(_: &mut Song, _: &midi::Import) -> Vec<String> {
        Vec::new()
    }
}

pub struct Levels {
    key: u8,
    song_key: u8,
    tuning: Tuning,
}

impl Engine for Levels {
    type Settings = ();
    type Data = u8;
    type Command = song::Command;
    type View = song::Status;

    const AUX_OUTPUTS: &[&str] = &["Aside"];

    fn new(_: f32, _: Level) -> Self {
        Self { key: 0, song_key: 0, tuning: Tuning::EQUAL }
    }

    fn reset(&mut self) {
        (self.key, self.tuning) = (0, Tuning::EQUAL);
    }

    fn silence(&mut self) {
        self.key = 0;
    }

    fn load(&mut self, key: Arc<u8>) {
        self.song_key = *key;
    }

    fn configure(&mut self, (): &(), _: bool) {}

    fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
    }

    fn tick(&mut self) {}

    fn event(&mut self, event: Event) {
        if let Event::NoteOn { note, .. } = event {
            self.key = note.key;
        }
    }

    fn command(&mut self, _: song::Command) {
        self.key = self.song_key;
    }

    fn render(&mut self, Span { audio: [left, right], aux, .. }: Span) {
        match (self.key, aux.first_mut()) {
            (NOT_A_NUMBER, _) => right.fill(f32::NAN),
            (TOO_LOUD, _) => left.fill(-100.0),
            (ASIDE, Some(Some(aside))) => aside[0].fill(0.03),
            (key, _) => left.fill(self.tuning.pitch(key.into()) / 100.0),
        }
    }

    fn is_silent(&self) -> bool {
        self.key == 0
    }

    fn has_notes(&self) -> bool {
        self.keys() != 0
    }

    fn keys(&self) -> u128 {
        0
    }

    fn view(&self, _: &mut song::Status) {}
}

#[derive(Default)]
pub struct Transport(SongEditor);

impl Editable for Probe {
    type Pages = Transport;
}

impl Pages<Probe> for Transport {
    const ACCENT: Color32 = Color32::WHITE;
    const TABS: &[&str] = &["Notes", "Song"];
    const GUIDE: &[(&str, &str)] = &[("Play", "Press Play."), ("Export", "Use the File menu.")];
    const KEYBOARD: Option<RangeInclusive<u8>> = None;

    fn show(&mut self, gui: &mut Gui, live: &mut Live<Probe>, tab: usize, area: Rect) {
        if tab == 0 {
            if gui.button(area, "Flood", "Plays more notes than the queue holds, and ends them.") {
                (0..5000).for_each(|_| live.play(Event::on(50, 1.0)));
                live.play(Event::control(cc::ALL_SOUND_OFF, 0.0));
            }
            return;
        }
        let (mut song, mut bar) = (self.0.open(live), area.with_max_y(area.top() + 24.0));
        self.0.transport(gui, live, &mut bar, &mut song, song::Command::Play(0), &[]);
        self.0.close(gui, live, song);
    }
}
