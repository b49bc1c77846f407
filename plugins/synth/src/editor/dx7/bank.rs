//! The list of a DX7 bank's voices, and loading and exporting them.
//!
//! It is apart from the preset browser, because a voice is a numbered part of the document, and choosing one changes only the FM part.

use std::path::PathBuf;

use egui::{Rect, Vec2};
use quartet_formats::dx7::{write_banks, write_voice};
use quartet_runtime::state::files::{file_name, write_atomically};
use quartet_ui::layout::{centred, cut_bottom, cut_right, cut_top};
use quartet_ui::theme::ROW;
use quartet_ui::{FileBrowser, FileKind, Gui, Live, Purpose};
use shared_dsp::fm::dx7::Voice;

use crate::Synth;
use crate::dx7::{AS_WRITTEN, Dx7};
use crate::engine::fm::FmGenerator;
use crate::engine::sources::Source;
use crate::engine::targets::Target;
use crate::engine::{ANALOG, FM};
use crate::ids::ID;
use quartet_runtime::modulation;

const BANKS: FileKind =
    FileKind { name: "a DX7 bank (.syx)", extensions: &["syx", "sysex", "dx7", "dx", "bnk", "bin"] };

#[derive(Clone, Copy, Default)]
enum Action {
    #[default]
    Load,
    ExportVoice,
    ExportBank,
}

#[derive(Default)]
pub struct BankPanel {
    browser: Option<FileBrowser>,
    action: Action,
    /// The program that the list was last scrolled to.
    shown: Option<usize>,
    /// The name while it is being typed, including spaces that would be trimmed from the voice's name.
    typed: Option<String>,
}

/// The first voice that a sound gets is heard as it is written: alone, and with no brightness from velocity.
fn load(live: &Live<Synth>, path: PathBuf) {
    let (settings, mut values, mut said) = (live.settings(), Vec::from(AS_WRITTEN), Vec::new());
    if settings.fm.1.generator != FmGenerator::Dx7 {
        let (registry, patch) = (live.registry(), live.patch());
        for slot in registry.slots.iter().filter(|slot| slot.part == FM) {
            let routing =
                slot.routing(|param| patch.values[param]).map(|routing| (routing.source, routing.target));
            if routing
                == Some((Source::Velocity as usize, modulation::Target::Voice(Target::Brightness.nth(0))))
            {
                values.push((registry.specs[slot.amount].param(), Some(0.0)));
            }
        }
        if !settings.strips[FM].on && settings.strips[ANALOG].on {
            values.push((ID.analog.strip.on, Some(0.0)));
            said.push("The keys now play FM, and not Analog.".into());
        }
    }
    live.in_background(move |project| {
        let refused = |cause: String| format!("No bank was loaded: {cause}.");
        let (dx7, remarks) = Dx7::open(&path, 0).map_err(refused)?;
        let count = dx7.voices().len();
        project
            .edit_and_set(&values, |document| document.dx7 = dx7)
            .map_err(|cause| refused(cause.into()))?;
        let voices = if count == 1 { "one voice".into() } else { format!("{count} voices") };
        Ok([vec![format!("{} has {voices}.", file_name(&path))], said, remarks].concat())
    });
}

fn export(live: &Live<Synth>, path: PathBuf, bytes: Vec<u8>) {
    live.in_background(move |_| {
        let written = write_atomically(&path, &bytes, true);
        written.map_err(|error| format!("{} could not be written: {error}.", file_name(&path)))?;
        Ok(vec![format!("{} has been written.", file_name(&path))])
    });
}

impl BankPanel {
    /// A bank can be dropped anywhere. Tells whether one was dropped.
    pub fn offer_target(&mut self, gui: &mut Gui, live: &Live<Synth>) -> bool {
        let dropped = gui.file_target(gui.anywhere(), BANKS, "Drop to play this bank on the FM part");
        dropped.map(|path| load(live, path)).is_some()
    }

    pub fn show(&mut self, gui: &mut Gui, live: &Live<Synth>, rect: Rect, voice: &mut Voice) {
        let document = live.store().document();
        let bank = document.dx7.bank.as_ref();
        let (mut area, mut bar) = gui.panel_with(rect, "Voices", None);
        let (voices, program) = (document.dx7.voices(), bank.map_or(0, |bank| bank.program));
        let mut chosen = None;
        for (name, direction, step) in
            [("Next voice", Vec2::DOWN, 1), ("Previous voice", Vec2::UP, voices.len() - 1)]
        {
            let help = "Step through the bank. Each voice keeps what you have changed in it.";
            if gui.arrow_button(centred(cut_right(&mut bar, 26.0), 26.0, 20.0), name, direction, help) {
                chosen = Some(program.wrapping_add(step) % voices.len());
            }
        }
        self.buttons(gui, live, &mut area, bank.map(|bank| bank.name.as_str()));
        self.name(gui, cut_top(&mut area, 26.0), voice);
        let target = Some(program).filter(|_| self.shown.replace(program) != Some(program));
        gui.list_showing(area, "DX7 voices", voices.len(), target, |gui, index, rect| {
            let text = format!("{}  {}", index + 1, voices[index].title());
            if gui.list_item(rect, &text, index == program).clicked() {
                chosen = Some(index);
            }
        });
        if let Some(chosen) = chosen.filter(|&chosen| chosen != program)
            && let Err(cause) = live.store().edit(|document| document.dx7.choose(chosen))
        {
            live.store().report_error(format!("The voice is unchanged: {cause}."));
        }
        if let Some(path) = FileBrowser::show(&mut self.browser, gui).and_then(|mut paths| paths.pop()) {
            match self.action {
                Action::Load => load(live, path),
                Action::ExportVoice => export(live, path, write_voice(&document.dx7.voice)),
                Action::ExportBank => export(live, path, write_banks(&voices)),
            }
        }
    }

    fn name(&mut self, gui: &mut Gui, rect: Rect, voice: &mut Voice) {
        let mut text = self.typed.take().unwrap_or_else(|| voice.title());
        let response =
            gui.text_field(rect, "Voice name", &mut text, "The voice's name, of up to ten letters.");
        if response.changed() {
            voice.set_title(&text);
        }
        self.typed = gui
            .ui
            .memory(|memory| memory.has_focus(response.id))
            .then(|| text.chars().take(voice.name.len()).collect());
    }

    fn buttons(&mut self, gui: &mut Gui, live: &Live<Synth>, area: &mut Rect, bank: Option<&str>) {
        let [all, one] = [(); 2].map(|()| cut_bottom(area, ROW));
        let from = bank.map(|name| format!(" These are from {name}.")).unwrap_or_default();
        let load_help = format!("Read a DX7 bank or voice. You can also drop one on the window.{from}");
        for (rect, text, help, title, action) in [
            (cut_bottom(area, ROW), "Load…", &*load_help, "Load a DX7 bank", Action::Load),
            (one, "Export voice…", "Export this voice as SysEx.", "Export the voice", Action::ExportVoice),
            (
                all,
                "Export bank…",
                "Export all these voices as SysEx, with your edits.",
                "Export the bank",
                Action::ExportBank,
            ),
        ] {
            if gui.button(rect, text, help) {
                let purpose = if matches!(action, Action::Load) { Purpose::Open } else { Purpose::Save };
                (self.browser, self.action) =
                    (Some(FileBrowser::new(title, purpose, BANKS.extensions, &live.folder())), action);
            }
        }
    }
}
