//! A number that is part of a document, not a parameter.

use std::ops::RangeInclusive;

use egui::{DragValue, Rect};

use crate::Gui;

/// How a [`Gui::number_field`] shows and moves its value.
pub struct Number<'a> {
    /// For screen readers.
    pub name: &'a str,
    pub range: RangeInclusive<f64>,
    /// The change in value for each point of mouse travel.
    pub speed: f64,
    /// The text before and after the figure.
    pub around: [&'a str; 2],
    pub help: &'a str,
}

impl Gui<'_> {
    /// A number field. Dragging sets whole numbers, and a click lets any number be typed. Returns a new value.
    pub fn number_field(&mut self, rect: Rect, value: f64, number: Number) -> Option<f64> {
        let ([before, after], mut new) = (number.around, value);
        let shown = |value: f64| (100.0 * value).round() / 100.0 + 0.0;
        let field = DragValue::new(&mut new)
            .range(number.range.clone())
            .clamp_existing_to_range(false)
            .update_while_editing(false)
            .speed(self.drag_speed(number.speed))
            .custom_formatter(|value, _| format!("{before}{}{after}", shown(value)))
            .custom_parser(|text| {
                let text = text.replace(',', ".").replace('−', "-");
                text.trim_matches(|c: char| !c.is_ascii_digit() && !"-.".contains(c)).parse().ok()
            });
        let response = self.ui.place(rect, field);
        self.describe(&response, |node| node.set_label(format!("{} value", number.name)));
        self.explain(&response, number.help);
        let new = if response.dragged() { new.round().max(number.range.start().ceil()) } else { new };
        // Leaving the field enters its text again, which must not round the value.
        (response.changed() && new != value && new != shown(value)).then_some(new)
    }

    /// The speed for an egui `DragValue`. It is also the step of the arrow keys, for which it must be at least 1.
    pub fn drag_speed(&self, speed: f64) -> f64 {
        if self.ui.input(|input| input.pointer.any_down()) { speed } else { speed.max(1.0) }
    }
}
