//! Eight voices of the analog or the FM part: the envelopes, modulation and gains around either part's tone generator.

use quartet_runtime::modulation::{VoiceMatrix, VoiceRouting};
use shared_dsp::envelope::{EnvelopeRates, EnvelopeStage, Envelopes};
use shared_dsp::lfo::LfoShape;
use shared_dsp::mixer::{AmpEnvelope, VoiceMixer, extract_lane};
use shared_dsp::ramp::{LaneRamp, Update};
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::VoiceAllocator;

use super::generator::{Controls, Generator};
use super::shared::Shared;
use super::shared::{LFOS, OWN_LFOS};
use super::sources::{MACROS, SOURCES, Source};
use super::steady_controls::SteadyControls;
use super::targets::*;
use quartet_runtime::modulation::LfoMode;

/// One voice at full level peaks near −13 dBFS, which leaves room for chords.
const VOICE_GAIN: f32 = 0.22;
/// Vibrato at 100 %, to either side.
const VIBRATO_SEMITONES: f32 = 1.0;
/// The Key source is 0 at middle C, and 1 this many keys above.
const KEY_SPAN: f32 = 48.0;
/// The most gain that a routing or host modulation can add to one voice.
const MAX_DECIBELS: f32 = 12.0;

/// A sounding note's state, for the editor.
#[derive(Clone, Copy, PartialEq)]
pub struct NoteView {
    pub pitch: f32,
    /// Amp, tone and mod.
    pub envelopes: [EnvelopeStage; 3],
    /// Each LFO's cycles so far, and the seed of its random shapes.
    pub lfos: [(f64, u32); LFOS],
}

/// The sources that change in steps and are smoothed, in their order in `VoiceVector::smoothed`.
const STEPPED: [Source; 8] = {
    use Source::*;
    [Lfo1, Lfo2, Drawn1, Drawn2, Velocity, Wheel, Pressure, Slide]
};
const DETUNE: usize = STEPPED.len();
const GAIN: usize = DETUNE + 1;
const PAN: usize = DETUNE + 2;

#[derive(Clone, Default)]
pub struct VoiceVector<G> {
    pub generator: G,
    /// A bit for each lane that sounds. `fresh` marks the lanes whose controls have not been set yet.
    pub active: u8,
    fresh: u8,
    /// Amp, tone and mod.
    envelopes: [Envelopes; 3],
    key: Lanes,
    goal: Lanes,
    velocities: Lanes,
    /// The glide speed, in semitones for each control tick.
    glide: Lanes,
    random: Lanes,
    /// The cycles of each note's smooth random source.
    wandered: [f64; LANES],
    lfo_starts: [[f64; LANES]; LFOS],
    /// The cycles by which a modulated rate has put each voice's LFO ahead.
    lfo_leads: [[f64; LANES]; LFOS],
    smoothed: [Lanes; PAN + 1],
    sources: [Lanes; SOURCES],
    offsets: Offsets,
    steady: SteadyControls,
    /// Per-voice rates for each envelope whose stages are modulated.
    own_rates: [Option<EnvelopeRates>; 3],
    /// The left and right gains that MIDI gives each voice.
    mixes: [Lanes; 2],
    gains: [LaneRamp; 2],
}

impl<G: Generator> VoiceVector<G> {
    /// Returns to the default state in place, since a generator may own memory.
    pub fn reset(&mut self) {
        let Self {
            generator,
            active,
            fresh,
            envelopes,
            key,
            goal,
            velocities,
            glide,
            random,
            wandered,
            lfo_starts,
            lfo_leads,
            smoothed,
            sources,
            offsets,
            steady,
            own_rates,
            mixes,
            gains,
        } = self;
        generator.reset();
        (*active, *fresh, *envelopes, *key, *goal, *velocities, *glide, *random, *wandered) =
            Default::default();
        (*lfo_starts, *lfo_leads, *smoothed, *sources, *offsets, *steady, *own_rates, *mixes, *gains) =
            Default::default();
    }

    pub fn start(&mut self, lane: usize, shared: &Shared, own: &G::Prepared, random: &mut Random) {
        // In a vector that was idle no lane is up to date.
        self.fresh |= if self.active == 0 { u8::MAX } else { 1 << lane };
        self.active |= 1 << lane;
        self.generator.start(lane, own, random);
        self.envelopes.iter_mut().for_each(|envelope| envelope.start(lane));
        (self.random[lane], self.wandered[lane]) = (random.bipolar(), 0.0);
        self.lfo_leads.iter_mut().for_each(|leads| leads[lane] = 0.0);
        self.restart_lfos(lane, shared);
    }

    pub fn retrigger(&mut self, lane: usize, shared: &Shared) {
        self.generator.retrigger(lane);
        self.steady.disturb();
        self.envelopes.iter_mut().for_each(|envelope| envelope.retrigger(lane));
        self.restart_lfos(lane, shared);
    }

