//! Decides whether a very short sound is a single-cycle waveform, and not a click or a fragment of a note.

use realfft::RealFftPlanner;

/// Wavetables' frames are at most this long, which is 93 ms at 44.1 kHz.
const MAX_FRAMES: usize = 4096;
const MAX_SECONDS: f32 = 0.1;
const MIN_FRAMES: usize = 8;
/// MIDI has no key much higher.
const HIGHEST_HZ: f32 = 12_500.0;
/// No percussive sound is this short, so such a file is a cycle whatever its shape. So is a file whose length is a
/// power of two.
const CERTAIN_SECONDS: f32 = 0.016;
/// Any other cycle must have this fraction of its power in its lowest few harmonics. Noise and longer tones do not.
const LOW_FRACTION: f32 = 0.2;
const LOW_HARMONICS: usize = 4;
/// Its last quarter must also have this fraction of its power. A hit has decayed by then.
const LAST_FRACTION: f32 = 0.05;
/// A file counts as several periods, up to this many, if the harmonics of that period hold this fraction of its power.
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
