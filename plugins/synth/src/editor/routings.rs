//! The drawn LFOs, and the list of the routings beyond the slots and the macros' own.

use egui::{Align2, Rect, vec2};
use quartet_ui::layout::{centred, columns, cut_left, cut_right, rows};
use quartet_ui::{Gui, Live, Number, theme};

use super::drawn::ShapeEditor;
use super::source_names::describe;
use super::sources::SourceRow;
use super::wires::{self, FIRST_AMOUNT};
use crate::Synth;
use crate::engine::modulation::{MOST_ROUTINGS, Source};
use crate::engine::targets::{self, VoiceTarget};
use crate::engine::wiring::{To, Wire};
use crate::routings::{self, Routing, SOURCES};
use crate::song::LANE_NAMES;

/// "osc1_position" is shown as "Osc 1 Position".
fn title(name: &str) -> String {
    let word = |word: &str| {
        let (letters, number) = word.split_at(word.find(|c: char| c.is_ascii_digit()).unwrap_or(word.len()));
        let (capitals, rest) = letters.split_at(if letters == "lfo" { 3 } else { letters.len().min(1) });
        format!("{}{rest} {number}", capitals.to_uppercase()).trim_end().to_owned()
    };
    Vec::from_iter(name.split('_').map(word)).join(" ")
}

pub fn target_name(gui: &Gui, to: To) -> String {
    match to {
        To::Voices(target) => title(&target.name),
        To::Knob(knob) => gui.specs()[knob].name.clone(),
    }
}

pub fn page(
    gui: &mut Gui,
    live: &Live<Synth>,
    shape_editors: &mut [ShapeEditor; 2],
    chosen: &SourceRow,
    area: Rect,
) {
    let [top, bottom] = rows(area, [1.0, 1.0]);
    for (n, rect) in columns(top, [1.0, 1.0]).into_iter().enumerate() {
        shape_editors[n].show(gui, live, n, rect);
    }
    let wires = live.store().data().wiring.wires.clone();
    let (area, mut bar) = gui.panel_with(bottom, "Routings", None);
    let help =
        "Add a routing from the source that is chosen below, and then choose what it moves: pitch, say.";
    if gui.button(centred(cut_right(&mut bar, 100.0), 100.0, 20.0), "Add routing", help) {
        let SourceRow { part, source } = *chosen;
        let first = targets::all().iter().find(|target| target.part == part).expect("each part has targets");
        wires::add(gui, live, Wire { part, source, to: way(gui, part, source, first), amount: FIRST_AMOUNT });
    }
    let count = format!("{} of {MOST_ROUTINGS}", wires.len());
    gui.text(bar, Align2::LEFT_CENTER, &count, theme::small(), theme::MUTED);
    if wires.is_empty() {
        let hint = "Drag a source from the row below onto any knob, on any page.";
        gui.text(area, Align2::CENTER_CENTER, hint, theme::body(), theme::MUTED);
    }
    gui.list(area, "Routings", wires.len(), |gui, n, rect| {
        let before = Routing::of(wires[n], gui.specs());
        let after = row(gui, rect.shrink2(vec2(0.0, 1.0)), n + 1, wires[n])
            .map(|wire| Routing::of(wire, gui.specs()));
        if after.as_ref() != Some(&before) {
            wires::change(live, n, after);
        }
    });
}

/// The drums' targets are whole knobs to the sources that a stroke lacks.
fn way(gui: &Gui, part: usize, source: Source, target: &'static VoiceTarget) -> To {
    if routings::reaches(part, source, target) {
        To::Voices(target)
    } else {
        To::Knob(gui.index(target.knobs[0]))
    }
}

/// Gives the routing as it now is, unless it was removed.
fn row(gui: &mut Gui, mut rect: Rect, number: usize, mut wire: Wire) -> Option<Wire> {
    let part = wire.part;
    gui.text(cut_left(&mut rect, 48.0), Align2::LEFT_CENTER, LANE_NAMES[part], theme::small(), theme::MUTED);
    let (names, current) = (
        SOURCES.map(|known| describe(part, known.1).0),
        SOURCES.iter().position(|known| known.1 == wire.source),
    );
    let name = format!("Source {number}");
    if let Some(chosen) =
        gui.dropdown(cut_left(&mut rect, 110.0), &name, &names, current.unwrap_or(0), "What does the moving.")
    {
        wire.source = SOURCES[chosen].1;
        if let To::Voices(target) = wire.to {
            wire.to = way(gui, part, wire.source, target);
        }
    }
    gui.text(cut_left(&mut rect, 44.0), Align2::CENTER_CENTER, "moves", theme::small(), gui.accent);

    let own = Vec::from_iter(targets::all().iter().filter(|target| target.part == part));
    let mut names = Vec::from_iter(own.iter().map(|target| title(&target.name)));
    let (current, whose) = match wire.to {
        To::Voices(to) => {
            (own.iter().position(|&target| std::ptr::eq(target, to)).unwrap_or(0), "of each note")
        }
        To::Knob(_) => {
            names.push(target_name(gui, wire.to));
            (own.len(), "for all notes")
        }
    };
    let help = "What is moved in each note. For any other knob, drag the source onto it.";
    let chosen = gui.dropdown(cut_left(&mut rect, 210.0), &format!("Target {number}"), &names, current, help);
    if let Some(target) = chosen.and_then(|chosen| own.get(chosen)) {
        wire.to = way(gui, part, wire.source, target);
    }
    gui.text(cut_left(&mut rect, 76.0), Align2::LEFT_CENTER, whose, theme::small(), theme::MUTED);

    let is_removed = gui.button(cut_right(&mut rect, 76.0), "Remove", "Take this routing away.");
    let help =
        "How far it is moved. 100 % is a knob's whole travel, two octaves of pitch, or eight of cutoff.";
    let field = Number { range: -100.0..=100.0, speed: 0.5, around: ["", " %"], help };
    if let Some(percent) = gui.number_field(cut_right(&mut rect, 64.0), 100.0 * f64::from(wire.amount), field)
    {
        wire.amount = (percent / 100.0) as f32;
    }
    if let Some(position) = gui.slider(rect, &format!("Amount {number}"), 0.5 + 0.5 * wire.amount, help) {
        wire.amount = 2.0 * position - 1.0;
    }
    (!is_removed).then_some(wire)
}
