//! X11 key presses as keys and text, in the layout that is active now and with its dead keys.
//!
//! baseview reads the layout only when its window opens, and has no dead keys.

use std::ffi::{CString, c_char};
use std::ptr::{NonNull, null_mut};

use keyboard_types::{Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, KeyButMask, KeyPressEvent, Keycode, Keysym};
use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::x11::{XkbCommonX11, xkb_x11_setup_xkb_extension_flags, xkbcommon_x11_option};
use xkbcommon_dl::*;

/// Each key's symbols, as the core protocol lists them: its first layout's with and without Shift, then the others'.
pub(super) fn symbols(x: &XCBConnection) -> Vec<(Keycode, Vec<Keysym>)> {
    let (first, last) = (x.setup().min_keycode, x.setup().max_keycode);
    let Some(map) =
        x.get_keyboard_mapping(first, last - first + 1).ok().and_then(|cookie| cookie.reply().ok())
    else {
        return Vec::new();
    };
    (first..=last).zip(map.keysyms.chunks(map.keysyms_per_keycode.max(1).into()).map(Vec::from)).collect()
}

fn named(symbol: Keysym) -> Option<NamedKey> {
    Some(match symbol {
        keysyms::Escape => NamedKey::Escape,
        keysyms::Return | keysyms::KP_Enter => NamedKey::Enter,
        keysyms::Tab | keysyms::ISO_Left_Tab => NamedKey::Tab,
        keysyms::BackSpace => NamedKey::Backspace,
        keysyms::Delete | keysyms::KP_Delete => NamedKey::Delete,
        keysyms::Left | keysyms::KP_Left => NamedKey::ArrowLeft,
        keysyms::Right | keysyms::KP_Right => NamedKey::ArrowRight,
        keysyms::Up | keysyms::KP_Up => NamedKey::ArrowUp,
        keysyms::Down | keysyms::KP_Down => NamedKey::ArrowDown,
        keysyms::Home | keysyms::KP_Home => NamedKey::Home,
        keysyms::End | keysyms::KP_End => NamedKey::End,
        keysyms::Page_Up | keysyms::KP_Page_Up => NamedKey::PageUp,
        keysyms::Page_Down | keysyms::KP_Page_Down => NamedKey::PageDown,
        _ => return None,
    })
}

/// A Latin-1 character has its own code as its symbol.
fn latin(symbol: Keysym) -> Option<String> {
    u8::try_from(symbol).ok().map(|byte| char::from(byte).into())
}

/// libxkbcommon's state for one connection.
struct Xkb {
    calls: (&'static XkbCommon, &'static XkbCommonX11, &'static XkbCommonCompose),
    context: NonNull<xkb_context>,
    /// Null if the system has no table of dead keys for the user's language.
    compose: *mut xkb_compose_state,
}

impl Xkb {
    fn new(x: &XCBConnection) -> Option<Self> {
        let calls @ (common, x11, compose) =
            (xkbcommon_option()?, xkbcommon_x11_option()?, xkbcommon_compose_option()?);
        let language = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
        let language = CString::new(language.unwrap_or("C".into())).ok()?;
        // SAFETY: the connection is open, the library allows null for the answers that we do not want, and the compose
        // state keeps its own reference to the table.
        unsafe {
            let flags = xkb_x11_setup_xkb_extension_flags::XKB_X11_SETUP_XKB_EXTENSION_NO_FLAGS;
            let connection = x.get_raw_xcb_connection();
            if (x11.xkb_x11_setup_xkb_extension)(
                connection,
                1,
                0,
                flags,
                null_mut(),
                null_mut(),
                null_mut(),
                null_mut(),
            ) == 0
            {
                return None;
            }
            let context = NonNull::new((common.xkb_context_new)(xkb_context_flags::XKB_CONTEXT_NO_FLAGS))?;
            let flags = xkb_compose_compile_flags::XKB_COMPOSE_COMPILE_NO_FLAGS;
            let table = NonNull::new((compose.xkb_compose_table_new_from_locale)(
                context.as_ptr(),
                language.as_ptr(),
                flags,
            ));
            let compose = table.map_or(null_mut(), |table| {
                let state = (compose.xkb_compose_state_new)(
                    table.as_ptr(),
                    xkb_compose_state_flags::XKB_COMPOSE_STATE_NO_FLAGS,
                );
                (compose.xkb_compose_table_unref)(table.as_ptr());
                state
            });
            Some(Self { calls, context, compose })
        }
    }

