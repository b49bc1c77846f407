//! The three pedals. They follow the player's feet, and a click latches one.

use egui::{Align2, CornerRadius, Rect, Role};
use quartet_ui::layout::{cells, centred};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::event::{Event, cc};

use crate::QuartetPiano;

pub fn show(gui: &mut Gui, live: &mut Live<QuartetPiano>, area: Rect) {
    let down = live.view().pedals;
    let pedals = [
        ("Soft", cc::SOFT, down.soft, "Soft pedal (CC67): quieter and darker. Click to latch it."),
        (
            "Sostenuto",
            cc::SOSTENUTO,
            down.sostenuto,
            "Sostenuto (CC66): holds only the keys that are down now. Click to latch it.",
        ),
        (
            "Sustain",
            cc::SUSTAIN,
            down.sustain,
            "Sustain (CC64): lifts every damper, or half lifts them. Click to latch it.",
        ),
    ];
    for (cell, (name, number, depth, help)) in cells(area, 3, 1, 2.0).zip(pedals) {
        let response = gui.sense(cell, Role::Button, name, help, false);
        let (body, label) = cell.split_top_bottom_at_y(cell.bottom() - 16.0);
        let pedal = centred(body, 28.0, body.height() - 4.0);
        let shape = CornerRadius { nw: 3, ne: 3, sw: 14, se: 14 };
        gui.painter().rect_filled(
            pedal,
            shape,
            if response.hovered() { theme::HOVERED } else { theme::RAISED },
        );
        let pressed = pedal.with_max_y(pedal.top() + depth * pedal.height());
        gui.painter().with_clip_rect(pressed).rect_filled(pedal, shape, gui.accent);
        gui.text(
            label,
            Align2::CENTER_CENTER,
            name,
            theme::small(),
            if depth > 0.0 { theme::TEXT } else { theme::MUTED },
        );
        if response.clicked() {
            live.play(Event::control(number, f32::from(depth < 0.5)));
        }
    }
}
