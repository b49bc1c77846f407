//! Every routing as the knobs show it: its range, its live value, and the handle that sets its depth.

use std::collections::BTreeSet;

use quartet_runtime::params::Param;
use quartet_ui::{Gui, Live};

use super::source_names::describe;
use crate::engine::modulation::{Law, MOST_ROUTINGS, Source};
use crate::engine::wiring::{To, Wire};
use crate::engine::{ANALOG, Data, FM, Settings, targets};
use crate::ids::ID;
use crate::params::macros::{TARGETS, links};
use crate::routings::Routing;
use crate::{Document, Synth};

/// The depth of a new routing.
pub const FIRST_AMOUNT: f32 = 0.25;
pub const MACROS: [Source; 4] = [Source::Macro1, Source::Macro2, Source::Macro3, Source::Macro4];

/// Where a routing's amount is kept.
#[derive(Clone, Copy)]
enum Home {
    /// A slot's or a macro's.
    Parameter(Param),
    Document(usize),
}

/// One routing on one knob.
#[derive(Clone, Copy)]
struct Mark {
    wire: Wire,
    home: Home,
    knob: usize,
    /// With none, the amount is a share of the travel.
    law: Option<Law>,
}

impl Mark {
    /// The macros and the drawn LFOs are the same in every part.
    fn is_from(&self, part: usize, source: Source) -> bool {
        let is_common = MACROS.contains(&source) || matches!(source, Source::Drawn1 | Source::Drawn2);
        self.wire.source == source && (is_common || self.wire.part == part)
    }
}

fn marks(gui: &Gui, settings: &Settings, data: &Data) -> Vec<Mark> {
    let mut wires = Vec::new();
    for (part, voices, ids) in
        [(ANALOG, &settings.analog.0, ID.analog.playing), (FM, &settings.fm.0, ID.fm.playing)]
    {
        for (slot, ids) in voices.slots.iter().zip(ids.slot).filter(|(slot, _)| slot.source != Source::Off) {
            let target =
                targets::all().iter().find(|known| (known.part, known.place) == (part, slot.target.nth(0)));
            let wire =
                |to| Wire { part, source: slot.source, to: To::Voices(to), amount: gui.value(ids.amount) };
            wires.extend(target.map(|to| (wire(to), Home::Parameter(ids.amount))));
        }
    }
    for (n, source) in MACROS.into_iter().enumerate() {
        for (target, amount) in links(n) {
            let wire =
                |id| Wire { part: ANALOG, source, to: To::Knob(gui.index(id)), amount: gui.value(amount) };
            wires.extend(TARGETS[gui.value(target) as usize].0.map(|id| (wire(id), Home::Parameter(amount))));
        }
    }
    wires.extend(data.wiring.wires.iter().enumerate().map(|(n, &wire)| (wire, Home::Document(n))));
    let on_knobs = |(wire, home): (Wire, Home)| match wire.to {
        To::Knob(knob) => vec![Mark { wire, home, knob, law: None }],
        To::Voices(to) => Vec::from_iter(to.knobs.iter().map(|&id| Mark {
            wire,
            home,
            knob: gui.index(id),
            law: Some(to.law),
        })),
    };
    wires.into_iter().flat_map(on_knobs).collect()
}

/// Where a knob is once each of its marks has added this amount. A voice adds to what the whole knob has.
fn position(gui: &Gui, knob: usize, marks: &[Mark], amount: impl Fn(&Mark) -> f32) -> f32 {
    let (spec, own) = (&gui.specs()[knob], || marks.iter().filter(|mark| mark.knob == knob));
    let turned: f32 = own().filter(|mark| mark.law.is_none()).map(&amount).sum();
    let value = spec.plain(spec.normalise(gui.value_at(knob)) + turned);
    spec.normalise(
        own().fold(value, |value, mark| mark.law.map_or(value, |law| law.moved(value, amount(mark)))),
    )
}

