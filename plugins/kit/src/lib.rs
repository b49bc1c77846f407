//! What the four plugins share. A plugin implements [`Product`] and calls [`export!`]; the kit supplies the
//! host shell, parameters, state, presets and the editor's frame.

pub mod editor;
pub mod engine;
pub mod params;
mod product;
#[doc(hidden)]
pub mod request;
mod shell;
pub mod song;
pub mod state;

pub use product::{Command, Data, FactoryPreset, Identity, Import, Product, Role, Settings, View};
pub use shell::Shell;
pub use state::{Patch, Store};

/// Export a [`Product`] as CLAP and VST3. `export!(P, 1)` also exports its second identity.
#[macro_export]
macro_rules! export {
    ($product:ty $(, $more:literal)*) => {
        nice_plug::nice_export_clap!($crate::Shell<$product, 0> $(, $crate::Shell<$product, $more>)*);
        nice_plug::nice_export_vst3!($crate::Shell<$product, 0> $(, $crate::Shell<$product, $more>)*);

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

/// The files under the plugin's `presets/`, for [`Product::PRESETS`]. Needs `build = "../kit/embed_presets.rs"`.
#[macro_export]
macro_rules! factory_presets {
    () => {
        include!(concat!(env!("OUT_DIR"), "/presets.rs"))
    };
}
