//! What a view asks of a document.

use linmod::build::commands::{self, Unit};
use linmod::{Node, Range, Search};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use super::{Holder, Surface};
use crate::authority::to_json;
use crate::errors::Result;

#[wasm_bindgen]
impl Surface {
    pub fn head(&self) -> Option<String> {
        self.converter.head_of(self.document())
    }

    pub fn draw(&mut self) -> Result<String> {
        let document = self.document().clone();
        let strokes = self.converter.draw(&document, Range::new(0, document.len()));
        self.drawn = Some(document);
        to_json(&strokes)
    }

    /// The offsets to replace, with no end if that is all, and their strokes. `None` if nothing has changed.
    pub fn redraw(&mut self) -> Result<Option<String>> {
        let Some(drawn) = self.drawn.replace(self.document().clone()) else {
            return Ok(Some(format!("[0, null, {}]", self.draw()?)));
        };
        let redrawn = linmod::redraw(&self.converter, &drawn, self.document());
        redrawn.map(|own| to_json(&(own.replaced.from, own.replaced.to, own.strokes))).transpose()
    }

    #[wasm_bindgen(js_name = nearestPosition)]
    pub fn nearest_position(&self, offset: usize) -> Option<usize> {
        commands::nearest_position(self.document(), offset)
    }

    #[wasm_bindgen(js_name = positionBeside)]
    pub fn position_beside(&self, offset: usize, is_forward: bool, is_by_word: bool) -> Option<usize> {
        let step = if is_forward { commands::next_position } else { commands::previous_position };
        step(self.document(), offset, if is_by_word { Unit::Word } else { Unit::Grapheme })
    }

    pub fn find(&self, text: &str) -> Result<String> {
        let ranges = match &self.holder {
            Holder::Editor(editor, _) => editor.find(text),
            Holder::Client(_) => Search::text(text).find(self.document())?.iter().map(|found| found.range()).collect(),
        };
        Ok(ranges.iter().map(|range| json!({"from": range.from, "to": range.to})).collect::<Value>().to_string())
    }

    #[wasm_bindgen(js_name = textIn)]
    pub fn text_in(&self, from: usize, to: usize) -> Result<String> {
        Ok(self.document().text(Range::new(from, to))?)
    }

    pub fn standing(&self) -> String {
        let standing = self.own_caret().map(|caret| commands::standing(self.document(), &caret)).unwrap_or_default();
        let node = |node: Node<'_>| json!({"type": &**node.name(), "attributes": node.element().map(|own| own.attributes()), "offset": node.offset()});
        json!({
            "annotations": Vec::from_iter(standing.annotations.iter().map(|own| &**own.name())),
            "link": standing.link.and_then(|link| link.attributes().text("href")),
            "line": standing.line.map(node),
            "list": standing.list,
            "inTable": standing.is_in_table,
            "selected": standing.selected.map(node),
        })
        .to_string()
    }
}
