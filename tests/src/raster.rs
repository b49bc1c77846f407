//! Draws egui's triangles in software, so that screenshots need no screen.

use std::path::Path;

use egui::epaint::{ClippedShape, Primitive, Vertex};
use egui::{ColorImage, Context, Rect, Vec2, pos2};

struct Canvas {
    size: [usize; 2],
    pixels: Vec<[f32; 3]>,
    /// The font atlas, which is the only texture.
    atlas: ColorImage,
}

pub fn save_png(context: &Context, shapes: Vec<ClippedShape>, points: Vec2, path: &Path) {
    let scale = context.pixels_per_point();
    let primitives = context.tessellate(shapes, scale);
    let size = [points.x, points.y].map(|points| (points * scale).round() as usize);
    let mut canvas = Canvas {
        size,
        pixels: vec![[0.0; 3]; size[0] * size[1]],
        atlas: context.fonts(|fonts| fonts.image()),
    };
    for clipped in primitives {
        let Primitive::Mesh(mesh) = clipped.primitive else { continue };
        for corners in mesh.indices.as_chunks::<3>().0 {
            let vertices = corners.map(|index| mesh.vertices[index as usize]);
            canvas.triangle(
                vertices.map(|vertex| Vertex { pos: vertex.pos * scale, ..vertex }),
                clipped.clip_rect * scale,
            );
        }
    }
    let mut png = png::Encoder::new(std::fs::File::create(path).unwrap(), size[0] as u32, size[1] as u32);
    png.set_color(png::ColorType::Rgb);
    png.set_compression(png::Compression::High);
    let bytes: Vec<u8> = canvas.pixels.as_flattened().iter().map(|channel| channel.round() as u8).collect();
    png.write_header().unwrap().write_image_data(&bytes).unwrap();
}

impl Canvas {
    fn triangle(&mut self, vertices: [Vertex; 3], clip: Rect) {
        let bounds = Rect::from_points(&vertices.map(|vertex| vertex.pos)).expand(1.0).intersect(clip);
        let [a, b, c] = vertices.map(|vertex| (f64::from(vertex.pos.x), f64::from(vertex.pos.y)));
        let cross = |p: (f64, f64), q: (f64, f64), r: (f64, f64)| {
            (q.0 - p.0) * (r.1 - p.1) - (q.1 - p.1) * (r.0 - p.0)
        };
        let area = cross(a, b, c);
        for y in bounds.top().round() as usize..(bounds.bottom().round() as usize).min(self.size[1]) {
            for x in bounds.left().round() as usize..(bounds.right().round() as usize).min(self.size[0]) {
                // A hair off the pixel's centre, so that no pixel lies on the edge of two triangles.
                let at = (x as f64 + 0.500_013, y as f64 + 0.500_007);
                let weights =
                    [cross(b, c, at), cross(c, a, at), cross(a, b, at)].map(|part| (part / area) as f32);
                if weights.iter().all(|&weight| (0.0..=1.0).contains(&weight)) {
                    let blend = |value: &dyn Fn(&Vertex) -> f32| {
                        (0..3).map(|i| weights[i] * value(&vertices[i])).sum::<f32>()
                    };
                    let texel = self.sample(pos2(blend(&|vertex| vertex.uv.x), blend(&|vertex| vertex.uv.y)));
                    let colour = [0, 1, 2, 3]
                        .map(|channel| texel[channel] * blend(&|vertex| f32::from(vertex.color[channel])));
                    let pixel = &mut self.pixels[y * self.size[0] + x];
                    *pixel =
                        [0, 1, 2].map(|channel| colour[channel] + pixel[channel] * (1.0 - colour[3] / 255.0));
                }
            }
        }
    }

    /// Bilinear, with channels from 0 to 1.
    fn sample(&self, uv: egui::Pos2) -> [f32; 4] {
        let [width, height] = self.atlas.size;
        let (x, y) = ((uv.x * width as f32 - 0.5).max(0.0), (uv.y * height as f32 - 0.5).max(0.0));
        let texel = |dx: usize, dy: usize| {
            self.atlas[((x as usize + dx).min(width - 1), (y as usize + dy).min(height - 1))]
        };
        [0, 1, 2, 3].map(|channel| {
            let row = |dy| {
                egui::lerp(f32::from(texel(0, dy)[channel])..=f32::from(texel(1, dy)[channel]), x.fract())
            };
            egui::lerp(row(0)..=row(1), y.fract()) / 255.0
        })
    }
}
