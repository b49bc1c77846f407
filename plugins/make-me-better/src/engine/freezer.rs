//! Keeps the frozen sound in the document in sync with the one in the engine's analysis.
//!
//! The engine's frozen sound is copied to the worker, and returns in the next prepared data. A ticket number
//! distinguishes that echo from a sound that a project, a preset or an undo has loaded.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crossbeam_utils::atomic::AtomicCell;
use serde::{Deserialize, Serialize};
use shared_dsp::psola::{FreezeBuffer, FrozenSound, PsolaAnalyser};
use shared_dsp::time::{CONTROL_PERIOD, Transport};

/// While Freeze is off, a loaded sound waits this long for it, because a host may set it a block later.
const RESTORING_SECONDS: f32 = 0.1;
/// A tonic that has moved by this much is saved again.
const MOVED_SEMITONES: f32 = 0.25;

#[derive(Serialize, Deserialize)]
pub struct FrozenVoice {
    sound: FrozenSound,
    /// The tonic from which the frozen sound sings melodies.
    pub tonic: f32,
    /// `None` if the sound was read from a saved state.
    #[serde(skip)]
    ticket: Option<u64>,
}

struct Message {
    copy: FreezeBuffer,
    /// The copy's ticket and tonic, or `None` if Freeze has been switched off.
    label: Option<(u64, f32)>,
}

static TICKETS: AtomicU64 = AtomicU64::new(0);

/// Holds the latest change to the frozen sound until the worker takes it. Each version of the document has its own
/// inbox, so a late message cannot change a project that was loaded after it was sent.
#[derive(Default)]
pub struct FrozenInbox {
    message: AtomicCell<Option<Arc<Message>>>,
}

impl FrozenInbox {
    /// The document's new frozen sound, if it has changed. Do not call this on the audio thread.
    pub fn take(&self) -> Option<Option<FrozenVoice>> {
        let message = self.message.take()?;
        let voice = |(ticket, tonic)| {
            Some(FrozenVoice { sound: message.copy.to_frozen()?, tonic, ticket: Some(ticket) })
        };
        Some(message.label.and_then(voice))
    }
}

/// The frozen sound that the document has, or will have once the worker has run.
#[derive(Clone, Copy, Default)]
enum Saved {
    #[default]
    Nothing,
    Sound {
        ticket: Option<u64>,
        tonic: f32,
    },
}

pub struct Freezer {
    message: Arc<Message>,
    saved: Saved,
    restoring_ticks: u32,
    /// The Freeze parameter as it is now. The analysis follows it only after the plugin's latency.
    is_switched_on: bool,
    /// Set after a frozen sound is loaded or stopped. It then stays silent until the transport or the user starts it.
    is_resting: bool,
    /// Whether the host's transport is running or absent. `has_started` is set when it has just started.
    is_running: bool,
    has_started: bool,
    delivered: bool,
    rate: f32,
}

impl Freezer {
    pub fn new(rate: f32) -> Self {
        let message = Arc::new(Message { copy: FreezeBuffer::new(rate), label: None });
        let (saved, restoring_ticks, is_resting, is_running, has_started, delivered) = Default::default();
        let is_switched_on = false;
        Self {
            message,
            saved,
            restoring_ticks,
            is_switched_on,
            is_resting,
            is_running,
            has_started,
            delivered,
            rate,
        }
    }

    pub fn set_switch(&mut self, is_on: bool) {
        self.is_switched_on = is_on;
    }

    pub fn reset(&mut self) {
        (self.is_running, self.has_started) = (false, false);
    }

