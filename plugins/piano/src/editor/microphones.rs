//! The Microphones page: the piano from above, with two microphones to drag.

use egui::{Align2, Rect, Role, Stroke, pos2, vec2};
use quartet_runtime::params::Param;
use quartet_ui::layout::{cut_right, point, rows};
use quartet_ui::{Gui, theme};

use crate::ids::ID;

/// Each microphone's name, position and distance.
const MICROPHONES: [(&str, [Param; 2]); 2] = [
    ("Left", [ID.mic.left_position, ID.mic.left_distance]),
    ("Right", [ID.mic.right_position, ID.mic.right_distance]),
];
/// The strings reach this far to either side of the middle.
const HALF_WIDTH_M: f32 = 0.6;
const RULED_M: [f32; 4] = [0.25, 0.5, 1.0, 2.0];

pub fn show(gui: &mut Gui, mut area: Rect) {
    let [left, right, listening] = rows(cut_right(&mut area, 330.0), [1.0; 3]);
    for ((name, ids), rect) in MICROPHONES.into_iter().zip([left, right]) {
        let inside = gui.panel(rect, name);
        gui.row(inside, &ids);
    }
    let inside = gui.panel(listening, "Listening");
    gui.row(inside, &[ID.lid, ID.perspective, ID.width]);

    let inside = gui.panel(area, "Placement");
    gui.sense(
        inside,
        Role::Image,
        "Microphone placement",
        "Drag the two microphones. The strings are at the bottom.",
        false,
    );
    let mut plan = gui.well(inside).shrink(12.0);
    let strings = plan.with_min_y(plan.bottom() - 34.0);
    plan.max.y = strings.top() - 8.0;
    let [position, distance] = MICROPHONES[0].1.map(|id| gui.spec(id));
    for metres in RULED_M {
        let y = point(plan, 0.0, distance.normalise(metres)).y;
        gui.painter().hline(plan.x_range(), y, Stroke::new(1.0, theme::LINE));
        gui.painter().text(
            pos2(plan.left(), y),
            Align2::LEFT_BOTTOM,
            format!("{metres} m"),
            theme::tiny(),
            theme::MUTED,
        );
    }
    let [bass, treble] =
        [-HALF_WIDTH_M, HALF_WIDTH_M].map(|metres| point(plan, position.normalise(metres), 0.0).x);
    for share in (0..44).map(|string| string as f32 / 43.0) {
        let stroke = Stroke::new(2.2 - 1.3 * share, theme::HOVERED);
        gui.painter().vline(egui::lerp(bass..=treble, share), strings.y_range(), stroke);
    }
    for (x, align, name) in
        [(bass - 8.0, Align2::RIGHT_CENTER, "Bass"), (treble + 8.0, Align2::LEFT_CENTER, "Treble")]
    {
        gui.painter().text(pos2(x, strings.center().y), align, name, theme::small(), theme::MUTED);
    }
    for (name, ids) in MICROPHONES {
        let at = ids.map(|id| gui.spec(id).normalise(gui.value(id)));
        let centre = point(plan, at[0], at[1]);
        gui.painter().circle_filled(centre, 13.0, gui.accent.gamma_multiply(0.25));
        gui.painter().text(centre + vec2(0.0, 15.0), Align2::CENTER_TOP, name, theme::small(), theme::TEXT);
        if let Some(to) =
            gui.handle(plan, at, &ids, "Drag the microphone along the keyboard, or away from the strings.")
        {
            for (id, share) in ids.into_iter().zip(to) {
                gui.drag_to(id, gui.spec(id).plain(share));
            }
        }
    }
}
