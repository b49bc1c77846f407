//! The analog part's filter models and second warps. The document holds them by name, so that these lists can grow.

use quartet_runtime::DocumentError;
use serde::{Deserialize, Serialize};
use shared_dsp::filter::FilterKind;
use shared_dsp::filter_models::FilterModel;
use shared_dsp::wavetable::Warp;

/// The choices of the first filter's Type, which are released.
pub const FILTER_KINDS: [(FilterKind, &str); 9] = [
    (FilterKind::Off, "Off"),
    (FilterKind::Ladder6, "Ladder 6 dB"),
    (FilterKind::Ladder12, "Ladder 12 dB"),
    (FilterKind::Ladder18, "Ladder 18 dB"),
    (FilterKind::Ladder24, "Ladder 24 dB"),
    (FilterKind::LowPass, "Low-pass"),
    (FilterKind::HighPass, "High-pass"),
    (FilterKind::BandPass, "Band-pass"),
    (FilterKind::Notch, "Notch"),
];
const FURTHER_FILTERS: [(FilterModel, &str); 5] = [
    (FilterModel::Morph, "Morph 24 dB"),
    (FilterModel::Diode, "Diode Ladder"),
    (FilterModel::SallenKey, "Sallen-Key"),
    (FilterModel::Comb, "Comb"),
    (FilterModel::Vowel, "Vowel"),
];
/// The first is the default.
pub const SECOND_WARPS: [(Warp, &str); 9] = [
    (Warp::LowPass, "Low-pass"),
    (Warp::Odd, "Odd"),
    (Warp::Even, "Even"),
    (Warp::Stretch, "Stretch"),
    (Warp::Skew, "Skew"),
    (Warp::Fold, "Fold"),
    (Warp::Bend, "Bend"),
    (Warp::Mirror, "Mirror"),
    (Warp::Formant, "Formant"),
];

/// The basic kinds come first, in the order of [`FILTER_KINDS`].
pub fn filter_models() -> impl Iterator<Item = (FilterModel, &'static str)> {
    FILTER_KINDS.into_iter().map(|(kind, name)| (FilterModel::Basic(kind), name)).chain(FURTHER_FILTERS)
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Models {
    /// With none, the first filter follows its Type parameter, and the second is off.
    pub filters: [Option<String>; 2],
    pub second_warps: [Option<String>; 2],
}

fn find<T>(
    mut choices: impl Iterator<Item = (T, &'static str)>,
    what: &str,
    name: &Option<String>,
) -> Result<Option<T>, DocumentError> {
    let unknown = |name| DocumentError::Invalid(format!("no {what} is called {name:?}"));
    name.as_ref()
        .map(|name| {
            choices.find(|choice| choice.1 == name).map(|choice| choice.0).ok_or_else(|| unknown(name))
        })
        .transpose()
}

impl Models {
    pub fn are_new(&self) -> bool {
        *self == Self::default()
    }

    pub fn filter(&self, n: usize) -> Result<Option<FilterModel>, DocumentError> {
        find(filter_models(), "filter", &self.filters[n])
    }

    pub fn second_warp(&self, n: usize) -> Result<Warp, DocumentError> {
        Ok(find(SECOND_WARPS.into_iter(), "warp", &self.second_warps[n])?.unwrap_or(SECOND_WARPS[0].0))
    }
}
