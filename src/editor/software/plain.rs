//! A shader for shapes that have only colours. egui's own looks every pixel up in a texture, if only to find white.

use std::mem::offset_of;

use egui::epaint::{Mesh, Vertex, WHITE_UV};
use egui::{PaintCallbackInfo, Shape, TextureId};
use egui_glow::glow::{self, HasContext};

const VERTEX_SOURCE: &str = "#version 150
    uniform vec2 window_size;
    in vec2 place;
    in vec4 corner_colour;
    out vec4 colour;
    void main() {
        gl_Position = vec4(2.0 * place.x / window_size.x - 1.0, 1.0 - 2.0 * place.y / window_size.y, 0.0, 1.0);
        colour = corner_colour;
    }";
const FRAGMENT_SOURCE: &str = "#version 150
    in vec4 colour;
    out vec4 pixel;
    void main() {
        pixel = colour;
    }";

/// Whether the shader can draw `shape`. egui takes small circles from its fonts' texture.
pub fn is_plain(shape: &Shape) -> bool {
    match shape {
        Shape::LineSegment { .. } | Shape::Path(_) => true,
        Shape::Rect(rect) => rect.brush.is_none(),
        Shape::Mesh(mesh) => {
            mesh.texture_id == TextureId::default() && mesh.vertices.iter().all(|vertex| vertex.uv == WHITE_UV)
        }
        _ => false,
    }
}

/// Its objects go with the OpenGL context.
#[derive(Clone, Copy)]
pub struct PlainShader {
    program: glow::Program,
    window_size: glow::UniformLocation,
    layout: glow::VertexArray,
    vertices: glow::Buffer,
}

impl PlainShader {
    /// # Safety
    /// `gl` must be current.
    pub unsafe fn new(gl: &glow::Context) -> Option<Self> {
        // SAFETY: the context is current, and the attributes lie within a `Vertex`.
        unsafe {
            let program = gl.create_program().ok()?;
            for (kind, source) in [(glow::VERTEX_SHADER, VERTEX_SOURCE), (glow::FRAGMENT_SHADER, FRAGMENT_SOURCE)] {
                let shader = gl.create_shader(kind).ok()?;
                gl.shader_source(shader, source);
                gl.compile_shader(shader);
                gl.attach_shader(program, shader);
            }
            gl.link_program(program);
            if !gl.get_program_link_status(program) {
                return None;
            }
            let window_size = gl.get_uniform_location(program, "window_size")?;

            let layout = gl.create_vertex_array().ok()?;
            let vertices = gl.create_buffer().ok()?;
            let indices = gl.create_buffer().ok()?;
            gl.bind_vertex_array(Some(layout));
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(vertices));
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(indices));
            for (name, count, kind, offset) in [
                ("place", 2, glow::FLOAT, offset_of!(Vertex, pos)),
                ("corner_colour", 4, glow::UNSIGNED_BYTE, offset_of!(Vertex, color)),
            ] {
                let attribute = gl.get_attrib_location(program, name)?;
                gl.vertex_attrib_pointer_f32(attribute, count, kind, true, size_of::<Vertex>() as i32, offset as i32);
                gl.enable_vertex_attrib_array(attribute);
            }
            gl.bind_vertex_array(None);
            Some(Self { program, window_size, layout, vertices })
        }
    }

    /// Draws with the blending and the scissor that egui has set.
    ///
    /// # Safety
    /// `gl` must be current, and the one that this was made with. The mesh's indices must be those of its vertices.
    pub unsafe fn draw(self, gl: &glow::Context, info: &PaintCallbackInfo, mesh: &Mesh) {
        let [width, height] = info.screen_size_px.map(|pixels| pixels as i32);
        let in_points = |pixels: i32| pixels as f32 / info.pixels_per_point;
        // SAFETY: as the caller has promised.
        unsafe {
            gl.viewport(0, 0, width, height);
            gl.use_program(Some(self.program));
            gl.uniform_2_f32(Some(&self.window_size), in_points(width), in_points(height));
            gl.bind_vertex_array(Some(self.layout));
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.vertices));
            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytemuck::cast_slice(&mesh.vertices), glow::STREAM_DRAW);
            gl.buffer_data_u8_slice(glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(&mesh.indices), glow::STREAM_DRAW);
            gl.draw_elements(glow::TRIANGLES, mesh.indices.len() as i32, glow::UNSIGNED_INT, 0);
        }
    }
}
