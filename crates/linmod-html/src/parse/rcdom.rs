//! Copying between our arena and an `RcDom`.

use html5ever::interface::{ElementFlags, NodeOrText, TreeSink};
use html5ever::{Attribute, QualName, ns};
use markup5ever_rcdom::{Handle, NodeData, RcDom};

use super::doctype;
use crate::dom::{Dialect, Dom, Form, Kind, Namespace, NodeId};
use crate::node::Visit;
use crate::span::Span;
use crate::{Limits, Node, ReadError};

/// Copies an `RcDom`. It has no source, so every span is implied.
pub fn import(source: &RcDom, limits: Limits) -> Result<Dom, ReadError> {
    let mut dom = Dom::new("".to_owned().into(), Dialect::fragment(limits));
    let mut queue: Vec<(Handle, NodeId, usize)> = vec![(source.document.clone(), NodeId::DOCUMENT, 0)];
    while let Some((from, parent, depth)) = queue.pop() {
        let contents = match &from.data {
            NodeData::Element { template_contents, .. } => template_contents.borrow().clone(),
            _ => None,
        };
        for child in contents.as_ref().unwrap_or(&from).children.borrow().iter() {
            let Some(node) = create(&mut dom, &child.data) else { continue };
            if dom[node].kind == Kind::Element && depth.saturating_sub(1) > limits.depth {
                return Err(ReadError::TooDeep { line: 1, limit: limits.depth });
            }
            dom.insert(parent, node, None);
            queue.push((child.clone(), node, depth + 1));
        }
    }
    if dom.body().name() == "body" {
        dom.dialect.form = Form::Page;
    }
    Ok(dom)
}

fn create(dom: &mut Dom, data: &NodeData) -> Option<NodeId> {
    Some(match data {
        NodeData::Doctype { name, public_id, system_id } => {
            dom.create_with_text(Kind::Doctype, Span::IMPLIED, &doctype::spell(name, public_id, system_id))
        }
        NodeData::Element { name, attrs, .. } => create_element(dom, name, &attrs.borrow()),
        NodeData::Text { contents } => dom.create_with_text(Kind::Text, Span::IMPLIED, &contents.borrow()),
        NodeData::Comment { contents } => dom.create_with_text(Kind::Comment, Span::IMPLIED, contents),
        NodeData::Document | NodeData::ProcessingInstruction { .. } => return None,
    })
}

fn create_element(dom: &mut Dom, name: &QualName, attributes: &[Attribute]) -> NodeId {
    let namespace = match name.ns {
        ns!(html) => Namespace::Html,
        ns!(mathml) => Namespace::MathMl,
        _ => Namespace::Svg,
    };
    let element = dom.create_element(name.local.clone(), namespace);
    let start = dom.attributes.len();
    for Attribute { name, value } in attributes {
        match name.prefix.as_deref().filter(|prefix| !prefix.is_empty()) {
            Some(prefix) => dom.push_given_attribute(&format!("{prefix}:{}", name.local), value),
            None => dom.push_given_attribute(&name.local, value),
        }
    }
    dom.set_attributes(element, start..dom.attributes.len());
    element
}

/// Copies to an `RcDom`. Template tags become text.
pub fn export(dom: &Dom) -> RcDom {
    let target = RcDom::default();
    let mut parents = vec![target.document.clone()];
    for visit in dom.root().walk() {
        let parent = &parents[parents.len() - 1];
        match visit {
            Visit::Enter(node) if node.is_element() => {
                let element = export_element(&target, node);
                target.append(parent, NodeOrText::AppendNode(element.clone()));
                parents.push(if node.is_html_template() { target.get_template_contents(&element) } else { element });
            }
            Visit::Leave(node) if node.is_element() => drop(parents.pop()),
            Visit::Enter(node) => match node.kind() {
                Kind::Text | Kind::TemplateTag => target.append(parent, NodeOrText::AppendText(node.data().into())),
                Kind::Comment => {
                    target.append(parent, NodeOrText::AppendNode(target.create_comment(node.data().into())))
                }
                Kind::Doctype => {
                    let read = doctype::read(node.data());
                    let [name, public, system] =
                        [read.name, read.public_id, read.system_id].map(Option::unwrap_or_default);
                    target.append_doctype_to_document(name, public, system);
                }
                Kind::Document | Kind::Element => {}
            },
            Visit::Leave(_) => {}
        }
    }
    target
}

fn export_element(target: &RcDom, node: Node<'_>) -> Handle {
    let namespace = match node.namespace() {
        Namespace::Html => ns!(html),
        Namespace::Svg => ns!(svg),
        Namespace::MathMl => ns!(mathml),
    };
    let name_of = |name: &str| match (name.split_once(':'), node.namespace()) {
        (_, Namespace::Html) => QualName::new(None, ns!(), name.into()),
        (Some((prefix @ "xlink", local)), _) => QualName::new(Some(prefix.into()), ns!(xlink), local.into()),
        (Some((prefix @ "xml", local)), _) => QualName::new(Some(prefix.into()), ns!(xml), local.into()),
        (Some((prefix @ "xmlns", local @ "xlink")), _) => QualName::new(Some(prefix.into()), ns!(xmlns), local.into()),
        (None, _) if name == "xmlns" => QualName::new(None, ns!(xmlns), name.into()),
        _ => QualName::new(None, ns!(), name.into()),
    };
    let attributes = node.attributes().map(|own| Attribute { name: name_of(own.name()), value: own.value().into() });
    let mut flags = ElementFlags::default();
    flags.template = node.is_html_template();
    target.create_element(QualName::new(None, namespace, node.name().into()), attributes.collect(), flags)
}
