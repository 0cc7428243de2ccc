//! Each command in a `console` block of the manual prints what the manual says.

#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

fn output_of(command: &str, root: &Path) -> String {
    let script = format!("linmod() {{ \"$LINMOD\" \"$@\"; }}; {command}");
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script])
        .current_dir(root)
        .env("LINMOD", env!("CARGO_BIN_EXE_linmod"))
        .env_remove("CLICOLOR_FORCE");
    let output = shell.output().unwrap();
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_commands_print_what_it_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        for block in text.split("```console").skip(1) {
            let (block, _) = block.split_once("\n```").unwrap();
            for example in block.split("\n$ ").skip(1) {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                assert_eq!(output_of(command, &root).trim_end(), expected, "{}: {command}", page.display());
                count += 1;
            }
        }
    }
    assert!(count > 0);
}
