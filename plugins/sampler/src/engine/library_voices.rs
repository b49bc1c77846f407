//! The voices of a library. Each note is the sum of its regions, which then passes through the sampler's envelopes and
//! filter. Regions that name another output than the note's first region go straight to that output.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use shared_dsp::event::{Event, INTERNAL_CHANNEL, Note, cc};
use shared_dsp::multisample::{Library, OtherOutputs, Player, extended};
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::{LANES, Level};
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::{Action, State, VoiceAllocator};

use super::context::Context;
use super::lanes::{Controls, Life, NoteView, Shaper, vectors_in_use};
use super::library_state::LibraryState;
use super::outputs::Outputs;
use super::voice_controls::{Aim, VoiceControls};
use crate::data::Data;
use crate::library::KNOBS;

pub const NOTES: usize = 128;
const SLOTS: usize = 2 * NOTES;
/// The slot for regions that a controller triggers, such as pedal noise.
const KEYLESS_SLOT: usize = SLOTS;
/// −8 dB. Libraries are made for players that leave about this much headroom for chords.
const HEADROOM: f32 = 0.4;
/// Lifting the pedal can trigger hundreds of release samples, which is too much work for one block. This many start at once, and
/// then this many in each control period. The other notes wait their turn, which for 88 keys with three microphones takes 14 ms.
const RELEASE_BURST: u32 = 32;
const RELEASES_A_TICK: u32 = 10;

#[derive(Default)]
struct Played {
    /// The data that the note began with, while it sounds. A later edit leaves it playing.
    data: Option<Arc<Data>>,
    /// The index of its program among those that are loaded.
    program: usize,
    controls: VoiceControls,
    life: Life,
    awaits_release: bool,
}

#[inline]
fn library_of(data: &Data, program: usize) -> Option<&Library> {
    Some(&data.loaded()?.libraries.get(program)?.1)
}

impl Played {
    #[inline]
    fn library(&self) -> Option<&Library> {
        library_of(self.data.as_ref()?, self.program)
    }
}

/// All the state except the voice allocator, which calls back into this struct.
struct Notes {
    player: Player,
    state: LibraryState,
    played: Vec<Played>,
    shapers: Vec<Shaper>,
    /// The slot and pitch of the latest note, from which the next one glides.
    latest: Option<(usize, f32)>,
    /// For each output, the audio of this control period that bypasses the lanes: that of the keyless slot, and of regions on other
    /// outputs than their notes.
    direct: Box<OtherOutputs>,
    /// A note's share of that, before its gains.
    scratch: Box<OtherOutputs>,
    random: Random,
    /// The release samples that have started lately. It falls by [`RELEASES_A_TICK`].
    recent_releases: u32,
}

pub struct LibraryVoices {
    pub voices: VoiceAllocator,
    notes: Notes,
}

/// The pitch of a slot's note. The tuning does not apply to a drum kit.
fn pitch_of(library: &Library, voices: &VoiceAllocator, slot: usize) -> f32 {
    if library.instrument().is_kit { voices.slots()[slot].note.key.into() } else { voices.pitch(slot) }
}

/// The key whose regions play: the key nearest to the tuned pitch if it has regions, or else the played key.
fn chosen_key(library: &Library, key: u8, context: &Context) -> Option<u8> {
    if library.instrument().is_kit || library.switches() >> (key & 127) & 1 == 1 {
        return library.plays(key).then_some(key);
    }
    let nearest = context.tuning.pitch(key.into()).round().clamp(0.0, 127.0) as u8;
    [nearest, key].into_iter().find(|&chosen| library.plays(chosen) && context.tuning.plays(key))
}

/// Filters an event for the voice allocator. A controller that the library uses loses its standard meaning.
fn for_voices(library: &Library, event: Event, context: &Context) -> Option<Event> {
    let sustain = library.instrument().sustain_controller.unwrap_or(cc::SUSTAIN);
    match event {
        Event::NoteOn { note, .. } => chosen_key(library, note.key, context).map(|_| event),
        Event::Control { channel, number, value } if number == sustain => {
            Some(Event::Control { channel, number: cc::SUSTAIN, value })
        }
        Event::Control { number: cc::SUSTAIN, .. } => None,
        Event::Control { number: number @ (cc::VOLUME | cc::PAN | cc::EXPRESSION), .. }
            if library.uses(number) =>
        {
            None
        }
        _ => Some(event),
    }
}

impl LibraryVoices {
    pub fn new(rate: f32, simd: Level) -> Self {
        let notes = Notes {
            player: Player::new(rate, simd, SLOTS + 1),
            state: LibraryState::default(),
            played: (0..=SLOTS).map(|_| Played::default()).collect(),
            shapers: (0..SLOTS / LANES).map(|_| Shaper::default()).collect(),
            latest: None,
            direct: Box::default(),
            scratch: Box::default(),
            random: Random::new(0),
            recent_releases: 0,
        };
        Self { voices: VoiceAllocator::new(NOTES), notes }
    }

