//! What the editor asks of X11 itself: whether its window is hidden, and the keyboard.
//!
//! On X11 a key goes to the window under the pointer if that lies within the one that has the focus, and listens to
//! keys. So the editor must both give the focus back and stop listening.

use std::error::Error;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
    KeyPressEvent, MapState, Window,
};
use x11rb::xcb_ffi::XCBConnection;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Ardour closes an editor by hiding a window around it, and tells the plugin nothing.
#[derive(Default)]
pub struct Visibility {
    server: Server,
}

impl Visibility {
    pub fn is_hidden(&mut self, window: &WindowContext) -> bool {
        let state =
            self.server.ask(window, |server, editor| Ok(server.get_window_attributes(editor)?.reply()?.map_state));
        state.is_ok_and(|state| state != MapState::VIEWABLE)
    }
}

/// A hidden window still gets frames here, so no other thread need check.
pub fn hiding_check(_: &WindowContext) -> impl Fn() -> bool + Send + use<> {
    || false
}

/// A request fails only if a window has gone, and then there is no keyboard to care for.
#[derive(Default)]
pub struct Focus {
    server: Server,
    is_listening: Option<bool>,
    /// Where the focus was last seen, other than on the editor.
    last_holder: Option<Window>,
}

impl Focus {
    pub fn listen_to_keys(&mut self, window: &WindowContext, listens: bool) {
        if self.is_listening.replace(listens) != Some(listens) {
            let _ = self.server.ask(window, |server, editor| select_keys(server, editor, listens));
        }
    }

    /// Sends Space to the window that would have had it, while the editor keeps the focus.
    pub fn pass_on_space(&mut self, window: &WindowContext) {
        let _ = self.server.ask(window, |server, editor| match heir(server, editor, self.last_holder)? {
            Some(heir) => send_space(server, heir),
            None => Ok(()),
        });
    }

    pub fn leave_with_host(&mut self, window: &WindowContext) {
        let _ = self.server.ask(window, |server, editor| {
            let holder = server.get_input_focus()?.reply()?.focus;
            if holder != editor {
                self.last_holder = Some(holder);
            } else if let Some(heir) = heir(server, editor, self.last_holder.take())? {
                server.set_input_focus(InputFocus::PARENT, heir, x11rb::CURRENT_TIME)?.check()?;
            }
            Ok(())
        });
    }
}

/// The window's own connection, as only that can change what the window listens to. It is kept from frame to frame,
/// because taking it up parses the server's long description of itself.
#[derive(Default)]
struct Server(Option<XCBConnection>);

impl Server {
    fn ask<T>(
        &mut self,
        window: &WindowContext,
        requests: impl FnOnce(&XCBConnection, Window) -> Result<T>,
    ) -> Result<T> {
        let platform = window.platform_handle();
        let display = HasDisplayHandle::display_handle(&platform)?.as_raw();
        let window = HasWindowHandle::window_handle(&platform)?.as_raw();
        let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) = (display, window) else {
            return Err("the window is not XCB's".into());
        };
        let connection = display.connection.ok_or("the window has no connection")?.as_ptr();
        let server = match self.0.take().filter(|kept| kept.get_raw_xcb_connection() == connection) {
            Some(kept) => kept,
            // SAFETY: it is used only here, where `platform` keeps it open, and `false` leaves closing it to its owner.
            None => unsafe { XCBConnection::from_raw_xcb_connection(connection, false) }?,
        };
        let server = self.0.insert(server);
        let answer = requests(server, window.window.get())?;
        server.flush()?;
        Ok(answer)
    }
}

fn select_keys(server: &XCBConnection, editor: Window, listens: bool) -> Result<()> {
    let keys = u32::from(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
    let others = u32::from(server.get_window_attributes(editor)?.reply()?.your_event_mask) & !keys;
    let mask = EventMask::from(if listens { others | keys } else { others });
    Ok(server.change_window_attributes(editor, &ChangeWindowAttributesAux::new().event_mask(mask))?.check()?)
}

fn send_space(server: &XCBConnection, window: Window) -> Result<()> {
    const SPACE_KEYSYM: u32 = 0x20;
    let first_code = server.setup().min_keycode;
    let mapping = server.get_keyboard_mapping(first_code, server.setup().max_keycode - first_code + 1)?.reply()?;
    let mut keys = mapping.keysyms.chunks(usize::from(mapping.keysyms_per_keycode).max(1));
    let place = keys.position(|keysyms| keysyms[0] == SPACE_KEYSYM).ok_or("the keyboard has no Space")?;
    let root = server.query_tree(window)?.reply()?.root;
    let space = KeyPressEvent {
        detail: first_code + place as u8,
        root,
        event: window,
        same_screen: true,
        ..Default::default()
    };
    for (response_type, mask) in [(KEY_PRESS_EVENT, EventMask::KEY_PRESS), (KEY_RELEASE_EVENT, EventMask::KEY_RELEASE)]
    {
        server.send_event(true, window, mask, KeyPressEvent { response_type, ..space })?;
    }
    Ok(())
}

/// The window that gets the focus back; none if the editor has no host.
fn heir(server: &XCBConnection, editor: Window, last_holder: Option<Window>) -> Result<Option<Window>> {
    let (hosts_window, is_managed) = top_level(server, editor)?;
    if hosts_window == editor {
        return Ok(None);
    }
    // A window manager moves the focus to the window that was clicked, and that is not to be undone.
    let fits = |&holder: &Window| !is_managed || top_level(server, holder).is_ok_and(|(top, _)| top == hosts_window);
    Ok(Some(last_holder.filter(|&holder| holder != x11rb::NONE).filter(fits).unwrap_or(hosts_window)))
}

/// The program's outermost window around `window`, and whether a window manager has taken it on.
fn top_level(server: &XCBConnection, mut window: Window) -> Result<(Window, bool)> {
    let managed_mark = server.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    loop {
        let mark = server.get_property(false, window, managed_mark, AtomEnum::ANY, 0, 0)?.reply()?;
        let is_managed = mark.type_ != x11rb::NONE;
        let tree = server.query_tree(window)?.reply()?;
        if is_managed || tree.parent == tree.root || tree.parent == x11rb::NONE {
            return Ok((window, is_managed));
        }
        window = tree.parent;
    }
}