/// Before the page is drawn.
pub fn show_ranges(gui: &mut Gui, live: &Live<Synth>, settings: &Settings) {
    let data = live.store().data();
    let marks = marks(gui, settings, &data);
    let extent = |source| match source {
        Source::Drawn1 => data.wiring.shapes[0].extent(),
        Source::Drawn2 => data.wiring.shapes[1].extent(),
        _ => [if source.is_bipolar() { -1.0 } else { 0.0 }, 1.0],
    };
    let ends = |mark: &Mark| extent(mark.wire.source).map(|end| end * mark.wire.amount);
    for knob in BTreeSet::from_iter(marks.iter().filter(|mark| mark.wire.amount != 0.0).map(|mark| mark.knob))
    {
        let range = [f32::min, f32::max]
            .map(|pick| position(gui, knob, &marks, |mark| pick(ends(mark)[0], ends(mark)[1])));
        let now = live.view().sources.map(|sources| {
            position(gui, knob, &marks, |Mark { wire, .. }| {
                wire.amount * sources[wire.part][wire.source as usize]
            })
        });
        gui.show_modulation(knob, range, now);
    }
}

/// After it. A ring has a handle for the chosen part and source, or else for the last one that was dropped on it.
pub fn show_handles(gui: &mut Gui, live: &Live<Synth>, settings: &Settings, chosen: (usize, Source)) {
    let marks = marks(gui, settings, &live.store().data());
    for ring in gui.rings() {
        let own = || marks.iter().filter(|mark| mark.knob == ring.index);
        let of_chosen = own().rfind(|mark| mark.is_from(chosen.0, chosen.1));
        let Some(&mark) = of_chosen.or(own().rfind(|mark| matches!(mark.home, Home::Document(_)))) else {
            continue;
        };
        let Wire { part, source, amount, .. } = mark.wire;
        let help = format!(
            "{} moves {} by {:.0} %. Drag up or down to set that; double-click to take it away.",
            describe(part, source).0,
            gui.specs()[ring.index].name,
            100.0 * amount
        );
        let (response, share) = gui.ring_handle(&ring, position(gui, ring.index, &[mark], |_| amount), &help);
        match mark.home {
            Home::Parameter(id) if response.double_clicked() => gui.set(id, 0.0),
            Home::Parameter(id) if share != 0.0 => gui.drag_to(id, amount + share),
            Home::Document(n) if response.double_clicked() => change(live, n, None),
            Home::Document(n) if share != 0.0 => {
                change(
                    live,
                    n,
                    Some(Routing::of(
                        Wire { amount: (amount + share).clamp(-1.0, 1.0), ..mark.wire },
                        gui.specs(),
                    )),
                );
            }
            _ => {}
        }
    }
}

/// Let a part's source move something, unless it does already.
pub fn join(gui: &mut Gui, live: &Live<Synth>, part: usize, source: Source, to: To) {
    let knob = match to {
        To::Knob(knob) => Some(knob),
        To::Voices(to) => to.knobs.first().map(|&id| gui.index(id)),
    };
    let marks = marks(gui, &live.settings(), &live.store().data());
    if !marks
        .iter()
        .any(|mark| Some(mark.knob) == knob && mark.is_from(part, source) && mark.wire.amount != 0.0)
    {
        add(gui, live, Wire { part, source, to, amount: FIRST_AMOUNT });
    }
}

pub fn add(gui: &Gui, live: &Live<Synth>, wire: Wire) {
    if live.store().document().routings.len() >= MOST_ROUTINGS {
        return live.store().report_error(format!(
            "All {MOST_ROUTINGS} routings are in use. Remove one under Routings, on the Play page."
        ));
    }
    edit(live, |document| document.routings.push(Routing::of(wire, gui.specs())));
}

/// Replace the document's routing `n`, or take it away.
pub fn change(live: &Live<Synth>, n: usize, routing: Option<Routing>) {
    edit(live, |document| {
        if n < document.routings.len() {
            document.routings.splice(n..=n, routing);
        }
    });
}

pub fn edit(live: &Live<Synth>, change: impl FnOnce(&mut Document)) {
    if let Err(cause) = live.store().edit(change) {
        live.store().report_error(format!("The modulation is unchanged: {cause}."));
    }
}
