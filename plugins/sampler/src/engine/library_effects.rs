//! The effects that a library has of its own. They run in a rack before the user's, whose settings they leave alone.

use quartet_formats::library::{Effect, Quantity};
use quartet_runtime::rack::{EffectKind, EffectOrder, EffectSettings, Rack, RackLayout};
use shared_dsp::effects::{
    ChorusSettings, Curve, DistortionSettings, EchoSettings, PhaserSettings, ReverbKind, ReverbSettings,
};
use shared_dsp::simd::Level;

use crate::data::Data;

const LAYOUT: RackLayout = {
    use EffectKind::*;
    RackLayout {
        id: "library",
        prefix: "",
        effects: &[Distortion, Phaser, Chorus, Echo, Reverb],
        on_by_default: &[],
        added_in: 3,
        older_effect: None,
    }
};
const COUNT: usize = LAYOUT.effects.len();
/// At this tempo, the rack's delay time is in seconds.
const BPM: f64 = 60.0;
const OPEN_TONE_HZ: f32 = 20_000.0;
/// The tail that is reported for a library with a reverb or a delay. Its knobs can make either ring for long.
const TAIL_SECONDS: f32 = 60.0;

type Effects = [(Quantity, Effect)];

fn effects_of(data: &Data) -> &Effects {
    data.loaded().map_or(&[], |loaded| &loaded.effects)
}

pub fn tail_seconds(data: &Data) -> f32 {
    let rings = |(_, effect): &(_, Effect)| matches!(effect, Effect::Delay { .. } | Effect::Reverb { .. });
    if effects_of(data).iter().any(rings) { TAIL_SECONDS } else { 0.0 }
}

/// The effect's index in the layout.
fn index_of(effect: &Effect) -> usize {
    match effect {
        Effect::Distortion { .. } => 0,
        Effect::Phaser { .. } => 1,
        Effect::Chorus { .. } => 2,
        Effect::Delay { .. } => 3,
        Effect::Reverb { .. } => 4,
    }
}

fn settings_of(effect: Effect, mut read: impl FnMut(Quantity) -> f32) -> EffectSettings {
    match effect {
        Effect::Distortion { folds, drive_db } => EffectSettings::Distortion(DistortionSettings {
            curve: if folds { Curve::Fold } else { Curve::Soft },
            drive_db: read(drive_db),
            tone_hz: OPEN_TONE_HZ,
            mix: 1.0,
        }),
        Effect::Phaser { rate_hz, depth, centre_hz, feedback, mix } => {
            let [rate_hz, depth, centre_hz, feedback, mix] =
                [rate_hz, depth, centre_hz, feedback, mix].map(read);
            EffectSettings::Phaser(PhaserSettings { rate_hz, depth, centre_hz, feedback, mix })
        }
        Effect::Chorus { rate_hz, depth, mix } => {
            let [rate_hz, depth, mix] = [rate_hz, depth, mix].map(read);
            EffectSettings::Chorus(ChorusSettings { rate_hz, depth, mix })
        }
        Effect::Delay { seconds, feedback, mix } => {
            let [seconds, feedback, mix] = [seconds, feedback, mix].map(read);
            EffectSettings::Echo(EchoSettings { seconds, feedback, tone_hz: OPEN_TONE_HZ, bounce: 0.0, mix })
        }
        Effect::Reverb { decay, damping, mix } => {
            let [decay, damping, mix] = [decay, damping, mix].map(read);
            EffectSettings::Reverb(ReverbSettings {
                kind: ReverbKind::Hall,
                decay,
                damping,
                predelay: 0.0,
                width: 1.0,
                mix,
            })
        }
    }
}

pub struct LibraryEffects {
    rack: Rack,
    /// The values that each effect was last set with, while it is on.
    values: [Option<[f32; 5]>; COUNT],
    /// Whether any effect is on or is still ringing. Otherwise the rack costs nothing.
    is_running: bool,
}

impl LibraryEffects {
    pub fn new(rate: f32, simd: Level) -> Self {
        let mut rack = Rack::new(&LAYOUT, rate, simd);
        rack.set_tempo(BPM);
        Self { rack, values: [None; COUNT], is_running: false }
    }

    pub fn load(&mut self, data: &Data) {
        let mut order = EffectOrder::default();
        for (position, (_, effect)) in effects_of(data).iter().enumerate() {
            let present = order.indices(COUNT).position(|index| index == index_of(effect));
            order = order.moved(present.unwrap_or(position), position);
        }
        self.rack.set_order(order);
        self.values.iter_mut().flatten().for_each(|values| *values = [f32::NAN; 5]);
    }

    /// Follows the library's controllers, which `controller` reads. With `jump`, nothing is sounding.
    #[inline]
    pub fn update(&mut self, data: &Data, jump: bool, controller: impl Fn(u16) -> f32) {
        let effects = effects_of(data);
        if effects.is_empty() && !self.is_running {
            return;
        }
        let read = |quantity| match quantity {
            Quantity::Fixed(value) => value,
            Quantity::Controller(number) => controller(number),
        };
        for (index, last) in self.values.iter_mut().enumerate() {
            let effect =
                effects.iter().find(|(is_on, effect)| index_of(effect) == index && read(*is_on) >= 0.5);
            let (mut values, mut count) = ([0.0; 5], 0);
            let settings = effect.map(|&(_, effect)| {
                settings_of(effect, |quantity| {
                    (values[count], count) = (read(quantity), count + 1);
                    values[count - 1]
                })
            });
            let values = settings.map(|_| values);
            if std::mem::replace(last, values) != values || jump {
                self.rack.set(index, settings, jump);
            }
        }
        self.is_running = !effects.is_empty() || !self.rack.is_silent();
    }

    #[inline]
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.is_running {
            self.rack.process(left, right);
        }
    }

    pub fn silence(&mut self) {
        self.rack.silence();
    }

    #[inline]
    pub fn is_silent(&self) -> bool {
        !self.is_running || self.rack.is_silent()
    }
}
