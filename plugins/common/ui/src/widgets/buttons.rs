//! Buttons, tabs, lists and text fields: the controls that belong to no parameter.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Popup, Pos2, Rect, Response, Role, Sense, Shape, Stroke, TextEdit, Vec2, vec2};

use crate::{Gui, theme};

/// A longer list wraps into columns.
const LIST_ROWS: usize = 17;

impl Gui<'_> {
    pub fn button(&mut self, rect: Rect, text: &str, help: &str) -> bool {
        self.lit_button(rect, text, false, help).clicked()
    }

    /// The button that most users want, such as a dialog's OK. It is always lit.
    pub fn main_button(&mut self, rect: Rect, text: &str, help: &str) -> bool {
        self.lit_button(rect, text, true, help).clicked()
    }

    /// A button that is lit while `on`. Returns whether it was clicked.
    pub fn toggle(&mut self, rect: Rect, text: &str, on: bool, help: &str) -> bool {
        let response = self.lit_button(rect, text, on, help);
        self.report_on(&response, on);
        response.clicked()
    }

    fn lit_button(&mut self, rect: Rect, text: &str, is_lit: bool, help: &str) -> Response {
        let response = self.sense(rect, Role::Button, text, help, false);
        self.button_face(rect, text, is_lit, response.hovered());
        response
    }

    /// A button with a chevron that points along `direction`.
    pub fn arrow_button(&mut self, rect: Rect, name: &str, direction: Vec2, help: &str) -> bool {
        let response = self.sense(rect, Role::Button, name, help, false);
        self.button_face(rect, "", false, response.hovered());
        self.chevron(rect.center(), direction);
        response.clicked()
    }

    /// Tabs that share the room which their names leave. The tests find a page's hidden controls by clicking these.
    pub fn tabs(&mut self, rect: Rect, names: &[&str], current: &mut usize) {
        const GAP: f32 = 2.0;
        self.memory.navigation.start_panel();
        let font = theme::bold(if rect.height() > theme::ROW { 13.0 } else { 11.5 });
        let width =
            |name: &&str| self.painter().layout_no_wrap((*name).into(), font.clone(), theme::TEXT).size().x;
        let widths = Vec::from_iter(names.iter().map(width));
        let (padding, mut left) =
            ((rect.width() + GAP - widths.iter().sum::<f32>()) / names.len() as f32, rect.left());
        for (i, (width, name)) in widths.into_iter().zip(names).enumerate() {
            let cell =
                Rect::from_x_y_ranges(left.round()..=(left + width + padding - GAP).round(), rect.y_range());
            left += width + padding;
            let response = self.sense(cell, Role::Tab, name, "", false);
            let lit = i == *current;
            self.describe(&response, |node| node.set_selected(lit));
            let colour = if lit || response.hovered() { theme::TEXT } else { theme::MUTED };
            self.text(cell, Align2::CENTER_CENTER, name, font.clone(), colour);
            let rule = cell.with_min_y(cell.bottom() - 2.0);
            self.painter().rect_filled(rule, 1.0, if lit { self.accent } else { theme::LINE });
            if response.clicked() {
                *current = i;
            }
        }
    }

    /// A drop-down list, which the mouse wheel also steps through. Returns a newly chosen index.
    pub fn dropdown(
        &mut self,
        rect: Rect,
        name: &str,
        options: &[impl AsRef<str>],
        current: usize,
        help: &str,
    ) -> Option<usize> {
        let response = self.sense(rect, Role::ComboBox, name, help, false);
        self.drop_list(&response, options, current)
    }

    pub(super) fn drop_list(
        &mut self,
        response: &Response,
        options: &[impl AsRef<str>],
        current: usize,
    ) -> Option<usize> {
        let rect = response.rect;
        self.button_face(rect, "", false, response.hovered());
        let text = options.get(current).map_or("", AsRef::as_ref);
        let text_rect = rect.with_min_x(rect.left() + 7.0).with_max_x(rect.right() - 16.0);
        self.text(text_rect, Align2::LEFT_CENTER, text, theme::small(), theme::TEXT);
        self.chevron(rect.right_center() - vec2(10.0, 0.0), Vec2::DOWN);
        let (steps, last) = (self.steps(response), options.len().saturating_sub(1) as f32);
        // The first choice is at the top of the list, and so has the highest value.
        let asked = self.report_value(response, last - current as f32, [0.0, last], || text.into());
        let stepped = current.checked_add_signed(-steps.signum() as isize).filter(|_| steps != 0.0);
        let mut chosen = asked.map(|value| (last - value).round() as usize).or(stepped);
        let widest = options.iter().map(|option| option.as_ref().chars().count()).max().unwrap_or(0);
        let columns = options.len().div_ceil(LIST_ROWS).max(1);
        let rows = options.len().div_ceil(columns).max(1);
        let item = vec2((7.0 * widest as f32 + 24.0).max(rect.width() / columns as f32 - 12.0), 22.0);
        let (_, mut within) = self.split();
        Popup::menu(response).width(item.x * columns as f32).show(|ui| {
            let area = ui.allocate_exact_size(item * vec2(columns as f32, rows as f32), Sense::hover()).0;
            within(ui, &mut |gui| {
                for (i, option) in options.iter().enumerate() {
                    let corner = area.min + item * vec2((i / rows) as f32, (i % rows) as f32);
                    if gui
                        .list_item(Rect::from_min_size(corner, item), option.as_ref(), i == current)
                        .clicked()
                    {
                        chosen = Some(i);
                        gui.ui.close();
                    }
                }
            });
        });
        chosen.filter(|&chosen| chosen != current && chosen < options.len())
    }

    /// One row of a list.
    pub fn list_item(&mut self, rect: Rect, text: &str, selected: bool) -> Response {
        let response = self.sense(rect, Role::ListItem, text, "", false);
        self.report_selected(&response, selected);
        if selected || response.hovered() {
            let fill = if selected { self.accent.gamma_multiply(0.18) } else { theme::RAISED };
            self.painter().rect_filled(rect, 4.0, fill);
        }
        let colour = if selected { self.accent } else { theme::TEXT };
        self.text(rect.shrink2(vec2(8.0, 0.0)), Align2::LEFT_CENTER, text, theme::body(), colour);
        response
    }

    /// A single-line text field. `hint` is shown while it is empty, and also identifies it.
    pub fn text_field(&mut self, rect: Rect, hint: &str, text: &mut String, help: &str) -> Response {
        let field = TextEdit::singleline(text).id(self.ui.scope_id().with(hint)).hint_text(hint.to_owned());
        let response = self.ui.place(rect, field.align(Align2::LEFT_CENTER).margin(vec2(7.0, 2.0)));
        self.describe(&response, |node| node.set_label(hint));
        self.explain(&response, help);
        response
    }

    /// Whether the field with this hint has the keyboard.
    pub(crate) fn is_typing_in(&self, hint: &str) -> bool {
        self.ui.memory(|memory| memory.has_focus(self.ui.scope_id().with(hint)))
    }

    /// Give a text field the keyboard, with all of its text selected.
    pub(crate) fn focus_all(&self, field: egui::Id, text: &str) {
        let mut state = egui::text_edit::TextEditState::default();
        state
            .cursor
            .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        state.store(self.ui.ctx(), field);
        self.ui.memory_mut(|memory| memory.request_focus(field));
    }

    pub fn button_face(&self, rect: Rect, text: &str, on: bool, hovered: bool) {
        let (fill, colour, font) = match (on, hovered) {
            (true, _) => (self.accent, theme::BACKGROUND, theme::bold(11.5)),
            (false, true) => (theme::HOVERED, theme::TEXT, theme::small()),
            (false, false) => (theme::RAISED, theme::TEXT, theme::small()),
        };
        self.painter().rect_filled(rect, 4.0, fill);
        self.text(rect.shrink2(vec2(3.0, 0.0)), Align2::CENTER_CENTER, text, font, colour);
    }

    fn chevron(&self, centre: Pos2, direction: Vec2) {
        let (tip, back, side) = (centre + direction * 2.0, centre - direction * 2.0, direction.rot90() * 3.5);
        self.painter().add(Shape::line(vec![back + side, tip, back - side], Stroke::new(1.5, theme::MUTED)));
    }
}
