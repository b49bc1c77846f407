//! Which effects a rack has, and the order in which the user has put them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::kinds::{EffectKind, EffectSettings};
use crate::params::Reader;

/// In one rack.
pub(super) const MAX_EFFECTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct RackLayout {
    /// The rack's name in the document.
    pub id: &'static str,
    /// What the IDs of its parameters begin with, because of the groups that it is read in: "analog_", or nothing.
    pub prefix: &'static str,
    /// In their default order. A new effect can go anywhere, but the released ones must keep their order.
    pub effects: &'static [EffectKind],
    pub on_by_default: &'static [EffectKind],
    /// The format version in which the plugin got this rack, or 0 if it has always had it.
    pub added_in: u32,
    /// An effect that the plugin had before its rack, and the function that reads its released parameters, with the switch first.
    pub older_effect: Option<(EffectKind, ReadEffect)>,
}

impl RackLayout {
    /// Every effect, for a plugin with one rack.
    pub const ALL_EFFECTS: &[EffectKind] = {
        use EffectKind::*;
        &[
            RingModulator,
            Distortion,
            Crusher,
            Equaliser,
            Compressor,
            Multiband,
            Phaser,
            Flanger,
            Chorus,
            Echo,
            Reverb,
            Limiter,
        ]
    };
}

/// Declares and reads an effect's parameters. It returns `None` if the effect is off.
pub type ReadEffect = fn(&mut Reader) -> Option<EffectSettings>;

/// The signal's way through a rack, as indices into [`RackLayout::effects`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EffectOrder([u8; MAX_EFFECTS]);

impl Default for EffectOrder {
    fn default() -> Self {
        Self(std::array::from_fn(|index| index as u8))
    }
}

impl EffectOrder {
    /// The indices, for a rack of `count` effects.
    #[inline]
    pub fn indices(&self, count: usize) -> impl Iterator<Item = usize> {
        self.0[..count].iter().map(|&index| index.into())
    }

    /// Move the effect at one position to another, and shift those between.
    pub fn moved(mut self, from: usize, to: usize) -> Self {
        if from < to {
            self.0[from..=to].rotate_left(1)
        } else {
            self.0[to..=from].rotate_right(1)
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the {rack} rack has no effect {effect:?}, or lists it twice")]
pub struct UnknownEffect {
    rack: &'static str,
    effect: String,
}

/// What a document stores: for each rack that is not in its default order, the IDs of its effects.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EffectOrders(BTreeMap<String, Vec<String>>);

impl EffectOrders {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An effect that the list lacks, because a later release has added it, follows the one that it follows by default.
    pub fn resolve(&self, layout: &RackLayout) -> Result<EffectOrder, UnknownEffect> {
        let mut indices = Vec::new();
        for id in self.0.get(layout.id).into_iter().flatten() {
            let index = layout
                .effects
                .iter()
                .position(|effect| effect.id() == id)
                .filter(|index| !indices.contains(index));
            indices.push(index.ok_or_else(|| UnknownEffect { rack: layout.id, effect: id.clone() })?);
        }
        for index in 0..layout.effects.len() {
            if !indices.contains(&index) {
                indices.insert(
                    indices.iter().position(|&other| other + 1 == index).map_or(0, |at| at + 1),
                    index,
                );
            }
        }
        Ok(EffectOrder(std::array::from_fn(|at| indices.get(at).copied().unwrap_or(at) as u8)))
    }

    pub fn set(&mut self, layout: &RackLayout, order: EffectOrder) {
        let ids = order.indices(layout.effects.len()).map(|index| layout.effects[index].id().into());
        match order == EffectOrder::default() {
            true => self.0.remove(layout.id),
            false => self.0.insert(layout.id.into(), ids.collect()),
        };
    }
}
