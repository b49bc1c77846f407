//! The MIDI dialog's page of switches and learned controllers.

use egui::{Align2, Rect, vec2};
use quartet_runtime::jobs::Job;

use super::menus::edit_setup;
use crate::layout::{centred, columns, cut_left, cut_right, cut_top};
use crate::{Editable, Gui, Live, Number, theme};
use quartet_runtime::params::{CENTRED_SLIDE, MIDI_MIX, PROGRAM_CHANGE, Spec};
use quartet_runtime::state::mapping::{Encoding, LSB_OFFSET, Mapping};
use quartet_runtime::state::{Setup, default_midi_map};

const HEADINGS: [&str; 8] = ["Control", "Controller", "Type", "Channel", "From", "To", "Takeover", ""];
const WIDTHS: [f32; 8] = [2.6, 1.0, 2.0, 1.0, 2.0, 2.0, 1.0, 1.0];
/// In the order of [`Encoding::ALL`]. An encoder is named by what it sends for a step up and a step down.
const ENCODINGS: [&str; Encoding::ALL.len()] =
    ["7-bit", "14-bit", "Encoder 1/127", "Encoder 65/63", "Encoder 1/65"];

#[derive(Default)]
pub(super) struct ControllersPage {
    /// The result of the last button click.
    outcome: Option<Result<String, String>>,
    job: Option<Job<Result<String, String>>>,
}

impl ControllersPage {
    /// `foot` is the free part of the dialog's last row.
    pub fn show<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mut area: Rect, foot: Rect) {
        for id in [PROGRAM_CHANGE, MIDI_MIX].into_iter().chain(P::HAS_SLIDE.then_some(CENTRED_SLIDE)) {
            let (mut row, spec) = (cut_top(&mut area, theme::ROW), gui.spec(id));
            gui.switch(cut_left(&mut row, 34.0), id);
            gui.text(cut_left(&mut row, 130.0), Align2::LEFT_CENTER, spec.label, theme::body(), theme::TEXT);
            gui.text(row, Align2::LEFT_CENTER, spec.help, theme::small(), theme::MUTED);
        }
        let mappings = live.saved.setup.get().controllers.clone();
        let mut area = gui.well(area);
        if mappings.is_empty() {
            let text = "No controller is learned yet.\n\
                Right-click any control, choose MIDI learn, and move a knob on your keyboard.";
            gui.paragraph(area, Align2::CENTER_CENTER, text, theme::body(), theme::MUTED);
        } else {
            for (cell, heading) in cells_of(cut_top(&mut area, 14.0)).into_iter().zip(HEADINGS) {
                gui.text(cell, Align2::LEFT_CENTER, heading, theme::small(), theme::MUTED);
            }
            gui.list(area, "controllers", mappings.len(), |gui, at, rect| {
                let old = &mappings[at];
                let spec = live.saved.params.index(&old.param).map(|index| &live.saved.params.specs[index]);
                let new = row(gui, rect.with_max_x(area.right()), old.clone(), spec);
                if new.as_ref() != Some(old) {
                    edit_setup(live, |Setup { controllers: mappings, .. }| {
                        if let Some(at) = mappings.iter().position(|mapping| mapping == old) {
                            mappings.splice(at..=at, new);
                        }
                    });
                }
            });
        }
        self.defaults(gui, live, &mappings, foot);
    }

    fn defaults<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mappings: &[Mapping], mut foot: Rect) {
        let help = "Give this list to each new instance of the plugin. Saved projects keep their own.";
        if gui.button(cut_left(&mut foot, 110.0), "Make Default", help) {
            let (done, mappings) = ("New instances will begin with this list.".into(), mappings.to_vec());
            self.job =
                Some(live.quick_job(move |saved| {
                    default_midi_map::write::<P>(&saved.home, &mappings).map(|()| done)
                }));
        }
        let help = "Add the default list to this project. Controls that are learned here stay as they are.";
        if gui.button(cut_left(&mut foot, 110.0), "Add Default", help) {
            let mappings = mappings.to_vec();
            self.job = Some(live.quick_job(move |saved| {
                default_midi_map::read::<P>(&saved.home).and_then(|mut more| {
                    more.retain(|new| mappings.iter().all(|old| old.param != new.param));
                    let done = format!("Controllers added: {}.", more.len());
                    saved.edit_setup(|setup| setup.controllers.extend(more)).map(|()| done)
                })
            }));
        }
        self.outcome = Job::take(&mut self.job).or(self.outcome.take());
        match &self.outcome {
            Some(Ok(text)) => gui.text(foot, Align2::LEFT_CENTER, text, theme::small(), theme::MUTED),
            Some(Err(cause)) => {
                let text = format!("That failed: {cause}.");
                gui.paragraph(foot, Align2::LEFT_CENTER, &text, theme::small(), theme::ERROR);
            }
            None => {}
        }
    }
}

