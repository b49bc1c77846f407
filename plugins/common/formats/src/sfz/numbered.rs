//! Reads the modulation sources that a region defines by number: flex envelopes (`egN`) and variables (`varN`).

use std::collections::{BTreeMap, BTreeSet};

use shared_dsp::multisample::{FLEX_ENVELOPES, FlexEnvelope, FlexPoint, Input, Variable};

use super::inputs::Qualifiers;
use super::opcode::Opcode;
use super::opcode_set::OpcodeSet;
use crate::library::Tables;

const MAX_POINTS: usize = 64;

/// The envelopes that have points, by their numbers. The opcodes of any beyond the limit are left.
pub fn envelopes(
    opcodes: &mut OpcodeSet,
    qualifiers: &mut Qualifiers,
    tables: &mut Tables,
) -> BTreeMap<u16, FlexEnvelope> {
    let with_points = opcodes.remaining().filter(|opcode| opcode.pattern.starts_with("eg#_level#"));
    let numbers = BTreeSet::from_iter(with_points.map(|opcode| opcode.numbers[0]));
    let mut envelopes =
        BTreeMap::from_iter(numbers.into_iter().take(FLEX_ENVELOPES).map(|n| (n, FlexEnvelope::default())));
    let mut counts = Vec::new();
    let mut apply = |opcode: &Opcode| {
        let name = opcode.pattern.strip_prefix("eg#_")?;
        let (envelope, value) = (envelopes.get_mut(&opcode.numbers[0])?, opcode.number()? as f32);
        match name {
            "sustain" => envelope.sustain = Some(value as usize),
            "ampeg" => envelope.is_amplitude = value != 0.0,
            "points" => counts.push((opcode.numbers[0], (value as usize).min(MAX_POINTS))),
            "shape#" => point(envelope, opcode)?.shape = value,
            "time#" => point(envelope, opcode)?.seconds.push((value, Input::default())),
            "level#" => point(envelope, opcode)?.level.push((value, Input::default())),
            "time#_oncc#" => {
                point(envelope, opcode)?.seconds.push((value, qualifiers.input(opcode, "eg#_time#", tables)?))
            }
            "level#_oncc#" => {
                point(envelope, opcode)?.level.push((value, qualifiers.input(opcode, "eg#_level#", tables)?))
            }
            _ => return None,
        }
        Some(())
    };
    opcodes.take_if(|opcode| apply(opcode).is_some());
    // A stated count only adds points, since some files count from 0 and some from 1.
    for (number, count) in counts {
        envelopes
            .entry(number)
            .and_modify(|it| it.points.resize(it.points.len().max(count), FlexPoint::default()));
    }
    envelopes
}

fn point<'a>(envelope: &'a mut FlexEnvelope, opcode: &Opcode) -> Option<&'a mut FlexPoint> {
    let index = Some(usize::from(opcode.numbers[1])).filter(|&index| index < MAX_POINTS)?;
    envelope.points.resize(envelope.points.len().max(index + 1), FlexPoint::default());
    envelope.points.get_mut(index)
}

/// The variables that have inputs, by their numbers.
pub fn variables(
    opcodes: &mut OpcodeSet,
    qualifiers: &mut Qualifiers,
    tables: &mut Tables,
) -> BTreeMap<u16, Variable> {
    let mut variables = BTreeMap::<u16, Variable>::new();
    opcodes.take_if(|opcode| {
        let amount = opcode.number().filter(|_| opcode.pattern == "var#_oncc#");
        let term = amount.and_then(|amount| Some((amount as f32, qualifiers.input(opcode, "var#", tables)?)));
        term.map(|term| variables.entry(opcode.numbers[0]).or_default().terms.push(term)).is_some()
    });
    opcodes.take_if(|opcode| {
        let is_mode = opcode.pattern == "var#_mod" && (opcode.is("mult") || opcode.is("add"));
        let variable = is_mode.then(|| variables.get_mut(&opcode.numbers[0])).flatten();
        variable.map(|variable| variable.is_product = opcode.is("mult")).is_some()
    });
    variables
}
