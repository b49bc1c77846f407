//! The opcodes that apply to one region. Each is removed as it is handled, so those that remain were ignored.
//!
//! The list of ignored opcodes is complete only if nothing is taken and then dropped. So an opcode is taken together with the test of
//! whether it can be played, and the results are `#[must_use]`.

use std::collections::BTreeMap;

use super::document::RawRegion;
use super::opcode::Opcode;

/// An opcode's pattern, and the numbers in its name.
type Name<'a> = (&'a str, &'a [u16]);

pub struct OpcodeSet<'a> {
    opcodes: BTreeMap<Name<'a>, &'a Opcode>,
    /// The opcodes whose values could not be parsed.
    unread: Vec<&'a Opcode>,
    key_offset: i32,
}

impl<'a> OpcodeSet<'a> {
    pub fn new(raw_region: &'a RawRegion) -> Self {
        let mut opcodes = BTreeMap::new();
        for opcode in raw_region.levels.iter().flat_map(|level| level.iter()) {
            match &opcode.pattern[..] {
                "key" => opcodes
                    .extend(["lokey", "hikey", "pitch_keycenter"].map(|name| ((name, &[][..]), opcode))),
                pattern => _ = opcodes.insert((pattern, &opcode.numbers[..]), opcode),
            }
        }
        let key_offset = raw_region.control.note_offset + 12 * raw_region.control.octave_offset;
        Self { opcodes, unread: Vec::new(), key_offset }
    }

    #[must_use]
    pub fn take(&mut self, pattern: &'a str) -> Option<&'a Opcode> {
        self.take_numbered(pattern, &[])
    }

    #[must_use]
    pub fn take_numbered(&mut self, pattern: &'a str, numbers: &'a [u16]) -> Option<&'a Opcode> {
        self.opcodes.remove(&(pattern, numbers))
    }

    /// Removes an opcode only if it has this value, and returns true if it did.
    #[must_use]
    pub fn take_word(&mut self, pattern: &'a str, word: &str) -> bool {
        self.opcodes.get(&(pattern, &[])).is_some_and(|opcode| opcode.is(word))
            && self.take(pattern).is_some()
    }

    /// Removes every opcode of this pattern that has a numeric value, and whose last number `interpret` understands. Returns
    /// what it has made of each number, with the value.
    #[must_use]
    pub fn take_each<T>(&mut self, pattern: &'a str, interpret: impl Fn(u16) -> Option<T>) -> Vec<(T, f32)> {
        let found = self.opcodes.range((pattern, &[][..])..).take_while(|(name, _)| name.0 == pattern);
        let read = |(&name, opcode): (&Name<'a>, &&Opcode)| {
            Some((name, interpret(*name.1.last()?)?, opcode.number()? as f32))
        };
        let found: Vec<_> = found.filter_map(read).collect();
        found
            .into_iter()
            .map(|(name, number, value)| (self.opcodes.remove(&name), (number, value)).1)
            .collect()
    }

    /// The opcodes that remain, in the order of their patterns.
    pub fn remaining(&self) -> impl Iterator<Item = &'a Opcode> {
        self.opcodes.values().copied()
    }

    /// Removes every opcode for which `understands` returns true.
    pub fn take_if(&mut self, mut understands: impl FnMut(&'a Opcode) -> bool) {
        self.opcodes.retain(|_, opcode| !understands(opcode));
    }

    #[must_use]
    pub fn read<T>(
        &mut self,
        opcode: Option<&'a Opcode>,
        read: impl FnOnce(&Opcode) -> Option<T>,
    ) -> Option<T> {
        let value = read(opcode?);
        self.unread.extend(opcode.filter(|_| value.is_none()));
        value
    }

    #[must_use]
    pub fn value<T>(&mut self, pattern: &'a str, read: impl FnOnce(&Opcode) -> Option<T>) -> Option<T> {
        let opcode = self.take(pattern);
        self.read(opcode, read)
    }

    #[must_use]
    pub fn number(&mut self, pattern: &'a str) -> Option<f32> {
        self.value(pattern, Opcode::number).map(|number| number as f32)
    }

    #[must_use]
    pub fn whole(&mut self, pattern: &'a str) -> Option<i64> {
        self.value(pattern, Opcode::number).map(|number| number as i64)
    }

    /// Removes an opcode and reads it as a key. −1 means no key.
    #[must_use]
    pub fn key(&mut self, pattern: &'a str) -> Option<i32> {
        self.value(pattern, Opcode::key).map(|key| if key < 0 { -1 } else { key.min(1000) + self.key_offset })
    }

    #[must_use]
    pub fn choice<T: Copy>(&mut self, pattern: &'a str, choices: &[(&str, T)]) -> Option<T> {
        self.value(pattern, |opcode| choices.iter().find(|choice| opcode.is(choice.0)).map(|choice| choice.1))
    }

    pub fn ignored(self) -> impl Iterator<Item = String> {
        let unread = self
            .unread
            .into_iter()
            .map(|opcode| format!("{}={}", opcode.name, opcode.value.chars().take(20).collect::<String>()));
        self.opcodes.into_values().map(|opcode| opcode.name.clone()).chain(unread)
    }
}
