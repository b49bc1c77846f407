//! The state as the host saves and loads it.

use std::path::PathBuf;
use std::sync::Arc;

use nice_plug::prelude::{ParamPtr, Params};

use super::format::{self, Fields, Origin, field, fingerprint};
use super::mapping::Learning;
use super::programs::Programs;
use super::settings::MAX_PARAMS;
use super::setup::{Setup, SetupStore};
use super::store::{Contents, Scope};
use super::text::{Quoted, StateText};
use super::zoom::Zoom;
use super::{Patch, Store, default_midi_map, files, folders, settings};
use crate::cache::{self, CacheUser};
use crate::fault::{Fault, Work};
use crate::guards::Guards;
use crate::host_menu::HostMenu;
use crate::jobs::{JobQueue, Lane};
use crate::modulation::{GlobalModulation, Registry, Routing};
use crate::params::{ParamTable, Values, host_order, read};
use crate::product::{Data, Product, Settings};

pub struct Saved<P: Product> {
    pub params: ParamTable,
    pub registry: &'static Registry,
    pub store: Arc<Store<P>>,
    pub setup: SetupStore,
    pub learning: Learning,
    pub programs: Programs<P>,
    pub guards: Guards,
    pub host_menu: HostMenu,
    pub jobs: JobQueue,
    /// The user's Quartet folder.
    pub home: PathBuf,
    pub(super) zoom: Zoom,
    /// It comes last, so that the cache is trimmed once the rest has let go of its entries.
    _cache: CacheUser,
}

impl<P: Product> Saved<P> {
    /// A new instance. `home` is the user's Quartet folder.
    pub fn new(home: PathBuf) -> Self {
        let (path, mappings, saved) =
            (default_midi_map::path::<P>(&home), default_midi_map::read::<P>(&home), Self::blank(home));
        if let Err(cause) =
            mappings.and_then(|mappings| saved.setup.edit(|setup| setup.controllers = mappings))
        {
            saved.store.report_error(format!("{} was not used: {cause}.", path.display()));
        }
        saved.zoom.recall();
        saved
    }

    fn blank(home: PathBuf) -> Self {
        let (specs, store) = (super::specs::<P>(), Arc::<Store<P>>::default());
        let told = store.clone();
        let jobs = JobQueue::new(move |panic| {
            panic.into_iter().for_each(|panic| told.report_fault(Fault { work: Work::Background, panic }));
            told.request_repaint();
        });
        Self {
            setup: SetupStore::new(specs, [P::LOCKED, P::OWN_PARAMS]),
            params: ParamTable::new(specs),
            registry: super::registry::<P>(),
            store,
            jobs,
            _cache: CacheUser::new(),
            learning: Learning::default(),
            zoom: Zoom::new(&home),
            programs: Programs::new(&home, specs),
            home,
            guards: Guards::default(),
            host_menu: HostMenu::default(),
        }
    }

    pub fn zoom_percent(&self) -> u32 {
        self.zoom.percent()
    }

    /// Set the size as the user's choice, at which new instances then open.
    pub fn choose_zoom_percent(&self, percent: u32) {
        self.set_zoom_percent(percent);
        self.zoom.chosen.raise();
        self.store.outbox.wake_worker();
    }

    pub fn set_zoom_percent(&self, percent: u32) {
        if self.zoom.set(percent) {
            self.store.outbox.call_main_thread();
            self.store.request_repaint();
        }
    }

    /// The present sound.
    pub fn patch(&self) -> Patch<P> {
        let (document, specs) = (P::Document::clone(&self.store.document()), self.params.specs);
        let mut values = self.params.values();
        values.iter_mut().zip(specs).filter(|(_, spec)| spec.is_bypass()).for_each(|(on, _)| *on = 0.0);
        Patch {
            name: self.store.origin().name,
            is_users: false,
            document,
            setup: Setup::clone(&self.setup.get()),
            specs,
            values,
            meter: self.params.meter(),
        }
    }

