//! Drawing without a graphics card, as in a virtual machine or on a remote desktop.
//!
//! There Mesa's llvmpipe works out each pixel on the CPU, and a whole frame takes longer than a frame lasts. But little
//! of the editor moves, and llvmpipe keeps the last picture in its buffer. So a frame's shapes are replaced by patches
//! for the areas that have changed. OpenGL does not promise to keep the picture, so each frame checks that it has.
//!
//! With a graphics card, none of this is used.

mod changes;
mod mark;
mod patch;
mod plain;

use std::sync::Arc;

use egui::emath::TSTransform;
use egui::epaint::{ClippedShape, Primitive};
use egui::{Color32, Context, FullOutput, PaintCallback, PaintCallbackInfo, Rect, Shape};
use egui_glow::CallbackFn;
use egui_glow::glow::{self, HasContext};
use nice_plug_egui::Frame;

use changes::{Placed, changed_areas};
use mark::Mark;
use patch::Patch;
use plain::{PlainShader, is_plain};

/// Has the window drawn in patches, if it is drawn in software, and returns whether it is.
pub fn install(context: &Context, frame: &Frame) -> bool {
    let shader = with_gl(frame, |gl| {
        // SAFETY: `with_gl` has made the context current.
        let is_software = unsafe { gl.get_parameter_string(glow::RENDERER) }.starts_with("llvmpipe");
        // SAFETY: the same.
        is_software.then(|| unsafe { PlainShader::new(gl) })?
    });
    if let Some(shader) = shader {
        context.add_plugin(Patcher { shader, mark: Mark::default(), last: None });
    }
    shader.is_some()
}

/// Call in each frame. It has that frame drawn whole if the last one is no longer in the buffer.
pub fn check_picture(context: &Context, frame: &Frame) {
    let check = |patcher: &mut Patcher| {
        // SAFETY: `with_gl` has made the context current.
        let found = with_gl(frame, |gl| Some(unsafe { Mark::read(gl) }));
        if found != Some(patcher.mark.colour()) {
            patcher.last = None;
        }
    };
    context.with_plugin(check);
}

fn with_gl<T>(frame: &Frame, calls: impl FnOnce(&glow::Context) -> Option<T>) -> Option<T> {
    let context = frame.baseview_window().gl_context()?;
    // SAFETY: a `Frame` stays on its window's thread, where the context is current only while egui's shapes are painted.
    unsafe { context.make_current() }.ok()?;
    let answer = calls(frame.gl());
    // SAFETY: the same.
    unsafe { context.make_not_current() }.ok()?;
    answer
}

/// What a frame shows.
struct Picture {
    window: Rect,
    pixels_per_point: f32,
    shapes: Vec<Placed>,
}

struct Patcher {
    shader: PlainShader,
    mark: Mark,
    /// What the buffer holds, if that is known.
    last: Option<Picture>,
}

impl egui::Plugin for Patcher {
    fn debug_name(&self) -> &'static str {
        "patches"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        let window = context.viewport_rect();
        let pixels_per_point = output.pixels_per_point;
        let place = |shape| Placed::new(shape, pixels_per_point);
        let shapes: Vec<_> = output.shapes.drain(..).map(place).filter(Placed::is_visible).collect();

        // Such a command changes the window's size before this frame is painted.
        let may_resize = output.viewport_output.values().any(|viewport| !viewport.commands.is_empty());
        let fits = |last: &Picture| !may_resize && (last.window, last.pixels_per_point) == (window, pixels_per_point);
        let areas = match self.last.take().filter(fits) {
            Some(last) => changed_areas(&last.shapes, &shapes, &output.textures_delta),
            None => vec![window],
        };

        self.mark.advance();
        output.shapes.push(let_draw(window, true));
        for area in areas {
            let patch = Patch::new(area, &shapes, pixels_per_point);
            output.shapes.push(fill(area, patch.ground));
            self.paint(patch.shapes, context, output);
        }
        output.shapes.push(fill(Mark::area(window, pixels_per_point), self.mark.colour()));
        // egui-baseview clears the buffer before each frame.
        output.shapes.push(let_draw(window, false));
        self.last = Some(Picture { window, pixels_per_point, shapes });
    }
}

impl Patcher {
    /// Gives plain shapes to their own shader, and the others to egui's.
    fn paint(&self, shapes: Vec<ClippedShape>, context: &Context, output: &mut FullOutput) {
        let shader = self.shader;
        for run in shapes.chunk_by(|a, b| is_plain(&a.shape) == is_plain(&b.shape)) {
            if !is_plain(&run[0].shape) {
                output.shapes.extend_from_slice(run);
                continue;
            }
            for clipped in context.tessellate(run.to_vec(), output.pixels_per_point) {
                let Primitive::Mesh(mesh) = clipped.primitive else { continue };
                // SAFETY: a step runs with the shader's context current, and egui makes valid meshes.
                output.shapes.push(step(clipped.clip_rect, move |gl, info| unsafe { shader.draw(gl, info, &mesh) }));
            }
        }
    }
}

/// A shape that stands for calls to OpenGL. egui makes them in its turn, with the context current and `area` as the
/// scissor.
fn step(area: Rect, calls: impl Fn(&glow::Context, &PaintCallbackInfo) + Send + Sync + 'static) -> ClippedShape {
    let callback = Arc::new(CallbackFn::new(move |info, painter| calls(painter.gl(), &info)));
    let shape = Shape::Callback(PaintCallback { rect: area, callback });
    ClippedShape { clip_rect: area, shape, transform_after_tessellation: TSTransform::IDENTITY }
}

fn fill(area: Rect, colour: Color32) -> ClippedShape {
    let [red, green, blue, alpha] = colour.to_normalized_gamma_f32();
    // SAFETY: a step runs with the context current.
    step(area, move |gl, _| unsafe {
        gl.clear_color(red, green, blue, alpha);
        gl.clear(glow::COLOR_BUFFER_BIT);
    })
}

/// While OpenGL is not allowed to draw, it does not clear either.
fn let_draw(window: Rect, is_allowed: bool) -> ClippedShape {
    // SAFETY: a step runs with the context current.
    step(window, move |gl, _| unsafe {
        if is_allowed { gl.disable(glow::RASTERIZER_DISCARD) } else { gl.enable(glow::RASTERIZER_DISCARD) }
    })
}
