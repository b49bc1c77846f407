//! Works out from a newly learned controller's first messages whether it has 14 bits, or is an endless encoder.

use crate::state::mapping::{Encoding, LSB_OFFSET};

/// The two halves of a 14-bit value come within this time of each other.
const PAIR_SECONDS: f32 = 0.005;
/// The detection ends when the controller has rested for this long.
const REST_SECONDS: f32 = 2.0;
/// An absolute knob sends only changed values, so this many equal values in a row indicate a relative encoder.
const REPEATS: u8 = 3;
/// An encoder that is turned fast sends up to this many steps at once.
const MAX_STEPS: u16 = 15;

pub(super) struct EncodingDetector {
    pub channel: u8,
    pub controller: u8,
    pub encoding: Encoding,
    /// The last byte, its sample, and how many times in a row it has come.
    last: (u8, u64, u8),
    has_repeated: bool,
    /// The relative encodings that are consistent with all the bytes so far.
    candidates: [Option<Encoding>; 3],
    rate: f32,
}

impl EncodingDetector {
    /// A button repeats its value too, so `may_be_encoder` must be false when the parameter is a switch.
    pub fn new(channel: u8, controller: u8, may_be_encoder: bool, now: u64, rate: f32) -> Self {
        let candidates = [Encoding::TwosComplement, Encoding::Offset, Encoding::SignBit]
            .map(|encoding| may_be_encoder.then_some(encoding));
        let (encoding, last) = (Encoding::Absolute, (0, now, 0));
        Self { channel, controller, encoding, last, has_repeated: false, candidates, rate }
    }

    pub(crate) fn has_ended(&self, now: u64) -> bool {
        self.encoding == Encoding::FourteenBit || self.seconds_at_rest(now) > REST_SECONDS
    }

    fn seconds_at_rest(&self, now: u64) -> f32 {
        now.abs_diff(self.last.1) as f32 / self.rate
    }

    /// Examines one controller message. Returns whether the detected encoding has changed.
    pub fn hear(&mut self, channel: u8, number: u8, byte: u8, now: u64) -> bool {
        let before = self.encoding;
        let upper_bits = number.min(self.controller);
        if channel != self.channel {
            return false;
        } else if number == self.controller {
            self.count(byte, now);
        } else if number.abs_diff(self.controller) == LSB_OFFSET
            && upper_bits < LSB_OFFSET
            && self.seconds_at_rest(now) <= PAIR_SECONDS
        {
            (self.controller, self.encoding) = (upper_bits, Encoding::FourteenBit);
        }
        self.encoding != before
    }

    fn count(&mut self, byte: u8, now: u64) {
        let is_small = |steps: i16| steps.unsigned_abs() <= MAX_STEPS;
        for candidate in &mut self.candidates {
            candidate.take_if(|encoding| !encoding.steps(byte).is_some_and(is_small));
        }
        self.last = (byte, now, if byte == self.last.0 { self.last.2.saturating_add(1) } else { 1 });
        self.has_repeated |= self.last.2 >= REPEATS;
        let encoder = self.candidates.into_iter().flatten().next().filter(|_| self.has_repeated);
        self.encoding = encoder.unwrap_or_default();
    }
}
