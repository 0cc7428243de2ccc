//! A plain DOM from html5ever's own parser, to judge by. It shares nothing with linmod.

use std::fmt;

use html5ever::tendril::TendrilSink;
use html5ever::tree_builder::TreeBuilderOpts;
use markup5ever_rcdom::{Handle, NodeData, RcDom};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tree {
    Element(String, Vec<(String, String)>, Vec<Tree>),
    Text(String),
    Comment(String),
}

const BLOCKS: &str = "html head body p div h1 h2 h3 h4 h5 h6 ul ol li dl dt dd blockquote pre table caption colgroup col \
    thead tbody tfoot tr td th section main figure figcaption form hr aside listing option optgroup";

/// The `html` element of a page. A fragment is the content of its body.
pub(crate) fn parse(html: &str) -> Tree {
    let lower = html.to_ascii_lowercase();
    let is_page = ["<!doctype", "<html", "<head>", "<body"].iter().any(|tag| lower.contains(tag));
    let tree_builder = TreeBuilderOpts { scripting_enabled: false, ..Default::default() };
    let parser =
        html5ever::parse_document(RcDom::default(), html5ever::ParseOpts { tree_builder, ..Default::default() });
    let dom = parser.one(if is_page { html.to_owned() } else { format!("<body>{html}") });
    children(&dom.document).into_iter().find(|node| matches!(node, Tree::Element(..))).unwrap()
}

fn children(parent: &Handle) -> Vec<Tree> {
    let tree = |node: &Handle| match &node.data {
        NodeData::Text { contents } => Some(Tree::Text(contents.borrow().to_string())),
        NodeData::Comment { contents } => Some(Tree::Comment(contents.to_string())),
        NodeData::Element { name, attrs, template_contents, .. } => {
            let attributes =
                attrs.borrow().iter().map(|own| (own.name.local.to_string(), own.value.to_string())).collect();
            Some(Tree::Element(
                name.local.to_string(),
                attributes,
                children(template_contents.borrow().as_ref().unwrap_or(node)),
            ))
        }
        _ => None,
    };
    parent.children.borrow().iter().filter_map(tree).collect()
}

/// The first atoms that differ.
pub(crate) fn difference(got: &Tree, wanted: &Tree) -> Option<String> {
    let got = got.atoms();
    let wanted = wanted.atoms();
    let index = (0..got.len().max(wanted.len())).find(|&index| got.get(index) != wanted.get(index))?;
    Some(format!("{:?}, not {:?}", got.get(index), wanted.get(index)))
}

impl Tree {
    pub(crate) fn name(&self) -> &str {
        if let Tree::Element(name, ..) = self { name } else { "" }
    }

    /// Puts what `change` gives in the place of each node, the innermost first.
    pub(crate) fn map(self, change: &mut impl FnMut(Tree) -> Vec<Tree>) -> Vec<Tree> {
        match self {
            Tree::Element(name, attributes, children) if name != "template" => {
                let children = children.into_iter().flat_map(|child| child.map(change)).collect();
                change(Tree::Element(name, attributes, children))
            }
            other => change(other),
        }
    }

    /// Each element, comment and character that is not whitespace, with the start tags of its ancestors.
    pub(crate) fn atoms(&self) -> Vec<(String, std::rc::Rc<str>)> {
        fn visit(node: &Tree, path: &std::rc::Rc<str>, atoms: &mut Vec<(String, std::rc::Rc<str>)>) {
            match node {
                Tree::Text(text) => {
                    atoms.extend(text.chars().filter(|&c| !linmod::is_whitespace(c)).map(|c| (c.into(), path.clone())))
                }
                Tree::Comment(text) => atoms.push((format!("<!--{text}"), path.clone())),
                Tree::Element(name, attributes, children) => {
                    let tag = format!("<{name}{attributes:?}>");
                    let inner = format!("{path}{tag}").into();
                    atoms.push((tag, path.clone()));
                    children.iter().for_each(|child| visit(child, &inner, atoms));
                }
            }
        }
        let mut atoms = Vec::new();
        visit(self, &"".into(), &mut atoms);
        atoms
    }

    fn write(&self, text: &mut String) {
        match self {
            Tree::Text(own) => text.extend(own.chars().map(|c| if c.is_ascii_whitespace() { ' ' } else { c })),
            Tree::Comment(own) => text.extend(["‹!", own, "›"]),
            Tree::Element(name, attributes, children) => {
                let mut attributes = attributes.clone();
                attributes.sort();
                let edge = if BLOCKS.split(' ').any(|block| block == name) { "¦" } else { "" };
                *text += &format!("{edge}‹{name}{attributes:?}›{edge}");
                children.iter().for_each(|child| child.write(text));
                *text += &format!("{edge}‹/›{edge}");
            }
        }
    }
}

/// The tree on one line, without the whitespace that a browser does not show.
impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text);
        let parts =
            text.split('¦').map(|part| part.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "));
        f.write_str(&parts.collect::<String>().replace("[]", ""))
    }
}
