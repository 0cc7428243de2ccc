//! A page, and the edits that find their own targets.

use std::path::PathBuf;
use std::sync::mpsc::channel;

use linmod::build::Edit;
use linmod::{Editor, LivePage, Outcome, Search, Syntax};
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::errors::{self, Refusal, Result};
use crate::nodes::Numbers;
use crate::reading::Reading;
use crate::records;
use crate::search::{part, search};
use crate::translating::Translating;

#[wasm_bindgen]
pub struct Page {
    pub(crate) page: LivePage,
    pub(crate) numbers: Numbers,
    name: PathBuf,
}

#[wasm_bindgen]
impl Page {
    #[wasm_bindgen(constructor)]
    pub fn new(input: &[u8], reading: &str) -> Result<Page> {
        let reading = Reading::of(reading)?;
        let name = reading.name().map(Into::into).unwrap_or_default();
        Ok(Self { page: reading.page(input)?, numbers: Numbers::default(), name })
    }

    pub fn encoding(&self) -> String {
        self.page.encoding().into()
    }

    pub fn syntax(&self) -> String {
        match self.page.syntax() {
            Syntax::Detect | Syntax::Scripted => Syntax::Html,
            syntax => syntax,
        }
        .name()
        .into()
    }

    pub fn render(&mut self) -> Result<JsValue> {
        Ok(JsValue::from_str(&self.page.render()?))
    }

    pub fn bytes(&mut self) -> Result<Vec<u8>> {
        Ok(self.page.to_bytes()?)
    }

    pub fn said(&mut self) -> Option<String> {
        errors::said(&self.page.take_notes())
    }

    pub fn text(&mut self, within: &str) -> Result<String> {
        let part = part(within)?;
        Ok(self.page.read(|editor| editor.text_in(&part))?)
    }

    pub fn headings(&mut self, within: &str) -> Result<String> {
        let (part, mark_len) = (part(within)?, self.page.mark_len());
        Ok(self.page.read(|editor| records::headings(editor, mark_len, &part))?.to_string())
    }

    /// The texts in which a search for a `RegExp` would look.
    pub fn haystacks(&mut self, options: &str) -> Result<String> {
        let (sender, texts) = channel::<String>();
        let search =
            Search::with_engine("", move |text| sender.send(text.into()).map(|()| Vec::new()).unwrap_or_default());
        let search = search.with_options(options).map_err(Refusal::of)?;
        self.page.read(|editor| editor.search(search)?.list())?;
        Ok(json!(Vec::from_iter(texts.try_iter())).to_string())
    }

    pub fn find(&mut self, sought: &str) -> Result<String> {
        let (search, mark_len) = (search(sought)?, self.page.mark_len());
        let list = |editor: &mut Editor| {
            let found = editor.search(search)?.list()?;
            records::matches(editor, mark_len, &found)
        };
        Ok(self.page.read(list)?.to_string())
    }

    pub fn replace(&mut self, sought: &str, with: &str) -> Result<usize> {
        self.make(&Edit::replace(search(sought)?, with))
    }

    /// `texts` has the replacement of each match that `find` gives.
    #[wasm_bindgen(js_name = replaceEach)]
    pub fn replace_each(&mut self, sought: &str, texts: &str) -> Result<usize> {
        let (search, mut texts) = (search(sought)?, errors::options::<Vec<String>>(texts)?.into_iter());
        self.edit(|editor| {
            editor.search(search)?.replace_with(|found| texts.next().unwrap_or_else(|| found.text().into()))
        })
    }

    #[wasm_bindgen(js_name = replaceList)]
    pub fn replace_list(&mut self, sought: &str) -> Result<usize> {
        self.make(&Edit::replace_list(search(sought)?))
    }

    pub fn wrap(&mut self, sought: &str, start_tag: &str) -> Result<usize> {
        self.make(&Edit::wrap_matches(search(sought)?, start_tag))
    }

    pub fn insert(&mut self, sought: &str, position: &str, html: &str) -> Result<usize> {
        self.make(&Edit::insert_at_matches(search(sought)?, position.parse().map_err(Refusal::of)?, html))
    }

