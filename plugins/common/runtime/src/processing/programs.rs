//! Program change and bank select.
//!
//! What is sounding fades out, and the new preset then takes its place. A note that comes sooner cuts the fade
//! short, so it starts on its sample and with the new sound.

use std::sync::Arc;
use std::time::{Duration, Instant};

use shared_dsp::event::{Event, cc};

use crate::cache::Key;
use crate::product::{Data, Product};
use crate::state::{Bank, Saved};

/// How long an offline render waits for a preset. Only a disk that does not answer takes longer.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

pub(super) struct ProgramChanger<P: Product> {
    is_on: bool,
    bank: Option<Arc<Bank<P>>>,
    /// CC0 and CC32. Keyboards disagree about which of them counts banks, so the higher does.
    selects: [u8; 2],
    current: Option<u16>,
    wanted: Option<u16>,
    /// A program whose file has yet to be checked. The bank's copy is played meanwhile, unless the render is offline.
    unconfirmed: Option<u16>,
    /// The revision of the program that was taken last.
    revision: Option<Key>,
}

impl<P: Product> ProgramChanger<P> {
    /// Off the audio thread, at activation.
    pub fn new(saved: &Saved<P>) -> Self {
        saved.programs.handover.take();
        let (bank, current) = saved.store.bank().unzip();
        Self {
            is_on: false,
            bank,
            selects: [0; 2],
            current: current.flatten(),
            wanted: None,
            unconfirmed: None,
            revision: None,
        }
    }

    pub fn switch(&mut self, on: bool, saved: &Saved<P>) {
        if std::mem::replace(&mut self.is_on, on) != on {
            (self.wanted, self.unconfirmed) = (None, None);
            saved.store.outbox.wake_worker();
        }
    }

    /// Take the bank that the worker has made, if it has.
    pub fn follow(&mut self, saved: &Saved<P>) {
        let Some(bank) = saved.programs.handover.take() else { return };
        if self.bank.as_ref().is_none_or(|old| old.edition != bank.edition || old.programs.is_empty()) {
            self.current = bank.current;
        }
        self.wanted.take_if(|&mut number| bank.answers == Some(number) && bank.find(number).is_none());
        if let Some(number) = self.unconfirmed.take_if(|&mut number| bank.answers == Some(number))
            && self.current == Some(number)
            && self.wanted.is_none()
            && bank.find(number).is_some_and(|at| bank.programs[at].preset.revision != self.revision)
        {
            self.wanted = self.current.take();
        }
        self.bank = Some(bank);
        self.ask(saved);
        saved.store.outbox.wake_worker();
    }

    pub fn hear(&mut self, event: Event) {
        if let Event::Control { number: number @ (cc::BANK | cc::BANK_FINE), value, .. } = event {
            self.selects[usize::from(number == cc::BANK_FINE)] = (value * 127.0).round() as u8;
        }
    }

    pub fn choose(&mut self, program: u8, saved: &Saved<P>) {
        let bank = u16::from(self.selects[0].max(self.selects[1]));
        self.wanted = self.is_on.then_some(128 * bank + u16::from(program));
        let is_users = |&number: &u16| {
            self.bank.as_ref().is_some_and(|bank| {
                bank.find(number).is_some_and(|at| bank.programs[at].preset.revision.is_some())
            })
        };
        if self.wanted != self.current {
            self.unconfirmed = self.wanted.filter(is_users);
        }
        self.ask(saved);
    }

    /// Hosts send a clip's program again at every start and loop. That must not undo what was edited since.
    fn ask(&mut self, saved: &Saved<P>) {
        let is_fresh = self.fresh_bank(saved).is_some();
        self.wanted.take_if(|&mut number| is_fresh && self.current == Some(number));
        if let Some(number) = self.wanted.filter(|_| !self.is_ready(saved)).or(self.unconfirmed) {
            saved.programs.want(number);
            saved.store.outbox.wake_worker();
        }
    }

    /// For an offline render: wait until the wanted program is ready, or is known not to exist.
    pub fn wait(&mut self, saved: &Saved<P>) {
        let start = self.wanted.map(|_| Instant::now());
        while self.wanted.is_some() && (!self.is_ready(saved) || self.unconfirmed.is_some()) {
            std::thread::sleep(Duration::from_millis(1));
            self.follow(saved);
            self.wanted.take_if(|_| start.is_some_and(|start| start.elapsed() > LONGEST_WAIT));
        }
    }

    fn fresh_bank(&self, saved: &Saved<P>) -> Option<&Bank<P>> {
        self.bank.as_deref().filter(|bank| bank.edition == saved.store.edition())
    }

    /// Whether a program is wanted, and [`take`](Self::take) would give it.
    pub fn is_ready(&self, saved: &Saved<P>) -> bool {
        self.wanted
            .is_some_and(|number| self.fresh_bank(saved).is_some_and(|bank| bank.find(number).is_some()))
    }

    /// Set the wanted program's parameters, and give its data.
    pub fn take(&mut self, saved: &Saved<P>, locked: &[bool]) -> Option<Arc<Data<P>>> {
        let bank = self.fresh_bank(saved)?;
        let program = bank.take(bank.find(self.wanted?)?, &saved.params, locked);
        let data = program.data.clone();
        (self.revision, self.current) = (program.preset.revision, self.wanted.take());
        saved.store.outbox.post_values_changed();
        saved.store.request_repaint();
        Some(data)
    }
}
