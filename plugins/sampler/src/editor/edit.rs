//! Changing a zone's slices from a page.

use quartet_ui::{Gui, Live};

use super::following::{BY_MARKERS, set_all};
use crate::Sampler;
use crate::document::Zone;
use crate::engine::mapping::slice_starts;
use crate::ids::ID;

/// Cuts one zone at these frames, the lowest of which is its first slice's start, and makes any further `change` to it. Every zone's
/// present slices become markers.
pub fn set_cuts(
    gui: &mut Gui,
    live: &Live<Sampler>,
    index: usize,
    mut cuts: Vec<usize>,
    change: impl FnOnce(&mut Zone),
) {
    let (data, settings) = (live.store().data(), *live.settings().voice);
    cuts.sort_unstable();
    cuts.dedup();
    live.edit(|document| {
        document.zones = document.playing();
        for (number, (zone, playing)) in document.zones.iter_mut().zip(data.zones()).enumerate() {
            let starts =
                if number == index { cuts.clone() } else { slice_starts(playing, &settings).collect() };
            // With markers, the first slice begins at Start even if a silence follows.
            let start = settings.region.path(playing).start;
            zone.slices
                .iter_mut()
                .filter(|slice| Some(&slice.at) == starts.first())
                .for_each(|slice| slice.at = start);
            zone.markers = starts.into_iter().skip(1).collect();
        }
        document.zones.get_mut(index).map(change);
    });
    set_all(gui, [(ID.slice, BY_MARKERS)]);
}
