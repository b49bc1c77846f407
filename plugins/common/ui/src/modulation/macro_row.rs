//! A row of the macros, each with a field for its name.

use egui::Rect;
use quartet_runtime::Product;
use quartet_runtime::modulation::MACROS;
use quartet_runtime::params::Param;

use crate::gui::Gui;
use crate::layout::{cells, cut_top};
use crate::live::Live;
use crate::theme::GAP;

pub const MACRO_ROW_HEIGHT: f32 = 60.0;
const LONGEST_NAME: usize = 24;

/// `home` is where the document stores the `names`.
pub fn macro_row<P: Product>(
    gui: &mut Gui,
    live: &Live<P>,
    (knobs, names): ([Param; MACROS], &[String; MACROS]),
    home: fn(&mut P::Document) -> &mut [String; MACROS],
    area: Rect,
) {
    for (n, cell) in cells(area, MACROS, 1, GAP).enumerate() {
        let (mut inside, bar) = gui.panel_with(cell, &format!("Macro {}", n + 1), None);
        gui.bar(bar, knobs[n]);
        let (mut name, hint) = (names[n].clone(), format!("Name of macro {}", n + 1));
        if gui
            .text_field(cut_top(&mut inside, 24.0), &hint, &mut name, "Say what it does to the sound.")
            .changed()
            && let Err(cause) =
                live.store().edit(|document| home(document)[n] = name.chars().take(LONGEST_NAME).collect())
        {
            live.store().report_error(format!("The name is unchanged: {cause}."));
        }
    }
}
