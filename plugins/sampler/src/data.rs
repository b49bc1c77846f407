//! The document as the engine plays it.

use std::sync::Arc;

use quartet_runtime::DocumentError;
use quartet_runtime::modulation::{Registry, Routing};
use quartet_runtime::rack::EffectOrder;
use quartet_runtime::state::Handover;
use shared_dsp::audio::{Audio, FileLoop};
use shared_dsp::inspect::Kind;
use shared_dsp::instrument_models::FactoryInstrument;
use shared_dsp::lfo::DrawnShape;
use shared_dsp::math::hz_to_key;
use shared_dsp::song::Timeline;
use shared_dsp::time_stretch::Sample;

use crate::analysis::{Analysed, analyse, analyse_backing};
use crate::beat_grid::BeatGrid;
use crate::document::{self, Document, LIMIT_SECONDS, MAX_ZONES, Sound};
use crate::library::{Loaded, Prepared};
use crate::own::{Own, SliceEdit};
use crate::rack::RACK;

/// The sketch's parts are the factory instruments, and then the zones.
pub const LOADED_PART: usize = FactoryInstrument::ALL.len();

#[derive(Clone)]
pub struct Zone {
    pub analysed: Arc<Analysed>,
    pub root: f32,
    pub keys: Option<[u8; 2]>,
    /// Whether this is a drum hit: it has one key, and its root is not a pitch that it sounds.
    pub is_hit: bool,
    /// Whether it is one period of a wave, which no fade or stretch may reshape.
    pub is_cycle: bool,
    pub file_loop: Option<FileLoop>,
    /// The slice markers, in ascending order.
    pub markers: Vec<usize>,
    /// In the order of their frames.
    slices: Vec<SliceEdit>,
    pub grid: Option<BeatGrid>,
    pub own: Own,
}

impl Zone {
    pub fn sample(&self) -> &Sample {
        &self.analysed.sample
    }

    /// The edit of the slice that begins at a frame. One that has not been edited has the zone's settings.
    pub fn slice_edit(&self, at: usize) -> SliceEdit {
        let found = self.slices.binary_search_by_key(&at, |slice| slice.at);
        found.map_or(SliceEdit { at, trim: [None; 2], own: self.own }, |index| self.slices[index])
    }

    /// Its own settings, and those of its edited slices.
    pub fn all_own(&self) -> impl Iterator<Item = &Own> {
        self.slices.iter().map(|slice| &slice.own).chain([&self.own])
    }

    /// The key of its pad, if its range is a single key.
    pub fn only_key(&self) -> Option<u8> {
        self.keys.filter(|[low, high]| low == high).map(|keys| keys[0])
    }

    fn new(zone: &document::Zone) -> Result<Self, DocumentError> {
        let analysed = analyse(zone, &mut |_| true)?;
        let mut markers = zone.markers.clone();
        markers.sort_unstable();
        let mut slices =
            Vec::from_iter(zone.slices.iter().map(|slice| SliceEdit { own: slice.own.limited(), ..*slice }));
        slices.sort_by_key(|slice| slice.at);
        let (root, file_loop) = (zone.root.clamp(-24.0, 151.0), zone.file_loop.or(analysed.own_loop));
        let is_pitched = matches!(zone.sound, Sound::Factory(..))
            || zone.pitch_hz.is_some_and(|hz| (hz_to_key(hz) - root).abs() < 1.0);
        let is_hit = !is_pitched && zone.only_key().is_some();
        Ok(Self {
            grid: zone
                .verdict
                .as_ref()
                .and_then(|verdict| BeatGrid::of(verdict, analysed.sample.audio().frames())),
            slices,
            analysed,
            root,
            keys: zone.keys,
            is_hit,
            is_cycle: zone.verdict.as_ref().is_some_and(|verdict| verdict.kind == Kind::Cycle),
            file_loop: file_loop.filter(|_| zone.own.loops),
            markers,
            own: zone.own.limited(),
        })
    }
}

#[derive(Default)]
pub struct Data {
    /// The zones of each part. A factory instrument has none until the sketch uses it.
    pub parts: [Vec<Zone>; LOADED_PART + 1],
    pub backing: Option<Arc<Analysed>>,
    pub timeline: Arc<Timeline>,
    pub library: Option<Prepared>,
    /// Passes the file that the browser auditions to the engine. Every version of an instance's data shares it.
    pub audition: Arc<Handover<Analysed>>,
    /// Bit `n` is set if the pad on key `n` is muted, or is silenced by a solo.
    pub silent_pads: u128,
    pub has_solo: bool,
    pub routings: Vec<Routing>,
    pub shapes: [DrawnShape; 2],
    pub effect_order: EffectOrder,
}

