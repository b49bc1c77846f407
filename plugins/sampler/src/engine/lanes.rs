//! The envelopes, filters and gains of one SIMD vector of notes.
//!
//! Each note renders ahead from its start, or from a control tick, up to the next control tick. The SIMD lanes then
//! shape and mix that audio in whatever spans the host's blocks produce.

use shared_dsp::dispatch;
use shared_dsp::envelope::{Adsr, EnvelopeRates, EnvelopeStage, Envelopes};
use shared_dsp::filter::Filters;
use shared_dsp::mixer::{AmpEnvelope, MonoBlock, VoiceMixer, extract_lane};
use shared_dsp::ramp::{LaneRamp, Update};
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::VoiceAllocator;

use super::context::Context;
use super::modulation::{SOURCES, SPARE_ENVELOPE, uses};
use super::outputs::Outputs;
use super::settings::Filter;

/// A note's controls for its lane during one control block.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    pub gains: [f32; 2],
    /// The cutoff offset in octaves, excluding the filter envelope.
    pub octaves: f32,
    /// The note's own amp envelope and filter settings, if it has polyphonic modulation or its zone has an envelope.
    pub own: Option<(Adsr, Filter)>,
    /// The auxiliary output, counted from 1, or 0 for the main one.
    pub output: u8,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Life {
    #[default]
    Playing,
    /// The sample has ended in this control block.
    RunOut,
    /// The note is being faded out, along with any ringing in the filter.
    Fading,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shown {
    pub pitch: f32,
    /// The LFO's cycles so far, and the seed of its random shapes.
    pub lfo: (f64, u32),
    pub sources: [f32; SOURCES],
    /// Above the filter's cutoff, apart from its envelope.
    pub octaves: f32,
}

/// A sounding note's state, for the editor.
#[derive(Clone, Copy, PartialEq)]
pub struct NoteView {
    pub shown: Shown,
    pub cutoff_hz: f32,
    pub amp: EnvelopeStage,
    pub sweep: EnvelopeStage,
    pub spare: EnvelopeStage,
}

/// The number of vectors up to the last one that has a note.
pub fn vectors_in_use(voices: &VoiceAllocator) -> usize {
    voices.slot_limit().div_ceil(LANES)
}

#[derive(Default)]
pub struct Shaper {
    /// Bit `n` is set while lane `n` sounds.
    pub active: u8,
    pub amp: Envelopes,
    sweep: Envelopes,
    spare: Envelopes,
    outputs: [u8; LANES],
    /// Each note's audio for this control block.
    frames: [[[f32; 2]; CONTROL_PERIOD]; LANES],
    filters: Filters,
    gains: [LaneRamp; 2],
    /// The rates of both envelopes, while any note has its own settings.
    own_rates: Option<[EnvelopeRates; 2]>,
}

impl Shaper {
    pub fn silence(&mut self) {
        (self.active, self.amp, self.sweep, self.spare) = Default::default();
    }

    pub fn is_active(&self, lane: usize) -> bool {
        self.active >> lane & 1 == 1
    }

    pub fn view(&self, lane: usize, shown: Shown, context: &Context) -> Option<NoteView> {
        let filter = &context.settings.filter;
        let cutoff_hz =
            filter.cutoff_hz * (shown.octaves + self.sweep.levels()[lane] * filter.octaves).exp2();
        let [amp, sweep, spare] =
            [&self.amp, &self.sweep, &self.spare].map(|envelopes| envelopes.stage(lane));
        self.is_active(lane).then_some(NoteView { shown, cutoff_hz, amp, sweep, spare })
    }

    pub fn retrigger(&mut self, lane: usize) {
        let restart = if self.is_active(lane) { Envelopes::retrigger } else { Envelopes::start };
        restart(&mut self.sweep, lane);
        restart(&mut self.spare, lane);
        self.amp.retrigger(lane);
    }

    /// Releases the filter's envelope and the spare one.
    pub fn release_modulation(&mut self, lane: usize) {
        self.sweep.release(lane);
        self.spare.release(lane);
    }

    /// The audio that a lane has rendered and not yet played.
    pub fn unplayed(&mut self, lane: usize, context: &Context) -> &mut [[f32; 2]] {
        &mut self.frames[lane][context.offset..]
    }

    /// Activates a lane, and returns the update that it needs if it was idle. A lane that was sounding has already
    /// rendered up to the next control tick, so its new note begins there.
    pub fn wake(&mut self, lane: usize) -> Option<Update> {
        let update = Update::Start(if self.active == 0 { u8::MAX } else { 1 << lane });
        let was_idle = !self.is_active(lane);
        self.active |= 1 << lane;
        was_idle.then_some(update)
    }

    pub fn finish(&mut self, lane: usize) {
        self.amp.release(lane);
        self.active &= !(1 << lane);
    }

    /// Renders the notes that `update` selects up to the next control tick, and sets their lanes' targets. `render` is given a lane, and the
    /// levels of its amp, filter and spare envelopes.
    pub fn update(
        &mut self,
        update: Update,
        gain: f32,
        context: &Context,
        mut render: impl FnMut(usize, [f32; 3], &mut [[f32; 2]]) -> Controls,
    ) {
        let (mut gains, mut octaves, filter) =
            ([Lanes::default(); 2], Lanes::default(), &context.settings.filter);
        let [mut cutoffs_hz, mut resonances, mut sweeps] =
            [filter.cutoff_hz, filter.resonance, filter.octaves].map(|value| [value; LANES]);
        if update == Update::Tick {
            self.own_rates = None;
        }
        for lane in lanes_of(self.active).filter(|&lane| update.touches(lane)) {
            self.frames[lane] = Default::default();
            let levels = [&self.amp, &self.sweep, &self.spare].map(|envelopes| envelopes.levels()[lane]);
            let controls = render(lane, levels, &mut self.frames[lane][context.offset..]);
            self.outputs[lane] = controls.output;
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
        dispatch!(context.simd, simd => {
            if update == Update::Tick {
                self.sweep.render(simd, self.own_rates.as_ref().map_or(&context.sweep, |rates| &rates[1]), &mut [Lanes::default()]);
                if uses(context, SPARE_ENVELOPE) {
                    self.spare.render(simd, &context.spare, &mut [Lanes::default()]);
                }
            }
            let octaves = load(simd, &octaves) + load(simd, self.sweep.levels()) * load(simd, &sweeps);
            let cutoffs_hz = exp2(octaves) * load(simd, &cutoffs_hz);
            self.filters.set(filter.kind, cutoffs_hz, load(simd, &resonances), context.rate, update);
            for side in 0..2 {
                self.gains[side].set_target(load(simd, &gains[side]) * gain, update);
            }
        });
    }

    pub fn add_to(&mut self, outputs: &mut Outputs, context: &Context) {
        if self.active != 0 {
            dispatch!(context.simd, simd => self.shape(simd, outputs, context));
        }
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, outputs: &mut Outputs, context: &Context) {
        let (offset, count) = (context.offset, outputs.main.count());
        let rates = self.own_rates.as_ref().map_or(&context.amp, |rates| &rates[0]);
        let mut amp = AmpEnvelope::full();
        amp.advance(simd, &mut self.amp, rates, count);
        if self.filters.is_off() {
            for lane in lanes_of(self.active) {
                let (mut left, mut right) = (MonoBlock::default(), MonoBlock::default());
                for (n, frame) in self.frames[lane][offset..][..count].iter().enumerate() {
                    [left[n], right[n]] = *frame;
                }
                match outputs.aux(self.outputs[lane]) {
                    Some(aux) => self.add_to_aux(simd, [&left, &right], &amp, (lane, offset), aux),
                    None => {
                        outputs.main.add_single_voice(simd, [&left, &right], &amp, &self.gains, lane, offset)
                    }
                }
            }
            return;
        }
        let mut audio = [[Lanes::default(); CONTROL_PERIOD]; 2];
        let [left, right] = audio.each_mut().map(|side| &mut side[..count]);
        for lane in lanes_of(self.active) {
            for (n, frame) in self.frames[lane][offset..][..count].iter().enumerate() {
                [left[n][lane], right[n][lane]] = *frame;
            }
        }
        for (side, audio) in [&mut *left, &mut *right].into_iter().enumerate() {
            self.filters.process(simd, side, audio, offset);
        }
        let mut on_main = self.active;
        for lane in lanes_of(self.active) {
            if let Some(aux) = outputs.aux(self.outputs[lane]) {
                self.add_to_aux(
                    simd,
                    [&extract_lane(left, lane), &extract_lane(right, lane)],
                    &amp,
                    (lane, offset),
                    aux,
                );
                on_main &= !(1 << lane);
            }
        }
        outputs.main.add(simd, [left, right], &amp, &self.gains, on_main, offset);
    }

    #[inline(always)]
    fn add_to_aux<S: Simd>(
        &self,
        simd: S,
        audio: [&MonoBlock; 2],
        amp: &AmpEnvelope,
        (lane, offset): (usize, usize),
        aux: [&mut [f32]; 2],
    ) {
        let (count, mut sides) = (aux[0].len(), [MonoBlock::default(); 2]);
        let mut mix = VoiceMixer::new(count);
        mix.add_single_voice(simd, audio, amp, &self.gains, lane, offset);
        mix.write(simd, &mut sides.each_mut().map(|side| &mut side[..count]));
        for (aux, side) in aux.into_iter().zip(sides) {
            aux.iter_mut().zip(side).for_each(|(sum, x)| *sum += x);
        }
    }
}
