//! The rows of a zone's own values.

use egui::{DragValue, Rect};
use quartet_ui::{Gui, Live};
use shared_dsp::audio::FileLoop;
use shared_dsp::math::{key_name, parse_key_name};
use shared_dsp::time_stretch::{Resolution, Window};

use super::super::loader::Loader;
use super::super::own_fields::{OwnFields, number, switch, titled};
use crate::document::Zone;
use crate::{Sampler, data};

const WINDOWS: [(Resolution, &str); 5] = [
    (Resolution::Adaptive, "Adaptive"),
    (Resolution::Uniform(Window::Auto), "Auto"),
    (Resolution::Uniform(Window::Short), "Short"),
    (Resolution::Uniform(Window::Medium), "Medium"),
    (Resolution::Uniform(Window::Long), "Long"),
];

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
            self.live.edit(|document| document.edit_zone(self.index, |zone| change(zone, value)));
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
        self.with_own(|own| own.choke(gui, choke));
    }

    /// Draws the fields for its own envelope, filter and output.
    pub fn shaping(&self, gui: &mut Gui, row: Rect) {
        self.with_own(|own| own.shaping(gui, row));
    }

    fn with_own(&self, draw: impl FnOnce(OwnFields)) {
        draw(OwnFields {
            live: self.live,
            own: self.playing.own,
            apply: &|change| self.set(Some(()), |zone, ()| change(&mut zone.own)),
        });
    }

    /// Draws the fields that decide how the zone sounds.
    pub fn sound(&self, gui: &mut Gui, row: Rect, loader: &mut Loader) {
        let titles = ["Level", "Pan", "Tune", "Start", "End", "Loop", "Direction", "Trigger", "Window"];
        let [level, pan, tune, start, end, looping, direction, trigger, window] = titled(gui, row, titles);
        let (own, sample) = (self.playing.own, self.playing.sample());
        self.with_own(|own| {
            own.mix(gui, [level, pan, tune]);
            own.playing(gui, [direction, trigger]);
        });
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

/// A key to drag, or to type by name or number.
fn key_field(gui: &mut Gui, rect: Rect, mut key: u8, help: &str) -> Option<u8> {
    let field = DragValue::new(&mut key)
        .range(0..=127)
        .clamp_existing_to_range(false)
        .speed(gui.drag_speed(0.15))
        .update_while_editing(false);
    let field = field.custom_formatter(|key, _| key_name(key as i32));
    let response = gui.ui.place(
        rect,
        field.custom_parser(|text| parse_key_name(text).map(f64::from).or(text.trim().parse().ok())),
    );
    gui.describe(&response, |node| node.set_label(format!("{} value", gui.label_above(rect))));
    gui.explain(&response, help);
    response.changed().then_some(key)
}
