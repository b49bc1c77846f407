//! Gives each value of a preset as a constant or, if bindings set it, as a controller that is linked to their sources.

use std::collections::{BTreeSet, HashMap};

use shared_dsp::multisample::{CONTROLLERS, Instrument, Link, SETTINGS};

use super::bindings::{self, Addresses, Control, Owner, Trigger};
use super::translation::Translation;
use crate::library::{Knob, Quantity};
use crate::text::shortened;
use crate::xml::{Element, Error};

/// The limits on bindings, counted once for each thing that they set, and on the elements that they look through in all.
const MAX_BINDINGS: usize = 1 << 14;
const MAX_SEARCHED: usize = 1 << 22;

struct Binding<'a> {
    element: &'a Element,
    /// `None` for a modulator's.
    trigger: Option<Trigger>,
    modulator: usize,
    parameter: String,
    is_used: bool,
}

pub struct Settings<'a> {
    controls: Vec<Control<'a>>,
    bindings: Vec<Binding<'a>>,
    /// The indices of the bindings that are aimed at each owner.
    by_owner: HashMap<Owner<'a>, Vec<usize>>,
    controllers: HashMap<(Owner<'a>, &'static str), u16>,
    initial: Vec<(u16, f32)>,
    /// Each with the index of its binding, since the later of two bindings wins.
    links: Vec<(usize, Link)>,
    ignored: BTreeSet<String>,
}

