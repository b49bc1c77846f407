//! MIDI from JACK. midir can be built for ALSA or for JACK but not for both, so this uses the `jack` crate.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jack::{
    AsyncClient, Client, ClientOptions, Control, MidiIn, Port, PortFlags, PortSpec, ProcessHandler,
    ProcessScope,
};

use super::queue::MidiQueue;

struct Receiver {
    port: Port<MidiIn>,
    queue: Arc<MidiQueue>,
}

impl ProcessHandler for Receiver {
    fn process(&mut self, client: &Client, scope: &ProcessScope) -> Control {
        let (now, rate) = (Instant::now(), f64::from(client.sample_rate()));
        for message in self.port.iter(scope) {
            self.queue.push(now + Duration::from_secs_f64(f64::from(message.time) / rate), message.bytes);
        }
        Control::Continue
    }
}

pub struct JackPorts {
    client: AsyncClient<(), Receiver>,
    /// The full name of our input port.
    own: String,
}

impl JackPorts {
    pub fn open(name: &str, queue: Arc<MidiQueue>) -> Option<Self> {
        let client = Client::new(name, ClientOptions::NO_START_SERVER).ok()?.0;
        let port = client.register_port("midi_in", MidiIn::default()).ok()?;
        let own = port.name().ok()?;
        Some(Self { client: client.activate_async((), Receiver { port, queue }).ok()?, own })
    }

    /// Returns each MIDI source's name, and whether it is connected. `wanted` gets a name and whether that source is hardware. Where it
    /// returns `None`, the connection is left to the user's patchbay.
    pub fn scan(&mut self, wanted: impl Fn(&str, bool) -> Option<bool>) -> Vec<(String, bool)> {
        let client = self.client.as_client();
        let follow = |name: String| {
            let port = client.port_by_name(&name)?;
            let is_connected = port.is_connected_to(&self.own).ok()?;
            let is_connected = match wanted(&name, port.flags().contains(PortFlags::IS_PHYSICAL)) {
                Some(true) if !is_connected => client.connect_ports_by_name(&name, &self.own).is_ok(),
                Some(false) if is_connected => client.disconnect_ports_by_name(&name, &self.own).is_err(),
                _ => is_connected,
            };
            Some((name, is_connected))
        };
        client
            .ports(None, Some(MidiIn::default().jack_port_type()), PortFlags::IS_OUTPUT)
            .into_iter()
            .filter_map(follow)
            .collect()
    }
}
