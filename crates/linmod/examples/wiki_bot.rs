//! A bot that retargets a link, adds a category and fixes a phrase. It edits a sample, or the Parsoid HTML file that it is given.

use linmod::{Converter, Editor};

const SAMPLE: &str = r##"<p><a rel="mw:WikiLink" href="./Tea_plant" title="Tea plant">Tea</a> is comprised of leaves.
<span typeof="mw:Transclusion" about="#mwt1" data-mw='{"parts":[]}'>This template is comprised of text.</span></p>"##;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let html = std::env::args().nth(1).map_or(Ok(SAMPLE.into()), std::fs::read_to_string)?;
    let converter = Converter::parsoid();
    let article = converter.parse(&html)?;
    let mut editor = Editor::new(converter, article);

    editor.wiki()?.retarget_link("Tea plant", "Camellia sinensis")?;
    editor.wiki()?.add_category("Tea", None)?;
    editor.replace_text("is comprised of", "consists of")?;

    let saved = editor.save()?;
    saved.warnings.iter().for_each(|warning| eprintln!("{warning}"));
    println!("{}", String::from_utf8(saved.bytes)?);
    Ok(())
}
