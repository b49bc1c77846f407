//! Follows the pitch of one voice, using only the past.
//!
//! The sound is band-limited and thinned to about ten samples in the shortest period. Each estimate takes
//! the best peaks of its [`Correlation`], and chooses among them by the best path so far (Viterbi's forward
//! pass), so that one odd frame cannot throw the octave.
//!
//! The costs of an octave and of a leap are like those in the Praat manual, "Sound: To Pitch (ac)".

use std::ops::RangeInclusive;

use super::correlation::{Correlation, Peak};
use crate::butterworth::Butterworth;
use crate::dispatch;
use crate::math::one_pole;
use crate::simd::Level;

/// The peaks that are kept as paths. A multiple of the period is a peak too, so one is not enough.
const CANDIDATES: usize = 6;
/// A sound repeats after two periods as well as after one, so each octave down costs this much clarity.
const OCTAVE_COST: f32 = 0.03;
/// A leap of an octave costs as much as having no clarity for this long.
const LEAP_SECONDS: f32 = 0.0016;

/// A voice begins when its certainty above the first of these has added up to [`EVIDENCE_SECONDS`], and ends
/// when that under the second has. The gap between them keeps it from fluttering.
const BEGIN_CERTAINTY: f32 = 0.55;
const END_CERTAINTY: f32 = 0.3;
/// Certainty is clarity, with what it lacks counted this much more for a dull peak or a jump, as noise has.
const DULL_PENALTY: f32 = 1.3;
const JUMP_PENALTY: f32 = 2.0;
/// Certainty times seconds. It is little, since the choir waits for the decision.
const EVIDENCE_SECONDS: f32 = 0.0009;

/// In noise the best lag keeps jumping about. A move of more than this between estimates is a jump.
const JUMP_OCTAVES: f32 = 0.1;
/// Noise is never taken for a voice for long, so one that has lasted this long keeps only a share of its doubt.
const LASTING_SECONDS: f32 = 0.035;
const LASTING_PENALTY_FRACTION: f32 = 0.3;
/// Evidence comes with periods, so a pitch whose period is longer than this takes longer to be believed.
const PROMPT_PERIOD_SECONDS: f32 = 0.009;
/// One estimate counts for no more than this lead over this long, which bounds the weight of an odd one.
const MAX_LEAD_CERTAINTY: f32 = 0.3;
const MAX_LEAD_SECONDS: f32 = 0.003;

/// A pitch that has been this clear for this long has no odd harmonics of a lower one.
const ESTABLISHED_CLARITY: f32 = 0.9;
const ESTABLISHED_SECONDS: f32 = 0.025;
/// When its periods then begin to alternate, it stays the pitch while it is this clear, for at most this long.
const ROUGH_CLARITY: f32 = 0.4;
const ROUGH_SECONDS: f32 = 0.7;
/// They alternate if two periods are clearer than one by this much.
const ALTERNATING_CLARITY: f32 = 0.03;
/// Under this pitch lies the mains', so a candidate there loses the share of the power that is the room's.
const HUM_HZ: f32 = 66.0;

/// Powers are smoothed over this long, since a hop can be shorter than a period.
const POWER_SECONDS: f32 = 0.008;
/// A voice that has begun may fall to this share of the gate, so that one near the gate does not flutter.
const VOICED_GATE_FRACTION: f32 = 0.5;
/// The share of the power that must lie in the voice's band for one to begin, and to go on. A hiss has less.
const BEGIN_BAND_FRACTION: f32 = 0.02;
const END_BAND_FRACTION: f32 = 0.002;

/// No range reaches under this, which bounds the history's length.
const FLOOR_HZ: f32 = 10.0;
/// What thinning leaves of the highest pitch's period. Fewer cost less, and place a peak more coarsely.
const SHORTEST_PERIOD_SAMPLES: f32 = 10.0;
/// Lags reach half a semitone past each end of the range, so that a pitch at an end still makes a peak.
const LONGEST_LAG_RATIO: f32 = 1.03;
const SHORTEST_LAG_RATIO: f32 = 0.97;
/// The low-pass's corner over the highest pitch, whose fundamental must pass.
const LOW_PASS_RATIO: f32 = 1.65;
/// The tilt's time constant in periods of the highest pitch, which puts its corner inside the range.
const TILT_PERIODS: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    /// `None` unless the sound is voiced.
    pub hz: Option<f32>,
    pub clarity: f32,
    /// Of all the sound since the last estimate.
    pub rms: f32,
    /// Whether its periods alternate.
    pub is_rough: bool,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    peak: Peak,
    octave: f32,
    score: f32,
}

