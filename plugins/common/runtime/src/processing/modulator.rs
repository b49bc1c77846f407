//! Applies modulation on the audio thread, and keeps the engine's settings and its voice matrix up to date.

use std::ops::Range;

use shared_dsp::event::{Note, Target};
use shared_dsp::math::one_pole;
use shared_dsp::simd::set_bits;
use shared_dsp::time::CONTROL_PERIOD;

use crate::engine::Engine;
use crate::modulation::{GlobalModulation, Registry, Routing, SourceValues, VoiceMatrix};
use crate::params::{ParamTable, Smoother, Values, read};
use crate::product::{Product, Settings};
use crate::state::{Common, registry, settings, update_settings};

/// While the engine is silent, its sources modulate parameters only once in this many samples.
const IDLE_PERIOD: u64 = 16 * CONTROL_PERIOD as u64;
/// Once in this many samples, the notes that have ended are looked for.
const NOTE_END_PERIOD: u64 = 4 * CONTROL_PERIOD as u64;
/// No engine has more sounding voices.
const MAX_VOICES: usize = 512;
/// Keeps a parameter from stepping when its source does, as a square LFO or a new note's velocity does.
const SMOOTHING_SECONDS: f32 = 0.003;
/// A smoothed source that is this near its goal has arrived, so that the settings stop changing.
const ARRIVED: f32 = 1e-5;

pub(super) struct Modulator<P: Product> {
    registry: &'static Registry,
    /// The engine's sources after smoothing, and as the settings last had them.
    smoothed: SourceValues,
    applied: SourceValues,
    smoothing: f32,
    global: GlobalModulation,
    /// Whether `previous` differs from `values` only in the modulated parameters.
    is_following: bool,
    /// The parameters' modulated values, and those of the update before.
    values: Box<[f32]>,
    previous: Box<[f32]>,
    settings: Box<Settings<P>>,
    voices: Vec<Note>,
}

impl<P: Product> Modulator<P> {
    pub fn new(params: &ParamTable, engine: &mut impl Engine, rate: f32) -> Self {
        let (registry, values) = (registry::<P>(), params.values());
        if let Some(matrix) = engine.voice_matrix() {
            *matrix = VoiceMatrix::new(registry, rate);
        }
        Self {
            registry,
            smoothed: SourceValues::default(),
            applied: SourceValues::default(),
            global: GlobalModulation::default(),
            is_following: false,
            smoothing: one_pole(SMOOTHING_SECONDS, rate / CONTROL_PERIOD as f32),
            settings: Box::new(read(Values::new(params.specs, &values, params.meter()), settings::<P>).0),
            previous: values.clone().into(),
            values: values.into(),
            voices: Vec::with_capacity(MAX_VOICES),
        }
    }

    /// The engine has been reset.
    pub fn restart(&mut self, engine: &mut impl Engine) {
        (self.smoothed, self.applied) = Default::default();
        engine.voice_matrix().into_iter().for_each(|matrix| matrix.host.restart());
    }

    /// Call it before each `Engine::tick`. Returns whether a source that modulates a parameter has moved.
    pub(crate) fn before_tick(&mut self, engine: &mut impl Engine, now: u64) -> bool {
        let Some(matrix) = engine.voice_matrix() else { return false };
        matrix.host.tick();
        let has_moved = |part: usize| {
            let mut used = set_bits(matrix.globally_used_sources(part).into());
            used.any(|source| self.smoothed[part][source] != self.applied[part][source])
        };
        let has_moved = (0..self.registry.parts.len()).any(has_moved);
        if now.is_multiple_of(NOTE_END_PERIOD) && matrix.host.has_released_notes() {
            self.end_finished_notes(engine);
        }
        let is_due = has_moved && (now.is_multiple_of(IDLE_PERIOD) || !engine.is_silent());
        if is_due {
            self.applied = self.smoothed;
        }
        is_due
    }

    /// Call it after each `Engine::tick`.
    pub(crate) fn after_tick(&mut self, engine: &mut impl Engine) {
        for (part, smoothed) in self.smoothed[..self.registry.parts.len()].iter_mut().enumerate() {
            let used = engine.voice_matrix().map_or(0, |matrix| matrix.globally_used_sources(part));
            if used != 0 {
                let mut goals = [0.0; _];
                engine.global_sources(part, &mut goals);
                for source in set_bits(used.into()) {
                    let (value, goal) = (&mut smoothed[source], goals[source]);
                    *value = if (goal - *value).abs() < ARRIVED {
                        goal
                    } else {
                        *value + (goal - *value) * self.smoothing
                    };
                }
            }
        }
    }

