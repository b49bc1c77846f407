//! Presets in a CLAP host's own browser: listing them, and loading the one that the user picks.
//!
//! Every preset is listed as a file of its own, the factory's too. CLAP also lets a plugin list presets that are inside
//! it, but clap-validator 0.4.1 deadlocks on the second preset of any one location.

use std::ffi::{CString, c_char};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr;
use std::sync::OnceLock;

use clap_sys::ext::preset_load::clap_plugin_preset_load;
use clap_sys::factory::preset_discovery::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;

use super::instance::ClapInstance;
use super::text::{self, c_string};
use quartet_runtime::fault;
use quartet_runtime::state::files;
use quartet_runtime::state::presets::{Entry, Presets};
use quartet_ui::Editable;

/// The preset at one of CLAP's locations.
fn entry_at<P: Editable>(kind: clap_preset_discovery_location_kind, location: &str) -> Option<Entry> {
    Presets::new::<P>(&files::home())
        .at::<P>(Path::new(location))
        .filter(|_| kind == CLAP_PRESET_DISCOVERY_LOCATION_FILE)
}

pub(super) const fn loader<P: Editable>() -> clap_plugin_preset_load {
    clap_plugin_preset_load { from_location: Some(load::<P>) }
}

unsafe extern "C" fn load<P: Editable>(
    plugin: *const clap_plugin,
    kind: clap_preset_discovery_location_kind,
    location: *const c_char,
    key: *const c_char,
) -> bool {
    // SAFETY: the host passes our plugin and its own strings, on its main thread.
    unsafe {
        let (clap, entry) = (ClapInstance::<P>::of(plugin), entry_at::<P>(kind, &text::read(location)));
        let loaded = entry
            .ok_or("There is no such preset.".into())
            .and_then(|entry| clap.instance.load_preset(&entry));
        clap.instance.guard(|| clap.deliver());
        if let Some(host) = clap.extensions().preset_load {
            match &loaded {
                Ok(()) => host.loaded.map(|tell| tell(clap.host.0, kind, location, key)),
                Err(error) => host
                    .on_error
                    .map(|tell| tell(clap.host.0, kind, location, key, 0, c_string(error).as_ptr())),
            };
        }
        loaded.is_ok()
    }
}

/// The preset discovery factory. A bundle has one provider, whose presets suit all of the product's identities.
pub(super) const fn factory<P: Editable>() -> clap_preset_discovery_factory {
    extern "C" fn count(_: *const clap_preset_discovery_factory) -> u32 {
        1
    }
    extern "C" fn describe<P: Editable>(
        _: *const clap_preset_discovery_factory,
        index: u32,
    ) -> *const clap_preset_discovery_provider_descriptor {
        if index == 0 { descriptor::<P>() } else { ptr::null() }
    }
    clap_preset_discovery_factory {
        count: Some(count),
        get_descriptor: Some(describe::<P>),
        create: Some(Provider::<P>::create),
    }
}

fn descriptor<P: Editable>() -> &'static clap_preset_discovery_provider_descriptor {
    // A bundle holds one product, so these statics need not be generic.
    static TEXTS: OnceLock<[CString; 2]> = OnceLock::new();
    static DESCRIPTOR: OnceLock<clap_preset_discovery_provider_descriptor> = OnceLock::new();
    let identity = P::IDENTITIES[0];
    let [id, name] = TEXTS.get_or_init(|| {
        [format!("{}.presets", identity.clap_id), identity.name.into()].map(|text| c_string(&text))
    });
    DESCRIPTOR.get_or_init(|| clap_preset_discovery_provider_descriptor {
        clap_version: CLAP_VERSION,
        id: id.as_ptr(),
        name: name.as_ptr(),
        vendor: c"Quartet".as_ptr(),
    })
}

/// The functions of a preset provider. Its `provider_data` points to the host's indexer.
struct Provider<P>(PhantomData<P>);

