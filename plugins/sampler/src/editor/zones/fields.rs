//! The two rows of a zone's own values.

use egui::{Align2, DragValue, Rect};
use quartet_ui::layout::{columns, cut_top};
use quartet_ui::{Gui, Live, Number, theme};
use shared_dsp::audio::FileLoop;
use shared_dsp::math::{key_name, parse_key_name};
use shared_dsp::time_stretch::{Resolution, Window};

use super::super::edit::edit;
use super::super::loader::Loader;
use crate::document::{Zone};
use crate::own::Own;
use crate::{Sampler, data};

const WINDOWS: [(Resolution, &str); 5] = [
    (Resolution::Adaptive, "Adaptive"),
    (Resolution::Uniform(Window::Auto), "Auto"),
    (Resolution::Uniform(Window::Short), "Short"),
    (Resolution::Uniform(Window::Medium), "Medium"),
    (Resolution::Uniform(Window::Long), "Long"),
];
const CHOKE_GROUPS: u8 = 16;

pub struct Shown<'a> {
    pub live: &'a Live<Sampler>,
    pub index: usize,
    pub zone: &'a Zone,
    pub playing: &'a data::Zone,
    /// The keys that the zone currently covers.
    pub keys: [u8; 2],
}

impl Shown<'_> {
    /// Apply a field's new value, if it has one.
    fn set<T>(&self, value: Option<T>, change: impl FnOnce(&mut Zone, T)) {
        if let Some(value) = value {
            edit(self.live, |document| document.edit_zone(self.index, |zone| change(zone, value)));
        }
    }

    /// Draws the fields that decide which notes play the zone.
    pub fn mapping(&self, gui: &mut Gui, row: Rect) {
        let titles =
            ["Root", "Fine", "Lowest key", "Highest key", "Range", "Softest", "Hardest", "Turns", "Choke"];
        let [root, fine, low, high, range, softest, hardest, turns, choke] = titled(gui, row, titles);
        let (zone, [lowest, highest], [soft, hard]) = (self.zone, self.keys, self.zone.own.velocities);
        let (key, cents) = (zone.root.round(), (100.0 * (zone.root - zone.root.round())).round());
        let new = key_field(gui, root, key as u8, "The key that plays it as recorded.");
        self.set(new, |zone, key| zone.root = f32::from(key) + cents / 100.0);
        let help = "How far the recording is from that key. The sampler tunes this away.";
        let new = number(gui, fine, cents, [-49.0, 49.0], " ct", help);
        self.set(new, |zone, cents| zone.root = key + cents / 100.0);
        let new = key_field(gui, low, lowest, "The lowest key that plays it.");
        self.set(new, |zone, low| zone.keys = Some([low, highest.max(low)]));
        let new = key_field(gui, high, highest, "The highest key that plays it.");
        self.set(new, |zone, high| zone.keys = Some([lowest.min(high), high]));
        let new = switch(
            gui,
            range,
            "Nearest keys",
            zone.keys.is_none(),
            "Let it play the keys to which its root is nearest.",
        );
        self.set(new, |zone, nearest| zone.keys = (!nearest).then_some(self.keys));
        let new = number(gui, softest, soft.into(), [1.0, 127.0], "", "The lowest velocity that plays it.");
        self.set(new, |zone, soft| zone.own.velocities = [soft as u8, hard.max(soft as u8)]);
        let new = number(gui, hardest, hard.into(), [1.0, 127.0], "", "The highest velocity that plays it.");
        self.set(new, |zone, hard| zone.own.velocities = [soft.min(hard as u8), hard as u8]);
        let help = "Take turns with the others that have this on, and the same root, keys and velocities.";
        self.set(switch(gui, turns, "Round robin", zone.own.round_robin, help), |zone, on| {
            zone.own.round_robin = on
        });
        let groups: Vec<_> = ["None".into()]
            .into_iter()
            .chain((1..=CHOKE_GROUPS).map(|group| format!("Group {group}")))
            .collect();
        let help = "A note ends the others of its group, as a closed hi-hat ends an open one.";
        self.set(gui.dropdown(choke, "Choke", &groups, zone.own.choke.into(), help), |zone, group| {
            zone.own.choke = group as u8
        });
    }

    /// Draws the fields that decide how the zone sounds.
    pub fn sound(&self, gui: &mut Gui, row: Rect, loader: &mut Loader) {
        let titles = ["Level", "Pan", "Tune", "Start", "End", "Loop", "Direction", "Trigger", "Window"];
        let [level, pan, tune, start, end, looping, direction, trigger, window] = titled(gui, row, titles);
        let (own, sample) = (self.playing.own, self.playing.sample());
        let new = number(
            gui,
            level,
            own.level_db,
            Own::LEVELS_DB,
            " dB",
            "How loud this sample is beside the others.",
        );
        self.set(new, |zone, db| zone.own.level_db = db);
        let new =
            number(gui, pan, 100.0 * own.pan, [-100.0, 100.0], " %", "Its place, from left (−100) to right.");
        self.set(new, |zone, pan| zone.own.pan = pan / 100.0);
        let range = [-Own::MAX_SEMITONES, Own::MAX_SEMITONES];
        let new = number(
            gui,
            tune,
            own.semitones,
            range,
            " st",
            "Moves its pitch, and leaves its keys. Type a fraction for cents.",
        );
        self.set(new, |zone, semitones| zone.own.semitones = semitones);
        let (length, [from, to]) = (1000.0 * sample.audio().seconds() as f32, own.span);
        let new = number(gui, start, from * length, [0.0, to * length], " ms", "Where this sample begins.");
        self.set(new, |zone, ms| zone.own.span = [ms / length, to]);
        let new = number(gui, end, to * length, [from * length, length], " ms", "Where this sample ends.");
        self.set(new, |zone, ms| zone.own.span = [from, ms / length]);
        let whole = FileLoop { start: 0, end: sample.audio().frames(), ping_pong: false };
        let known = self.zone.file_loop.or(self.playing.analysed.own_loop).unwrap_or(whole);
        let current = self.playing.file_loop.map_or(0, |own| 1 + usize::from(own.ping_pong));
        let help = "This sample's own loop. It is heard while Loop, on the Sample page, is From file.";
        self.set(
            gui.dropdown(looping, "Own loop", &["Off", "Forward", "Ping-pong"], current, help),
            |zone, choice| {
                zone.own.loops = choice > 0;
                zone.file_loop = if choice > 0 {
                    Some(FileLoop { ping_pong: choice == 2, ..known })
                } else {
                    zone.file_loop
                };
            },
        );
        self.set(
            switch(gui, direction, "Backwards", own.reverse, "Play this sample from its end."),
            |zone, on| zone.own.reverse = on,
        );
        let help = "Play this sample to its end, however soon the key comes up.";
        self.set(switch(gui, trigger, "One-shot", own.one_shot, help), |zone, on| zone.own.one_shot = on);
        let help = format!(
            "The vocoder's window, now {:.0} ms. Adaptive adds longer ones for the lows of a mix. Short suits drums and speech; Long suits bass and chords.",
            1000.0 * sample.window_seconds()
        );
        let current = WINDOWS.iter().position(|window| window.0 == self.zone.window).unwrap_or(0);
        if let Some(chosen) = gui.dropdown(window, "Window", &WINDOWS.map(|window| window.1), current, &help)
        {
            loader.set_window(self.live, self.index, WINDOWS[chosen].0);
        }
    }
}

