//! Parses registered parameter numbers (RPNs), with which a keyboard sets its bend range, its tuning and its MPE zones.
//!
//! CC101 and CC100 select a parameter, and CC6 and CC38 give its upper and lower seven bits (MIDI 1.0).

use crate::event::cc::{DATA, DATA_DOWN, DATA_FINE, DATA_UP, NRPN, NRPN_FINE, RPN, RPN_FINE};

const NONE: u8 = 127;
/// The centre of a 14-bit value.
const CENTRE: i32 = 8192;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RpnChange {
    /// In semitones, as are the two tunings.
    BendRange(f32),
    FineTuning(f32),
    CoarseTuning(f32),
    /// The number of member channels in the MPE zone whose main channel this is.
    Zone(u8),
}

/// One channel's data entry state.
#[derive(Clone, Copy, Debug)]
pub(super) struct RpnParser {
    number: [u8; 2],
    /// Whether a non-registered parameter (NRPN) was selected more recently.
    is_unregistered: bool,
    /// The latest 14-bit values of parameters 0 to 2.
    data: [i32; 3],
}

impl Default for RpnParser {
    fn default() -> Self {
        Self { number: [NONE; 2], is_unregistered: false, data: [2 << 7, CENTRE, CENTRE] }
    }
}

impl RpnParser {
    pub fn deselect(&mut self) {
        self.number = [NONE; 2];
    }

    /// Handles a control change, and returns the parameter change that it causes, if any.
    pub fn control(&mut self, controller: u8, value: f32) -> Option<RpnChange> {
        let byte = (value * 127.0).round() as u8;
        match (controller, self.number) {
            (RPN, _) => (self.number[0], self.is_unregistered) = (byte, false),
            (RPN_FINE, _) => (self.number[1], self.is_unregistered) = (byte, false),
            (NRPN | NRPN_FINE, _) => self.is_unregistered = true,
            _ if self.is_unregistered => {}
            (DATA, [0, 6]) => return Some(RpnChange::Zone(byte.min(15))),
            (_, [0, number @ 0..=2]) => return self.enter(number.into(), controller, byte.into()),
            _ => {}
        }
        None
    }

    fn enter(&mut self, number: usize, controller: u8, byte: i32) -> Option<RpnChange> {
        // Coarse tuning has no lower bits.
        let (data, step) = (&mut self.data[number], if number == 2 { 1 << 7 } else { 1 });
        *data = match controller {
            DATA => byte << 7,
            DATA_FINE => *data & !127 | byte,
            DATA_UP => (*data + step).min(2 * CENTRE - 1),
            DATA_DOWN => (*data - step).max(0),
            _ => return None,
        };
        Some(match number {
            0 => RpnChange::BendRange((*data >> 7) as f32 + (*data & 127) as f32 / 100.0),
            1 => RpnChange::FineTuning((*data - CENTRE) as f32 / CENTRE as f32),
            _ => RpnChange::CoarseTuning(((*data >> 7) - 64) as f32),
        })
    }
}
