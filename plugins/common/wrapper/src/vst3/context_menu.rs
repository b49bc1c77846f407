//! Asks a VST3 host for its entries in a parameter's context menu, and asks it to perform the chosen one.

use vst3::Steinberg::IPlugView;
use vst3::Steinberg::Vst::IContextMenuItem_::Flags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;
use vst3::{ComPtr, ComRef};

use super::text;
use quartet_runtime::host_menu::MenuBuilder;

/// The host's menu for one parameter. It owns the targets of its items, so it is kept until one is chosen.
pub(super) struct ContextMenu(ComPtr<IContextMenu>);

impl ContextMenu {
    /// # Safety
    ///
    /// `view` must be the open editor, and the caller must be on the host's UI thread. The other methods require the
    /// same.
    pub unsafe fn ask(
        handler: &ComPtr<IComponentHandler>,
        view: *mut IPlugView,
        param: ParamID,
    ) -> Option<Self> {
        // SAFETY: promised by the caller. The host gives null, or a menu that is then ours.
        unsafe {
            ComPtr::from_raw(handler.cast::<IComponentHandler3>()?.createContextMenu(view, &param)).map(Self)
        }
    }

    unsafe fn item(&self, index: i32) -> Option<(IContextMenuItem, *mut IContextMenuTarget)> {
        let (mut item, mut target) =
            (IContextMenuItem { name: [0; _], tag: 0, flags: 0 }, std::ptr::null_mut());
        // SAFETY: see `ask`.
        (unsafe { self.0.getItem(index, &mut item, &mut target) } == kResultOk).then_some((item, target))
    }

    /// An entry's action is the index of its item.
    pub unsafe fn list(&self, entries: &mut MenuBuilder) {
        // SAFETY: see `ask`.
        let items =
            unsafe { (0..self.0.getItemCount()).filter_map(|index| Some((index, self.item(index)?.0))) };
        for (index, item) in items {
            let has = |flags| item.flags & flags as i32 == flags as i32;
            if has(kIsGroupEnd) {
                entries.end_submenu();
            } else if has(kIsGroupStart) {
                entries.begin_submenu(text::read(&item.name));
            } else if !has(kIsSeparator) {
                entries.add(&text::read(&item.name), !has(kIsDisabled), has(kIsChecked), index as u32);
            }
        }
    }

    pub unsafe fn perform(&self, action: u32) {
        // SAFETY: see `ask`. The target lives as long as the menu.
        unsafe {
            if let Some((item, target)) = self.item(action as i32)
                && let Some(target) = ComRef::from_raw(target)
            {
                target.executeMenuItem(item.tag);
            }
        }
    }
}
