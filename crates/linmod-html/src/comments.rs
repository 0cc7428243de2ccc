//! Telling the comments that a program reads from those for people.

/// The starts of the comments that a server, an editor, a framework or a build tool acts on.
const DIRECTIVES: [&str; 26] = [
    "wp:",
    "/wp:",
    "more ",
    "ko ",
    "/ko",
    "esi ",
    "esi:",
    "/esi",
    "googleoff:",
    "googleon:",
    "build:",
    "inject:",
    "bower:",
    "htmlmin:",
    "prettier-ignore",
    "eslint-",
    "svelte-ignore",
    "@vue-",
    "@component",
    "@license",
    "! ",
    "Template",
    "Instance",
    "#Begin",
    "#End",
    "vite-",
];
/// Those that are all of a comment.
const MARKERS: [&str; 17] = [
    "more",
    "nextpage",
    "noteaser",
    "pagebreak",
    "break",
    "noindex",
    "/noindex",
    "endbuild",
    "endinject",
    "endbower",
    "email_off",
    "/email_off",
    "$",
    "/$",
    "$?",
    "[",
    "]",
];
/// A server-side include has one of these after `<!--#`.
const INCLUDES: [&str; 14] = [
    "include", "echo", "if", "elif", "else", "endif", "set", "config", "exec", "flastmod", "fsize", "printenv",
    "block", "endblock",
];

/// Whether a server, an editor, a framework or a build tool acts on a comment with this text.
pub fn is_directive(comment: &str) -> bool {
    let text = comment.trim();
    let command = text.strip_prefix('#').and_then(|rest| rest.split_ascii_whitespace().next());
    let is_include =
        command.is_some_and(|command| INCLUDES.contains(&command) && (text.contains('=') || comment.starts_with('#')));
    let starts_like = |start: &&str| match *start {
        "more " => comment.starts_with(start),
        "Template" | "Instance" => text
            .strip_prefix(start)
            .is_some_and(|rest| ["Begin", "End", "Param"].iter().any(|word| rest.starts_with(word))),
        _ => text.starts_with(start),
    };
    is_include || MARKERS.contains(&text) || DIRECTIVES.iter().any(starts_like)
}

/// Outlook and old versions of Internet Explorer act on these.
pub fn is_conditional(comment: &str) -> bool {
    let text = comment.trim();
    text.starts_with("[if") || text.ends_with("[endif]")
}

/// Whether a piece of a template's code is a comment.
pub(crate) fn is_of_template(code: &str) -> bool {
    let is_block = ["if ", "each ", "await ", "key ", "snippet "]
        .iter()
        .any(|word| code.get(2..).is_some_and(|rest| rest.starts_with(word)));
    ["{{!", "{{--", "{{/*", "<%#", "<%--", "<#--", "@*", "{*"].iter().any(|start| code.starts_with(start))
        || (code.starts_with("{#") && !is_block)
}
