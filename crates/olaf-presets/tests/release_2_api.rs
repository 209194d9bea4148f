//! A program that uses the whole public API of release 2. It must always compile and pass, so it never changes.

use olaf_core::{Setting, Settings};
use olaf_presets::{Listing, file_name, find, free_name, is_device_name, list, load, path_for, save, user_folder};

#[test]
fn a_folder_of_presets() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let name: String = free_name(folder);
    let preset = save(folder, &name, Settings::default().with(Setting::Mix, 50.0)).unwrap();

    let Listing { folders, files } = list(folder);
    assert_eq!((folders, &files), (Listing::default().folders, &vec![path_for(folder, &name)]));
    assert_eq!(file_name(&files[0]), "My Preset 1.olafpreset");
    assert_eq!((load(&files[0]), find(folder, "my-preset-1")), (Ok(preset.clone()), Some(Ok(preset))));
    assert!(is_device_name("NUL.txt") && !is_device_name(&name));
    assert!(!user_folder().as_os_str().is_empty());
}
