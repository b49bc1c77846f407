//! The FM part: two generators, of which one takes the new notes while the other's ring out.

use quartet_runtime::modulation::VoiceMatrix;
use shared_dsp::event::Event;
use shared_dsp::fm::dx7::Voice;
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::VoiceAllocator;

use super::dx7::{self, Dx7};
use super::fm::{Fm, FmGenerator, FmSettings};
use super::part::Part;
use super::parts::FM;
use super::shared::VoiceSettings;
use super::sources::SOURCES;
use quartet_runtime::modulation::Beat;
use shared_dsp::lfo::DrawnShape;

pub struct FmPart {
    pub operators: Part<Fm>,
    pub dx7: Part<Dx7>,
    generator: FmGenerator,
}

impl FmPart {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            operators: Part::new(FM, rate, simd),
            dx7: Part::new(FM, rate, simd),
            generator: FmGenerator::default(),
        }
    }

    pub fn reset(&mut self) {
        self.operators.reset();
        self.dx7.reset();
    }

    pub fn silence(&mut self) {
        self.operators.silence();
        self.dx7.silence();
    }

    /// Both generators' voice allocators, starting with the one that takes new notes.
    pub fn voices(&self) -> [&VoiceAllocator; 2] {
        let [operators, dx7] = [&self.operators.voices, &self.dx7.voices];
        if self.generator == FmGenerator::Dx7 { [dx7, operators] } else { [operators, dx7] }
    }

    pub fn voices_mut(&mut self) -> [&mut VoiceAllocator; 2] {
        [&mut self.operators.voices, &mut self.dx7.voices]
    }

    pub fn configure(
        &mut self,
        voicing: &VoiceSettings,
        own: &FmSettings,
        shapes: &[DrawnShape; 2],
        voice: &Voice,
    ) {
        self.generator = own.generator;
        self.operators.configure(voicing, own, shapes);
        let operators = own.operators.iter().enumerate();
        let carriers = operators.filter(|&(n, operator)| own.algorithm.is_carrier(n) && operator.level > 0.0);
        let held = carriers.map(|(_, operator)| operator.envelope.sustain).fold(1.0, f32::min);
        self.operators.voices.set_sustain(voicing.amp.sustain * held);
        if self.generator == FmGenerator::Dx7 || !self.dx7.is_silent() {
            self.dx7.configure(&dx7::voicing(voicing), own, shapes);
            self.dx7.voices.set_sustain(voice.sustain());
        }
    }

    pub fn event(&mut self, event: Event) {
        let starts = matches!(event, Event::NoteOn { .. });
        if !starts || self.generator == FmGenerator::Operators {
            self.operators.event(event);
        }
        if !starts || self.generator == FmGenerator::Dx7 {
            self.dx7.event(event);
        }
    }

    pub fn is_silent(&self) -> bool {
        self.operators.is_silent() && self.dx7.is_silent()
    }

    pub fn sources(&self) -> [f32; SOURCES] {
        if self.generator == FmGenerator::Dx7 { self.dx7.sources() } else { self.operators.sources() }
    }

    pub fn tick(&mut self, beat: Beat, voice: &Voice, matrix: &VoiceMatrix) {
        if self.generator == FmGenerator::Operators || !self.operators.is_silent() {
            self.operators.tick(beat, &(), matrix);
        }
        if self.generator == FmGenerator::Dx7 || !self.dx7.is_silent() {
            self.dx7.tick(beat, voice, matrix);
        }
    }

    /// Overwrites left and right.
    pub fn render(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        offset: usize,
        voice: &Voice,
        matrix: &VoiceMatrix,
    ) {
        if self.dx7.is_silent() {
            return self.operators.render([left, right], offset, &(), matrix);
        }
        self.dx7.render([left, right], offset, voice, matrix);
        if !self.operators.is_silent() {
            let mut others = [[0.0; CONTROL_PERIOD]; 2];
            self.operators.render(others.each_mut().map(|side| &mut side[..left.len()]), offset, &(), matrix);
            for (out, other) in [left, right].into_iter().zip(others) {
                out.iter_mut().zip(other).for_each(|(out, other)| *out += other);
            }
        }
    }
}
