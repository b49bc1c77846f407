//! The sampler's pages.

mod audition;
mod chopping;
mod description;
mod detected_kind;
mod edit;
mod following;
mod key_grid;
mod library;
mod loader;
mod modulation;
mod overview;
mod own_fields;
mod pads;
mod sample;
mod sketch;
mod sound;
#[cfg(test)]
mod tests;
mod wave;
mod zones;

use std::ops::RangeInclusive;

use egui::{Color32, Rect};
use quartet_ui::layout::cut_bottom;
use quartet_ui::modulation::{SOURCE_ROW_HEIGHT, source_row};
use quartet_ui::{Gui, Live, Pages, RackView, arp_page, rack_page};

use crate::Sampler;
use crate::data::Data;
use crate::document::Zone;
use crate::engine::modulation::{AMP_ENVELOPE, FIRST_DRAWN, SPARE_ENVELOPE};
use crate::params::LIBRARY_KNOBS;
use crate::rack::RACK;
use loader::{Aim, Loader};

const SAMPLE_TAB: usize = 0;
const PADS_TAB: usize = 1;
const SOUND_TAB: usize = 2;
const MOD_TAB: usize = 3;
const EFFECTS_TAB: usize = 4;
const ZONES_TAB: usize = 5;
const ARP_TAB: usize = 6;
const SKETCH_TAB: usize = 7;

#[derive(Default)]
pub struct SamplerPages {
    /// The zone that the Sample and Zones pages show.
    zone: usize,
    loader: Loader,
    wave: wave::Wave,
    chopping: chopping::Chopping,
    pads: pads::PadsPage,
    modulation: modulation::ModulationPage,
    zones: zones::Zones,
    library: library::LibraryPage,
    sketch: sketch::Sketchpad,
}

impl Pages<Sampler> for SamplerPages {
    const ACCENT: Color32 = Color32::from_rgb(0x7d, 0xdc, 0x8c);
    const TABS: &'static [&'static str] =
        &["Sample", "Pads", "Sound", "Mod", "Effects", "Zones", "Arp", "Sketch"];
    const GUIDE: &'static [(&'static str, &'static str)] = &[
        (
            "Play it",
            "A guitar is loaded: play your keyboard, or the keys below. The arrows at the top step through the presets.",
        ),
        (
            "Load any sound",
            "Drop a file, a folder or a sample library on this window, or press Load. Notes are tuned, drums become a kit, and a loop can follow your song.",
        ),
        (
            "Make a beat",
            "Choose a loop, and then Slices: each is a pad on the Pads page, and Drag groove gives your DAW the notes that play them. Or drop drums on the pads.",
        ),
        (
            "Bend time",
            "Stretch makes it longer or shorter, Beats fits it to your song, and Freeze holds it still while Position moves through it.",
        ),
        (
            "Sketch an idea",
            "On the Sketch page, click to draw notes for five instruments, press Play, and export them as MIDI or audio.",
        ),
    ];
    const KEYBOARD: Option<RangeInclusive<u8>> = Some(24..=96);

    fn show(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, tab: usize, mut area: Rect) {
        let sources = (tab <= EFFECTS_TAB).then(|| cut_bottom(&mut area, SOURCE_ROW_HEIGHT));
        let data = live.store().data();
        self.zone = self.zone.min(data.zones().len().saturating_sub(1));
        match (tab, &data.library) {
            (SAMPLE_TAB, Some(library)) => self.library.show(gui, live, area, library, &mut self.loader),
            (SAMPLE_TAB, None) => sample::show(
                gui,
                live,
                area,
                &mut self.zone,
                &mut self.loader,
                (&mut self.wave, &mut self.chopping),
            ),
            (PADS_TAB, _) => self.pads.show(gui, live, area, &mut self.loader),
            (SOUND_TAB, _) => sound::show(gui, live, area),
            (MOD_TAB, _) => self.modulation.show(gui, live, area),
            (EFFECTS_TAB, _) => {
                let (settings, meters) = (&live.settings().rack, &live.view().rack);
                let rack = RackView::<Sampler> {
                    layout: &RACK,
                    settings,
                    order: data.effect_order,
                    meters,
                    orders: |document| &mut document.effect_orders,
                };
                rack_page(gui, live, rack, area);
            }
            (ZONES_TAB, Some(library)) => {
                library::regions(gui, live, area, library.loaded.as_deref().ok(), library.reference.name())
            }
            (ZONES_TAB, None) => self.zones.show(gui, live, area, &mut self.zone, &mut self.loader),
            (ARP_TAB, _) => arp_page(gui, live, area),
            _ => self.sketch.show(gui, live, area, &mut self.loader),
        }
        if let Some((_, source)) = sources.and_then(|rect| source_row(gui, live, rect)) {
            self.open_source(gui, source);
        }
        if tab != SAMPLE_TAB || data.library.is_some() {
            self.chopping.stop(live);
        }
        // A library's knobs are shown only if it has them.
        LIBRARY_KNOBS.into_iter().for_each(|knob| gui.claim(knob));
        if tab != PADS_TAB {
            self.pads.release(live);
        }
        if tab != SKETCH_TAB {
            self.sketch.song_editor.stop_recording(live);
        }
        self.loader.dialog(gui, live);
        self.sketch.song_editor.offer_target::<Sampler>(gui, SKETCH_TAB);
        let document = live.store().document();
        let adds = tab == ZONES_TAB && document.zones.iter().any(Zone::is_recorded)
            || tab == PADS_TAB && document.is_kit();
        let aim = if adds { Aim::Add } else { Aim::Replace };
        if self.loader.offer_target(gui, live, gui.anywhere(), aim) && !adds && tab != PADS_TAB {
            gui.turn_to(SAMPLE_TAB);
        }
    }

    fn source_range(data: &Data, source: usize) -> Option<[f32; 2]> {
        Some(data.shapes.get(source.checked_sub(FIRST_DRAWN)?)?.extent())
    }

    fn closed(&mut self, live: &mut Live<Sampler>) {
        self.loader.closed(live);
        self.chopping.stop(live);
        self.pads.release(live);
        self.sketch.song_editor.stop_recording(live);
    }
}

impl SamplerPages {
    /// Shows a source's controls. One that has none shows the list of routings.
    fn open_source(&mut self, gui: &mut Gui, source: usize) {
        self.modulation.section = match source {
            ..FIRST_DRAWN | AMP_ENVELOPE..SPARE_ENVELOPE => return gui.turn_to(SOUND_TAB),
            FIRST_DRAWN..AMP_ENVELOPE => modulation::DRAWN_LFOS,
            SPARE_ENVELOPE => modulation::ENVELOPE,
            _ => modulation::ROUTINGS,
        };
        gui.turn_to(MOD_TAB);
    }
}
