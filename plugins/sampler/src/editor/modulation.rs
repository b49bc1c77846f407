//! The Mod page: the macros, the list of routings, the drawn LFOs and the spare envelope.

use egui::Rect;
use quartet_ui::layout::{cells, cut_bottom, cut_right, cut_top};
use quartet_ui::modulation::{DrawnLfo, MACRO_ROW_HEIGHT, ShapeEditor, macro_row, routing_list};
use quartet_ui::{Gui, Live, theme};

use crate::Sampler;
use crate::ids::ID;

const SECTIONS: [&str; 3] = ["Routings", "Drawn LFOs", "Mod Env"];
pub const ROUTINGS: usize = 0;
pub const DRAWN_LFOS: usize = 1;
pub const ENVELOPE: usize = 2;

#[derive(Default)]
pub struct ModulationPage {
    pub section: usize,
    shape_editors: [ShapeEditor; 2],
}

impl ModulationPage {
    pub fn show(&mut self, gui: &mut Gui, live: &Live<Sampler>, mut area: Rect) {
        gui.tabs(cut_right(&mut gui.beside_tabs(), 252.0), &SECTIONS, &mut self.section);
        let document = live.store().document();
        let macros = (ID.r#macro.map(|ids| ids.value), &document.macros);
        macro_row(gui, live, macros, |document| &mut document.macros, cut_top(&mut area, MACRO_ROW_HEIGHT));
        match self.section {
            ROUTINGS => routing_list(gui, live, area),
            DRAWN_LFOS => {
                for (index, (ids, rect)) in
                    ID.drawn.into_iter().zip(cells(area, 2, 1, theme::GAP)).enumerate()
                {
                    let params = [ids.mode, ids.rate, ids.division, ids.depth, ids.restart];
                    let cycles = live.view().drawn_cycles.map(|cycles| cycles[index]);
                    let lfo = DrawnLfo::<Sampler> {
                        index,
                        params,
                        cycles,
                        drawings: &document.drawn,
                        home: |document| &mut document.drawn,
                    };
                    self.shape_editors[index].show(gui, live, lfo, rect);
                }
            }
            _ => {
                live.view().note.into_iter().for_each(|note| gui.show_place(ID.r#mod, note.spare));
                let mut inside = gui.panel(area, "Mod envelope");
                gui.row(cut_bottom(&mut inside, 80.0), &ID.r#mod.all());
                gui.envelope(inside, ID.r#mod);
            }
        }
    }
}
