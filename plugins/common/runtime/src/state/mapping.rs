//! MIDI controller mappings, and MIDI learn.

use crossbeam_utils::atomic::AtomicCell;
use serde::{Deserialize, Serialize};
use shared_dsp::event::cc;

use crate::params::Spec;

const MAX_MAPPINGS: usize = 1024;

/// How a controller's messages are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// A position in seven bits.
    #[default]
    Absolute,
    /// A position in fourteen bits. The controller 32 above this one has the lower seven.
    FourteenBit,
    /// An endless encoder that sends 1 for a step up and 127 for a step down.
    TwosComplement,
    /// An endless encoder that sends 65 for a step up and 63 for a step down.
    Offset,
    /// An endless encoder that sends 1 for a step up and 65 for a step down.
    SignBit,
}

impl Encoding {
    pub const ALL: [Self; 5] =
        [Self::Absolute, Self::FourteenBit, Self::TwosComplement, Self::Offset, Self::SignBit];

    fn is_absolute(&self) -> bool {
        *self == Self::Absolute
    }

    /// The steps that an encoder means by a byte. `None` if the byte is a position.
    pub fn steps(self, byte: u8) -> Option<i16> {
        let (byte, is_high) = (i16::from(byte), byte >= 64);
        match self {
            Self::Absolute | Self::FourteenBit => None,
            Self::TwosComplement => Some(if is_high { byte - 128 } else { byte }),
            Self::Offset => Some(byte - 64),
            Self::SignBit => Some(if is_high { 64 - byte } else { byte }),
        }
    }
}

/// The distance from a 14-bit controller's MSB number to its LSB number.
pub const LSB_OFFSET: u8 = 32;

/// A controller mapping as it is saved, with the parameter named by its ID.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Mapping {
    pub param: String,
    /// From 0. `None` is any.
    pub channel: Option<u8>,
    pub controller: u8,
    /// The parameter's positions at the controller's two ends, each from 0 to 1.
    pub range: [f32; 2],
    /// Soft takeover: whether the controller must reach the parameter's value before it moves the parameter.
    pub takeover: bool,
    #[serde(skip_serializing_if = "Encoding::is_absolute")]
    pub encoding: Encoding,
}

impl Default for Mapping {
    fn default() -> Self {
        Self {
            param: String::new(),
            channel: None,
            controller: 0,
            range: [0.0, 1.0],
            takeover: true,
            encoding: Encoding::Absolute,
        }
    }
}

impl Mapping {
    pub fn source_text(&self) -> String {
        match self.channel {
            Some(channel) => format!("CC{} on channel {}", self.controller, channel + 1),
            None => format!("CC{}", self.controller),
        }
    }
}

/// The state of MIDI learn, shared by the editor, the audio thread and the worker.
#[derive(Default)]
pub struct Learning {
    /// One more than the index of the parameter that waits for a controller, or zero.
    waiting: AtomicCell<u32>,
    /// The latest result: the parameter's index plus one in the upper 32 bits, then the encoding, channel and
    /// controller.
    heard: AtomicCell<u64>,
}

impl Learning {
    pub fn wait_for(&self, index: Option<usize>) {
        self.waiting.store(index.map_or(0, |index| index as u32 + 1));
    }

    pub fn waiting(&self) -> Option<usize> {
        (self.waiting.load() as usize).checked_sub(1)
    }

    /// Returns the parameter that was waiting to learn a controller, if any, and ends the wait. Lock-free.
    pub(crate) fn take_waiting(&self, number: u8) -> Option<usize> {
        self.waiting().filter(|_| is_controller(number))?;
        (self.waiting.swap(0) as usize).checked_sub(1)
    }

    /// Tell the worker what a parameter has learned. Lock-free.
    pub fn report(&self, index: usize, channel: u8, controller: u8, encoding: Encoding) {
        let source = u32::from_be_bytes([0, encoding as u8, channel, controller]);
        self.heard.store((index as u64 + 1) << 32 | u64::from(source));
    }

    /// Takes the latest result as an edit to the list of mappings. The new controller replaces the parameter's old one,
    /// and the range is kept.
    pub(super) fn take(&self, specs: &[Spec]) -> Option<impl FnOnce(&mut Vec<Mapping>) + use<>> {
        let heard = self.heard.swap(0);
        let param = specs.get(((heard >> 32) as usize).checked_sub(1)?)?.id.clone();
        let [_, encoding, channel, controller] = (heard as u32).to_be_bytes();
        let encoding = Encoding::ALL[usize::from(encoding)];
        Some(move |mappings: &mut Vec<Mapping>| {
            let old = mappings.extract_if(.., |mapping| mapping.param == param).last().unwrap_or_default();
            mappings.push(Mapping { param, channel: Some(channel), controller, encoding, ..old });
        })
    }
}

/// A [`Mapping`] with its parameter's index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binding {
    pub index: usize,
    pub channel: Option<u8>,
    pub controller: u8,
    pub range: [f32; 2],
    pub takeover: bool,
    pub encoding: Encoding,
}

impl Binding {
    /// The numbers of the controllers that it listens to.
    pub fn controllers(&self) -> impl Iterator<Item = u8> + use<> {
        let is_pair = self.encoding == Encoding::FourteenBit && self.controller < LSB_OFFSET;
        [self.controller].into_iter().chain(is_pair.then_some(self.controller + LSB_OFFSET))
    }

    pub fn hears(&self, channel: u8, number: u8) -> bool {
        self.controllers().any(|own| own == number) && self.channel.is_none_or(|own| own == channel)
    }
}

/// Whether a CC number can be learned. The higher numbers are channel mode messages, which must always end notes.
fn is_controller(number: u8) -> bool {
    number < cc::ALL_SOUND_OFF
}

/// Validates mappings and resolves their parameter IDs. A mapping to an unknown parameter, as from a later release,
/// stays in the project but has no effect.
pub(super) fn bind(mappings: &[Mapping], specs: &[Spec]) -> Result<Vec<Binding>, String> {
    if mappings.len() > MAX_MAPPINGS {
        return Err(format!("no more than {MAX_MAPPINGS} controllers can be mapped"));
    }
    let is_valid = |mapping: &Mapping| {
        is_controller(mapping.controller)
            && mapping.channel.is_none_or(|channel| channel < 16)
            && mapping.range.iter().all(|end| (0.0..=1.0).contains(end))
    };
    if let Some(wrong) = mappings.iter().find(|mapping| !is_valid(mapping)) {
        return Err(format!("the controller, channel or range mapped to {:?} does not exist", wrong.param));
    }
    let binding = |&Mapping { ref param, channel, controller, range, takeover, encoding }| {
        Some(Binding {
            index: specs.iter().position(|spec| spec.id == *param)?,
            channel,
            controller,
            range,
            takeover,
            encoding,
        })
    };
    Ok(mappings.iter().filter_map(binding).collect())
}