/// Lets no multiple of the period `own` score as much as that does. A high voice has more of them than there are
/// candidates, so `own` may need a place. Tells whether the periods alternate.
fn penalise_subharmonics(own: Candidate, found: &mut [Candidate; CANDIDATES]) -> bool {
    let mut alternates = false;
    if !found.iter().any(|candidate| candidate.peak.lag == own.peak.lag) {
        found[CANDIDATES - 1] = own;
    }
    for candidate in found {
        let ratio = candidate.peak.lag / own.peak.lag;
        if ratio > 1.5 && (ratio / ratio.round()).log2().abs() < JUMP_OCTAVES {
            candidate.score = candidate.score.min(own.score - OCTAVE_COST);
            alternates |= candidate.peak.clarity > own.peak.clarity + ALTERNATING_CLARITY;
        }
    }
    alternates
}

pub(crate) struct Tracker {
    high_passes: [Butterworth; 2],
    low_pass: Butterworth,
    /// A one-pole low-pass, which favours the fundamental over the formants.
    tilt: f32,
    tilted: f32,
    factor: usize,
    skipped: usize,
    /// Thinning weights samples by a triangle: the plain sum so far, its falling half and the last rising one.
    sums: [f32; 3],
    /// Written backwards and twice over, so that the newest samples are always one slice.
    history: Vec<f32>,
    newest: usize,
    energy: f32,
    counted: usize,
    /// The mean square before and after the low-passes, smoothed.
    powers: [f32; 2],
    low_energy: f32,
    correlation: Correlation,
    lags: (usize, usize),
    longest_lag: usize,
    paths: [Candidate; CANDIDATES],
    octave: f32,
    evidence: f32,
    voiced: bool,
    voiced_seconds: f32,
    /// How long the pitch has been clear, and for how long since it has not.
    clear_seconds: f32,
    rough_seconds: f32,
    is_rough: bool,
    /// Whether a rough voice keeps its pitch, where it would drop to the rate at which it truly repeats.
    pub keeps_rough_pitch: bool,
    /// Sound under this RMS has no pitch, whatever its band.
    pub floor: f32,
    rate: f32,
    simd: Level,
}

impl Tracker {
    /// Each lag is judged over `window_seconds`, or over itself if that is longer.
    pub fn new(rate: f32, simd: Level, range_hz: RangeInclusive<f32>, window_seconds: f32) -> Self {
        let (lowest, highest) = (range_hz.start().max(FLOOR_HZ), *range_hz.end());
        let factor = ((rate / (SHORTEST_PERIOD_SAMPLES * highest)).round() as usize).max(1);
        let decimated_rate = rate / factor as f32;
        let longest_lag = (LONGEST_LAG_RATIO * decimated_rate / lowest) as usize + 1;
        let correlation = Correlation::new(longest_lag, (window_seconds * decimated_rate) as usize);
        let mut tracker = Self {
            high_passes: Default::default(),
            low_pass: Butterworth::new(LOW_PASS_RATIO * highest, decimated_rate),
            tilt: one_pole(TILT_PERIODS / highest, decimated_rate),
            tilted: 0.0,
            factor,
            skipped: 0,
            sums: [0.0; 3],
            history: vec![0.0; 2 * correlation.reach()],
            newest: 0,
            energy: 0.0,
            counted: 0,
            powers: [0.0; 2],
            low_energy: 0.0,
            correlation,
            lags: (0, 0),
            longest_lag,
            paths: Default::default(),
            octave: 0.0,
            evidence: 0.0,
            voiced: false,
            voiced_seconds: 0.0,
            clear_seconds: 0.0,
            rough_seconds: 0.0,
            is_rough: false,
            keeps_rough_pitch: false,
            floor: 0.0,
            rate,
            simd,
        };
        tracker.set_range(range_hz);
        tracker
    }

