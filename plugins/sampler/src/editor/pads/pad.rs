//! What a pad holds, and how it is changed. A pad is a key that has a slice, or has zones of its own.

use std::collections::BTreeSet;

use egui::Rect;
use quartet_ui::layout::columns;
use quartet_ui::{Gui, Live};
use shared_dsp::math::key_name;
use shared_dsp::time_stretch::PlaybackPath;

use super::super::own_fields::{Change, OwnFields};
use crate::Sampler;
use crate::document::Document;
use crate::engine::mapping::slice;
use crate::engine::settings::{FIRST_PAD_KEY, Slicing, VoiceSettings};
use crate::own::{Own, SliceEdit};

pub struct Pad {
    key: u8,
    pub name: String,
    /// Its zone, or the first of its layers.
    pub zone: usize,
    pub path: PlaybackPath,
    own: Own,
    slice: Option<SliceEdit>,
}

impl Pad {
    pub fn on_key(live: &Live<Sampler>, settings: &VoiceSettings, key: u8) -> Option<Self> {
        let data = live.store().data();
        if settings.slicing != Slicing::Off {
            let (target, cut) = slice(data.zones(), settings, key)?;
            let (name, slice) = (
                format!("Slice {}", key - FIRST_PAD_KEY + 1),
                Some(data.zones()[target.zone].slice_edit(cut)),
            );
            return Some(Self { key, name, zone: target.zone, path: target.path, own: target.own, slice });
        }
        let (index, zone) = data.zones().iter().enumerate().find(|(_, zone)| zone.only_key() == Some(key))?;
        let name = live.store().document().zones.get(index)?.name.clone();
        Some(Self { key, name, zone: index, path: settings.region.path(zone), own: zone.own, slice: None })
    }

    /// The frame at which its slice is cut.
    pub fn cut(&self) -> Option<usize> {
        self.slice.map(|slice| slice.at)
    }

    pub fn is_slice(&self) -> bool {
        self.slice.is_some()
    }

    /// Changes its slice with `of_slice`, or each of its layers with `of_zone`.
    fn change(&self, live: &Live<Sampler>, of_slice: impl FnOnce(&mut SliceEdit), of_zone: Change) {
        live.edit(|document| match self.slice {
            Some(mut slice) => document.edit_zone(self.zone, |zone| {
                of_slice(&mut slice);
                zone.slices.retain(|other| other.at != slice.at);
                zone.slices.push(slice);
            }),
            None => document
                .zones
                .iter_mut()
                .filter(|zone| zone.only_key() == Some(self.key))
                .for_each(|zone| of_zone(&mut zone.own)),
        });
    }

    pub fn with_fields(&self, live: &Live<Sampler>, draw: impl FnOnce(OwnFields)) {
        draw(OwnFields {
            live,
            own: self.own,
            apply: &|change| self.change(live, |slice| change(&mut slice.own), change),
        });
    }

    /// Moves its start, which is side 0, or its end.
    pub fn trim(&self, live: &Live<Sampler>, side: usize, frame: usize) {
        let frames =
            live.store().data().zones().get(self.zone).map_or(1, |zone| zone.sample().audio().frames());
        self.change(live, |slice| slice.trim[side] = Some(frame), &|own| {
            own.span[side] = frame as f32 / frames.max(1) as f32
        });
    }

    /// Takes a slice's edits away, or a key's zones.
    pub fn clear(&self, live: &Live<Sampler>) {
        live.edit(|document| match self.slice {
            Some(slice) => {
                document.edit_zone(self.zone, |zone| zone.slices.retain(|other| other.at != slice.at))
            }
            None => document.zones.retain(|zone| zone.only_key() != Some(self.key)),
        });
    }
}

/// The M and S switches of the pad on a key.
pub fn mute_and_solo(gui: &mut Gui, live: &Live<Sampler>, rect: Rect, key: u8) {
    type Keys = fn(&mut Document) -> &mut BTreeSet<u8>;
    let (document, [mute, solo]) = (live.store().document(), columns(rect, [1.0; 2]));
    let switches: [(_, _, _, Keys, _); 2] = [
        (mute, "Mute", &document.muted, |document| &mut document.muted, "Silences this pad."),
        (
            solo,
            "Solo",
            &document.soloed,
            |document| &mut document.soloed,
            "Silences everything but the soloed pads.",
        ),
    ];
    for (rect, name, keys, home, help) in switches {
        let response =
            gui.sense(rect, egui::Role::Button, &format!("{name} {}", key_name(key.into())), help, false);
        gui.button_face(rect, &name[..1], keys.contains(&key), response.hovered());
        if response.clicked() {
            live.edit(|document| _ = home(document).remove(&key) || home(document).insert(key));
        }
    }
}
