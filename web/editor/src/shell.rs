//! What the editor asks of the page around it.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(typescript_custom_section)]
const SHELL: &str = "
export interface Shell {
    sendCommands(bytes: Uint8Array): void;
    noteChange(): void;
    pickPreset(): void;
    downloadText(fileName: string, text: string): void;
}";

#[wasm_bindgen]
extern "C" {
    /// None of its methods may call back into the editor before it has returned.
    #[wasm_bindgen(typescript_type = "Shell")]
    #[derive(Clone)]
    pub type Shell;

    /// Passes commands on to the player, if there is one.
    #[wasm_bindgen(method, js_name = sendCommands)]
    pub fn send_commands(shell: &Shell, bytes: Vec<u8>);

    /// Says that the settings, the presets or the frozen sound have changed.
    #[wasm_bindgen(method, js_name = noteChange)]
    pub fn note_change(shell: &Shell);

    /// Has the user choose a preset file, which the page then opens.
    #[wasm_bindgen(method, js_name = pickPreset)]
    pub fn pick_preset(shell: &Shell);

    #[wasm_bindgen(method, js_name = downloadText)]
    pub fn download_text(shell: &Shell, file_name: &str, text: &str);
}