    /// Listens to a part of the range that it was made for.
    pub fn set_range(&mut self, range_hz: RangeInclusive<f32>) {
        let decimated_rate = self.rate / self.factor as f32;
        let longest =
            ((LONGEST_LAG_RATIO * decimated_rate / range_hz.start()) as usize + 1).min(self.longest_lag);
        // Rumble would make a voice seem to repeat only after several periods.
        self.high_passes.iter_mut().for_each(|filter| filter.tune(*range_hz.start(), decimated_rate));
        self.lags = (((SHORTEST_LAG_RATIO * decimated_rate / range_hz.end()) as usize).max(2), longest);
    }

    pub fn clear(&mut self) {
        self.high_passes.iter_mut().chain([&mut self.low_pass]).for_each(Butterworth::clear);
        self.history.fill(0.0);
        (self.tilted, self.skipped, self.energy, self.low_energy, self.counted) = Default::default();
        (self.sums, self.powers, self.floor) = Default::default();
        self.forget();
    }

    /// What comes next has nothing to do with the pitch so far.
    pub fn forget(&mut self) {
        (self.paths, self.octave, self.evidence, self.voiced) = Default::default();
        (self.clear_seconds, self.rough_seconds) = Default::default();
    }

    pub fn push(&mut self, samples: &[f32]) {
        let (factor, mut skipped) = (self.factor as f32, self.skipped);
        let ([mut sum, mut falling, mut rising], mut energy) = (self.sums, self.energy);
        for &x in samples {
            (energy, sum, skipped) = (energy + x * x, sum + x, skipped + 1);
            falling += sum;
            if skipped == self.factor {
                self.push_decimated((rising + falling) / (factor * factor));
                (rising, sum, falling, skipped) = (factor * sum - falling, 0.0, 0.0, 0);
            }
        }
        (self.sums, self.energy, self.skipped) = ([sum, falling, rising], energy, skipped);
        self.counted += samples.len();
    }

    #[inline(always)]
    fn push_decimated(&mut self, x: f32) {
        let low = self.low_pass.low_pass(x);
        let band = self.high_passes.iter_mut().fold(low, |x, filter| filter.high_pass(x));
        self.low_energy += band * band;
        self.tilted += self.tilt * (band - self.tilted);
        let length = self.history.len() / 2;
        self.newest = self.newest.checked_sub(1).unwrap_or(length - 1);
        (self.history[self.newest], self.history[self.newest + length]) = (self.tilted, self.tilted);
    }

    /// What the newest samples hold. Sound under an RMS of `gate` has no pitch. `hop_seconds` is the time
    /// since the last estimate.
    pub fn estimate(&mut self, gate: f32, hop_seconds: f32) -> Estimate {
        let count = std::mem::take(&mut self.counted).max(1) as f32;
        let fresh =
            [std::mem::take(&mut self.energy), std::mem::take(&mut self.low_energy) * self.factor as f32];
        let smoothing = one_pole(POWER_SECONDS, 1.0 / hop_seconds);
        self.powers =
            [0, 1].map(|band| self.powers[band] + smoothing * (fresh[band] / count - self.powers[band]));
        let [all, low] = self.powers;

        // A hiss has next to nothing in the band of the voice, however that little may repeat.
        let gate = if self.voiced { VOICED_GATE_FRACTION * gate } else { gate };
        let has_signal = low > gate * gate
            && all >= self.floor * self.floor
            && low > all * if self.voiced { END_BAND_FRACTION } else { BEGIN_BAND_FRACTION };
        let best = if has_signal { self.best_candidate(hop_seconds) } else { None };
        let (clarity, octave) = best.map_or((0.0, self.octave), |best| (best.peak.clarity, best.octave));
        let sharpness = best.map_or(0.0, |best| best.peak.sharpness);
        let penalty = DULL_PENALTY * (1.0 - sharpness)
            + if (octave - self.octave).abs() > JUMP_OCTAVES { JUMP_PENALTY } else { 0.0 };
        self.time_roughness(clarity, octave, hop_seconds);
        self.voiced_seconds = if self.voiced { self.voiced_seconds + hop_seconds } else { 0.0 };
        let certainty = clarity
            - penalty
                * (1.0 - clarity)
                * if self.voiced_seconds > LASTING_SECONDS { LASTING_PENALTY_FRACTION } else { 1.0 };
        let periods = (PROMPT_PERIOD_SECONDS * self.rate / self.factor as f32 / octave.exp2()).min(1.0);
        let lead = if self.voiced {
            END_CERTAINTY - certainty
        } else {
            (certainty - BEGIN_CERTAINTY) * periods * periods
        };
        (self.octave, self.evidence) = (
            octave,
            (self.evidence + lead.min(MAX_LEAD_CERTAINTY) * hop_seconds.min(MAX_LEAD_SECONDS)).max(0.0),
        );
        if self.evidence > EVIDENCE_SECONDS || self.voiced && !has_signal {
            (self.voiced, self.evidence) = (!self.voiced, 0.0);
        }
        if !has_signal {
            self.paths = Default::default();
        }
        let hz = self.rate / self.factor as f32 / self.octave.exp2();
        Estimate {
            hz: self.voiced.then_some(hz),
            clarity,
            rms: all.sqrt(),
            is_rough: has_signal && self.is_rough,
        }
    }

