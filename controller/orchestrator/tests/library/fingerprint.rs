//! The build script's hash of the sources.

#[path = "../../build/sources.rs"]
mod sources;

use std::path::Path;

use self::sources::Sources;

/// `top` depends on `middle` through the workspace, and `middle` on `leaf` by path, for one target.
const WORKSPACE: [(&str, &str); 12] = [
    (
        "Cargo.toml",
        "[workspace.dependencies]\nmid = { path = 'middle' }\ntool = { path = 'tool' }\nserde = '1'",
    ),
    ("Cargo.lock", "version = 4\n"),
    (
        "top/Cargo.toml",
        "[dependencies]\nmid.workspace = true\nserde.workspace = true\n[dev-dependencies]\ntool.workspace = true",
    ),
    ("top/src/lib.rs", "// top\n"),
    ("top/tests/test.rs", ""),
    ("middle/Cargo.toml", "[target.'cfg(unix)'.dependencies]\nleaf = { path = '../leaf' }"),
    ("middle/build.rs", ""),
    ("middle/schema/service.proto", ""),
    ("leaf/Cargo.toml", ""),
    ("leaf/src/migrations/1.sql", ""),
    ("tool/Cargo.toml", ""),
    ("tool/src/lib.rs", ""),
];

fn write(root: &Path, path: &str, text: &str) {
    let path = root.join(path);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

fn write_workspace(root: &Path) {
    WORKSPACE.iter().for_each(|(path, text)| write(root, path, text));
}

fn hash(root: &Path) -> String {
    Sources::of_package(&root.join("top")).unwrap().hash().unwrap()
}

#[test]
fn the_hash_changes_with_the_code_of_any_path_dependency_and_with_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    write_workspace(root);
    for (path, counts) in [
        ("Cargo.lock", true),
        ("top/src/lib.rs", true),
        ("top/src/new/module.rs", true),
        ("middle/build.rs", true),
        ("middle/schema/service.proto", true),
        ("leaf/Cargo.toml", true),
        ("leaf/src/migrations/1.sql", true),
        ("top/tests/test.rs", false),
        ("top/target/generated.rs", false),
        ("top/src/.lib.rs", false),
        ("top/src/lib.rs.orig", false),
        ("tool/src/lib.rs", false),
    ] {
        let before = hash(root);
        write(root, path, "# changed");
        assert_eq!(hash(root) != before, counts, "{path}");
    }
}

#[test]
fn the_hash_is_the_same_inside_a_users_workspace_and_with_other_line_endings() {
    let alone = tempfile::tempdir().unwrap();
    write_workspace(alone.path());

    let user = tempfile::tempdir().unwrap();
    write(user.path(), "Cargo.toml", "[workspace]");
    let checkout = user.path().join("third-party/meshbed");
    write_workspace(&checkout);
    write(&checkout, "top/src/lib.rs", "// top\r\n");
    assert_eq!(hash(&checkout), hash(alone.path()));
}

#[test]
fn meshbeds_own_hash_covers_the_bridge_but_not_the_dashboard() {
    let sources = Sources::of_package(env!("CARGO_MANIFEST_DIR").as_ref()).unwrap();
    for path in ["node-agent/bridge/src", "node-agent/olsr/src", "proto/meshbed", "Cargo.lock"] {
        assert!(sources.paths.contains(Path::new(path)), "{path}");
    }
    assert_eq!(sources.paths.iter().find(|path| path.starts_with("dashboard")), None);
}
