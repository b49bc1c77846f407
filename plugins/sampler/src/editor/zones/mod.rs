//! The Zones page: which sample each key plays, and each zone's own settings.

mod fields;
mod map;
mod places;

use egui::{Align2, Rect, vec2};
use quartet_ui::layout::{columns, cut_bottom, cut_right};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::key_name;

use super::loader::{Aim, Loader};
use super::wave::Wave;
use crate::Sampler;
use crate::auto_map::make_kit;
use crate::document::Zone;
use crate::engine::mapping::root_shift;
use crate::engine::settings::FIRST_PAD_KEY;
use places::Place;

#[derive(Default)]
pub struct Zones {
    map: map::Map,
    wave: Wave,
    /// The zone that the list was last scrolled to.
    listed: usize,
}

impl Zones {
    pub fn show(
        &mut self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        mut area: Rect,
        selected: &mut usize,
        loader: &mut Loader,
    ) {
        let (zones, data) = (live.store().document().playing(), live.store().data());
        // A load may have finished between reading the document and reading the data.
        if zones.len() != data.zones().len() {
            return gui.ui.ctx().request_repaint();
        }
        let places = places::of(data.zones());
        let [list_rect, details_rect] = columns(cut_bottom(&mut area, 310.0), [1.0, 2.6]);
        let (inside, bar) = gui.panel_with(area, "Zone map", None);
        if !loader.progress(gui, bar.with_min_x(bar.center().x)) {
            let seconds = live.store().document().recordings().map(|audio| audio.seconds()).sum::<f64>()
                + data.backing.as_ref().map_or(0.0, |backing| backing.sample.audio().seconds());
            let moved = match root_shift(data.zones(), &live.settings().voice) {
                0.0 => String::new(),
                shift => format!("Root moves the whole map by {shift:+.1} semitones   ·   "),
            };
            let used =
                format!("{moved}Your audio: {}:{:02} of 6:00", seconds as u32 / 60, seconds as u32 % 60);
            gui.text(bar, Align2::RIGHT_CENTER, &used, theme::small(), theme::MUTED);
        }
        self.map.show(gui, live, inside, (&zones, data.zones(), &places), selected);
        self.list(gui, live, list_rect, (&zones, &places), selected, loader);
        let (index, Some(zone)) = (*selected, zones.get(*selected)) else { return };
        let (mut inside, mut bar) =
            gui.panel_with(details_rect, &zone.name.chars().take(60).collect::<String>(), None);
        let help = "Take this sample out. With none left, the factory instrument returns.";
        if gui.button(cut_right(&mut bar, 72.0), "Remove", help) {
            return live.edit(|document| document.zones = [&zones[..index], &zones[index + 1..]].concat());
        }
        loader.step_buttons(gui, live, &mut cut_right(&mut bar, 54.0), index);
        let shown =
            fields::Shown { live, index, zone, playing: &data.zones()[index], keys: places[index].keys };
        shown.shaping(gui, cut_bottom(&mut inside, 42.0));
        shown.sound(gui, cut_bottom(&mut inside, 42.0), loader);
        shown.mapping(gui, cut_bottom(&mut inside, 42.0));
        self.wave.show_own(gui, live, inside, index);
    }

    fn list(
        &mut self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        rect: Rect,
        (zones, places): (&[Zone], &[Place]),
        selected: &mut usize,
        loader: &mut Loader,
    ) {
        let (inside, mut bar) = gui.panel_with(rect, "Samples", None);
        if gui.button(
            cut_right(&mut bar, 64.0),
            "Add…",
            "Add more samples, or a folder of them. They map themselves.",
        ) {
            loader.browse(live, Aim::Add);
        }
        let help = "For drums: give each a key of its own, where it plays as recorded. Names choose General MIDI's keys.";
        if gui.button(cut_right(&mut bar, 72.0), "Make Kit", help) {
            live.edit(|document| {
                document.zones = document.playing();
                make_kit(&[], document.zones.iter_mut().collect(), FIRST_PAD_KEY);
            });
        }
        let target = (std::mem::replace(&mut self.listed, *selected) != *selected).then_some(*selected);
        let rows = gui.well(inside);
        gui.list_showing(rows, "Samples", zones.len(), target, |gui, index, row| {
            if gui
                .list_item(row.with_max_x(row.right() - 90.0), &zones[index].name, index == *selected)
                .clicked()
            {
                *selected = index;
            }
            let keys = match places[index].keys.map(|key| key_name(key.into())) {
                _ if !places[index].plays => "no keys".into(),
                [low, high] if low == high => low,
                [low, high] => format!("{low} – {high}"),
            };
            gui.text(row.shrink2(vec2(8.0, 0.0)), Align2::RIGHT_CENTER, &keys, theme::small(), theme::MUTED);
        });
    }
}
