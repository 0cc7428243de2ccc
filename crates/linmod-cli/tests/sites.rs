//! Edits of a whole folder: what is counted over its files, and which files are taken.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

const FILES: [(&str, &str); 6] = [
    ("a.html", "<title>Fern</title>\n<p>Fern and Fern <a href=http://a.test/>x</a>"),
    ("docs/b.html", "<p>Fern<script>'Fern'</script>"),
    ("docs/c.html", "<p>Moss"),
    ("site.css", "p { background: url(http://a.test/é.png) }"),
    ("sitemap.xml", "<urlset xmlns='http://a.test/ns'><url><loc>http://a.test/</loc></url></urlset>"),
    ("pom.xml", "<project><url>http://a.test/</url><name>Fern</name></project>"),
];

/// Runs `edit` on the site, and compares the last messages, and each file that is new or has changed.
#[track_caller]
fn check(arguments: &str, status: i32, messages: &str, changed: &[(&str, &str)]) {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("site/docs")).unwrap();
    FILES.iter().for_each(|(name, text)| fs::write(folder.path().join("site").join(name), text).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_linmod"));
    let output = command.current_dir(&folder).args(["edit", "site"]).args(arguments.split(' ')).output().unwrap();
    assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).trim_end()), (Some(status), messages));

    let mut found = Vec::new();
    for entry in ignore::Walk::new(&folder).flatten().filter(|entry| entry.path().is_file()) {
        let name = entry.path().strip_prefix(&folder).unwrap().to_str().unwrap().replace('\\', "/");
        let text = fs::read_to_string(entry.path()).unwrap();
        found.extend(
            (!FILES.iter().any(|&(own, old)| name == format!("site/{own}") && text == old)).then_some((name, text)),
        );
    }
    found.sort();
    assert_eq!(found.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>(), changed);
}

#[test]
#[cfg(unix)]
fn what_is_left_is_one_summary() {
    check(
        "--replace Fern Oak --expect 3 --in-place",
        0,
        "linmod: note: \"Fern\" is left in the head (1, site/a.html: line 1), scripts (1, site/docs/b.html: line 1); \
        --everywhere reaches what people read there\n\
        linmod: 3 matches; 2 of 3 files changed; passed over 3 files that are no pages",
        &[
            ("site/a.html", "<title>Fern</title>\n<p>Oak and Oak <a href=http://a.test/>x</a>"),
            ("site/docs/b.html", "<p>Oak<script>'Fern'</script>"),
        ],
    );
}

#[test]
#[cfg(unix)]
fn another_count_writes_nothing() {
    let message = "linmod: edit 2: the number of matches is 0, not the expected 1+; the nearest text is \"Moss\" (site/docs/c.html: line 1)";
    check("--replace Fern Oak --replace Mos. Bog --expect 1+ --in-place", 1, message, &[]);
    check("--replace Fern Oak --replace Mos. Bog --expect 1+ -o out", 1, message, &[]);
}

#[test]
fn a_file_with_fewer_than_n_is_passed_over() {
    let changed = [("site/a.html", "<title>Fern</title>\n<p>Fern and Oak <a href=http://a.test/>x</a>")];
    check(
        "--replace Fern Oak --nth 2 --expect 3 --in-place",
        0,
        "linmod: 1 match; 1 of 3 files changed; passed over 3 files that are no pages",
        &changed,
    );
}

#[test]
fn a_move_takes_style_sheets_and_sitemaps_and_no_other_xml() {
    check(
        "--replace-url http:// https:// --remove title -o site/new",
        0,
        "linmod: 4 matches; 3 of 5 files changed; passed over 1 file that is no page",
        &[
            ("site/new/a.html", "<p>Fern and Fern <a href=https://a.test/>x</a>"),
            ("site/new/docs/b.html", FILES[1].1),
            ("site/new/docs/c.html", FILES[2].1),
            ("site/new/site.css", "p { background: url(https://a.test/é.png) }"),
            ("site/new/sitemap.xml", "<urlset xmlns='http://a.test/ns'><url><loc>https://a.test/</loc></url></urlset>"),
        ],
    );
}

#[test]
fn a_folder_is_not_its_own_output() {
    check("--replace Fern Oak -o site/.", 1, "linmod: -o names the folder that is edited; give --in-place", &[]);
}

#[test]
fn a_site_is_translated_in_rounds() {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let run = |arguments: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_linmod"))
            .current_dir(&folder)
            .args(arguments.split(' '))
            .output()
            .unwrap();
        output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
    };
    fs::create_dir(folder.path().join("en")).unwrap();
    write("en/a.html", "<html lang=en><p>Tea<p>Milk");
    let first = run("segments en").unwrap().replace("Tea", "Tee");
    write("de.jsonl", &first);

    write("en/a.html", "<html lang=en><h1>Menu</h1><p>Tea");
    let second = run("segments en --untranslated de.jsonl").unwrap();
    assert_eq!(second.lines().count(), 1);
    write("de.jsonl", &(first + &second.replace("Menu", "Karte")));
    assert_eq!(run("edit en --from-segments de.jsonl -o de"), None);
    run("edit en --from-segments de.jsonl --skip-stale --lang de -o de").unwrap();
    assert_eq!(fs::read_to_string(folder.path().join("de/a.html")).unwrap(), "<html lang=de><h1>Karte</h1><p>Tee");
}
