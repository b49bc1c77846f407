//! A plugin's list of modulation sources, voice targets and slots.

use super::routing::{Routing, Selection, Slot, Target};
use crate::params::{Kind, Param, Spec};

pub const MAX_PARTS: usize = 4;
/// In each part.
pub const MAX_SOURCES: usize = 32;
pub(super) const MAX_SLOTS: usize = 64;
/// [`Scaling::Time`] doubles a time as if it were this much longer.
const SHORT_SECONDS: f32 = 0.001;

#[derive(Clone, Copy, Debug)]
pub struct Source {
    /// Documents store this, so it never changes once it is released.
    pub id: &'static str,
    pub name: &'static str,
    /// Completes the sentence "NAME is …".
    pub help: &'static str,
    /// Whether it runs from −1 to 1. Otherwise it runs from 0 to 1.
    pub is_bipolar: bool,
    /// Whether the part's voices read it. Otherwise it can only modulate parameters.
    pub is_per_voice: bool,
    /// Whether every part has this same source, as they have the same macros.
    pub is_shared: bool,
    /// The knob whose position is the source's value. Without one, the engine supplies the value.
    pub param: Option<Param>,
}

impl Source {
    pub const fn new(id: &'static str, name: &'static str, help: &'static str) -> Self {
        Self { id, name, help, is_bipolar: false, is_per_voice: true, is_shared: false, param: None }
    }

    pub const fn bipolar(self) -> Self {
        Self { is_bipolar: true, ..self }
    }

    pub const fn shared(self) -> Self {
        Self { is_shared: true, ..self }
    }

    /// A macro.
    pub const fn from_knob(self, param: Param) -> Self {
        Self { param: Some(param), is_shared: true, ..self }
    }
}

/// How a voice target's offset changes the plain value of its knob.
#[derive(Clone, Copy, Debug)]
pub enum Scaling {
    /// An offset of 1 adds this much.
    Linear(f32),
    /// An offset of 1 doubles the value this many times.
    Octaves(f32),
    /// The same for a time in seconds that can be 0, which doubling alone would never move.
    Time(f32),
}

impl Scaling {
    #[inline]
    pub fn apply(self, value: f32, offset: f32) -> f32 {
        match self {
            Self::Linear(span) => value + offset * span,
            Self::Octaves(octaves) => value * (offset * octaves).exp2(),
            Self::Time(octaves) => {
                (value + (value + SHORT_SECONDS) * ((offset * octaves).exp2() - 1.0)).max(0.0)
            }
        }
    }

    /// The offset that changes one value into the other.
    #[inline]
    pub(super) fn offset(self, from: f32, to: f32) -> f32 {
        match self {
            Self::Linear(span) => (to - from) / span,
            Self::Octaves(octaves) => (to / from).log2() / octaves,
            Self::Time(octaves) => ((to + SHORT_SECONDS) / (from + SHORT_SECONDS)).log2() / octaves,
        }
    }
}

/// A value that each voice can have modulated on its own.
#[derive(Debug)]
pub struct VoiceTarget {
    /// Documents store this, after the part's ID and a dot.
    pub id: String,
    /// Where a voice keeps the sum of this target's modulation. The engine chooses it.
    pub index: usize,
    /// The indices of the parameters whose knobs show it. Pitch has none, and a target for all operators has several.
    pub params: Vec<usize>,
    pub scaling: Scaling,
}

impl VoiceTarget {
    /// "osc1_position" is shown as "Osc 1 Position".
    pub fn name(&self) -> String {
        let word = |word: &str| {
            let (letters, number) =
                word.split_at(word.find(|c: char| c.is_ascii_digit()).unwrap_or(word.len()));
            let (capitals, rest) = letters.split_at(if letters == "lfo" { 3 } else { letters.len().min(1) });
            format!("{}{rest} {number}", capitals.to_uppercase()).trim_end().to_owned()
        };
        Vec::from_iter(self.id.split('_').map(word)).join(" ")
    }
}

/// A set of voices with sources and targets of its own. Most plugins have one; the synth has three.
#[derive(Debug)]
pub struct Part {
    pub id: &'static str,
    pub name: &'static str,
    pub sources: Vec<Source>,
    pub targets: Vec<VoiceTarget>,
    /// For each source, the index of its knob.
    pub(crate) source_params: Vec<Option<usize>>,
    has_host_modulation: bool,
}

/// [`Product::modulation`](crate::Product::modulation) fills it, once for all instances.
#[derive(Debug)]
pub struct Registry {
    pub specs: &'static [Spec],
    pub parts: Vec<Part>,
    pub slots: Vec<Slot>,
    /// The indices of the parameters that the voice matrix is built from: those of the slots and the macros.
    pub(crate) matrix_params: Vec<usize>,
}

impl Registry {
    pub(crate) fn new(specs: &'static [Spec]) -> Self {
        Self { specs, parts: Vec::new(), slots: Vec::new(), matrix_params: Vec::new() }
    }

