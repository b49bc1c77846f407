//! The piano's editor: strings, pedals and the main controls, with the rest of the model and the effects on further tabs.

mod comparison;
mod keys;
mod microphones;
mod pedals;
mod strings;
#[cfg(test)]
mod tests;
mod touch;
mod your_piano;

use std::ops::RangeInclusive;

use egui::{Color32, Rect};
use quartet_runtime::params::Param;
use quartet_ui::layout::{cells, columns, cut_right, cut_top, rows};
use quartet_ui::{Gui, Live, Pages, RackView, rack_page};
use shared_dsp::piano::{HIGHEST_KEY, LOWEST_KEY};

use crate::QuartetPiano;
use crate::document::RACK;
use crate::engine::Instrument;
use crate::ids::ID;

#[derive(Default)]
pub struct PianoPages {
    keys: keys::KeysPage,
    your_piano: your_piano::YourPianoPage,
}

impl Pages<QuartetPiano> for PianoPages {
    const ACCENT: Color32 = Color32::from_rgb(0xe8, 0xb8, 0x5c);
    const TABS: &[&str] = &["Play", "Model", "Microphones", "Electric", "Keys", "Your Piano", "Effects"];
    const GUIDE: &[(&str, &str)] = &[
        (
            "Play",
            "Play your MIDI keyboard, or click the keys at the bottom. The strings above them light up as they ring.",
        ),
        (
            "Choose a piano",
            "The arrows in the header step through grands, uprights, electric pianos and stranger instruments.",
        ),
        (
            "Make it yours",
            "Hardness makes it darker or brighter. If it is too hard or too easy to play loudly, turn Touch.",
        ),
        (
            "Pedals",
            "All three work, and the sustain pedal can be half down. With no pedal at hand, click one here to latch it.",
        ),
    ];
    const KEYBOARD: Option<RangeInclusive<u8>> = Some(LOWEST_KEY..=HIGHEST_KEY);

    fn show(&mut self, gui: &mut Gui, live: &mut Live<QuartetPiano>, tab: usize, area: Rect) {
        let is_electric = live.settings().instrument != Instrument::Acoustic;
        match tab {
            0 => play(gui, live, area, is_electric),
            1 => model(gui, area, is_electric),
            2 => gui.dimmed(is_electric, |gui| microphones::show(gui, area)),
            3 => electric(gui, area, is_electric),
            4 => self.keys.show(gui, live, area),
            5 => self.your_piano.show(gui, live, area),
            _ => {
                let (settings, meters) = (&live.settings().rack, &live.view().rack);
                let rack = RackView::<QuartetPiano> {
                    layout: &RACK,
                    settings,
                    order: live.store().data().effect_order,
                    meters,
                    orders: |document| &mut document.effect_orders,
                };
                rack_page(gui, live, rack, area);
            }
        }
    }
}

fn play(gui: &mut Gui, live: &mut Live<QuartetPiano>, mut area: Rect, is_electric: bool) {
    let [sound, room, touch] = columns(cut_top(&mut area, 250.0), [3.9, 2.2, 3.9]);
    let (inside, mut bar) = gui.panel_with(sound, "Sound", None);
    gui.segments(cut_right(&mut bar, 210.0), ID.instrument);
    let [top, bottom] = rows(inside, [1.0, 1.0]);
    if is_electric {
        gui.grid(top, 4, &[ID.hardness, ID.decay, ID.pickup.distance, ID.bell]);
        gui.grid(bottom, 4, &[ID.thump, ID.tremolo.depth, ID.tremolo.rate, ID.amp.drive]);
    } else {
        gui.grid(top, 4, &[ID.hardness, ID.decay, ID.resonance, ID.unison]);
        gui.grid(bottom, 4, &[ID.thump, ID.width, ID.lid, ID.perspective]);
    }

    let [room, pedals] = rows(room, [1.0, 1.0]);
    let inside = gui.panel(room, "Room");
    gui.row(inside, &[ID.room.mix, ID.room.decay, ID.room.damping]);
    let inside = gui.panel(pedals, "Pedals");
    pedals::show(gui, live, inside);

    let mut inside = gui.panel(touch, "Velocity");
    let [top, bottom] = rows(cut_right(&mut inside, 104.0), [1.0, 1.0]);
    gui.control(top, ID.touch);
    gui.control(bottom, ID.dynamics);
    touch::show(gui, live, inside);
    strings::show(gui, live, area);
}

/// The controls of the Model page that the electric pianos have too.
const SHARED: [Param; 7] = [ID.hardness, ID.thump, ID.noise, ID.decay, ID.a4, ID.temperament, ID.root];

fn model(gui: &mut Gui, area: Rect, is_electric: bool) {
    let row = |gui: &mut Gui, rect, ids: &[Param]| {
        for (cell, &id) in cells(rect, ids.len(), 1, 2.0).zip(ids) {
            gui.dimmed(is_electric && !SHARED.contains(&id), |gui| gui.control(cell, id));
        }
    };
    let [top, middle, bottom] = rows(area, [1.0, 1.0, 1.0]);
    let [hammers, keyboard] = columns(top, [8.0, 3.0]);
    let inside = gui.panel(hammers, "Hammers");
    row(
        gui,
        inside,
        &[ID.hardness, ID.warmth, ID.strike, ID.rebound, ID.rebound_time, ID.thump, ID.noise, ID.unevenness],
    );
    let [strings, tuning] = columns(middle, [6.6, 4.4]);
    let inside = gui.panel(strings, "Strings");
    row(gui, inside, &[ID.decay, ID.inharmonicity, ID.unison, ID.shimmer, ID.growl, ID.resonance, ID.duplex]);

    let [body, listening] = columns(bottom, [6.6, 4.4]);
    let inside = gui.panel(body, "Body");
    row(gui, inside, &[ID.board, ID.wood, ID.low_cut, ID.echo, ID.echo_time]);
    let inside = gui.panel(listening, "Listening");
    row(gui, inside, &[ID.lid, ID.perspective, ID.width]);
    let inside = gui.panel(tuning, "Tuning");
    row(gui, inside, &[ID.a4, ID.stretch, ID.temperament, ID.root]);
    let inside = gui.panel(keyboard, "Keyboard");
    gui.row(inside, &[ID.transpose, ID.octave, ID.bend_range]);
}

fn electric(gui: &mut Gui, area: Rect, is_electric: bool) {
    let [top, middle, bottom] = rows(area, [1.0, 1.0, 1.0]);
    let ([instrument, action], [pickups, tremolo]) = (columns(top, [1.0; 2]), columns(middle, [1.0; 2]));
    let inside = gui.panel(instrument, "Instrument");
    gui.segments(inside.shrink2(egui::vec2(60.0, (inside.height() - 32.0) / 2.0)), ID.instrument);
    let panels: [(Rect, &str, &[Param]); 4] = [
        (action, "Action", &[ID.hardness, ID.thump, ID.noise, ID.decay]),
        (pickups, "Pickups", &[ID.pickup.distance, ID.pickup.symmetry, ID.bell]),
        (tremolo, "Tremolo", &[ID.tremolo.depth, ID.tremolo.rate, ID.tremolo.stereo]),
        (bottom, "Amplifier", &[ID.amp.bass, ID.amp.treble, ID.amp.drive, ID.amp.speaker]),
    ];
    for (rect, title, ids) in panels {
        let inside = gui.panel(rect, title);
        gui.dimmed(!is_electric, |gui| gui.row(inside, ids));
    }
}