impl<'a> Settings<'a> {
    pub fn new(root: &'a Element, groups: &[&'a Element]) -> Result<Self, Error> {
        let (controls, has_more) = bindings::controls(root);
        let mut ignored =
            BTreeSet::from_iter(has_more.then(|| format!("the controls after the first {}", controls.len())));
        let mut triggered =
            Vec::from_iter(controls.iter().flat_map(|control| control.bindings.iter().copied()));
        for handler in root.inside("midi") {
            match bindings::of_midi_handler(handler) {
                Some(bindings) => triggered.extend(bindings),
                None => _ = ignored.insert(format!("<{}> in <midi>", shortened(&handler.name))),
            }
        }
        let modulators = root.inside("modulators").enumerate();
        let of_modulators =
            modulators.flat_map(|(index, it)| it.all("binding").map(move |binding| (None, index, binding)));
        let (addresses, mut bindings, mut by_owner) =
            (Addresses::new(root, groups), Vec::new(), HashMap::<_, Vec<_>>::new());
        let (searched, mut count) = (addresses.count(), 0);
        for (trigger, modulator, element) in
            triggered.into_iter().map(|(it, binding)| (Some(it), 0, binding)).chain(of_modulators)
        {
            let (owners, parameter) = addresses.resolve(element);
            count += owners.len().max(1);
            if count > MAX_BINDINGS || bindings.len() * searched > MAX_SEARCHED {
                return Err(Error::TooLarge(format!(
                    "it has over {MAX_BINDINGS} bindings, or over {MAX_SEARCHED} pairs of a binding and a group, effect or control"
                )));
            }
            owners.into_iter().for_each(|owner| by_owner.entry(owner).or_default().push(bindings.len()));
            bindings.push(Binding { element, trigger, modulator, parameter, is_used: false });
        }
        let (controllers, initial, links) = Default::default();
        Ok(Self { controls, bindings, by_owner, controllers, initial, links, ignored })
    }

    /// The indices of the bindings that set a value: those of modulators, or else the others.
    fn find(&self, owner: Owner<'a>, parameter: &str, of_modulators: bool) -> Vec<usize> {
        let is_wanted = |&index: &usize| {
            self.bindings[index].parameter == parameter
                && self.bindings[index].trigger.is_none() == of_modulators
        };
        self.by_owner.get(&owner).into_iter().flatten().copied().filter(is_wanted).collect()
    }

    /// The controller that holds a value, if anything is bound to it. `convert` turns the file's unit into the player's.
    pub fn bound(
        &mut self,
        owner: Owner<'a>,
        parameter: &'static str,
        initial: f32,
        convert: impl Fn(f32) -> f32,
    ) -> Option<Quantity> {
        if let Some(&known) = self.controllers.get(&(owner, parameter)) {
            return Some(Quantity::Controller(known));
        }
        let controller =
            (self.initial.len() < SETTINGS).then_some((CONTROLLERS + self.initial.len()) as u16)?;
        if !self.link(self.find(owner, parameter, false), controller, None, &convert) {
            return None;
        }
        self.controllers.insert((owner, parameter), controller);
        self.initial.push((controller, convert(initial)));
        Some(Quantity::Controller(controller))
    }

    /// Like [`bound`](Self::bound), but a value that nothing is bound to is a constant.
    pub fn get(
        &mut self,
        owner: Owner<'a>,
        parameter: &'static str,
        initial: f32,
        convert: impl Fn(f32) -> f32,
    ) -> Quantity {
        self.bound(owner, parameter, initial, &convert).unwrap_or(Quantity::Fixed(convert(initial)))
    }

    /// Links these bindings to a controller, and returns whether any could be. `span` is what a MIDI controller covers if its binding
    /// states no range.
    fn link(
        &mut self,
        indices: Vec<usize>,
        to: u16,
        span: Option<[f32; 2]>,
        convert: impl Fn(f32) -> f32,
    ) -> bool {
        let before = self.links.len();
        for index in indices {
            let binding = &mut self.bindings[index];
            let Some(Trigger { controller, range, values }) = binding.trigger else { continue };
            if let Some(translation) =
                Translation::of(binding.element, span.filter(|_| controller < 128).unwrap_or(values))
            {
                self.links.push((index, Link::new(controller, range, to, translation.points(&convert))));
                binding.is_used = true;
            }
        }
        self.links.len() > before
    }

    /// Offers each modulator's binding of a value to `apply`, with the modulator's position. It returns whether it has played the binding.
    pub fn modulate(
        &mut self,
        owner: Owner<'a>,
        parameter: &str,
        mut apply: impl FnMut(&mut Self, usize, &'a Element) -> bool,
    ) {
        for index in self.find(owner, parameter, true) {
            let Binding { element, modulator, .. } = self.bindings[index];
            let is_played = apply(self, modulator, element);
            self.bindings[index].is_used |= is_played;
        }
    }

    /// Gives the instrument its links and initial values, and returns the controls that do anything.
    pub fn finish(mut self, instrument: &mut Instrument, ignored: &mut BTreeSet<String>) -> Vec<Knob> {
        // A control that moves a working control works too.
        let mut waiting = std::mem::take(&mut self.controls);
        let mut working = Vec::new();
        while let Some(at) =
            waiting.iter().position(|it| self.links.iter().any(|(_, link)| link.from == it.controller))
        {
            let control = waiting.remove(at);
            let setters = self.find(Owner::Panel(control.address.0), control.address.1, false);
            self.link(setters, control.controller, Some(control.values), |value| control.position_of(value));
            working.push(control);
        }
        working.sort_by_key(|control| control.controller);
        self.links.sort_by_key(|link| link.0);
        instrument.links = self.links.into_iter().map(|link| link.1).collect();
        instrument.controllers = self.initial;
        instrument.controllers.extend(working.iter().map(|it| (it.controller, it.position_of(it.initial))));
        let unused = self.bindings.iter().filter(|binding| !binding.is_used);
        let aims = unused.map(|binding| match &binding.parameter[..] {
            "" => binding.element.peek("type").unwrap_or("nothing"),
            parameter => parameter,
        });
        ignored.extend(aims.map(|aim| format!("a binding to {}", shortened(aim))).chain(self.ignored));
        working
            .into_iter()
            .map(|control| Knob { controller: control.controller, name: control.name })
            .collect()
    }
}
