//! Copying between our arena and an `RcDom`.

use html5ever::interface::{ElementFlags, NodeOrText, TreeSink};
use html5ever::{local_name, ns};
use markup5ever_rcdom::{Handle, NodeData, RcDom};
use smallvec::smallvec;

use super::dom::{Dom, Kind, NodeId, Span, Stretch, Visit};
use crate::{Limits, ReadError};

/// Copies an `RcDom`. It has no source, so every span is implied.
pub(crate) fn import(source: &RcDom, limits: &Limits) -> Result<Dom, ReadError> {
    let mut dom = Dom::new();
    let mut queue: Vec<(Handle, NodeId, usize)> = vec![(source.document.clone(), NodeId::DOCUMENT, 0)];
    while let Some((from, parent, depth)) = queue.pop() {
        let contents = match &from.data {
            NodeData::Element { template_contents, .. } => template_contents.borrow().clone(),
            _ => None,
        };
        for child in contents.as_ref().unwrap_or(&from).children.borrow().iter() {
            let node = dom.create(match &child.data {
                NodeData::Doctype { name, public_id, system_id } => {
                    Kind::Doctype(Box::new([name, public_id, system_id].map(Clone::clone)))
                }
                NodeData::Element { .. } if depth.saturating_sub(1) > limits.depth => {
                    return Err(ReadError::TooDeep { line: 1, limit: limits.depth });
                }
                NodeData::Element { name, attrs, .. } => Kind::Element(name.clone(), attrs.borrow().clone()),
                NodeData::Text { contents } => {
                    let text = contents.borrow().clone();
                    let stretch = Stretch { span: Span::IMPLIED, len: text.len32() };
                    Kind::Text(text, smallvec![stretch])
                }
                NodeData::Comment { contents } => Kind::Comment(contents.clone()),
                NodeData::Document | NodeData::ProcessingInstruction { .. } => continue,
            });
            dom.insert(parent, node, None);
            queue.push((child.clone(), node, depth + 1));
        }
    }
    dom.is_page = dom.name(dom.body()) == "body";
    Ok(dom)
}

/// Copies to an `RcDom`.
pub(crate) fn export(dom: &Dom) -> RcDom {
    let target = RcDom::default();
    let mut parents = vec![target.document.clone()];
    for visit in dom.walk(NodeId::DOCUMENT) {
        let (Visit::Enter(node) | Visit::Leave(node)) = visit;
        let parent = &parents[parents.len() - 1];
        match (visit, &dom[node].kind) {
            (Visit::Enter(_), Kind::Element(name, attributes)) => {
                let is_template = name.ns == ns!(html) && name.local == local_name!("template");
                let mut flags = ElementFlags::default();
                flags.template = is_template;
                let element = target.create_element(name.clone(), attributes.clone(), flags);
                target.append(parent, NodeOrText::AppendNode(element.clone()));
                parents.push(if is_template { target.get_template_contents(&element) } else { element });
            }
            (Visit::Leave(_), Kind::Element(..)) => drop(parents.pop()),
            (Visit::Enter(_), Kind::Text(text, _)) => target.append(parent, NodeOrText::AppendText(text.clone())),
            (Visit::Enter(_), Kind::Comment(text)) => {
                target.append(parent, NodeOrText::AppendNode(target.create_comment(text.clone())));
            }
            (Visit::Enter(_), Kind::Doctype(parts)) => {
                let [name, public, system] = (**parts).clone();
                target.append_doctype_to_document(name, public, system);
            }
            _ => {}
        }
    }
    target
}
