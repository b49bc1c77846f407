//! The bar under the editor: the instruments, the microphone, the MIDI file, recording, and a line of status.

use egui::accesskit::Live;
use egui::{Align, Button, Key, Label, Layout, Modifiers, RichText, Ui, vec2};
use quartet_host::Plugin;
use quartet_ui::{command_key, theme};
use shared_dsp::math::key_name;

use crate::midi::{ComputerKeys, Port};
use crate::session::{Message, Session};

pub const HEIGHT: f32 = 60.0;
const INSTRUMENTS: [(Plugin, &str, Key); 4] = [
    (Plugin::Piano, "Piano", Key::Num1),
    (Plugin::Synth, "Synth", Key::Num2),
    (Plugin::Sampler, "Sampler", Key::Num3),
    (Plugin::MakeMeBetter, "Make Me Better", Key::Num4),
];

#[derive(Clone, Copy)]
pub enum Command {
    Choose(Plugin),
    /// Each of these switches something on or off.
    Microphone,
    Play,
    Record,
    Settings,
}

/// All that the bar shows. It is drawn again when this changes.
#[derive(Clone, PartialEq)]
pub struct View {
    plugin: Option<Plugin>,
    /// Whether the microphone is on, if the plugin has an input.
    microphone: Option<bool>,
    file: Option<String>,
    is_playing: bool,
    recorded_seconds: Option<u64>,
    pub status: Message,
    keys: String,
    /// The settings page lists these.
    ports: Vec<Port>,
}

impl View {
    pub fn of(session: &Session, keys: &ComputerKeys) -> Self {
        let instrument = session.instrument.as_ref();
        let microphone =
            instrument.filter(|instrument| instrument.has_input()).map(|_| session.microphone.is_some());
        let lowest = key_name(keys.lowest.into());
        Self {
            plugin: instrument.map(|instrument| instrument.plugin),
            microphone,
            file: session.file.as_ref().map(|file| file.1.clone()),
            is_playing: session.is_playing_file,
            recorded_seconds: session.recorder.as_ref().map(|recorder| recorder.start.elapsed().as_secs()),
            status: status(session, microphone == Some(false)),
            ports: session.midi_inputs.ports.clone(),
            keys: format!(
                "Keys A to L play from {lowest}, at velocity {}. Z X: octave. C V: velocity.",
                keys.velocity
            ),
        }
    }
}

fn status(session: &Session, is_muted: bool) -> Message {
    let output = match (&session.output, &session.message) {
        (Err(cause), message) => {
            let (cause, more) =
                (cause.trim_end_matches('.'), message.as_ref().map_or("", |message| &message.text));
            let text = format!("No sound: {cause}. Connect a device, or choose one in Settings. {more}");
            return Message { text: text.trim_end().into(), is_error: true };
        }
        (_, Some(message)) => return message.clone(),
        (Ok(output), None) => output,
    };
    let ports = session.midi_inputs.ports.iter().filter(|port| port.is_connected && !port.is_loopback());
    let ports = Vec::from_iter(ports.map(|port| port.name.as_str()));
    let midi = if ports.is_empty() {
        "No MIDI keyboard is connected".into()
    } else {
        format!("MIDI from {}", ports.join(", "))
    };
    let buffer = output.buffer.map(|frames| format!(", {frames} samples")).unwrap_or_default();
    let text = match is_muted {
        true => "The microphone is muted, to prevent feedback. Put on headphones, and then click Microphone."
            .into(),
        false => format!("Playing through {} at {} Hz{buffer}. {midi}.", output.device.name, output.rate),
    };
    Message { text, is_error: false }
}

/// Draws the bar, and returns the command that was given with a button or its shortcut.
pub fn show(ui: &mut Ui, view: &View, is_in_settings: bool, has_files_over_it: bool) -> Option<Command> {
    let (mut given, mut help) = (None, None);
    let mut button = |ui: &mut Ui, text: &str, is_on: bool, (key, command): (Key, Command), what: &str| {
        let (held, prefix) = if key == Key::Space {
            (Modifiers::NONE, "")
        } else {
            (Modifiers::COMMAND, concat!(command_key!(), "+"))
        };
        let is_free = key != Key::Space || ui.memory(|memory| memory.focused().is_none());
        let is_pressed = is_free && ui.is_enabled() && ui.input_mut(|input| input.consume_key(held, key));
        let response = ui.add(Button::new(text).selected(is_on).min_size(vec2(76.0, theme::ROW)));
        let what = format!("{what} Shortcut: {prefix}{}", key.symbol_or_name());
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(what.as_str()));
        help = help.take().or(response.hovered().then_some(what));
        given = given.or((response.clicked() || is_pressed).then_some(command));
    };
    ui.horizontal(|ui| {
        for (plugin, name, key) in INSTRUMENTS {
            button(
                ui,
                name,
                view.plugin == Some(plugin),
                (key, Command::Choose(plugin)),
                "Each instrument keeps the sound that you left it with.",
            );
        }
        ui.add_space(2.0 * theme::GAP);
        if let Some(is_on) = view.microphone {
            button(
                ui,
                "Microphone",
                is_on,
                (Key::M, Command::Microphone),
                "Switches the microphone on or off. Speakers can cause feedback.",
            );
        }
        let time = view.recorded_seconds.map(|seconds| format!("{}:{:02}", seconds / 60, seconds % 60));
        button(
            ui,
            "Record",
            time.is_some(),
            (Key::R, Command::Record),
            "Starts or ends a recording of the output, as a WAV file.",
        );
        time.map(|time| ui.colored_label(theme::ERROR, time));
        ui.add_enabled_ui(view.file.is_some(), |ui| {
            button(
                ui,
                "Play File",
                view.is_playing,
                (Key::Space, Command::Play),
                "Plays the MIDI file from its start, or stops it.",
            );
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            button(
                ui,
                "Settings",
                is_in_settings,
                (Key::Comma, Command::Settings),
                "The audio device and the MIDI inputs.",
            );
            let (text, colour) = match (has_files_over_it, &view.file) {
                (true, _) => ("Drop it to play it", theme::MODULATION),
                (_, Some(name)) => (name.as_str(), theme::TEXT),
                (_, None) => ("Drop a MIDI file on this bar", theme::MUTED),
            };
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(text).color(colour)).truncate())
            });
        });
    });
    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        let small = |text: &str, colour| Label::new(RichText::new(text).small().color(colour)).truncate();
        if !view.status.is_error && view.status.text.len() < 110 {
            ui.add(small(&view.keys, theme::MUTED));
        }
        ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
            match help.filter(|_| !view.status.is_error) {
                Some(help) => _ = ui.add(small(&help, theme::TEXT)),
                None => {
                    let line = ui.add(small(
                        &view.status.text,
                        if view.status.is_error { theme::ERROR } else { theme::TEXT },
                    ));
                    ui.ctx().accesskit_node_builder(line.id, |node| node.set_live(Live::Polite));
                }
            }
        });
    });
    given
}
