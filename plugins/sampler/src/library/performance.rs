//! What MIDI has changed of a library's state: its key switch, its controllers and each channel's program.
//!
//! The engine writes it and the document refers to it, so the host saves it without an edit, an undo step or a lock.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// As a controller's value, this is not a number.
const UNSET: u32 = u32::MAX;
const CHANNELS: usize = 16;

pub struct Performance {
    switch: AtomicU32,
    controllers: [AtomicU32; 128],
    programs: [AtomicU32; CHANNELS],
    has_changed: AtomicBool,
    /// Whether a note has faded because its audio was late. This is not saved.
    pub was_late: AtomicBool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Saved {
    #[serde(skip_serializing_if = "Option::is_none")]
    switch: Option<u8>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    controllers: BTreeMap<u8, f32>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    programs: BTreeMap<u8, u16>,
}

impl Default for Performance {
    fn default() -> Self {
        let unset = || AtomicU32::new(UNSET);
        Self {
            switch: unset(),
            controllers: std::array::from_fn(|_| unset()),
            programs: std::array::from_fn(|_| unset()),
            has_changed: AtomicBool::default(),
            was_late: AtomicBool::default(),
        }
    }
}

fn read(place: Option<&AtomicU32>) -> Option<u32> {
    Some(place?.load(SeqCst)).filter(|&value| value != UNSET)
}

impl Performance {
    fn write(&self, place: Option<&AtomicU32>, value: Option<u32>) {
        let value = value.unwrap_or(UNSET);
        if place.is_some_and(|place| place.swap(value, SeqCst) != value) {
            self.has_changed.store(true, SeqCst);
        }
    }

    pub fn switch(&self) -> Option<u8> {
        read(Some(&self.switch)).map(|key| key as u8)
    }

    pub fn set_switch(&self, key: Option<u8>) {
        self.write(Some(&self.switch), key.map(u32::from));
    }

    pub fn controller(&self, number: u16) -> Option<f32> {
        read(self.controllers.get(usize::from(number))).map(f32::from_bits)
    }

    pub fn set_controller(&self, number: u16, value: Option<f32>) {
        self.write(
            self.controllers.get(usize::from(number)),
            value.map(|value| value.clamp(0.0, 1.0).to_bits()),
        );
    }

    pub fn controllers(&self) -> impl Iterator<Item = (u8, f32)> {
        (0..128).filter_map(|number| Some((number, self.controller(number.into())?)))
    }

    pub fn program(&self, channel: u8) -> Option<u16> {
        read(self.programs.get(usize::from(channel))).map(|number| number as u16)
    }

    pub fn set_program(&self, channel: u8, number: u16) {
        self.write(self.programs.get(usize::from(channel)), Some(number.into()));
    }

    /// Returns true once after each change.
    pub fn take_changed(&self) -> bool {
        self.has_changed.swap(false, SeqCst)
    }
}

impl Serialize for Performance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let programs =
            (0..CHANNELS as u8).filter_map(|channel| Some((channel, self.program(channel)?))).collect();
        Saved { switch: self.switch(), controllers: self.controllers().collect(), programs }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Performance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (saved, performance) = (Saved::deserialize(deserializer)?, Self::default());
        performance.set_switch(saved.switch);
        saved
            .controllers
            .into_iter()
            .for_each(|(number, value)| performance.set_controller(number.into(), Some(value)));
        saved.programs.into_iter().for_each(|(channel, number)| performance.set_program(channel, number));
        Ok(performance)
    }
}
