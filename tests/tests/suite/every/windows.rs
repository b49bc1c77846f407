//! Editors in real X11 windows. `.ci/run` runs these under Xvfb.
#![cfg(target_os = "linux")]

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use quartet_tests::signal::peak_db;
use quartet_tests::{Instance, Plugin, bundle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use super::{for_every_plugin, phrase};

for_every_plugin!(
    #[ignore = "needs an X display"]
    the_editor_survives_fifty_openings_while_audio_runs,
    #[ignore = "needs an X display"]
    the_window_opens_at_the_zoom_saved_in_the_project,
);

struct Screen {
    x: RustConnection,
    parent: u32,
}

impl Screen {
    fn new() -> Self {
        let (x, number) = x11rb::connect(None).unwrap();
        let (parent, root) = (x.generate_id().unwrap(), x.setup().roots[number].root);
        let unmanaged = CreateWindowAux::new().override_redirect(1).background_pixel(0);
        x.create_window(0, parent, root, 0, 0, 2240, 1360, 0, WindowClass::INPUT_OUTPUT, 0, &unmanaged)
            .unwrap();
        x.map_window(parent).unwrap().check().unwrap();
        Self { x, parent }
    }

    /// Open the editor, wait until it has drawn its header, and close it. Gives the size that it told the
    /// host, and the size of its window.
    fn visit(&self, instance: &mut Instance) -> [[u32; 2]; 2] {
        self.x.clear_area(false, self.parent, 0, 0, 0, 0).unwrap().check().unwrap();
        // SAFETY: the parent lives as long as the connection, and the editor is closed below.
        let told = unsafe { instance.open_editor(self.parent) }.unwrap();
        let is_drawn = |_| {
            instance.idle();
            std::thread::sleep(Duration::from_millis(10));
            let header = self
                .x
                .get_image(ImageFormat::Z_PIXMAP, self.parent, 0, 0, 400, 64, !0)
                .unwrap()
                .reply()
                .unwrap()
                .data;
            header.chunks(4).any(|pixel| pixel[1] > 60)
        };
        assert!((0..3000).any(is_drawn), "the editor drew nothing");
        let window = self.x.query_tree(self.parent).unwrap().reply().unwrap().children[0];
        let geometry = self.x.get_geometry(window).unwrap().reply().unwrap();
        instance.close_editor().unwrap();
        [told, [geometry.width.into(), geometry.height.into()]]
    }
}

fn the_editor_survives_fifty_openings_while_audio_runs(plugin: Plugin) {
    let (screen, done, take) = (Screen::new(), AtomicBool::new(false), phrase(plugin, 0.5));
    let mut instance = bundle(plugin).instance().unwrap();
    let mut processor = instance.activate(48_000.0, 256).unwrap();
    std::thread::scope(|scope| {
        let audio = scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                assert!((-50.0..0.0).contains(&peak_db(&take.play(&mut processor).unwrap()[0])));
                std::thread::sleep(Duration::from_millis(20));
            }
        });
        let visits = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            (0..50).all(|_| screen.visit(&mut instance) == [[1120, 680]; 2])
        }));
        done.store(true, Ordering::Relaxed);
        audio.join().unwrap();
        assert!(visits.unwrap());
    });
    instance.deactivate(processor);
}

fn the_window_opens_at_the_zoom_saved_in_the_project(plugin: Plugin) {
    let (screen, mut instance) = (Screen::new(), bundle(plugin).instance().unwrap());
    for percent in [75, 200] {
        let state = format!(r#"{{"params":{{}},"fields":{{"zoom":"{percent}"}}}}"#);
        instance.load(state.as_bytes()).unwrap();
        assert_eq!(screen.visit(&mut instance), [[1120 * percent / 100, 680 * percent / 100]; 2]);
        assert!(
            String::from_utf8(instance.save().unwrap()).unwrap().contains(&format!(r#""zoom":"{percent}""#))
        );
    }
}
