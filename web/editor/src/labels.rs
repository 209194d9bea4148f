//! The names and places of the editor's widgets, from egui's accessibility tree, which eframe passes on to no browser.

use eframe::egui::{Context, FullOutput, Plugin};
use serde_json::{Value, json};

#[derive(Default)]
struct Labels(Vec<Value>);

impl Plugin for Labels {
    fn debug_name(&self) -> &'static str {
        "Labels"
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let Some(update) = &output.platform_output.accesskit_update else { return };
        self.0.clear();
        for (_, node) in &update.nodes {
            if let Some((text, area)) = node.label().or(node.value()).zip(node.bounds()) {
                let role = format!("{:?}", node.role());
                self.0.push(json!({ "text": text, "role": role, "area": [area.x0, area.y0, area.x1, area.y1] }));
            }
        }
    }
}

pub fn json(context: &Context) -> String {
    let labels = context.with_plugin(|labels: &mut Labels| json!(labels.0).to_string());
    labels.unwrap_or_else(|| {
        context.add_plugin(Labels::default());
        context.enable_accesskit();
        context.request_repaint();
        "[]".to_owned()
    })
}