    fn time_roughness(&mut self, clarity: f32, octave: f32, seconds: f32) {
        let is_established = self.clear_seconds > ESTABLISHED_SECONDS;
        (self.clear_seconds, self.rough_seconds) = match (octave - self.octave).abs() < JUMP_OCTAVES {
            true if clarity > ESTABLISHED_CLARITY => (self.clear_seconds + seconds, 0.0),
            true if is_established && self.rough_seconds < ROUGH_SECONDS => {
                (self.clear_seconds, self.rough_seconds + seconds)
            }
            _ => (0.0, 0.0),
        };
    }

    fn best_candidate(&mut self, hop_seconds: f32) -> Option<Candidate> {
        let (shortest, longest) = self.lags;
        let mut found = [Candidate { score: f32::MIN, ..Candidate::default() }; CANDIDATES];
        let holds_pitch = self.keeps_rough_pitch && self.clear_seconds > ESTABLISHED_SECONDS;
        let (last_octave, mut own) = (self.octave, None);
        let (hum_lag, noise_share) =
            (self.rate / self.factor as f32 / HUM_HZ, self.floor.powi(2) / self.powers[0]);
        let rank = |peak: Peak| {
            let octave = peak.lag.log2();
            let score =
                peak.clarity - OCTAVE_COST * octave - if peak.lag > hum_lag { noise_share } else { 0.0 };
            if holds_pitch && (octave - last_octave).abs() < JUMP_OCTAVES && peak.clarity > ROUGH_CLARITY {
                own = Some(Candidate { peak, octave, score });
            }
            if let Some(at) = found.iter().position(|other| other.score < score) {
                found[at..].rotate_right(1);
                found[at] = Candidate { peak, octave, score };
            }
        };
        dispatch!(self.simd, simd => {
            self.correlation.update(simd, &self.history[self.newest..], longest);
            self.correlation.peaks(simd, shortest, longest, rank);
        });
        self.is_rough = own.is_some_and(|own| penalise_subharmonics(own, &mut found));
        // The past binds only as far as it was clear.
        let past = self.paths.iter().filter(|path| path.peak.lag > 0.0);
        let trust = past.clone().map(|path| path.peak.clarity).fold(0.0, f32::max).powi(2);
        let leap = trust * LEAP_SECONDS / hop_seconds;
        for candidate in found.iter_mut().filter(|candidate| candidate.peak.lag > 0.0) {
            let steps = past.clone().map(|path| path.score - leap * (path.octave - candidate.octave).abs());
            candidate.score += steps.reduce(f32::max).unwrap_or(0.0);
        }
        let best =
            found.into_iter().filter(|path| path.peak.lag > 0.0).max_by(|a, b| a.score.total_cmp(&b.score));
        self.paths =
            found.map(|path| Candidate { score: path.score - best.map_or(0.0, |best| best.score), ..path });
        best
    }
}
