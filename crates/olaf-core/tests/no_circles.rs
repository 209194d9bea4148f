//! No file of the core needs a file that needs it in turn, so the core can be read from the bottom up.
//!
//! A file needs the file that defines a name which it uses. A `pub use` only passes a name on, and tests do not count.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;
use syn::{Item, UseTree, Visibility};

/// A path such as `crate::engine::Engine`, as its segments.
type Names = Vec<String>;

#[derive(Default)]
struct Module {
    /// The path that each imported name stands for.
    imports: BTreeMap<String, Names>,
    /// The paths that its code uses.
    mentions: Vec<Names>,
}

impl Module {
    fn import(&mut self, tree: &UseTree, mut path: Names, is_private: bool) {
        let (last, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(tree, path.clone(), is_private));
            }
            UseTree::Glob(_) => return assert!(is_private, "{path:?} passes on names that cannot be followed"),
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(renamed) => (&renamed.ident, &renamed.rename),
        };
        let name = if name == "self" { path[path.len() - 1].clone() } else { name.to_string() };
        path.extend((last != "self").then(|| last.to_string()));
        // A macro's tokens are not parsed, so a private import is taken to be used.
        self.mentions.extend(is_private.then(|| path.clone()));
        self.imports.insert(name, path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(&item.tree, Names::new(), matches!(item.vis, Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    /// The modules that stand inside a file are its tests.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

impl Crate {
    /// Reads the module in `file`, and those that it declares.
    fn read(&mut self, file: &Path, path: Names) {
        let syntax = syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap();
        for item in &syntax.items {
            let Item::Mod(child) = item else { continue };
            let name = child.ident.to_string();
            if child.content.is_none() && !name.ends_with("tests") {
                let places = [format!("{name}.rs"), format!("{name}/mod.rs")].map(|place| file.with_file_name(place));
                self.read(places.iter().find(|place| place.exists()).unwrap(), [&path[..], &[name]].concat());
            }
        }
        self.0.entry(path).or_default().visit_file(&syntax);
    }

    /// The module that defines what `path` means in `module`. `None` if the path ends at a module.
    fn home_of(&self, module: &[String], path: &[String]) -> Option<Names> {
        let (first, rest) = path.split_first()?;
        let child = [module, std::slice::from_ref(first)].concat();
        match (first.as_str(), self.0[module].imports.get(first)) {
            ("crate", _) => self.home_of(&[], rest),
            ("super", _) => self.home_of(&module[..module.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.home_of(&child, rest),
            (_, Some(imported)) if imported[0] != *first => self.home_of(module, &[imported, rest].concat()),
            _ => Some(module.to_vec()),
        }
    }

    fn needs(&self, module: &Names) -> BTreeSet<Names> {
        let homes = self.0[module].mentions.iter().filter_map(|path| self.home_of(module, path));
        homes.filter(|home| home != module).collect()
    }

    /// The modules that lie on a circle, or between two. They remain when the others are peeled off from both ends.
    fn tangled(&self) -> Vec<String> {
        let mut needs: BTreeMap<_, _> = self.0.keys().map(|module| (module, self.needs(module))).collect();
        loop {
            let is_loose = |module: &&Names| {
                let needs_none = !needs[module].iter().any(|needed| needs.contains_key(needed));
                needs_none || !needs.values().any(|needed| needed.contains(*module))
            };
            let Some(loose) = needs.keys().copied().find(is_loose) else { break };
            needs.remove(loose);
        }
        needs.keys().map(|module| module.join("::")).collect()
    }
}

fn tangled_modules(root: &Path) -> Vec<String> {
    let mut modules = Crate::default();
    modules.read(root, Names::new());
    modules.tangled()
}

#[test]
fn the_core_has_no_circle() {
    assert_eq!(tangled_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lib.rs")), [""; 0]);
}

#[test]
fn a_circle_is_found_through_a_name_that_is_passed_on() {
    let folder = tempfile::tempdir().unwrap();
    for (name, code) in [
        ("lib.rs", "mod a; mod b; mod c; pub use a::A;"),
        ("a.rs", "pub struct A(super::b::B, crate::c::C);"),
        ("b.rs", "use crate::A; pub struct B(Box<A>);"),
        ("c.rs", "pub struct C;"),
    ] {
        std::fs::write(folder.path().join(name), code).unwrap();
    }
    assert_eq!(tangled_modules(&folder.path().join("lib.rs")), ["a", "b"]);
}
