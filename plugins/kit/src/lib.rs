//! What the four plugins share. A plugin implements [`Product`], [`editor::Editable`] and [`Importer`], and
//! calls [`export!`]; the kit supplies the front to the host, parameters, state, presets and the editor's frame.

pub mod editor;
pub mod engine;
mod fault;
#[doc(hidden)]
pub mod front;
mod guards;
mod host_menu;
mod import;
mod link;
mod note_knobs;
mod outbox;
pub mod params;
mod product;
#[doc(hidden)]
pub mod request;
mod scala_files;
mod shell;
pub mod song;
pub mod state;
pub mod tuning;

pub use import::{Import, Importer};
pub use note_knobs::{NoteKnobs, Turned};
pub use product::{
    Change, Command, Data, FactoryPreset, Identity, NoteName, Product, Role, Settings, TAIL_DB, View,
    tail_of, weigh_audio,
};
pub use state::{EditError, OpenProject, Patch, Store};

/// Export a [`Product`] as CLAP and VST3. `export!(P, 1)` also exports its second identity.
#[macro_export]
macro_rules! export {
    ($product:ty $(, $more:literal)*) => {
        const _: () = {
            use $crate::front::{Export, Module};

            struct Exports;

            impl Module for Exports {
                const EXPORTS: &[Export] = &[Export::of::<$product, 0>() $(, Export::of::<$product, $more>())*];
            }

            #[unsafe(no_mangle)]
            #[allow(non_upper_case_globals)]
            static clap_entry: $crate::front::ClapEntry = $crate::front::clap_entry::<Exports>();

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
                $crate::front::vst3_factory(Exports::EXPORTS)
            }

            $crate::module_hooks!(target_os = "linux", "C", ModuleEntry(*mut std::ffi::c_void), ModuleExit);
            $crate::module_hooks!(target_os = "macos", "C", bundleEntry(*mut std::ffi::c_void), bundleExit);
            $crate::module_hooks!(target_os = "windows", "system", InitDll(), ExitDll);
        };

        /// The entry point through which xtask lists parameters and builds states.
        ///
        /// # Safety
        ///
        /// As for `quartet_kit::request::serve`.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn quartet_request(
            request: *const std::ffi::c_char,
            reply: $crate::request::Reply,
            context: *mut std::ffi::c_void,
        ) {
            // SAFETY: the caller's promise is passed on.
            unsafe { $crate::request::serve::<$product>(request, reply, context) }
        }
    };
}

/// What a VST3 host calls on loading and unloading the library. There is nothing to do, but they must exist.
#[doc(hidden)]
#[macro_export]
macro_rules! module_hooks {
    ($system:meta, $abi:literal, $enter:ident($($handle:ty)?), $exit:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern $abi fn $enter($(_: $handle)?) -> bool {
            true
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern $abi fn $exit() -> bool {
            true
        }
    };
}

/// The files under the plugin's `presets/`, for [`Product::PRESETS`]. Needs `build = "../kit/embed_presets.rs"`.
#[macro_export]
macro_rules! factory_presets {
    () => {
        include!(concat!(env!("OUT_DIR"), "/presets.rs"))
    };
}
