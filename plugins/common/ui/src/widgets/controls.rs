//! The right control for any parameter, and those for switches and choices.

use egui::{Align2, Rect, Response, Role, vec2};

use super::knob::stack;
use crate::layout::{cells, centred};
use crate::{Gui, theme};
use quartet_runtime::params::{Kind, Param};

impl Gui<'_> {
    /// A knob, selector or switch, as suits the parameter, under its label.
    pub fn control(&mut self, rect: Rect, id: Param) {
        let spec = self.spec(id);
        if let Kind::Knob(_) | Kind::Steps(_) = spec.kind {
            return self.knob(rect, id, spec.label);
        }
        let (label, body, _) = stack(rect);
        self.text(label, Align2::CENTER_CENTER, spec.label, theme::small(), theme::MUTED);
        match spec.kind {
            Kind::Switch => self.switch(body, id),
            _ => self.selector(centred(body.expand2(vec2(-2.0, theme::ROW)), 150.0, theme::ROW), id),
        }
    }

    /// Controls in equal cells, `columns` to a row.
    pub fn grid(&mut self, rect: Rect, columns: usize, ids: &[Param]) {
        for (cell, &id) in cells(rect, columns, ids.len().div_ceil(columns), 2.0).zip(ids) {
            self.control(cell, id);
        }
    }

    /// One row of controls. Selectors get more room than knobs.
    pub fn row(&mut self, rect: Rect, ids: &[Param]) {
        let weights: Vec<f32> =
            ids.iter().map(|&id| if let Kind::Choice(_) = self.spec(id).kind { 1.6 } else { 1.0 }).collect();
        let (unit, mut left) = (rect.width() / weights.iter().sum::<f32>(), rect.left());
        for (&id, weight) in ids.iter().zip(weights) {
            let cell = Rect::from_x_y_ranges(left.round()..=(left + weight * unit).round(), rect.y_range());
            // Labels line up across cells of different widths.
            self.control(centred(cell, cell.width(), (0.72 * unit).round() + 30.0), id);
            left += weight * unit;
        }
    }

    /// A sliding switch with no label, in the middle of `rect`.
    pub fn switch(&mut self, rect: Rect, id: Param) {
        let index = self.claim_index(id);
        let (spec, on) = (&self.params.specs[index], self.params.value(index) > 0.5);
        let response =
            self.sense(rect, Role::Switch, &spec.name, &format!("{}: {}", spec.name, spec.help), false);
        let track = centred(rect, 30.0, 16.0);
        let (fill, thumb) = match (on, response.hovered()) {
            (true, _) => (self.accent, theme::BACKGROUND),
            (false, hovered) => (theme::HOVERED, if hovered { theme::TEXT } else { theme::MUTED }),
        };
        self.painter().rect_filled(track, 8.0, fill);
        self.painter().circle_filled(track.center() + vec2(if on { 7.0 } else { -7.0 }, 0.0), 5.5, thumb);
        self.marks(track.expand(4.0), index);
        self.menu_only(&response, index);
        self.report_on(&response, on);
        if response.clicked() {
            self.set_at(index, f32::from(!on));
        }
    }

    /// Gives a switch that a plugin draws and sets by itself its menu, and reports its state.
    pub fn own_switch(&mut self, response: &Response, id: Param, is_on: bool) {
        let index = self.claim_index(id);
        self.menu_at(response, index);
        self.report_on(response, is_on);
    }

    /// A switch as a button that lights, with its own text.
    pub fn latch(&mut self, rect: Rect, id: Param, text: &str) {
        self.latch_lit_when(rect, id, text, true);
    }

    /// Like [`latch`](Self::latch), but lit while the switch equals `lit`.
    pub(crate) fn latch_lit_when(&mut self, rect: Rect, id: Param, text: &str, lit: bool) {
        let index = self.claim_index(id);
        let (spec, on) = (&self.params.specs[index], self.params.value(index) > 0.5);
        let response =
            self.sense(rect, Role::Switch, &spec.name, &format!("{}: {}", spec.name, spec.help), false);
        self.button_face(rect, text, on == lit, response.hovered());
        self.report_on(&response, on);
        self.menu_at(&response, index);
        if response.clicked() {
            self.set_at(index, f32::from(!on));
        }
    }

    /// A drop-down list with no label, for a choice or for whole numbers.
    pub fn selector(&mut self, rect: Rect, id: Param) {
        let (index, options, current) = self.options(id);
        if let Some(chosen) = self.selector_with(rect, id, &options, current) {
            self.set_at(index, self.params.specs[index].bounds().0 + chosen as f32);
        }
    }

    /// A parameter's drop-down list with other options than its own. Returns a newly chosen index, and sets nothing.
    pub fn selector_with(
        &mut self,
        rect: Rect,
        id: Param,
        options: &[impl AsRef<str>],
        current: usize,
    ) -> Option<usize> {
        let index = self.claim_index(id);
        let spec = &self.params.specs[index];
        let response =
            self.sense(rect, Role::ComboBox, &spec.name, &format!("{}: {}", spec.name, spec.help), false);
        let chosen = self.drop_list(&response, options, current);
        self.menu_at(&response, index);
        chosen
    }

    /// A choice of a few, as buttons side by side.
    pub fn segments(&mut self, rect: Rect, id: Param) {
        self.labelled_segments(rect, id, &[]);
    }

    /// Like [`segments`](Self::segments), with `labels` replacing the first choices' names, which a release has frozen.
    pub fn labelled_segments(&mut self, rect: Rect, id: Param, labels: &[&str]) {
        let (index, mut options, current) = self.options(id);
        options.iter_mut().zip(labels).for_each(|(option, &label)| *option = label.into());
        let spec = &self.params.specs[index];
        for (i, (cell, option)) in cells(rect, options.len(), 1, 2.0).zip(&options).enumerate() {
            let (name, help) = (format!("{} {option}", spec.name), format!("{}: {}", spec.name, spec.help));
            let response = self.sense(cell, Role::RadioButton, &name, &help, false);
            self.button_face(cell, option, i == current, response.hovered());
            self.report_on(&response, i == current);
            if i + 1 == options.len() {
                self.menu_at(&response, index)
            } else {
                self.menu_only(&response, index)
            }
            if response.clicked() {
                self.set_at(index, spec.bounds().0 + i as f32);
            }
        }
    }

    /// The parameter's index, the text of each of its values, and the position of the current value among them.
    fn options(&mut self, id: Param) -> (usize, Vec<String>, usize) {
        let index = self.claim_index(id);
        let spec = &self.params.specs[index];
        let (min, max) = spec.bounds();
        let options = (min as i32..=max as i32).map(|value| spec.format(value as f32)).collect();
        (index, options, (self.params.value(index) - min) as usize)
    }
}
