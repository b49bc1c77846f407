//! The synth's editor: a page to play from, one for each part, the master, the arpeggiator and the sequencer.

mod algorithm;
mod analog;
#[cfg(test)]
mod arp_tests;
mod drums;
mod dx7;

mod filters;
mod fm;
#[cfg(test)]
mod keyboard_tests;
mod master;
mod modulation;
mod oscillators;
mod panels;
mod play;

mod sequencer;

#[cfg(test)]
mod routing_tests;
mod table;
mod table_editor;
#[cfg(test)]
mod table_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod vary_tests;

use std::ops::RangeInclusive;

use crate::engine::sources::Source;
use egui::{Align2, Color32, Rect, vec2};
use quartet_ui::layout::{cells, cut_bottom, cut_left, cut_right};
use quartet_ui::modulation::{DrawnLfo, SOURCE_ROW_HEIGHT, ShapeEditor, source_row};
use quartet_ui::theme;
use quartet_ui::{Gui, Live, Pages, RackView, arp_page, rack_page};

use crate::Synth;
use crate::engine::fm::FmGenerator;
use crate::engine::{ANALOG, CHANNELS, DRUMS, Data, FM, MASTER, RACKS, Settings};
use crate::ids::ID;

const SEQUENCER_TAB: usize = 6;
const INNER_TAB: f32 = 76.0;
const SWITCH_WIDTH: f32 = 88.0;
/// The inner tabs of the Play page.
const PERFORM: usize = 0;
const ROUTINGS: usize = 1;
const DRAWN_LFOS: usize = 2;

#[derive(Default)]
pub struct SynthPages {
    /// The inner tab of each part's page.
    sections: [usize; 3],
    play_section: usize,
    operator: usize,
    bank: dx7::BankPanel,
    loader: table::Loader,
    table_editor: table_editor::TableEditor,
    vary: play::VaryPanel,
    /// The drum pad that the mouse holds down.
    pad: Option<usize>,
    sequencer: sequencer::Sequencer,

    shape_editors: [ShapeEditor; 2],
    /// The tab that the last frame showed.
    tab: usize,
}

impl Pages<Synth> for SynthPages {
    const ACCENT: Color32 = Color32::from_rgb(0x4c, 0xd0, 0xe8);
    const TABS: &[&str] = &["Play", "Analog", "FM", "Drums", "Master", "Arp", "Sequencer"];
    const TABS_WIDTH: f32 = 430.0;
    const GUIDE: &[(&str, &str)] = &[
        (
            "Find a sound",
            "Play your keyboard, or click the keys below. The arrows at the top step through the presets; click the name to browse them by kind.",
        ),
        (
            "Make it yours",
            "The four big knobs on the Play page are named for what they do to each preset. Turn them, and try the mod wheel. Undo takes back anything; right-click a knob for more.",
        ),
        (
            "Go deeper",
            "There are three parts: Analog, FM and Drums. Each has a page. Drag an LFO from the row under it onto any knob. Point at anything, and the bottom line explains it.",
        ),
        (
            "Make a loop",
            "On the Sequencer page, choose a slot and click in the grid, or on Idea; then press Play. Whatever you draw is in key, and your song stays while you try other presets, but for the demos.",
        ),
    ];
    const KEYBOARD: Option<RangeInclusive<u8>> = Some(24..=108);

