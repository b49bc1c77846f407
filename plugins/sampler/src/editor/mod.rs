//! The sampler's pages.

mod audition;
mod detected_kind;
mod edit;
mod key_grid;
mod library;
mod loader;
mod overview;
mod sample;
mod sketch;
mod sound;
#[cfg(test)]
mod tests;
mod wave;
mod zones;

use std::ops::RangeInclusive;

use egui::{Color32, Rect};
use quartet_ui::{Gui, Live, Pages, arp_page};

use crate::Sampler;
use crate::document::Zone;
use loader::{Aim, Loader};

const SAMPLE_TAB: usize = 0;
const SOUND_TAB: usize = 1;
const ZONES_TAB: usize = 2;
const ARP_TAB: usize = 3;
const SKETCH_TAB: usize = 4;

#[derive(Default)]
pub struct SamplerPages {
    /// The zone that the Sample and Zones pages show.
    zone: usize,
    loader: Loader,
    wave: wave::Wave,
    zones: zones::Zones,
    library: library::LibraryPage,
    sketch: sketch::Sketchpad,
}

impl Pages<Sampler> for SamplerPages {
    const ACCENT: Color32 = Color32::from_rgb(0x7d, 0xdc, 0x8c);
    const TABS: &'static [&'static str] = &["Sample", "Sound", "Zones", "Arp", "Sketch"];
    const GUIDE: &'static [(&'static str, &'static str)] = &[
        (
            "Play it",
            "A guitar is loaded: play your keyboard, or the keys below. The arrows at the top step through the presets.",
        ),
        (
            "Load any sound",
            "Drop a file, a folder or an SFZ or SF2 library on this window, or press Load. Notes are tuned, drums become a kit, and a loop can follow your song.",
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

    fn show(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, tab: usize, area: Rect) {
        let data = live.store().data();
        self.zone = self.zone.min(data.zones().len().saturating_sub(1));
        match (tab, &data.library) {
            (SAMPLE_TAB, Some(library)) => self.library.show(gui, live, area, library, &mut self.loader),
            (SAMPLE_TAB, None) => {
                sample::show(gui, live, area, &mut self.zone, &mut self.loader, &mut self.wave)
            }
            (SOUND_TAB, _) => sound::show(gui, live, area),
            (ZONES_TAB, Some(library)) => {
                library::regions(gui, live, area, library.loaded.as_deref().ok(), library.reference.name())
            }
            (ZONES_TAB, None) => self.zones.show(gui, live, area, &mut self.zone, &mut self.loader),
            (ARP_TAB, _) => arp_page(gui, live, area),
            _ => self.sketch.show(gui, live, area, &mut self.loader),
        }
        if tab != SKETCH_TAB {
            self.sketch.song_editor.stop_recording(live);
        }
        self.loader.dialog(gui, live);
        self.sketch.song_editor.offer_target::<Sampler>(gui, SKETCH_TAB);
        let adds = tab == ZONES_TAB && live.store().document().zones.iter().any(Zone::is_recorded);
        let aim = if adds { Aim::Add } else { Aim::Replace };
        if self.loader.offer_target(gui, live, gui.anywhere(), aim) && !adds {
            gui.turn_to(SAMPLE_TAB);
        }
    }

    fn closed(&mut self, live: &mut Live<Sampler>) {
        self.loader.closed(live);
        self.sketch.song_editor.stop_recording(live);
    }
}
