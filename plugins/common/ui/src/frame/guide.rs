//! The few steps that a new user is shown once.

use std::path::PathBuf;

use egui::{Align2, Rect, Role, vec2};
use quartet_runtime::jobs::Job;

use crate::Editable;
use crate::layout::{cut_bottom, cut_right, cut_top};
use crate::{Gui, Live, Pages, theme};
use quartet_runtime::state::files::write_atomically;

fn marker<P: Editable>(live: &Live<P>) -> PathBuf {
    live.folder().join("guide-seen")
}

pub(super) fn is_due<P: Editable>(live: &Live<P>) -> Job<bool> {
    let marker = marker(live);
    live.quick_job(move |_| !marker.exists())
}

/// Draws the guide, and returns whether it stays open.
pub(super) fn show<P: Editable>(gui: &mut Gui, live: &Live<P>, step: &mut usize) -> bool {
    let steps = P::Pages::GUIDE;
    let Some(&(title, text)) = steps.get(*step) else { return false };
    let mut done = false;
    let dismissed =
        gui.dialog(&format!("Welcome to {}", P::IDENTITIES[0].name), vec2(500.0, 156.0), |gui, mut area| {
            let (mut foot, last) = (cut_bottom(&mut area, theme::ROW), *step + 1 == steps.len());
            gui.text(cut_top(&mut area, 18.0), Align2::LEFT_CENTER, title, theme::bold(13.0), gui.accent);
            gui.paragraph(area, Align2::LEFT_TOP, text, theme::body(), theme::TEXT);
            let page = gui.sense(area, Role::Label, &format!("{title}. {text}"), "", false);
            gui.announce(&page);
            for i in 0..steps.len() {
                let colour = if i == *step { gui.accent } else { theme::HOVERED };
                gui.painter().circle_filled(
                    foot.left_center() + vec2(4.0 + 14.0 * i as f32, 0.0),
                    4.0,
                    colour,
                );
            }
            let next = gui.main_button(cut_right(&mut foot, 80.0), if last { "Start" } else { "Next" }, "");
            if *step > 0 && gui.button(cut_right(&mut foot, 80.0), "Back", "") {
                *step -= 1;
            }
            *step += usize::from(next && !last);
            done = next && last
                || !last && gui.button(cut_right(&mut foot, 80.0), "Skip", "Help shows this guide again.");
            let after_dots = foot.left_top() + vec2(14.0 * steps.len() as f32 + 4.0, 0.0);
            let switch = Rect::from_min_size(after_dots, vec2(116.0, theme::ROW));
            super::keyboard_control::button(gui, live, switch);
        });
    if done || dismissed {
        // If this cannot be written, the guide only shows again.
        let marker = marker(live);
        live.quick_job(move |_| write_atomically(&marker, b"", true)).detach();
    }
    !(done || dismissed)
}
