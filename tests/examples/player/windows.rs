//! An editor inside a window of Windows'.

use std::ffi::c_char;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use quartet_tests::daw::{Daw, Format};

const POPUP_VISIBLE: u32 = 0x9000_0000;
const FIRST_CHILD: u32 = 5;
const MOUSE_MOVE_DOWN_UP: [u32; 3] = [0x200, 0x201, 0x202];
/// As a message carries a point.
const NEXT_PRESET: isize = 466 | 23 << 16;

// Windows checks each handle that it is given, so those with no pointer are safe.
#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended: u32,
        class: *const c_char,
        title: *const c_char,
        style: u32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        parent: isize,
        menu: isize,
        instance: isize,
        parameter: isize,
    ) -> isize;
    safe fn DestroyWindow(window: isize) -> i32;
    safe fn GetWindow(window: isize, relation: u32) -> isize;
    fn PostMessageW(window: isize, message: u32, first: usize, second: isize) -> i32;
}

fn run_for(daw: &mut dyn Daw, seconds: f32) {
    let start = Instant::now();
    while start.elapsed().as_secs_f32() < seconds {
        daw.idle();
        std::thread::sleep(Duration::from_millis(3));
    }
}

/// Open the editor twice, and each time step to the next preset with the mouse.
pub fn click(format: Format, path: &Path) -> Result<Option<String>> {
    let mut daw = format.open_library(path);
    let (daw, mut size) = (&mut *daw, [0; 2]);
    for _ in 0..2 {
        let before = daw.save();
        // SAFETY: both texts end in a zero. The window lasts until the editor is closed, and its handle has 32 bits.
        let parent = unsafe {
            let parent = CreateWindowExA(
                0,
                c"STATIC".as_ptr(),
                c"".as_ptr(),
                POPUP_VISIBLE,
                0,
                0,
                1120,
                680,
                0,
                0,
                0,
                0,
            );
            size = daw.open_editor(parent as u32, None);
            parent
        };
        run_for(daw, 1.5);
        // A new user's first click may only put the guide away.
        for message in MOUSE_MOVE_DOWN_UP.into_iter().cycle().take(30) {
            if daw.save()["fields"]["preset"] == before["fields"]["preset"] {
                // SAFETY: a mouse's messages hold no pointers.
                unsafe { PostMessageW(GetWindow(parent, FIRST_CHILD), message, 0, NEXT_PRESET) };
                run_for(daw, 0.2);
            }
        }
        daw.close_editor();
        DestroyWindow(parent);
        ensure!(
            daw.save()["fields"]["preset"] != before["fields"]["preset"],
            "the editor did not answer a click"
        );
    }
    Ok(Some(format!("its editor opens at {} × {}, and answers the mouse", size[0], size[1])))
}
