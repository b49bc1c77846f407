//! What follows the voices: a part's effects rack, level and pan.

use quartet_runtime::rack::{Rack, RackLayout};
use shared_dsp::math::pan_gains;
use shared_dsp::ramp::{Fader, Ramp};
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;

/// How long a part takes to move between its own output and the main one.
const CROSSING_SECONDS: f32 = 0.01;

#[derive(Clone, Copy, Debug, Default)]
pub struct StripSettings {
    pub on: bool,
    pub gain: f32,
    pub pan: f32,
}

pub struct Strip {
    pub settings: StripSettings,
    pub rack: Rack,
    /// The MIDI volume. It is applied after the effects, so that it does not change how hard they are driven.
    pub volume: f32,
    fader: Fader,
    was_idle: bool,
    gains: [Ramp; 2],
    /// The fraction that goes to the part's own output. `crossing` is the length of that crossfade in samples.
    aside: Ramp,
    crossing: usize,
}

impl Strip {
    pub fn new(layout: &RackLayout, rate: f32, simd: Level) -> Self {
        Self {
            settings: StripSettings::default(),
            rack: Rack::new(layout, rate, simd),
            volume: 1.0,
            fader: Fader::default(),
            was_idle: true,
            gains: Default::default(),
            aside: Ramp::default(),
            crossing: (CROSSING_SECONDS * rate) as usize,
        }
    }

    pub fn silence(&mut self) {
        self.rack.silence();
        self.was_idle = true;
    }

    pub fn use_own_output(&mut self, own: bool, jump: bool) {
        self.aside.ramp_to(own.into(), if jump { 0 } else { self.crossing });
    }

    pub fn configure(&mut self, settings: StripSettings, jump: bool) {
        let StripSettings { gain, pan, .. } = settings;
        self.settings = settings;
        for (ramp, side) in self.gains.iter_mut().zip(pan_gains(pan)) {
            ramp.ramp_to(gain * side, if jump { 0 } else { CONTROL_PERIOD });
        }
    }

    /// Run a part's voices through the effects, and add them to `out` or to its `own` output. `voices` is not called if
    /// there are none.
    #[inline]
    pub fn add(
        &mut self,
        has_voices: bool,
        voices: impl FnOnce([&mut [f32]; 2]),
        out: &mut [&mut [f32]; 2],
        own: Option<[&mut [f32]; 2]>,
    ) {
        let (count, aside) = (out[0].len(), self.aside);
        self.aside.skip(count);
        self.fader.set_target([self.volume; 2], self.was_idle);
        self.was_idle = !has_voices && (self.was_idle || self.rack.is_silent());
        if self.was_idle {
            return self.gains.iter_mut().for_each(|gain| gain.skip(count));
        }
        let mut audio = [[0.0; CONTROL_PERIOD]; 2];
        let [left, right] = audio.each_mut().map(|side| &mut side[..count]);
        if has_voices {
            voices([left, right]);
        }
        self.rack.process(left, right);
        self.fader.process([left, right]);
        let mut own = own.filter(|_| !aside.rests_at(0.0)).into_iter().flatten();
        for ((out, side), gain) in out.iter_mut().zip([left, right]).zip(&mut self.gains) {
            gain.scale(side);
            if let Some(own) = own.next() {
                let mut aside = aside;
                for (own, x) in own.iter_mut().zip(side.iter_mut()) {
                    let taken = *x * aside.advance();
                    (*own, *x) = (*own + taken, *x - taken);
                }
            }
            out.iter_mut().zip(side).for_each(|(out, x)| *out += *x);
        }
    }
}
