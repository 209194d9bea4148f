//! What must be drawn to make one area of the picture anew.

use egui::emath::TSTransform;
use egui::epaint::ClippedShape;
use egui::{Color32, Rect, Shape};

use super::changes::Placed;

pub struct Patch {
    /// The colour that the area starts with.
    pub ground: Color32,
    /// What lies on that, cut to the area.
    pub shapes: Vec<ClippedShape>,
}

impl Patch {
    /// Leaves out all that lies under the topmost fill which hides the whole area.
    pub fn new(area: Rect, frame: &[Placed], pixels_per_point: f32) -> Self {
        let mut patch = Self { ground: Color32::BLACK, shapes: Vec::new() };
        for Placed { clipped, .. } in frame.iter().filter(|shape| shape.bounds.intersect(area).is_positive()) {
            match even_colour(clipped, area, pixels_per_point) {
                Some(ground) => patch = Self { ground, shapes: Vec::new() },
                None => {
                    let clip_rect = clipped.clip_rect.intersect(area);
                    patch.shapes.push(ClippedShape { clip_rect, ..clipped.clone() });
                }
            }
        }
        patch
    }
}

/// The one opaque colour that a shape gives to all of `area`, if it does.
fn even_colour(clipped: &ClippedShape, area: Rect, pixels_per_point: f32) -> Option<Color32> {
    let Shape::Rect(shape) = &clipped.shape else { return None };
    let is_upright = shape.angle == 0.0 && clipped.transform_after_tessellation == TSTransform::IDENTITY;
    let is_even = shape.fill.is_opaque() && shape.brush.is_none() && shape.blur_width == 0.0;
    let corners = shape.corner_radius;
    let radius = corners.nw.max(corners.ne).max(corners.sw).max(corners.se);
    let inside = shape.rect.shrink(f32::from(radius) + shape.stroke.width + 1.0 / pixels_per_point);
    (is_upright && is_even && inside.intersect(clipped.clip_rect).contains_rect(area)).then_some(shape.fill)
}

#[cfg(test)]
mod tests {
    use super::super::changes::tests::{placed, square};
    use super::*;

    #[test]
    fn a_patch_starts_at_the_topmost_fill_that_hides_all_of_its_area() {
        let area = square(0.0);
        let over_red = |top: Shape| {
            let frame = [placed(Shape::rect_filled(area.expand(50.0), 0.0, Color32::RED)), placed(top)];
            let patch = Patch::new(area, &frame, 1.0);
            assert!(patch.shapes.iter().all(|shape| shape.clip_rect == area));
            (patch.ground, patch.shapes.len())
        };
        let larger = area.expand(2.0);
        assert_eq!(over_red(Shape::rect_filled(larger, 0.0, Color32::BLUE)), (Color32::BLUE, 0));
        assert_eq!(over_red(Shape::rect_filled(larger, 7.0, Color32::BLUE)), (Color32::RED, 1));
        assert_eq!(over_red(Shape::rect_filled(larger, 0.0, Color32::BLUE.gamma_multiply(0.5))), (Color32::RED, 1));
        assert_eq!(over_red(Shape::rect_filled(square(5.0), 0.0, Color32::BLUE)), (Color32::RED, 1));
        assert_eq!(over_red(Shape::rect_filled(square(30.0), 0.0, Color32::BLUE)), (Color32::RED, 0));
    }
}
