//! Maps opcodes to a region's targets, or to the depth with which an envelope or LFO modulates a target.

use shared_dsp::multisample::{BANDS, FILTERS, LFOS, ModGenerator, Stage, Target};

/// The prefixes of the three standard envelopes and LFOs, in the order of their indices. Numbered LFOs come after these
/// three.
const OWNERS: [&str; 3] = ["amp", "pitch", "fil"];
const MOVED: [Target; 3] = [Target::Volume, Target::Pitch, Target::Cutoff(0)];

#[derive(Clone, Copy, PartialEq)]
pub struct TargetMapping {
    pub target: Target,
    /// The factor that converts the opcode's unit to the target's.
    pub scale: f32,
    pub mover: Option<ModGenerator>,
}

const PERCENT: f32 = 0.01;

/// The index of `lfoN` among a region's LFOs.
pub fn numbered_lfo(number: u16) -> Option<u8> {
    (1..=LFOS - OWNERS.len()).contains(&number.into()).then(|| (number - 1) as u8 + OWNERS.len() as u8)
}

fn from_zero(number: Option<&u16>, count: usize) -> Option<u8> {
    number.filter(|&&number| (1..=count).contains(&number.into())).map(|number| (number - 1) as u8)
}

/// The targets that a numbered LFO or envelope can modulate, each with its unit factor.
fn quantity(name: &str, numbers: &[u16]) -> Option<(Target, f32)> {
    let (filter, band) = (from_zero(numbers.first(), FILTERS), from_zero(numbers.first(), BANDS));
    Some(match name {
        "volume" => (Target::Volume, 1.0),
        "pan" => (Target::Pan, PERCENT),
        "width" => (Target::Width, PERCENT),
        "tune" | "pitch" => (Target::Pitch, 1.0),
        "cutoff" => (Target::Cutoff(0), 1.0),
        "cutoff#" => (Target::Cutoff(filter?), 1.0),
        "resonance" => (Target::Resonance(0), 1.0),
        "resonance#" => (Target::Resonance(filter?), 1.0),
        "fil_gain" => (Target::FilterGain(0), 1.0),
        "fil#_gain" => (Target::FilterGain(filter?), 1.0),
        "eq#_freq" | "eq#freq" => (Target::BandHz(band?), 1.0),
        "eq#_gain" | "eq#gain" => (Target::BandGain(band?), 1.0),
        "eq#_bw" | "eq#bw" => (Target::BandOctaves(band?), 1.0),
        _ => return None,
    })
}

fn of_lfo(lfo: u8, name: &str) -> Option<Target> {
    let targets: [(_, fn(_) -> _); 4] = [
        ("freq", Target::LfoRate),
        ("delay", Target::LfoDelay),
        ("fade", Target::LfoFade),
        ("phase", Target::LfoPhase),
    ];
    targets.iter().find(|target| target.0 == name).map(|target| target.1(lfo))
}

fn of_envelope(envelope: u8, name: &str) -> Option<(Target, f32)> {
    let stages = [
        ("delay", Stage::Delay, 1.0),
        ("start", Stage::Start, PERCENT),
        ("attack", Stage::Attack, 1.0),
        ("hold", Stage::Hold, 1.0),
        ("decay", Stage::Decay, 1.0),
        ("sustain", Stage::Sustain, PERCENT),
        ("release", Stage::Release, 1.0),
    ];
    stages
        .iter()
        .find(|stage| stage.0 == name)
        .map(|&(_, stage, scale)| (Target::Envelope(envelope, stage), scale))
}

/// Maps an opcode to its target. `name` is the opcode's pattern, without any ending that names a controller. A
/// flex envelope is given by its number in the file.
pub fn mapping(name: &str, numbers: &[u16]) -> Option<TargetMapping> {
    let unmodulated = |(target, scale)| TargetMapping { target, scale, mover: None };
    let modulated = |mover, name| {
        let found = match name {
            "freq_lfo#" => (Target::LfoRate(numbered_lfo(*numbers.get(1)?)?), 1.0),
            _ => quantity(name, &numbers[1..])?,
        };
        Some(TargetMapping { mover: Some(mover), ..unmodulated(found) })
    };
    if let Some(name) = name.strip_prefix("lfo#_") {
        let lfo = numbered_lfo(*numbers.first()?)?;
        let own = of_lfo(lfo, name).map(|target| unmodulated((target, 1.0)));
        return own.or_else(|| modulated(ModGenerator::Lfo(lfo), name));
    }
    if let Some(name) = name.strip_prefix("eg#_") {
        let mover = ModGenerator::Flex(u8::try_from(*numbers.first()?).ok()?);
        let amplitude = TargetMapping { target: Target::Gain, scale: PERCENT, mover: Some(mover) };
        return if name == "amplitude" { Some(amplitude) } else { modulated(mover, name) };
    }
    for ((owner, target), number) in OWNERS.into_iter().zip(MOVED).zip(0..) {
        let depth = |mover| Some(TargetMapping { target, scale: 1.0, mover: Some(mover) });
        match name.strip_prefix(owner).and_then(|name| name.split_once('_')) {
            Some(("eg", "depth")) if number > 0 => return depth(ModGenerator::Envelope(number)),
            Some(("lfo", "depth")) => return depth(ModGenerator::Lfo(number)),
            Some(("eg", name)) => return of_envelope(number, name).map(unmodulated),
            Some(("lfo", name)) => return of_lfo(number, name).map(|target| unmodulated((target, 1.0))),
            _ => {}
        }
    }
    let found = match name {
        "global_volume" | "master_volume" | "group_volume" => (Target::Volume, 1.0),
        "amplitude" | "global_amplitude" | "master_amplitude" | "group_amplitude" => (Target::Gain, PERCENT),
        "global_tune" | "master_tune" | "group_tune" => (Target::Pitch, 1.0),
        "transpose" => (Target::Pitch, 100.0),
        "position" => (Target::Pan, PERCENT),
        "pitch_keytrack" => (Target::KeyTrack, 1.0),
        "amp_veltrack" => (Target::VelocityTrack, PERCENT),
        "delay" => (Target::Delay, 1.0),
        "offset" => (Target::Start, 1.0),
        "end" => (Target::End, 1.0),
        "loop_start" => (Target::LoopStart, 1.0),
        "loop_end" => (Target::LoopEnd, 1.0),
        _ => quantity(name, numbers)?,
    };
    Some(unmodulated(found))
}

/// The target of `amp_random`, `fil_veltrack` and similar opcodes.
pub fn tracked(owner: &str, numbers: &[u16]) -> Option<TargetMapping> {
    let cutoff = |filter| TargetMapping { target: Target::BaseCutoff(filter), scale: 1.0, mover: None };
    match owner {
        "amp" => mapping("volume", &[]),
        "fil" => Some(cutoff(0)),
        "fil#" => from_zero(numbers.first(), FILTERS).map(cutoff),
        _ => mapping(owner, numbers),
    }
}
