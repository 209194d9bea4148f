//! The release archive.

mod imports;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::build;
use crate::bundle::{self, Platform};
use crate::host_presets;
use crate::tools::{Run, command, copy_all, remove};
use crate::{licences, web, workspace};

const APPLE_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub fn run(universal: bool, has_web_page: bool) -> Result<()> {
    let web_page = has_web_page.then(web::build).transpose()?;
    if universal {
        let platform = Platform { system: "macos", architecture: "universal" };
        return archive(&build_universal(platform)?, platform, None, web_page.as_deref()).map(drop);
    }
    build::bundles()?;
    build::olaf()?;
    archive(&workspace::target()?.join("release"), Platform::OWN, None, web_page.as_deref()).map(drop)
}

/// Packs the library and the command that are in the folder `built`. `triple` is that of a cross build.
pub fn archive(built: &Path, platform: Platform, triple: Option<&str>, web_page: Option<&Path>) -> Result<PathBuf> {
    let is_windows = platform.system == "windows";
    let library = built.join(platform.library_name());
    let olaf = built.join(if is_windows { "olaf.exe" } else { "olaf" });
    let name = format!("olaf-{}-{}-{}", env!("CARGO_PKG_VERSION"), platform.system, platform.architecture);
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    bundle::make(&library, platform, &folder)?;
    host_presets::write(&folder.join("presets").join(host_presets::SUBFOLDER))?;
    let own = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "xtask/INSTALL.txt"]
        .map(|name| workspace::root().join(name));
    for path in own.iter().chain([&olaf]) {
        copy_all(path, &folder.join(path.file_name().context("no name")?))?;
    }
    fs::create_dir(folder.join("examples"))?;
    for example in ["examples/batch.py", "examples/phone_call.rs"] {
        copy_all(&workspace::root().join(example), &folder.join(example))?;
    }
    if let Some(web_page) = web_page {
        copy_all(web_page, &folder.join("web"))?;
    }
    let licences = licences::text(workspace::cargo, &["olaf-plugin", "olaf-cli"], triple)?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences)?;
    if is_windows {
        imports::check(&library)?;
        imports::check(&olaf)?;
    } else {
        command!(olaf, "man", "--quiet", folder.join("man/man1")).run()?;
    }

    let archives = workspace::target()?.join("dist");
    fs::create_dir_all(&archives)?;
    let archive = archives.join(format!("{name}.{}", if is_windows { "zip" } else { "tar.gz" }));
    remove(&archive)?;
    let mut packer = match (is_windows, std::env::var_os("SystemRoot")) {
        // Windows' own tar writes zip files; the one that comes with Git does not.
        (true, Some(root)) => command!(Path::new(&root).join(r"System32\tar.exe"), "-a", "-c", "-f"),
        (true, None) => command!("zip", "--quiet", "--recurse-paths"),
        (false, _) => command!("tar", "-c", "-z", "-f"),
    };
    packer.arg(&archive).arg(name).current_dir(staging.path()).run()?;
    println!("Wrote {}", archive.display());
    Ok(archive)
}

/// Returns the folder that has the library and the command, each for both kinds of Mac.
fn build_universal(platform: Platform) -> Result<PathBuf> {
    for triple in APPLE_TARGETS {
        workspace::cargo()
            .args(["build", "--release", "-p", "olaf-plugin", "-p", "olaf-cli", "--target", triple])
            .run()?;
    }
    let target = workspace::target()?;
    let folder = target.join("universal");
    fs::create_dir_all(&folder)?;
    for name in [platform.library_name(), "olaf"] {
        let parts = APPLE_TARGETS.map(|triple| target.join(triple).join("release").join(name));
        command!("lipo", "-create", "-output", folder.join(name)).args(parts).run()?;
    }
    bundle::sign(&folder.join("olaf"))?;
    Ok(folder)
}
