//! Routings as a document stores them: by name, because the list of a parameter's choices cannot grow after a release.

use serde::{Deserialize, Serialize};

use super::registry::Registry;
use super::routing::{Routing, Target};
use crate::params::Kind;

/// The most that one document can hold.
pub const MAX_ROUTINGS: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedRouting {
    /// A source's ID, such as "lfo1". It belongs to the target's part, or else to the first part, unless it names one: "fm.lfo1".
    pub source: String,
    /// A voice target such as "analog.cutoff", or the ID of any knob.
    pub target: String,
    /// From −1 to 1.
    pub amount: f32,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum RoutingError {
    #[error("it has {0} routings, and the limit is {MAX_ROUTINGS}")]
    TooMany(usize),
    #[error("a routing has the unknown source {0:?}")]
    UnknownSource(String),
    #[error("a routing has the target {target:?}, which {from} cannot move")]
    UnreachableTarget { from: String, target: String },
}

impl Registry {
    pub fn resolve(&self, saved: &[SavedRouting]) -> Result<Vec<Routing>, RoutingError> {
        if saved.len() > MAX_ROUTINGS {
            return Err(RoutingError::TooMany(saved.len()));
        }
        saved.iter().map(|routing| self.resolve_one(routing)).collect()
    }

    pub fn to_saved(&self, routing: &Routing) -> SavedRouting {
        let (part, source) = (self.parts[routing.part].id, self.source(routing).id);
        let (source, target) = match routing.target {
            Target::Voice(_) => (
                source.into(),
                format!("{part}.{}", self.voice_target(routing).map_or("", |target| &target.id)),
            ),
            Target::Parameter(index) => {
                let id = self.specs[index].id.clone();
                (
                    if self.part_of(&id) == routing.part {
                        source.into()
                    } else {
                        format!("{part}.{source}")
                    },
                    id,
                )
            }
        };
        SavedRouting { source, target, amount: routing.amount }
    }

    fn resolve_one(&self, saved: &SavedRouting) -> Result<Routing, RoutingError> {
        let ((source_part, source), (target_part, target)) =
            (self.split(&saved.source), self.split(&saved.target));
        let number = source_part.or(target_part).unwrap_or_else(|| self.part_of(target));
        let sources = self.parts.get(number).map_or(&[][..], |part| &part.sources);
        let source = sources.iter().position(|known| known.id == source);
        let source = source.ok_or_else(|| RoutingError::UnknownSource(saved.source.clone()))?;
        let target = match target_part {
            Some(part) if part == number && sources[source].is_per_voice => self.parts[part]
                .targets
                .iter()
                .find(|known| known.id == target)
                .map(|known| Target::Voice(known.index)),
            Some(_) => None,
            None => {
                let knob = self
                    .specs
                    .iter()
                    .position(|spec| spec.id == target && matches!(spec.kind, Kind::Knob(_)));
                knob.map(Target::Parameter)
            }
        };
        let unreachable =
            || RoutingError::UnreachableTarget { from: saved.source.clone(), target: saved.target.clone() };
        Ok(Routing {
            part: number,
            source,
            target: target.ok_or_else(unreachable)?,
            amount: saved.amount.clamp(-1.0, 1.0),
        })
    }

    /// The part that a name begins with, if any, and the rest of the name.
    fn split<'a>(&self, name: &'a str) -> (Option<usize>, &'a str) {
        let find = |(first, rest)| Some((self.parts.iter().position(|part| part.id == first)?, rest));
        name.split_once('.').and_then(find).map_or((None, name), |(part, rest)| (Some(part), rest))
    }

    /// The part whose ID a parameter's ID begins with, or else the first part.
    fn part_of(&self, param_id: &str) -> usize {
        self.parts.iter().position(|part| param_id.starts_with(part.id)).unwrap_or(0)
    }
}
