//! The markers at which slices begin.

use egui::{Align2, Color32, Response};
use quartet_ui::{Gui, Live};
use shared_dsp::math::key_name;

use super::super::edit::edit;
use super::Wave;
use crate::Sampler;
use crate::data::Data;
use crate::engine::settings::FIRST_PAD_KEY;
use crate::engine::mapping::{slice_starts};
use crate::engine::settings::{VoiceSettings, Slicing};
use crate::ids::ID;

const SLICE: Color32 = Color32::from_rgb(0xf0, 0xb4, 0x5a);
/// The Slice parameter's choice of Markers.
const BY_MARKERS: f32 = 3.0;

impl Wave {
    /// Draws the slice markers. Editing one converts every zone's current slices to manual markers.
    pub(super) fn slice_markers(
        &self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        data: &Data,
        settings: &VoiceSettings,
        index: usize,
        waveform: &Response,
    ) {
        let mut all: Vec<Vec<usize>> =
            data.zones().iter().map(|zone| slice_starts(zone, settings).collect()).collect();
        let first_key = usize::from(FIRST_PAD_KEY) + all[..index].iter().map(Vec::len).sum::<usize>();
        let (starts, path) = (all[index].clone(), settings.region.path(&data.zones()[index]));
        let mut changed = starts.clone();
        for (slice, &frame) in starts.iter().enumerate() {
            let next = starts.get(slice + 1).copied().unwrap_or(path.end);
            let named = first_key + slice < 128 && self.x(next) - self.x(frame) > 28.0;
            let text = if named { key_name((first_key + slice) as i32) } else { String::new() };
            let help = "This key plays from here. Drag to move the marker; right-click to remove it.";
            match self.marker(
                gui,
                &format!("Slice {}", slice + 1),
                frame,
                (&text, Align2::LEFT_CENTER, SLICE),
                help,
            ) {
                (Some(to), _) if slice > 0 => {
                    changed[slice] = (to as usize).min(next.saturating_sub(1)).max(starts[slice - 1] + 1)
                }
                (_, true) if slice > 0 => changed.retain(|&start| start != frame),
                _ => {}
            }
        }
        changed.extend(
            waveform
                .interact_pointer_pos()
                .filter(|_| waveform.double_clicked())
                .map(|at| self.frame_at(at.x) as usize),
        );
        if changed != starts {
            changed.sort_unstable();
            all[index] = changed;
            edit(live, |document| {
                document.zones = document.playing();
                document
                    .zones
                    .iter_mut()
                    .zip(all)
                    .for_each(|(zone, starts)| zone.markers = starts[1..].to_vec());
            });
            if settings.slicing != Slicing::Markers {
                gui.set(ID.slice, BY_MARKERS);
            }
        }
    }
}
