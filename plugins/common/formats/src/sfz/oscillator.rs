//! Reads the opcodes of a region that is an oscillator: its starting phase and its unison.

use shared_dsp::multisample::{Region, Route, Source, Target};

use super::opcode::Opcode;
use super::opcode_set::OpcodeSet;
use crate::library::Tables;

/// How far each oscillator of a unison is detuned, as a share of `oscillator_detune`.
const DETUNINGS: [f32; 9] = [0.0, -1.0, 1.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75];

/// Returns a region for each oscillator. `cycle` is the wave's length in frames.
pub fn read(opcodes: &mut OpcodeSet, cycle: usize, tables: &mut Tables, mut region: Region) -> Vec<Region> {
    match opcodes.number("oscillator_phase") {
        Some(degrees @ 0.0..) => region.start = (degrees / 360.0 * cycle as f32) as u32 % cycle as u32,
        Some(_) => {
            let random = Route::new(Target::Start, cycle as f32, (Source::Random, None), None);
            region.routes = tables.routes([&region.routes[..], &[random]].concat());
        }
        None => {}
    }
    // Two oscillators, and the modes other than 0, modulate each other, which is not supported.
    let modulates =
        opcodes.remaining().any(|opcode| opcode.pattern == "oscillator_mode" && opcode.number() != Some(0.0));
    if modulates {
        return vec![region];
    }
    opcodes.take_if(|opcode| opcode.pattern == "oscillator_mode");
    let count = |opcode: &Opcode| Some(opcode.number()? as usize).filter(|count| matches!(count, 1 | 3..=9));
    let Some(count @ 3..) = opcodes.value("oscillator_multi", count) else { return vec![region] };
    let cents = opcodes.number("oscillator_detune").unwrap_or(0.0);
    let oscillator = |&share: &f32| {
        let mut region = region.clone();
        region.values.extend([
            (Target::Pitch, share * cents),
            (Target::Pan, share),
            (Target::Gain, (count as f32).sqrt().recip()),
        ]);
        region
    };
    DETUNINGS[..count].iter().map(oscillator).collect()
}
