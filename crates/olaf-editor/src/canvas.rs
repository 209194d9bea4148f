//! Drawing and sensing in the design's own units, which grow with the window.

use egui::epaint::{Mesh, Shape};
use egui::{
    Align2, Color32, CursorIcon, FontId, Frame, Painter, PointerButton, Popup, Pos2, Rect, RectAlign, Response, Role,
    Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2,
};

use super::host::Wording;
use super::theme;

/// A button this high is filled when it is selected, and a lower one is outlined.
const LARGE_BUTTON_HEIGHT: f32 = 26.0;
const PANEL_RADIUS: f32 = 9.0;

pub struct Canvas<'a> {
    pub ui: &'a mut Ui,
    painter: Painter,
    origin: Pos2,
    /// Logical pixels per unit.
    pub scale: f32,
    /// The window's size without the host's zoom, as a project saves it.
    pub logical_size: Vec2,
    pub accent: Color32,
    pub wording: Wording,
    /// How to use what the pointer is over, for the status line.
    pub hint: Option<&'static str>,
    /// How an action of this frame went, for the status line.
    pub outcome: Option<(String, Color32)>,
}

/// Gives a widget its accessible name.
pub fn name(response: &Response, kind: Role, name: &str) {
    response.widget_info(|| WidgetInfo::labeled(kind, true, name));
}

impl<'a> Canvas<'a> {
    /// Covers the window, and returns its size in units: at least `design_size` both ways.
    pub fn new(ui: &'a mut Ui, design_size: Vec2, zoom: f32, accent: Color32, wording: Wording) -> (Self, Vec2) {
        let window = ui.ctx().content_rect();
        let scale = (window.size() / design_size).min_elem().max(0.25);
        ui.set_clip_rect(window);
        let painter = ui.painter().clone();
        let logical_size = window.size() / zoom;
        (
            Self { ui, painter, origin: window.min, scale, logical_size, accent, wording, hint: None, outcome: None },
            (window.size() / scale).max(design_size),
        )
    }

    /// While `popup` is open, draws a panel over `area` that takes the clicks there. Escape closes it.
    pub fn popup<R>(&mut self, popup: Popup<'_>, area: Rect, draw: impl FnOnce(&mut Canvas) -> R) -> Option<R> {
        let on_screen = self.on_screen(area);
        let popup = popup.at_position(on_screen.min).align(RectAlign::BOTTOM_START).align_alternatives(&[]);
        let shown = popup.gap(0.0).frame(Frame::NONE).show(|ui| {
            ui.set_min_size(on_screen.size());
            let painter = ui.painter().clone();
            let mut canvas = Canvas { ui, painter, outcome: None, ..*self };
            canvas.panel(area);
            canvas.outline(area, PANEL_RADIUS, theme::HOVERED);
            let result = draw(&mut canvas);
            self.hint = canvas.hint;
            self.outcome = canvas.outcome.or(self.outcome.take());
            result
        });
        Some(shown?.inner)
    }

    pub fn report_success(&mut self, text: String) {
        self.outcome = Some((text, theme::TEXT));
    }

    pub fn report_failure(&mut self, text: String) {
        self.outcome = Some((text, theme::ALARM));
    }

