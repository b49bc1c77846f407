//! Keeps the app connected to the MIDI inputs that the user wants, as they are plugged in and out.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use midir::{MidiInput, MidiInputConnection, MidiInputPort};

#[cfg(target_os = "linux")]
use super::jack_ports::JackPorts;
use super::queue::MidiQueue;

const CLIENT: &str = "Quartet";

#[derive(Clone, PartialEq)]
pub struct Port {
    pub name: String,
    pub is_wanted: bool,
    pub is_connected: bool,
}

impl Port {
    /// ALSA always has this port, through which other programs can play.
    pub fn is_loopback(&self) -> bool {
        self.name.starts_with("Midi Through")
    }
}

pub struct MidiInputs {
    /// The ports at the last scan.
    pub ports: Vec<Port>,
    queue: Arc<MidiQueue>,
    /// `None` if the system has no MIDI service.
    lister: Option<MidiInput>,
    /// By the ports' IDs.
    connections: BTreeMap<String, MidiInputConnection<()>>,
    #[cfg(target_os = "linux")]
    jack: Option<JackPorts>,
}

impl MidiInputs {
    pub fn new(queue: Arc<MidiQueue>) -> Self {
        Self {
            ports: Vec::new(),
            queue,
            lister: MidiInput::new(CLIENT).ok(),
            connections: BTreeMap::new(),
            #[cfg(target_os = "linux")]
            jack: None,
        }
    }

    /// Opens or closes the port through which JACK's clients play the app.
    pub fn use_jack(&mut self, _is_used: bool) {
        #[cfg(target_os = "linux")]
        {
            self.jack = None;
            self.jack = _is_used.then(|| JackPorts::open(CLIENT, self.queue.clone())).flatten();
        }
    }

    /// `choices` has the ports that the user has switched on or off. Every other keyboard is connected.
    pub fn scan(&mut self, choices: &BTreeMap<String, bool>) {
        let (mut earlier, before) = (std::mem::take(&mut self.connections), std::mem::take(&mut self.ports));
        for (port, name) in self.lister.iter().flat_map(named_ports) {
            let is_wanted = choices.get(&name).copied().unwrap_or(true);
            let connection = is_wanted
                .then(|| earlier.remove(&port.id()).or_else(|| connect(&port, &self.queue)))
                .flatten();
            self.ports.push(Port { name, is_wanted, is_connected: connection.is_some() });
            self.connections.extend(connection.map(|connection| (port.id(), connection)));
        }
        drop(earlier);
        #[cfg(target_os = "linux")]
        if let Some(jack) = &mut self.jack {
            // JACK may offer the same keyboards again, which would play each note twice.
            let has_keyboard = self.ports.iter().any(|port| port.is_connected && !port.is_loopback());
            let ports = jack.scan(|name, is_physical| {
                choices.get(name).copied().or((is_physical && !has_keyboard).then_some(true))
            });
            self.ports.extend(ports.into_iter().map(|(name, is_connected)| Port {
                name,
                is_wanted: is_connected,
                is_connected,
            }));
        }
        if before.iter().any(|port| port.is_connected && !self.ports.contains(port)) {
            self.queue.release_all();
        }
    }
}

fn named_ports(lister: &MidiInput) -> Vec<(MidiInputPort, String)> {
    let named = |port: MidiInputPort| {
        // ALSA's names end in the port's ID, which changes when a keyboard is plugged in again.
        let name = lister.port_name(&port).ok()?.trim_end_matches(&format!(" {}", port.id())).into();
        Some((port, name))
    };
    lister.ports().into_iter().filter_map(named).collect()
}

fn connect(port: &MidiInputPort, queue: &Arc<MidiQueue>) -> Option<MidiInputConnection<()>> {
    let queue = queue.clone();
    MidiInput::new(CLIENT)
        .ok()?
        .connect(port, "in", move |_, message, ()| queue.push(Instant::now(), message), ())
        .ok()
}
