//! The detected note, and the last seconds of sung against played pitch.

use egui::{Align2, Color32, Pos2, Rect, Role, Shape, Stroke, vec2};
use quartet_kit::editor::layout::{centred, cut_bottom, cut_left, cut_top, point};
use quartet_kit::editor::{Gui, Live, theme};
use shared_dsp::math::key_name;

use super::hints::hint;
use crate::MakeMeBetter;
use crate::engine::{Bus, Notes, TRACE_LINES, TRACE_POINTS, Trace, View};

const LEAST_SPAN: f32 = 18.0;

/// The keys at the bottom and the top of the trace. They move only when a line leaves them.
pub struct TraceView(f32, f32);

impl Default for TraceView {
    fn default() -> Self {
        Self(46.0, 74.0)
    }
}

impl TraceView {
    pub fn show(&mut self, gui: &mut Gui, live: &Live<MakeMeBetter>, rect: Rect) {
        let (view, settings) = (live.view(), live.settings());
        let (mut inside, bar) = gui.panel_with(rect, "Pitch", None);
        let status = match (settings.notes, view.tonic) {
            (Notes::Melody, _) if view.has_notes => "MIDI is coming in: set Notes to MIDI to play it".into(),
            (_, Some(tonic)) => format!("1 is {}", key_name(tonic)),
            _ => String::new(),
        };
        gui.text(bar, Align2::RIGHT_CENTER, &status, theme::small(), theme::MUTED);
        note(gui, view, cut_left(&mut inside, 96.0));

        gui.sense(
            inside,
            Role::Image,
            "Pitch trace",
            "White is what you sing, and pink is what is played.",
            false,
        );
        let area = gui.well(inside);
        if let Some((title, text)) = hint(view, &settings, &live.store().data()) {
            let mut place = centred(area, area.width() - 48.0, 96.0);
            gui.sense(place, Role::Label, title, "", false);
            gui.text(cut_top(&mut place, 24.0), Align2::CENTER_CENTER, title, theme::bold(17.0), gui.accent);
            return gui.paragraph(place, Align2::CENTER_TOP, text, theme::body(), theme::TEXT);
        }
        self.frame(&view.trace);
        let height = |key: f32| (key - self.0) / (self.1 - self.0);
        let marks = if self.1 - self.0 > 36.0 { [0].as_slice() } else { &[0, 4, 7] };
        for key in (self.0 as i32 + 1..self.1 as i32).filter(|key| marks.contains(&(key % 12))) {
            let start = point(area, 0.0, height(key as f32));
            gui.painter().hline(start.x + 24.0..=inside.right(), start.y, Stroke::new(1.0, theme::LINE));
            gui.painter().text(start, Align2::LEFT_CENTER, key_name(key), theme::tiny(), theme::MUTED);
        }
        let area = area.with_min_x(area.left() + 24.0);
        for line in (0..TRACE_LINES).rev() {
            let stroke = if line == 0 { Stroke::new(1.3, theme::TEXT) } else { Stroke::new(3.0, gui.accent) };
            let place =
                |index: usize, key: f32| point(area, index as f32 / (TRACE_POINTS - 1) as f32, height(key));
            draw_line(gui, view.trace.line(line), place, stroke);
        }
    }

    fn frame(&mut self, trace: &Trace) {
        let keys = || (0..TRACE_LINES).flat_map(|line| trace.line(line).flatten());
        let (Some(low), Some(high)) = (keys().reduce(f32::min), keys().reduce(f32::max)) else { return };
        let span = (high - low + 6.0).max(LEAST_SPAN);
        if low < self.0 + 0.5 || high > self.1 - 0.5 || self.1 - self.0 > span + 8.0 {
            (self.0, self.1) = ((0.5 * (low + high - span)).floor(), (0.5 * (low + high + span)).ceil());
        }
    }
}

/// The line breaks where there is no pitch, and where it leaps.
fn draw_line(
    gui: &Gui,
    keys: impl Iterator<Item = Option<f32>>,
    place: impl Fn(usize, f32) -> Pos2,
    stroke: Stroke,
) {
    let (mut points, mut last) = (Vec::new(), 0.0);
    for (index, key) in keys.chain([None]).enumerate() {
        if key.is_none_or(|key| (key - last).abs() > 0.9) && !points.is_empty() {
            gui.painter().add(Shape::line(std::mem::take(&mut points), stroke));
        }
        if let Some(key) = key {
            points.push(place(index, key));
            last = key;
        }
    }
}

/// The sung note with its tuning, over the input's level.
fn note(gui: &mut Gui, view: &View, mut rect: Rect) {
    let source = match (view.replay_position, view.bus) {
        (Some(_), _) => "Capture",
        (None, Bus::Main) => "Main input",
        (None, Bus::Sidechain) => "Sidechain",
    };
    gui.text(cut_bottom(&mut rect, 12.0), Align2::CENTER_CENTER, source, theme::small(), theme::MUTED);
    gui.meter(cut_bottom(&mut rect, 6.0), &[view.input_rms]);
    let (name, detail, colour): (String, String, Color32) = match view.sung_key {
        Some(key) => {
            let cents = (100.0 * (key - key.round())).round() as i32;
            (key_name(key.round() as i32), format!("{cents:+} cents").replace('-', "−"), theme::TEXT)
        }
        None => ("–".into(), if view.holding { "Holding" } else { "No pitch" }.into(), theme::MUTED),
    };
    gui.sense(rect, Role::Label, &format!("Detected note: {name}"), "The note that you are singing.", false);
    let area = gui.well(rect);
    gui.text(area.translate(vec2(0.0, -10.0)), Align2::CENTER_CENTER, &name, theme::bold(34.0), colour);
    gui.text(area.translate(vec2(0.0, 24.0)), Align2::CENTER_CENTER, &detail, theme::small(), theme::MUTED);
}
