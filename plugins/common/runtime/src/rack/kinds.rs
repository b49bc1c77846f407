//! The list of all effects, and the enums through which the rack holds any of them.

use shared_dsp::effects::*;
use shared_dsp::simd::Level;

use super::effects::RackEffect;
use crate::params::Reader;

macro_rules! effects {
    ($($effect:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum EffectKind {
            $($effect),*
        }

        #[derive(Clone, Copy)]
        pub enum EffectSettings {
            $($effect(<$effect as Effect>::Settings)),*
        }

        /// A running effect.
        pub(super) enum RunningEffect {
            $($effect(Box<Switched<$effect>>)),*
        }

        impl EffectKind {
            pub fn id(self) -> &'static str {
                match self { $(Self::$effect => $effect::ID),* }
            }

            pub fn title(self) -> &'static str {
                match self { $(Self::$effect => $effect::TITLE),* }
            }

            /// Declare and read the effect's switch and its parameters. `None` if it is off.
            pub(super) fn read(self, p: &mut Reader, is_on_by_default: bool) -> Option<EffectSettings> {
                match self { $(Self::$effect => read::<$effect>(p, is_on_by_default).map(EffectSettings::$effect)),* }
            }
        }

        impl EffectSettings {
            pub(super) fn tail_seconds(self, bpm: f64) -> f32 {
                match self { $(Self::$effect(settings) => $effect::tail_seconds(&$effect::at_tempo(settings, bpm))),* }
            }
        }

        impl RunningEffect {
            pub fn new(kind: EffectKind, rate: f32, simd: Level) -> Self {
                match kind { $(EffectKind::$effect => Self::$effect(Box::new(Switched::new(rate, simd)))),* }
            }

            pub fn set(&mut self, settings: Option<EffectSettings>, bpm: f64, jump: bool) {
                match (self, settings) {
                    $(
                        (Self::$effect(effect), Some(EffectSettings::$effect(settings))) => {
                            effect.set(Some($effect::at_tempo(settings, bpm)), jump);
                        }
                        (Self::$effect(effect), _) => effect.set(None, jump),
                    )*
                }
            }

            #[inline]
            pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
                match self { $(Self::$effect(effect) => effect.process(left, right)),* }
            }

            pub fn silence(&mut self) {
                match self { $(Self::$effect(effect) => effect.silence()),* }
            }

            #[inline]
            pub fn is_silent(&self) -> bool {
                match self { $(Self::$effect(effect) => effect.is_silent()),* }
            }

            #[inline]
            pub fn is_passing_sound(&self) -> bool {
                match self { $(Self::$effect(effect) => effect.is_passing_sound()),* }
            }

            pub(crate) fn gain_reduction_db(&self) -> f32 {
                match self { $(Self::$effect(effect) => effect.running().map_or(0.0, RackEffect::gain_reduction_db)),* }
            }
        }
    };
}

effects!(
    RingModulator,
    Distortion,
    Equaliser,
    Compressor,
    Phaser,
    Chorus,
    Echo,
    Reverb,
    Limiter,
    Crusher,
    Multiband,
    Flanger
);

fn read<E: RackEffect>(p: &mut Reader, is_on_by_default: bool) -> Option<E::Settings> {
    p.added_in(E::ADDED_IN, |p| {
        p.group(E::ID, E::TITLE, |p| {
            let is_on = p.switch("on", "On", is_on_by_default, E::HELP);
            Some(E::read(p)).filter(|_| is_on)
        })
    })
}