    pub fn left(&self) -> Result<String> {
        let all = self.page.left()?;
        let places = all.iter().flat_map(|left| {
            let name = left.name();
            left.places().map(move |(place, count, line)| {
                json!({"name": name, "place": place.to_string(), "count": count, "line": line})
            })
        });
        Ok(json!(Vec::from_iter(places)).to_string())
    }

    pub fn addresses(&mut self, within: &str) -> Result<String> {
        let (part, mark_len) = (part(within)?, self.page.mark_len());
        let list =
            |editor: &mut Editor| Ok(records::addresses(editor.page()?.text(), mark_len, &editor.addresses_in(&part)?));
        Ok(self.page.read(list)?.to_string())
    }

    /// Those that `set_addresses` goes through. In a wiki, they are fewer than `addresses`.
    #[wasm_bindgen(js_name = changeableAddresses)]
    pub fn changeable_addresses(&mut self) -> Result<String> {
        let (mut offered, mark_len) = (Vec::new(), self.page.mark_len());
        let list = |editor: &mut Editor| {
            editor.map_addresses(|address| {
                offered.push(address.clone());
                None
            })?;
            Ok(records::addresses(editor.page()?.text(), mark_len, &offered))
        };
        Ok(self.page.read(list)?.to_string())
    }

    #[wasm_bindgen(js_name = setAddresses)]
    pub fn set_addresses(&mut self, urls: &str) -> Result<usize> {
        let mut urls = errors::options::<Vec<Option<String>>>(urls)?.into_iter();
        self.edit(|editor| editor.map_addresses(|_| urls.next().flatten()))
    }

    pub fn segments(&mut self, options: &str) -> Result<String> {
        let options: Translating = errors::options(options)?;
        let segments = self.page.read(|editor| Ok(options.segments(editor, &self.name)))??;
        let record =
            |own: &linmod::Segment| json!({"id": own.id, "text": own.text, "holder": own.holder, "line": own.line});
        Ok(json!(Vec::from_iter(segments.iter().map(record))).to_string())
    }

    pub fn xliff(&mut self, options: &str) -> Result<String> {
        let options: Translating = errors::options(options)?;
        self.page.read(|editor| Ok(options.xliff(editor, &self.name)))?
    }

    #[wasm_bindgen(js_name = takeSegments)]
    pub fn take_segments(&mut self, options: &str) -> Result<usize> {
        let options: Translating = errors::options(options)?;
        self.page.edit(|editor| options.take(editor, &self.name))
    }

    #[wasm_bindgen(js_name = takeText)]
    pub fn take_text(&mut self, text: &str) -> Result<usize> {
        self.edit(|editor| editor.take_over_text(text))
    }

    #[wasm_bindgen(js_name = takeOver)]
    pub fn take_over(&mut self, html: &str) -> Result<usize> {
        self.edit(|editor| editor.take_over(html))
    }

    pub fn run(&mut self, script: &str) -> Result<String> {
        Ok(json!(self.page.run(&Edit::parse_script(script).map_err(Refusal::of)?)?).to_string())
    }

    pub fn wiki(&mut self, listed: &str) -> Result<String> {
        Ok(self.page.read(|editor| records::wiki(editor, listed))?.to_string())
    }

    pub fn undo(&mut self) -> Result<bool> {
        Ok(self.page.undo()?)
    }

    pub fn redo(&mut self) -> Result<bool> {
        Ok(self.page.redo()?)
    }

    #[wasm_bindgen(js_name = beginGroup)]
    pub fn begin_group(&mut self) {
        self.page.begin_group();
    }

    #[wasm_bindgen(js_name = endGroup)]
    pub fn end_group(&mut self) {
        self.page.end_group();
    }

    #[wasm_bindgen(js_name = cancelGroup)]
    pub fn cancel_group(&mut self) {
        self.page.cancel_group();
    }
}

impl Page {
    fn make(&mut self, edit: &Edit) -> Result<usize> {
        self.edit(|editor| editor.run(edit))
    }

    fn edit(&mut self, edit: impl FnOnce(&mut Editor) -> std::result::Result<Outcome, linmod::Error>) -> Result<usize> {
        Ok(self.page.edit(edit)?)
    }
}
