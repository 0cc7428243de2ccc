//! The texts of a package or of `toc.ncx` that readers see, as a page that can be edited like any other.

use linmod_html::plumbing::decode_references;
use linmod_html::{Field, Page, Resource};

use super::package::{named, with_xml};
use super::{BookError, Member, MemberKind};
use crate::Job;

pub(super) struct Labels {
    xml: Resource,
    /// With whether each is markup, as a description may be.
    fields: Vec<(Field, bool)>,
    /// Each text is in a `section`, on the line that it has in the file.
    pub(super) html: String,
}

impl Labels {
    pub(super) fn of(member: &Member, job: &Job) -> Result<Self, BookError> {
        let xml = job.open_xml(&member.bytes).map_err(|cause| member.refusal(cause))?;
        let names = if member.kind == MemberKind::Package { &["title", "description"][..] } else { &["text"] };
        let mut fields = Vec::new();
        for element in spelled_names(member, &xml, names).unwrap_or_default() {
            // One that has elements in it is left as it is.
            let own = xml.fields(&element).unwrap_or_default().into_iter();
            fields.extend(own.map(|field| (element.ends_with("description") && is_markup(field.html()), field)));
        }
        fields.sort_by_cached_key(|(_, field)| field.line());

        let (mut html, mut line) = (String::new(), 1);
        for (is_markup, field) in &fields {
            html += &"\n".repeat(field.line().saturating_sub(line));
            let content =
                if *is_markup { field.html().into() } else { field.html().replace('&', "&amp;").replace('<', "&lt;") };
            html.extend(["<section>", &content, "</section>"]);
            line = field.line().max(line) + content.matches('\n').count();
        }
        Ok(Self { xml, fields: fields.into_iter().map(|(is_markup, field)| (field, is_markup)).collect(), html })
    }

    /// The file whose texts are those of an edited [`html`](Self::html).
    pub(super) fn file_with(&self, html: &str) -> Result<Resource, crate::Error> {
        let page = Page::parse(html).map_err(crate::ReadError::from)?;
        let sections = page.body().children().filter(|node| node.is_element()).map(|section| section.inner_html());
        let texts: Vec<_> = sections
            .zip(&self.fields)
            .map(|(html, (_, is_markup))| if *is_markup { html.into() } else { decode_references(html) })
            .collect();
        Ok(self.xml.with_fields(self.fields.iter().zip(&texts).map(|((field, _), text)| (field, &**text)))?)
    }
}

/// Whether a text has tags, and stays inside an element that it is put in.
fn is_markup(text: &str) -> bool {
    let is_whole = |page: Page| page.body().children().map(|node| node.inner_html()).eq([text, ""]);
    (text.contains("</") || text.contains("<br") || text.contains("<p>"))
        && Page::parse(&format!("<section>{text}</section><hr>")).is_ok_and(is_whole)
}

/// The names that the elements with some local names are spelled with.
fn spelled_names(member: &Member, xml: &Resource, names: &[&'static str]) -> Result<Vec<String>, BookError> {
    with_xml(&member.name, xml.text(), |root| {
        let tags = names
            .iter()
            .flat_map(|name| named(root, name))
            .map(|node| &root.document().input_text()[node.range()][1..]);
        let spelled = tags.filter_map(|tag| tag.split(|c: char| c.is_whitespace() || "/>".contains(c)).next());
        spelled.collect::<std::collections::BTreeSet<_>>().into_iter().map(String::from).collect()
    })
}
