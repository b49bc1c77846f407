//! Information for the host that depends on the current sound: note names, parameter names and the voice count.

use std::sync::{Arc, Mutex};

use quartet_runtime::fault::lock;
use quartet_runtime::params::shorten;
use quartet_runtime::state::Saved;
use quartet_runtime::{NoteName, Product};

/// The value that the host last knew. A host that has never asked for it need not be notified of a change.
struct Known<T>(Mutex<Option<T>>);

impl<T: Clone + PartialEq> Known<T> {
    fn answer(&self, present: T) -> T {
        lock(&self.0).get_or_insert_with(|| present.clone());
        present
    }

    fn has_changed(&self, present: impl FnOnce() -> T) -> bool {
        lock(&self.0).as_mut().is_some_and(|known| {
            let before = std::mem::replace(known, present());
            before != *known
        })
    }
}

type ParamNames = Vec<(usize, [String; 2])>;

/// The descriptions that the host must read again.
pub(super) struct Changed {
    pub note_names: bool,
    pub param_names: bool,
    pub voice_count: bool,
}

/// Answers the host's queries and detects when the answers change. Main thread only.
pub(super) struct Descriptions<P: Product> {
    saved: Arc<Saved<P>>,
    note_names: Known<Vec<NoteName>>,
    param_names: Known<ParamNames>,
    is_monophonic: Known<bool>,
}

impl<P: Product> Descriptions<P> {
    pub fn new(saved: Arc<Saved<P>>) -> Self {
        let (note_names, param_names, is_monophonic) = Default::default();
        Self {
            saved,
            note_names: Known(note_names),
            param_names: Known(param_names),
            is_monophonic: Known(is_monophonic),
        }
    }

    pub fn note_names(&self) -> Vec<NoteName> {
        self.note_names.answer(self.present_note_names())
    }

    /// The full name and the short one of the parameter with this index.
    pub fn param_name(&self, index: usize) -> [String; 2] {
        let named =
            self.param_names.answer(self.present_param_names()).into_iter().find(|named| named.0 == index);
        let own = &self.saved.params.specs[index].name;
        let [name, short] = named.map_or_else(|| [own.clone(), own.clone()], |(_, names)| names);
        [name, shorten(&short)]
    }

    pub fn is_monophonic(&self) -> bool {
        self.is_monophonic.answer(self.is_monophonic_now())
    }

    /// Returns which descriptions have changed since the last call.
    pub fn changes(&self) -> Changed {
        Changed {
            note_names: self.note_names.has_changed(|| self.present_note_names()),
            param_names: self.param_names.has_changed(|| self.present_param_names()),
            voice_count: self.is_monophonic.has_changed(|| self.is_monophonic_now()),
        }
    }

    fn present_note_names(&self) -> Vec<NoteName> {
        let data = self.saved.store.data();
        P::note_names(&self.saved.settings(&data), &self.saved.store.document(), &data)
    }

    fn present_param_names(&self) -> ParamNames {
        let named = P::param_names(&self.saved.store.document()).into_iter();
        named.map(|(param, names)| (self.saved.params.index_of(param), names)).collect()
    }

    fn is_monophonic_now(&self) -> bool {
        P::is_monophonic(&self.saved.settings(&self.saved.store.data()))
    }
}
