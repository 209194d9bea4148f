//! The presets that a CLAP host finds. This test has a process of its own, since it sets variables of the environment.

use std::fs;

use olaf_core::{Preset, Setting};
use olaf_host::{Index, ListedPreset, Plugin};

#[test]
fn a_host_lists_and_loads_the_factory_presets_and_the_users() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("not yet made");
    // SAFETY: this is the only test in its process.
    unsafe {
        std::env::set_var("OLAF_PRESETS", &folder);
        std::env::set_var("HOME", home.path());
        std::env::remove_var("XDG_DATA_HOME");
    }
    let library = std::env::current_exe().unwrap().with_file_name(libloading::library_filename("olaf_plugin"));
    let factory_folder = olaf_presets::factory_folder().unwrap();
    let factory_files = || {
        let Index { presets, errors } = Index::of_clap(&library).unwrap();
        assert_eq!((presets.len(), errors), (Preset::factory().len(), Vec::new()));
        presets.iter().filter(|listed| listed.file.is_some()).count()
    };
    // On Windows the folder is the real user's, and is not to be blocked.
    if !cfg!(windows) {
        fs::create_dir_all(factory_folder.parent().unwrap()).unwrap();
        fs::write(&factory_folder, "in the way").unwrap();
        assert_eq!(factory_files(), 0);
        fs::remove_file(&factory_folder).unwrap();
    }
    assert_eq!(factory_files(), Preset::factory().len());
    fs::write(factory_folder.join("Swirl.olafpreset"), "mix = 1  # as an older release had it").unwrap();

    fs::write(folder.join("a.olafpreset"), "name = Grüße\ndescription = Muffled.\nbandwidth = 2 kHz").unwrap();
    fs::write(folder.join("Typed.txt"), "bypass = on\nmix = 30").unwrap();
    fs::write(folder.join("broken.olafpreset"), "mix = lots").unwrap();
    fs::write(folder.join("._a.olafpreset"), [0, 5, 22, 7]).unwrap();
    let Index { presets, errors } = Index::of_clap(&library).unwrap();
    assert!(matches!(&errors[..], [error] if error.starts_with("broken.olafpreset: line 1")), "{errors:?}");

    let own = ["Typed.txt", "a.olafpreset"].map(|name| olaf_presets::load(&folder.join(name)).unwrap());
    let expected = [Preset::factory(), own.to_vec()].concat();
    assert_eq!(presets.len(), expected.len());
    for preset in &expected {
        let listed = presets.iter().find(|listed| listed.name == preset.name).unwrap();
        let mut plugin = Plugin::load(&library).unwrap();
        assert_eq!(listed.description, preset.description);
        assert_eq!((&listed.plugin_id, listed.is_factory), (&plugin.id, !own.contains(preset)));
        plugin.load_preset(listed).unwrap();
        assert_eq!(plugin.settings().unwrap(), preset.settings.with(Setting::Bypass, 0.0));
        assert_eq!(plugin.heard().preset_outcomes, [Ok(())]);
    }

    let mut plugin = Plugin::load(&library).unwrap();
    plugin.set(Setting::Mix, 10.0).unwrap();
    let before = plugin.save_state().unwrap();
    let in_file = |name| ListedPreset { file: Some(folder.join(name)), ..ListedPreset::default() };
    let unknown = ListedPreset { load_key: Some("Nothing".to_owned()), ..ListedPreset::default() };
    for (listed, cause) in [
        (in_file("broken.olafpreset"), "line 1"),
        (in_file("gone.olafpreset"), "gone.olafpreset"),
        (unknown, "no factory preset called \"Nothing\""),
        (ListedPreset::default(), "no factory preset is named"),
    ] {
        assert!(plugin.load_preset(&listed).is_err());
        let outcome = plugin.heard().preset_outcomes.pop();
        assert!(matches!(&outcome, Some(Err(message)) if message.contains(cause)), "{outcome:?}");
        assert_eq!(plugin.save_state().unwrap(), before);
    }
}
