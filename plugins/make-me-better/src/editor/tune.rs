//! Tuning and harmony: the key, the small keyboard, the lead's knobs and the four voices.

use egui::{Align2, Rect, Role, Stroke, StrokeKind, pos2};
use quartet_runtime::params::Param;
use quartet_ui::layout::{cells, columns, cut_bottom, cut_left, cut_right, cut_top};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::NOTE_NAMES;
use shared_dsp::melody::Mode;

use crate::MakeMeBetter;
use crate::engine::{Command, HARMONIES, Settings};
use crate::ids::ID;

const PICKS: [Param; 12] = {
    let p = ID.pick;
    [p.c, p.c_sharp, p.d, p.d_sharp, p.e, p.f, p.f_sharp, p.g, p.g_sharp, p.a, p.a_sharp, p.b]
};
const EVERY_NOTE: u16 = 0xfff;
/// Each pitch class with its key's centre, in white-key widths. Black keys come last, so that they are drawn on top.
const KEYS: [(usize, f32); 12] = [
    (0, 0.5),
    (2, 1.5),
    (4, 2.5),
    (5, 3.5),
    (7, 4.5),
    (9, 5.5),
    (11, 6.5),
    (1, 1.0),
    (3, 2.0),
    (6, 4.0),
    (8, 5.0),
    (10, 6.0),
];
const INTERVALS: [&str; 15] = [
    "Unison",
    "2nd",
    "3rd",
    "4th",
    "5th",
    "6th",
    "7th",
    "Octave",
    "9th",
    "10th",
    "11th",
    "12th",
    "13th",
    "14th",
    "2 octaves",
];

fn label(gui: &Gui, rect: Rect, align: Align2, text: &str) {
    gui.text(rect, align, text, theme::small(), theme::MUTED);
}

pub fn show(gui: &mut Gui, live: &mut Live<MakeMeBetter>, mut bar: Rect, mut area: Rect) {
    let settings = live.settings();
    gui.dimmed(settings.tune.picked.is_some(), |gui| {
        for (id, width) in [(ID.key, 92.0), (ID.scale, 130.0)] {
            label(gui, cut_left(&mut bar, 38.0), Align2::RIGHT_CENTER, gui.spec(id).label);
            gui.selector(cut_left(&mut bar, width), id);
        }
    });
    suggestion(gui, live, &settings, bar);

    let mut lead = cut_left(&mut area, 410.0);
    let knobs =
        [ID.tune.speed, ID.tune.amount, ID.tune.tolerance, ID.tune.drift, ID.tune.transpose, ID.tune.level];
    gui.grid(cut_bottom(&mut lead, 92.0), knobs.len(), &knobs);
    let mut title = cut_top(&mut lead, theme::ROW);
    gui.latch(cut_right(&mut title, 90.0), ID.pick.on, "Pick Notes");
    let words = match settings.classes() {
        None | Some(EVERY_NOTE) => "Corrects to the nearest of all notes",
        Some(0) => "No note is lit, so nothing is corrected",
        Some(_) => "Corrects to the lit notes",
    };
    label(gui, title, Align2::LEFT_CENTER, words);
    let mut switches = cut_right(&mut lead, 90.0);
    for (id, text) in [(ID.tune.keys, "MIDI Lead"), (ID.tune.keep_input, "Keep Input")] {
        gui.latch(cut_top(&mut switches, theme::ROW), id, text);
    }
    keyboard(gui, live, settings.classes().unwrap_or(EVERY_NOTE), lead);
    cut_left(&mut area, 12.0);
    harmony(gui, &settings, area);
}

fn suggestion(gui: &mut Gui, live: &mut Live<MakeMeBetter>, settings: &Settings, mut bar: Rect) {
    let Some((tonic, mode)) = live.view().suggested_key else {
        return label(gui, bar, Align2::RIGHT_CENTER, "Sing a few bars, and a key is suggested here");
    };
    if gui.button(cut_right(&mut bar, 96.0), "Listen Again", "Forgets what has been sung, for another song.")
    {
        live.send(Command::ForgetKey);
    }
    let name =
        format!("{} {}", NOTE_NAMES[tonic as usize], if mode == Mode::Minor { "minor" } else { "major" });
    let is_taken =
        (settings.tune.picked, settings.melody.key, settings.melody.mode) == (None, Some(tonic), mode);
    let help = "Sets Key and Scale to what you seem to be singing in, and locks them against presets.";
    if gui.toggle(cut_right(&mut bar, 110.0), &format!("Use {name}"), is_taken, help) {
        let scale = gui.spec(ID.scale).parse(&format!("{mode:?}")).unwrap_or_default();
        for (id, value) in [(ID.key, 1.0 + tonic as f32), (ID.scale, scale)] {
            gui.set(id, value);
            gui.lock(id);
        }
        gui.set(ID.pick.on, 0.0);
    }
    label(gui, bar, Align2::RIGHT_CENTER, "Suggested key");
}

