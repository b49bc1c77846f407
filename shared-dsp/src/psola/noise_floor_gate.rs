//! An adaptive noise-floor gate. It distinguishes a voice from steady background sound such as mains hum, a fan or
//! hiss.
//!
//! Any loud pitch counts as a voice at once. A quiet pitch must rise above the noise floor, be as bright as a vowel, or
//! waver. The floor is the lowest level of recent frames without a voice, as in minimum-statistics noise estimation.
//! The rules and their thresholds are our own, and were tuned on generated rooms and singers.

use crate::butterworth::Butterworth;
use crate::math::{hz_to_key, one_pole};
use crate::pitch::{Estimate, Tracker};

/// The highest possible noise floor, −32 dBFS.
const MAX_NOISE_FLOOR_RMS: f32 = 0.025;
/// −40 dBFS. Until the floor is known, breath must be well above this to pass.
const LOUD_BREATH_RMS: f32 = 0.01;
/// A track at −120 dBFS is muted or edited, and says nothing about the floor. A floor below −75 dBFS is negligible.
const MUTED_RMS: f32 = 1e-6;
const FAINT_RMS: f32 = 1.8e-4;

/// Vowels and consonants have much of their power above this frequency, and background noise has little.
const BRIGHT_HZ: f32 = 300.0;
/// The fraction of the RMS above that frequency: at most this in rumble, and at least this in an open vowel.
const RUMBLE_BRIGHT_FRACTION: f32 = 0.3;
const VOWEL_BRIGHT_FRACTION: f32 = 0.8;
/// The same as in the tracker, so that the two levels can be compared.
const POWER_SECONDS: f32 = 0.008;

/// A frame's level is the peak over several periods of the mains.
const FRAME_SECONDS: f32 = 0.05;
/// The number of frames without a voice needed to learn the floor, and to raise it.
const LEARNING_FRAMES: u32 = 8;
const RISING_FRAMES: u32 = 20;
/// If a voice comes sooner, two frames are enough, provided that their levels are within this ratio.
const STEADY_RATIO: f32 = 1.6;
/// The floor's smoothing coefficients per frame: downwards, and upwards to a level below [`NEAR_RATIO`] times the
/// floor.
const FALL_FRACTION: f32 = 0.25;
const RISE_FRACTION: f32 = 0.15;
/// Ratios to the floor: above the first a sound may have a pitch, below the second it may still be background, and
/// above the third it certainly is not.
const TRACKED_RATIO: f32 = 1.3;
const NEAR_RATIO: f32 = 2.0;
const FAR_RATIO: f32 = 3.0;

/// The pitches of mains hum. A mean pitch within this distance of one is suspect. No equal-tempered note is that close.
const MAINS_HZ: [f32; 6] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0];
const MAINS_SEMITONES: f32 = 0.12;
/// A mean over no more than this time may be off by this much more.
const YOUNG_SECONDS: f32 = 0.02;
const YOUNG_SEMITONES: f32 = 0.2;
/// The clarity that a quiet pitch needs. It needs the second value if its brightness is the only other evidence, and
/// the third, which no fan reaches, if there is no other evidence.
const CLEAR_CLARITY: f32 = 0.8;
const VOWEL_CLARITY: f32 = 0.95;
const PURE_CLARITY: f32 = 0.993;
/// A pitch wavers if its range exceeds the first value, plus the second times √(1 − clarity).
const WAVER_SEMITONES: f32 = 0.08;
const NOISY_WAVER_SEMITONES: f32 = 2.0;
/// For that test the pitch is smoothed with this time constant, and is used once it is twice this old.
const WAVER_SECONDS: f32 = 0.015;
/// A larger leap starts a new sound, which is classified afresh.
const LEAP_SEMITONES: f32 = 3.0;
/// A quiet pitch must show signs of a voice this often: wavering, a vowel's clarity, or a drift of more than
/// `DRIFT_SEMITONES` + √(1 − clarity) in its mean over `DRIFT_SECONDS`.
const REVIEW_SECONDS: f32 = 1.2;
const DRIFT_SEMITONES: f32 = 0.12;
const DRIFT_SECONDS: f32 = 0.1;
/// Sound that stays below this fraction of the voice's level for this long is classified afresh.
const LEFT_RMS_FRACTION: f32 = 0.1;
const LEFT_SECONDS: f32 = 0.5;
/// A sound that was accepted as a voice is reclassified as hum if it stays at a mains pitch for this long without
/// wavering.
const HUM_SECONDS: f32 = 0.5;

/// The RMS of the whole signal, and of its part above `BRIGHT_HZ`.
type Levels = [f32; 2];

