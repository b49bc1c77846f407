//! One operator of a DX7 voice.

use egui::Rect;
use quartet_ui::Gui;
use quartet_ui::layout::{cells, columns, cut_right, rows};
use shared_dsp::fm::OPERATORS;
use shared_dsp::fm::dx7::{Operator, Voice};

use super::fields::{Field, choice, number, stages, switch};

const CURVES: [&str; 4] = ["Down", "Down Late", "Up Late", "Up"];
/// The DX7 counts its break point from A-1, where MIDI has key 21.
const FIRST_BREAK_KEY: i32 = 21;

/// `now` has the stage that each operator's envelope is in, while a note sounds.
pub fn panel(
    gui: &mut Gui,
    rect: Rect,
    voice: &mut Voice,
    selected: &mut usize,
    now: Option<[usize; OPERATORS]>,
) {
    let n = *selected;
    let role = if voice.routing().algorithm.is_carrier(n) { "is heard" } else { "modulates" };
    let own = &mut voice.operators[n];
    let pitch = if own.fixed == 0 {
        format!("×{:.2}", own.frequency())
    } else {
        format!("{:.1} Hz", own.frequency())
    };
    let (area, mut bar) = gui.panel_with(rect, &format!("Operator {} {role}, at {pitch}", n + 1), None);
    gui.tabs(cut_right(&mut bar, 300.0), &["Op 1", "Op 2", "Op 3", "Op 4", "Op 5", "Op 6"], selected);
    let [values, shape] = columns(area, [1.5, 1.0]);
    let [sound, scaling] = rows(values, [1.0, 1.0]);
    tone(gui, sound, own);
    keyboard(gui, scaling, own);
    stages(gui, shape, "Its level", &mut own.envelope, now.map(|stages| stages[n]));
}

fn tone(gui: &mut Gui, area: Rect, own: &mut Operator) {
    let mut cells = cells(area, 4, 2, 4.0);
    let detune = Field::new("Detune", 14, "Detunes it by about a cent a step, for beating and shimmer.");
    for ((value, field), rect) in [
        (&mut own.level, Field::new("Level", 99, "Loudness, if it is in the bottom row; otherwise how much it brightens the one it feeds.")),
        (&mut own.coarse, Field::new("Coarse", 31, "Its pitch as a multiple of the note; 0 is a half. If it is fixed: 1, 10, 100 or 1000 Hz.")),
        (&mut own.fine, Field::new("Fine", 99, "Raises it to twice that, or to ten times if it is fixed. The steps between sound like bells.")),
        (&mut own.detune, Field { zero: 7, ..detune }),
        (&mut own.velocity, Field::new("Velocity", 7, "How much lower its level is on soft notes.")),
        (&mut own.tremolo, Field::new("LFO", 3, "How much of the LFO's Level Depth it gets.")),
        (&mut own.rate_scaling, Field::new("Key Rate", 7, "How much faster its envelope is on high keys.")),
    ]
    .into_iter()
    .zip(cells.by_ref())
    {
        number(gui, rect, value, field);
    }
    switch(
        gui,
        cells.next().unwrap_or(area),
        &mut own.fixed,
        "Fixed",
        "Holds it at one frequency, whatever key is played.",
    );
}

fn keyboard(gui: &mut Gui, area: Rect, own: &mut Operator) {
    let [under, middle, over] = columns(area, [1.0; 3]);
    let key = shared_dsp::math::key_name(FIRST_BREAK_KEY + i32::from(own.break_point));
    let help = "The key from which its level is scaled, downwards and upwards. 39 is middle C.";
    number(gui, middle, &mut own.break_point, Field::new(&format!("Break at {key}"), 99, help));
    for (side, (rect, name)) in [(under, "Low"), (over, "High")].into_iter().enumerate() {
        let [depth, curve] = rows(rect, [1.0, 1.0]);
        let help = "How far its level changes towards this end of the keyboard.";
        number(gui, depth, &mut own.depths[side], Field::new(&format!("{name} Keys"), 99, help));
        let help = "Whether its level falls or rises towards this end: evenly, or mostly far from the break.";
        gui.dimmed(own.depths[side] == 0, |gui| {
            choice(gui, curve, &mut own.curves[side], &format!("{name} Curve"), &CURVES, help)
        });
    }
}
