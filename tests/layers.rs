//! Keeps the source in the shape that the architecture page gives.

use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let not_tests = paths.filter(|path| path.file_stem().unwrap() != "tests");
    not_tests
        .flat_map(|path| {
            if path.is_dir() {
                sources(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
fn a_module_imports_only_from_the_rows_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let rows: Vec<(&str, u32)> = (page.lines())
        .filter_map(|line| {
            let mut cells = line
                .split('|')
                .skip(1)
                .map(|cell| cell.trim().trim_matches('`'));
            let row = cells.next()?.parse().ok()?;
            Some((cells.next()?, row))
        })
        .collect();
    let row_of = |module: &str| {
        rows.iter()
            .find(|(name, _)| *name == module)
            .unwrap_or_else(|| panic!("{module} is not on the page"))
            .1
    };
    let folders = ["crates/core/src", "crates/sources/src", "src"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap())
        .map(|entry| entry.unwrap().path());
    let is_module =
        |path: &PathBuf| path.is_dir() && !path.ends_with("fuzzing") && !path.ends_with("checks");
    let folders: Vec<_> = folders.filter(is_module).collect();
    assert_eq!(folders.len(), rows.len());
    for folder in folders {
        let module = folder.file_name().unwrap().to_str().unwrap();
        for path in sources(&folder) {
            let source = std::fs::read_to_string(&path).unwrap();
            let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for import in code.replace("$crate::text", "").split("crate::").skip(1) {
                let names: Vec<&str> = match import.strip_prefix('{') {
                    Some(list) => list
                        .split('}')
                        .next()
                        .unwrap()
                        .split(',')
                        .map(str::trim)
                        .collect(),
                    None => import
                        .split(|sign: char| !sign.is_alphanumeric())
                        .take(1)
                        .collect(),
                };
                for name in names.into_iter().filter(|name| *name != module) {
                    assert!(
                        row_of(name) < row_of(module),
                        "{} imports {name}",
                        path.display()
                    );
                }
            }
        }
    }
}
