//! Knobs and sliders, and the mouse and keyboard handling of every numeric control.

use egui::{Align2, Color32, CursorIcon, Event, FontId, Key, MouseWheelUnit, Rect, Response, Role};
use egui::{Sense, Stroke, TextEdit, WidgetInfo, vec2};

use super::accessible::STEP;
use super::ring::direction;
use crate::gui::Track;
use crate::layout::centred;
use crate::{Gui, theme};
use quartet_runtime::params::Param;
use quartet_runtime::params::{Kind, Unit};

/// Points of mouse travel from one end of a knob to the other.
const TRAVEL: f32 = 220.0;
const FINE: f32 = 0.1;
pub(super) const LABEL_HEIGHT: f32 = 15.0;
const LARGEST_DIAL: f32 = 84.0;

impl Gui<'_> {
    /// A knob under `label`, with its value below.
    pub fn knob(&mut self, rect: Rect, id: Param, label: &str) {
        self.knob_in(stack(rect), id, label);
    }

    /// Like [`knob`](Self::knob), for one whose label the user or a library has chosen. Screen readers get that label too.
    pub fn named_knob(&mut self, rect: Rect, id: Param, label: &str) {
        let response = self.knob_in(stack(rect), id, label);
        self.describe(&response, |node| node.set_description(label));
    }

    /// A knob that fills `rect`. The caller draws its label above it.
    pub fn big_knob(&mut self, rect: Rect, id: Param) {
        let size = (rect.height() - LABEL_HEIGHT).min(0.8 * rect.width()).round();
        let all = centred(rect, rect.width(), size + LABEL_HEIGHT);
        let (dial, value) = all.split_top_bottom_at_y(all.top() + size);
        let response = self.knob_in((dial, dial, value), id, "");
        self.describe(&response, |node| node.set_description(self.label_above(dial)));
    }

    fn knob_in(&mut self, (label_rect, dial, value): (Rect, Rect, Rect), id: Param, label: &str) -> Response {
        let index = self.claim_index(id);
        let response = self.number(dial.union(label_rect), index);
        if response.dragged_by(egui::PointerButton::Primary) {
            self.nudge(index, self.dragged_share(&response));
        }
        self.marks(centred(dial, dial.height(), dial.height()), index);
        self.text(
            label_rect,
            Align2::CENTER_CENTER,
            label,
            self.font_to_fit(label, label_rect),
            theme::MUTED,
        );
        self.dial(
            centred(dial, dial.height(), dial.height()),
            index,
            response.hovered() || response.dragged(),
        );
        self.value_text(value, index, Align2::CENTER_CENTER);
        response
    }

    /// A slider: vertical with its value below if `rect` is taller than wide, otherwise horizontal with its value
    /// beside it.
    pub fn bar(&mut self, rect: Rect, id: Param) {
        let index = self.claim_index(id);
        let upright = rect.height() > rect.width();
        let (track, value) = match upright {
            true => rect.split_top_bottom_at_y(rect.bottom() - LABEL_HEIGHT),
            false => rect.split_left_right_at_x(rect.right() - 54.0),
        };
        let response = self.number(track, index);
        if response.dragged_by(egui::PointerButton::Primary) {
            let delta = response.drag_delta() / track.size();
            self.nudge(index, if upright { -delta.y } else { delta.x });
        }
        self.marks(track, index);
        self.band(track.shrink(6.0), upright, [self.origin(index), self.position(index)], response.hovered());
        self.ring(index, track, Track::beside(track.shrink(6.0), upright));
        self.value_text(value, index, if upright { Align2::CENTER_CENTER } else { Align2::RIGHT_CENTER });
    }

    /// A horizontal slider from 0 to 1 that belongs to no parameter. Returns the new position when it moves.
    pub fn slider(&mut self, rect: Rect, name: &str, position: f32, help: &str) -> Option<f32> {
        let (response, track) = (self.sense(rect, Role::Slider, name, help, true), rect.shrink(6.0));
        self.band(track, false, [0.0, position], response.hovered());
        let speed = self.fineness();
        let share = response.drag_delta().x / track.width() + STEP * self.steps(&response);
        let percent = 100.0 * position;
        let asked =
            self.report_value(&response, percent, [0.0, 100.0], || format!("{percent:.0} % of its range"));
        asked
            .map(|percent| percent / 100.0)
            .or((share != 0.0).then(|| (position + share * speed).clamp(0.0, 1.0)))
    }

    /// A slider's track, lit from its origin to its thumb.
    fn band(&self, track: Rect, upright: bool, [origin, position]: [f32; 2], hot: bool) {
        let (painter, at) = (self.painter(), |position| Track::Line(track, upright).at(position));
        for (from, to, colour) in [(0.0, 1.0, theme::HOVERED), (origin, position, self.accent)] {
            painter.rect_filled(Rect::from_two_pos(at(from), at(to)).expand(2.0), 2.0, colour);
        }
        painter.circle_filled(at(position), if hot { 6.0 } else { 5.0 }, theme::TEXT);
    }

    /// The distance dragged up or to the right in this frame, as a fraction of a knob's range.
    pub(super) fn dragged_share(&self, response: &Response) -> f32 {
        let delta = response.drag_delta();
        if response.dragged_by(egui::PointerButton::Primary) { (delta.x - delta.y) / TRAVEL } else { 0.0 }
    }

    /// The sensitivity of mouse movement, which Shift reduces.
    pub(super) fn fineness(&self) -> f32 {
        if self.ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
    }

    /// Moves a parameter by a normalised amount within a drag; less with Shift.
    pub(super) fn nudge(&mut self, index: usize, share: f32) {
        let speed = self.fineness();
        self.drag(index, |position| position + share * speed);
    }

    /// The mouse-wheel notches over a widget in this frame. Both axes count, since Shift scrolls sideways on some
    /// systems.
    pub fn wheel(&self, response: &Response) -> f32 {
        let notches = |event: &Event| match event {
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
            Event::MouseWheel { delta, .. } => delta.x + delta.y,
            _ => 0.0,
        };
        if response.hovered() && !self.memory.wheel_scrolls {
            self.ui.input(|input| input.events.iter().map(notches).sum())
        } else {
            0.0
        }
    }

    /// The mouse area of a numeric control, which handles the wheel, the keys and the double-click reset.
    fn number(&mut self, rect: Rect, index: usize) -> Response {
        let spec = &self.params.specs[index];
        let response =
            self.sense(rect, Role::Slider, &spec.name, &format!("{}: {}", spec.name, spec.help), true);
        self.menu_by_keys(&response, index);
        self.operate(&response, index, self.wheel(&response));
        if response.double_clicked() {
            self.set_at(index, spec.default);
        }
        response
    }

    /// The position from which a value's arc or bar grows: zero, if that lies inside the range.
    fn origin(&self, index: usize) -> f32 {
        let spec = &self.params.specs[index];
        match &spec.kind {
            Kind::Knob(scale) | Kind::Steps(scale)
                if !matches!(scale.unit, Unit::Level | Unit::Key) && scale.max > 0.0 =>
            {
                spec.normalise(0.0)
            }
            _ => 0.0,
        }
    }

    fn dial(&mut self, rect: Rect, index: usize, hot: bool) {
        let (centre, radius, position) =
            (rect.center() + vec2(0.0, 1.0), rect.width() / 2.0 - 3.0, self.position(index));
        let (painter, width) = (self.painter(), (radius / 7.0).clamp(2.5, 4.0));
        painter.add(Track::Arc(centre, radius).shape(0.0, 1.0, Stroke::new(width, theme::HOVERED)));
        painter.add(Track::Arc(centre, radius).shape(
            self.origin(index),
            position,
            Stroke::new(width, self.accent),
        ));
        let cap = radius - width - 1.5;
        painter.circle_filled(centre + vec2(0.0, 1.5), cap + 0.5, Color32::from_black_alpha(70));
        painter.circle_filled(centre, cap, if hot { theme::HOVERED } else { theme::RAISED });
        let pointer = [0.35, 0.92].map(|share| centre + direction(position) * cap * share);
        painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));
        self.ring(index, rect.expand(4.0), Track::Arc(centre, radius + width));
    }

    /// The labels' usual font, or a smaller one in a narrow cell.
    fn font_to_fit(&self, text: &str, rect: Rect) -> FontId {
        let width = self.painter().layout_no_wrap(text.into(), theme::small(), theme::TEXT).size().x;
        if width > rect.width() { FontId::proportional(9.0) } else { theme::small() }
    }

    /// The value with its unit. A click turns it into a text field.
    fn value_text(&mut self, rect: Rect, index: usize, align: Align2) {
        let spec = &self.params.specs[index];
        let (shown, name) = (spec.format(self.params.value(index)), format!("{} value", spec.name));
        let id = self.ui.scope_id().with((index, rect.left() as i32, rect.top() as i32));
        let Some((_, mut text)) = self.memory.typing.take_if(|typing| typing.0 == id) else {
            let help = format!("{}: click to type a value, from {}.", spec.name, spec.range_text());
            // It is no stop for the Tab key, since Enter on the knob opens a field for the value.
            let response =
                self.ui.interact(rect, id.with("text"), Sense::CLICK).on_hover_cursor(CursorIcon::Text);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
            self.explain(&response, &help);
            self.menu_only(&response, index);
            self.text(
                rect,
                align,
                &shown,
                self.font_to_fit(&shown, rect),
                if response.hovered() { self.accent } else { theme::TEXT },
            );
            if response.clicked() {
                self.focus_all(id, &shown);
                self.memory.typing = Some((id, shown));
            }
            return;
        };
        let field = TextEdit::singleline(&mut text).id(id).font(theme::small()).margin(1.0).char_limit(32);
        let response = self.ui.place(rect, field.align(Align2::CENTER_CENTER).hint_text(spec.label));
        if self.ui.memory(|memory| memory.has_focus(response.id)) {
            self.memory.typing = Some((id, text));
        } else if text != shown && !self.ui.input(|input| input.key_pressed(Key::Escape)) {
            self.set_typed(index, &text);
        }
    }
}

/// A control's label, body and value, one under the other in the middle of `rect`.
pub(super) fn stack(rect: Rect) -> (Rect, Rect, Rect) {
    // A little height is left over, which keeps rows of knobs apart.
    let body = (0.84 * (rect.height() - 2.0 * LABEL_HEIGHT) + 2.0)
        .min(0.72 * rect.width())
        .min(LARGEST_DIAL)
        .round();
    let all = centred(rect, rect.width(), body + 2.0 * LABEL_HEIGHT);
    let (label, rest) = all.split_top_bottom_at_y(all.top() + LABEL_HEIGHT);
    let (body, value) = rest.split_top_bottom_at_y(rest.bottom() - LABEL_HEIGHT);
    (label, body, value)
}
