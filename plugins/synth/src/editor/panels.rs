//! Panels and controls that several of the synth's pages share.

use egui::Rect;
use quartet_runtime::params::{AdsrIds, Param};
use quartet_ui::Gui;
use quartet_ui::layout::{centred, cut_bottom, cut_right};

use crate::ids::AmpIds;

/// The height of a row of knobs under a display.
pub const KNOB_ROW: f32 = 76.0;

/// An envelope over its four knobs.
pub fn envelope(gui: &mut Gui, mut area: Rect, ids: AdsrIds) {
    gui.row(cut_bottom(&mut area, KNOB_ROW), &ids.all());
    gui.envelope(area, ids);
}

/// One of a part's own envelopes, which also have a delay, a hold and curves.
pub fn envelope_panel(gui: &mut Gui, rect: Rect, title: &str, ids: AdsrIds, shape: AmpIds) {
    let mut area = gui.panel(rect, title);
    gui.row(
        cut_bottom(&mut area, KNOB_ROW),
        &[shape.delay, ids.attack, shape.hold, ids.decay, ids.sustain, ids.release],
    );
    gui.shaped_envelope(
        area,
        ids,
        Some([shape.delay, shape.hold, shape.attack_curve, shape.decay_curve, shape.release_curve]),
    );
}

/// A selector at the right end of a panel's title bar.
pub fn title_selector(gui: &mut Gui, bar: &mut Rect, width: f32, id: Param) {
    gui.selector(centred(cut_right(bar, width), width, 20.0), id);
}
