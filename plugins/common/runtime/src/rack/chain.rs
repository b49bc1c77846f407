//! A rack's settings, and its processing on the audio thread.

use shared_dsp::math::smoothstep;
use shared_dsp::simd::Level;
use shared_dsp::time::DEFAULT_BPM;

use super::kinds::{EffectSettings, RunningEffect};
use super::layout::{EffectOrder, MAX_EFFECTS, RackLayout};
use crate::params::{Reader, Section};

/// When the order changes, the sound fades out and then in again, each over this time.
const REORDER_FADE_SECONDS: f32 = 0.01;

#[derive(Clone, Copy, Default)]
pub struct RackSettings {
    /// Each effect's settings, in the order of the layout. `None` is off.
    effects: [Section<Option<EffectSettings>>; MAX_EFFECTS],
    is_new: bool,
}

impl RackSettings {
    /// Declare and read the rack's parameters. Each effect is a section, so do not call this inside one.
    #[inline]
    pub fn update(&mut self, p: &mut Reader, layout: &RackLayout) {
        self.is_new = p.update_sections(|p| {
            for (section, kind) in self.effects[..layout.effects.len()].iter_mut().zip(layout.effects) {
                p.update(section, |p| match layout.older_effect {
                    Some((older, read)) if older == *kind => read(p),
                    _ => p.added_in(layout.added_in, |p| kind.read(p, layout.on_by_default.contains(kind))),
                });
            }
        });
    }

    /// The settings of the effect with this index in the layout, if it is on.
    pub fn get(&self, index: usize) -> Option<EffectSettings> {
        *self.effects[index]
    }

    /// How long the delays and reverbs ring on.
    pub fn tail_seconds(&self, bpm: f64) -> f32 {
        self.effects.iter().filter_map(|effect| **effect).map(|effect| effect.tail_seconds(bpm)).sum()
    }
}

/// Each effect's gain reduction in decibels, in the order of the layout.
pub type RackMeters = [f32; MAX_EFFECTS];

pub struct Rack {
    /// In the order of the layout, each with its settings.
    units: Vec<(RunningEffect, Option<EffectSettings>)>,
    bpm: f64,
    order: EffectOrder,
    wanted_order: EffectOrder,
    /// Counts down to 0 while the order is not the wanted one, and then up to `fade_samples`, which is full level.
    fade: usize,
    fade_samples: usize,
    /// Set while every effect is off and only passes sound on. The first then stands for all of them.
    is_passing_sound: bool,
}

impl Rack {
    pub fn new(layout: &RackLayout, rate: f32, simd: Level) -> Self {
        let fade_samples = (REORDER_FADE_SECONDS * rate) as usize;
        Self {
            units: layout.effects.iter().map(|&kind| (RunningEffect::new(kind, rate, simd), None)).collect(),
            bpm: DEFAULT_BPM,
            order: EffectOrder::default(),
            wanted_order: EffectOrder::default(),
            fade: fade_samples,
            fade_samples,
            is_passing_sound: false,
        }
    }

    /// With `jump`, the effects take their settings at once and drop their tails.
    #[inline]
    pub fn configure(&mut self, settings: &RackSettings, bpm: f64, jump: bool) {
        let is_all_new = std::mem::replace(&mut self.bpm, bpm) != bpm || jump;
        if !settings.is_new && !is_all_new {
            return;
        }
        self.is_passing_sound = false;
        for ((unit, own), section) in self.units.iter_mut().zip(&settings.effects) {
            if section.is_new() || is_all_new {
                *own = **section;
                unit.set(*own, bpm, jump);
            }
        }
    }

    /// Sets the effect with this index in the layout, for a rack whose settings do not come from parameters.
    pub fn set(&mut self, index: usize, settings: Option<EffectSettings>, jump: bool) {
        let (unit, own) = &mut self.units[index];
        (*own, self.is_passing_sound) = (settings, false);
        unit.set(settings, self.bpm, jump);
    }

    #[inline]
    pub fn set_tempo(&mut self, bpm: f64) {
        if std::mem::replace(&mut self.bpm, bpm) != bpm {
            self.is_passing_sound = false;
            self.units.iter_mut().for_each(|(unit, settings)| unit.set(*settings, bpm, false));
        }
    }

    pub fn set_order(&mut self, order: EffectOrder) {
        self.wanted_order = order;
        if self.is_silent() {
            self.end_fade();
        }
    }

    #[inline]
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.fade < self.fade_samples || self.order != self.wanted_order {
            return self.process_while_reordering(left, right);
        }
        let mut is_passing_sound = true;
        for index in self.order.indices(self.units.len()) {
            let unit = &mut self.units[index].0;
            unit.process(left, right);
            is_passing_sound &= unit.is_passing_sound();
            if is_passing_sound && self.is_passing_sound {
                return;
            }
        }
        self.is_passing_sound = is_passing_sound;
    }

    /// Each effect's input fades as well as the output, or a delay line would record the step where its input changes.
    #[cold]
    fn process_while_reordering(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.is_passing_sound = false;
        for (left, right) in left.chunks_mut(1).zip(right.chunks_mut(1)) {
            if self.fade == 0 {
                self.order = self.wanted_order;
            }
            self.fade = if self.order == self.wanted_order {
                (self.fade + 1).min(self.fade_samples)
            } else {
                self.fade - 1
            };
            let gain = smoothstep(self.fade as f32 / self.fade_samples as f32);
            for index in self.order.indices(self.units.len()) {
                let (unit, settings) = &mut self.units[index];
                if settings.is_some() {
                    (left[0], right[0]) = (left[0] * gain, right[0] * gain);
                }
                unit.process(left, right);
            }
            (left[0], right[0]) = (left[0] * gain, right[0] * gain);
        }
        if self.is_silent() {
            self.end_fade();
        }
    }

    fn end_fade(&mut self) {
        (self.order, self.fade) = (self.wanted_order, self.fade_samples);
    }

    /// Drop every tail.
    pub fn silence(&mut self) {
        self.units.iter_mut().for_each(|(unit, _)| unit.silence());
        self.is_passing_sound = false;
        self.end_fade();
    }

    #[inline]
    pub fn is_silent(&self) -> bool {
        self.units.iter().all(|(unit, _)| unit.is_silent())
    }

    /// Rounded to tenths, so that the editor repaints only for a visible change.
    pub fn meters(&self) -> RackMeters {
        std::array::from_fn(|index| {
            self.units.get(index).map_or(0.0, |(unit, _)| (10.0 * unit.gain_reduction_db()).round() / 10.0)
        })
    }
}
