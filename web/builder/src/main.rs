//! The steps of `cargo xtask web` that need crates which no other task should wait for.
//!
//! ```text
//! bind WASM FOLDER   writes editor.js, its types and its module into the folder
//! pack WASM FILE     writes a module that has no bindings, without its names and its padding
//! serve FOLDER PORT  serves the folder's files on loopback; port 0 is any free one
//! ```

use std::fs;
use std::net::Ipv4Addr;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use tiny_http::{Header, Request, Response, Server};
use wasm_bindgen_cli_support::Bindgen;

fn main() {
    let args: Vec<_> = std::env::args().skip(1).collect();
    if let Err(error) = run(&args) {
        eprintln!("Error: {error:#}");
        std::process::exit(1);
    }
}

fn run(args: &[String]) -> Result<()> {
    match args {
        [verb, wasm, folder] if verb == "bind" => bind(Path::new(wasm), Path::new(folder)),
        [verb, wasm, file] if verb == "pack" => pack(Path::new(wasm), Path::new(file)),
        [verb, folder, port] if verb == "serve" => serve(Path::new(folder), port.parse()?),
        _ => bail!("this program is for `cargo xtask web`"),
    }
}

fn bind(wasm: &Path, folder: &Path) -> Result<()> {
    let mut bindgen = Bindgen::new();
    bindgen.input_path(wasm).out_name("editor").web(true)?;
    bindgen.typescript(true).omit_default_module_path(false);
    bindgen.remove_name_section(true).remove_producers_section(true);
    bindgen.generate(folder)
}

fn pack(wasm: &Path, file: &Path) -> Result<()> {
    let mut config = walrus::ModuleConfig::new();
    config.generate_name_section(false).generate_producers_section(false);
    config.parse_file(wasm)?.emit_wasm_file(file)
}

fn serve(folder: &Path, port: u16) -> Result<()> {
    let server = Server::http((Ipv4Addr::LOCALHOST, port))
        .map_err(|error| anyhow!("cannot serve on port {port}: {error}; choose another with --port"))?;
    println!("Open http://{}/ in a browser. Ctrl+C stops serving it.", server.server_addr());
    for request in server.incoming_requests() {
        // A browser may hang up at any time, which harms nobody.
        let _ = answer(request, folder);
    }
    Ok(())
}

fn answer(request: Request, folder: &Path) -> Result<()> {
    let path = request.url().split('?').next().unwrap_or_default().trim_start_matches('/');
    let name = if path.is_empty() { "index.html" } else { path };
    // Only a name that the folder lists is served, so that no path leads out of it.
    let Some(entry) = fs::read_dir(folder)?.flatten().find(|entry| entry.file_name() == name) else {
        return Ok(request.respond(Response::from_string("There is no such file.").with_status_code(404))?);
    };
    let header = Header::from_bytes("Content-Type", media_type(name)).ok().context("a media type is not ASCII")?;
    Ok(request.respond(Response::from_data(fs::read(entry.path())?).with_header(header))?)
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => "text/plain; charset=utf-8",
    }
}