    pub fn index_of(&self, param: Param) -> usize {
        let index = self.specs.iter().position(|spec| spec.id == param.id());
        index.unwrap_or_else(|| panic!("no parameter is declared as {}", param.id()))
    }

    /// Begin a part. The targets and slots that follow belong to it. With `has_host_modulation`, a CLAP host can modulate
    /// its targets note by note.
    pub fn add_part(
        &mut self,
        id: &'static str,
        name: &'static str,
        sources: &[Source],
        has_host_modulation: bool,
    ) {
        assert!(self.parts.len() < MAX_PARTS && sources.len() <= MAX_SOURCES, "too many parts or sources");
        let source_params = Vec::from_iter(sources.iter().map(|source| Some(self.index_of(source.param?))));
        self.matrix_params.extend(source_params.iter().flatten());
        self.parts.push(Part {
            id,
            name,
            sources: sources.into(),
            targets: Vec::new(),
            source_params,
            has_host_modulation,
        });
    }

    pub fn add_target(&mut self, id: impl Into<String>, index: usize, params: &[Param], scaling: Scaling) {
        let params = params.iter().map(|&param| self.index_of(param)).collect();
        let part = self.parts.last_mut().expect("a part comes before its targets");
        assert!(
            part.targets.iter().all(|other| other.index != index),
            "two voice targets have the index {index}"
        );
        part.targets.push(VoiceTarget { id: id.into(), index, params, scaling });
    }

    /// Add it after the part's targets. `full_amount` is the plain value of `amount` that stands for an amount of 1.
    pub fn add_slot(
        &mut self,
        source: Selection<usize>,
        target: Selection<Target>,
        amount: Param,
        full_amount: f32,
    ) {
        assert!(self.slots.len() < MAX_SLOTS, "too many slots");
        let (part, amount) = (self.parts.len() - 1, self.index_of(amount));
        let amount_target = self.target_of_knob(part, amount).map(|target| target.index);
        self.matrix_params.extend([source.param(), target.param(), Some(amount)].into_iter().flatten());
        let can_target_parameter = match &target {
            Selection::Fixed(target) => matches!(target, Target::Parameter(_)),
            Selection::Chosen(_, targets) => {
                targets.iter().any(|target| matches!(target, Some(Target::Parameter(_))))
            }
        };
        self.slots.push(Slot {
            part,
            source,
            target,
            amount,
            full_amount,
            amount_target,
            can_target_parameter,
        });
    }

    pub fn source(&self, routing: &Routing) -> &Source {
        &self.parts[routing.part].sources[routing.source]
    }

    /// `None` if the routing's target is a parameter.
    pub fn voice_target(&self, routing: &Routing) -> Option<&VoiceTarget> {
        self.parts[routing.part].targets.iter().find(|target| Target::Voice(target.index) == routing.target)
    }

    pub fn target_name(&self, routing: &Routing) -> String {
        match routing.target {
            Target::Parameter(index) => self.specs[index].name.clone(),
            Target::Voice(_) => self.voice_target(routing).map(VoiceTarget::name).unwrap_or_default(),
        }
    }

    fn target_of_knob(&self, part: usize, param: usize) -> Option<&VoiceTarget> {
        self.parts[part].targets.iter().find(|target| target.params == [param])
    }

    /// The target for a source that is dropped on a parameter's knob: a voice target if there is one that the source can reach.
    pub fn target_for(&self, part: usize, source: usize, param: usize) -> Option<Target> {
        let per_voice =
            self.target_of_knob(part, param).filter(|_| self.parts[part].sources[source].is_per_voice);
        let global = matches!(self.specs[param].kind, Kind::Knob(_)).then_some(Target::Parameter(param));
        per_voice.map(|target| Target::Voice(target.index)).or(global)
    }

    /// The targets that a host can modulate for single notes, each with its part and its parameter's index.
    pub fn polyphonic_targets(&self) -> impl Iterator<Item = (usize, &VoiceTarget, usize)> {
        let parts = self.parts.iter().enumerate().filter(|(_, part)| part.has_host_modulation);
        let targets =
            parts.flat_map(|(number, part)| part.targets.iter().map(move |target| (number, target)));
        targets.filter_map(|(part, target)| match target.params[..] {
            [param] if matches!(self.specs[param].kind, Kind::Knob(_)) => Some((part, target, param)),
            _ => None,
        })
    }

    /// The largest offset that these routings can give a voice target. A tail's length depends on it.
    pub fn largest_offset(&self, routings: &[Routing], part: usize, index: usize) -> f32 {
        let own =
            routings.iter().filter(|routing| (routing.part, routing.target) == (part, Target::Voice(index)));
        own.map(
            |routing| {
                if self.source(routing).is_bipolar { routing.amount.abs() } else { routing.amount.max(0.0) }
            },
        )
        .sum()
    }
}