    pub fn reset(&mut self, data: &Data) {
        self.voices.restart();
        self.notes.random = Random::new(0);
        data.loaded().into_iter().for_each(|loaded| self.notes.player.restart(loaded.library()));
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.notes.player.silence();
        self.notes.played.iter_mut().for_each(|played| played.data = None);
        self.notes.shapers.iter_mut().filter(|shaper| shaper.active != 0).for_each(Shaper::silence);
        (self.notes.latest, self.notes.recent_releases) = (None, 0);
        self.notes.direct.iter_mut().for_each(|frames| *frames = None);
    }

    pub fn load(&mut self, new: &Data, old: &Data) {
        let Self { voices, notes } = self;
        // Loading a project brings new saved values, even if its library is the one that is playing.
        let identity = |data: &Data| {
            (
                data.loaded().map(std::ptr::from_ref),
                data.library.as_ref().map(|it| Arc::as_ptr(&it.reference.performance)),
            )
        };
        if identity(new) == identity(old) {
            return notes.state.follow_edit(&mut notes.player, new, old);
        }
        // The previous library may have used another sustain controller, or hidden this one from the allocator.
        for channel in (0..INTERNAL_CHANNEL).filter(|_| sustain_of(new) != sustain_of(old)) {
            let up = Event::Control { channel, number: cc::SUSTAIN, value: 0.0 };
            voices.handle(up, &mut |_, action| notes.let_go(action));
        }
        notes.state.begin(&mut notes.player, new);
    }

    pub fn configure(&mut self, context: &Context) {
        let (Self { voices, notes, .. }, playing) = (self, &context.settings.playing);
        voices.set_mode(playing.mode, &mut |_, action| notes.let_go(action));
        voices.set_bend(playing.bend.0, playing.bend.1);
        // Treat recordings as decaying, so that a pedalled note rings on through a soft repeat of its key.
        voices.set_sustain(0.0);
        notes.state.is_mpe = playing.bend.1;
    }

    pub fn set_knobs(&mut self, knobs: [f32; KNOBS], data: &Data) {
        self.notes.state.set_knobs(&mut self.notes.player, knobs, data);
    }

    pub fn state(&mut self) -> &mut LibraryState {
        &mut self.notes.state
    }

    pub fn set_offline(&mut self, is_offline: bool) {
        self.notes.player.set_offline(is_offline);
    }

    pub fn controller(&self, number: u16) -> f32 {
        self.notes.player.controller(number)
    }

    /// Returns whether a note has faded for lack of audio since the last call, and leaves word of that for the user.
    pub fn report_late_notes(&mut self, data: &Data) -> bool {
        let library = data.library.as_ref().filter(|_| self.notes.player.take_late_voices() > 0);
        library.inspect(|library| library.reference.performance.was_late.store(true, SeqCst)).is_some()
    }

    pub fn is_silent(&self) -> bool {
        self.notes.shapers[..vectors_in_use(&self.voices)].iter().all(|shaper| shaper.active == 0)
            && self.notes.played[KEYLESS_SLOT].data.is_none()
    }

    pub fn switch(&self) -> Option<u8> {
        self.notes.player.switch()
    }

    pub fn view(&self, context: &Context) -> Option<NoteView> {
        let (slot, _) = self.notes.latest?;
        self.notes.shapers[slot / LANES].view(slot % LANES, self.notes.played[slot].controls.shown, context)
    }