impl<P: Editable> Provider<P> {
    unsafe extern "C" fn create(
        _: *const clap_preset_discovery_factory,
        indexer: *const clap_preset_discovery_indexer,
        id: *const c_char,
    ) -> *const clap_preset_discovery_provider {
        extern "C" fn no_extension(
            _: *const clap_preset_discovery_provider,
            _: *const c_char,
        ) -> *const std::ffi::c_void {
            ptr::null()
        }
        // SAFETY: both are C strings.
        if indexer.is_null() || unsafe { text::read(id) != text::read(descriptor::<P>().id) } {
            return ptr::null();
        }
        Box::into_raw(Box::new(clap_preset_discovery_provider {
            desc: descriptor::<P>(),
            provider_data: indexer.cast_mut().cast(),
            init: Some(Self::declare),
            destroy: Some(Self::destroy),
            get_metadata: Some(Self::list),
            get_extension: Some(no_extension),
        }))
    }

    unsafe extern "C" fn destroy(provider: *const clap_preset_discovery_provider) {
        // SAFETY: `create` made this box, and the host makes no further call.
        drop(unsafe { Box::from_raw(provider.cast_mut()) });
    }

    unsafe extern "C" fn declare(provider: *const clap_preset_discovery_provider) -> bool {
        let presets = Presets::new::<P>(&files::home());
        let folders = [
            (
                c"Factory Presets",
                CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT,
                &presets.factory_folder,
                presets.write_factory_files::<P>(),
            ),
            // A host watches only a folder that exists, and must see the presets that are saved there later.
            (
                c"My Presets",
                CLAP_PRESET_DISCOVERY_IS_USER_CONTENT,
                &presets.library.folder,
                std::fs::create_dir_all(&presets.library.folder),
            ),
        ];
        let file_type = clap_preset_discovery_filetype {
            name: c"Quartet preset".as_ptr(),
            description: ptr::null(),
            file_extension: c"json".as_ptr(),
        };
        // SAFETY: the host passes our provider, whose indexer outlives it and copies what it is given.
        unsafe {
            let indexer = (*provider).provider_data.cast::<clap_preset_discovery_indexer>();
            (*indexer).declare_filetype.map(|declare| declare(indexer, &file_type));
            for (name, flags, folder, made) in folders {
                let Some(path) = made.ok().and(folder.to_str()).map(c_string) else { continue };
                let (name, kind, location) =
                    (name.as_ptr(), CLAP_PRESET_DISCOVERY_LOCATION_FILE, path.as_ptr());
                let location = clap_preset_discovery_location { flags, name, kind, location };
                (*indexer).declare_location.map(|declare| declare(indexer, &location));
            }
        }
        true
    }

    /// Reports a preset's metadata. It all comes from the file's name and folder, so the file is not read.
    unsafe extern "C" fn list(
        _: *const clap_preset_discovery_provider,
        kind: clap_preset_discovery_location_kind,
        location: *const c_char,
        receiver: *const clap_preset_discovery_metadata_receiver,
    ) -> bool {
        // SAFETY: the host passes null or a C string, and its receiver, which copies what it is given.
        let list = || unsafe {
            let calls = receiver.as_ref()?;
            // A file that holds one preset gives neither a name nor a load key, and has the flags of its folder.
            if let Some(entry) = entry_at::<P>(kind, &text::read(location))
                && calls.begin_preset?(receiver, ptr::null(), ptr::null())
            {
                for id in P::IDENTITIES.iter().map(|identity| c_string(identity.clap_id)) {
                    calls.add_plugin_id?(
                        receiver,
                        &clap_universal_plugin_id { abi: c"clap".as_ptr(), id: id.as_ptr() },
                    );
                }
                if let Some(add) = calls.add_feature {
                    add(receiver, c_string(&entry.category.to_lowercase()).as_ptr());
                }
            }
            Some(())
        };
        fault::catch(list).is_ok_and(|listed| listed.is_some())
    }
}
