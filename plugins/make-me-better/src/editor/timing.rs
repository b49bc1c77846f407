//! The choice of timing, and the offer to report the latency, beside the tabs.

use egui::Align2;
use quartet_ui::layout::{centred, cut_right};
use quartet_ui::{Gui, Live, theme};

use crate::MakeMeBetter;
use crate::engine::Lags;
use crate::ids::ID;

pub fn show(gui: &mut Gui, live: &Live<MakeMeBetter>) {
    let (mut bar, settings) = (gui.beside_tabs(), live.settings());
    let mut place = |width: f32| centred(cut_right(&mut bar, width), width, 20.0);
    gui.latch(place(110.0), ID.report_latency, "Report Latency");
    gui.segments(place(180.0), ID.timing);
    let lags = Lags::of(&settings, live.rate());
    let milliseconds = 1000.0 * (lags.look_ahead + lags.lead) as f32 / live.rate();
    let (text, colour) = match settings.reports_latency {
        true => (format!("Latency {milliseconds:.0} ms"), theme::MUTED),
        false => (
            format!("The voice is {milliseconds:.0} ms late. Report Latency puts it in time"),
            theme::MODULATION,
        ),
    };
    let rect = place(330.0);
    gui.sense(rect, egui::Role::Label, &text, "", false);
    gui.text(rect, Align2::RIGHT_CENTER, &text, theme::small(), colour);
}
