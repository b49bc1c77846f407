//! egui's shapes, drawn with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::FullOutput;
use egui_glow::{Painter, glow};

use crate::theme;

pub(super) struct Canvas {
    gl: GlContext,
    painter: Painter,
}

/// Hosts and other plugins may draw on the same thread, so the context is current only during `draw`.
fn with_context<T>(gl: &GlContext, draw: impl FnOnce() -> T) -> Result<T, baseview::Error> {
    // SAFETY: the context is this window's, and is used on its thread alone.
    unsafe {
        gl.make_current()?;
        let drawn = draw();
        gl.make_not_current().map(|()| drawn)
    }
}

impl Canvas {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let gl = window.gl_context().ok_or_else(|| std::io::Error::other("there is no OpenGL"))?;
        let painter = with_context(&gl, || {
            // SAFETY: the context is current, and the addresses are its own.
            let functions =
                unsafe { glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name)) };
            Painter::new(Arc::new(functions), "", None, true)
        })??;
        Ok(Self { gl, painter })
    }

    pub(crate) fn largest_texture(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn paint(
        &mut self,
        context: &egui::Context,
        output: &mut FullOutput,
        pixels: [u32; 2],
    ) -> Result<(), baseview::Error> {
        let meshes = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        with_context(&self.gl, || {
            self.painter.clear(pixels, theme::BACKGROUND.to_normalized_gamma_f32());
            self.painter.paint_and_update_textures(
                pixels,
                output.pixels_per_point,
                &meshes,
                &mut output.textures_delta,
            );
            self.gl.swap_buffers()
        })?
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        with_context(&self.gl, || self.painter.destroy()).ok();
    }
}
