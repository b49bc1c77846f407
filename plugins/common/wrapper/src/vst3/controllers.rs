//! The hidden parameters through which VST3 sends MIDI's controllers, pressure, bend and program changes.
//!
//! Hosts read these parameters and write the values back, for instance after loading a project. That must change
//! nothing, but a repeated MIDI message can matter: All Notes Off, an encoder's step, or the first value of a CC that a
//! sample library has initialised differently. So every reported value is offset by a tiny amount, to where no MIDI
//! value lies. A value that comes back with that offset is the host's echo, and is ignored.

use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::AtomicF32;
use shared_dsp::event::{Event, cc};
use vst3::Steinberg::Vst::ParamID;

use crate::events;
use quartet_runtime::processing::HostEvent;

/// nice-plug gives these parameters the highest IDs: for each channel, the 128 controllers, pressure and bend.
const PER_CHANNEL: u32 = 130;
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
const FIRST: ParamID = (1 << 31) - 16 * PER_CHANNEL;
/// This wrapper adds a parameter for each channel's program changes. Their IDs count down from just below nice-plug's range.
pub(super) const LOWEST: ParamID = program_id(15);
/// The offset on reported values. It is far below one step of a 14-bit controller, but large enough to survive in a
/// host that stores 32-bit floats.
const MARK: f32 = 1.0 / (1 << 22) as f32;

pub(super) const fn program_id(channel: u8) -> ParamID {
    FIRST - 1 - channel as u32
}

/// Adds the offset by which an echo is recognised.
pub(super) fn marked(value: f32) -> f32 {
    if value > 0.75 { value - MARK } else { value + MARK }
}

/// The channel and the controller that a parameter stands for. Program changes have neither.
fn source(id: ParamID) -> Option<(u8, u8)> {
    let place = id.checked_sub(FIRST).filter(|&place| place < 16 * PER_CHANNEL)?;
    Some(((place / PER_CHANNEL) as u8, (place % PER_CHANNEL) as u8))
}

/// The value at which the controller has no effect.
fn neutral(id: ParamID) -> f32 {
    match source(id).map(|(_, number)| number) {
        Some(cc::VOLUME | cc::EXPRESSION | cc::NRPN_FINE..=cc::RPN) => 1.0,
        Some(cc::PAN | cc::BRIGHTNESS) => 64.0 / 127.0,
        Some(BEND) => 0.5,
        _ => 0.0,
    }
}

/// Whether the message triggers an action, and so has no neutral value.
fn is_action(id: ParamID) -> bool {
    source(id).is_none_or(|(_, number)| {
        matches!(number, cc::DATA | cc::DATA_FINE | cc::DATA_UP | cc::DATA_DOWN | cc::ALL_SOUND_OFF..PRESSURE)
    })
}

/// Whether the parameter is the LSB of a 14-bit controller, which must be sent after the MSB.
pub(super) fn is_lower_bits(id: ParamID) -> bool {
    source(id).is_some_and(|(_, number)| (32..64).contains(&number))
}

/// The last value of each hidden parameter, in order of ID from [`LOWEST`].
pub(super) struct Controllers(Box<[AtomicF32]>);

impl Default for Controllers {
    fn default() -> Self {
        Self((LOWEST..1 << 31).map(|id| AtomicF32::new(neutral(id))).collect())
    }
}

impl Controllers {
    fn slot(&self, id: ParamID) -> Option<&AtomicF32> {
        self.0.get(id.checked_sub(LOWEST)? as usize)
    }

    /// The default to report, or `None` if `id` is not a hidden parameter.
    pub fn default_of(&self, id: ParamID) -> Option<f32> {
        self.slot(id).map(|_| marked(neutral(id)))
    }

    /// The value to report, or `None` if `id` is not a hidden parameter.
    pub fn value(&self, id: ParamID) -> Option<f32> {
        self.slot(id).map(|slot| marked(slot.load(Relaxed)))
    }

    /// Resets every value to neutral, since a new engine has received no controllers.
    pub fn forget(&self) {
        self.0.iter().zip(LOWEST..).for_each(|(slot, id)| slot.store(neutral(id), Relaxed));
    }

    /// Stores a value from the host. Returns the value that was meant, or `None` if it is an echo.
    fn set(&self, id: ParamID, value: f32) -> Option<f32> {
        let (slot, is_default) = (self.slot(id)?, value == marked(neutral(id)));
        if value == marked(slot.load(Relaxed)) || is_default && is_action(id) {
            return None;
        }
        let value = if is_default { neutral(id) } else { value };
        slot.store(value, Relaxed);
        Some(value)
    }

    /// Stores a value from the host and returns the MIDI event that it stands for, or `None` if it is an echo.
    pub fn receive(&self, id: ParamID, value: f32) -> Option<HostEvent> {
        let value = self.set(id, value)?;
        let Some((channel, number)) = source(id) else {
            return Some(HostEvent::Program(Some((program_id(0) - id) as u8), (value * 127.0).round() as u8));
        };
        if number == cc::RESET_CONTROLLERS {
            let wheels = [cc::MOD_WHEEL, cc::EXPRESSION, cc::BRIGHTNESS, PRESSURE, BEND];
            for other in wheels.into_iter().chain([cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT]) {
                let id = id - u32::from(number) + u32::from(other);
                self.slot(id)?.store(neutral(id), Relaxed);
            }
        }
        Some(HostEvent::Event(match number {
            PRESSURE => Event::Pressure { channel, value },
            BEND => events::bend(channel, value)?,
            number => Event::Control { channel, number, value },
        }))
    }
}
