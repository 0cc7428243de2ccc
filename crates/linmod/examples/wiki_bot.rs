//! A bot that retargets a wiki link and fixes a phrase. It edits a sample, or the Parsoid HTML file that it is given.

use linmod::{Converter, Editor};

const SAMPLE: &str = r##"<p><a rel="mw:WikiLink" href="./Tea_plant" title="Tea plant">Tea</a> is comprised of leaves.
<span typeof="mw:Transclusion" about="#mwt1" data-mw='{"parts":[]}'>This template is comprised of text.</span></p>"##;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let html = std::env::args().nth(1).map_or(Ok(SAMPLE.into()), std::fs::read_to_string)?;
    let converter = Converter::mediawiki();
    let article = converter.parse(&html)?;
    let mut editor = Editor::new(converter, article.clone());

    for (range, link) in article.annotations() {
        if link.name() == "link/mwInternal" && link.attributes().text("title") == Some("Tea plant") {
            editor.replace_annotation(range, link, &link.clone().with_attribute("title", "Camellia sinensis"))?;
        }
    }
    editor.replace_text("is comprised of", "consists of")?;
    println!("{}", editor.render());
    Ok(())
}
