//! The FM part's second generator: eight notes of a DX7 voice.

use shared_dsp::envelope::Adsr;
use shared_dsp::fm::OPERATORS;
use shared_dsp::fm::dx7::{Note, NoteControls, Voice};
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;

use super::fm::{FmSettings, brightness};
use super::generator::{Controls, Generator};
use super::shared::VoiceSettings;
use super::targets::Offsets;
use super::targets::Target;

/// A DX7 voice has its own envelopes and velocity response, so the part's amp envelope and velocity are neutralised.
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

/// The action that is pending for a lane until its key and velocity are known.
#[derive(Clone, Copy)]
enum Due {
    Start(Random),
    Strike,
}

#[derive(Clone)]
pub struct Dx7 {
    notes: [Note; LANES],
    playing: [NoteControls; LANES],
    due: [Option<Due>; LANES],
    /// For a soft repeat, the phases of the note that rings on.
    beside: [Option<[u32; OPERATORS]>; LANES],
    /// A bit for each lane that sounds. `released` marks lanes whose key was released before the note had begun.
    active: u8,
    released: u8,
    /// The edition of the DX7 voice that all the notes have been updated to.
    edition: u32,
    rate: f32,
}

impl Default for Dx7 {
    fn default() -> Self {
        let (notes, due, beside, edition) = Default::default();
        Self {
            notes,
            playing: [NoteControls::at(0.0); LANES],
            due,
            beside,
            active: 0,
            released: 0,
            edition,
            rate: 0.0,
        }
    }
}

impl Generator for Dx7 {
    type Settings = FmSettings;
    type Prepared = FmSettings;
    type Assets = Voice;
    type Memory = ();
    type View = Dx7View;

    const HAS_OWN_ENVELOPES: bool = true;
    /// Many voices have an operator an octave under the key.
    const LEAVES_DC: Option<f32> = Some(0.5);

    fn prepare(settings: &FmSettings, _: f32) -> FmSettings {
        *settings
    }

    fn is_swept(settings: &FmSettings, _: &Offsets) -> bool {
        settings.envelope != 0.0
    }

    fn start(&mut self, lane: usize, _: &Self::Prepared, random: &mut Random) {
        (self.due[lane], self.beside[lane]) = (Some(Due::Start(Random::new(random.bits()))), None);
        self.released &= !(1 << lane);
    }

    fn start_beside(&mut self, lane: usize, other: Option<&Self>, its_lane: usize) {
        self.beside[lane] = Some(other.unwrap_or(self).notes[its_lane].phases_for_repeat());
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
        self.due[lane].is_none() && self.notes[lane].is_done()
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, settings: &FmSettings, voice: &Voice, controls: &Controls<S>) {
        let Controls { key, ref amounts, rate, update, active, .. } = *controls;
        let (pitches, brightness) = (key.to_array(), brightness(settings, controls).to_array());
        for lane in lanes_of(active).filter(|&lane| update.touches(lane)) {
            let (own_key, velocity) = (controls.struck_keys[lane], controls.struck_velocities[lane]);
            match self.due[lane].take() {
                Some(Due::Start(mut random)) => {
                    let other =
                        (0..LANES).find(|&other| other != lane && (active & self.active) >> other & 1 == 1);
                    let other = other.map(|other| &self.notes[other]);
                    self.notes[lane] = Note::new(voice, own_key, velocity, other, &mut random);
                    self.beside[lane].into_iter().for_each(|phases| self.notes[lane].set_phases(phases));
                }
                Some(Due::Strike) => self.notes[lane].retrigger(voice, own_key, velocity),
                None if self.edition != controls.edition => self.notes[lane].update_voice(voice),
                None => {}
            }
            if self.released >> lane & 1 == 1 {
                self.notes[lane].release();
            }
            let playing = &mut self.playing[lane];
            (playing.pitch, playing.brightness) = (pitches[lane], brightness[lane]);
            playing.feedback = amounts.offsets.of(Target::Feedback.nth(0))[lane];
            for n in 0..OPERATORS {
                playing.gains[n] = (1.0 + amounts.offsets.of(Target::Op1Level.nth(n))[lane]).clamp(0.0, 2.0);
            }
        }
        (self.active, self.rate) = (active, rate);
        if update == Update::Tick {
            self.edition = controls.edition;
        }
    }

    fn renders_apart(_: u8) -> bool {
        true
    }

    #[inline(always)]
    fn render_lane<S: Simd>(&mut self, simd: S, _: &FmSettings, lane: usize, out: &mut [f32], _: usize) {
        self.notes[lane].render(simd, &self.playing[lane], self.rate, out);
    }

    fn view(&self, lane: usize) -> Dx7View {
        Dx7View { brightness: self.playing[lane].brightness, stages: self.notes[lane].stages() }
    }
}
