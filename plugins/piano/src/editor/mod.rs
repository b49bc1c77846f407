//! The piano's editor: strings, pedals and the main controls, with the rest of the model on a second tab.

mod pedals;
mod strings;
#[cfg(test)]
mod tests;
mod touch;

use std::ops::RangeInclusive;

use egui::{Color32, Rect};
use quartet_ui::layout::{columns, cut_right, cut_top, rows};
use quartet_ui::{Gui, Live, Pages};
use shared_dsp::piano::{HIGHEST_KEY, LOWEST_KEY};

use crate::QuartetPiano;
use crate::ids::ID;

#[derive(Default)]
pub struct PianoPages;

impl Pages<QuartetPiano> for PianoPages {
    const ACCENT: Color32 = Color32::from_rgb(0xe8, 0xb8, 0x5c);
    const TABS: &[&str] = &["Play", "Model"];
    const GUIDE: &[(&str, &str)] = &[
        (
            "Play",
            "Play your MIDI keyboard, or click the keys at the bottom. The strings above them light up as they ring.",
        ),
        (
            "Choose a piano",
            "The arrows in the header step through grands, uprights and stranger instruments.",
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
        if tab == 0 { play(gui, live, area) } else { model(gui, area) }
    }
}

fn play(gui: &mut Gui, live: &mut Live<QuartetPiano>, mut area: Rect) {
    let [sound, room, touch] = columns(cut_top(&mut area, 250.0), [3.9, 2.2, 3.9]);
    let [top, bottom] = rows(gui.panel(sound, "Sound"), [1.0, 1.0]);
    gui.grid(top, 4, &[ID.hardness, ID.decay, ID.resonance, ID.unison]);
    gui.grid(bottom, 4, &[ID.thump, ID.width, ID.lid, ID.perspective]);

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

fn model(gui: &mut Gui, area: Rect) {
    let [top, middle, bottom] = rows(area, [1.0, 1.0, 1.0]);
    let [hammers, keyboard] = columns(top, [8.0, 3.0]);
    let inside = gui.panel(hammers, "Hammers");
    gui.row(
        inside,
        &[ID.hardness, ID.warmth, ID.strike, ID.rebound, ID.rebound_time, ID.thump, ID.noise, ID.unevenness],
    );
    let [strings, tuning] = columns(middle, [6.6, 4.4]);
    let inside = gui.panel(strings, "Strings");
    gui.row(inside, &[ID.decay, ID.inharmonicity, ID.unison, ID.shimmer, ID.growl, ID.resonance, ID.duplex]);

    let [body, listening] = columns(bottom, [6.6, 4.4]);
    let inside = gui.panel(body, "Body");
    gui.row(inside, &[ID.board, ID.wood, ID.low_cut, ID.echo, ID.echo_time]);
    let inside = gui.panel(listening, "Listening");
    gui.row(inside, &[ID.lid, ID.perspective, ID.width]);
    let inside = gui.panel(tuning, "Tuning");
    gui.row(inside, &[ID.a4, ID.stretch, ID.temperament, ID.root]);
    let inside = gui.panel(keyboard, "Keyboard");
    gui.row(inside, &[ID.transpose, ID.octave, ID.bend_range]);
}
