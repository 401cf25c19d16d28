//! Modules depend one way, as the table in `docs/architecture.md` says.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn modules_use_only_those_above_them() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| `")).take_while(|line| !line.is_empty());
    let layers: Vec<_> = rows.map(|row| row.split('|').nth(1).unwrap()).collect();
    let layer = |module: &str| {
        let found = layers.iter().position(|modules| modules.contains(&format!("`{module}`")));
        found.unwrap_or_else(|| panic!("the table lacks {module}"))
    };
    for path in sources(root.join("src")) {
        let inside = path.strip_prefix(root.join("src")).unwrap().with_extension("");
        let parts: Vec<_> = inside.iter().map(|part| part.to_str().unwrap()).collect();
        if matches!(parts[..], ["lib" | "main"]) || parts.contains(&"tests") {
            continue;
        }
        for rest in fs::read_to_string(&path).unwrap().split("crate::").skip(1) {
            let group = rest.strip_prefix('{').and_then(|group| group.split('}').next());
            for item in group.map_or(vec![rest], |group| group.split(", ").collect()) {
                let used = item.split(|letter: char| !letter.is_alphabetic()).next().unwrap();
                assert!(used == "tests" || layer(used) <= layer(parts[0]), "{} uses {used}", path.display());
            }
        }
    }
}
