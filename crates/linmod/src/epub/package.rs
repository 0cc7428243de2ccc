//! What a book says about its own members.

use std::collections::{HashMap, HashSet};

use linmod_html::decode_text;
use percent_encoding::percent_decode_str;
use roxmltree::Node;

use super::archive::Archive;
use super::{BookError, MemberKind};
use crate::xml::{self, attribute};

const ENCRYPTION: &str = "META-INF/encryption.xml";

/// These only scramble the start of a font.
const OBFUSCATIONS: [&str; 2] = ["http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC"];

pub(super) fn with_xml<T>(name: &str, text: &str, read: impl FnOnce(Node<'_, '_>) -> T) -> Result<T, BookError> {
    let xml = xml::parse(text.trim_start()).map_err(|(_, cause)| BookError::in_package(name, cause))?;
    Ok(read(xml.root_element()))
}

fn with_member<T>(archive: &mut Archive, name: &str, read: impl FnOnce(Node<'_, '_>) -> T) -> Result<T, BookError> {
    with_xml(name, &decode_text(&archive.unpack(name)?).map_err(|cause| BookError::in_package(name, cause))?, read)
}

pub(super) fn named<'a, 'i>(root: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    root.descendants().filter(move |node| node.tag_name().name() == name)
}

pub(super) fn check_encryption(archive: &mut Archive) -> Result<(), BookError> {
    if !archive.has(ENCRYPTION) {
        return Ok(());
    }
    let encrypted = with_member(archive, ENCRYPTION, |root| {
        let is_obfuscated = |data: &Node<'_, '_>| {
            let algorithm = named(*data, "EncryptionMethod").find_map(|method| attribute(method, "Algorithm"));
            algorithm.is_some_and(|algorithm| OBFUSCATIONS.contains(&algorithm))
        };
        let data = named(root, "EncryptedData").find(|data| !is_obfuscated(data))?;
        Some(named(data, "CipherReference").find_map(|own| attribute(own, "URI")).unwrap_or("a member").to_owned())
    })?;
    encrypted.map_or(Ok(()), |member| Err(BookError::Encrypted { member }))
}

/// The members that an edit may concern: the pages in reading order, and then the others.
pub(super) fn members(archive: &mut Archive) -> Result<Vec<(String, MemberKind)>, BookError> {
    let container = "META-INF/container.xml";
    let packages: Vec<_> = with_member(archive, container, |root| {
        let is_package =
            |own: &Node<'_, '_>| attribute(*own, "media-type").is_none_or(|kind| kind.contains("oebps-package"));
        named(root, "rootfile")
            .filter(is_package)
            .filter_map(|own| resolved("", attribute(own, "full-path")?))
            .collect()
    })?;
    if packages.is_empty() {
        return Err(BookError::in_package(container, "it names no package"));
    }
    let mut members = Vec::new();
    for package in packages {
        let package = archive.spelling_of(&package);
        members.extend(with_member(archive, &package, |root| items_of(root, &package))?);
        members.push((package, MemberKind::Package));
    }
    members.iter_mut().for_each(|(name, _)| *name = archive.spelling_of(name));
    let mut seen = HashSet::new();
    members.retain(|(name, kind)| (*kind == MemberKind::Page || archive.has(name)) && seen.insert(name.clone()));
    members.sort_by_cached_key(|(_, kind)| *kind != MemberKind::Page);
    Ok(members)
}

fn items_of(root: Node<'_, '_>, package: &str) -> Vec<(String, MemberKind)> {
    let spine = named(root, "itemref").filter_map(|own| attribute(own, "idref"));
    let places: HashMap<_, _> = spine.zip(0_usize..).collect();
    let place_of = |item: Node<'_, '_>| attribute(item, "id").and_then(|id| places.get(id)).copied();
    let member = |item: Node<'_, '_>| {
        let kind = match &*attribute(item, "media-type")?.split(';').next()?.trim().to_ascii_lowercase() {
            "application/xhtml+xml" | "text/html" | "text/x-oeb1-document" => MemberKind::Page,
            "image/svg+xml" => MemberKind::Drawing,
            "application/x-dtbncx+xml" => MemberKind::Contents,
            "text/css" => MemberKind::StyleSheet,
            kind if kind.ends_with("script") => MemberKind::Script,
            kind if kind == "application/smil+xml" || (place_of(item).is_some() && kind.contains("xml")) => {
                MemberKind::Other
            }
            _ => return None,
        };
        Some((resolved(package, attribute(item, "href")?)?, kind))
    };
    let mut items: Vec<_> = named(root, "item").collect();
    items.sort_by_cached_key(|item| place_of(*item).unwrap_or(usize::MAX));
    items.into_iter().filter_map(member).collect()
}

pub(super) fn is_remote(href: &str) -> bool {
    href.starts_with("//") || href.split(['/', '#']).next().is_some_and(|step| step.contains(':'))
}

/// The name of the member that an address in the member `base` leads to; `None` if it leads out of the book.
pub(super) fn resolved(base: &str, href: &str) -> Option<String> {
    let href = percent_decode_str(Some(href).filter(|href| !is_remote(href))?).decode_utf8_lossy();
    let mut path: Vec<_> = if href.starts_with('/') { Vec::new() } else { base.split('/').collect() };
    path.pop();
    for step in href.split('/') {
        match step {
            "" | "." => {}
            ".." => drop(path.pop()),
            _ => path.push(step),
        }
    }
    Some(path.join("/"))
}
