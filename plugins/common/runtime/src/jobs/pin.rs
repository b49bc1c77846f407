//! Keeps the plugin's library in memory for a job that outlives its plugin.

/// After this, the host's unloading of the library leaves its code mapped. Returns whether that worked.
#[cfg(unix)]
pub(super) fn keep_library_loaded() -> bool {
    let own_code = keep_library_loaded as fn() -> bool as *const libc::c_void;
    // SAFETY: `dladdr` fills the struct, for which zeros are valid, with a path that lasts as long as the library. With
    // `RTLD_NOLOAD`, `dlopen` only counts a further user of a library that is loaded already, and the handle is never closed.
    unsafe {
        let mut library: libc::Dl_info = std::mem::zeroed();
        let is_found = libc::dladdr(own_code, &mut library) != 0;
        // This fails for code in the program itself, which is never unloaded.
        if is_found {
            libc::dlopen(library.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        }
        is_found
    }
}

#[cfg(windows)]
pub(super) fn keep_library_loaded() -> bool {
    use std::ffi::c_void;

    const PIN: u32 = 1;
    const FROM_ADDRESS: u32 = 4;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
    }
    let own_code = keep_library_loaded as fn() -> bool as *const c_void;
    // SAFETY: with `FROM_ADDRESS` the second argument is any address in the library, and the third is a place for the handle.
    unsafe { GetModuleHandleExW(PIN | FROM_ADDRESS, own_code, &mut std::ptr::null_mut()) != 0 }
}
