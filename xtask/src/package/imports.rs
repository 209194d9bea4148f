//! A Windows binary may need only libraries that a fresh Windows has: no compiler's runtime.

use std::path::Path;

use anyhow::{Result, ensure};
use object::Object;
use object::read::pe::PeFile64;

const PART_OF_WINDOWS: &str = "advapi32 bcrypt bcryptprimitives combase comctl32 dwmapi gdi32 imm32 kernel32 msvcrt \
    ntdll ole32 oleaut32 opengl32 rpcrt4 shcore shell32 shlwapi user32 userenv uxtheme winmm ws2_32";

fn is_part_of_windows(library: &str) -> bool {
    let name = library.trim_end_matches(".dll");
    // The sets called `api-ms-win-crt` would show that the C runtime is not linked in.
    let is_core_set = name.starts_with("api-ms-win-") && !name.starts_with("api-ms-win-crt");
    is_core_set || PART_OF_WINDOWS.split(' ').any(|own| own == name)
}

pub fn check(binary: &Path) -> Result<()> {
    let bytes = std::fs::read(binary)?;
    let imports = PeFile64::parse(&bytes[..])?.imports()?;
    let mut libraries: Vec<_> =
        imports.iter().map(|import| String::from_utf8_lossy(import.library()).to_lowercase()).collect();
    libraries.sort();
    libraries.dedup();
    let foreign: Vec<_> = libraries.iter().filter(|library| !is_part_of_windows(library)).collect();
    ensure!(foreign.is_empty(), "{} needs {foreign:?}, which a fresh Windows may lack", binary.display());
    println!("{} imports {}", binary.file_name().unwrap_or_default().display(), libraries.join(" "));
    Ok(())
}

#[test]
fn compilers_runtimes_are_not_part_of_windows() {
    for runtime in ["vcruntime140.dll", "api-ms-win-crt-heap-l1-1-0.dll", "libgcc_s_seh-1.dll", "libwinpthread-1.dll"] {
        assert!(!is_part_of_windows(runtime));
    }
    assert!(is_part_of_windows("kernel32.dll") && is_part_of_windows("api-ms-win-core-synch-l1-2-0.dll"));
}