impl Data {
    pub fn new(
        document: &Document,
        previous: Option<&Self>,
        registry: &Registry,
    ) -> Result<Self, DocumentError> {
        let backing = document.backing.as_ref().map(|backing| &backing.audio);
        let seconds: f64 = document.recordings().chain(backing.map(Arc::as_ref)).map(Audio::seconds).sum();
        let drum_seconds = |zone: &document::Zone| {
            if let Sound::Drums(drums) = &zone.sound { drums.longest_seconds() } else { 0.0 }
        };
        if seconds.max(document.zones.iter().map(drum_seconds).sum()) > LIMIT_SECONDS + 1.0
            || document.zones.len() > MAX_ZONES
        {
            return Err(DocumentError::Invalid(format!(
                "it holds more than six minutes of audio or {MAX_ZONES} samples"
            )));
        }
        let zones = |zones: Vec<document::Zone>| zones.iter().map(Zone::new).collect::<Result<Vec<_>, _>>();
        let timeline = document.sketch.shared_timeline();
        let mut parts: [Vec<Zone>; LOADED_PART + 1] = Default::default();
        for (part, instrument) in FactoryInstrument::ALL.into_iter().enumerate() {
            // Keep an instrument that the sketch has just stopped using, so that undo is quick.
            let kept = previous
                .is_some_and(|data| !data.parts[part].is_empty() && !document.sketch.measures.is_empty());
            if kept || timeline.notes().iter().any(|note| usize::from(note.part) == part) {
                parts[part] = zones(document::Zone::factory(instrument))?;
            }
        }
        parts[LOADED_PART] = zones(document.playing())?;
        let backing = backing.map(|audio| analyse_backing(audio, &mut |_| true)).transpose()?;
        let last = previous.and_then(|data| data.library.as_ref());
        let library = document.library.as_ref().map(|reference| Prepared::new(reference, last));
        let audition = previous.map(|data| data.audition.clone()).unwrap_or_default();
        let [muted, soloed] = [&document.muted, &document.soloed]
            .map(|keys| keys.iter().fold(0, |bits, key| bits | 1u128 << (key & 127)));
        Ok(Self {
            parts,
            backing,
            timeline,
            library,
            audition,
            silent_pads: if soloed == 0 { muted } else { !soloed },
            has_solo: soloed != 0,
            routings: registry.resolve(&document.routings)?,
            shapes: document.drawn.prepare()?,
            effect_order: document.effect_orders.resolve(&RACK)?,
        })
    }

    /// For [`Product::weigh_data`](quartet_runtime::Product::weigh_data). The document has counted the recorded audio.
    pub fn weigh(&self, count: &mut dyn FnMut(usize, usize)) {
        for analysed in self.parts.iter().flatten().map(|zone| &zone.analysed).chain(&self.backing) {
            count(Arc::as_ptr(analysed).addr(), analysed.sample.analysis_bytes());
        }
        if let Some(loaded) = self.library.as_ref().and_then(|library| library.loaded.as_ref().ok()) {
            count(Arc::as_ptr(loaded).addr(), loaded.bytes as usize);
        }
        count(Arc::as_ptr(&self.timeline).addr(), size_of_val(self.timeline.notes()));
    }

    /// The library, if there is one and it could be read.
    #[inline]
    pub fn loaded(&self) -> Option<&Loaded> {
        self.library.as_ref()?.loaded.as_deref().ok()
    }

    /// Whether both play the same recordings. Contents are compared too, since reloading a project makes equal copies.
    pub fn has_samples_of(&self, other: &Self) -> bool {
        let is_equal = |(own, other): (&Zone, &Zone)| {
            let [own, other] = [own, other].map(|zone| zone.sample().audio());
            Arc::ptr_eq(own, other) || own.channels() == other.channels()
        };
        let [own, others] = [self, other].map(|data| Some(&data.loaded()?.hash));
        own == others
            && self.zones().len() == other.zones().len()
            && self.zones().iter().zip(other.zones()).all(is_equal)
    }

    pub fn zones(&self) -> &[Zone] {
        &self.parts[LOADED_PART]
    }
}
