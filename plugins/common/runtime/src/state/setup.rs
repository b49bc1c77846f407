//! Settings that belong to the project rather than to the sound, and so survive every change of preset.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use serde::{Deserialize, Serialize};

use super::format::{self, FieldError, Fields, field};
use super::handover::Handover;
use super::mapping::{Binding, Mapping, bind};
use crate::fault::lock;
use crate::params::{Param, Spec};
use crate::product::Product;
use crate::tuning;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    pub tuning: tuning::Choice,
    pub controllers: Vec<Mapping>,
    /// The user's own choices of which parameters are locked against presets, by ID.
    pub locks: BTreeMap<String, bool>,
    /// Whether loading a preset keeps [`Product::OWN_WORK`].
    pub keeps_own: bool,
}

/// A [`Setup`] in the form that the audio thread uses.
pub struct PreparedSetup {
    pub tuning: tuning::Prepared,
    pub bindings: Vec<Binding>,
    /// Whether each parameter is locked against presets, by index.
    pub locked: Vec<bool>,
}

impl Setup {
    /// Validates and prepares the set-up. The error text names the cause, and fits inside a sentence.
    fn prepare(&self, specs: &[Spec], [locked, own]: [&[Param]; 2]) -> Result<PreparedSetup, String> {
        let is_locked = |spec: &Spec| {
            let is_among = |params: &[Param]| params.iter().any(|param| param.id() == spec.id);
            self.keeps_own && is_among(own)
                || self.locks.get(&spec.id).copied().unwrap_or_else(|| is_among(locked))
        };
        let locked = specs.iter().map(is_locked).collect();
        Ok(PreparedSetup {
            tuning: self.tuning.prepare()?,
            bindings: bind(&self.controllers, specs)?,
            locked,
        })
    }

    /// Copies into a preset the parts of the current document that loading it should not replace.
    pub(super) fn carry<P: Product>(&self, current: &P::Document, preset: &mut P::Document) {
        if self.keeps_own {
            P::keep_own(current, preset);
        }
        P::keep(current, preset);
    }

    pub(super) fn read(fields: &Fields) -> Result<Self, FieldError> {
        format::parse(fields, field::SETUP)
    }

    pub(super) fn write(&self, fields: &mut Fields) {
        if *self != Self::default() {
            fields.insert(field::SETUP.into(), serde_json::to_string(self).unwrap_or_default());
        }
    }
}

struct Present {
    setup: Arc<Setup>,
    prepared: Arc<PreparedSetup>,
    /// The text of a set-up that could not be read. It is saved again unchanged.
    unread: Option<String>,
}

/// Owns the project's set-up, and hands it to the audio thread.
pub struct SetupStore {
    specs: &'static [Spec],
    /// Those that are locked unless the set-up says otherwise, and those that are locked while it keeps the user's own work.
    locked: [&'static [Param]; 2],
    present: Mutex<Present>,
    pub handover: Handover<PreparedSetup>,
}

impl SetupStore {
    pub fn new(specs: &'static [Spec], locked: [&'static [Param]; 2]) -> Self {
        let setup = Arc::<Setup>::default();
        let prepared = Arc::new(setup.prepare(specs, locked).expect("the default set-up is valid"));
        Self {
            specs,
            locked,
            present: Mutex::new(Present { setup, prepared, unread: None }),
            handover: Handover::default(),
        }
    }

    pub fn get(&self) -> Arc<Setup> {
        lock(&self.present).setup.clone()
    }

    pub fn prepared(&self) -> Arc<PreparedSetup> {
        lock(&self.present).prepared.clone()
    }

    /// On an error, everything stays as it was.
    pub fn edit(&self, change: impl FnOnce(&mut Setup)) -> Result<(), String> {
        let mut present = lock(&self.present);
        let mut setup = Setup::clone(&present.setup);
        change(&mut setup);
        self.install(&mut present, setup)
    }

    /// Loads the set-up from a project's fields. After an error the default set-up is used.
    pub(super) fn load(&self, fields: &Fields) -> Result<(), String> {
        let mut present = lock(&self.present);
        present.unread = None;
        let text = fields.get(field::SETUP);
        let setup = text
            .map_or_else(|| Ok(Setup::default()), |_| Setup::read(fields).map_err(|error| error.to_string()));
        setup.and_then(|setup| self.install(&mut present, setup)).inspect_err(|_| {
            self.install(&mut present, Setup::default()).ok();
            present.unread = text.cloned();
        })
    }

    /// Writes the set-up. An unreadable one stays in the `setup` field until the user makes a new one.
    pub(super) fn save(&self, fields: &mut Fields) {
        let present = lock(&self.present);
        present.setup.write(fields);
        if let Some(text) = present.unread.clone() {
            let key = if fields.contains_key(field::SETUP) { field::UNREAD_SETUP } else { field::SETUP };
            fields.insert(key.into(), text);
        }
    }

    fn install(&self, present: &mut MutexGuard<Present>, setup: Setup) -> Result<(), String> {
        let prepared = Arc::new(setup.prepare(self.specs, self.locked)?);
        present.setup = Arc::new(setup);
        self.handover.retire([std::mem::replace(&mut present.prepared, prepared.clone())]);
        self.handover.post(prepared);
        self.handover.collect();
        Ok(())
    }
}
