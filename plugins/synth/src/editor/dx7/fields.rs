//! The controls of a DX7 voice's values, each under its label.

use egui::{Align2, Rect, Role, Stroke};
use quartet_ui::layout::{cells, centred, cut_bottom, point};
use quartet_ui::{Gui, Number, theme};
use shared_dsp::fm::dx7::EnvelopeStages;

pub const HEIGHT: f32 = 38.0;
const LABEL_HEIGHT: f32 = 16.0;
/// The points of mouse travel from one end of a field to the other.
const TRAVEL: f64 = 180.0;

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub label: &'a str,
    pub most: u8,
    /// The value that is shown as 0.
    pub zero: u8,
    pub help: &'a str,
}

impl<'a> Field<'a> {
    pub fn new(label: &'a str, most: u8, help: &'a str) -> Self {
        Self { label, most, zero: 0, help }
    }
}

/// Draws the label, and returns the area under it.
fn labelled(gui: &mut Gui, rect: Rect, label: &str, help: &str) -> Rect {
    let all = centred(rect, rect.width(), HEIGHT);
    let (above, under) = all.split_top_bottom_at_y(all.top() + LABEL_HEIGHT);
    gui.sense(above, Role::Label, &format!("DX7 {label}"), help, false);
    gui.text(above, Align2::CENTER_CENTER, label, theme::small(), theme::MUTED);
    under
}

pub fn number(gui: &mut Gui, rect: Rect, value: &mut u8, Field { label, most, zero, help }: Field) {
    let (under, [most, zero]) = (labelled(gui, rect, label, help), [most, zero].map(f64::from));
    let number = Number {
        name: &format!("DX7 {label}"),
        range: -zero..=most - zero,
        speed: most.max(12.0) / TRAVEL,
        around: [""; 2],
        help,
    };
    let rect = centred(under, under.width().min(52.0), 20.0);
    if let Some(new) = gui.number_field(rect, f64::from(*value) - zero, number) {
        *value = (new + zero).round().clamp(0.0, most) as u8;
    }
}

pub fn choice(gui: &mut Gui, rect: Rect, value: &mut u8, label: &str, options: &[&str], help: &str) {
    let under = labelled(gui, rect, label, help);
    if let Some(chosen) =
        gui.dropdown(centred(under, under.width(), 20.0), label, options, (*value).into(), help)
    {
        *value = chosen as u8;
    }
}

pub fn switch(gui: &mut Gui, rect: Rect, value: &mut u8, label: &str, help: &str) {
    let under = labelled(gui, rect, label, help);
    let text = if *value == 0 { "Off" } else { "On" };
    if gui.toggle(centred(under, under.width().min(52.0), 20.0), text, *value != 0, help) {
        *value = u8::from(*value == 0);
    }
}

/// An envelope over its rates and levels. `now` is the stage that a note is in.
pub fn stages(gui: &mut Gui, mut area: Rect, owner: &str, stages: &mut EnvelopeStages, now: Option<usize>) {
    const STAGES: [&str; 4] = ["attack", "first decay", "second decay", "release"];
    let mut places = cells(cut_bottom(&mut area, 2.0 * HEIGHT + 2.0), 4, 2, 2.0);
    for (kind, values) in [("Rate", &mut stages.rates), ("Level", &mut stages.levels)] {
        for ((n, value), rect) in values.iter_mut().enumerate().zip(places.by_ref()) {
            let help = match (kind, owner) {
                ("Rate", _) => format!("{owner}: how fast its {} is. 99 is at once.", STAGES[n]),
                (_, "Pitch") => format!("Pitch: where its {} ends. 50 is the key's own pitch.", STAGES[n]),
                _ => format!("{owner}: where its {} ends. The third level is held.", STAGES[n]),
            };
            number(gui, rect, value, Field::new(&format!("{kind} {}", n + 1), 99, &help));
        }
    }
    picture(gui, gui.well(area).shrink(4.0), stages, now);
}

/// Draws an envelope. Each stage's width is the square root of its time, so that fast and slow stages are both visible.
fn picture(gui: &mut Gui, area: Rect, stages: &EnvelopeStages, now: Option<usize>) {
    const HELD_WIDTH: f32 = 6.0;
    let [first, second, third, last] = stages.levels.map(|level| f32::from(level) / 99.0);
    let levels = [last, first, second, third, third, last];
    let mut xs = [0.0; 6];
    for (index, rate) in [Some(0), Some(1), Some(2), None, Some(3)].into_iter().enumerate() {
        let distance = (levels[index + 1] - levels[index]).abs() + 0.02;
        let seconds = |stage: usize| distance * (f32::from(99 - stages.rates[stage]) / 6.3).exp2();
        xs[index + 1] = xs[index] + rate.map_or(HELD_WIDTH, |stage| seconds(stage).sqrt().min(40.0));
    }
    let points = Vec::from_iter(xs.iter().zip(levels).map(|(x, level)| point(area, x / xs[5], level)));
    let lit =
        now.map(|stage| if stage == 3 { 4 } else { stage }).map(|from| [points[from], points[from + 1]]);
    gui.trace(points, area.bottom(), gui.accent);
    if let Some(ends) = lit {
        gui.painter().line_segment(ends, Stroke::new(2.5, theme::TEXT));
    }
}
