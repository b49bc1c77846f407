//! The dialog for the player's own settings: MIDI switches, learned controllers and the tuning.

use egui::vec2;

use super::controllers::ControllersPage;
use super::tuning::TuningPage;
use crate::layout::{cut_bottom, cut_right, cut_top};
use crate::{Editable, Gui, Live, theme};

const TABS: [&str; 2] = ["Controllers", "Tuning"];

#[derive(Default)]
pub(super) struct MidiDialog {
    tab: usize,
    controllers: ControllersPage,
    tuning: TuningPage,
}

impl MidiDialog {
    /// Draws the dialog, and returns whether it stays open.
    pub fn show<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>) -> bool {
        let mut done = false;
        let dismissed = gui.dialog("MIDI and tuning", vec2(880.0, 440.0), |gui, mut area| {
            let strip = cut_top(&mut area, 28.0);
            gui.tabs(strip.with_max_x(strip.left() + 116.0 * TABS.len() as f32), &TABS, &mut self.tab);
            let mut foot = cut_bottom(&mut area, theme::ROW);
            done |= gui.main_button(cut_right(&mut foot, 80.0), "Done", "Close this dialog.");
            match self.tab {
                0 => self.controllers.show(gui, live, area, foot),
                _ => self.tuning.show(gui, live, area),
            }
        });
        !(done || dismissed)
    }
}