/// Divides a row into equal cells, each under its title.
fn titled<const N: usize>(gui: &mut Gui, row: Rect, titles: [&str; N]) -> [Rect; N] {
    let mut places = columns(row, [1.0; N]);
    for (place, title) in places.iter_mut().zip(titles) {
        let above = cut_top(place, 10.0);
        gui.sense(above, egui::Role::Label, &format!("Zone {title}"), "", false);
        gui.text(above, Align2::CENTER_CENTER, title, theme::small(), theme::MUTED);
    }
    places
}

fn number(
    gui: &mut Gui,
    rect: Rect,
    value: f32,
    [least, most]: [f32; 2],
    unit: &str,
    help: &str,
) -> Option<f32> {
    let speed = f64::from(most - least).max(1.0) / 400.0;
    let number = Number { range: least.into()..=most.into(), speed, around: ["", unit], help };
    gui.number_field(rect, value.into(), number).map(|value| value as f32)
}

fn switch(gui: &mut Gui, rect: Rect, name: &str, on: bool, help: &str) -> Option<bool> {
    gui.toggle(rect, name, on, help).then_some(!on)
}

/// A key to drag, or to type by name or number.
fn key_field(gui: &mut Gui, rect: Rect, mut key: u8, help: &str) -> Option<u8> {
    let field = DragValue::new(&mut key)
        .range(0..=127)
        .clamp_existing_to_range(false)
        .speed(0.15)
        .update_while_editing(false);
    let field = field.custom_formatter(|key, _| key_name(key as i32));
    let response = gui.ui.place(
        rect,
        field.custom_parser(|text| parse_key_name(text).map(f64::from).or(text.trim().parse().ok())),
    );
    gui.explain(&response, help);
    response.changed().then_some(key)
}
