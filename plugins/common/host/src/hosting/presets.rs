//! Finding a bundle's presets as a CLAP host's browser does.

use std::ffi::{CStr, CString, c_char};
use std::path::{Path, PathBuf};
use std::ptr;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::preset_discovery::*;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;

#[derive(Clone, Debug, Default)]
pub struct ListedPreset {
    pub name: String,
    /// A preset inside a plugin has no file, and one that is alone in its file has no load key.
    pub file: Option<CString>,
    pub load_key: Option<CString>,
    pub plugin_ids: Vec<String>,
}

/// Each is a folder, or `None` for the plugin itself.
type Locations = Vec<Option<CString>>;

unsafe fn text(pointer: *const c_char) -> Option<CString> {
    // SAFETY: the plugin passes null or a C string.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.into())
}

fn string(text: Option<&CStr>) -> String {
    text.unwrap_or_default().to_string_lossy().into()
}

unsafe extern "C" fn declare(
    indexer: *const clap_preset_discovery_indexer,
    location: *const clap_preset_discovery_location,
) -> bool {
    // SAFETY: the plugin passes the indexer that `discover` made, and a location.
    unsafe { (*(*indexer).indexer_data.cast::<Locations>()).push(text((*location).location)) };
    true
}

unsafe extern "C" fn begin(
    receiver: *const clap_preset_discovery_metadata_receiver,
    name: *const c_char,
    key: *const c_char,
) -> bool {
    // SAFETY: the plugin passes the receiver that `discover` made, and its own texts.
    unsafe {
        let preset = ListedPreset {
            name: string(text(name).as_deref()),
            load_key: text(key),
            ..ListedPreset::default()
        };
        (*(*receiver).receiver_data.cast::<Vec<ListedPreset>>()).push(preset);
    }
    true
}

unsafe extern "C" fn add_plugin(
    receiver: *const clap_preset_discovery_metadata_receiver,
    id: *const clap_universal_plugin_id,
) {
    // SAFETY: as for `begin`.
    unsafe {
        let presets = &mut *(*receiver).receiver_data.cast::<Vec<ListedPreset>>();
        presets
            .last_mut()
            .into_iter()
            .for_each(|preset| preset.plugin_ids.push(string(text((*id).id).as_deref())));
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// `None` if the bundle offers no presets.
///
/// # Safety
///
/// `entry` must be that of a loaded bundle.
pub(super) unsafe fn discover(entry: &clap_plugin_entry) -> Option<Vec<ListedPreset>> {
    let (mut locations, mut presets) = (Locations::new(), Vec::new());
    // SAFETY: promised by the caller. Zeros stand for the calls that this host lacks, and the lists outlive the provider.
    unsafe {
        let factory = entry.get_factory?(CLAP_PRESET_DISCOVERY_FACTORY_ID.as_ptr())
            .cast::<clap_preset_discovery_factory>()
            .as_ref()?;
        let indexer = clap_preset_discovery_indexer {
            indexer_data: (&raw mut locations).cast(),
            declare_location: Some(declare),
            ..std::mem::zeroed()
        };
        let provider =
            factory.create?(factory, &indexer, factory.get_descriptor?(factory, 0).as_ref()?.id).as_ref()?;
        provider.init?(provider);
        let files = locations.iter().flat_map(|location| match location {
            None => vec![None],
            Some(folder) => files_under(string(Some(folder)).as_ref())
                .iter()
                .map(|file| CString::new(file.to_str()?).ok())
                .collect(),
        });
        for file in files {
            let mut found = Vec::<ListedPreset>::new();
            let receiver = clap_preset_discovery_metadata_receiver {
                receiver_data: (&raw mut found).cast(),
                begin_preset: Some(begin),
                add_plugin_id: Some(add_plugin),
                ..std::mem::zeroed()
            };
            provider.get_metadata?(
                provider,
                file.is_none().into(),
                file.as_deref().map_or(ptr::null(), CStr::as_ptr),
                &receiver,
            );
            for mut preset in found {
                if let Some(stem) = Path::new(&string(file.as_deref())).file_stem() {
                    preset.name = stem.to_string_lossy().into();
                }
                presets.push(ListedPreset { file: file.clone(), ..preset });
            }
        }
        provider.destroy?(provider);
    }
    Some(presets)
}
