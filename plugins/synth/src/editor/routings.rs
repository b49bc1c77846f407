//! The list of a part's routings beyond its slots.

use egui::{Align2, Rect};
use quartet_kit::editor::layout::{cut_left, cut_right, cut_top};
use quartet_kit::editor::theme::{self, ROW};
use quartet_kit::editor::{Gui, Live, Number};

use crate::Synth;
use crate::engine::ANALOG;
use crate::engine::modulation::MOST_ROUTINGS;
use crate::routings::{self, Routing};

/// "osc1_position" is shown as "Osc 1 Position".
fn title(name: &str) -> String {
    let word = |word: &str| {
        let (letters, number) = word.split_at(word.find(|c: char| c.is_ascii_digit()).unwrap_or(word.len()));
        let (capitals, rest) = letters.split_at(if letters == "lfo" { 3 } else { letters.len().min(1) });
        format!("{}{rest} {number}", capitals.to_uppercase()).trim_end().to_owned()
    };
    Vec::from_iter(name.split('_').map(word)).join(" ")
}

pub fn page(gui: &mut Gui, live: &Live<Synth>, part: usize, area: Rect) {
    let document = live.store().document();
    let (mut all, (prefix, targets), sources) =
        (document.routings.clone(), routings::targets(part), routings::sources());
    let own = |routing: &Routing| routing.target.strip_prefix(prefix)?.strip_prefix('.').map(str::to_owned);
    let shown = Vec::from_iter((0..all.len()).filter_map(|index| Some((index, own(&all[index])?))));
    let mut area = gui.panel(area, "Further Routings");
    let mut top = cut_top(&mut area, ROW);
    let help =
        "Add a routing. These add to the matrix, and reach more than it does, but cannot be automated.";
    let adds = gui
        .dimmed(all.len() >= MOST_ROUTINGS, |gui| gui.button(cut_left(&mut top, 110.0), "Add routing", help));
    let count = format!("{} of {MOST_ROUTINGS} are in use, in all parts.", all.len());
    gui.text(top, Align2::LEFT_CENTER, &count, theme::small(), theme::MUTED);

    let [source_titles, target_titles] =
        [&sources, &targets].map(|names| Vec::from_iter(names.iter().map(|name| title(name))));
    let mut removed = None;
    gui.list(area, "Routings", shown.len(), |gui, row, rect| {
        let (&(index, ref target), mut rect, number) =
            (&shown[row], rect.shrink2(egui::vec2(0.0, 1.0)), row + 1);
        let routing = &mut all[index];
        let current = sources.iter().position(|&name| name == routing.source).unwrap_or(0);
        let name = format!("Source {number}");
        if let Some(chosen) =
            gui.dropdown(cut_left(&mut rect, 170.0), &name, &source_titles, current, "What does the moving.")
        {
            routing.source = sources[chosen].into();
        }
        gui.text(cut_left(&mut rect, 44.0), Align2::CENTER_CENTER, "moves", theme::small(), gui.accent);
        let (current, name) =
            (targets.iter().position(|name| name == target).unwrap_or(0), format!("Target {number}"));
        if let Some(chosen) =
            gui.dropdown(cut_left(&mut rect, 170.0), &name, &target_titles, current, "What is moved.")
        {
            routing.target = format!("{prefix}.{}", targets[chosen]);
        }
        if gui.button(cut_right(&mut rect, 76.0), "Remove", "Take this routing away.") {
            removed = Some(index);
        }
        let help = "How far it is moved. 100 % is a whole table, two octaves of pitch, or eight of cutoff.";
        let field = Number { range: -100.0..=100.0, speed: 0.5, around: ["", " %"], help };
        if let Some(percent) =
            gui.number_field(cut_right(&mut rect, 64.0), 100.0 * f64::from(routing.amount), field)
        {
            routing.amount = (percent / 100.0) as f32;
        }
        if let Some(position) =
            gui.slider(rect, &format!("Amount {number}"), 0.5 + 0.5 * routing.amount, help)
        {
            routing.amount = 2.0 * position - 1.0;
        }
    });
    if let Some(index) = removed {
        all.remove(index);
    }
    if adds {
        let target = if part == ANALOG { "osc1_position" } else { "brightness" };
        all.push(Routing { source: sources[0].into(), target: format!("{prefix}.{target}"), amount: 0.25 });
    }
    if all != document.routings
        && let Err(cause) = live.store().edit(|document| document.routings = all)
    {
        live.store().report_error(format!("The routings are unchanged: {cause}."));
    }
}
