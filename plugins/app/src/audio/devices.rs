//! Listing and finding audio devices.

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait};

use crate::settings::Device;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    fn default_of(self, host: &cpal::Host) -> Option<cpal::Device> {
        if self == Self::Input { host.default_input_device() } else { host.default_output_device() }
    }
}

pub(super) fn describe(device: &cpal::Device) -> Option<Device> {
    Some(Device { id: device.id().ok()?.to_string(), name: device.description().ok()?.name().into() })
}

pub fn list_devices(direction: Direction) -> Vec<Device> {
    let hosts = cpal::available_hosts().into_iter().filter_map(|id| cpal::host_from_id(id).ok());
    let suits = |device: &cpal::Device| {
        if direction == Direction::Input { device.supports_input() } else { device.supports_output() }
    };
    hosts
        .flat_map(|host| host.devices().into_iter().flatten().filter(suits))
        .filter_map(|device| describe(&device))
        .collect()
}

/// The chosen device. With no choice it is JACK if a server is running, and otherwise the system's default.
pub(super) fn find(chosen: Option<&Device>, direction: Direction) -> Result<cpal::Device> {
    let Some(chosen) = chosen else {
        let found = jack(direction).or_else(|| direction.default_of(&cpal::default_host()));
        return found.context("there is no audio device");
    };
    let found = if chosen.is_jack() { jack(direction) } else { by_id(&chosen.id) };
    found.with_context(|| format!("{} is not there", chosen.name))
}

fn by_id(id: &str) -> Option<cpal::Device> {
    let id: cpal::DeviceId = id.parse().ok()?;
    cpal::host_from_id(id.host()).ok()?.device_by_id(&id)
}

impl Device {
    pub fn is_jack(&self) -> bool {
        self.id.starts_with("jack:")
    }
}

/// It never starts a server.
fn jack(direction: Direction) -> Option<cpal::Device> {
    let id = cpal::available_hosts().into_iter().find(|id| id.name() == "JACK")?;
    direction.default_of(&cpal::host_from_id(id).ok()?)
}