    /// Whether the second click of a double-click is on this part of the screen, whichever widget takes it.
    pub fn is_double_clicked(&self, on_screen: Rect) -> bool {
        let is_second_click = self.ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary));
        is_second_click && self.ui.ctx().rect_contains_pointer(self.ui.layer_id(), on_screen)
    }

    fn point(&self, point: Pos2) -> Pos2 {
        self.origin + point.to_vec2() * self.scale
    }

    pub fn on_screen(&self, area: Rect) -> Rect {
        Rect::from_min_max(self.point(area.min), self.point(area.max))
    }

    /// Sizes come in half pixels, so that resizing does not fill the font atlas.
    pub fn font(&self, size: f32) -> FontId {
        FontId::proportional((2.0 * size * self.scale).round() / 2.0)
    }

    /// Draws within `area` only.
    pub fn clipped(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) {
        let whole = self.painter.clone();
        self.painter = whole.with_clip_rect(self.on_screen(area));
        draw(self);
        self.painter = whole;
    }

    /// Draws faintly, unless what is drawn `matters`.
    pub fn dimmed<R>(&mut self, matters: bool, draw: impl FnOnce(&mut Self) -> R) -> R {
        let whole = self.painter.clone();
        self.painter.multiply_opacity(if matters { 1.0 } else { 0.36 });
        let result = draw(self);
        self.painter = whole;
        result
    }

    pub fn fill(&self, area: Rect, radius: f32, colour: Color32) {
        self.painter.rect_filled(self.on_screen(area), radius * self.scale, colour);
    }

    pub fn outline(&self, area: Rect, radius: f32, colour: Color32) {
        self.painter.rect_stroke(
            self.on_screen(area),
            radius * self.scale,
            Stroke::new(1.2 * self.scale, colour),
            StrokeKind::Inside,
        );
    }

    pub fn panel(&self, area: Rect) {
        self.fill(area, PANEL_RADIUS, theme::PANEL);
    }

    pub fn circle(&self, centre: Pos2, radius: f32, colour: Color32) {
        self.painter.circle_filled(self.point(centre), radius * self.scale, colour);
    }

    pub fn line(&self, points: impl IntoIterator<Item = Pos2>, width: f32, colour: Color32) {
        let points: Vec<_> = points.into_iter().map(|point| self.point(point)).collect();
        let stroke = Stroke::new(width * self.scale, colour);
        match points[..] {
            [from, to] => self.painter.line_segment([from, to], stroke),
            _ => self.painter.line(points, stroke),
        };
    }

    pub fn dashes(&self, points: &[Pos2], width: f32, colour: Color32) {
        let points: Vec<_> = points.iter().map(|&point| self.point(point)).collect();
        self.painter.extend(Shape::dashed_line(
            &points,
            Stroke::new(width * self.scale, colour),
            4.0 * self.scale,
            3.0 * self.scale,
        ));
    }

    /// Fills from a curve down to `floor`, fading on the way.
    pub fn under(&self, curve: &[Pos2], floor: f32, colour: Color32) {
        let mut mesh = Mesh::default();
        for (index, &point) in (0..).step_by(2).zip(curve) {
            mesh.colored_vertex(self.point(point), colour);
            mesh.colored_vertex(self.point(pos2(point.x, floor)), colour.gamma_multiply(0.3));
            if index > 0 {
                mesh.add_triangle(index - 2, index - 1, index);
                mesh.add_triangle(index - 1, index, index + 1);
            }
        }
        self.painter.add(mesh);
    }

    pub fn image(&self, area: Rect, texture: egui::TextureId) {
        self.painter.image(
            texture,
            self.on_screen(area),
            Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }

    /// Draws text, and returns the area that it takes.
    pub fn text(&self, at: Pos2, align: Align2, text: &str, size: f32, colour: Color32) -> Rect {
        let drawn = self.painter.text(self.point(at), align, text, self.font(size), colour);
        Rect::from_min_size(((drawn.min - self.origin) / self.scale).to_pos2(), drawn.size() / self.scale)
    }

    /// The one typeface is light, so weight comes from drawing it twice.
    pub fn strong(&self, at: Pos2, align: Align2, text: &str, size: f32, colour: Color32) -> Rect {
        self.text(at, align, text, size, colour);
        self.text(at, align, text, size, colour)
    }

    /// Text that is also a node in egui's accessibility tree, where the tests read it. The plugin's window does not
    /// pass that tree on, so no screen reader gets it there.
    pub fn label(&self, at: Pos2, align: Align2, text: &str, size: f32, colour: Color32) -> Rect {
        let area = self.text(at, align, text, size, colour);
        name(&self.interact(area, (at.x as i32, at.y as i32), Sense::hover()), Role::Label, text);
        area
    }

    pub fn width_of(&self, text: &str, size: f32) -> f32 {
        self.painter.layout_no_wrap(text.to_owned(), self.font(size), theme::TEXT).size().x / self.scale
    }

    /// `size`, or less if `text` would be wider than `width`.
    pub fn size_to_fit(&self, text: &str, size: f32, width: f32) -> f32 {
        size * (width / self.width_of(text, size).max(1.0)).min(1.0)
    }

    /// `text`, with its end cut off if it is wider than `width`.
    pub fn shortened(&self, text: &str, size: f32, width: f32) -> String {
        if self.width_of(text, size) <= width {
            return text.to_owned();
        }
        let ends: Vec<_> = text.char_indices().map(|(at, _)| at).collect();
        let cut = |end: usize| format!("{}…", &text[..end]);
        cut(ends[ends.partition_point(|&end| self.width_of(&cut(end), size) <= width).saturating_sub(1)])
    }

    pub fn interact(&self, area: Rect, id: impl egui::AsIdSalt, sense: Sense) -> Response {
        self.ui.interact(self.on_screen(area), self.ui.scope_id().with(id), sense)
    }

    /// Shows where the keyboard's focus is.
    pub fn focus_ring(&self, response: &Response, area: Rect) {
        if response.has_focus() {
            self.outline(area.expand(2.0), 7.0, theme::TEXT);
        }
    }

    /// A button that shows `text` and is called `accessible`. With `selected`, it is one of several choices.
    pub fn button(&self, area: Rect, text: &str, accessible: &str, selected: Option<bool>) -> Response {
        let response = self.interact(area, accessible, Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
        match selected {
            Some(selected) => {
                response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, selected, accessible))
            }
            None => name(&response, Role::Button, accessible),
        }
        let is_large = area.height() >= LARGE_BUTTON_HEIGHT;
        let size = self.size_to_fit(text, if is_large { 14.0 } else { 13.0 }, area.width() - 8.0);
        if selected == Some(true) && is_large {
            self.fill(area, 5.0, self.accent);
            self.strong(area.center(), Align2::CENTER_CENTER, text, size, theme::BACKGROUND);
        } else if selected == Some(true) {
            self.fill(area, 5.0, self.accent.gamma_multiply(0.14));
            self.outline(area, 5.0, self.accent.gamma_multiply(0.8));
            self.strong(area.center(), Align2::CENTER_CENTER, text, size, self.accent);
        } else {
            let (rest, ink) = if selected.is_some() { (theme::WELL, theme::DIM) } else { (theme::RAISED, theme::TEXT) };
            self.fill(area, 5.0, if response.hovered() { theme::HOVERED } else { rest });
            self.outline(area, 5.0, if is_large { theme::RAISED } else { theme::GRID });
            self.text(
                area.center(),
                Align2::CENTER_CENTER,
                text,
                size,
                if response.hovered() { theme::TEXT } else { ink },
            );
        }
        self.focus_ring(&response, area);
        response
    }

    /// A small arrowhead that points along `towards`.
    pub fn chevron(&self, centre: Pos2, towards: Vec2, colour: Color32) {
        let back = centre - towards * 2.5;
        let side = towards.rot90() * 4.5;
        self.line([back + side, centre + towards * 2.5, back - side], 1.5, colour);
    }
}