    pub fn release(&mut self, lane: usize) {
        self.generator.release(lane);
        self.envelopes.iter_mut().for_each(|envelope| envelope.release(lane));
    }

    pub fn cut(&mut self, lane: usize) {
        self.envelopes[0].cut(lane);
    }

    /// Slide to a key in `seconds`: from `from`, or else from where the lane is.
    pub fn glide(&mut self, lane: usize, from: Option<f32>, to: f32, seconds: f32, rate: f32) {
        self.key[lane] = if seconds > 0.0 { from.unwrap_or(self.key[lane]) } else { to };
        self.goal[lane] = to;
        self.glide[lane] = (to - self.key[lane]).abs() / (seconds * rate / CONTROL_PERIOD as f32).max(1.0);
    }

    /// Follow a change of tuning as smoothly as a bend. A glide goes on towards the new pitch.
    #[inline(always)]
    fn retune(&mut self, lane: usize, pitch: f32) {
        let before = std::mem::replace(&mut self.goal[lane], pitch);
        if pitch != before {
            self.key[lane] = pitch + (self.key[lane] - before);
            self.smoothed[DETUNE][lane] -= pitch - before;
        }
    }

    /// Frees the lanes whose sound has ended, and returns their bit mask.
    pub fn take_finished(&mut self) -> u8 {
        let is_over = |&lane: &usize| self.envelopes[0].is_done(lane) || self.generator.is_done(lane);
        let finished = lanes_of(self.active).filter(is_over).fold(0, |bits, lane| bits | 1 << lane);
        self.active &= !finished;
        finished
    }

    pub fn view(&self, lane: usize, shared: &Shared) -> NoteView {
        NoteView {
            pitch: self.key[lane] + self.smoothed[DETUNE][lane],
            envelopes: self.envelopes.each_ref().map(|envelope| envelope.stage(lane)),
            lfos: std::array::from_fn(|n| self.lfo(n, lane, shared)),
        }
    }

    /// The lowest current or target pitch of the sounding lanes.
    pub fn lowest_key(&self) -> f32 {
        lanes_of(self.active).map(|lane| self.key[lane].min(self.goal[lane])).fold(f32::MAX, f32::min)
    }

    /// A lane's most recent modulation sources.
    pub fn sources(&self, lane: usize) -> [f32; SOURCES] {
        self.sources.each_ref().map(|source| source[lane])
    }

    /// The cycles and the seed of a lane's LFO.
    #[inline(always)]
    fn lfo(&self, n: usize, lane: usize, shared: &Shared) -> (f64, u32) {
        let (cycles, seed) = match shared.settings.lfos[n].restart {
            true => (shared.lfos[n].elapsed - self.lfo_starts[n][lane], self.random[lane].to_bits()),
            false => (shared.lfos[n].shared, 0),
        };
        (cycles + self.lfo_leads[n][lane], seed + n as u32)
    }

    fn restart_lfos(&mut self, lane: usize, shared: &Shared) {
        for n in 0..LFOS {
            self.lfo_starts[n][lane] = shared.lfos[n].elapsed;
            if shared.settings.lfos[n].restart {
                self.lfo_leads[n][lane] = 0.0;
            }
        }
    }

    /// The update that is needed before the next sample, if notes have started since the last call.
    pub fn take_fresh(&mut self) -> Option<Update> {
        (self.fresh != 0).then(|| Update::Start(std::mem::take(&mut self.fresh)))
    }

