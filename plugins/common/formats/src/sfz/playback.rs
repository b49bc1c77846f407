//! Reads the opcodes that select a region's sample, its root key, its playback range, its loop and its bend range.

use shared_dsp::multisample::{LoopMode, Region};

use super::document::Control;
use super::lexer::forward_slashes;
use super::opcode_set::OpcodeSet;

/// Returns the sample's name, or `None` if the region has no sample.
pub fn read(opcodes: &mut OpcodeSet, control: &Control, region: &mut Region) -> Option<String> {
    let name =
        opcodes.take("sample").map(|opcode| forward_slashes(&opcode.value)).filter(|name| !name.is_empty());
    let is_own_root = opcodes.take_word("pitch_keycenter", "sample");
    region.root = Some(opcodes.key("pitch_keycenter").unwrap_or(60) as f32).filter(|_| !is_own_root);
    region.start = opcodes.whole("offset").unwrap_or(0).clamp(0, u32::MAX.into()) as u32;
    // SFZ's ends are inclusive, while a region's are exclusive.
    let [end, loop_start, loop_end] = [("end", 1), ("loop_start", 0), ("loop_end", 1)]
        .map(|(name, more)| opcodes.whole(name).map(|frame| (frame + more).clamp(0, u32::MAX.into()) as u32));
    (region.end, region.loop_span) = (end, [loop_start, loop_end]);
    let modes = [
        ("no_loop", LoopMode::Off),
        ("one_shot", LoopMode::OneShot),
        ("loop_continuous", LoopMode::Continuous),
        ("loop_sustain", LoopMode::Sustain),
    ];
    region.looping = opcodes.choice("loop_mode", &modes).unwrap_or_default();
    let [repeats, plays] =
        ["loop_count", "count"].map(|name| opcodes.number(name).map(|n| n as u16).filter(|&n| n > 0));
    region.repeats = repeats.filter(|_| region.looping != LoopMode::OneShot);
    if let Some(plays) = plays {
        (region.looping, region.repeats) = (LoopMode::OneShot, Some(plays - 1));
        region.loop_span = [Some(region.start), Some(u32::MAX)];
    }
    region.crossfade_seconds = opcodes.number("loop_crossfade").unwrap_or(0.0);
    region.ping_pong = opcodes.choice("loop_type", &[("forward", false), ("alternate", true)]) == Some(true);
    region.reverse = opcodes.choice("direction", &[("forward", false), ("reverse", true)]) == Some(true);
    region.bend_cents = ["bend_up", "bend_down"].map(|name| opcodes.number(name));
    let step = opcodes.number("bend_step");
    // A step of one cent is the default, and means none.
    region.bend_step_cents = ["bend_stepup", "bend_stepdown"]
        .map(|name| opcodes.number(name).or(step).filter(|&cents| cents > 1.0).unwrap_or(0.0));
    name.map(|name| if name.starts_with('*') { name } else { format!("{}{name}", control.default_path) })
}
