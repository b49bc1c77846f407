//! A column for each drum: its pad and its five knobs.

use egui::{Align2, Rect, Role, vec2};
use quartet_ui::layout::{cells, cut_top};
use quartet_ui::theme::{self, GAP};
use quartet_ui::{Gui, Live};
use shared_dsp::drums::Drum;
use shared_dsp::math::key_name;

use crate::Synth;
use crate::engine::Command;
use crate::modulation::PADS;

pub fn page(gui: &mut Gui, live: &mut Live<Synth>, held: &mut Option<usize>, area: Rect) {
    let was_held = held.take();
    for (n, (drum, column)) in Drum::ALL.into_iter().zip(cells(area, PADS.len(), 1, GAP)).enumerate() {
        gui.painter().rect_filled(column, theme::RADIUS, theme::PANEL);
        let mut column = column.shrink(GAP);
        let (pad, key) = (cut_top(&mut column, 52.0), drum.keys()[0]);
        let response = gui.sense(
            pad,
            Role::Button,
            drum.name(),
            &format!("Click to play the {}, which is on MIDI key {key}.", drum.name().to_lowercase()),
            true,
        );
        if response.is_pointer_button_down_on() || response.clicked() {
            *held = Some(n);
            if was_held != Some(n) {
                live.send(Command::Strike(drum));
            }
        }
        let rest = if response.hovered() { theme::HOVERED } else { theme::RAISED };
        let glow = (2.0 * live.view().pad_levels[n]).sqrt().min(1.0);
        let text = if glow > 0.5 { theme::BACKGROUND } else { theme::TEXT };
        gui.painter().rect_filled(pad, theme::RADIUS, rest.lerp_to_gamma(gui.accent, glow));
        gui.text(pad.translate(vec2(0.0, -7.0)), Align2::CENTER_CENTER, drum.name(), theme::bold(13.0), text);
        gui.text(
            pad.translate(vec2(0.0, 10.0)),
            Align2::CENTER_CENTER,
            &key_name(key.into()),
            theme::small(),
            text,
        );
        gui.grid(column, 1, &[PADS[n].tune, PADS[n].decay, PADS[n].tone, PADS[n].level, PADS[n].pan]);
    }
}
