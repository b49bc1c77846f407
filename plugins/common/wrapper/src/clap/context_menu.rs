//! Asks a CLAP host for its entries in a parameter's context menu, and asks it to perform the chosen one.

use std::ffi::c_void;

use clap_sys::ext::context_menu::*;
use clap_sys::host::clap_host;

use super::text;
use quartet_runtime::host_menu::{HostMenu, MenuBuilder};

/// Returns whether there are new entries to draw. `numbers` holds the host's ID of each parameter, by index.
///
/// # Safety
///
/// `extension` must belong to `host`, and the caller must be on the host's main thread.
pub(super) unsafe fn serve(
    menu: &HostMenu,
    host: *const clap_host,
    extension: clap_host_context_menu,
    numbers: &[u32],
) -> bool {
    let target = |index: usize| clap_context_menu_target {
        kind: CLAP_CONTEXT_MENU_TARGET_KIND_PARAM,
        id: numbers[index],
    };
    // SAFETY: promised by the caller. The builder outlives the call that fills it.
    unsafe {
        menu.serve(
            |index, action| _ = extension.perform.map(|perform| perform(host, &target(index), action)),
            |index, entries| {
                let builder = clap_context_menu_builder {
                    ctx: std::ptr::from_mut(entries).cast(),
                    add_item: Some(add_item),
                    supports: Some(supports),
                };
                extension.populate.map(|populate| populate(host, &target(index), &builder));
            },
        )
    }
}

extern "C" fn supports(_: *const clap_context_menu_builder, kind: clap_context_menu_item_kind) -> bool {
    kind <= CLAP_CONTEXT_MENU_ITEM_TITLE
}

unsafe extern "C" fn add_item(
    builder: *const clap_context_menu_builder,
    kind: clap_context_menu_item_kind,
    item: *const c_void,
) -> bool {
    // SAFETY: the host passes the builder that it was given, and null or the item that goes with the kind.
    unsafe {
        let entries = &mut *(*builder).ctx.cast::<MenuBuilder>();
        match kind {
            CLAP_CONTEXT_MENU_ITEM_END_SUBMENU => entries.end_submenu(),
            CLAP_CONTEXT_MENU_ITEM_SEPARATOR => {}
            _ if item.is_null() => return false,
            CLAP_CONTEXT_MENU_ITEM_ENTRY => {
                let entry = &*item.cast::<clap_context_menu_entry>();
                entries.add(&text::read(entry.label), entry.is_enabled, false, entry.action_id);
            }
            CLAP_CONTEXT_MENU_ITEM_CHECK_ENTRY => {
                let entry = &*item.cast::<clap_context_menu_check_entry>();
                entries.add(&text::read(entry.label), entry.is_enabled, entry.is_checked, entry.action_id);
            }
            CLAP_CONTEXT_MENU_ITEM_BEGIN_SUBMENU => {
                entries.begin_submenu(text::read((*item.cast::<clap_context_menu_submenu>()).label));
            }
            CLAP_CONTEXT_MENU_ITEM_TITLE => {
                entries.add(
                    &text::read((*item.cast::<clap_context_menu_item_title>()).title),
                    false,
                    false,
                    0,
                );
            }
            _ => return false,
        }
    }
    true
}
