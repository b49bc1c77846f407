//! The symbols that a bundle exports.

/// Export a [`Product`](quartet_runtime::Product) as CLAP and VST3. `export!(P, 1)` also exports its second identity.
#[macro_export]
macro_rules! export {
    ($product:ty $(, $more:literal)*) => {
        const _: () = {
            use $crate::{Export, Module};

            struct Exports;

            impl Module for Exports {
                const EXPORTS: &[Export] = &[Export::of::<$product, 0>() $(, Export::of::<$product, $more>())*];
            }

            #[unsafe(no_mangle)]
            #[allow(non_upper_case_globals)]
            static clap_entry: $crate::ClapEntry = $crate::clap_entry::<Exports>();

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
                $crate::vst3_factory(Exports::EXPORTS)
            }

            $crate::module_hooks!(target_os = "linux", "C", ModuleEntry(*mut std::ffi::c_void), ModuleExit);
            $crate::module_hooks!(target_os = "macos", "C", bundleEntry(*mut std::ffi::c_void), bundleExit);
            $crate::module_hooks!(target_os = "windows", "system", InitDll(), ExitDll);
        };

        /// The entry point through which xtask lists parameters and builds states.
        ///
        /// # Safety
        ///
        /// As for `quartet_runtime::request::serve`.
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

/// The functions that a VST3 host calls when it loads and unloads the library. They do nothing, but must exist.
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
