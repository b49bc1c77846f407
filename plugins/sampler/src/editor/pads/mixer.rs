//! A channel strip for each of the pads that have parameters.

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, cut_bottom, cut_top};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::key_name;

use super::pad::{Pad, mute_and_solo};
use crate::Sampler;
use crate::engine::settings::{FIRST_PAD_KEY, PADS};
use crate::ids::ID;

pub fn show(gui: &mut Gui, live: &Live<Sampler>, area: Rect) {
    let settings = *live.settings().voice;
    for ((strip, ids), key) in cells(area, PADS, 1, 3.0).zip(ID.pad).zip(FIRST_PAD_KEY..) {
        gui.painter().rect_filled(strip, theme::RADIUS, theme::PANEL);
        let (mut inside, pad) = (strip.shrink(4.0), Pad::on_key(live, &settings, key));
        let colour = if live.keys() >> key & 1 == 1 { gui.accent } else { theme::TEXT };
        let (top, bottom) = cut_top(&mut inside, 32.0).split_top_bottom_at_fraction(0.5);
        gui.text(
            top,
            Align2::CENTER_CENTER,
            pad.as_ref().map_or("", |pad| &pad.name),
            theme::small(),
            colour,
        );
        gui.text(bottom, Align2::CENTER_CENTER, &key_name(key.into()), theme::tiny(), theme::MUTED);
        let output = cut_bottom(&mut inside, 20.0);
        gui.dimmed(pad.is_none(), |gui| {
            gui.control(cut_top(&mut inside, 76.0), ids.tune);
            gui.control(cut_top(&mut inside, 76.0), ids.pan);
            mute_and_solo(gui, live, cut_bottom(&mut inside, 20.0), key);
            gui.bar(inside, ids.level);
        });
        if let Some(pad) = pad {
            pad.with_fields(live, |own| {
                own.output(gui, output, &format!("Output of {}", key_name(key.into())))
            });
        }
    }
}
