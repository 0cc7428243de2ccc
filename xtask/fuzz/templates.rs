//! In each dialect, any text comes back as it was, its code is found in order, and no edit panics.

#![no_main]

use linmod::build::Edit;
use linmod::html::plumbing::scan;
use linmod::{Converter, Job, Syntax};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let text = String::from_utf8_lossy(bytes);
    let syntax = Syntax::DIALECTS.get(usize::from(choice % 14)).copied().unwrap_or(Syntax::Template);

    let mut reached = 0;
    for code in scan(&text, syntax) {
        assert!(code.range.start >= reached && text.get(code.range.clone()).is_some());
        reached = code.range.end;
    }

    let job = Job::new(Converter::web()).syntax(syntax).encoding("utf-8");
    if let Ok(report) = job.run(text.as_bytes(), None) {
        assert_eq!(report.bytes, text.as_bytes());
    }
    let script = match choice / 14 % 5 {
        0 => r#"[{"op": "replaceText", "find": "a", "with": "b"}]"#,
        1 => r#"[{"op": "setAttribute", "select": "*", "name": "k", "value": "1"}]"#,
        2 => r#"[{"op": "remove", "select": "b, p"}]"#,
        3 => r#"[{"op": "rename", "select": "b, p", "tag": "div"}]"#,
        _ => r#"[{"op": "addClass", "select": "*", "name": "k"}]"#,
    };
    let edits = Edit::parse_script(script).unwrap();
    let _ = job.edits(edits).unwrap().run(text.as_bytes(), None);
});
