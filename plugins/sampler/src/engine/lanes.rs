//! The envelopes, filters and gains of a vector of notes.
//!
//! Each note renders from its start, or from a grid line, up to the next grid line. The lanes then shape
//! and mix that in whatever spans the host's blocks make.

use shared_dsp::dispatch;
use shared_dsp::envelope::{Adsr, EnvelopeRates, Envelopes, Place};
use shared_dsp::filter::Filters;
use shared_dsp::ramp::{Line, Update};
use shared_dsp::simd::*;
use shared_dsp::time::GRID;

use super::context::Context;
use super::settings::Filter;

/// What a note asks of its lane for one control block.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    pub gains: [f32; 2],
    /// Above the filter's cutoff, apart from its envelope.
    pub octaves: f32,
    /// Its amp envelope and its filter, if the host has turned knobs for it alone.
    pub own: Option<(Adsr, Filter)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Life {
    #[default]
    Playing,
    /// The sample has ended in this control block.
    RunOut,
    /// Whatever rings in the filter is being faded.
    Fading,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shown {
    pub pitch: f32,
    /// The LFO's cycles so far, and the seed of its random shapes.
    pub lfo: (f64, u32),
    /// Above the filter's cutoff, apart from its envelope.
    pub octaves: f32,
}

/// Where a sounding note is.
#[derive(Clone, Copy, PartialEq)]
pub struct NoteView {
    pub shown: Shown,
    pub cutoff_hz: f32,
    pub amp: Place,
    pub sweep: Place,
}

#[derive(Default)]
pub struct Shaper {
    /// Bit `n` is set while lane `n` sounds.
    pub active: u8,
    pub amp: Envelopes,
    pub sweep: Envelopes,
    audio: [[Lanes; GRID]; 2],
    filters: Filters,
    gains: [Line; 2],
    /// Those of both envelopes, while a note has its own.
    own_rates: Option<[EnvelopeRates; 2]>,
}

impl Shaper {
    pub fn silence(&mut self) {
        (self.active, self.amp, self.sweep, self.audio) = Default::default();
    }

    pub fn is_active(&self, lane: usize) -> bool {
        self.active >> lane & 1 == 1
    }

    pub fn view(&self, lane: usize, shown: Shown, context: &Context) -> Option<NoteView> {
        let filter = &context.settings.filter;
        let cutoff_hz =
            filter.cutoff_hz * (shown.octaves + self.sweep.levels()[lane] * filter.octaves).exp2();
        let (amp, sweep) = (self.amp.place(lane), self.sweep.place(lane));
        self.is_active(lane).then_some(NoteView { shown, cutoff_hz, amp, sweep })
    }

    pub fn retrigger(&mut self, lane: usize) {
        if self.is_active(lane) {
            self.sweep.retrigger(lane)
        } else {
            self.sweep.start(lane)
        }
        self.amp.retrigger(lane);
    }

    /// Gives the update that a lane needs if it was idle. One that was sounding has rendered up to the next grid
    /// line, and its new note begins there.
    pub fn wake(&mut self, lane: usize) -> Option<Update> {
        let update = Update::Start(if self.active == 0 { u8::MAX } else { 1 << lane });
        let was_idle = !self.is_active(lane);
        self.active |= 1 << lane;
        was_idle.then_some(update)
    }

    pub fn finish(&mut self, lane: usize) {
        self.amp.release(lane);
        self.active &= !(1 << lane);
        self.audio.as_flattened_mut().iter_mut().for_each(|frame| frame[lane] = 0.0);
    }

    /// Have the notes that `update` touches rendered up to the next grid line, and aim their lanes.
    pub fn update(
        &mut self,
        update: Update,
        gain: f32,
        context: &Context,
        mut render: impl FnMut(usize, &mut [[f32; 2]]) -> Controls,
    ) {
        let (mut gains, mut octaves, filter) =
            ([Lanes::default(); 2], Lanes::default(), &context.settings.filter);
        let [mut cutoffs_hz, mut resonances, mut sweeps] =
            [filter.cutoff_hz, filter.resonance, filter.octaves].map(|value| [value; LANES]);
        if update == Update::Tick {
            self.own_rates = None;
        }
        for lane in (0..LANES).filter(|&lane| update.touches(lane)) {
            // An idle lane gets its zeros too. The filter works in place, and would otherwise feed on its own ringing.
            let mut frames = [[0.0; 2]; GRID];
            if self.is_active(lane) {
                let controls = render(lane, &mut frames[context.offset..]);
                ([gains[0][lane], gains[1][lane]], octaves[lane]) = (controls.gains, controls.octaves);
                if controls.own.is_some() || self.own_rates.is_some() {
                    let (amp, own) = controls.own.unwrap_or((context.settings.amp, *filter));
                    let rates = self.own_rates.get_or_insert([context.amp, context.sweep]);
                    rates[0].set_lane(lane, amp, context.rate);
                    rates[1].set_lane(lane, own.envelope, context.grid_rate());
                    [cutoffs_hz[lane], resonances[lane], sweeps[lane]] =
                        [own.cutoff_hz, own.resonance, own.octaves];
                }
            }
            for (n, frame) in frames.iter().enumerate() {
                [self.audio[0][n][lane], self.audio[1][n][lane]] = *frame;
            }
        }
        dispatch!(context.simd, simd => {
            if update == Update::Tick {
                self.sweep.render(simd, self.own_rates.as_ref().map_or(&context.sweep, |rates| &rates[1]), &mut [Lanes::default()]);
            }
            let octaves = load(simd, &octaves) + load(simd, self.sweep.levels()) * load(simd, &sweeps);
            let cutoffs_hz = exp2(octaves) * load(simd, &cutoffs_hz);
            self.filters.set(filter.kind, cutoffs_hz, load(simd, &resonances), context.rate, update);
            for side in 0..2 {
                self.gains[side].aim(load(simd, &gains[side]) * gain, update);
            }
        });
    }

    pub fn add_to(&mut self, output: &mut [&mut [f32]; 2], context: &Context) {
        if self.active != 0 {
            dispatch!(context.simd, simd => self.mix(simd, output, context));
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(&mut self, simd: S, output: &mut [&mut [f32]; 2], context: &Context) {
        let (offset, count) = (context.offset, output[0].len());
        let levels = &mut [Lanes::default(); GRID][..count];
        self.amp.render(simd, self.own_rates.as_ref().map_or(&context.amp, |rates| &rates[0]), levels);
        for (side, output) in output.iter_mut().enumerate() {
            let audio = &mut self.audio[side][offset..offset + count];
            self.filters.process(simd, side, audio, offset);
            for (n, ((output, audio), level)) in output.iter_mut().zip(&*audio).zip(&*levels).enumerate() {
                *output += sum(load(simd, audio) * load(simd, level) * self.gains[side].at(simd, offset + n));
            }
        }
    }
}
