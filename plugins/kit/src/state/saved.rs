//! The state as the host saves and loads it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use nice_plug::prelude::{ParamPtr, Params};

use super::format::{self, Fields, Origin, field, fingerprint};
use super::{Patch, Store};
use crate::params::Bank;
use crate::product::Product;

/// A knob moved by less than this much of its travel has not moved: hosts round values.
const UNMOVED: f64 = 2e-4;

pub(crate) struct Saved<P: Product> {
    pub bank: Bank,
    pub store: Arc<Store<P>>,
    zoom_percent: AtomicU32,
}

impl<P: Product> Default for Saved<P> {
    fn default() -> Self {
        Self {
            bank: Bank::new(super::specs::<P>().into()),
            store: Arc::default(),
            zoom_percent: AtomicU32::new(100),
        }
    }
}

impl<P: Product> Saved<P> {
    pub fn zoom_percent(&self) -> u32 {
        self.zoom_percent.load(Ordering::Relaxed)
    }

    pub fn set_zoom_percent(&self, percent: u32) {
        self.zoom_percent.store(percent.clamp(75, 200), Ordering::Relaxed);
    }

    /// The present sound.
    pub fn patch(&self) -> Patch<P> {
        let (document, specs) = (P::Document::clone(&self.store.document()), self.bank.specs.clone());
        Patch { name: self.store.origin().name, document, specs, values: self.bank.values() }
    }

    /// Whether the sound differs from the preset that it came from.
    pub fn is_modified(&self) -> bool {
        let origin = self.store.origin();
        origin.edited
            || (fingerprint(&self.bank.specs, &self.bank.values()) - origin.fingerprint).abs() > UNMOVED
    }
}

// SAFETY: the pointers lead into the bank's boxed slice, which lives as long as `self` and never moves.
unsafe impl<P: Product> Params for Saved<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let specs = self.bank.specs.iter().enumerate();
        specs.map(|(index, spec)| (spec.id.clone(), self.bank.pointer(index), spec.group.clone())).collect()
    }

    fn serialize_fields(&self) -> Fields {
        P::service(&self.store);
        let (document, origin, kept) = {
            let contents = self.store.lock();
            (contents.document.clone(), contents.origin.clone(), contents.kept.clone())
        };
        let mut fields = format::fields::<P>(&origin, &document);
        fields.insert(field::ZOOM.into(), self.zoom_percent().to_string());
        fields.extend(kept);
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        let store = &self.store;
        if let Some(other) = format::other_plugin::<P>(fields) {
            return store.report_error(format!(
                "That state is for {other}, not for {}. The sound is unchanged.",
                P::ID
            ));
        }
        self.bank.expect_nothing();
        self.set_zoom_percent(fields.get(field::ZOOM).and_then(|text| text.parse().ok()).unwrap_or(100));
        let origin = format::origin(fields).unwrap_or_else(|| {
            let fingerprint = fingerprint(&self.bank.specs, &self.bank.values());
            Origin { name: "Untitled".into(), fingerprint, edited: false }
        });
        let prepared = |document| store.prepare(&document).map(|data| (document, data));
        let mut understood = vec![field::PLUGIN, field::PRESET, field::ZOOM];
        store.set_notice(None);
        let loaded = match format::document::<P>(fields).and_then(prepared) {
            Ok(loaded) => {
                understood.extend([field::FORMAT, field::DOCUMENT]);
                if fields.contains_key(field::UNKNOWN_PARAMS) {
                    store.inform("This project has settings from a newer version. They do nothing here, and are saved again unchanged.");
                }
                Ok(loaded)
            }
            Err(cause) => {
                store.report_error(format!(
                    "Only the knobs of this project were loaded: {cause}. The rest is kept and saved again."
                ));
                prepared(P::Document::default())
            }
        };
        let kept = fields.iter().filter(|(key, _)| !understood.contains(&key.as_str()));
        let kept = kept.map(|(key, text)| (key.clone(), text.clone())).collect();
        if let Ok((document, data)) = loaded {
            store.install(document, data, |contents| (contents.origin, contents.kept) = (origin, kept));
        }
    }
}