    /// Builds a standalone plugin state from a patch.
    pub fn of(patch: Patch<P>) -> Result<Self, String> {
        let (saved, origin) = (Self::blank(files::home()), patch.origin());
        saved.setup.edit(|setup| *setup = patch.setup)?;
        saved.params.set_meter(patch.meter);
        patch.values.iter().enumerate().for_each(|(index, &value)| saved.params.set(index, value));
        let data = saved.store.prepare(&patch.document).map_err(|error| error.to_string())?;
        saved.store.open((patch.document, data), origin, Fields::new(), || {});
        Ok(saved)
    }

    /// The settings for the present values, with the host's modulation. Neither blocks nor allocates.
    pub fn settings(&self, data: &Data<P>) -> Settings<P> {
        self.settings_with(data, |_| 0.0)
    }

    /// `source` gives the value of each routing's source, if the engine supplies it.
    fn settings_with(&self, data: &Data<P>, source: impl Fn(&Routing) -> f32) -> Settings<P> {
        let values = &mut [0.0; MAX_PARAMS][..self.params.specs.len()];
        values.iter_mut().enumerate().for_each(|(index, value)| *value = self.params.modulated(index));
        GlobalModulation::default().apply(self.registry, P::routings(data), values, source);
        read(Values::new(self.params.specs, values, self.params.meter()), settings::<P>).0
    }

    /// [`Product::tail`] for the present values. It is endless while the transport could start the sound, so that the
    /// host keeps the plugin running. Neither blocks nor allocates.
    pub fn tail(&self, data: &Data<P>, bpm: Option<f64>) -> f32 {
        let settings = self.settings_with(data, |routing| routing.amount.signum());
        if P::starts_with_transport(&settings, data) {
            f32::INFINITY
        } else {
            P::tail(&settings, data, bpm) + P::LONGEST_LATENCY_SECONDS
        }
    }

    /// [`Product::latency`] for the present values.
    pub fn latency(&self, rate: f32) -> u32 {
        if P::LONGEST_LATENCY_SECONDS > 0.0 {
            P::latency(&self.settings(&self.store.data()), rate)
        } else {
            0
        }
    }

    /// The number of the factory preset that the sound came from, if it came from one.
    pub fn factory_program(&self) -> Option<usize> {
        let origin = self.store.origin();
        P::PRESETS.iter().position(|preset| origin.is(preset.name, false))
    }

    /// Have the presets ready for program changes, if those are switched on. This reads the files that have changed, so it is
    /// for the calls after which the host expects sound at once: loading and activation.
    pub fn ready_programs(&self) {
        self.programs.mark_stale();
        self.refresh_programs(&|| true);
    }

    /// One of the user's preset files has been written or moved.
    pub fn presets_changed(&self) {
        self.programs.mark_stale();
        self.store.outbox.wake_worker();
    }

    /// As [`ready_programs`](Self::ready_programs), but on the job queue, if there is anything to do.
    pub(crate) fn refresh_programs_later(self: &Arc<Self>) {
        if self.programs.claim_refresh(&self.store, &self.params) {
            let saved = self.clone();
            self.jobs
                .submit(Lane::Long, move |progress| saved.refresh_programs(&|| !progress.is_cancelled()))
                .detach();
        }
    }

    fn refresh_programs(&self, goes_on: &dyn Fn() -> bool) {
        self.store.guard(Work::Background, || {
            self.programs.refresh(&self.store, &self.params, &self.setup.get(), goes_on)
        });
    }

    /// The host has named a file or a folder of its project. Files that the sound lacks are looked for around it.
    pub fn note_project_place(&self, place: PathBuf) {
        folders::note_project_place(place);
        let (store, lacks) = (&self.store, || self.store.lock().data.as_deref().and_then(P::lacking));
        if let Some(sentence) = lacks()
            && store.replace(store.loads(), Scope::Edit, Arc::clone, |_, _| {}).is_ok()
            && lacks().is_none()
            && store.notice().is_some_and(|notice| notice.text == sentence)
        {
            store.set_notice(None);
        }
    }

    /// Whether replaced data may be waiting to be freed. Lock-free.
    pub(crate) fn has_retired(&self) -> bool {
        self.store.handover.has_retired() || self.setup.handover.has_retired()
    }

    /// Frees replaced data that the audio thread no longer uses.
    pub fn collect(&self) {
        self.store.drop_old_banks();
        self.store.handover.collect();
        self.setup.handover.collect();
        cache::trim();
    }

