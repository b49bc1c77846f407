//! A plot of the sung and the output pitches over the last few seconds.

use egui::{Align2, Pos2, Rect, Role, Shape, Stroke};
use quartet_ui::layout::{centred, cut_left, cut_top, point};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::math::key_name;

use super::hints::hint;
use super::input_status;
use crate::MakeMeBetter;
use crate::engine::{Notes, TRACE_LINES, TRACE_POINTS, Trace};

/// The smallest vertical range in semitones: for melodies or MIDI, and for pitch correction, where cents matter.
const LEAST_SPAN: f32 = 18.0;
const LEAST_TUNED_SPAN: f32 = 10.0;
/// The least distance between two labels of the scale, in points.
const LABEL_HEIGHT: f32 = 10.0;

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
        let counts_degrees =
            live.store().data().melodies.iter().any(|melody| !melody.is_empty() && !melody.is_named());
        let status = match (settings.notes, view.tonic) {
            (Notes::Melody, _) if view.has_notes => "MIDI is coming in: set Notes to MIDI to play it".into(),
            (Notes::Sung, _) if settings.tune.from_chord && !view.has_notes => {
                "Hold a chord on your keyboard for the harmony".into()
            }
            (Notes::Sung, _) if view.mismatch.is_some() && !settings.listens => {
                "The voice differs from the learned notes: see Notes".into()
            }
            (_, Some(tonic)) if counts_degrees => format!("1 is {}", key_name(tonic)),
            _ => String::new(),
        };
        gui.text(bar, Align2::RIGHT_CENTER, &status, theme::small(), theme::MUTED);
        input_status::show(gui, view, cut_left(&mut inside, 96.0));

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
        let is_tuning = settings.notes == Notes::Sung;
        // The harmony may leave the picture, so that the correction fills it.
        let (lines, least_span) = if is_tuning { (2, LEAST_TUNED_SPAN) } else { (TRACE_LINES, LEAST_SPAN) };
        self.frame(&view.trace, lines, least_span);
        let height = |key: f32| (key - self.0) / (self.1 - self.0);
        let marks = if self.1 - self.0 > 36.0 { [0].as_slice() } else { &[0, 4, 7] };
        let keys: Vec<f32> = match is_tuning {
            true => view.notes.pitches().to_vec(),
            false => (0..128).filter(|key| marks.contains(&(key % 12))).map(|key| key as f32).collect(),
        };
        let mut labelled = f32::MAX;
        for key in keys.into_iter().filter(|&key| key > self.0 + 0.25 && key < self.1 - 0.25) {
            let start = point(area, 0.0, height(key));
            gui.painter().hline(start.x + 24.0..=inside.right(), start.y, Stroke::new(1.0, theme::LINE));
            if labelled - start.y >= LABEL_HEIGHT {
                let name = key_name(key.round() as i32);
                gui.painter().text(start, Align2::LEFT_CENTER, name, theme::tiny(), theme::MUTED);
                labelled = start.y;
            }
        }
        let area = area.with_min_x(area.left() + 24.0);
        for line in (0..TRACE_LINES).rev() {
            let stroke = match line {
                0 => Stroke::new(1.3, theme::TEXT),
                2.. if is_tuning => Stroke::new(2.0, gui.accent.gamma_multiply(0.5)),
                _ => Stroke::new(3.0, gui.accent),
            };
            let place =
                |index: usize, key: f32| point(area, index as f32 / (TRACE_POINTS - 1) as f32, height(key));
            let keys = view.trace.line(line).map(|key| key.filter(|key| (self.0..self.1).contains(key)));
            draw_line(gui, keys, place, stroke);
        }
    }

    fn frame(&mut self, trace: &Trace, lines: usize, least_span: f32) {
        let keys = || (0..lines).flat_map(|line| trace.line(line).flatten());
        let (Some(low), Some(high)) = (keys().reduce(f32::min), keys().reduce(f32::max)) else { return };
        let span = (high - low + least_span / 3.0).max(least_span);
        if low < self.0 + 0.5 || high > self.1 - 0.5 || self.1 - self.0 > span + 0.45 * least_span {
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
        if key.is_none_or(|key| (key - last).abs() > 1.5) && !points.is_empty() {
            gui.painter().add(Shape::line(std::mem::take(&mut points), stroke));
        }
        if let Some(key) = key {
            points.push(place(index, key));
            last = key;
        }
    }
}
