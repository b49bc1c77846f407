//! Turns the controller that an opcode names into an input, with the curve that another opcode gives it.

use std::collections::BTreeMap;

use shared_dsp::multisample::{Curve, Input, extended};

use super::conditions::source;
use super::opcode::Opcode;
use super::opcode_set::OpcodeSet;
use crate::library::{Tables, curve_of};

/// The number of SFZ's built-in curve from −1 to 1.
const BIPOLAR_CURVE: u16 = 1;

/// A region's opcodes that only qualify another one. Each counts as acted on once that other one has used it.
pub struct Qualifiers<'a> {
    file_curves: &'a BTreeMap<u16, Curve>,
    opcodes: Vec<&'a Opcode>,
    used: Vec<&'a Opcode>,
}

impl<'a> Qualifiers<'a> {
    pub fn new(opcodes: &OpcodeSet<'a>, file_curves: &'a BTreeMap<u16, Curve>) -> Self {
        let qualifies =
            |opcode: &&Opcode| ["_curvecc#", "_keycenter"].iter().any(|end| opcode.pattern.ends_with(end));
        Self { file_curves, opcodes: opcodes.remaining().filter(qualifies).collect(), used: Vec::new() }
    }

    /// Reads the qualifier whose pattern is `stem` and `ending`, and whose numbers are those of `opcode`.
    pub fn read<T>(
        &mut self,
        opcode: &Opcode,
        [stem, ending]: [&str; 2],
        read: impl FnOnce(&Opcode) -> Option<T>,
    ) -> Option<T> {
        let is_its = |other: &&Opcode| {
            other.numbers == opcode.numbers && other.pattern.strip_suffix(ending) == Some(stem)
        };
        let qualifier = self.opcodes.iter().copied().find(is_its)?;
        read(qualifier).inspect(|_| self.used.push(qualifier))
    }

    /// The input of an opcode whose pattern is `stem` followed by `_oncc#`.
    pub fn input(&mut self, opcode: &Opcode, stem: &str, tables: &mut Tables) -> Option<Input> {
        let (&controller, file_curves) = (opcode.numbers.last()?, self.file_curves);
        let source = source(controller)?;
        let stated = self.read(opcode, [stem, "_curvecc#"], |it| curve(file_curves, it.number()? as u16));
        let is_bipolar = [extended::BEND, extended::BIPOLAR_RANDOM].contains(&controller);
        let curve = stated.or_else(|| curve(file_curves, BIPOLAR_CURVE).filter(|_| is_bipolar)).flatten();
        Some((source, curve.map(|curve| tables.curve(curve))))
    }

    pub fn take_used(self, opcodes: &mut OpcodeSet<'a>) {
        opcodes.take_if(|opcode| self.used.iter().any(|used| std::ptr::eq(*used, opcode)));
    }
}

/// One of the file's curves, or of the seven that SFZ has built in. The first of those is a straight line, which needs no table.
fn curve(file_curves: &BTreeMap<u16, Curve>, number: u16) -> Option<Option<Curve>> {
    let bipolar = |x: f32| (2.0 * x - 1.0) * f32::from((x - 0.5).abs() > 0.5 / 127.0 + 1e-6);
    let built_in: [&dyn Fn(f32) -> f32; 6] =
        [&bipolar, &|x| 1.0 - x, &|x| -bipolar(x), &|x| x * x, &f32::sqrt, &|x| (1.0 - x).sqrt()];
    Some(match (file_curves.get(&number), usize::from(number).checked_sub(1)) {
        (Some(curve), _) => Some(*curve),
        (None, None) => None,
        (None, Some(index)) => Some(built_in.get(index).map(|shape| curve_of(|step| shape(step / 127.0)))?),
    })
}
