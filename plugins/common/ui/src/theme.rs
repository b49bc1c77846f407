//! Colours, type and spacing.

use std::sync::Arc;

use egui::epaint::text::{FontData, FontDefinitions, FontTweak, VariationCoords};
use egui::{Color32, FontFamily, FontId, Stroke, TextStyle, Vec2, vec2};

/// The canvas at 100 %. It fits a 1366×768 screen with a host's title bar.
pub const SIZE: Vec2 = vec2(1120.0, 680.0);
/// Between panels, and inside their edges.
pub const GAP: f32 = 8.0;
pub const RADIUS: f32 = 6.0;
/// The height of buttons, selectors and text fields.
pub const ROW: f32 = 24.0;

pub const BACKGROUND: Color32 = Color32::from_rgb(0x13, 0x15, 0x19);
pub const PANEL: Color32 = Color32::from_rgb(0x1f, 0x22, 0x29);
/// Behind curves, waveforms and text fields.
pub const WELL: Color32 = Color32::from_rgb(0x15, 0x17, 0x1c);
/// Buttons and the caps of knobs.
pub const RAISED: Color32 = Color32::from_rgb(0x30, 0x35, 0x3f);
pub const HOVERED: Color32 = Color32::from_rgb(0x3e, 0x45, 0x52);
/// Grid lines and rules.
pub const LINE: Color32 = Color32::from_rgb(0x2a, 0x2e, 0x37);
pub const TEXT: Color32 = Color32::from_rgb(0xe8, 0xea, 0xef);
/// The label colour, with a contrast ratio of 6.5 to 1 against a panel.
pub const MUTED: Color32 = Color32::from_rgb(0x9f, 0xa6, 0xb4);
pub const ERROR: Color32 = Color32::from_rgb(0xff, 0x6b, 0x62);
pub const MODULATION: Color32 = Color32::from_rgb(0xf2, 0xf0, 0xa0);

/// Axis marks.
pub fn tiny() -> FontId {
    FontId::proportional(10.0)
}

/// Labels and values.
pub fn small() -> FontId {
    FontId::proportional(11.5)
}

pub fn body() -> FontId {
    FontId::proportional(13.0)
}

/// Titles: 11.5 for panels, 13 for tabs, 17 for dialogs.
pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Installs the fonts and the style. They take effect from the next frame.
pub fn install(context: &egui::Context, accent: Color32) {
    // Only the monospaced font of egui's own is included. Inter replaces the proportional one, which saves a third of a
    // megabyte.
    let mut fonts = FontDefinitions::empty();
    fonts
        .font_data
        .insert("hack".into(), Arc::new(FontData::from_static(epaint_default_fonts::HACK_REGULAR)));
    fonts.families.insert(FontFamily::Monospace, vec!["hack".into(), "inter".into()]);
    for (name, weight, family) in
        [("inter", 450.0, FontFamily::Proportional), ("inter-bold", 650.0, bold(1.0).family)]
    {
        let tweak = FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
        let face = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak);
        fonts.font_data.insert(name.into(), Arc::new(face));
        fonts.families.insert(family, vec![name.into()]);
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, body()),
            (TextStyle::Button, body()),
            (TextStyle::Small, small()),
        ]);
        style.drag_value_text_style = TextStyle::Small;
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.panel_fill, visuals.extreme_bg_color) = (PANEL, BACKGROUND, WELL);
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.selection.bg_fill = accent.gamma_multiply(0.35);
        visuals.selection.stroke = Stroke::new(1.0, accent);
        // A blinking cursor would repaint an idle editor.
        visuals.text_cursor.blink = false;
        visuals.text_cursor.stroke = Stroke::new(1.5, accent);
        visuals.weak_text_color = Some(MUTED.gamma_multiply(0.8));
        let widgets = &mut visuals.widgets;
        for (state, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, HOVERED),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, TEXT);
            (state.corner_radius, state.expansion) = (4.into(), 0.0);
        }
    });
}
