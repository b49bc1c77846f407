//! The Keys page: a bar for each key, which shows and sets one of its properties.

use egui::{Align2, Pos2, Rect, Role, Stroke, pos2};
use quartet_ui::layout::{cut_left, cut_right, cut_top};
use quartet_ui::{Gui, Live, Number, theme};
use shared_dsp::math::key_name;
use shared_dsp::piano::{HIGHEST_KEY, KEYS, LOWEST_KEY};

use crate::QuartetPiano;
use crate::document::KeyProperty;

/// Each property's name, the factor and the unit with which it is shown, and its help line.
const PROPERTIES: [(KeyProperty, &str, f32, &str, &str); 4] = [
    (KeyProperty::LevelDb, "Key level", 1.0, " dB", "Make single keys louder or quieter."),
    (KeyProperty::Cents, "Key tuning", 1.0, " ct", "Tune single keys sharp or flat."),
    (KeyProperty::Hardness, "Key hardness", 100.0, " %", "Harden or soften single hammers."),
    (
        KeyProperty::DecayDoublings,
        "Key decay",
        100.0,
        " %",
        "Let single keys ring longer or shorter. Each 100 % doubles the time.",
    ),
];
/// A drag sets a value in this many steps to either side, so that zero is easy to find.
const STEPS: f32 = 50.0;

pub struct KeysPage {
    shown: usize,
    key: u8,
    /// The keys that were held in the last frame, and where the pointer was if it was drawing.
    held: u128,
    last: Option<Pos2>,
}

impl Default for KeysPage {
    fn default() -> Self {
        Self { shown: 0, key: 60, held: 0, last: None }
    }
}

impl KeysPage {
    pub fn show(&mut self, gui: &mut Gui, live: &Live<QuartetPiano>, area: Rect) {
        let pressed = live.view().held & !std::mem::replace(&mut self.held, live.view().held);
        // A value that is being typed stays with its key.
        if pressed != 0 && !gui.ui.ctx().text_edit_focused() {
            self.key = (pressed.trailing_zeros() as u8).clamp(LOWEST_KEY, HIGHEST_KEY);
        }
        let mut inside = gui.panel(area, "Single keys");
        let mut bar = cut_top(&mut inside, theme::ROW);
        for (index, (_, name, .., help)) in PROPERTIES.into_iter().enumerate() {
            if gui.toggle(cut_left(&mut bar, 104.0), name, index == self.shown, help) {
                self.shown = index;
            }
        }
        let (property, name, factor, unit, _) = PROPERTIES[self.shown];
        if gui.button(
            cut_right(&mut bar, 90.0),
            "Reset keys",
            "Takes back every change of the kind that is shown.",
        ) {
            live.edit(|document| _ = document.keys.remove(&property));
        }
        let (values, limit) =
            (live.store().data().keys.map(|mut edit| *property.of(&mut edit)), property.limit());
        let (shown, end) = (factor * values[usize::from(self.key - LOWEST_KEY)], f64::from(factor * limit));
        let help = "The value of the key that was last played or drawn on. Click to type it.";
        let field = Number {
            name: &format!("{} {name}", key_name(self.key.into())),
            range: -end..=end,
            speed: end / 100.0,
            around: ["", unit],
            help,
        };
        if let Some(new) = gui.number_field(cut_right(&mut bar, 84.0), shown.into(), field) {
            live.edit(|document| {
                document.set_key(property, self.key, (new as f32 / factor).clamp(-limit, limit))
            });
        }
        gui.text(bar, Align2::RIGHT_CENTER, &key_name(self.key.into()), theme::bold(13.0), theme::TEXT);
        let plot = gui.well(inside);
        self.draw(gui, plot, &values.map(|value| value / limit));
        gui.text(
            plot.with_max_y(plot.top() + 14.0),
            Align2::LEFT_CENTER,
            &format!("+{end}{unit}"),
            theme::tiny(),
            theme::MUTED,
        );
        let help = "Click or drag to set each key's value. A right click resets a key.";
        let response = gui.sense(plot, Role::Image, &format!("{name} of each key"), help, true);
        let is_drawing = response.dragged_by(egui::PointerButton::Primary) || response.clicked();
        let pointer = response.interact_pointer_pos().filter(|_| is_drawing || response.secondary_clicked());
        let from = std::mem::replace(&mut self.last, pointer.filter(|_| response.dragged()));
        let Some(to) = pointer.filter(|&to| from != Some(to)) else { return };
        let key_at = |x: f32| {
            LOWEST_KEY + (((x - plot.left()) / plot.width() * KEYS as f32) as u8).min(KEYS as u8 - 1)
        };
        let value_at = |y: f32| {
            (STEPS * ((plot.center().y - y) / (0.5 * plot.height())).clamp(-1.0, 1.0)).round() / STEPS * limit
        };
        // A quick drag passes several keys in one frame.
        let from = from.unwrap_or(to);
        let [first, last] = [from.x, to.x].map(key_at);
        self.key = last;
        live.edit(|document| {
            for key in first.min(last)..=first.max(last) {
                let back = f32::from(key.abs_diff(last)) / f32::from(first.abs_diff(last).max(1));
                document.set_key(
                    property,
                    key,
                    if is_drawing { value_at(egui::lerp(to.y..=from.y, back)) } else { 0.0 },
                );
            }
        });
    }

    /// `heights` are from −1 to 1.
    fn draw(&self, gui: &Gui, plot: Rect, heights: &[f32; KEYS]) {
        let (painter, width, middle) = (gui.painter(), plot.width() / KEYS as f32, plot.center().y);
        for (key, height) in (LOWEST_KEY..).zip(heights) {
            let left = plot.left() + width * f32::from(key - LOWEST_KEY);
            let column = Rect::from_x_y_ranges(left + 1.0..=left + width - 1.0, plot.y_range());
            if key == self.key || [1, 3, 6, 8, 10].contains(&(key % 12)) {
                painter.rect_filled(
                    column,
                    0.0,
                    theme::HOVERED.gamma_multiply(if key == self.key { 1.0 } else { 0.3 }),
                );
            }
            let tip = pos2(column.right(), middle - 0.5 * height * plot.height());
            painter.rect_filled(Rect::from_two_pos(pos2(column.left(), middle), tip), 1.0, gui.accent);
            if key % 12 == 0 {
                painter.text(
                    column.center_bottom(),
                    Align2::CENTER_BOTTOM,
                    key_name(key.into()),
                    theme::tiny(),
                    theme::MUTED,
                );
            }
        }
        painter.hline(plot.x_range(), middle, Stroke::new(1.0, theme::LINE));
    }
}
