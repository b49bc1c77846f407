//! A number that is part of a document, not a parameter.

use std::ops::RangeInclusive;

use egui::{DragValue, Rect};

use crate::Gui;

/// How a [`Gui::number_field`] shows and moves its value.
pub struct Number<'a> {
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
        let field = DragValue::new(&mut new)
            .range(number.range.clone())
            .clamp_existing_to_range(false)
            .update_while_editing(false)
            .speed(number.speed)
            .custom_formatter(|value, _| format!("{before}{}{after}", (100.0 * value).round() / 100.0 + 0.0))
            .custom_parser(|text| {
                let text = text.replace(',', ".").replace('−', "-");
                text.trim_matches(|c: char| !c.is_ascii_digit() && !"-.".contains(c)).parse().ok()
            });
        let response = self.ui.place(rect, field);
        self.explain(&response, number.help);
        let new = if response.dragged() { new.round().max(number.range.start().ceil()) } else { new };
        (response.changed() && new != value).then_some(new)
    }
}
