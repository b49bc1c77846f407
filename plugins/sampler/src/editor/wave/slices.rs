//! The markers at which slices begin.

use egui::{Align2, Color32, Response};
use quartet_ui::{Gui, Live};
use shared_dsp::math::key_name;

use super::super::edit::set_cuts;
use super::Wave;
use crate::Sampler;
use crate::data::Data;
use crate::engine::mapping::slice_starts;
use crate::engine::settings::VoiceSettings;
use crate::groove::first_slice_key;

const SLICE: Color32 = Color32::from_rgb(0xf0, 0xb4, 0x5a);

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
        let (zone, first_key) = (&data.zones()[index], first_slice_key(data.zones(), index, settings));
        let (starts, path) = (Vec::from_iter(slice_starts(zone, settings)), settings.region.path(zone));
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
            // A slice keeps its settings when its marker moves.
            let moved = starts
                .iter()
                .zip(&changed)
                .find(|(old, new)| old != new && starts.len() == changed.len())
                .map(|(&old, &new)| (old, new));
            set_cuts(gui, live, index, changed, |zone| {
                if let Some((old, new)) = moved {
                    zone.slices.retain(|slice| slice.at != new);
                    zone.slices.iter_mut().filter(|slice| slice.at == old).for_each(|slice| slice.at = new);
                }
            });
        }
    }
}
