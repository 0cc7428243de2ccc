//! A node type of one's own: a mention, `<x-mention user="ada">@ada</x-mention>`.

use linmod::{Converter, Data, Editor, Element, Html, Markup, Match, NodeKind, NodeRule, NodeSpec};

fn mention() -> NodeRule {
    NodeRule::new(NodeSpec::new("mention", NodeKind::Inline), Match::tags(["x-mention"]))
        // Without a `user`, the element stays an opaque alien.
        .read(|node, cx| Some(cx.element().with_attribute("user", node.attribute("user")?)))
        .write(|element, cx| {
            let user = element.attributes().text("user").unwrap_or_default();
            Markup::html(Html::element(&cx.tag().with("user", user), Html::text(&format!("@{user}"))))
        })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let converter = Converter::web().with_node(mention());
    let document = converter.parse("<P>Thanks, <x-mention user=editor class=vip>@editor</x-mention> and !</P>")?;
    for node in document.nodes_of_type("mention") {
        println!("found {:?} at {}", node.element().map(Element::attributes), node.offset());
    }

    let mut editor = Editor::new(converter, document);
    let offset = editor.find("!")[0].start();
    editor.insert(offset, Data::node(Element::new("mention").with_attribute("user", "<bot>"), ""))?;
    println!("{}", editor.render());
    Ok(())
}
