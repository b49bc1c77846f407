//! Maps a SoundFont's generators to targets (section 8.1), and decodes the sources of its modulators (section 8.2).

use shared_dsp::multisample::{Input, ModGenerator, Route, Source, Stage, Target, convex};

use super::tables::Modulator;
use crate::library::{Tables, curve_of};

pub const KEY_RANGE: usize = 43;
pub const VELOCITY_RANGE: usize = 44;
pub const FIXED_KEY: usize = 46;
pub const FIXED_VELOCITY: usize = 47;
pub const ATTENUATION: usize = 48;
pub const SAMPLE_MODE: usize = 54;
pub const SCALE_TUNING: usize = 56;
pub const EXCLUSIVE_CLASS: usize = 57;
pub const ROOT_KEY: usize = 58;
/// The generators that offset the start, end, loop start and loop end. Each pair is in frames and in units of 32,768
/// frames.
pub const ADDRESSES: [[usize; 2]; 4] = [[0, 4], [1, 12], [2, 45], [3, 50]];
/// The generators that shorten an envelope's hold or decay on higher keys.
pub const KEY_SCALINGS: [(usize, Target); 4] = [
    (31, Target::Envelope(FREE, Stage::Hold)),
    (32, Target::Envelope(FREE, Stage::Decay)),
    (39, Target::Envelope(0, Stage::Hold)),
    (40, Target::Envelope(0, Stage::Decay)),
];

/// The numbers of the modulation envelope and of the two LFOs.
const FREE: u8 = 1;
const MODULATION: u8 = 0;
const VIBRATO: u8 = 1;
const NO_TIME: i16 = -12_000;

/// The default modulators of section 8.4 for velocity, pressure and the mod wheel. The player handles pitch bend
/// itself. The one from velocity to filter cutoff is left out, as in FluidSynth, because players disagree about it.
pub const DEFAULT_MODULATORS: [Modulator; 3] = [
    Modulator::new(0x0502, ATTENUATION as u16, 960, 0),
    Modulator::new(0x000d, 6, 50, 0),
    Modulator::new(0x0081, 6, 50, 0),
];

/// The default modulator of the pitch wheel, for which the player stands in. At this amount the range is the usual one.
pub const BEND: Modulator = Modulator::new(0x020e, FINE_TUNE, 12_700, BEND_RANGE);
const FINE_TUNE: u16 = 52;
/// The source that is the bend range in semitones, as a MIDI value. It is read as the usual range.
const BEND_RANGE: u16 = 16;
pub const USUAL_BEND_SEMITONES: f32 = 2.0;

/// The default modulators for volume, pan and expression.
pub const FADERS: [Modulator; 3] = [
    Modulator::new(0x0587, ATTENUATION as u16, 960, 0),
    Modulator::new(0x028a, 17, 500, 0),
    Modulator::new(0x058b, ATTENUATION as u16, 960, 0),
];

pub struct TargetMapping {
    pub target: Target,
    pub scale: f32,
    pub mover: Option<ModGenerator>,
    pub default_value: i16,
}

