//! The fields for the settings that a zone or a pad has of its own.

use egui::{Align2, Rect};
use quartet_ui::layout::{columns, cut_top};
use quartet_ui::{Gui, Live, Number, theme};

use crate::Sampler;
use crate::engine::outputs;
use crate::own::{Own, OwnEnvelope, OwnFilter, OwnFilterKind};

const CHOKE_GROUPS: u8 = 16;
/// Each with the cutoff that it has when it is first chosen.
const FILTERS: [(OwnFilterKind, &str, f32); 4] = [
    (OwnFilterKind::LowPass, "Low-pass", 3000.0),
    (OwnFilterKind::HighPass, "High-pass", 300.0),
    (OwnFilterKind::BandPass, "Band-pass", 1000.0),
    (OwnFilterKind::Notch, "Notch", 1000.0),
];

pub type Change<'a> = &'a dyn Fn(&mut Own);

pub struct OwnFields<'a> {
    pub live: &'a Live<Sampler>,
    pub own: Own,
    /// Makes a change in the document.
    pub apply: &'a dyn Fn(Change),
}

impl OwnFields<'_> {
    /// Applies a field's new value, if it has one.
    fn set<T: Copy>(&self, value: Option<T>, change: impl Fn(&mut Own, T)) {
        if let Some(value) = value {
            (self.apply)(&|own| change(own, value));
        }
    }

    pub fn mix(&self, gui: &mut Gui, [level, pan, tune]: [Rect; 3]) {
        let new = number(
            gui,
            level,
            self.own.level_db,
            Own::LEVELS_DB,
            " dB",
            "How loud this sample is beside the others.",
        );
        self.set(new, |own, db| own.level_db = db);
        let new = number(
            gui,
            pan,
            100.0 * self.own.pan,
            [-100.0, 100.0],
            " %",
            "Its place, from left (−100) to right.",
        );
        self.set(new, |own, pan| own.pan = pan / 100.0);
        let (range, help) = (
            [-Own::MAX_SEMITONES, Own::MAX_SEMITONES],
            "Moves its pitch, and leaves its keys. Type a fraction for cents.",
        );
        self.set(number(gui, tune, self.own.semitones, range, " st", help), |own, semitones| {
            own.semitones = semitones
        });
    }

    pub fn playing(&self, gui: &mut Gui, [direction, trigger]: [Rect; 2]) {
        self.set(
            switch(gui, direction, "Backwards", self.own.reverse, "Play it from its end."),
            |own, on| own.reverse = on,
        );
        let help = "Play it to its end, however soon the key comes up.";
        self.set(switch(gui, trigger, "One-shot", self.own.one_shot, help), |own, on| own.one_shot = on);
    }

    pub fn choke(&self, gui: &mut Gui, rect: Rect) {
        let groups = Vec::from_iter(
            ["None".into()].into_iter().chain((1..=CHOKE_GROUPS).map(|group| format!("Group {group}"))),
        );
        let help = "A note ends the others of its group, as a closed hi-hat ends an open one.";
        self.set(gui.dropdown(rect, "Choke", &groups, self.own.choke.into(), help), |own, group| {
            own.choke = group as u8
        });
    }

    pub fn output(&self, gui: &mut Gui, rect: Rect, name: &str) {
        let names = Vec::from_iter(["Main"].into_iter().chain(outputs::NAMES));
        let help = match self.live.view().has_outputs {
            true => {
                "Sends it to a track of its own, past the effects. It stays on Main until the DAW has connected that output."
            }
            false => {
                "For further outputs, load Quartet Sampler Multi. Here everything is on the main output."
            }
        };
        let chosen = gui.dimmed(!self.live.view().has_outputs, |gui| {
            gui.dropdown(rect, name, &names, self.own.output.into(), help)
        });
        self.set(chosen, |own, output| own.output = output as u8);
    }

    /// A row for its envelope, its filter and its output.
    pub fn shaping(&self, gui: &mut Gui, row: Rect) {
        let titles =
            ["Envelope", "Attack", "Decay", "Sustain", "Release", "Filter", "Cutoff", "Resonance", "Output"];
        let [envelope, attack, decay, sustain, release, filter, cutoff, resonance, output] =
            titled(gui, row, titles);
        self.envelope(gui, [envelope, attack, decay, sustain, release]);
        self.filter(gui, [filter, cutoff, resonance]);
        self.output(gui, output, "Own output");
    }

    /// Changing a value turns its own envelope on, from the common one's values.
    fn envelope(&self, gui: &mut Gui, [is_own, attack, decay, sustain, release]: [Rect; 5]) {
        let mut shown = self.own.envelope.unwrap_or(self.live.settings().voice.amp.into());
        let (before, help) = (shown, "Give it this amp envelope, in place of the one on the Sound page.");
        self.set(switch(gui, is_own, "Its own", self.own.envelope.is_some(), help), |own, on| {
            own.envelope = on.then_some(before)
        });
        gui.dimmed(self.own.envelope.is_none(), |gui| {
            for (rect, seconds, range, help) in [
                (attack, &mut shown.attack, OwnEnvelope::ATTACK_SECONDS, "How long it takes to swell."),
                (
                    decay,
                    &mut shown.decay,
                    OwnEnvelope::FALL_SECONDS,
                    "How long it takes to settle after the peak.",
                ),
                (
                    release,
                    &mut shown.release,
                    OwnEnvelope::FALL_SECONDS,
                    "How long it takes to fade once the key is up.",
                ),
            ] {
                *seconds =
                    wide_number(gui, rect, 1000.0 * *seconds, range.map(|end| 1000.0 * end), " ms", help)
                        .map_or(*seconds, |ms| ms / 1000.0);
            }
            let new = number(
                gui,
                sustain,
                100.0 * shown.sustain,
                [0.0, 100.0],
                " %",
                "Where it settles. At 0, Decay shortens a drum.",
            );
            shown.sustain = new.map_or(shown.sustain, |percent| percent / 100.0);
        });
        self.set((shown != before).then_some(shown), |own, envelope| own.envelope = Some(envelope));
    }

    /// Changing a value turns a low-pass on, if it has no filter.
    fn filter(&self, gui: &mut Gui, [kind, cutoff, resonance]: [Rect; 3]) {
        let new =
            |(kind, _, cutoff_hz): (OwnFilterKind, &str, f32)| OwnFilter { kind, cutoff_hz, resonance: 0.0 };
        let (shown, names) = (
            self.own.filter.unwrap_or(new(FILTERS[0])),
            Vec::from_iter(["Off"].into_iter().chain(FILTERS.map(|filter| filter.1))),
        );
        let current = FILTERS
            .iter()
            .position(|filter| self.own.filter.is_some_and(|own| own.kind == filter.0))
            .map_or(0, |index| index + 1);
        self.set(
            gui.dropdown(
                kind,
                "Own filter",
                &names,
                current,
                "A filter for it alone, before the one on the Sound page.",
            ),
            |own, chosen| {
                let chosen = chosen.checked_sub(1).map(|index| new(FILTERS[index]));
                own.filter = chosen
                    .map(|chosen| own.filter.map_or(chosen, |old| OwnFilter { kind: chosen.kind, ..old }));
            },
        );
        gui.dimmed(self.own.filter.is_none(), |gui| {
            let new = wide_number(
                gui,
                cutoff,
                shown.cutoff_hz,
                OwnFilter::CUTOFFS_HZ,
                " Hz",
                "Where its filter begins to cut.",
            );
            self.set(new, |own, cutoff_hz| own.filter = Some(OwnFilter { cutoff_hz, ..shown }));
            let new = number(
                gui,
                resonance,
                100.0 * shown.resonance,
                [0.0, 100.0],
                " %",
                "Makes its filter ring at the cutoff.",
            );
            self.set(new, |own, percent| {
                own.filter = Some(OwnFilter { resonance: percent / 100.0, ..shown })
            });
        });
    }
}