    /// The host modulates a parameter for some notes.
    pub(crate) fn modulate_notes(
        &self,
        (notes, index, share): (Target, usize, f32),
        smoother: &Smoother,
        engine: &mut impl Engine,
        now: u64,
    ) {
        if let Some(VoiceMatrix { host, .. }) = engine.voice_matrix() {
            let was_used = host.is_used();
            host.modulate(notes, index, (share, smoother.modulation(index, now)), now);
            if !was_used {
                host.follow(|index| (self.values[index], smoother.modulation(index, now)));
            }
        }
    }

    fn end_finished_notes(&mut self, engine: &mut impl Engine) {
        self.voices.clear();
        engine.list_notes(&mut |note| {
            if self.voices.len() < MAX_VOICES {
                self.voices.push(note);
            }
        });
        engine.voice_matrix().into_iter().for_each(|matrix| matrix.host.end_finished_notes(&self.voices));
    }

    /// Modulate the smoothed values, and read again the sections of the settings in which one has changed, or with `read_all` every section.
    pub fn update(
        &mut self,
        (params, smoother, routings): (&ParamTable, &Smoother, &[Routing]),
        engine: &mut impl Engine,
        now: u64,
        read_all: bool,
    ) -> (&Settings<P>, Common) {
        self.is_following = false;
        std::mem::swap(&mut self.values, &mut self.previous);
        self.values.copy_from_slice(&smoother.values);
        self.global.apply(self.registry, routings, &mut self.values, |routing| {
            self.applied[routing.part][routing.source]
        });
        if let Some(matrix) = engine.voice_matrix() {
            if read_all
                || self.registry.matrix_params.iter().any(|&param| self.values[param] != self.previous[param])
            {
                matrix.update(self.registry, routings, &self.values);
            }
            matrix.host.follow(|index| (self.values[index], smoother.modulation(index, now)));
        }
        self.read(params, (!read_all).then_some(0..self.values.len()))
    }

    /// Like [`update`](Self::update), and quicker, when nothing but the engine's sources has moved since the last call of either.
    pub fn follow_sources(
        &mut self,
        (params, smoother, routings): (&ParamTable, &Smoother, &[Routing]),
        engine: &mut impl Engine,
        now: u64,
    ) -> (&Settings<P>, Common) {
        if !std::mem::replace(&mut self.is_following, true) {
            self.previous.copy_from_slice(&self.values);
        }
        let source = |routing: &Routing| self.applied[routing.part][routing.source];
        let Some(changed) = self.global.follow_sources(
            self.registry,
            routings,
            [&mut self.values, &mut self.previous],
            source,
        ) else {
            return self.update((params, smoother, routings), engine, now, false);
        };
        if let Some(matrix) = engine.voice_matrix() {
            matrix.host.follow(|index| (self.values[index], smoother.modulation(index, now)));
        }
        self.read(params, Some(changed))
    }

    /// `changed` has every parameter whose value may differ from the previous one. With `None`, all sections are read.
    fn read(&mut self, params: &ParamTable, changed: Option<Range<usize>>) -> (&Settings<P>, Common) {
        let previous = changed.map(|changed| (&*self.previous, [changed.start, changed.end]));
        let values = Values { previous, ..Values::new(params.specs, &self.values, params.meter()) };
        let common = read(values, |reader| update_settings::<P>(reader, &mut self.settings));
        (&self.settings, common)
    }

    /// The present value of every source, for the editor.
    pub(crate) fn present_sources(&self, engine: &impl Engine) -> SourceValues {
        let mut all = SourceValues::default();
        for (number, (values, part)) in all.iter_mut().zip(&self.registry.parts).enumerate() {
            engine.global_sources(number, values);
            for (value, knob) in values.iter_mut().zip(&part.source_params) {
                knob.iter().for_each(|&knob| *value = self.registry.specs[knob].normalise(self.values[knob]));
            }
        }
        all
    }
}
