//! A plugin whose "sound" is a constant level while a key is held.

use std::ops::RangeInclusive;
use std::sync::Arc;

use egui::{Color32, Rect};
use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::params::{AdsrIds, Param, Reader, Scale};
use quartet_runtime::{DocumentError, FactoryPreset, Identity, Product, Role};
use quartet_ui::layout::{columns, rows};
use quartet_ui::{Editable, Gui, Live, Pages};
use shared_dsp::envelope::Adsr;
use shared_dsp::event::Event;
use shared_dsp::simd::Level;
use shared_dsp::tuning::Tuning;
use shared_dsp::voices::{Action, VoiceAllocator};

const CUTOFF: Param = Param::new("cutoff");
const LEVEL: Param = Param::new("level");
const WAVE: Param = Param::new("wave");
const WIDE: Param = Param::new("wide");
const AMP: AdsrIds = AdsrIds {
    attack: Param::new("amp_attack"),
    decay: Param::new("amp_decay"),
    sustain: Param::new("amp_sustain"),
    release: Param::new("amp_release"),
};

pub struct Toy;

impl Product for Toy {
    const ID: &str = "toy";
    const IDENTITIES: &[Identity] =
        &[Identity { name: "Toy", clap_id: "quartet.toy", vst3_id: *b"QuartetToy______", role: Role::Synth }];
    const DESCRIPTION: &str = "A toy";
    const PRESETS: &[FactoryPreset] = &[
        FactoryPreset { category: "Basic", name: "Init", tags: "", json: r#"{"params":{},"fields":{}}"# },
        FactoryPreset {
            category: "Pad",
            name: "Dark",
            tags: "",
            json: r#"{"params":{"cutoff":{"f32":300.0},"output":{"f32":-3.0}},"fields":{"document":"\"night\""}}"#,
        },
    ];
    const DEFAULT_PRESET: &str = "Init";
    const REMOTE_PAGES: &[(&str, [Param; 8])] =
        &[("Main", [CUTOFF, LEVEL, WAVE, WIDE, AMP.attack, AMP.decay, AMP.sustain, AMP.release])];

    type Engine = Steady;
    type Document = String;

    fn settings(p: &mut Reader) -> f32 {
        p.knob("cutoff", "Cutoff", Scale::AUDIBLE_HZ, 1000.0, "How bright it would be.");
        p.choice("wave", "Wave", &[(0, "Sine"), (1, "Saw"), (2, "Square")], 0, "The shape it would have.");
        p.switch("wide", "Wide", false, "Whether it would be wide.");
        p.group("amp", "Amp", |p| p.adsr(Adsr { attack: 0.01, decay: 0.3, sustain: 0.5, release: 0.2 }));
        p.gain("level", "Level", -12.0, "How loud it is.")
    }

    fn prepare(_: &String, _: Option<&()>) -> Result<(), DocumentError> {
        Ok(())
    }

    fn tail(_: &f32, (): &(), _: Option<f64>) -> f32 {
        0.0
    }
}

impl Editable for Toy {
    type Pages = ToyPages;
}

pub struct Steady(VoiceAllocator, f32);

impl Engine for Steady {
    type Settings = f32;
    type Data = ();
    type Command = ();
    type View = ();

    fn new(_: f32, _: Level) -> Self {
        Self(VoiceAllocator::new(4), 0.0)
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn silence(&mut self) {
        self.0.silence();
    }

    fn load(&mut self, _: Arc<()>) {}

    fn configure(&mut self, level: &f32, _: bool) {
        self.1 = *level;
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.0.retune(tuning);
    }

    fn tick(&mut self) {}

    fn event(&mut self, event: Event) {
        self.0.handle(event, &mut |_, _: Action| {});
    }

    fn render(&mut self, span: Span) {
        span.audio.into_iter().for_each(|side| side.fill(if self.is_silent() { 0.0 } else { self.1 }));
    }

    fn is_silent(&self) -> bool {
        self.keys() == 0
    }

    fn has_notes(&self) -> bool {
        self.keys() != 0
    }

    fn keys(&self) -> u128 {
        self.0.held_keys()
    }

    fn view(&self, (): &mut ()) {}
}

#[derive(Default)]
pub struct ToyPages;

impl Pages<Toy> for ToyPages {
    const ACCENT: Color32 = Color32::from_rgb(0x5c, 0xc8, 0xff);
    const TABS: &[&str] = &["Tone", "Shape"];
    const GUIDE: &[(&str, &str)] = &[("Play", "Press a key."), ("Turn", "Turn a knob.")];
    const KEYBOARD: Option<RangeInclusive<u8>> = Some(36..=96);

    fn show(&mut self, gui: &mut Gui, live: &mut Live<Toy>, tab: usize, area: Rect) {
        let [top, bottom] = rows(gui.panel(area, Self::TABS[tab]), [2.0, 1.0]);
        if tab == 0 {
            let [knobs, button] = columns(bottom, [4.0, 1.0]);
            let cutoff = gui.value(CUTOFF);
            gui.response(top, -36.0..=12.0, |hz| -10.0 * (1.0 + (hz / cutoff).powi(4)).log10());
            gui.row(knobs, &[CUTOFF, WAVE, WIDE, LEVEL]);
            if gui.button(button, "Scribble", "Edits the document.") {
                live.store().edit(|text| text.push('!')).unwrap();
            }
        } else {
            gui.envelope(top, AMP);
            gui.row(bottom, &AMP.all());
        }
    }
}