    pub fn handle(&mut self, event: Event, context: &Context) {
        let Self { voices, notes, .. } = self;
        let (data, is_multitimbral) = (&context.data, notes.state.is_multitimbral(&context.data));
        voices.set_multitimbral(is_multitimbral);
        notes.player.set_multitimbral(is_multitimbral);
        let program = notes.state.program_of(channel_of(event), data);
        let heard = match library_of(data, program) {
            Some(library) => {
                let keyless = &mut notes.played[KEYLESS_SLOT];
                let is_cut = matches!(event, Event::Control { number: cc::ALL_SOUND_OFF, .. });
                if is_cut || keyless.library().is_some_and(|old| !std::ptr::eq(old, library)) {
                    notes.player.stop(KEYLESS_SLOT);
                }
                if library.uses(extended::TEMPO as u8) {
                    notes.player.set_controller(extended::TEMPO, context.bpm as f32);
                }
                notes.player.handle_event(library, event, KEYLESS_SLOT);
                (keyless.data, keyless.program) =
                    (notes.player.is_sounding(KEYLESS_SLOT).then(|| data.clone()), program);
                for_voices(library, event, context)
            }
            None => Some(event).filter(|event| !matches!(event, Event::NoteOn { .. })),
        };
        notes.state.record(event, &notes.player, data);
        let Some(event) = heard else { return };
        // General MIDI files lift and press the pedal to end one chord and hold the next, whatever the instrument.
        if !is_multitimbral && data.library.as_ref().is_some_and(|library| library.reference.catches_releases)
        {
            voices.catch_releases(event, |slot| {
                notes.played[slot].awaits_release = false;
                notes.played[slot]
                    .library()
                    .into_iter()
                    .for_each(|library| notes.player.catch(library, slot));
            });
        }
        voices.handle(event, &mut |voices, action| match action {
            Action::Start(slot) => {
                notes.player.stop(slot);
                notes.begin(voices, slot, true, context);
            }
            Action::Move { slot, retrigger } => notes.begin(voices, slot, retrigger, context),
            _ => notes.let_go(action),
        });
        for (slot, _) in voices.sounding().filter(|(_, voice)| voice.state == State::Pedalled) {
            if let Some(library) = notes.played[slot].library() {
                notes.player.key_up(library, slot);
            }
        }
    }

    pub fn tick(&mut self, context: &Context) {
        let Self { voices, notes } = self;
        notes.direct.iter_mut().for_each(|frames| *frames = None);
        notes.recent_releases = notes.recent_releases.saturating_sub(RELEASES_A_TICK);
        for index in 0..vectors_in_use(voices) {
            for slot in (index * LANES..).take(LANES) {
                if notes.played[slot].awaits_release {
                    notes.release(slot);
                }
            }
            let shaper = &mut notes.shapers[index];
            if shaper.active == 0 {
                continue;
            }
            for (lane, slot) in (index * LANES..).take(LANES).enumerate() {
                let played = &mut notes.played[slot];
                let Some(library) = played.library() else { continue };
                let is_held = played.awaits_release || voices.slots()[slot].state >= State::Pedalled;
                let waits = library.has_releases() && is_held;
                if shaper.amp.is_done(lane) {
                    played.data = None;
                    shaper.finish(lane);
                    notes.player.stop(slot);
                    voices.finish(slot);
                } else if played.life == Life::Playing && !waits && !notes.player.is_sounding(slot) {
                    played.life = Life::Fading;
                    shaper.amp.cut(lane);
                }
            }
            notes.update(voices, index, Update::Tick, context);
        }
        let keyless = &mut notes.played[KEYLESS_SLOT];
        keyless.data.take_if(|_| !notes.player.is_sounding(KEYLESS_SLOT));
        if let Some(library) = keyless.library() {
            let mut frames = [[0.0; 2]; CONTROL_PERIOD];
            notes.player.add_to_outputs(
                library,
                KEYLESS_SLOT,
                (None, 0.0),
                0.0,
                (&mut frames, Some(&mut notes.scratch)),
            );
            notes.scratch[0] = Some(frames);
            add_direct(&mut notes.direct, &mut notes.scratch, [1.0; 2], 0);
        }
    }

    pub fn add_to(&mut self, outputs: &mut Outputs, context: &Context) {
        let used = &mut self.notes.shapers[..vectors_in_use(&self.voices)];
        used.iter_mut().for_each(|shaper| shaper.add_to(outputs, context));
    }

    /// Adds the audio that bypasses the lanes. `main` is the main output, once the lanes have been written to it.
    pub fn add_direct_to(&self, main: &mut [&mut [f32]; 2], outputs: &mut Outputs, context: &Context) {
        for (frames, output) in self.notes.direct.iter().zip(0..) {
            let Some(frames) = frames else { continue };
            let sides = outputs.aux(output).unwrap_or_else(|| main.each_mut().map(|side| &mut **side));
            for (side, samples) in sides.into_iter().enumerate() {
                samples
                    .iter_mut()
                    .zip(&frames[context.offset..])
                    .for_each(|(x, frame)| *x += HEADROOM * frame[side]);
            }
        }
    }
}

/// Moves a note's audio into the sums, which it enters `offset` samples after the control tick.
fn add_direct(sums: &mut OtherOutputs, own: &mut OtherOutputs, gains: [f32; 2], offset: usize) {
    for (sum, own) in sums.iter_mut().zip(own).filter(|(_, own)| own.is_some()) {
        for (sum, frame) in
            sum.get_or_insert_default()[offset..].iter_mut().zip(own.take().into_iter().flatten())
        {
            *sum = [sum[0] + gains[0] * frame[0], sum[1] + gains[1] * frame[1]];
        }
    }
}

fn sustain_of(data: &Data) -> Option<u8> {
    data.loaded()?.library().instrument().sustain_controller
}

