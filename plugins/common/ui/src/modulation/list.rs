//! The one list of all routings.

use egui::{Align2, Rect, vec2};
use quartet_runtime::Product;
use quartet_runtime::modulation::{MAX_ROUTINGS, Registry, Routing, Selection, Slot, Target, VoiceTarget};

use super::entries::{self, Entry, FIRST_AMOUNT, choice_of, entries};
use crate::gui::{Gui, RoutingHome};
use crate::layout::{cells, centred, cut_left, cut_right};
use crate::live::Live;
use crate::theme::{self, ROW};
use crate::widgets::number::Number;

const AMOUNT_HELP: &str =
    "How far it is moved. 100 % is a knob's whole travel, two octaves of pitch, or eight of cutoff.";

/// The places of a row's controls.
struct Columns {
    source: Rect,
    target: Rect,
    amount: Rect,
}

pub fn routing_list<P: Product>(gui: &mut Gui, live: &Live<P>, rect: Rect) {
    let (registry, mut all) = (live.registry(), entries(gui, live));
    // The newest routing comes first, so that one that was just added is in view.
    all.sort_by_key(|entry| {
        if let RoutingHome::Document(index) = entry.home { MAX_ROUTINGS - index } else { usize::MAX }
    });
    let (area, mut bar) = gui.panel_with(rect, "Routings", None);
    add_buttons(gui, live, &mut bar);
    let hint = "Drag a source from the row below onto any knob, on any page.";
    gui.text(bar, Align2::LEFT_CENTER, hint, theme::small(), theme::MUTED);
    gui.scrolled(area, "Routings", ROW * all.len() as f32, |gui, area| {
        for (rect, entry) in cells(area, 1, all.len(), 0.0).zip(&all) {
            let (columns, is_removed) = row(gui, registry, rect.shrink2(vec2(0.0, 1.0)), entry);
            match entry.home {
                home if is_removed => entries::remove(gui, live, home),
                RoutingHome::Slot(index) => {
                    slot_controls(gui, registry, columns, &registry.slots[index], &entry.routing)
                }
                RoutingHome::Document(index) => {
                    let routing = document_controls(gui, registry, columns, index + 1, entry.routing);
                    if routing != entry.routing {
                        entries::replace(live, index, routing);
                    }
                }
            }
        }
    });
}

fn add_buttons<P: Product>(gui: &mut Gui, live: &Live<P>, bar: &mut Rect) {
    let (registry, (part, source)) = (live.registry(), gui.memory.source);
    let help =
        "Add a routing from the source that is chosen below, and then choose what it moves: pitch, say.";
    if gui.button(centred(cut_right(bar, 100.0), 100.0, 20.0), "Add routing", help)
        && let Some(first) = registry.parts[part].targets.first()
    {
        entries::add(
            live,
            Routing { part, source, target: reach(registry, part, source, first), amount: FIRST_AMOUNT },
        );
    }
    let help = "The same in a slot, which your DAW can automate. Slots are few, and offer fewer sources and targets.";
    if gui.button(centred(cut_right(bar, 120.0), 120.0, 20.0), "Add automatable", help) {
        let is_shared = registry.parts[part].sources[source].is_shared;
        let suits = |slot: &&Slot| match slot.source {
            Selection::Fixed(own) => own == source && (slot.part == part || is_shared),
            Selection::Chosen(..) => slot.part == part && choice_of(&slot.source, Some(source)).is_some(),
        };
        match registry
            .slots
            .iter()
            .filter(suits)
            .find(|slot| slot.routing(|param| gui.value_at(param)).is_none())
        {
            Some(slot) => switch_on(gui, slot, source),
            None => {
                let name = registry.parts[part].sources[source].name;
                live.store()
                    .report_error(format!("No slot is free for {name}. Remove one, or use Add routing."));
            }
        }
    }
}

fn switch_on(gui: &mut Gui, slot: &Slot, source: usize) {
    let first_target = match &slot.target {
        Selection::Chosen(_, targets) => choice_of(&slot.target, targets.iter().flatten().next().copied()),
        Selection::Fixed(_) => None,
    };
    let amount = Some((slot.amount, FIRST_AMOUNT * slot.full_amount));
    for (param, value) in [choice_of(&slot.source, Some(source)), first_target, amount].into_iter().flatten()
    {
        gui.set_at(param, value);
    }
}

