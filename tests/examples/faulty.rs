//! A plugin for tests of the wrappers. It panics on request in each place where a real one might, for `hosts::panics`. It also has
//! a latency and a note output, for `hosts::latency` and `hosts::note_output`.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use egui::{Color32, Rect};
use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::params::{Param, Reader};
use quartet_runtime::{Change, DocumentError, FactoryPreset, Identity, Importer, OutputEvent, Product, Role};
use quartet_ui::{Editable, Gui, Live, Pages, Task};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shared_dsp::event::Event;
use shared_dsp::simd::Level;
use shared_dsp::tuning::Tuning;

const AUDIO_KEY: u8 = 1;
const WORKER_KEY: u8 = 2;

struct Faulty;

/// It panics in the step that it names.
#[derive(Clone, Default)]
struct Document(String);

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        assert!(self.0 != "save", "planted in save");
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Document {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let step = String::deserialize(deserializer)?;
        assert!(step != "load", "planted in load");
        Ok(Self(step))
    }
}

#[derive(Default)]
struct Data {
    refuses_activation: bool,
    worker_is_doomed: AtomicBool,
}

impl Product for Faulty {
    const ID: &str = "faulty";
    const IDENTITIES: &[Identity] = &[Identity {
        name: "Faulty",
        clap_id: "quartet.faulty",
        vst3_id: *b"QuartetFaulty___",
        role: Role::Synth,
    }];
    const DESCRIPTION: &str = "It panics";
    const AUDIO_INPUT: bool = true;
    const NOTE_OUTPUT: bool = true;
    const LONGEST_LATENCY_SECONDS: f32 = 0.01;
    const PRESETS: &[FactoryPreset] = &[];
    const DEFAULT_PRESET: &str = "Init";
    const REMOTE_PAGES: &[(&str, [Param; 8])] = &[];

    type Engine = Hum;
    type Document = Document;

    fn settings(p: &mut Reader) -> u32 {
        p.choice("lag", "Lag", &[(0, "None"), (100, "Short"), (441, "Long")], 0, "Its latency.")
    }

    fn latency(samples: &u32, _: f32) -> u32 {
        *samples
    }

    fn prepare(document: &Document, _: Option<&Data>) -> Result<Data, DocumentError> {
        assert!(document.0 != "prepare", "planted in prepare");
        Ok(Data { refuses_activation: document.0 == "reset", ..Data::default() })
    }

    fn tail(_: &u32, _: &Data, _: Option<f64>) -> f32 {
        0.0
    }

    fn service(data: &Data) -> Result<Option<Change<Self>>, String> {
        assert!(!data.worker_is_doomed.swap(false, Relaxed), "planted in the worker");
        Ok(None)
    }
}

impl Editable for Faulty {
    type Pages = Traps;
}

impl Importer for Faulty {}

/// A constant level, plus the dry signal. Its note output echoes each event, with notes an octave higher.
#[derive(Default)]
struct Hum {
    data: Arc<Data>,
    /// What it is to send in the next span.
    echo: Option<OutputEvent>,
}

impl Engine for Hum {
    type Settings = u32;
    type Data = Data;
    type Command = ();
    type View = ();

    fn new(_: f32, _: Level) -> Self {
        Self::default()
    }

    fn reset(&mut self) {
        assert!(!self.data.refuses_activation, "planted in reset");
    }

    fn silence(&mut self) {}

    fn load(&mut self, data: Arc<Data>) {
        self.data = data;
    }

    fn configure(&mut self, _: &u32, _: bool) {}

    fn retune(&mut self, _: &Tuning) {}

    fn tick(&mut self) {}

    fn event(&mut self, event: Event) {
        self.echo = match event {
            Event::NoteOn { note, velocity } => {
                Some(OutputEvent::NoteOn { channel: note.channel, key: note.key + 12, velocity })
            }
            Event::NoteOff { target, .. } => target
                .channel
                .zip(target.key)
                .map(|(channel, key)| OutputEvent::NoteOff { channel, key: key + 12 }),
            Event::Bend { channel, value } => Some(OutputEvent::Bend { channel, value }),
            Event::Control { channel, number: number @ 20, value } => {
                Some(OutputEvent::Control { channel, number, value })
            }
            _ => None,
        };
        if let Event::NoteOn { note, .. } = event {
            assert!(note.key != AUDIO_KEY, "planted in the engine");
            self.data.worker_is_doomed.store(note.key == WORKER_KEY, Relaxed);
        }
    }

    fn render(&mut self, span: Span) {
        self.echo.take().into_iter().for_each(|event| span.notes_out.send(0, event));
        for (side, dry) in span.audio.into_iter().zip(span.dry) {
            side.iter_mut().zip(dry).for_each(|(x, dry)| *x = 0.25 + dry);
        }
    }

    fn is_silent(&self) -> bool {
        false
    }

    fn has_notes(&self) -> bool {
        self.keys() != 0
    }

    fn keys(&self) -> u128 {
        0
    }

    fn view(&self, (): &mut ()) {}

    fn wants_service(&mut self) -> bool {
        self.data.worker_is_doomed.load(Relaxed)
    }
}

#[derive(Default)]
struct Traps(Option<Task>);

impl Pages<Faulty> for Traps {
    const ACCENT: Color32 = Color32::LIGHT_BLUE;
    const TABS: &[&str] = &[];
    const GUIDE: &[(&str, &str)] = &[];
    const KEYBOARD: Option<RangeInclusive<u8>> = None;

    fn show(&mut self, gui: &mut Gui, live: &mut Live<Faulty>, _: usize, area: Rect) {
        let (left, right) = area.split_left_right_at_fraction(0.5);
        assert!(!gui.button(left, "Page", ""), "planted in a page");
        if gui.button(right, "Job", "") {
            self.0 = Some(Task::start("Failing".into(), live, |_, _| panic!("planted in a job")));
        }
    }
}

quartet_wrapper::export!(Faulty);
