//! Whether a very short sound is one period of a waveform, and not a click or a scrap of a note.

use realfft::RealFftPlanner;

/// Wavetables' frames are at most this long, which is 93 ms at 44.1 kHz.
const MAX_FRAMES: usize = 4096;
const MAX_SECONDS: f32 = 0.1;
const MIN_FRAMES: usize = 8;
/// MIDI has no key much higher.
const HIGHEST_HZ: f32 = 12_500.0;
/// Nothing that is struck is over within this, so it is a cycle whatever its shape. So is a power of two in length.
const CERTAIN_SECONDS: f32 = 0.016;
/// Any other cycle has this share of its power in this many harmonics, where noise and a longer tone do not.
const LOW_FRACTION: f32 = 0.2;
const LOW_HARMONICS: usize = 4;
/// And its last quarter has this share of its power, where a hit has died away.
const LAST_FRACTION: f32 = 0.05;
/// The file holds several periods, up to this many, if their harmonics have this share of its power.
const MAX_PERIODS: usize = 16;
const PERIODIC_FRACTION: f32 = 0.99;

/// The pitch of the sound when it is looped, if it is a cycle.
pub(super) fn pitch_hz(sound: &[f32], rate: f32) -> Option<f32> {
    let (frames, seconds) = (sound.len(), sound.len() as f32 / rate);
    if !(MIN_FRAMES..=MAX_FRAMES).contains(&frames) || seconds > MAX_SECONDS {
        return None;
    }
    let transform = RealFftPlanner::<f32>::new().plan_fft_forward(frames);
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut sound.to_vec(), &mut spectrum).ok()?;
    let harmonics: Vec<f32> = spectrum[1..].iter().map(|bin| bin.norm_sqr()).collect();
    let total: f32 = harmonics.iter().sum();
    let repeats = |periods: &usize| {
        harmonics.iter().skip(periods - 1).step_by(*periods).sum::<f32>() > PERIODIC_FRACTION * total
    };
    let periods = (1..=MAX_PERIODS.min(frames / MIN_FRAMES)).rfind(repeats)?;
    let power = |part: &[f32]| part.iter().map(|x| x * x).sum::<f32>();
    let is_cycle = seconds <= CERTAIN_SECONDS
        || frames.is_power_of_two()
        || harmonics.iter().take(LOW_HARMONICS * periods).sum::<f32>() >= LOW_FRACTION * total
            && power(&sound[frames - frames / 4..]) >= LAST_FRACTION * power(sound);
    Some(periods as f32 / seconds).filter(|&hz| is_cycle && hz <= HIGHEST_HZ)
}