    /// `first` is the slot of lane 0.
    #[inline(always)]
    pub fn control<S: Simd>(
        &mut self,
        simd: S,
        shared: &Shared,
        (own, assets): (&G::Prepared, &G::Assets),
        (voices, matrix): (&VoiceAllocator, &VoiceMatrix),
        first: usize,
        update: Update,
    ) {
        let settings = &shared.settings;
        self.follow(simd, shared, voices, first, update);
        self.gather_sources(simd, shared, matrix);
        self.offsets.begin(matrix, shared.part, self.active, |lane| voices.slots()[first + lane].note);
        self.apply_routings(simd, shared, matrix.routings(shared.part));
        self.pace(shared, update);
        let [velocity, tone_envelope] = [Source::Velocity as usize, Source::ToneEnvelope as usize];
        let (velocity, tone_envelope) =
            (load(simd, &self.sources[velocity]), load(simd, &self.sources[tone_envelope]));
        let amounts = Amounts { simd, offsets: &self.offsets };

        // Vibrato and tremolo are each the same in every lane, so one vector sine computes both.
        let [vibrato, tremolo, ..] = sin_turns(load(
            simd,
            &[shared.vibrato as f32, shared.tremolo as f32, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        ))
        .to_array();
        let vibrato = (amounts.of(Target::Vibrato) + settings.vibrato.0).max(0.0) * vibrato;
        let dip =
            (amounts.of(Target::Tremolo) + settings.tremolo.0).max(0.0).min(1.0) * ((tremolo + 1.0) * 0.5);
        let bend = load(simd, &self.smoothed[DETUNE])
            + vibrato * VIBRATO_SEMITONES
            + amounts.of(Target::Pitch) * PITCH_SPAN;
        let touch = (velocity * velocity - 1.0) * settings.velocity + 1.0;
        let level = (amounts.of(Target::Level) + 1.0).max(0.0).min(2.0) * load(simd, &self.smoothed[GAIN]);
        let mut gain = touch * level * (-dip + 1.0) * VOICE_GAIN;
        if amounts.is_modulated(Target::Decibels, 1) {
            let decibels = (amounts.of(Target::Decibels) * DECIBEL_SPAN).min(MAX_DECIBELS);
            gain *= exp2(decibels * (std::f32::consts::LOG2_10 / 20.0));
        }
        let turn =
            ((load(simd, &self.smoothed[PAN]) + amounts.of(Target::Pan)).max(-1.0).min(1.0) + 1.0) * 0.125;
        for ((line, turn), mix) in self.gains.iter_mut().zip([-turn + 0.25, turn]).zip(&self.mixes) {
            line.set_target(gain * sin_turns(turn) * std::f32::consts::SQRT_2 * load(simd, mix), update);
        }
        let key = (load(simd, &self.key) + bend).max(-48.0).min(160.0);
        let (struck_keys, struck_velocities, active, rate) =
            (self.goal, self.velocities, self.active, shared.rate);
        let controls = Controls {
            key,
            velocity,
            tone_envelope,
            amounts,
            struck_keys,
            struck_velocities,
            active,
            rate,
            update,
            edition: shared.edition,
        };
        if !self.steady.holds(&controls, G::is_swept(own, &self.offsets)) {
            self.generator.set(own, assets, &controls);
        }
    }

    /// Give every source its value in each lane.
    #[inline(always)]
    fn gather_sources<S: Simd>(&mut self, simd: S, shared: &Shared, matrix: &VoiceMatrix) {
        let sources = &mut self.sources;
        for (source, values) in STEPPED.into_iter().zip(&self.smoothed) {
            sources[source as usize] = *values;
        }
        for n in 0..3 {
            sources[Source::AmpEnvelope as usize + n] = *self.envelopes[n].levels();
        }
        for source in MACROS {
            sources[source as usize] = [matrix.knob_source(shared.part, source as usize); LANES];
        }
        sources[Source::Key as usize] = ((load(simd, &self.key) - 60.0) / KEY_SPAN).to_array();
        sources[Source::Random as usize] = self.random;
        for lane in lanes_of(if shared.wanders { self.active } else { 0 }) {
            // The seed differs from those of the note's LFOs.
            sources[Source::Wander as usize][lane] =
                LfoShape::Drift.value(self.wandered[lane], !self.random[lane].to_bits());
        }
    }

    /// The routings to an LFO's depth go first, because other routings use that LFO. `sources` is left with the depths applied.
    #[inline(always)]
    fn apply_routings<S: Simd>(&mut self, simd: S, shared: &Shared, routings: &[VoiceRouting]) {
        let sets_depth = |routing: &VoiceRouting| {
            (Target::Lfo1Depth.nth(0)..Target::Lfo1Depth.nth(OWN_LFOS)).contains(&routing.target)
        };
        for routing in routings {
            if sets_depth(routing) {
                self.offsets.add(simd, routing, &self.sources);
            }
        }
        for (n, lfo) in shared.settings.lfos.iter().enumerate() {
            let offset =
                if n < OWN_LFOS { *self.offsets.of(Target::Lfo1Depth.nth(n)) } else { Lanes::default() };
            let wave = &mut self.sources[Source::Lfo1 as usize + n];
            *wave = (load(simd, wave) * (load(simd, &offset) + lfo.depth).max(0.0).min(1.0)).to_array();
        }
        for routing in routings {
            if !sets_depth(routing) {
                self.offsets.add(simd, routing, &self.sources);
            }
        }
    }

    /// Computes each voice's own envelope and LFO rates, where those are modulated.
    #[inline(always)]
    fn pace(&mut self, shared: &Shared, update: Update) {
        for n in usize::from(G::HAS_OWN_ENVELOPES)..3 {
            let first = Target::AmpAttack.nth(4 * n);
            if !self.offsets.is_modulated(first, 4) {
                self.own_rates[n] = None;
                continue;
            }
            let (rates, (adsr, rate)) = (self.own_rates[n].insert(shared.envelopes[n]), shared.envelope(n));
            for lane in lanes_of(self.active) {
                rates.set_lane(
                    lane,
                    moved_adsr(adsr, [0, 1, 2, 3].map(|stage| self.offsets.of(first + stage)[lane])),
                    rate,
                );
            }
        }
        for n in (0..OWN_LFOS)
            .filter(|&n| update == Update::Tick && self.offsets.is_modulated(Target::Lfo1Rate.nth(n), 1))
        {
            for lane in lanes_of(if shared.settings.lfos[n].mode == LfoMode::Free { self.active } else { 0 })
            {
                let octaves =
                    RATE_SPAN_OCTAVES * self.offsets.of(Target::Lfo1Rate.nth(n))[lane].clamp(-2.0, 2.0);
                self.lfo_leads[n][lane] += shared.lfos[n].step * f64::from(octaves.exp2() - 1.0);
            }
        }
    }

    /// Advances the glide and the control-rate envelopes, and reads each voice's controllers and LFOs.
    #[inline(always)]
    fn follow<S: Simd>(
        &mut self,
        simd: S,
        shared: &Shared,
        voices: &VoiceAllocator,
        first: usize,
        update: Update,
    ) {
        if update == Update::Tick {
            let (key, glide) = (load(simd, &self.key), load(simd, &self.glide));
            self.key = load(simd, &self.goal).max(key - glide).min(key + glide).to_array();
            if shared.wanders {
                let step = f64::from(shared.settings.wander_hz * CONTROL_PERIOD as f32 / shared.rate);
                self.wandered.iter_mut().for_each(|cycles| *cycles += step);
            }
            for n in 1..3 {
                self.envelopes[n].render(
                    simd,
                    self.own_rates[n].as_ref().unwrap_or(&shared.envelopes[n]),
                    &mut [Lanes::default()],
                );
            }
        }
        let (wheel, lead) = (voices.wheel(), voices.lead_mix().gain);
        let speed = if update == Update::Tick { shared.smoothing } else { 1.0 };
        // Evaluate an LFO only once for voices that share its phase.
        let mut waves = [((f64::NAN, 0), 0.0); LFOS];
        for lane in lanes_of(self.active).filter(|&lane| update.touches(lane)) {
            let (slot, voice) = (first + lane, &voices.slots()[first + lane]);
            self.retune(lane, voices.pitch(slot));
            self.velocities[lane] = voice.velocity;
            for n in (0..LFOS).filter(|&n| shared.is_used[n]) {
                let place = self.lfo(n, lane, shared);
                if place != waves[n].0 {
                    waves[n] = (place, shared.wave(n, place));
                }
            }
            let [lfo1, lfo2, drawn1, drawn2] = waves.map(|wave| wave.1);
            let (pressure, slide, detune) =
                (voices.pressure(slot), voices.brightness(slot), voices.detune(slot));
            [self.mixes[0][lane], self.mixes[1][lane]] = voices.mix(slot, lead).sides();
            let goals = [
                lfo1,
                lfo2,
                drawn1,
                drawn2,
                voice.velocity,
                wheel,
                pressure,
                slide,
                detune,
                voice.gain,
                voice.pan,
            ];
            for (values, goal) in self.smoothed.iter_mut().zip(goals) {
                values[lane] = goal + (values[lane] - goal) * (1.0 - speed);
            }
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        shared: &Shared,
        (own, assets, memory): (&G::Prepared, &G::Assets, &mut G::Memory),
        mix: &mut VoiceMixer,
        offset: usize,
    ) {
        let rates = self.own_rates[0].as_ref().unwrap_or(&shared.envelopes[0]);
        let (count, mut amp) = (mix.count(), AmpEnvelope::full());
        amp.advance(simd, &mut self.envelopes[0], rates, count);
        if G::renders_apart(self.active) {
            for lane in lanes_of(self.active) {
                let mut row = [0.0; CONTROL_PERIOD];
                self.generator.render_lane(simd, own, lane, &mut row[..count], offset);
                mix.add_single_voice(simd, [&row; 2], &amp, &self.gains, lane, offset);
            }
            return;
        }
        let mut buffers = [[Lanes::default(); CONTROL_PERIOD]; 2];
        let [left, right] = buffers.each_mut().map(|buffer| &mut buffer[..count]);
        let stereo = self.generator.add(simd, (own, assets, memory), self.active, [left, right], offset);
        if self.active.is_power_of_two() {
            let lane = self.active.trailing_zeros() as usize;
            let left = extract_lane(left, lane);
            let right = if stereo { extract_lane(right, lane) } else { left };
            mix.add_single_voice(simd, [&left, &right], &amp, &self.gains, lane, offset);
        } else {
            mix.add(simd, [left, if stereo { right } else { left }], &amp, &self.gains, self.active, offset);
        }
    }
}