/// Draws the scale's keyboard. Clicking a key switches to hand-picked notes, starting from those that are lit.
fn keyboard(gui: &mut Gui, live: &Live<MakeMeBetter>, classes: u16, rect: Rect) {
    let view = live.view();
    let sung = view.sung_key.and_then(|key| view.notes.nearest(key)).map(|note| note.round() as usize % 12);
    let (width, is_lit) = (rect.width() / 7.0, |class: usize| classes >> class & 1 == 1);
    for (class, place) in KEYS {
        let (is_black, middle) = (place.fract() == 0.0, rect.left() + place * width);
        let (half, share) = if is_black { (0.32 * width, 0.6) } else { (0.5 * width - 1.0, 1.0) };
        let key = Rect::from_min_max(
            pos2(middle - half, rect.top()),
            pos2(middle + half, rect.top() + share * rect.height()),
        );
        let help = "Click to allow or forbid this note, in every octave.";
        let response = gui.sense(key, Role::Switch, &gui.spec(PICKS[class]).name, help, false);
        gui.own_switch(&response, PICKS[class], is_lit(class));
        let (fill, ink) = match (is_lit(class), is_black) {
            (true, _) if sung == Some(class) => (theme::TEXT, theme::BACKGROUND),
            (true, false) => (gui.accent, theme::BACKGROUND),
            (true, true) => (gui.accent.lerp_to_gamma(theme::BACKGROUND, 0.3), theme::BACKGROUND),
            (false, false) => (theme::HOVERED, theme::MUTED),
            (false, true) => (theme::WELL, theme::MUTED),
        };
        let edge = Stroke::new(1.5, if response.hovered() { theme::TEXT } else { theme::PANEL });
        gui.painter().rect(key, 3.0, fill, edge, StrokeKind::Middle);
        gui.text(
            key.shrink2([0.0, 4.0].into()),
            Align2::CENTER_BOTTOM,
            NOTE_NAMES[class],
            theme::small(),
            ink,
        );
        if response.clicked() {
            for (other, id) in PICKS.into_iter().enumerate() {
                let on = is_lit(other) != (other == class);
                if gui.is_on(id) != on {
                    gui.set(id, f32::from(on));
                }
            }
            gui.set(ID.pick.on, 1.0);
        }
    }
}

fn harmony(gui: &mut Gui, settings: &Settings, mut area: Rect) {
    const WIDTHS: [f32; 7] = [1.1, 1.15, 1.35, 2.25, 2.25, 2.25, 2.25];
    let mut title = cut_top(&mut area, theme::ROW);
    gui.latch(cut_right(&mut title, 96.0), ID.chord, "MIDI Chord");
    gui.text(cut_left(&mut title, 62.0), Align2::LEFT_CENTER, "Harmony", theme::bold(12.5), theme::TEXT);
    let words = match (settings.tune.from_chord, settings.classes()) {
        (true, _) => "Each voice takes the nearest of the keys that you hold",
        (false, None) => {
            "With no key, the intervals are the same on every note. Set Key to stay in the scale"
        }
        (false, Some(_)) => "Each voice keeps its distance in steps of the scale",
    };
    label(gui, title, Align2::LEFT_CENTER, words);
    let headings = ["", "Degrees", "", "Level", "Pan", "Formant", "Delay"];
    for (cell, heading) in columns(cut_top(&mut area, 14.0), WIDTHS).into_iter().zip(headings) {
        label(gui, cell, Align2::LEFT_CENTER, heading);
    }
    let has_seven = settings.classes().unwrap_or(settings.melody.mode.classes(0)).count_ones() == 7;
    for (index, row) in cells(area, 1, HARMONIES, 20.0).enumerate() {
        let (ids, voice) = (ID.harmony[index], settings.tune.harmonies[index]);
        let [on, degrees, interval, bars @ ..] =
            columns(row.with_max_y(row.top() + theme::ROW + 2.0), WIDTHS);
        gui.latch(on, ids.on, &format!("Voice {}", index + 1));
        gui.dimmed(!voice.on, |gui| {
            gui.dimmed(settings.tune.from_chord, |gui| {
                gui.selector(degrees, ids.degrees);
                let side = ["down", "", "up"][(voice.degrees.signum() + 1) as usize];
                let name = format!("{} {side}", INTERVALS[voice.degrees.unsigned_abs() as usize]);
                label(gui, interval, Align2::LEFT_CENTER, if has_seven { &name } else { "" });
            });
            bars.into_iter()
                .zip([ids.level, ids.pan, ids.formant, ids.delay])
                .for_each(|(bar, id)| gui.bar(bar.with_max_x(bar.right() - 14.0), id));
        });
    }
}
