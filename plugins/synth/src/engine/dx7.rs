//! The FM part's second generator: eight notes of a DX7 voice.

use shared_dsp::dc::DcBlockers;
use shared_dsp::envelope::Adsr;
use shared_dsp::fm::OPERATORS;
use shared_dsp::fm::dx7::{Note, Playing, Voice};
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::tuning;

use super::fm::{FmSettings, brightness};
use super::modulation::Target;
use super::vector::{Controls, Generator, VoiceSettings};

/// Many voices have an operator an octave under the key.
const LOWEST_RATIO: f32 = 0.5;

/// A voice has its own envelopes and its own answer to velocity, so the part's are held open.
pub fn voicing(settings: &VoiceSettings) -> VoiceSettings {
    const NEVER_SECONDS: f32 = 1e4;
    let amp = Adsr { attack: 0.0, decay: 0.0, sustain: 1.0, release: NEVER_SECONDS };
    VoiceSettings { amp, velocity: 0.0, ..*settings }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Dx7View {
    pub brightness: f32,
    pub stages: [usize; OPERATORS],
}

/// What a lane's note is to do once its key and velocity are known.
#[derive(Clone, Copy)]
enum Due {
    Start(Random),
    Strike,
}

#[derive(Clone)]
pub struct Dx7 {
    notes: [Note; LANES],
    playing: [Playing; LANES],
    due: [Option<Due>; LANES],
    /// For a soft repeat, the phases of the note that rings on.
    beside: [Option<[u32; OPERATORS]>; LANES],
    /// A bit for each lane that sounds, and for each whose key came up before its note had begun.
    active: u8,
    released: u8,
    blockers: DcBlockers,
    rate: f32,
}

impl Default for Dx7 {
    fn default() -> Self {
        let (notes, due, beside, blockers) = Default::default();
        Self {
            notes,
            playing: [Playing::at(0.0); LANES],
            due,
            beside,
            active: 0,
            released: 0,
            blockers,
            rate: 0.0,
        }
    }
}

impl Generator for Dx7 {
    type Settings = FmSettings;
    type Prepared = FmSettings;
    type Assets = Voice;
    type View = Dx7View;

    const HAS_OWN_ENVELOPES: bool = true;

    fn prepare(settings: &FmSettings, _: f32) -> FmSettings {
        *settings
    }

    fn start(&mut self, lane: usize, random: &mut Random) {
        (self.due[lane], self.beside[lane]) = (Some(Due::Start(Random::new(random.bits()))), None);
        self.released &= !(1 << lane);
    }

    fn start_beside(&mut self, lane: usize, other: &Self, its_lane: usize) {
        self.beside[lane] = Some(other.notes[its_lane].phases_beside());
    }

    fn retrigger(&mut self, lane: usize) {
        self.due[lane].get_or_insert(Due::Strike);
        self.released &= !(1 << lane);
    }

    fn release(&mut self, lane: usize) {
        match self.due[lane] {
            Some(_) => self.released |= 1 << lane,
            None => self.notes[lane].release(),
        }
    }

    fn is_done(&self, lane: usize) -> bool {
        self.due[lane].is_none() && self.notes[lane].is_done() && self.blockers.is_settled(lane)
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, settings: &FmSettings, voice: &Voice, controls: &Controls<S>) {
        let Controls { key, ref amounts, rate, update, active, .. } = *controls;
        let (pitches, brightness) = (key.to_array(), brightness(settings, controls).to_array());
        for lane in (0..LANES).filter(|&lane| active >> lane & 1 == 1 && update.touches(lane)) {
            let (own_key, velocity) = (controls.struck_keys[lane], controls.struck_velocities[lane]);
            match self.due[lane].take() {
                Some(Due::Start(mut random)) => {
                    let other =
                        (0..LANES).find(|&other| other != lane && (active & self.active) >> other & 1 == 1);
                    let other = other.map(|other| &self.notes[other]);
                    self.notes[lane] = Note::new(voice, own_key, velocity, other, &mut random);
                    self.beside[lane].into_iter().for_each(|phases| self.notes[lane].set_phases(phases));
                }
                Some(Due::Strike) => self.notes[lane].strike(voice, own_key, velocity),
                None => self.notes[lane].follow(voice),
            }
            if self.released >> lane & 1 == 1 {
                self.notes[lane].release();
            }
            let playing = &mut self.playing[lane];
            (playing.pitch, playing.brightness) = (pitches[lane], brightness[lane]);
            playing.feedback = amounts.sums.at(Target::Feedback.nth(0), lane);
            for n in 0..OPERATORS {
                playing.gains[n] = (1.0 + amounts.sums.at(Target::Op1Level.nth(n), lane)).clamp(0.0, 2.0);
            }
        }
        (self.active, self.rate) = (active, rate);
        self.blockers.set(tuning::hz(key) * LOWEST_RATIO, rate, update);
    }

    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        _: &FmSettings,
        _: &Voice,
        [out, _]: [&mut [Lanes]; 2],
        offset: usize,
    ) -> bool {
        for lane in (0..LANES).filter(|lane| self.active >> lane & 1 == 1) {
            let samples = out.iter_mut().map(|lanes| &mut lanes[lane]);
            self.notes[lane].render(simd, &self.playing[lane], self.rate, samples);
        }
        self.blockers.process(simd, 0, out, offset);
        false
    }

    fn view(&self, lane: usize) -> Dx7View {
        Dx7View { brightness: self.playing[lane].brightness, stages: self.notes[lane].stages() }
    }
}
