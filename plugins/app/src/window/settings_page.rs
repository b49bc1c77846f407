//! The choice of devices. It takes the editor's place while it is open.

use egui::{ComboBox, Grid, RichText, ScrollArea, Ui};
use quartet_ui::theme;

use crate::audio::{Direction, list_devices};
use crate::midi::Port;
use crate::settings::{Device, Settings};

const RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BUFFERS: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

/// The devices that were there when the page opened.
pub struct SettingsPage {
    outputs: Vec<Device>,
    inputs: Vec<Device>,
}

impl SettingsPage {
    pub fn open() -> Self {
        Self { outputs: list_devices(Direction::Output), inputs: list_devices(Direction::Input) }
    }

    pub fn show(&mut self, ui: &mut Ui, settings: &mut Settings, ports: &[Port], is_jack: bool) {
        let heading = |ui: &mut Ui, text| ui.label(RichText::new(text).font(theme::bold(17.0)));
        let note = |ui: &mut Ui, text| ui.colored_label(theme::MUTED, text);
        ui.spacing_mut().item_spacing.y = 12.0;
        heading(ui, "Audio");
        let audio = &mut settings.audio;
        Grid::new("audio").spacing([24.0, 12.0]).show(ui, |ui| {
            // ALSA gives one card's several ways of access the same name.
            let named = |all: &[Device], device: &Device| match all
                .iter()
                .filter(|other| other.name == device.name)
                .count()
            {
                0 | 1 => device.name.clone(),
                _ => format!("{} ({})", device.name, device.id),
            };
            choice(ui, "Output", &mut audio.output, &self.outputs, |device| named(&self.outputs, device));
            choice(ui, "Microphone input", &mut audio.input, &self.inputs, |device| {
                named(&self.inputs, device)
            });
            if !is_jack {
                choice(ui, "Sample rate", &mut audio.rate, &RATES, |rate| format!("{rate} Hz"));
                choice(ui, "Buffer", &mut audio.buffer, &BUFFERS, |frames| format!("{frames} samples"));
            }
        });
        note(
            ui,
            match is_jack {
                true => "The sample rate and the buffer are those of the JACK server.",
                false => "A smaller buffer responds sooner. If the sound crackles, choose a larger one.",
            },
        );
        if ui.button("Look for Devices").clicked() {
            *self = Self::open();
        }
        ui.add_space(theme::ROW);
        heading(ui, "MIDI inputs");
        if ports.is_empty() {
            note(ui, "There is none. A keyboard that you plug in is connected within two seconds.");
        }
        ScrollArea::vertical().show(ui, |ui| {
            for port in ports {
                let mut is_wanted = port.is_wanted;
                let remark = if is_wanted && !port.is_connected {
                    " (cannot be opened; another program may be using it)"
                } else {
                    ""
                };
                if ui.checkbox(&mut is_wanted, format!("{}{remark}", port.name)).changed() {
                    settings.midi_inputs.insert(port.name.clone(), is_wanted);
                }
            }
        });
    }
}

/// One row of the grid: a drop-down list whose first entry leaves the choice to the app.
fn choice<T: Clone + PartialEq>(
    ui: &mut Ui,
    label: &str,
    chosen: &mut Option<T>,
    options: &[T],
    name: impl Fn(&T) -> String,
) {
    let text = |option: &Option<T>| option.as_ref().map_or("Automatic".into(), &name);
    ui.label(label);
    let list = ComboBox::from_id_salt(label).width(420.0).height(400.0).selected_text(text(chosen)).show_ui(
        ui,
        |ui| {
            for option in [None].into_iter().chain(options.iter().cloned().map(Some)) {
                if ui.selectable_label(*chosen == option, text(&option)).clicked() {
                    *chosen = option;
                    ui.close();
                }
            }
        },
    );
    // AT-SPI has no text value for such a list, so its name includes the choice.
    ui.ctx().accesskit_node_builder(list.response.id, |node| {
        node.set_label(format!("{label}: {}", text(chosen)))
    });
    ui.end_row();
}
