//! Every routing of the present sound, wherever it is stored, and the edits that change one.

use quartet_runtime::Product;
use quartet_runtime::modulation::{MAX_ROUTINGS, Registry, Routing, SavedRouting, Selection, Target};

use crate::gui::{Gui, RoutingHome};
use crate::live::Live;

/// The amount of a new routing.
pub(super) const FIRST_AMOUNT: f32 = 0.25;

#[derive(Clone, Copy)]
pub struct Entry {
    pub routing: Routing,
    pub home: RoutingHome,
}

impl Entry {
    pub(super) fn is_from(&self, registry: &Registry, (part, source): (usize, usize)) -> bool {
        self.routing.source == source
            && (self.routing.part == part || registry.source(&self.routing).is_shared)
    }

    /// The indices of the parameters whose knobs show it.
    pub(super) fn knobs<'a>(&'a self, registry: &'a Registry) -> &'a [usize] {
        match &self.routing.target {
            Target::Parameter(index) => std::slice::from_ref(index),
            Target::Voice(_) => registry.voice_target(&self.routing).map_or(&[], |target| &target.params),
        }
    }

    /// "FM LFO 1", or "Macro 1" for a source that all parts share.
    pub(super) fn source_name(&self, registry: &Registry) -> String {
        let source = registry.source(&self.routing);
        match source.is_shared || registry.parts.len() == 1 {
            true => source.name.into(),
            false => format!("{} {}", registry.parts[self.routing.part].name, source.name),
        }
    }
}

/// The slots that are switched on, and then the document's routings.
pub fn entries<P: Product>(gui: &Gui, live: &Live<P>) -> Vec<Entry> {
    let slots = live.registry().slots.iter().enumerate().filter_map(|(index, slot)| {
        Some(Entry { routing: slot.routing(|param| gui.value_at(param))?, home: RoutingHome::Slot(index) })
    });
    let data = live.store().data();
    let saved = P::routings(&data)
        .iter()
        .enumerate()
        .map(|(index, &routing)| Entry { routing, home: RoutingHome::Document(index) });
    slots.chain(saved).collect()
}

pub(super) fn add<P: Product>(live: &Live<P>, routing: Routing) {
    if P::routings(&live.store().data()).len() >= MAX_ROUTINGS {
        return live
            .store()
            .report_error(format!("All {MAX_ROUTINGS} routings are in use. Remove one under Routings."));
    }
    edit(live, |routings| routings.push(live.registry().to_saved(&routing)));
}

pub(super) fn replace<P: Product>(live: &Live<P>, index: usize, routing: Routing) {
    edit(live, |routings| {
        routings.get_mut(index).into_iter().for_each(|saved| *saved = live.registry().to_saved(&routing))
    });
}

/// A slot is switched off by its source, or else by its target, or else by its amount.
pub(crate) fn remove<P: Product>(gui: &mut Gui, live: &Live<P>, home: RoutingHome) {
    match home {
        RoutingHome::Document(index) => {
            edit(live, |routings| drop((index < routings.len()).then(|| routings.remove(index))))
        }
        RoutingHome::Slot(index) => {
            let slot = &live.registry().slots[index];
            let (param, value) =
                choice_of(&slot.source, None).or(choice_of(&slot.target, None)).unwrap_or((slot.amount, 0.0));
            gui.set_at(param, value);
        }
    }
}

/// The parameter and the plain value that make this selection, if it can be chosen.
pub(super) fn choice_of<T: PartialEq>(selection: &Selection<T>, wanted: Option<T>) -> Option<(usize, f32)> {
    let Selection::Chosen(param, choices) = selection else { return None };
    Some((*param, choices.iter().position(|choice| *choice == wanted)? as f32))
}

fn edit<P: Product>(live: &Live<P>, change: impl FnOnce(&mut Vec<SavedRouting>)) {
    if let Err(cause) = live.store().edit(|document| _ = P::saved_routings(document).map(change)) {
        live.store().report_error(format!("The modulation is unchanged: {cause}."));
    }
}
