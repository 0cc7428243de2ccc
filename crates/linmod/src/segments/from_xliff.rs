//! Reading translations from XLIFF 1.2 and 2.0, as translation tools hand them back.

use std::collections::HashMap;

use linmod_html::Translation;
use roxmltree::Node;

use super::{FileError, Returned};
use crate::xml::{self, attribute};

/// Whether a node is an element of this name in the namespace of its root.
fn is(node: Node<'_, '_>, name: &str) -> bool {
    node.tag_name().name() == name
        && node.tag_name().namespace() == node.document().root_element().tag_name().namespace()
}

fn child<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    parent.children().find(|&node| is(node, name))
}

pub(super) fn read(text: &str) -> Result<Returned, FileError> {
    let error = |line: u32, cause: String| FileError { line: line as usize, cause };
    let document = xml::parse(text).map_err(|(line, cause)| error(line, cause))?;
    let root = document.root_element();
    let (name, targets_of): (_, fn(_) -> _) = match attribute(root, "version").unwrap_or("1").split('.').next() {
        Some("1") if is(root, "xliff") => ("trans-unit", targets_of_version_1),
        Some("2") if is(root, "xliff") => ("unit", targets_of_version_2),
        _ => return Err(error(1, "this is not XLIFF 1.2 or 2".into())),
    };
    let mut returned = Returned::default();
    for unit in root.descendants().filter(|&node| is(node, name)) {
        let refusal = |cause| error(document.text_pos_at(unit.range().start).row, cause);
        let Some(targets) = targets_of(unit) else {
            returned.unfinished += 1;
            continue;
        };
        let id = attribute(unit, "id").ok_or_else(|| refusal("a unit has no id".into()))?;
        let mut text = String::new();
        for target in targets {
            push_content(target, &mut text).map_err(|cause| refusal(format!("segment {id:?}: {cause}")))?;
        }
        let file = unit.ancestors().find(|&node| is(node, "file")).and_then(|file| attribute(file, "original"));
        returned.translations.push(file.into_iter().fold(Translation::new(id, text), Translation::in_file));
    }
    Ok(returned)
}

/// `None` if the unit is unfinished.
fn targets_of_version_1<'a, 'i>(unit: Node<'a, 'i>) -> Option<Vec<Node<'a, 'i>>> {
    let target =
        child(unit, "target").filter(|own| !matches!(attribute(*own, "state"), Some("new" | "needs-translation")))?;
    let sentences = |holder: Node<'a, 'i>| {
        let all = holder.descendants().filter(|&node| is(node, "mrk") && attribute(node, "mtype") == Some("seg"));
        all.map(|sentence| (attribute(sentence, "mid"), has_text(sentence))).collect::<Vec<_>>()
    };
    let done: HashMap<_, _> = sentences(target).into_iter().collect();
    let is_whole = match child(unit, "seg-source").filter(|_| !done.is_empty()) {
        Some(source) => sentences(source).into_iter().all(|(id, has_text)| !has_text || done.get(&id) == Some(&true)),
        None => done.values().all(|&has_text| has_text),
    };
    (is_whole && has_text(target)).then(|| vec![target])
}

/// In their order; `None` if the unit is unfinished.
fn targets_of_version_2<'a, 'i>(unit: Node<'a, 'i>) -> Option<Vec<Node<'a, 'i>>> {
    let mut targets = Vec::new();
    for (part, number) in unit.children().filter(|&node| is(node, "segment") || is(node, "ignorable")).zip(1_usize..) {
        let (source, target) = (child(part, "source"), child(part, "target"));
        let needs_target = is(part, "segment") && source.is_none_or(has_text);
        if needs_target && (attribute(part, "state") == Some("initial") || !target.is_some_and(has_text)) {
            return None;
        }
        let order = target.and_then(|own| attribute(own, "order")?.parse().ok());
        targets.extend(target.or(source).map(|own| (order.unwrap_or(number), own)));
    }
    targets.sort_by_cached_key(|(order, _)| *order);
    Some(targets.into_iter().map(|(_, target)| target).collect()).filter(|all: &Vec<_>| !all.is_empty())
}

/// Whether a node is what a reviewer has deleted, as Trados, memoQ and others track it.
fn is_deletion(node: Node<'_, '_>) -> bool {
    let says_so = |own: roxmltree::Attribute<'_, '_>| match own.name() {
        "mtype" | "type" => own.value().to_ascii_lowercase().contains("delet"),
        "tctype" => own.value() == "del",
        _ => false,
    };
    is(node, "mrk") && node.attributes().any(says_so)
}

fn has_text(holder: Node<'_, '_>) -> bool {
    let holds_code = |node: Node<'_, '_>| ["ph", "bpt", "ept"].iter().any(|name| is(node, name));
    holder.children().any(|node| match node.is_text() {
        true => node.text().is_some_and(|text| !text.trim().is_empty()),
        false => !is_deletion(node) && !holds_code(node) && has_text(node),
    })
}

fn push_content(parent: Node<'_, '_>, text: &mut String) -> Result<(), String> {
    let push_text = |own: &str, text: &mut String| *text += &own.replace('&', "&amp;").replace('<', "&lt;");
    for node in parent.children().filter(|&node| !is_deletion(node)) {
        // A tag that is used again has a new id, and names the one that it copies.
        let id = ["copyOf", "startRef", "rid", "id"]
            .into_iter()
            .filter_map(|name| attribute(node, name))
            .find(|id| id.bytes().all(|byte| byte.is_ascii_digit()));
        match (node.tag_name().name(), id) {
            _ if node.is_text() => push_text(node.text().unwrap_or_default(), text),
            _ if !node.is_element() => {}
            ("mrk", _) => push_content(node, text)?,
            ("sm" | "em", _) => {}
            ("cp", _)
                if let Some(c) =
                    attribute(node, "hex").and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?)) =>
            {
                push_text(&c.to_string(), text);
            }
            ("g" | "pc", Some(id)) => {
                text.extend(["<", id, ">"]);
                push_content(node, text)?;
                text.extend(["</", id, ">"]);
            }
            ("x" | "ph", Some(id)) => text.extend(["<", id, "/>"]),
            ("bx" | "bpt" | "sc", Some(id)) => text.extend(["<", id, ">"]),
            ("ex" | "ept" | "ec", Some(id)) => text.extend(["</", id, ">"]),
            (name, _) => return Err(format!("it has no such tag <{name}>")),
        }
    }
    Ok(())
}
