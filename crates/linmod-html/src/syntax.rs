//! The syntaxes that markup comes in.

use std::path::Path;

/// How a file's markup is read, and how new markup is spelled in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// [`Xhtml`](Self::Xhtml) after an XML declaration. Else HTML, where a fragment whose first tag is a part of a
    /// table is read as that part.
    #[default]
    Detect,
    /// Exactly a browser's reading, as a page or as the content of `body`.
    Html,
    /// `<a/>` is empty and CDATA is text. What is written is well-formed XML.
    Xhtml,
    /// `<?…?>`, `<%…%>`, `{{…}}`, `{%…%}` and `{#…#}` are opaque wherever they stand.
    Template,
}

const HTML_EXTENSIONS: [&str; 3] = ["html", "htm", "shtml"];
const XHTML_EXTENSIONS: [&str; 2] = ["xhtml", "xht"];
const TEMPLATE_EXTENSIONS: [&str; 27] = [
    "php",
    "phtml",
    "erb",
    "rhtml",
    "ejs",
    "eex",
    "heex",
    "jsp",
    "asp",
    "aspx",
    "j2",
    "jinja",
    "jinja2",
    "twig",
    "hbs",
    "handlebars",
    "mustache",
    "liquid",
    "njk",
    "nunjucks",
    "tera",
    "djhtml",
    "gohtml",
    "gotmpl",
    "tmpl",
    "tpl",
    "eta",
];

impl Syntax {
    /// The syntax that a file's extension stands for; `None` if it is not one of markup.
    ///
    /// ```
    /// use linmod_html::Syntax;
    ///
    /// assert_eq!(Syntax::of_path("shop.html.twig".as_ref()), Some(Syntax::Template));
    /// assert_eq!(Syntax::of_path("notes.txt".as_ref()), None);
    /// ```
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let is_among = |names: &[&str]| names.iter().any(|name| extension.eq_ignore_ascii_case(name));
        let all: [(&[&str], Self); 3] = [
            (&HTML_EXTENSIONS, Self::Detect),
            (&XHTML_EXTENSIONS, Self::Xhtml),
            (&TEMPLATE_EXTENSIONS, Self::Template),
        ];
        all.into_iter().find_map(|(names, syntax)| is_among(names).then_some(syntax))
    }

    /// What it comes to for `text`.
    pub(crate) fn resolved(self, text: &str) -> Self {
        if self == Self::Detect && xml_declaration(text.as_bytes()).is_some() { Self::Xhtml } else { self }
    }
}

/// The inside of the XML declaration that `bytes` start with.
pub(crate) fn xml_declaration(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    Some(&rest[..memchr::memchr(b'>', rest)?])
}