    /// Serialises the state for the host to save.
    pub fn text(&self) -> StateText {
        self.store.guard(Work::Background, || self.service());
        let (document, mut quoted, origin, kept, values) = {
            let Contents { document, quoted, origin, kept, .. } = &mut *self.store.lock();
            if P::take_live_changes(document) {
                *quoted = Quoted::default();
            }
            (document.clone(), quoted.clone(), origin.clone(), kept.clone(), self.params.values())
        };
        if kept.contains_key(field::DOCUMENT) {
            quoted = Quoted::default();
        } else {
            let quote = || serde_json::to_string(&format::document_text::<P>(&document)).unwrap_or_default();
            self.store.guard(Work::Saving, || quoted.get_or_init(quote).len());
        }
        let mut fields = format::fields::<P>(&origin);
        fields.insert(field::ZOOM.into(), self.zoom_percent().to_string());
        fields.extend(kept);
        self.setup.save(&mut fields);
        StateText::new(self.params.specs, &values, quoted, &fields)
    }

    /// Whether the sound differs from the preset that it came from.
    pub fn is_modified(&self) -> bool {
        self.store.origin().differs(self.params.specs, &self.params.values())
    }
}

// SAFETY: the pointers lead into the table's boxed slice, which lives as long as `self` and never moves.
unsafe impl<P: Product> Params for Saved<P> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let specs = host_order(self.params.specs).into_iter().map(|index| (index, &self.params.specs[index]));
        specs.map(|(index, spec)| (spec.id.clone(), self.params.pointer(index), spec.group.clone())).collect()
    }

    fn deserialize_fields(&self, fields: &Fields) {
        self.store.guard(Work::HostCall, || self.load(fields));
        self.ready_programs();
    }
}

impl<P: Product> Saved<P> {
    fn load(&self, fields: &Fields) {
        let store = &self.store;
        if let Some(other) = format::other_plugin::<P>(fields) {
            return store.report_error(format!(
                "That state is for {other}, not for {}. The sound is unchanged.",
                P::ID
            ));
        }
        store.supersede();
        self.set_zoom_percent(fields.get(field::ZOOM).and_then(|text| text.parse().ok()).unwrap_or(100));
        let values = fields.get(field::PENDING_VALUES).and_then(|text| serde_json::from_str(text).ok());
        let (specs, values): (_, Vec<f32>) =
            (self.params.specs, values.unwrap_or_else(|| self.params.values()));
        let mut origin = format::origin::<P>(fields, specs, &values).unwrap_or_else(|| Origin {
            name: "Untitled".into(),
            fingerprint: fingerprint(specs, &values),
            ..Origin::default()
        });
        // Format 1 does not store the preset's values, but they equal the sound's if it is unmodified.
        if origin.values.is_none()
            && (fingerprint(specs, &values) - origin.fingerprint).abs() < format::UNMOVED
        {
            origin.values =
                Patch::<P> { values: values.clone(), ..Patch::default() }.into_preset("").origin().values;
        }
        let prepared = |document| {
            store.prepare(&document).map(|data| (document, data)).map_err(|error| error.to_string())
        };
        let mut understood =
            vec![field::PLUGIN, field::PRESET, field::SETUP, field::ZOOM, field::PENDING_VALUES];
        store.set_notice(None);
        let document = store.guard(Work::Loading, || {
            format::parse(fields, field::DOCUMENT).map_err(|error| error.to_string())
        });
        let loaded = match document.unwrap_or_else(|| Err("its data is damaged".into())).and_then(prepared) {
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
        let Ok(loaded) = loaded else { return };
        P::lacking(&loaded.1).into_iter().for_each(|sentence| store.report_error(sentence));
        let mut setup = Ok(());
        store.open(loaded, origin, kept, || {
            self.params.gestures.forget_moves();
            values.iter().enumerate().for_each(|(index, &value)| self.params.set(index, value));
            setup = self.setup.load(fields);
        });
        if let Err(cause) = setup
            && store.notice().is_none_or(|notice| !notice.is_error)
        {
            store.report_error(format!(
                "This project's tuning and MIDI maps were not loaded: {cause}. They are kept and saved again."
            ));
        }
    }
}
