//! Checks the embedded files, whether they are the app or the notice that replaces it.

use meshbed_dashboard::asset;

fn page() -> &'static str {
    str::from_utf8(asset("index.html").expect("there is a page").bytes).expect("it is UTF-8")
}

#[test]
fn the_page_is_html() {
    assert!(page().starts_with("<!doctype html>"));
    assert_eq!(asset("index.html").unwrap().content_type, "text/html; charset=utf-8");
}

#[test]
fn every_file_that_the_page_references_is_embedded_with_its_type() {
    for reference in page().split("=\"./").skip(1) {
        let (path, _) = reference.split_once('"').unwrap();
        let file = asset(path).unwrap_or_else(|| panic!("{path} is missing"));
        assert_ne!(file.content_type, "application/octet-stream", "{path}");
    }
}

#[test]
fn the_page_has_no_inline_script() {
    for script in page().split("<script").skip(1) {
        assert!(script.split_once('>').unwrap().1.starts_with("</script>"));
    }
}

#[test]
fn other_paths_are_not_found() {
    for path in ["", "/index.html", "assets", "../Cargo.toml", "package.json"] {
        assert!(asset(path).is_none(), "{path}");
    }
}
