//! Parameters: their declaration, their text, their values and their smoothing.

pub(crate) mod arp;
mod gestures;
mod handle;
mod links;
mod meter;
mod reader;
mod scale;
mod short_name;
mod smoother;
mod spec;
mod table;
mod unit;

pub use arp::ARP_PAGE;
pub use gestures::Gesture;
pub use handle::{AdsrIds, OUTPUT, Param};
pub(crate) use handle::{
    BYPASS, CENTRED_SLIDE, CONCERT_PITCH, MIDI_MIX, MTS_ESP, PRESET_LEVEL, PROGRAM_CHANGE,
};
pub(crate) use links::Moved;
pub use links::{Driver, Link, Links, Sources};
pub use meter::{DIVISIONS, Division, Meter, Period};
pub use reader::Reader;
pub(crate) use reader::{Turning, declare, read, read_each};
pub use scale::Scale;
pub(crate) use short_name::shorten;
pub(crate) use smoother::{GLIDE_SECONDS, Smoother};
pub(crate) use spec::host_order;
pub use spec::{Kind, Spec};
pub(crate) use table::{AnyParam, ParamTable, with_param};
pub use unit::Unit;
