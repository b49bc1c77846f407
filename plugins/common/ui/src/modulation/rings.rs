//! Routings as the knobs show them: the range, the live value, and the handle that sets an amount.

use std::collections::BTreeSet;

use quartet_runtime::Product;
use quartet_runtime::modulation::{Registry, Routing};

use super::entries::{self, Entry, entries};
use crate::gui::{Gui, RoutingHome};
use crate::live::Live;

/// A knob's position once each of its `own` routings has added the offset that `offset` gives. A voice's offsets apply to the
/// value that all voices share.
fn position(
    gui: &Gui,
    registry: &Registry,
    knob: usize,
    own: &[Entry],
    offset: impl Fn(&Routing) -> f32,
) -> f32 {
    let (spec, routings) = (&registry.specs[knob], || own.iter().map(|entry| &entry.routing));
    let global: f32 =
        routings().filter(|routing| registry.voice_target(routing).is_none()).map(&offset).sum();
    spec.normalise(routings().fold(spec.offset(gui.value_at(knob), global), |value, routing| {
        registry.voice_target(routing).map_or(value, |target| target.scaling.apply(value, offset(routing)))
    }))
}

fn on_knob(all: &[Entry], registry: &Registry, knob: usize) -> Vec<Entry> {
    all.iter().filter(|entry| entry.knobs(registry).contains(&knob)).copied().collect()
}

/// Before the page is drawn, tell each knob what to show on its ring and in its menu. `own_range` gives a source's lowest and
/// highest value, where those are not the usual ones.
pub(crate) fn mark_knobs<P: Product>(
    gui: &mut Gui,
    live: &Live<P>,
    own_range: impl Fn(&Routing) -> Option<[f32; 2]>,
) {
    let (registry, mut all) = (live.registry(), entries(gui, live));
    all.retain(|entry| entry.routing.amount != 0.0);
    let ends = |routing: &Routing| {
        let usual = [if registry.source(routing).is_bipolar { -1.0 } else { 0.0 }, 1.0];
        own_range(routing).unwrap_or(usual).map(|end| end * routing.amount)
    };
    gui.memory.routings.clear();
    for knob in BTreeSet::from_iter(all.iter().flat_map(|entry| entry.knobs(registry)).copied()) {
        let own = on_knob(&all, registry, knob);
        let range = [f32::min, f32::max].map(|pick| {
            position(gui, registry, knob, &own, |routing| pick(ends(routing)[0], ends(routing)[1]))
        });
        let now = live.status.sources.as_ref().map(|sources| {
            position(gui, registry, knob, &own, |routing| {
                routing.amount * sources[routing.part][routing.source]
            })
        });
        gui.show_modulation(knob, range, now);
        gui.memory.routings.extend(own.iter().map(|entry| {
            (
                knob,
                format!("{} ({:+.0} %)", entry.source_name(registry), 100.0 * entry.routing.amount),
                entry.home,
            )
        }));
    }
}

/// After the page is drawn. A ring has a handle for the chosen source, or else for the source that was dropped on it last.
pub(super) fn show_handles<P: Product>(gui: &mut Gui, live: &Live<P>, all: &[Entry]) {
    let registry = live.registry();
    for ring in gui.rings() {
        let own = on_knob(all, registry, ring.index);
        let chosen = own.iter().rfind(|entry| entry.is_from(registry, gui.memory.source));
        let Some(&entry) =
            chosen.or(own.iter().rfind(|entry| matches!(entry.home, RoutingHome::Document(_))))
        else {
            continue;
        };
        let amount = entry.routing.amount;
        let help = format!(
            "{} moves {} by {:.0} %. Drag up or down to set that; double-click to take it away.",
            registry.source(&entry.routing).name,
            registry.specs[ring.index].name,
            100.0 * amount
        );
        let (response, share) =
            gui.ring_handle(&ring, position(gui, registry, ring.index, &[entry], |_| amount), &help);
        match entry.home {
            home if response.double_clicked() => entries::remove(gui, live, home),
            _ if share == 0.0 => {}
            RoutingHome::Slot(index) => {
                let slot = &registry.slots[index];
                gui.drag_to(registry.specs[slot.amount].param(), (amount + share) * slot.full_amount);
            }
            RoutingHome::Document(index) => {
                entries::replace(
                    live,
                    index,
                    Routing { amount: (amount + share).clamp(-1.0, 1.0), ..entry.routing },
                );
            }
        }
    }
}