    fn show(&mut self, gui: &mut Gui, live: &mut Live<Synth>, tab: usize, mut area: Rect) {
        let settings = live.settings();
        let sources = (tab != SEQUENCER_TAB).then(|| cut_bottom(&mut area, SOURCE_ROW_HEIGHT));
        if std::mem::replace(&mut self.tab, tab) != tab && (1..=3).contains(&tab) {
            gui.choose_sources_of(tab - 1);
        }

        for (note, ids) in live.view().notes.iter().zip([ID.analog.playing, ID.fm.playing]) {
            let places =
                note.iter().flat_map(|note| [ids.amp, ids.tone, ids.r#mod].into_iter().zip(note.envelopes));
            places.for_each(|(ids, place)| gui.show_place(ids, place));
        }
        match tab {
            0 => {
                let mut bar = gui.beside_tabs();
                gui.tabs(
                    cut_right(&mut bar, 3.0 * INNER_TAB + 12.0),
                    &["Perform", "Routings", "Drawn LFOs"],
                    &mut self.play_section,
                );
                match self.play_section {
                    PERFORM => play::page(gui, live, &mut self.vary, area),
                    ROUTINGS => play::routings_page(gui, live, area),
                    _ => self.drawn_lfos(gui, live, area),
                }
            }
            1..=3 => {
                let part = tab - 1;
                match (part, self.part_bar(gui, part)) {
                    (_, "Effects") => rack(gui, live, &settings, part, area),
                    (ANALOG, "Sound") => analog::page(gui, live, &settings, &mut self.loader, area),
                    (_, "Oscillators") => oscillators::page(gui, live, &settings.analog.1, area),
                    (_, "Tables") => self.table_editor.show(gui, live, &mut self.loader, area),
                    (_, "Filters") => filters::page(
                        gui,
                        live,
                        &settings.analog.1,
                        &analog::view(live, &settings.analog.1),
                        area,
                    ),
                    (FM, "Sound") if settings.fm.1.generator == FmGenerator::Dx7 => {
                        dx7::page(gui, live, &settings, &mut self.bank, &mut self.operator, area);
                    }
                    (FM, "Sound") => fm::page(gui, live, &settings, &mut self.operator, area),
                    (DRUMS, _) => drums::page(gui, live, &mut self.pad, area),
                    (_, _) => modulation::page(
                        gui,
                        [&*settings.analog.0, &*settings.fm.0][part],
                        [ID.analog.playing, ID.fm.playing][part],
                        live.view().notes[part],
                        area,
                    ),
                }
            }
            4 => {
                let rest = cut_bottom(&mut area, master::HEIGHT);
                rack(gui, live, &settings, MASTER, area);
                master::page(gui, live, rest);
            }
            5 => arp_page(gui, live, area),
            _ => self.sequencer.show(gui, live, area),
        }
        if let Some((part, source)) = sources.and_then(|rect| source_row(gui, live, rect)) {
            self.open_source(gui, part, Source::ALL[source]);
        }
        self.sequencer.song_editor.offer_target::<Synth>(gui, SEQUENCER_TAB);
        let taken =
            [self.loader.offer_target(gui, live, gui.anywhere(), 0), self.bank.offer_target(gui, live)];
        for part in [ANALOG, FM].into_iter().filter(|&part| taken[part]) {
            self.sections[part] = 0;
            gui.turn_to(part + 1);
        }
        if tab != SEQUENCER_TAB {
            self.closed(live);
        }
    }

    fn source_range(data: &Data, source: usize) -> Option<[f32; 2]> {
        Some(data.shapes.get(source.checked_sub(Source::Drawn1 as usize)?)?.extent())
    }

    fn closed(&mut self, live: &mut Live<Synth>) {
        self.sequencer.song_editor.stop_recording(live);
    }

    fn keyboard_channel(&self, tab: usize) -> u8 {
        CHANNELS
            .get(if tab == SEQUENCER_TAB { self.sequencer.lane() } else { tab.wrapping_sub(1) })
            .copied()
            .unwrap_or(0)
    }
}

fn rack(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, number: usize, area: Rect) {
    let view = RackView::<Synth> {
        layout: &RACKS[number],
        settings: &settings.racks[number],
        order: live.store().data().effect_orders[number],
        meters: &live.view().racks[number],
        orders: |document| &mut document.effect_orders,
    };
    rack_page(gui, live, view, area);
}

impl SynthPages {
    fn drawn_lfos(&mut self, gui: &mut Gui, live: &Live<Synth>, area: Rect) {
        for (index, (ids, rect)) in ID.drawn.into_iter().zip(cells(area, 1, 2, theme::GAP)).enumerate() {
            let lfo = DrawnLfo::<Synth> {
                index,
                params: [ids.mode, ids.rate, ids.division, ids.depth, ids.restart],
                cycles: live.view().drawn_cycles.map(|cycles| cycles[index]),
                drawings: &live.store().document().drawn,
                home: |document| &mut document.drawn,
            };
            self.shape_editors[index].show(gui, live, lfo, rect);
        }
    }

    /// Show a source's controls. One that has none shows the list of routings.
    fn open_source(&mut self, gui: &mut Gui, part: usize, source: Source) {
        // The drum part borrows the analog part's LFOs and envelopes.
        let owner = if part == DRUMS && source != Source::AmpEnvelope { ANALOG } else { part };
        let (tab, section) = match source {
            Source::Lfo1 | Source::Lfo2 | Source::ModEnvelope | Source::Wander => (owner + 1, 1),
            Source::AmpEnvelope | Source::ToneEnvelope => (owner + 1, 0),
            Source::Drawn1 | Source::Drawn2 => (0, DRAWN_LFOS),
            Source::Macro1 | Source::Macro2 | Source::Macro3 | Source::Macro4 => (0, PERFORM),
            _ => (0, ROUTINGS),
        };
        *(if tab == 0 { &mut self.play_section } else { &mut self.sections[owner] }) = section;
        gui.turn_to(tab);
    }

    /// The part's switch and inner tabs, beside the editor's own. Gives the chosen tab's name.
    fn part_bar(&mut self, gui: &mut Gui, part: usize) -> &'static str {
        let names: &[&str] = match part {
            ANALOG => &["Sound", "Modulation", "Oscillators", "Tables", "Filters", "Effects"],
            FM => &["Sound", "Modulation", "Effects"],
            _ => &["Sound", "Effects"],
        };
        let mut bar = gui.beside_tabs();
        let width = (INNER_TAB * names.len() as f32).min(bar.width() - SWITCH_WIDTH - theme::GAP);
        gui.tabs(cut_right(&mut bar, width), names, &mut self.sections[part]);
        let (id, mut bar) = (
            [ID.analog.strip, ID.fm.strip, ID.drums.strip][part].on,
            cut_right(&mut bar, SWITCH_WIDTH).translate(vec2(0.0, -2.0)),
        );
        gui.switch(cut_left(&mut bar, 30.0), id);
        let (state, colour) = if gui.is_on(id) { ("on", theme::MUTED) } else { ("off", theme::MODULATION) };
        gui.text(bar, Align2::LEFT_CENTER, &format!("Keys {state}"), theme::small(), colour);
        names[self.sections[part]]
    }
}
