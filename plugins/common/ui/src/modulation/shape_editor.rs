//! A drawn LFO's panel: its shape, which is made of corners or painted in steps, and its clock.

use egui::{Pos2, Rect, Response, Role, Stroke};
use quartet_runtime::Product;
use quartet_runtime::modulation::Drawings;
use quartet_runtime::params::Param;
use shared_dsp::lfo::DrawnShape;

use crate::gui::Gui;
use crate::layout::{centred, cut_right, point};
use crate::live::Live;
use crate::theme;

/// The grid to which corners snap, unless Shift is down. The columns are also the steps for painting.
const COLUMNS: usize = DrawnShape::MOST_CORNERS / 2;
const LEVELS: f32 = 12.0;
/// The distance within which the mouse grabs a corner, in points.
const REACH: f32 = 9.0;

type Corners = Vec<[f32; 3]>;

const STARTS: [(&str, &[[f32; 3]]); 6] = [
    ("Triangle", &[[0.25, 1.0, 0.0], [0.75, -1.0, 0.0]]),
    ("Saw", &[[0.0, 1.0, 0.0], [1.0, -1.0, 0.0]]),
    ("Square", &[[0.0, 1.0, 0.0], [0.5, 1.0, 0.0], [0.5, -1.0, 0.0], [1.0, -1.0, 0.0]]),
    ("Pluck", &[[0.0, 1.0, -0.7], [1.0, 0.0, 0.0]]),
    ("Pump", &[[0.0, -1.0, -0.3], [0.75, 0.0, 0.0], [0.97, 0.0, 0.0]]),
    ("Flat", &[[0.0, 0.0, 0.0]]),
];

/// The part being dragged: a corner, or the segment that starts at it.
#[derive(Clone, Copy)]
enum Held {
    Corner(usize),
    Line(usize),
}

#[derive(Default)]
pub struct ShapeEditor {
    paints: bool,
    held: Option<Held>,
}

/// One drawn LFO of the running plugin.
pub struct DrawnLfo<'a, P: Product> {
    /// Its index in the drawings.
    pub index: usize,
    /// Its clock, rate, length, depth and restart switch.
    pub params: [Param; 5],
    /// Its cycles so far, while anything sounds.
    pub cycles: Option<f64>,
    pub drawings: &'a Drawings,
    /// Where the document stores those.
    pub home: fn(&mut P::Document) -> &mut Drawings,
}

/// An LFO's choice of clock, in its title bar. Gives the control of its speed on that clock.
pub fn lfo_clock(gui: &mut Gui, bar: &mut Rect, mode: Param, rate: Param, division: Param) -> Param {
    gui.segments(centred(cut_right(bar, 112.0), 112.0, 20.0), mode);
    if gui.is_on(mode) { division } else { rate }
}

fn place(area: Rect, [x, level, _]: [f32; 3]) -> Pos2 {
    point(area, x, 0.5 + 0.5 * level)
}

impl ShapeEditor {
    pub fn show<P: Product>(&mut self, gui: &mut Gui, live: &Live<P>, lfo: DrawnLfo<P>, rect: Rect) {
        let ([mode, rate, division, depth, restart], name) = (lfo.params, format!("Drawn {}", lfo.index + 1));
        let (mut area, mut bar) = gui.panel_with(rect, &name, None);
        let before = &lfo.drawings.0[lfo.index];
        let mut corners = before.clone();
        let speed = lfo_clock(gui, &mut bar, mode, rate, division);
        let help = "Paint 16 steps with the mouse, in place of moving corners.";
        self.paints ^= gui.toggle(centred(cut_right(&mut bar, 60.0), 60.0, 20.0), "Steps", self.paints, help);
        let names = Vec::from_iter(["Start from"].into_iter().chain(STARTS.map(|start| start.0)));
        let (list, help) =
            (centred(cut_right(&mut bar, 92.0), 92.0, 20.0), "Replace the drawing with a plain shape.");
        if let Some(chosen) = gui.dropdown(list, &format!("Start {name} from"), &names, 0, help) {
            corners = STARTS[chosen - 1].1.into();
        }
        gui.grid(cut_right(&mut area, 92.0), 1, &[speed, depth, restart]);

        let inside = gui.well(area).shrink(4.0);
        let help = match self.paints {
            true => "Drag across to paint the steps. Hold Shift to leave the grid.",
            false => {
                "Drag a corner, or a line to bend it. Double-click to add or remove a corner. Hold Shift to leave the grid."
            }
        };
        let response = gui.sense(area, Role::Canvas, &format!("Shape of {name}"), help, true);
        if let Some(at) = response.interact_pointer_pos() {
            let (is_free, start) =
                gui.ui.input(|input| (input.modifiers.shift, input.pointer.press_origin()));
            let snap = |x: f32, steps: f32| if is_free { x } else { (x * steps).round() / steps };
            let x = ((at.x - inside.left()) / inside.width()).clamp(0.0, 1.0);
            let level = snap((2.0 * (inside.center().y - at.y) / inside.height()).clamp(-1.0, 1.0), LEVELS);
            match self.paints {
                true => corners = painted(&corners, x - response.drag_delta().x / inside.width(), x, level),
                false => self.shape(
                    &mut corners,
                    &response,
                    inside,
                    start.unwrap_or(at),
                    [snap(x, COLUMNS as f32), level],
                ),
            }
        }
        self.paint(gui, inside, &corners, lfo.cycles);
        if corners != *before
            && let Err(cause) = live.store().edit(|document| (lfo.home)(document).0[lfo.index] = corners)
        {
            live.store().report_error(format!("The shape is unchanged: {cause}."));
        }
    }

