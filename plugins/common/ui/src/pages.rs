//! The traits through which a plugin supplies its pages to the editor's frame.

use std::ops::RangeInclusive;

use egui::{Color32, Rect};

use super::gui::Gui;
use super::live::Live;
use quartet_runtime::{Data, Product};

/// A product with its editor.
pub trait Editable: Product {
    type Pages: Pages<Self>;
}

pub trait Pages<P: Product>: Default + Send + 'static {
    const ACCENT: Color32;
    /// The names of the tabs. If there is only one, no tabs are shown.
    const TABS: &'static [&'static str];
    /// The greatest total width of the tabs, which leaves a page room for its inner tabs.
    const TABS_WIDTH: f32 = 546.0;
    /// The first-run guide: a title and a short text for each step.
    const GUIDE: &'static [(&'static str, &'static str)];
    /// The on-screen keyboard's range, from one white key to another. `None` hides it and gives the page the space.
    const KEYBOARD: Option<RangeInclusive<u8>>;

    fn show(&mut self, gui: &mut Gui, live: &mut Live<P>, tab: usize, area: Rect);

    /// The MIDI channel, from 0, on which the keyboard plays while a tab is shown.
    fn keyboard_channel(&self, _tab: usize) -> u8 {
        0
    }

    /// The lowest and highest value of a modulation source that does not use its whole range, such as a drawn LFO.
    fn source_range(_data: &Data<P>, _source: usize) -> Option<[f32; 2]> {
        None
    }

    /// The window has closed: let go of whatever the mouse held.
    fn closed(&mut self, _live: &mut Live<P>) {}
}
