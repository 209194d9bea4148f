//! The window's size, at every scale and after resizing.

use anyhow::Result;
use olaf_host::{Api, Host};

use super::desk::{Desk, Track};
use crate::checks::Checks;

const USUAL: (u32, u32) = (1040, 700);
const DRAG_CORNER: &[&str] =
    &["mousemove 1030 690", "mousedown 1", "mousemove 1100 730", "mousemove 1190 790", "mouseup 1"];
const CHOOSE_USUAL_SIZE: &[&str] = &["mousemove 70 26 sleep 0.2 click 1", "mousemove 256 428 sleep 0.2 click 1"];

pub fn scales(desk: &Desk, checks: &mut Checks) -> Result<()> {
    // The desktop's dots per inch, the host's scale, and the scale that is right.
    let cases = [
        (None, None, 1.0),
        (None, Some(1.5), 1.5),
        (Some(192), None, 2.0),
        (Some(192), Some(2.0), 2.0),
        (Some(192), Some(1.0), 2.0),
        (Some(96), Some(2.0), 2.0),
    ];
    for (dpi, host_scale, scale) in cases {
        desk.set_dpi(dpi)?;
        let expected = ((f64::from(USUAL.0) * scale) as u32, (f64::from(USUAL.1) * scale) as u32);
        let mut track = desk.add_track()?;
        desk.play(&mut track, Vec::new());
        let mut sizes = Vec::new();
        for _ in 0..2 {
            track.open(host_scale)?;
            sizes.push(track.plugin.editor_size()?);
            desk.wait_for_changes(&mut track, 3)?;
            sizes.extend(desk.sizes(&mut track)?);
            track.plugin.close_editor()?;
        }
        sizes.dedup();
        let finding =
            format!("with Xft.dpi {dpi:?} and host scale {host_scale:?}, the meter moves and the size is {sizes:?}");
        checks.expect(sizes == [expected], finding);
        desk.remove_track(track)?;
    }
    desk.set_dpi(None)
}

pub fn resizing(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    track.act(DRAG_CORNER)?;
    let sizes = desk.sizes(&mut track)?;
    let wanted = track.plugin.heard().wanted_size;
    let has_grown = sizes[0].0.abs_diff(1200) <= 2 && sizes[0].1.abs_diff(800) <= 2;
    checks.expect(has_grown && sizes.map(Some) == [wanted; 2], format!("the corner drags the window to {sizes:?}"));

    // The editor is drawn at its usual scale in a window that is only wider.
    track.plugin.resize_editor(1300, USUAL.1)?;
    track.act(CHOOSE_USUAL_SIZE)?;
    let sizes = desk.sizes(&mut track)?;
    checks.expect(sizes == [USUAL; 2], format!("the logo's menu brings it back to {sizes:?}"));

    track.plugin.resize_editor(900, 620)?;
    let state = track.plugin.save_state()?;
    track.plugin.close_editor()?;
    let mut other = desk.add_track()?;
    other.plugin.load_state(&state)?;
    other.open(None)?;
    desk.wait_for_drawing(&mut other)?;
    let sizes = desk.sizes(&mut other)?;
    checks.expect(sizes == [(900, 620); 2], format!("a saved size opens again in another instance: {sizes:?}"));
    other.plugin.close_editor()?;
    desk.remove_track(other)?;
    desk.remove_track(track).map(drop)
}

/// What a host does to an editor. It returns the size that the host gives its own window.
type Step<'a> = &'a dyn Fn(&mut Track) -> Result<Option<(u32, u32)>>;

/// In whatever order a host sizes things, its window, the editor's and the reported size must agree.
pub fn orders(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let attach: Step = &|track| {
        track.plugin.attach_editor(track.window as usize)?;
        desk.wait_for_drawing(track).map(|()| None)
    };
    let scale: Step = &|track| {
        track.plugin.scale_editor(1.5)?;
        // A CLAP host asks again after a scale. A VST3 host waits to be asked.
        (desk.host.api == Api::Clap).then(|| track.plugin.editor_size()).transpose()
    };
    let resize = |width, height| {
        move |track: &mut Track| track.plugin.resize_editor(width, height).map(|()| Some((width, height)))
    };
    let load: Step = &|track| {
        let state = br#"{"version":"1.1.0","params":{},"fields":{"window-size":"1200x800"}}"#;
        track.plugin.load_state(state).map(|()| None)
    };
    // For a wish that must change nothing. The main thread has had its turn by then.
    let wait: Step = &|track| {
        desk.play(track, Vec::new());
        track.wait_for_frames(10).map(|()| None)
    };
    let usual = desk.host;
    let refusing = Host { grants_resizes: false, ..usual };
    let small = Host { largest_window: (1100, 750), ..usual };
    let in_both: [(&str, Host, &[Step], _); 8] = [
        ("a scale before it is attached", usual, &[scale, attach], (1560, 1050)),
        ("a size before it is attached", usual, &[&resize(1400, 900), attach], (1400, 900)),
        ("an odd size at a scale", usual, &[scale, &resize(1402, 1000), attach], (1402, 1000)),
        ("a state before it is attached", usual, &[load, attach], (1200, 800)),
        ("a state of another size", usual, &[attach, load], (1200, 800)),
        ("that at a scale", usual, &[attach, scale, load], (1800, 1200)),
        ("a size under its limits", usual, &[attach, &resize(600, 400)], (600, 400)),
        ("a state whose size is refused", refusing, &[attach, load, wait], USUAL),
    ];
    let in_vst3: [(&str, Host, &[Step], _); 3] = [
        ("a state whose size is cut down", small, &[attach, load, wait], (1100, 750)),
        ("a scale whose size is refused", refusing, &[attach, scale, wait], USUAL),
        ("that before it is attached", refusing, &[scale, attach, wait], USUAL),
    ];
    for (name, host, steps, expected) in
        in_both.into_iter().chain(in_vst3.into_iter().filter(|_| usual.api == Api::Vst3))
    {
        let mut track = desk.add_track_in(host)?;
        track.plugin.create_editor()?;
        let mut hosts = track.plugin.editor_size()?;
        for step in steps {
            let given = step(&mut track)?;
            hosts = given.or(track.plugin.heard().wanted_size.take()).unwrap_or(hosts);
        }
        let agree = track.wait_until(|track| {
            hosts = track.plugin.heard().wanted_size.unwrap_or(hosts);
            Ok(hosts == expected && desk.sizes(track)? == [expected; 2])
        })?;
        checks.expect(
            agree,
            format!("after {name}, the host has {hosts:?} and the editor {:?}", desk.sizes(&mut track)?),
        );
        track.plugin.close_editor()?;
        desk.remove_track(track)?;
    }
    Ok(())
}

pub fn without_gui_extension(desk: &Desk, checks: &mut Checks) -> Result<()> {
    let mut track = desk.add_track()?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    track.act(DRAG_CORNER)?;
    let sizes = desk.sizes(&mut track)?;
    checks.expect(sizes == [USUAL; 2], format!("in a host without the GUI extension it draws, and stays at {sizes:?}"));
    track.plugin.close_editor()?;
    desk.remove_track(track).map(drop)
}