/// One continuous pitch track.
#[derive(Clone, Copy)]
struct PitchRun {
    key: f32,
    mean: f32,
    /// The pitch with heavier smoothing, and the ranges of `key` and `slow` since the last review.
    slow: f32,
    ranges: [[f32; 2]; 2],
    unreviewed_seconds: f32,
    clarity: f32,
    seconds: f32,
    is_voice: bool,
}

impl PitchRun {
    fn new(key: f32, clarity: f32) -> Self {
        Self {
            key,
            mean: key,
            slow: key,
            ranges: [[key; 2]; 2],
            unreviewed_seconds: 0.0,
            clarity,
            seconds: 0.0,
            is_voice: false,
        }
    }

    fn push_pitch(&mut self, key: f32, clarity: f32, seconds: f32) {
        self.seconds += seconds;
        self.key += one_pole(WAVER_SECONDS.min(0.3 * self.seconds), 1.0 / seconds) * (key - self.key);
        let speed = one_pole(0.4 * self.seconds, 1.0 / seconds);
        (self.mean, self.clarity) =
            (self.mean + speed * (key - self.mean), self.clarity + speed * (clarity - self.clarity));
        self.slow += one_pole(DRIFT_SECONDS.min(0.3 * self.seconds), 1.0 / seconds) * (key - self.slow);
        let young = [WAVER_SECONDS, DRIFT_SECONDS].map(|smoothing| self.seconds < 2.0 * smoothing);
        for ((range, key), is_young) in self.ranges.iter_mut().zip([self.key, self.slow]).zip(young) {
            *range = if is_young { [key; 2] } else { [range[0].min(key), range[1].max(key)] };
        }
    }

    fn wavers(&self) -> bool {
        self.ranges[0][1] - self.ranges[0][0]
            > WAVER_SEMITONES + NOISY_WAVER_SEMITONES * (1.0 - self.clarity).max(0.0).sqrt()
    }

    /// Whether the pitch has lasted long enough to be trusted. A fan's whirr comes and goes as a pitch, too briefly to
    /// be reviewed.
    fn is_lasting(self) -> bool {
        self.seconds > if self.clarity > VOWEL_CLARITY { FRAME_SECONDS } else { HUM_SECONDS }
    }

    /// Whether the pitch's clarity alone shows that it is a voice.
    fn is_clear_enough(&self, [rms, bright]: Levels) -> bool {
        self.clarity > if bright > VOWEL_BRIGHT_FRACTION * rms { VOWEL_CLARITY } else { PURE_CLARITY }
    }

    /// Returns true if the pitch has been quiet, and shown no sign of a voice, for a whole review period.
    fn review(&mut self, levels: Levels, seconds: f32) -> bool {
        self.unreviewed_seconds += seconds;
        let is_loud = levels[0] > MAX_NOISE_FLOOR_RMS;
        if !is_loud && self.unreviewed_seconds < REVIEW_SECONDS {
            return false;
        }
        let drifts =
            self.ranges[1][1] - self.ranges[1][0] > DRIFT_SEMITONES + (1.0 - self.clarity).max(0.0).sqrt();
        let lives = is_loud || drifts || self.wavers() || self.is_clear_enough(levels);
        if self.unreviewed_seconds >= REVIEW_SECONDS {
            (self.ranges, self.unreviewed_seconds) = ([[self.key; 2], [self.slow; 2]], 0.0);
        }
        !lives
    }

    /// Whether the mean pitch is that of mains hum. Noise blurs that pitch, so the tolerance grows as the clarity
    /// falls.
    fn is_at_mains(&self) -> bool {
        let blur = YOUNG_SEMITONES + NOISY_WAVER_SEMITONES * (1.0 - self.clarity).max(0.0);
        let reach = MAINS_SEMITONES + blur * (YOUNG_SECONDS / self.seconds).min(1.0);
        MAINS_HZ.iter().any(|&hz| (self.mean - hz_to_key(hz)).abs() < reach)
    }
}

/// Level statistics of the frames since the last one that had a voice.
#[derive(Clone, Copy, Default)]
struct UnvoicedFrames {
    least: Levels,
    most: f32,
    frames: u32,
    /// Whether the first of those frames had similar levels.
    was_steady: bool,
}

