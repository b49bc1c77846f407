//! A keyboard that plays, and lights the sounding keys.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, CornerRadius, Rect, Role, vec2};
use shared_dsp::math::key_name;

use crate::{Gui, theme};

const WHITE: Color32 = Color32::from_rgb(0xd9, 0xdc, 0xe2);

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

impl Gui<'_> {
    /// Draws the keyboard. Returns the key that the mouse holds down, with a velocity that grows towards the key's
    /// front.
    pub(crate) fn keyboard(&mut self, rect: Rect, range: RangeInclusive<u8>, lit: u128) -> Option<(u8, f32)> {
        let response = self.sense(rect, Role::Group, "Keyboard", "", true);
        let width = rect.width() / range.clone().filter(|&key| !is_black(key)).count() as f32;
        let mut left = rect.left();
        let place = |key: u8| {
            if is_black(key) {
                return (
                    key,
                    Rect::from_min_size(
                        egui::pos2(left - 0.31 * width - 0.5, rect.top()),
                        vec2(0.62 * width, 0.6 * rect.height()),
                    ),
                );
            }
            left += width;
            (key, Rect::from_x_y_ranges(left - width..=left, rect.y_range()))
        };
        let mut keys: Vec<(u8, Rect)> = range.map(place).collect();
        keys.sort_by_key(|&(key, _)| is_black(key));
        let pointer = response.interact_pointer_pos().or(response.hover_pos());
        let under =
            pointer.and_then(|at| Some((*keys.iter().rev().find(|(_, area)| area.contains(at))?, at)));
        let down = under.filter(|_| response.is_pointer_button_down_on() || response.clicked());
        for &(key, area) in &keys {
            let sounding = lit >> key & 1 == 1 || down.is_some_and(|((pressed, _), _)| pressed == key);
            let fill = match (sounding, is_black(key)) {
                (true, false) => self.accent,
                (true, true) => self.accent.lerp_to_gamma(theme::BACKGROUND, 0.25),
                (false, false) => WHITE,
                (false, true) => theme::PANEL,
            };
            let face = if is_black(key) { area } else { area.with_max_x(area.right() - 1.0) };
            self.painter().rect_filled(face, CornerRadius { sw: 3, se: 3, ..CornerRadius::ZERO }, fill);
            if key % 12 == 0 || sounding {
                let name = key_name(key.into());
                // A black key is too narrow to show its octave number.
                let name = if is_black(key) { &name[..2] } else { &name };
                let at = face.center_bottom() - vec2(0.0, 3.0);
                self.painter().text(at, Align2::CENTER_BOTTOM, name, theme::bold(9.0), theme::RAISED);
            }
        }
        if let Some(((key, _), _)) = under {
            self.explain(
                &response,
                &format!("{}: click to play it, louder towards the front of the key.", key_name(key.into())),
            );
        }
        down.map(|((key, area), at)| (key, 0.3 + 0.7 * (at.y - area.top()) / area.height()))
    }
}