/// A source that the voices do not read modulates the target's knob instead.
fn reach(registry: &Registry, part: usize, source: usize, target: &VoiceTarget) -> Target {
    match target.params.first() {
        Some(&param) if !registry.parts[part].sources[source].is_per_voice => Target::Parameter(param),
        _ => Target::Voice(target.index),
    }
}

/// Draw what all rows have in common. Also returns whether Remove was clicked.
fn row(gui: &mut Gui, registry: &Registry, mut rect: Rect, entry: &Entry) -> (Columns, bool) {
    let note =
        |gui: &Gui, rect, text: &str| gui.text(rect, Align2::LEFT_CENTER, text, theme::small(), theme::MUTED);
    let is_per_voice = matches!(entry.routing.target, Target::Voice(_));
    let has_part = is_per_voice || !registry.source(&entry.routing).is_shared;
    note(gui, cut_left(&mut rect, 48.0), if has_part { registry.parts[entry.routing.part].name } else { "" });
    let source = cut_left(&mut rect, 110.0);
    gui.text(cut_left(&mut rect, 44.0), Align2::CENTER_CENTER, "moves", theme::small(), gui.accent);
    let target = cut_left(&mut rect, 210.0);
    note(gui, cut_left(&mut rect, 76.0), if is_per_voice { "of each note" } else { "for all notes" });
    let name =
        format!("Remove {} from {}", entry.source_name(registry), registry.target_name(&entry.routing));
    let button = cut_right(&mut rect, 70.0);
    let response = gui.sense(button, egui::Role::Button, &name, "Take this routing away.", false);
    gui.button_face(button, "Remove", false, response.hovered());
    note(
        gui,
        cut_right(&mut rect, 72.0),
        if let RoutingHome::Slot(_) = entry.home { "automatable" } else { "" },
    );
    (Columns { source, target, amount: rect }, response.clicked())
}

fn slot_controls(gui: &mut Gui, registry: &Registry, columns: Columns, slot: &Slot, routing: &Routing) {
    for (rect, param, name) in [
        (columns.source, slot.source.param(), registry.source(routing).name.into()),
        (columns.target, slot.target.param(), registry.target_name(routing)),
    ] {
        match param {
            Some(param) => gui.selector(rect, registry.specs[param].param()),
            None => gui.text(
                rect.shrink2(vec2(7.0, 0.0)),
                Align2::LEFT_CENTER,
                &name,
                theme::small(),
                theme::TEXT,
            ),
        }
    }
    gui.bar(columns.amount, registry.specs[slot.amount].param());
}

/// Returns the routing as the user has changed it.
fn document_controls(
    gui: &mut Gui,
    registry: &Registry,
    mut columns: Columns,
    number: usize,
    mut routing: Routing,
) -> Routing {
    let part = &registry.parts[routing.part];
    let names = Vec::from_iter(part.sources.iter().map(|source| source.name));
    if let Some(source) = gui.dropdown(
        columns.source,
        &format!("Source {number}"),
        &names,
        routing.source,
        "What does the moving.",
    ) {
        let target =
            registry.voice_target(&routing).map(|target| reach(registry, routing.part, source, target));
        routing = Routing { source, target: target.unwrap_or(routing.target), ..routing };
    }
    let mut names = Vec::from_iter(part.targets.iter().map(VoiceTarget::name));
    let current = part.targets.iter().position(|target| Target::Voice(target.index) == routing.target);
    names.extend(current.is_none().then(|| registry.target_name(&routing)));
    let help = "What is moved in each note. For any other knob, drag the source onto it.";
    let chosen = gui.dropdown(
        columns.target,
        &format!("Target {number}"),
        &names,
        current.unwrap_or(part.targets.len()),
        help,
    );
    if let Some(target) = chosen.and_then(|chosen| part.targets.get(chosen)) {
        routing.target = reach(registry, routing.part, routing.source, target);
    }
    let field = Number {
        name: &format!("Amount {number}"),
        range: -100.0..=100.0,
        speed: 0.5,
        around: ["", " %"],
        help: AMOUNT_HELP,
    };
    let figure = cut_right(&mut columns.amount, 46.0);
    if let Some(percent) = gui.number_field(figure, 100.0 * f64::from(routing.amount), field) {
        routing.amount = (percent / 100.0) as f32;
    }
    if let Some(position) =
        gui.slider(columns.amount, &format!("Amount {number}"), 0.5 + 0.5 * routing.amount, AMOUNT_HELP)
    {
        routing.amount = 2.0 * position - 1.0;
    }
    routing
}
