//! The syntaxes that markup comes in.

use std::path::Path;

/// How a file's markup is read, and how new markup is spelled in it.
///
/// The variants from [`Jinja`](Self::Jinja) on are the *dialects* of templates. In those, code is never text, an edit that
/// would break a block is refused, and tags nest as they are spelled.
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
    /// A browser's reading in which `<?…?>`, `<%…%>`, `{{…}}`, `{%…%}` and `{#…#}` are opaque. It knows no blocks, so prefer
    /// a dialect unless you have offsets that were counted in this.
    Template,
    /// As [`Detect`](Self::Detect), but a `noscript` in the head holds all that its tags enclose, as with scripts on.
    Scripted,
    /// Jinja, Django, Twig, Nunjucks, Liquid and Tera.
    Jinja,
    /// Handlebars and Mustache.
    Handlebars,
    /// Go's templates, and Hugo's.
    Go,
    /// ERB, EJS, EEx and ASP.
    Erb,
    /// PHP.
    Php,
    /// Laravel's Blade.
    Blade,
    /// Smarty.
    Smarty,
    /// JSP, with its expressions and tag libraries.
    Jsp,
    /// FreeMarker.
    Freemarker,
    /// Razor, and Blazor.
    Razor,
    /// Vue's single-file components.
    Vue,
    /// Svelte.
    Svelte,
    /// Angular.
    Angular,
}

const HTML_EXTENSIONS: [&str; 3] = ["html", "htm", "shtml"];
const XHTML_EXTENSIONS: [&str; 2] = ["xhtml", "xht"];

/// The extensions that stand for [`Syntax::Template`] where offsets count.
const GENERIC_EXTENSIONS: &str = "php phtml erb rhtml ejs eex heex jsp asp aspx j2 jinja jinja2 twig hbs handlebars mustache \
    liquid njk nunjucks tera djhtml gohtml gotmpl tmpl tpl eta";

/// How the names of each dialect's files end. The first that fits counts.
const ENDINGS: [(Syntax, &str); 13] = [
    (Syntax::Blade, ".blade.php"),
    (Syntax::Angular, ".component.html"),
    (Syntax::Jinja, ".j2 .jinja .jinja2 .twig .liquid .njk .nunjucks .tera .djhtml"),
    (Syntax::Handlebars, ".hbs .handlebars .mustache"),
    (Syntax::Go, ".gohtml .gotmpl .tmpl"),
    (Syntax::Erb, ".erb .rhtml .ejs .eta .eex .heex .leex .asp .aspx .ascx"),
    (Syntax::Php, ".php .phtml"),
    (Syntax::Smarty, ".tpl .smarty"),
    (Syntax::Jsp, ".jsp .jspf .tag"),
    (Syntax::Freemarker, ".ftl .ftlh .ftlx"),
    (Syntax::Razor, ".cshtml .razor"),
    (Syntax::Vue, ".vue"),
    (Syntax::Svelte, ".svelte"),
];

impl Syntax {
    /// The dialects of templates.
    pub const DIALECTS: [Self; 13] = [
        Self::Jinja,
        Self::Handlebars,
        Self::Go,
        Self::Erb,
        Self::Php,
        Self::Blade,
        Self::Smarty,
        Self::Jsp,
        Self::Freemarker,
        Self::Razor,
        Self::Vue,
        Self::Svelte,
        Self::Angular,
    ];

    /// The syntax in which the offsets of a file with this extension are counted; `None` if it is not one of markup. For
    /// edits by phrase or by selector, [`dialect_of_path`](Self::dialect_of_path) knows better.
    ///
    /// ```
    /// use linmod_html::Syntax;
    ///
    /// assert_eq!(Syntax::of_path("shop.html.twig".as_ref()), Some(Syntax::Template));
    /// assert_eq!(Syntax::of_path("notes.txt".as_ref()), None);
    /// ```
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        match &*extension {
            own if HTML_EXTENSIONS.contains(&own) => Some(Self::Detect),
            own if XHTML_EXTENSIONS.contains(&own) => Some(Self::Xhtml),
            own => GENERIC_EXTENSIONS.split(' ').any(|known| known == own).then_some(Self::Template),
        }
    }

    /// The dialect that a file's name stands for. For a template called `.html`, ask [`Page::dialect_of_code`](crate::Page::dialect_of_code).
    ///
    /// ```
    /// use linmod_html::Syntax;
    ///
    /// assert_eq!(Syntax::dialect_of_path("shop.blade.php".as_ref()), Some(Syntax::Blade));
    /// ```
    pub fn dialect_of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        ENDINGS
            .iter()
            .find(|(_, endings)| endings.split(' ').any(|ending| name.ends_with(ending)))
            .map(|&(syntax, _)| syntax)
    }

    /// Its name in lower case, as document JSON and the command have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Detect => "detect",
            Self::Html => "html",
            Self::Xhtml => "xhtml",
            Self::Template => "template",
            Self::Scripted => "scripted",
            Self::Jinja => "jinja",
            Self::Handlebars => "handlebars",
            Self::Go => "go",
            Self::Erb => "erb",
            Self::Php => "php",
            Self::Blade => "blade",
            Self::Smarty => "smarty",
            Self::Jsp => "jsp",
            Self::Freemarker => "freemarker",
            Self::Razor => "razor",
            Self::Vue => "vue",
            Self::Svelte => "svelte",
            Self::Angular => "angular",
        }
    }

    /// The syntax of this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        let plain = [Self::Detect, Self::Html, Self::Xhtml, Self::Template, Self::Scripted];
        plain.into_iter().chain(Self::DIALECTS).find(|syntax| syntax.name() == name)
    }

    /// Whether it is [`Template`](Self::Template) or a dialect.
    #[inline]
    pub fn is_template(self) -> bool {
        !matches!(self, Self::Detect | Self::Html | Self::Xhtml | Self::Scripted)
    }

    /// Whether a template of this syntax would take a part of `text` for code. Linear.
    ///
    /// ```
    /// use linmod_html::Syntax;
    ///
    /// assert!(Syntax::Jinja.has_code("Dear {{ name }}"));
    /// assert!(!Syntax::Html.has_code("Dear {{ name }}"));
    /// ```
    pub fn has_code(self, text: &str) -> bool {
        !crate::code::scan(text, self).is_empty()
    }

    /// Whether it is one of the [dialects](Self::DIALECTS).
    #[inline]
    pub fn is_dialect(self) -> bool {
        self.is_template() && self != Self::Template
    }

    /// What it comes to for `text`.
    pub(crate) fn resolved(self, text: &str) -> Self {
        let may_be_xml = matches!(self, Self::Detect | Self::Scripted);
        if may_be_xml && xml_declaration(text.as_bytes()).is_some() { Self::Xhtml } else { self }
    }
}

/// The inside of the XML declaration that `bytes` start with.
pub(crate) fn xml_declaration(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    rest.first().filter(|byte| byte.is_ascii_whitespace())?;
    Some(&rest[..memchr::memchr(b'>', rest)?])
}

impl std::str::FromStr for Syntax {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let dialects = || Self::DIALECTS.map(Self::name).join(", ");
        Self::named(name)
            .ok_or_else(|| format!("there is no syntax {name:?}; use html, xhtml, template, or one of {}", dialects()))
    }
}