    /// The press's symbol and its text. The layout is read for each press, since the user may have changed it.
    fn look_up(&self, x: &XCBConnection, press: &KeyPressEvent) -> Option<(Keysym, Option<String>)> {
        let (common, x11, _) = self.calls;
        let (connection, held, code) =
            (x.get_raw_xcb_connection(), u32::from(press.state), press.detail.into());
        // SAFETY: the connection and the context are alive, and each object that is made here is freed here.
        unsafe {
            let device = (x11.xkb_x11_get_core_keyboard_device_id)(connection);
            let flags = xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS;
            let keymap = NonNull::new((x11.xkb_x11_keymap_new_from_device)(
                self.context.as_ptr(),
                connection,
                device,
                flags,
            ))?;
            let state = (common.xkb_state_new)(keymap.as_ptr());
            (common.xkb_keymap_unref)(keymap.as_ptr());
            let state = NonNull::new(state)?.as_ptr();
            // The event has the modifiers in its lowest byte, and the layout's number in bits 13 and 14.
            (common.xkb_state_update_mask)(state, held & 0xff, 0, 0, 0, 0, held >> 13 & 3);
            let symbol = (common.xkb_state_key_get_one_sym)(state, code);
            let character = char::from_u32((common.xkb_state_key_get_utf32)(state, code));
            (common.xkb_state_unref)(state);
            Some((symbol, self.compose(symbol, character.filter(|character| !character.is_control()))))
        }
    }

    /// A dead key gives no text until the key after it.
    fn compose(&self, symbol: Keysym, character: Option<char>) -> Option<String> {
        use xkb_compose_status::*;
        let (calls, state, mut buffer) = (self.calls.2, self.compose, [0u8; 32]);
        // SAFETY: the state is alive, and the library writes no more than the buffer's length.
        unsafe {
            let is_fed = !state.is_null()
                && (calls.xkb_compose_state_feed)(state, symbol)
                    == xkb_compose_feed_result::XKB_COMPOSE_FEED_ACCEPTED;
            match is_fed.then(|| (calls.xkb_compose_state_get_status)(state)) {
                Some(XKB_COMPOSE_COMPOSING) => None,
                Some(XKB_COMPOSE_COMPOSED) => {
                    let length = (calls.xkb_compose_state_get_utf8)(
                        state,
                        buffer.as_mut_ptr().cast::<c_char>(),
                        buffer.len(),
                    );
                    String::from_utf8(buffer.get(..length as usize)?.into()).ok()
                }
                _ => character.map(String::from),
            }
        }
    }
}

impl Drop for Xkb {
    fn drop(&mut self) {
        // SAFETY: neither is used again, and the library allows a null state.
        unsafe {
            (self.calls.2.xkb_compose_state_unref)(self.compose);
            (self.calls.0.xkb_context_unref)(self.context.as_ptr());
        }
    }
}

/// Translates key presses. Without libxkbcommon-x11 it knows only the Latin characters of the first layout.
pub(super) struct Layout(Option<Xkb>);

impl Layout {
    pub fn new(x: &XCBConnection) -> Self {
        Self(Xkb::new(x))
    }

    /// `None` for a key that means nothing to the editor by itself.
    pub fn translate(&self, x: &XCBConnection, press: &KeyPressEvent) -> Option<KeyboardEvent> {
        let masks = [
            (KeyButMask::SHIFT, Modifiers::SHIFT),
            (KeyButMask::CONTROL, Modifiers::CONTROL),
            (KeyButMask::MOD1, Modifiers::ALT),
        ];
        let modifiers = masks
            .into_iter()
            .filter(|(mask, _)| press.state.contains(*mask))
            .map(|(_, held)| held)
            .collect::<Modifiers>();
        let own_symbols =
            || symbols(x).into_iter().find(|(code, _)| *code == press.detail).map(|(_, row)| row);
        let (symbol, text) = match self.0.as_ref().and_then(|xkb| xkb.look_up(x, press)) {
            Some(found) => found,
            None => {
                own_symbols()?.get(usize::from(modifiers.shift())).map(|&symbol| (symbol, latin(symbol)))?
            }
        };
        let key = match named(symbol) {
            Some(name) => Key::Named(name),
            // A shortcut goes by the key's Latin letter, even while another script's layout is active.
            None if modifiers.ctrl() => Key::Character(
                latin(symbol)
                    .or_else(|| own_symbols()?.into_iter().filter(|&other| other != 0).find_map(latin))?,
            ),
            None => Key::Character(text?),
        };
        Some(KeyboardEvent { state: KeyState::Down, key, modifiers, ..KeyboardEvent::default() })
    }
}
