//! Panels and controls that several of the synth's pages share.

use egui::Rect;
use quartet_runtime::params::{AdsrIds, Param};
use quartet_ui::Gui;
use quartet_ui::layout::{centred, cut_bottom, cut_right};

/// The height of a row of knobs under a display.
pub const KNOB_ROW: f32 = 76.0;

/// An envelope over its four knobs.
pub fn envelope(gui: &mut Gui, mut area: Rect, ids: AdsrIds) {
    gui.row(cut_bottom(&mut area, KNOB_ROW), &ids.all());
    gui.envelope(area, ids);
}

pub fn envelope_panel(gui: &mut Gui, rect: Rect, title: &str, ids: AdsrIds) {
    let area = gui.panel(rect, title);
    envelope(gui, area, ids);
}

/// A selector at the right end of a panel's title bar.
pub fn title_selector(gui: &mut Gui, bar: &mut Rect, width: f32, id: Param) {
    gui.selector(centred(cut_right(bar, width), width, 20.0), id);
}
