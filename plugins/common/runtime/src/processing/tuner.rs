//! Keeps the engine in tune: with an MTS-ESP master while there is one, and else with the project's scale at its
//! concert pitch.

use shared_dsp::math::hz_to_key;
use shared_dsp::tuning::Tuning;

use crate::engine::Engine;
use crate::state::Common;
use crate::tuning::{MtsClient, Prepared};

const A4: f32 = 69.0;

pub(super) struct Tuner {
    /// The project's tuning, with A4 at 440 Hz.
    scale: Tuning,
    /// The offset from 440 Hz to the concert pitch, in semitones.
    shift: f32,
    client: Option<MtsClient>,
    follows_master: bool,
    /// Whether the MTS-ESP master has been polled since the last control tick. This limits the cost of tiny blocks.
    has_listened: bool,
    /// The tuning that was last sent to the engine.
    tuning: Tuning,
}

impl Tuner {
    /// Call this at activation, off the audio thread.
    pub fn new() -> Self {
        Self {
            scale: Tuning::EQUAL,
            shift: 0.0,
            client: MtsClient::register(),
            follows_master: false,
            has_listened: false,
            tuning: Tuning::EQUAL,
        }
    }

    /// Call this when the project's set-up has changed.
    pub fn load(&mut self, prepared: &Prepared, engine: &mut impl Engine) {
        self.retune(prepared.tuning.clone(), engine);
    }

    /// Call this after each `Engine::configure`.
    pub fn configure(&mut self, common: Common, engine: &mut impl Engine) {
        let wanted = (hz_to_key(common.concert_hz) - A4, common.mts_esp);
        if wanted != (self.shift, self.follows_master) {
            (self.shift, self.follows_master) = wanted;
            self.hear_master();
            self.update(engine);
        }
    }

    /// Polls the MTS-ESP master. Call this before a block's first event, so that its notes use the latest tuning.
    pub fn listen(&mut self, engine: &mut impl Engine) {
        if !std::mem::replace(&mut self.has_listened, true) && self.hear_master() {
            self.update(engine);
        }
    }

    /// Call this before each `Engine::tick`.
    pub fn tick(&mut self) {
        self.has_listened = false;
    }

    pub fn retune(&mut self, scale: Tuning, engine: &mut impl Engine) {
        self.scale = scale;
        self.update(engine);
    }

    /// Call this after the engine has been reset.
    pub fn restart(&mut self, engine: &mut impl Engine) {
        self.has_listened = false;
        engine.retune(&self.tuning);
    }

    /// Polls the MTS-ESP master if it is being followed. Returns whether its tuning has changed.
    fn hear_master(&mut self) -> bool {
        self.follows_master && self.client.as_mut().is_some_and(MtsClient::listen)
    }

    fn update(&mut self, engine: &mut impl Engine) {
        let master = self.client.as_ref().and_then(MtsClient::tuning).filter(|_| self.follows_master);
        let (source, shift) = master.map_or((&self.scale, self.shift), |master| (master, 0.0));
        // A sounding note keeps its pitch if its key becomes unmapped.
        let pitch = |key: u8| match source.plays(key) {
            true => source.pitch(key.into()) + shift,
            false => self.tuning.pitch(key.into()),
        };
        let silent = (0..128).fold(0, |keys, key| keys | u128::from(!source.plays(key)) << key);
        let tuning = Tuning::from_fn(pitch).with_silent_keys(silent);
        if tuning != self.tuning {
            self.tuning = tuning;
            engine.retune(&self.tuning);
        }
    }
}