/// A number whose range is so wide that a drag moves it in proportion to its value.
fn wide_number(
    gui: &mut Gui,
    rect: Rect,
    value: f32,
    range: [f32; 2],
    unit: &str,
    help: &str,
) -> Option<f32> {
    number_at_speed(gui, rect, value, range, (f64::from(value) / 80.0).max(0.3), unit, help)
}

/// Divides a row into equal cells, each under its title.
pub fn titled<const N: usize>(gui: &mut Gui, row: Rect, titles: [&str; N]) -> [Rect; N] {
    let mut places = columns(row, [1.0; N]);
    for (place, title) in places.iter_mut().zip(titles) {
        let above = cut_top(place, 10.0);
        gui.sense(above, egui::Role::Label, &format!("Zone {title}"), "", false);
        gui.text(above, Align2::CENTER_CENTER, title, theme::small(), theme::MUTED);
    }
    places
}

pub fn number(
    gui: &mut Gui,
    rect: Rect,
    value: f32,
    [least, most]: [f32; 2],
    unit: &str,
    help: &str,
) -> Option<f32> {
    number_at_speed(gui, rect, value, [least, most], f64::from(most - least).max(1.0) / 400.0, unit, help)
}

fn number_at_speed(
    gui: &mut Gui,
    rect: Rect,
    value: f32,
    [least, most]: [f32; 2],
    speed: f64,
    unit: &str,
    help: &str,
) -> Option<f32> {
    let number = Number {
        name: &gui.label_above(rect),
        range: least.into()..=most.into(),
        speed,
        around: ["", unit],
        help,
    };
    gui.number_field(rect, value.into(), number).map(|value| value as f32)
}

pub fn switch(gui: &mut Gui, rect: Rect, name: &str, on: bool, help: &str) -> Option<bool> {
    gui.toggle(rect, name, on, help).then_some(!on)
}
