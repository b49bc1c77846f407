//! A measure's length, grid, swing and key.

use egui::Rect;
use shared_dsp::math::key_name;
use shared_dsp::song::{BEAT, Measure, Scale, ScaleKind};

use crate::layout::cut_left;
use crate::{Gui, Number};

const STEPS: [(u32, &str); 8] = [
    (BEAT, "1/4"),
    (BEAT / 2, "1/8"),
    (BEAT / 4, "1/16"),
    (BEAT / 8, "1/32"),
    (2 * BEAT / 3, "1/4 triplet"),
    (BEAT / 3, "1/8 triplet"),
    (BEAT / 6, "1/16 triplet"),
    (BEAT / 12, "1/32 triplet"),
];

/// Draws the controls, cutting their space from the left of `bar`. The key is offered only if the measure is `pitched`.
pub fn grid_controls(gui: &mut Gui, bar: &mut Rect, measure: &mut Measure, pitched: bool) {
    let help = "The length. Drag it, or click to type. Notes beyond it are kept, but silent.";
    let length = Number {
        name: "Length",
        range: 0.25..=f64::from(Measure::LONGEST / BEAT),
        speed: 0.1,
        around: ["", " beats"],
        help,
    };
    if let Some(beats) =
        gui.number_field(cut_left(bar, 78.0), f64::from(measure.ticks()) / f64::from(BEAT), length)
    {
        measure.length = (beats * f64::from(BEAT)).round() as u32;
    }

    let current = STEPS.iter().position(|step| step.0 == measure.step).unwrap_or(STEPS.len());
    if let Some(chosen) = gui.dropdown(
        cut_left(bar, 92.0),
        "Grid",
        &STEPS.map(|step| step.1),
        current,
        "The steps that notes snap to.",
    ) {
        measure.step = STEPS[chosen].0;
    }

    let help = "Plays every second step late. At 67 % it is a triplet shuffle.";
    let swing = Number { name: "Swing", range: 0.0..=100.0, speed: 0.5, around: ["Swing ", " %"], help };
    if let Some(percent) =
        gui.number_field(cut_left(bar, 94.0), (100.0 * measure.swing).round().into(), swing)
    {
        measure.swing = percent as f32 / 100.0;
    }

    if pitched {
        let Scale { tonic, kind } = measure.scale;
        let tonics: Vec<_> = (60..72).map(|key| key_name(key).replace('4', "")).collect();
        let help = "The key. The notes move with it.";
        let new_tonic = gui.dropdown(cut_left(bar, 48.0), "Tonic", &tonics, usize::from(tonic % 12), help);
        let current = ScaleKind::NAMED.iter().position(|named| named.0 == kind).unwrap_or(0);
        let help = "Only this scale's notes get a row, so whatever you draw is in key.";
        let new_kind = gui.dropdown(
            cut_left(bar, 124.0),
            "Scale",
            &ScaleKind::NAMED.map(|named| named.1),
            current,
            help,
        );
        if new_tonic.or(new_kind).is_some() {
            let (tonic, kind) = (
                new_tonic.map_or(tonic, |index| index as u8),
                new_kind.map_or(kind, |index| ScaleKind::NAMED[index].0),
            );
            measure.set_scale(Scale { tonic, kind });
        }
    }
}
