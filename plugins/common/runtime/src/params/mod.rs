//! Parameters: their declaration, their text, their values and their smoothing.

pub mod arp;
mod gestures;
mod handle;

mod meter;
mod reader;
mod scale;
mod section;
mod short_name;
mod smoother;
mod spec;
mod table;
mod unit;

pub use arp::ARP_PAGE;
pub use gestures::Gesture;
pub use handle::{AdsrIds, OUTPUT, Param};
pub use handle::{BYPASS, CENTRED_SLIDE, CONCERT_PITCH, MIDI_MIX, MTS_ESP, PRESET_LEVEL, PROGRAM_CHANGE};

pub use meter::{DIVISIONS, Division, Meter, Period};
pub use reader::Reader;
pub(crate) use reader::{Values, declare, read};
pub use scale::Scale;
pub use section::Section;
pub use short_name::shorten;
pub use smoother::{GLIDE_SECONDS, Smoother};
pub use spec::host_order;
pub use spec::{Kind, Spec};
pub use table::{AnyParam, ParamTable};
pub use unit::Unit;
