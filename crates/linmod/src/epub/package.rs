//! What a book says about its own members.

use std::collections::{HashMap, HashSet};

use linmod_html::decode_text;
use percent_encoding::percent_decode_str;
use roxmltree::{Document, Node};

use super::BookError;
use super::archive::Archive;
use crate::segments::check_depth;

const ENCRYPTION: &str = "META-INF/encryption.xml";

/// These only scramble the start of a font.
const OBFUSCATIONS: [&str; 2] = ["http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC"];

fn with_xml<T>(archive: &mut Archive, name: &str, read: impl FnOnce(Node<'_, '_>) -> T) -> Result<T, BookError> {
    let refusal = |cause: String| BookError::Package { member: name.into(), cause };
    let text = decode_text(&archive.unpack(name)?).map_err(|error| refusal(error.to_string()))?;
    check_depth(text.trim_start()).map_err(|(_, cause)| refusal(cause))?;
    let options = roxmltree::ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), ..Default::default() };
    let xml = Document::parse_with_options(text.trim_start(), options).map_err(|error| refusal(error.to_string()))?;
    Ok(read(xml.root()))
}

fn named<'a, 'i>(root: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    root.descendants().filter(move |node| node.tag_name().name() == name)
}

pub(super) fn check_encryption(archive: &mut Archive) -> Result<(), BookError> {
    if !archive.has(ENCRYPTION) {
        return Ok(());
    }
    let encrypted = with_xml(archive, ENCRYPTION, |root| {
        let is_obfuscated = |data: &Node<'_, '_>| {
            let algorithm = named(*data, "EncryptionMethod").find_map(|method| method.attribute("Algorithm"));
            algorithm.is_some_and(|algorithm| OBFUSCATIONS.contains(&algorithm))
        };
        let data = named(root, "EncryptedData").find(|data| !is_obfuscated(data))?;
        Some(named(data, "CipherReference").find_map(|own| own.attribute("URI")).unwrap_or("a member").to_owned())
    })?;
    encrypted.map_or(Ok(()), |member| Err(BookError::Encrypted { member }))
}

/// The names of the members that are XHTML, in reading order.
pub(super) fn content_documents(archive: &mut Archive) -> Result<Vec<String>, BookError> {
    let container = "META-INF/container.xml";
    let packages: Vec<_> = with_xml(archive, container, |root| {
        let is_package =
            |own: &Node<'_, '_>| own.attribute("media-type").is_none_or(|kind| kind.contains("oebps-package"));
        named(root, "rootfile")
            .filter(is_package)
            .filter_map(|own| Some(resolved("", own.attribute("full-path")?)))
            .collect()
    })?;
    if packages.is_empty() {
        return Err(BookError::Package { member: container.into(), cause: "it names no package".into() });
    }
    let mut names = Vec::new();
    for package in packages {
        names.extend(with_xml(archive, &package, |root| documents_of(root, &package))?);
    }
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    Ok(names)
}

fn documents_of(root: Node<'_, '_>, package: &str) -> Vec<String> {
    let spine = named(root, "itemref").filter_map(|own| own.attribute("idref"));
    let places: HashMap<_, _> = spine.zip(0_usize..).collect();
    let is_page =
        |item: &Node<'_, '_>| matches!(item.attribute("media-type"), Some("application/xhtml+xml" | "text/html"));
    let mut items: Vec<_> = named(root, "item").filter(is_page).collect();
    items.sort_by_key(|item| item.attribute("id").and_then(|id| places.get(id)).unwrap_or(&usize::MAX));
    items.into_iter().filter_map(|item| Some(resolved(package, item.attribute("href")?))).collect()
}

/// The name of the member that an address in the member `base` leads to.
fn resolved(base: &str, href: &str) -> String {
    let href = percent_decode_str(href).decode_utf8_lossy();
    let mut path: Vec<_> = if href.starts_with('/') { Vec::new() } else { base.split('/').collect() };
    path.pop();
    for step in href.split('/') {
        match step {
            "" | "." => {}
            ".." => drop(path.pop()),
            _ => path.push(step),
        }
    }
    path.join("/")
}