impl UnvoicedFrames {
    fn then(self, frame: Levels, has_voice: bool) -> Self {
        let Self { least, most, frames, was_steady } = self;
        let is_alike = most.max(frame[0]) < STEADY_RATIO * least[0].min(frame[0]);
        match frames {
            _ if has_voice || frame[0] > NEAR_RATIO * MAX_NOISE_FLOOR_RMS => Self::default(),
            // While the background is fading in or out, restart the statistics.
            _ if frames == 0 || frame[0] > FAR_RATIO * least[0] || FAR_RATIO * frame[0] < most => {
                Self { least: frame, most: frame[0], frames: 1, was_steady: false }
            }
            _ => Self {
                least: [0, 1].map(|band| least[band].min(frame[band])),
                most: most.max(frame[0]),
                frames: frames + 1,
                was_steady: was_steady || is_alike && least[0] < MAX_NOISE_FLOOR_RMS,
            },
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct NoiseFloorGate {
    high_pass: Butterworth,
    bright_energy: f32,
    bright_power: f32,
    levels: Levels,
    frame: Levels,
    frame_seconds: f32,
    frame_has_voice: bool,
    frame_has_lasting_voice: bool,
    unvoiced_frames: UnvoicedFrames,
    /// The same statistics, counted from the last voice that lasted.
    unconfirmed: UnvoicedFrames,
    /// The levels of the noise floor, once they are known.
    floor: Option<Levels>,
    /// Whether a voice has been heard with no background noise.
    is_clean: bool,
    /// The level of the last voice, and how long the input has been far below it.
    voice_rms: f32,
    faint_seconds: f32,
    run: Option<PitchRun>,
    rate: f32,
}

impl NoiseFloorGate {
    pub fn new(rate: f32) -> Self {
        Self { high_pass: Butterworth::new(BRIGHT_HZ, rate), rate, ..Self::default() }
    }

    /// The tracker's estimate for the last `seconds`. The gate always learns from it, and if `is_on` takes the pitch away from noise.
    pub fn estimate(&mut self, tracker: &mut Tracker, gate_rms: f32, is_on: bool, seconds: f32) -> Estimate {
        tracker.floor = if is_on { self.tracked_rms() } else { 0.0 };
        let estimate = tracker.estimate(gate_rms, seconds);
        let is_voice = self.push_pitch(estimate, seconds);
        let is_interrupted = self.is_interrupted() && is_on;
        if is_interrupted {
            tracker.forget();
        }
        Estimate { hz: estimate.hz.filter(|_| !is_interrupted && (is_voice || !is_on)), ..estimate }
    }

    pub fn push(&mut self, samples: &[f32]) {
        let mut high_pass = self.high_pass;
        self.bright_energy =
            samples.iter().fold(self.bright_energy, |sum, &x| sum + high_pass.high_pass(x).powi(2));
        self.high_pass = high_pass;
    }

    /// The RMS below which the tracker should find no pitch.
    pub fn tracked_rms(&self) -> f32 {
        self.floor.map_or(0.0, |floor| TRACKED_RATIO * floor[0])
    }

    pub fn bright_rms(&self) -> f32 {
        self.levels[1]
    }

    /// Whether unvoiced sound is a consonant or a breath, and not background noise.
    pub fn is_breath(&self) -> bool {
        let is_refused = self.run.is_some_and(|run| !run.is_voice && run.seconds > FRAME_SECONDS);
        match self.floor {
            _ if self.levels[0] > MAX_NOISE_FLOOR_RMS => true,
            _ if is_refused => false,
            Some(floor) => self.levels[1] > NEAR_RATIO * floor[1],
            None => self.is_clean || self.levels[1] > NEAR_RATIO * LOUD_BREATH_RMS,
        }
    }

    /// Whether the input is no more than the background noise.
    pub fn is_at_noise_floor(&self) -> bool {
        self.floor.is_some_and(|floor| self.levels[0] < NEAR_RATIO * floor[0])
    }

    /// Takes the pitch estimate for the last `seconds`, and returns true if its pitch belongs to a voice.
    pub fn push_pitch(&mut self, estimate: Estimate, seconds: f32) -> bool {
        let power = std::mem::take(&mut self.bright_energy) / (seconds * self.rate);
        self.bright_power += one_pole(POWER_SECONDS, 1.0 / seconds) * (power - self.bright_power);
        self.levels = [estimate.rms, self.bright_power.sqrt()];
        self.recheck_faint_signal(seconds);
        self.run = estimate.hz.map(hz_to_key).map(|key| {
            let same = self.run.filter(|run| (run.key - key).abs() < LEAP_SEMITONES);
            let mut run = same.unwrap_or(PitchRun::new(key, estimate.clarity));
            run.push_pitch(key, estimate.clarity, seconds);
            PitchRun { is_voice: self.is_voice(run), ..run }
        });
        if self.run.take_if(|run| run.review(self.levels, seconds)).is_some() {
            let level = |band: usize| self.frame[band].max(self.levels[band]).min(MAX_NOISE_FLOOR_RMS);
            (self.floor, self.is_clean) = (Some([0, 1].map(level)), false);
        }
        let is_voice = self.run.is_some_and(|run| run.is_voice);
        self.is_clean |= is_voice && self.floor.is_none();
        self.frame = [0, 1].map(|band| self.frame[band].max(self.levels[band]));
        let is_sure = self.levels[0] > MAX_NOISE_FLOOR_RMS || self.run.is_some_and(PitchRun::is_lasting);
        self.frame_has_voice |= is_voice;
        self.frame_has_lasting_voice |= is_voice && is_sure;
        self.frame_seconds += seconds;
        if self.frame_seconds > FRAME_SECONDS {
            self.end_frame();
        }
        is_voice
    }

    /// Whether a sound has just risen above a steady background whose level was not yet known. If so, whatever was
    /// tracked before was that background.
    pub fn is_interrupted(&mut self) -> bool {
        let UnvoicedFrames { least, was_steady, .. } = self.unvoiced_frames;
        let is_interrupted = self.floor.is_none() && was_steady && self.levels[0] > FAR_RATIO * least[0];
        if is_interrupted {
            (self.floor, self.run) = (Some(least), None);
        }
        is_interrupted
    }

    /// Reclassifies a faint signal that follows a voice. A background that was never heard alone would otherwise pass
    /// for more of the voice.
    fn recheck_faint_signal(&mut self, seconds: f32) {
        let rms = self.levels[0];
        let is_faint = (FAINT_RMS..LEFT_RMS_FRACTION * self.voice_rms).contains(&rms);
        self.faint_seconds = if is_faint { self.faint_seconds + seconds } else { 0.0 };
        if self.faint_seconds > LEFT_SECONDS {
            (self.run, self.is_clean, self.voice_rms) = Default::default();
        } else if self.run.is_some_and(|run| run.is_voice) {
            self.voice_rms = self.voice_rms.max(rms);
        }
    }

    fn is_voice(&self, run: PitchRun) -> bool {
        let [rms, bright] = self.levels;
        if rms > MAX_NOISE_FLOOR_RMS {
            return true;
        }
        if run.is_at_mains() && !run.wavers() {
            return run.is_voice && run.seconds < HUM_SECONDS;
        }
        let is_clear = run.clarity > CLEAR_CLARITY;
        run.is_voice
            || match self.floor {
                _ if is_clear && run.wavers() => true,
                Some(floor) => rms > floor[0] * if is_clear { NEAR_RATIO } else { FAR_RATIO },
                None if self.is_clean => is_clear || bright > RUMBLE_BRIGHT_FRACTION * rms,
                None => run.is_clear_enough(self.levels),
            }
    }

    fn end_frame(&mut self) {
        let (frame, has_voice) = (std::mem::take(&mut self.frame), std::mem::take(&mut self.frame_has_voice));
        self.frame_seconds = 0.0;
        if frame[0] < MUTED_RMS {
            self.is_clean = self.floor.take().map_or(self.is_clean, |floor| floor[0] < FAINT_RMS);
            (self.unvoiced_frames, self.unconfirmed, self.frame_has_lasting_voice) = Default::default();
            return;
        }
        if let Some(floor) = &mut self.floor {
            for (floor, level) in floor.iter_mut().zip(frame) {
                let rises = !has_voice && level < NEAR_RATIO * *floor;
                *floor += (level - *floor)
                    * if level < *floor { FALL_FRACTION } else { RISE_FRACTION * f32::from(rises) };
            }
            // No frame is far quieter than the room. So the floor was learned from a breath, and would mute every later one.
            if FAR_RATIO * frame[1] < floor[1] {
                floor[1] = frame[1];
            }
        }
        let has_lasting_voice = std::mem::take(&mut self.frame_has_lasting_voice);
        (self.unvoiced_frames, self.unconfirmed) =
            (self.unvoiced_frames.then(frame, has_voice), self.unconfirmed.then(frame, has_lasting_voice));
        let needed = if self.floor.is_some() { RISING_FRAMES } else { LEARNING_FRAMES };
        for (unvoiced_frames, needed) in
            [(&mut self.unvoiced_frames, needed), (&mut self.unconfirmed, RISING_FRAMES)]
        {
            if unvoiced_frames.frames >= needed {
                let (least, floor) = (std::mem::take(unvoiced_frames).least, self.floor.unwrap_or_default());
                self.floor = Some([0, 1].map(|band| floor[band].max(least[band])));
            }
        }
        self.floor = self.floor.map(|floor| floor.map(|level| level.min(MAX_NOISE_FLOOR_RMS)));
    }
}
