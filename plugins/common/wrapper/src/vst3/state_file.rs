//! The file that a state is being loaded from, which some VST3 hosts attach to the stream.

use std::path::PathBuf;

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    IAttributeListTrait, IStreamAttributes, IStreamAttributesTrait, PresetAttributes, TChar,
};
use vst3::Steinberg::{IBStream, kResultOk};

use super::text;

const LONGEST_PATH: usize = 4096;

/// # Safety
///
/// `stream` must be null, or the host's stream.
pub(super) unsafe fn state_file(stream: *mut IBStream) -> Option<PathBuf> {
    let mut path: Vec<TChar> = vec![0; LONGEST_PATH];
    // SAFETY: promised by the caller. The list belongs to the stream, and the host writes no more bytes than it is offered.
    let result = unsafe {
        let attributes = ComRef::from_raw(stream)?.cast::<IStreamAttributes>()?;
        let list = ComRef::from_raw(attributes.getAttributes())?;
        list.getString(
            PresetAttributes::kFilePathStringType,
            path.as_mut_ptr(),
            size_of_val(&path[..]) as u32,
        )
    };
    Some(PathBuf::from(text::read(&path))).filter(|path| result == kResultOk && path.is_absolute())
}
