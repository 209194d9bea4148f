//! Finds the areas in which a frame differs from the one before it.

use std::collections::HashMap;

use egui::emath::GuiRounding;
use egui::epaint::{ClippedShape, ImageDelta};
use egui::{Rect, Shape, TextureId, TexturesDelta};

/// A shape's soft edge and its rounding to pixels reach no further than this beyond it.
const EDGE_PIXELS: f32 = 2.0;

/// A shape, and the whole pixels that it may touch.
pub struct Placed {
    pub clipped: ClippedShape,
    pub bounds: Rect,
}

impl Placed {
    pub fn new(clipped: ClippedShape, pixels_per_point: f32) -> Self {
        // The corners of a line stick out.
        let corners = if let Shape::Path(path) = &clipped.shape { path.stroke.width } else { 0.0 };
        let reach = clipped.shape.visual_bounding_rect().expand(corners + EDGE_PIXELS / pixels_per_point);
        let visible = (clipped.transform_after_tessellation * reach).intersect(clipped.clip_rect);
        Self { bounds: visible.round_to_pixels(pixels_per_point), clipped }
    }

    pub fn is_visible(&self) -> bool {
        self.bounds.is_positive()
    }

    fn key(&self) -> [u32; 4] {
        let Rect { min, max } = self.bounds;
        [min.x, min.y, max.x, max.y].map(f32::to_bits)
    }
}

/// Areas that do not overlap, outside of which `new` looks as `old` did.
///
/// Shapes are paired with equal ones, in their order. Where only paired shapes lie, the same is drawn in the same order.
pub fn changed_areas(old: &[Placed], new: &[Placed], textures: &TexturesDelta) -> Vec<Rect> {
    let mut old_places: HashMap<_, Vec<usize>> = HashMap::with_capacity(old.len());
    for (place, shape) in old.iter().enumerate() {
        old_places.entry(shape.key()).or_default().push(place);
    }
    let mut areas = Vec::new();
    let mut next_old = 0;
    for shape in new {
        let is_twin = |&&place: &&usize| place >= next_old && old[place].clipped == shape.clipped;
        let twin = old_places.get(&shape.key()).and_then(|places| places.iter().find(is_twin));
        match twin.filter(|_| !has_changed(shape.clipped.shape.texture_id(), textures)) {
            Some(&place) => {
                old[next_old..place].iter().for_each(|gone| add(&mut areas, gone.bounds));
                next_old = place + 1;
            }
            None => add(&mut areas, shape.bounds),
        }
    }
    old[next_old..].iter().for_each(|gone| add(&mut areas, gone.bounds));
    areas
}

/// The fonts' texture gains letters bit by bit, which leaves those that it has as they are.
fn has_changed(texture: TextureId, textures: &TexturesDelta) -> bool {
    let is_of_fonts = texture == TextureId::default();
    textures.set.get(&texture).is_some_and(|deltas| !is_of_fonts || deltas.iter().any(ImageDelta::is_whole))
}

/// Joins `area` with all those that it meets.
fn add(areas: &mut Vec<Rect>, mut area: Rect) {
    while let Some(met) = areas.iter().position(|other| other.intersects(area)) {
        area = area.union(areas.swap_remove(met));
    }
    areas.push(area);
}

#[cfg(test)]
pub(super) mod tests {
    use egui::emath::TSTransform;
    use egui::{Color32, ColorImage, TextureOptions, pos2, vec2};

    use super::*;

    pub fn placed(shape: Shape) -> Placed {
        let clip_rect = Rect::EVERYTHING;
        Placed::new(ClippedShape { clip_rect, shape, transform_after_tessellation: TSTransform::IDENTITY }, 1.0)
    }

    pub fn square(left: f32) -> Rect {
        Rect::from_min_size(pos2(left, 0.0), vec2(10.0, 10.0))
    }

    fn frame(squares: &[(f32, Color32)]) -> Vec<Placed> {
        squares.iter().map(|&(left, colour)| placed(Shape::rect_filled(square(left), 0.0, colour))).collect()
    }

    fn changes(old: &[(f32, Color32)], new: &[(f32, Color32)]) -> Vec<Rect> {
        changed_areas(&frame(old), &frame(new), &TexturesDelta::default())
    }

    fn around(left: f32) -> Rect {
        square(left).expand(EDGE_PIXELS)
    }

    #[test]
    fn only_what_comes_goes_or_changes_is_drawn_again() {
        let [first, second, third] = [0.0, 100.0, 200.0].map(|left| (left, Color32::RED));
        let all = [first, second, third];
        assert_eq!(changes(&all, &all), []);
        assert_eq!(changes(&[first, third], &all), [around(100.0)]);
        assert_eq!(changes(&all, &[first, third]), [around(100.0)]);
        assert_eq!(changes(&all, &[first, second]), [around(200.0)]);
        assert_eq!(changes(&all, &[first, (100.0, Color32::BLUE), third]), [around(100.0)]);
        assert_eq!(changes(&[first], &[first, first]), [around(0.0)]);
    }

    #[test]
    fn shapes_that_swap_their_order_have_changed() {
        let [red, blue] = [(0.0, Color32::RED), (0.0, Color32::BLUE)];
        assert_eq!(changes(&[red, blue], &[blue, red]), [around(0.0)]);
    }

    #[test]
    fn areas_that_meet_become_one() {
        let bridged = [0.0, 20.0, 10.0].map(|left| (left, Color32::RED));
        assert_eq!(changes(&[], &bridged), [around(0.0).union(around(20.0))]);
    }

    #[test]
    fn an_image_changes_with_its_texture_and_text_only_with_all_of_its_own() {
        let pixel = || ColorImage::filled([1, 1], Color32::RED);
        let whole = || ImageDelta::full(pixel(), TextureOptions::NEAREST);
        let part = || ImageDelta::partial([0, 0], pixel(), TextureOptions::NEAREST);
        let [fonts, map] = [TextureId::default(), TextureId::Managed(1)];
        for (used, set, delta, has_changed) in [
            (map, map, whole(), true),
            (map, map, part(), true),
            (map, fonts, whole(), false),
            (fonts, fonts, whole(), true),
            (fonts, fonts, part(), false),
        ] {
            let shapes = [placed(Shape::image(used, square(0.0), square(0.0), Color32::WHITE))];
            let mut textures = TexturesDelta::default();
            textures.push(set, delta);
            assert_eq!(!changed_areas(&shapes, &shapes, &textures).is_empty(), has_changed, "{used:?} {set:?}");
            textures.clear();
        }
    }
}