    /// Call this when the document changes. `inbox` and `old` are those of the earlier document.
    pub fn load(
        &mut self,
        inbox: &FrozenInbox,
        [old, new]: [Option<&FrozenVoice>; 2],
        listener: &PsolaAnalyser,
    ) {
        let is_same = old.map(std::ptr::from_ref) == new.map(std::ptr::from_ref);
        let is_echo = new.is_some_and(|new| new.ticket.is_some());
        // The news that the worker has not taken is sent again, unless a whole other sound has been loaded.
        if self.take_back(inbox) == Some(true) && (is_same || is_echo) {
            self.saved = match new.filter(|_| !listener.is_frozen()) {
                Some(&FrozenVoice { ticket, tonic, .. }) => Saved::Sound { ticket, tonic },
                None => Saved::Nothing,
            };
            return;
        }
        if is_same {
            return;
        }
        match (new, self.saved) {
            (Some(FrozenVoice { ticket: Some(echo), .. }), Saved::Sound { ticket: Some(own), .. }) => {
                if *echo != own {
                    self.saved = Saved::Nothing;
                }
            }
            (Some(_), _) => {
                self.restoring_ticks = 1 + (RESTORING_SECONDS * self.rate) as u32 / CONTROL_PERIOD as u32;
                self.saved = Saved::Nothing;
            }
            (None, _) => (self.saved, self.restoring_ticks) = (Saved::Nothing, 0),
        }
    }

    /// Takes back a message that is still waiting, and returns whether it was this engine's. One from an earlier engine
    /// stays, because only the worker may drop it.
    fn take_back(&self, inbox: &FrozenInbox) -> Option<bool> {
        let waiting = inbox.message.take()?;
        let is_own = Arc::ptr_eq(&waiting, &self.message);
        if !is_own {
            inbox.message.store(Some(waiting));
        }
        Some(is_own)
    }

    /// Restores a loaded sound once Freeze is on. Call this whenever the analysis has been configured.
    pub fn restore(&mut self, voice: Option<&FrozenVoice>, listener: &mut PsolaAnalyser) {
        if let Some(voice) = voice.filter(|voice| self.restoring_ticks > 0 && listener.restore(&voice.sound))
        {
            (self.saved, self.restoring_ticks) = (Saved::Sound { ticket: None, tonic: voice.tonic }, 0);
            (self.is_resting, self.has_started) = (true, self.is_running);
        }
    }

    /// Sends the worker a sound that has been frozen or released. `tonic` is the melody's tonic, if one is playing.
    pub fn tick(&mut self, inbox: &FrozenInbox, listener: &PsolaAnalyser, tonic: Option<f32>) {
        self.restoring_ticks = self.restoring_ticks.saturating_sub((!self.is_switched_on).into());
        self.is_resting &= listener.is_frozen();
        let is_saved = match self.saved {
            Saved::Nothing => !listener.is_frozen(),
            Saved::Sound { tonic: saved, .. } => {
                listener.is_frozen() && tonic.is_none_or(|tonic| (tonic - saved).abs() < MOVED_SEMITONES)
            }
        };
        // A sound that is about to be replaced or released is not the document's.
        if is_saved || self.restoring_ticks > 0 || listener.is_frozen() && !self.is_switched_on {
            return;
        }
        if self.take_back(inbox) == Some(false) {
            self.delivered = true;
            return;
        }
        // This fails briefly while the worker still holds the previous message.
        let Some(message) = Arc::get_mut(&mut self.message) else { return };
        let tonic = tonic.or(listener.source_key()).filter(|_| listener.save(&mut message.copy));
        message.label = tonic.map(|tonic| (TICKETS.fetch_add(1, Ordering::Relaxed), tonic));
        self.saved = message
            .label
            .map_or(Saved::Nothing, |(ticket, tonic)| Saved::Sound { ticket: Some(ticket), tonic });
        inbox.message.store(Some(self.message.clone()));
        self.delivered = true;
    }

    /// Returns true once after each change has been posted for the worker.
    pub fn take_delivered(&mut self) -> bool {
        std::mem::take(&mut self.delivered)
    }

    pub fn follow(&mut self, transport: Transport) {
        let is_running = transport.playing || transport == Transport::default();
        self.has_started |= is_running && !self.is_running;
        self.is_running = is_running;
    }

    /// Returns true once after the transport has started.
    pub fn take_started(&mut self) -> bool {
        std::mem::take(&mut self.has_started)
    }

    pub fn is_resting(&self) -> bool {
        self.is_resting
    }

    pub fn rest(&mut self) {
        self.is_resting = true;
    }

    /// Ends the rest, and returns the frozen sound's tonic if it was resting.
    pub fn resume(&mut self) -> Option<f32> {
        match (std::mem::take(&mut self.is_resting), self.saved) {
            (true, Saved::Sound { tonic, .. }) => Some(tonic),
            _ => None,
        }
    }
}
