//! The Windows message pump. An editor needs it to run, and a VST3 plugin uses it to reach the host's main thread.

/// Room for a `MSG`.
type Message = [usize; 8];

/// The most messages for one call, since an editor that draws slowly would never let the queue run empty.
const MAX_AT_ONCE: usize = 4;

#[link(name = "user32")]
unsafe extern "system" {
    safe fn PeekMessageW(message: &mut Message, window: isize, least: u32, most: u32, remove: u32) -> i32;
    fn DispatchMessageW(message: &Message) -> isize;
}

pub fn dispatch() {
    let mut message = Message::default();
    for _ in 0..MAX_AT_ONCE {
        if PeekMessageW(&mut message, 0, 0, 0, 1) != 0 {
            // SAFETY: the message is as Windows gave it.
            unsafe { DispatchMessageW(&message) };
        }
    }
}
