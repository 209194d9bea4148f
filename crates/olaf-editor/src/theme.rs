//! Colours, and the style of the few stock widgets: menus, tooltips and text fields.

use egui::{Color32, Context, CornerRadius, FontId, Margin, Stroke, TextStyle, Theme, vec2};
use olaf_core::{Setting, Settings};

pub const BACKGROUND: Color32 = Color32::from_rgb(13, 15, 20);
pub const PANEL: Color32 = Color32::from_rgb(24, 28, 36);
pub const WELL: Color32 = Color32::from_rgb(14, 17, 23);
pub const RAISED: Color32 = Color32::from_rgb(42, 48, 60);
pub const HOVERED: Color32 = Color32::from_rgb(56, 64, 79);
pub const GRID: Color32 = Color32::from_rgb(34, 40, 51);
pub const TEXT: Color32 = Color32::from_rgb(238, 241, 246);
pub const DIM: Color32 = Color32::from_rgb(160, 169, 184);
pub const LOSSY: Color32 = Color32::from_rgb(255, 176, 59);
pub const LOSSLESS: Color32 = Color32::from_rgb(64, 214, 196);
pub const INPUT: Color32 = Color32::from_rgb(122, 145, 184);
pub const REMOVED: Color32 = Color32::from_rgb(240, 108, 180);
pub const MODULATION: Color32 = Color32::from_rgb(130, 200, 255);
pub const FROZEN: Color32 = Color32::from_rgb(150, 130, 235);
pub const ALARM: Color32 = Color32::from_rgb(255, 84, 84);

/// The colour of the codec in use.
pub fn accent(settings: &Settings) -> Color32 {
    if settings.is_on(Setting::Bypass) { LOSSLESS } else { LOSSY }
}

pub fn install(context: &Context, zoom: f32) {
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut_of(Theme::Dark, |style| {
        for kind in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(kind, FontId::proportional(14.0 * zoom));
        }
        style.spacing.button_padding = vec2(8.0, 3.0) * zoom;
        style.spacing.item_spacing = vec2(8.0, 6.0) * zoom;
        style.spacing.menu_margin = Margin::same((10.0 * zoom) as i8);
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.window_fill = GRID;
        visuals.panel_fill = BACKGROUND;
        visuals.extreme_bg_color = WELL;
        visuals.window_stroke = Stroke::new(1.0, DIM.gamma_multiply(0.6));
        visuals.selection.bg_fill = LOSSY.gamma_multiply(0.3);
        visuals.selection.stroke = Stroke::new(1.0, LOSSY);
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, HOVERED),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.corner_radius = CornerRadius::same(5);
            widget.fg_stroke.color = TEXT;
        }
    });
}
