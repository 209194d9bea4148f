//! The manual, against the product: its presets, controls, commands and links.

use std::fs;
use std::path::{Path, PathBuf};

use olaf_core::inspect::Codec;
use olaf_core::{Preset, Setting, Settings};

use crate::Desk;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn read(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap_or_else(|error| panic!("{}: {error}", page.display()));
    text.replace("\r\n", "\n")
}

fn page(name: &str) -> String {
    read(&root().join("docs").join(name))
}

/// The README, and every page in `docs`.
fn all_pages() -> Vec<PathBuf> {
    let files = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.chain([root().join("README.md")]).collect()
}

/// The text between each `start` and the next `end`.
fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).filter_map(move |rest| Some(rest.split_once(end)?.0))
}

#[test]
fn the_table_of_presets_has_each_one_as_it_is() {
    let mut table = "| Kind | Preset | Codec | What it is |\n|---|---|---|---|\n".to_owned();
    for (kind, presets) in Preset::factory_by_kind() {
        for preset in presets {
            let codec = Codec::of(&preset.settings).name();
            table += &format!("| {kind} | {} | {codec} | {} |\n", preset.name, preset.description);
        }
    }
    // The empty line shows that the page's table has no more rows.
    assert!(page("presets.md").contains(&format!("{table}\n")), "docs/presets.md must have this table:\n{table}");
}

#[test]
fn each_control_has_a_section_that_gives_its_default() {
    let page = page("controls.md");
    let default_on_page = |setting: Setting| {
        let name = setting.spec().name;
        let (_, section) = page.split_once(&format!("\n### {name}\n\n")).unwrap_or_else(|| panic!("no {name}"));
        let range = section.lines().next().unwrap();
        let default = range.split("**").nth(1).unwrap_or_else(|| panic!("no default for {name}"));
        default.replace('−', "-")
    };
    // Users see these three settings as one control.
    assert_eq!(Codec::parse(&default_on_page(Setting::Codec)), Ok(Codec::of(&Settings::default())));
    for &setting in Setting::ALL.iter().filter(|setting| !Codec::SETTINGS.contains(setting)) {
        assert_eq!(setting.parse(&default_on_page(setting)), Ok(setting.spec().default), "{setting:?}");
    }
}

#[test]
fn the_commands_of_the_tour_and_the_recipes_run_without_a_warning() {
    for name in ["tour.md", "recipes.md"] {
        let desk = Desk::new();
        for recording in ["loop.wav", "voice.wav", "song.wav", "drums.wav", "chord.wav"] {
            desk.write(recording, desk.read("a.wav"));
        }
        let page = page(name);
        let commands: Vec<_> = between(&page, "```sh\n", "```").flat_map(str::lines).collect();
        assert!(!commands.is_empty(), "{name} has no commands");
        for command in commands {
            let args = command.strip_prefix("olaf ").unwrap_or_else(|| panic!("{command} is another program's"));
            let report = desk.json(args);
            assert_eq!(report["warnings"], serde_json::json!([]), "{command}");
        }
    }
}

/// What a link to a heading has after its `#`.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches(['#', ' ']).to_lowercase();
    words.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut links = 0;
    for page in all_pages() {
        let text = read(&page);
        for link in between(&text, "](", ")").filter(|link| !link.starts_with("https://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{} links to {link}", page.display());
            let is_heading = |line: &str| line.starts_with('#') && anchor(line) == heading;
            assert!(heading.is_empty() || read(&target).lines().any(is_heading), "{} links to {link}", page.display());
            links += 1;
        }
    }
    assert!(links > 0);
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = read(&root().join("README.md"));
    for page in all_pages().iter().filter(|page| !page.ends_with("README.md")) {
        let name = page.file_name().unwrap().to_string_lossy();
        assert!(readme.contains(&format!("](docs/{name})")), "{name}");
    }
}

#[test]
fn the_steps_for_linux_name_the_archive_of_this_version() {
    let archive = format!("olaf-{}-linux-x86_64", env!("CARGO_PKG_VERSION"));
    assert!(page("install.md").contains(&format!("tar -xzf {archive}.tar.gz\ncd {archive}\n")));
}