/// The cells of a row, leaving room for a scroll bar.
fn cells_of(row: Rect) -> [Rect; 8] {
    columns(row.with_max_x(row.right() - 12.0).shrink2(vec2(6.0, 1.0)), WIDTHS)
}

/// Draws a mapping and returns it with the user's edits, or `None` if it is removed. `spec` is `None` if the parameter
/// is unknown to this release.
fn row(gui: &mut Gui, rect: Rect, mut mapping: Mapping, spec: Option<&Spec>) -> Option<Mapping> {
    let [control, controller, encoding, channel, from, to, takeover, remove] = cells_of(rect);
    let name =
        spec.map_or_else(|| format!("{} (not in this version)", mapping.param), |spec| spec.name.clone());
    gui.text(control, Align2::LEFT_CENTER, &name, theme::body(), theme::TEXT);
    let highest = if mapping.encoding == Encoding::FourteenBit { LSB_OFFSET - 1 } else { 119 };
    let number = Number {
        name: &format!("{name} controller"),
        range: 0.0..=highest.into(),
        speed: 0.2,
        around: ["CC", ""],
        help: "The controller's number.",
    };
    if let Some(number) = gui.number_field(controller, mapping.controller.into(), number) {
        mapping.controller = number as u8;
    }
    let help = "What it sends: a position in 7 or 14 bits, or an endless encoder's steps up and down.";
    if let Some(chosen) =
        gui.dropdown(encoding, &format!("{name} type"), &ENCODINGS, mapping.encoding as usize, help)
    {
        mapping.encoding = Encoding::ALL[chosen];
        // Only the first 32 controllers have an LSB controller.
        if mapping.encoding == Encoding::FourteenBit {
            mapping.controller %= LSB_OFFSET;
        }
    }
    let channels: Vec<_> = ["Any".into()].into_iter().chain((1..=16).map(|n: u8| n.to_string())).collect();
    let (current, help) = (mapping.channel.map_or(0, |own| own + 1), "The MIDI channel that it is heard on.");
    if let Some(chosen) = gui.dropdown(channel, &format!("{name} channel"), &channels, current.into(), help) {
        mapping.channel = (chosen as u8).checked_sub(1);
    }
    for ((mut cell, end), (word, place)) in
        [from, to].into_iter().zip(&mut mapping.range).zip([("from", "lowest"), ("to", "highest")])
    {
        let text = spec.map(|spec| spec.format(spec.plain(*end))).unwrap_or_default();
        gui.text(cut_right(&mut cell, 62.0), Align2::LEFT_CENTER, &text, theme::small(), theme::TEXT);
        let help = format!("Where the controller's {place} position puts it. From above To turns it round.");
        *end = gui.slider(cell, &format!("{name} {word}"), *end, &help).unwrap_or(*end);
    }
    let help = "Soft: the controller must reach the control's value before it moves it, so nothing jumps.";
    let text = if mapping.takeover { "Soft" } else { "Jump" };
    let rect = centred(takeover, takeover.width(), theme::ROW);
    mapping.takeover ^=
        gui.dimmed(mapping.encoding.steps(0).is_some(), |gui| gui.toggle(rect, text, mapping.takeover, help));
    (!gui.button(remove, "Remove", "That controller gets its usual meaning back.")).then_some(mapping)
}
