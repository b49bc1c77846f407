//! Converts the DX7's parameter values to octaves and seconds.
//!
//! The figures are those that Raph Levien measured on the instrument (the wiki of Music Synthesizer for Android,
//! "Dx7Envelope"), as refined by Dexed. Curves are given as breakpoints.

use super::voice::Operator;

/// The level, in octaves, of an amplitude of 1. As a modulation index, that amplitude is one whole cycle.
pub(super) const UNITY_OCTAVES: f32 = 14.0;
/// The lowest target level of an envelope.
pub(super) const SILENT_OCTAVES: f32 = 1.0 / 16.0;

/// Interpolates linearly between the breakpoints in `corners`.
fn interpolate(corners: &[(u8, i16)], x: u8) -> f32 {
    let next = corners.partition_point(|corner| corner.0 < x).clamp(1, corners.len() - 1);
    let [(x0, y0), (x1, y1)] = [corners[next - 1], corners[next]].map(|(x, y)| (f32::from(x), f32::from(y)));
    y0 + (y1 - y0) * ((f32::from(x) - x0) / (x1 - x0)).min(1.0)
}

/// Converts a level from 0 to 99 to eighths of an octave. The steps are equal from 20 upwards.
fn eighths(level: u8) -> i32 {
    interpolate(&[(0, 0), (1, 5), (4, 17), (6, 23), (15, 41), (17, 43), (20, 48), (99, 127)], level).round()
        as i32
}

/// Keyboard level scaling: the key's offset to an operator's level, in eighths of an octave. Keys are scaled in groups
/// of three.
fn key_eighths(operator: &Operator, key: i32) -> i32 {
    let distance = key - i32::from(operator.break_point) - 17;
    let (side, groups) = (usize::from(distance >= 0), (distance.abs() + 1) / 3);
    let bent = [(0, 0), (9, 9), (13, 19), (15, 27), (17, 39), (20, 66), (22, 94), (31, 238), (32, 250)];
    let eighth_groups = match operator.curves[side] {
        0 | 3 => 8 * groups,
        _ => interpolate(&bent, groups.min(32) as u8).round() as i32,
    };
    let size = (eighth_groups as f32 * f32::from(operator.depths[side]) / 99.6) as i32;
    if operator.curves[side] < 2 { -size } else { size }
}

/// An operator's full level for a key and a velocity from 0 to 127, in octaves.
pub(super) fn top_octaves(operator: &Operator, key: i32, velocity: u8) -> f32 {
    let corners = [
        (0, -239),
        (1, -169),
        (2, -153),
        (4, -133),
        (6, -118),
        (9, -101),
        (13, -83),
        (17, -69),
        (21, -58),
        (25, -49),
        (30, -37),
        (39, -17),
        (47, -4),
        (55, 7),
        (63, 15),
    ];
    let velocity_octaves =
        (interpolate(&corners, velocity / 2).round() * f32::from(operator.velocity) / 8.0).ceil() / 16.0;
    let keyed = (eighths(operator.level) + key_eighths(operator, key)).min(127);
    (keyed as f32 / 8.0 + velocity_octaves).max(0.0) - 7.0 / 8.0
}

/// The absolute level of an envelope `level`, given the operator's full level. Envelope levels have a resolution of a
/// quarter of an octave.
pub(super) fn stage_octaves(level: u8, top_octaves: f32) -> f32 {
    (top_octaves - (63 - eighths(level) / 2) as f32 / 4.0).max(SILENT_OCTAVES)
}

/// Keyboard rate scaling: the number of steps that a key adds to an envelope's rates.
pub(super) fn rate_offset(operator: &Operator, key: i32) -> u8 {
    operator.rate_scaling * (key / 3 - 7).clamp(0, 31) as u8 / 8
}

/// The speed of a falling envelope. There are 64 speeds, and every four steps double it.
pub(super) fn octaves_per_second(rate: u8, rate_offset: u8) -> f32 {
    const SLOWEST: f32 = 44_100.0 / (1 << 20) as f32;
    let step = (u32::from(rate) * 41 / 64 + u32::from(rate_offset)).min(63);
    SLOWEST * (1.0 + (step % 4) as f32 / 4.0) * (1 << (step / 4)) as f32
}

/// The duration of a stage that starts at its target level.
pub(super) fn pause_seconds(rate: u8, rate_offset: u8) -> f32 {
    match (rate + rate_offset).min(99) {
        rate @ ..77 => 42.0 * (f32::from(rate) / -6.3).exp2(),
        rate => f32::from(99 - rate) / 2205.0,
    }
}

/// The pitch envelope's level.
pub(super) fn pitch_octaves(level: u8) -> f32 {
    let corners = [
        (0, -128),
        (2, -104),
        (4, -85),
        (7, -61),
        (9, -52),
        (12, -43),
        (17, -33),
        (85, 35),
        (90, 49),
        (92, 58),
        (95, 82),
        (99, 127),
    ];
    interpolate(&corners, level) / 32.0
}

/// The pitch envelope's speed.
pub(super) fn pitch_octaves_per_second(rate: u8) -> f32 {
    let corners = [
        (0, 1),
        (2, 3),
        (25, 14),
        (31, 18),
        (41, 28),
        (50, 41),
        (58, 54),
        (69, 76),
        (75, 94),
        (79, 110),
        (85, 141),
        (91, 178),
        (95, 211),
        (96, 232),
        (98, 254),
        (99, 255),
    ];
    interpolate(&corners, rate) / 21.3
}

/// Converts a setting from 0 to 99 to the DX7's internal range of 0 to 255.
pub(super) fn steps(setting: u8) -> u32 {
    u32::from(setting) * 165 / 64
}

pub(super) fn lfo_hz(speed: u8) -> f32 {
    let steps = steps(speed).max(1);
    (steps * (11 + steps.saturating_sub(160) / 4)) as f32 * 0.005_87
}

/// The LFO's delay after a note-on, and the length of the fade-in that follows.
pub(super) fn lfo_delay_seconds(delay: u8) -> [f32; 2] {
    let speed_setting = u32::from(99 - delay);
    let speed = (16 + speed_setting % 16) << (1 + speed_setting / 16);
    [speed, (speed / 128).max(1) * 128].map(|speed| if delay == 0 { 0.0 } else { 85.25 / speed as f32 })
}

/// The vibrato depth at full modulation for each `vibrato_range`, in octaves.
pub(super) const VIBRATO_OCTAVES: [f32; 8] = [0.0, 0.039, 0.078, 0.129, 0.215, 0.359, 0.598, 0.996];
/// The fraction of the LFO's tremolo that an operator gets, for each sensitivity setting.
pub(super) const TREMOLO_FRACTIONS: [f32; 4] = [0.0, 0.259, 0.427, 1.0];