pub fn mapping(generator: usize) -> Option<TargetMapping> {
    let unmodulated =
        |target, scale, default_value| TargetMapping { target, scale, mover: None, default_value };
    let depth = |mover, target, scale| TargetMapping { target, scale, mover: Some(mover), default_value: 0 };
    let stage = |envelope, place: usize| {
        let stage =
            [Stage::Delay, Stage::Attack, Stage::Hold, Stage::Decay, Stage::Sustain, Stage::Release][place];
        unmodulated(Target::Envelope(envelope, stage), 1.0, if stage == Stage::Sustain { 0 } else { NO_TIME })
    };
    Some(match generator {
        0..=3 => {
            unmodulated([Target::Start, Target::End, Target::LoopStart, Target::LoopEnd][generator], 1.0, 0)
        }
        4 => unmodulated(Target::Start, 32_768.0, 0),
        12 => unmodulated(Target::End, 32_768.0, 0),
        45 => unmodulated(Target::LoopStart, 32_768.0, 0),
        50 => unmodulated(Target::LoopEnd, 32_768.0, 0),
        5 => depth(ModGenerator::Lfo(MODULATION), Target::Pitch, 1.0),
        6 => depth(ModGenerator::Lfo(VIBRATO), Target::Pitch, 1.0),
        7 => depth(ModGenerator::Envelope(FREE), Target::Pitch, 1.0),
        8 => unmodulated(Target::Cutoff(0), 1.0, 13_500),
        9 => unmodulated(Target::Resonance(0), 0.1, 0),
        10 => depth(ModGenerator::Lfo(MODULATION), Target::Cutoff(0), 1.0),
        11 => depth(ModGenerator::Envelope(FREE), Target::Cutoff(0), 1.0),
        13 => depth(ModGenerator::Lfo(MODULATION), Target::Volume, 0.1),
        17 => unmodulated(Target::Pan, 0.002, 0),
        21 => unmodulated(Target::LfoDelay(MODULATION), 1.0, NO_TIME),
        22 => unmodulated(Target::LfoRate(MODULATION), 1.0, 0),
        23 => unmodulated(Target::LfoDelay(VIBRATO), 1.0, NO_TIME),
        24 => unmodulated(Target::LfoRate(VIBRATO), 1.0, 0),
        25..=30 => stage(FREE, generator - 25),
        33..=38 => stage(0, generator - 33),
        ATTENUATION => unmodulated(Target::Volume, -0.1, 0),
        51 => unmodulated(Target::Pitch, 100.0, 0),
        52 => unmodulated(Target::Pitch, 1.0, 0),
        SCALE_TUNING => unmodulated(Target::KeyTrack, 1.0, 100),
        _ => return None,
    })
}

/// A modulator's source as an input, and a constant factor.
fn input(source: u16, is_absolute: bool, tables: &mut Tables) -> Option<(Input, f32)> {
    let [is_controller, falls, is_bipolar] = [7, 8, 9].map(|bit| source >> bit & 1 == 1);
    let read = match (is_controller, source & 127) {
        (true, number) => Source::Controller(number),
        (false, 0) => return Some((Input::default(), 1.0)),
        (false, BEND_RANGE) => return Some((Input::default(), USUAL_BEND_SEMITONES / 127.0)),
        (false, 2) => Source::Velocity,
        (false, 3) => Source::Key,
        (false, 10 | 13) => Source::Pressure,
        (false, 14) => Source::Bend,
        _ => return None,
    };
    let shape: fn(f32) -> f32 = match source >> 10 {
        0 if !falls && !is_bipolar => return Some(((read, None), 1.0)),
        0 => |x| x,
        1 => |x| 1.0 - convex(1.0 - x),
        2 => convex,
        3 if is_bipolar => |_| 1.0,
        3 => |x| f32::from(x >= 0.5),
        _ => return None,
    };
    let value = |step: f32| match if falls { 1.0 - step / 127.0 } else { step / 127.0 } {
        x if is_bipolar => shape((2.0 * x - 1.0).abs()).copysign(if is_absolute { 1.0 } else { x - 0.5 }),
        x => shape(x),
    };
    Some(((read, Some(tables.curve(curve_of(value)))), 1.0))
}

/// Returns `None` if the modulator has a source or a target that is not supported.
pub fn route(modulator: &Modulator, tables: &mut Tables) -> Option<Route> {
    let mapping = mapping(modulator.target.into())?;
    let [first, second] =
        [modulator.source, modulator.second_source].map(|it| input(it, modulator.is_absolute, tables));
    let (first, second, amount) = (first?, second?, f32::from(modulator.amount));
    let amount =
        mapping.scale * first.1 * second.1 * if modulator.is_absolute { amount.abs() } else { amount };
    let mut route = Route::new(mapping.target, amount, first.0, mapping.mover);
    route.inputs[1] = second.0;
    Some(route)
}
