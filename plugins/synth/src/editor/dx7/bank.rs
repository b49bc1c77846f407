//! The list of a DX7 bank's voices, and loading and exporting them.

use std::path::Path;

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
use crate::engine::modulation::{Source, Target};
use crate::ids::ID;

const BANKS: FileKind =
    FileKind { name: "a DX7 bank (.syx)", extensions: &["syx", "sysex", "dx7", "dx", "bnk", "bin"] };

#[derive(Clone, Copy, Default)]
enum Errand {
    #[default]
    Load,
    ExportVoice,
    ExportBank,
}

#[derive(Default)]
pub struct BankPanel {
    browser: Option<FileBrowser>,
    errand: Errand,
    /// The program that the list was last scrolled to.
    shown: Option<usize>,
    /// The name while it is being typed, including spaces that would be trimmed from the voice's name.
    typed: Option<String>,
}

/// Loads a bank. If the sound had no DX7 voice yet, it is set up to play this one unaltered: alone, and without the
/// routing from velocity to brightness.
fn load(live: &Live<Synth>, path: &Path) -> Result<Vec<String>, String> {
    let (dx7, remarks) = Dx7::open(path, 0)?;
    let (settings, mut values, mut said) = (live.settings(), Vec::from(AS_WRITTEN), Vec::new());
    if settings.fm.1.generator != FmGenerator::Dx7 {
        let is_touch = |n: &usize| {
            let slot = settings.fm.0.slots[*n];
            (slot.source, slot.target) == (Source::Velocity, Target::Brightness)
        };
        let slots = (0..settings.fm.0.slots.len()).filter(is_touch);
        values.extend(slots.map(|n| (ID.fm.playing.slot[n].amount, Some(0.0))));
        if !settings.strips[crate::engine::FM].on && settings.strips[crate::engine::ANALOG].on {
            values.push((ID.analog.strip.on, Some(0.0)));
            said.push("The keys now play FM, and not Analog.".into());
        }
    }
    let count = dx7.voices().len();
    live.project().edit_and_set(&values, |document| document.dx7 = dx7)?;
    let voices = if count == 1 { "one voice".into() } else { format!("{count} voices") };
    Ok([vec![format!("{} has {voices}.", file_name(path))], said, remarks].concat())
}

fn export(path: &Path, bytes: &[u8]) -> Result<Vec<String>, String> {
    let written = write_atomically(path, bytes, true);
    written.map_err(|error| format!("{} could not be written: {error}.", file_name(path)))?;
    Ok(vec![format!("{} has been written.", file_name(path))])
}

impl BankPanel {
    /// Makes the whole window a drop target for a bank. Returns whether one was loaded.
    pub fn offer_target(&mut self, gui: &mut Gui, live: &Live<Synth>) -> bool {
        let dropped = gui.file_target(gui.anywhere(), BANKS, "Drop to play this bank on the FM part");
        dropped.is_some_and(|path| self.run(live, Errand::Load, &path))
    }

    fn run(&mut self, live: &Live<Synth>, errand: Errand, path: &Path) -> bool {
        let dx7 = &live.store().document().dx7;
        let result = match errand {
            Errand::Load => load(live, path).map_err(|cause| format!("No bank was loaded: {cause}.")),
            Errand::ExportVoice => export(path, &write_voice(&dx7.voice)),
            Errand::ExportBank => export(path, &write_banks(&dx7.voices())),
        };
        let is_done = result.is_ok();
        live.store().conclude(result);
        is_done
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
            self.run(live, self.errand, &path);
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
        for (rect, text, help, title, errand) in [
            (cut_bottom(area, ROW), "Load…", &*load_help, "Load a DX7 bank", Errand::Load),
            (one, "Export voice…", "Export this voice as SysEx.", "Export the voice", Errand::ExportVoice),
            (
                all,
                "Export bank…",
                "Export all these voices as SysEx, with your edits.",
                "Export the bank",
                Errand::ExportBank,
            ),
        ] {
            if gui.button(rect, text, help) {
                let purpose = if matches!(errand, Errand::Load) { Purpose::Open } else { Purpose::Save };
                (self.browser, self.errand) =
                    (Some(FileBrowser::new(title, purpose, BANKS.extensions, &live.folder())), errand);
            }
        }
    }
}