fn channel_of(event: Event) -> u8 {
    match event {
        Event::NoteOn { note, .. } => note.channel,
        Event::NoteOff { target, .. } | Event::Choke { target } | Event::Expression { target, .. } => {
            target.channel.unwrap_or(0)
        }
        Event::Bend { channel, .. } | Event::Pressure { channel, .. } | Event::Control { channel, .. } => {
            channel
        }
    }
}

impl Notes {
    /// Releases or cuts a note. The library has its own amp release, so a release reaches only the lane's filter
    /// envelope.
    fn let_go(&mut self, action: Action) {
        match action {
            Action::Release { slot, .. } => {
                self.release(slot);
                self.shapers[slot / LANES].release_modulation(slot % LANES);
            }
            Action::Cut(slot) => {
                self.played[slot].life = Life::Fading;
                self.shapers[slot / LANES].amp.cut(slot % LANES);
            }
            _ => {}
        }
    }

    fn release(&mut self, slot: usize) {
        let played = &mut self.played[slot];
        played.awaits_release = played.data.is_some() && self.recent_releases >= RELEASE_BURST;
        if let Some(library) = played.library().filter(|_| !played.awaits_release) {
            let before = self.player.regions_started();
            self.player.release(library, slot);
            self.recent_releases += self.player.regions_started().wrapping_sub(before);
        }
    }

    fn begin(&mut self, voices: &VoiceAllocator, slot: usize, retrigger: bool, context: &Context) {
        self.played[slot].awaits_release = false;
        let voice = &voices.slots()[slot];
        let program = self.state.program_of(voice.note.channel, &context.data);
        let chosen = library_of(&context.data, program)
            .and_then(|library| Some((library, chosen_key(library, voice.note.key, context)?)));
        let Some((library, key)) = chosen else { return self.let_go(Action::Cut(slot)) };
        let pitch = pitch_of(library, voices, slot);
        let from = self.latest.replace((slot, pitch));
        let from = from.map(|(slot, pitch)| pitch + self.played[slot].controls.glide_left());
        let (played, shaper) = (&mut self.played[slot], &mut self.shapers[slot / LANES]);
        let is_same = played.library().is_some_and(|last| std::ptr::eq(last, library));
        if !is_same {
            self.player.stop(slot);
        }
        if retrigger
            || !is_same
            || played.life != Life::Playing
            || library.has_legato()
            || library.instrument().is_kit
        {
            self.player.note_on(library, slot, Note { key, ..voice.note }, pitch, voice.velocity);
            *played = Played {
                data: Some(context.data.clone()),
                program,
                controls: VoiceControls::new(context, &mut self.random),
                life: Life::Playing,
                awaits_release: false,
            };
            shaper.retrigger(slot % LANES);
        }
        if let Some(from) = from.filter(|_| !library.instrument().is_kit) {
            played.controls.glide(from, pitch, context);
        }
        if let Some(update) = shaper.wake(slot % LANES) {
            self.update(voices, slot / LANES, update, context);
        }
    }

    fn update(&mut self, voices: &VoiceAllocator, index: usize, update: Update, context: &Context) {
        self.shapers[index].update(update, HEADROOM, context, |lane, levels, output| {
            let slot = index * LANES + lane;
            let Played { data, program, controls, life, .. } = &mut self.played[slot];
            let Some(library) = data.as_ref().and_then(|data| library_of(data, *program)) else {
                return Controls::default();
            };

            let (pressure, is_sketched) =
                (voices.pressure(slot), voices.slots()[slot].note.channel == INTERNAL_CHANNEL);
            let aim = Aim {
                pitch: pitch_of(library, voices, slot),
                is_pitched: true,
                follows_velocity: false,
                wheel: if library.uses(cc::MOD_WHEEL) { 0.0 } else { context.wheel.max(pressure) },
                gain: if is_sketched { context.sketch_gain } else { 1.0 },
                fader: 1.0,
                pan: 0.0,
                envelope: None,
                levels,
                output: self.player.output(slot),
            };
            let controlled = controls.advance(voices, slot, aim, context, output.len());
            let settings = controlled.own.as_ref().unwrap_or(&context.settings);
            let semitones = settings.pitch.semitones() + controlled.bend + controlled.vibrato;
            self.player.set_wheel(slot, controlled.wheel.0, controlled.wheel.1);
            let outputs = (output, context.has_outputs.then_some(&mut *self.scratch));
            self.player.add_to_outputs(library, slot, (Some(controlled.key), semitones), pressure, outputs);
            if context.has_outputs {
                let fade = if *life == Life::Fading { levels[0] } else { 1.0 };
                add_direct(
                    &mut self.direct,
                    &mut self.scratch,
                    controlled.controls.gains.map(|gain| gain * fade),
                    context.offset,
                );
            }
            controlled.controls
        });
    }
}