    /// `start` is where the button went down, and `to` is the mouse's position on the grid.
    fn shape(&mut self, corners: &mut Corners, response: &Response, area: Rect, start: Pos2, to: [f32; 2]) {
        let distance = |&n: &usize| place(area, corners[n]).distance(start);
        let near = (0..corners.len())
            .filter(|n| distance(n) < REACH)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let before = corners.iter().take_while(|&&corner| place(area, corner).x <= start.x).count();
        if response.double_clicked() {
            match near {
                Some(n) if corners.len() > 1 => _ = corners.remove(n),
                None if corners.len() < DrawnShape::MOST_CORNERS => {
                    corners.insert(
                        corners.iter().take_while(|corner| corner[0] <= to[0]).count(),
                        [to[0], to[1], 0.0],
                    );
                }
                _ => {}
            }
        } else if response.drag_started() {
            let line = before.checked_sub(1).or(corners.len().checked_sub(1));
            self.held = near.map(Held::Corner).or(line.map(Held::Line));
        }
        match self.held.filter(|_| response.dragged()) {
            Some(Held::Corner(n)) if n < corners.len() => {
                let (least, most) = (
                    n.checked_sub(1).map_or(0.0, |n| corners[n][0]),
                    corners.get(n + 1).map_or(1.0, |next| next[0]),
                );
                corners[n] = [to[0].max(least).min(most), to[1], corners[n][2]];
            }
            Some(Held::Line(n)) if n < corners.len() => {
                let rise = (corners[(n + 1) % corners.len()][1] - corners[n][1]).signum();
                corners[n][2] =
                    (corners[n][2] + 3.0 * rise * response.drag_delta().y / area.height()).clamp(-1.0, 1.0);
            }
            _ => {}
        }
    }

    fn paint(&self, gui: &Gui, area: Rect, corners: &[[f32; 3]], cycles: Option<f64>) {
        let shape = DrawnShape::new(corners);
        for column in 0..=COLUMNS {
            let colour = if column % 4 == 0 { theme::RAISED } else { theme::PANEL };
            gui.painter().vline(
                point(area, column as f32 / COLUMNS as f32, 0.0).x,
                area.y_range(),
                Stroke::new(1.0, colour),
            );
        }
        gui.curve(area, 0.5, |x| 0.5 + 0.5 * shape.value(f64::from(x.min(0.9999))));
        for &corner in corners.iter().filter(|_| !self.paints) {
            gui.painter().circle(place(area, corner), 3.5, theme::WELL, Stroke::new(1.6, gui.accent));
        }
        if let Some(cycles) = cycles {
            let now = [cycles.rem_euclid(1.0) as f32, shape.value(cycles), 0.0];
            gui.painter().circle_filled(place(area, now), 3.5, theme::MODULATION);
        }
    }
}

/// Converts the shape to steps, and sets the steps between `from` and `to` to `level`.
fn painted(corners: &[[f32; 3]], from: f32, to: f32, level: f32) -> Corners {
    let (shape, width) = (DrawnShape::new(corners), 1.0 / COLUMNS as f32);
    let [first, last] = [from.min(to), from.max(to)].map(|x| ((x / width) as usize).min(COLUMNS - 1));
    let step = |n: usize| {
        let level = if (first..=last).contains(&n) {
            level
        } else {
            shape.value(f64::from((n as f32 + 0.5) * width))
        };
        [n, n + 1].map(|edge| [edge as f32 * width, level, 0.0])
    };
    (0..COLUMNS).flat_map(step).collect()
}
