//! A document with a caret, which takes commands: an editor, or a client of an authority.

mod exchange;
mod viewing;

use std::sync::mpsc::{Receiver, channel};

use linmod::build::commands::{Caret, Command, Perform};
use linmod::build::{Edit, Step};
use linmod::{Client, Converter, Document, Editor, Note, Range, Selection, Transaction};
use wasm_bindgen::prelude::*;

use crate::authority::Welcome;
use crate::errors::{self, Refusal, Result};
use crate::reading::Reading;

#[wasm_bindgen]
pub struct Surface {
    holder: Holder,
    converter: Converter,
    /// The document as a view last drew it.
    drawn: Option<Document>,
    /// What was last copied.
    copied: Option<Document>,
    notes: Vec<Note>,
}

enum Holder {
    Editor(Box<Editor>, Untaken),
    Client(Box<Client>),
}

/// The transactions that no Change has had yet.
struct Untaken {
    start: usize,
    base: Document,
    transactions: Receiver<Transaction>,
    is_strict: bool,
}

#[wasm_bindgen]
impl Surface {
    pub fn editor(input: &[u8], reading: &str) -> Result<Surface> {
        let reading = Reading::of(reading)?;
        let (mut editor, (sender, transactions)) = (reading.editor(input)?, channel());
        editor.on_change(move |_, transaction| _ = sender.send(transaction.clone()));
        let untaken =
            Untaken { start: 0, base: editor.document().clone(), transactions, is_strict: reading.is_strict() };
        Ok(Self::of(editor.converter().clone(), Holder::Editor(editor.into(), untaken)))
    }

    pub fn client(welcome: &str, reading: &str) -> Result<Surface> {
        let converter = Reading::of(reading)?.converter()?;
        let Welcome { author, id, rebasing, history_len, document } =
            serde_json::from_str(welcome).map_err(Refusal::of)?;
        let client = Client::new(author, converter.from_json(document.get())?, history_len, rebasing).for_document(&id);
        Ok(Self::of(converter, Holder::Client(client.into())))
    }

    pub fn text(&self) -> String {
        match &self.holder {
            Holder::Editor(editor, _) => editor.render(),
            Holder::Client(client) => self.converter.render(client.document()),
        }
    }

    pub fn bytes(&mut self) -> Result<Vec<u8>> {
        let (editor, Untaken { is_strict, .. }) = self.holder.editor()?;
        let saved = editor.save()?;
        let notes: Vec<_> = saved.warnings.into_iter().map(Note::Written).collect();
        if let Some(warning) = notes.first().filter(|_| *is_strict) {
            return Err(linmod::Error::Strict(warning.clone()).into());
        }
        self.notes.extend(notes);
        Ok(saved.bytes)
    }

    pub fn said(&mut self) -> Option<String> {
        errors::said(&std::mem::take(&mut self.notes))
    }

    pub fn length(&self) -> usize {
        self.document().len()
    }

    pub fn caret(&self) -> Option<Vec<usize>> {
        self.own_caret()?.range().map(|range| vec![range.from, range.to])
    }

    #[wasm_bindgen(js_name = setCaret)]
    pub fn set_caret(&mut self, from: usize, to: usize) -> Result<()> {
        self.document().check_offset(from).and(self.document().check_offset(to))?;
        match &mut self.holder {
            Holder::Editor(editor, _) => editor.set_caret(Range::new(from, to)),
            Holder::Client(client) => client.select(Selection::Linear(Range::new(from, to))),
        }
        Ok(())
    }

    /// Makes one edit of a script. Gives the number of its matches.
    pub fn perform(&mut self, edit: &str) -> Result<Option<usize>> {
        let edit = &Edit::parse_script(&format!("[{edit}]")).map_err(Refusal::of)?[0];
        let client = match &mut self.holder {
            Holder::Editor(editor, _) => {
                let outcome = editor.run(edit)?;
                self.notes.extend(outcome.notes);
                return Ok(outcome.matches);
            }
            Holder::Client(client) => client,
        };
        if let Some(command) = edit.command(|html| self.converter.parse_pasted(html)) {
            client.perform(&command?)?;
            return Ok(None);
        }
        match edit.build(client.document(), |html| Ok(self.converter.parse(html)?))? {
            Step::Commit(transaction) => client.edit(transaction)?,
            Step::Undo => drop(client.undo()?),
            Step::Redo => drop(client.redo()?),
        }
        Ok(None)
    }

    #[wasm_bindgen(js_name = editTable)]
    pub fn edit_table(&mut self, edit: &str) -> Result<()> {
        self.command(&Command::Table(errors::options(edit)?))
    }

    /// Keeps what is selected, and gives its HTML.
    pub fn copy(&mut self) -> Result<String> {
        let range = self.own_caret().and_then(|caret| caret.range()).ok_or(linmod::build::BuildError::NoCaret)?;
        let copied = self.copied.insert(self.document().slice(range)?);
        let bare = copied.clone().with_properties(linmod::Properties::default());
        Ok(self.converter.render_as(&bare, linmod::WriteMode::Normalized))
    }

    #[wasm_bindgen(js_name = pasteCopied)]
    pub fn paste_copied(&mut self) -> Result<()> {
        self.command(&Command::Paste(self.copied.clone().ok_or_else(|| Refusal::of("nothing has been copied"))?))
    }

    pub fn undo(&mut self) -> Result<bool> {
        Ok(match &mut self.holder {
            Holder::Editor(editor, _) => editor.undo()?.is_some(),
            Holder::Client(client) => client.undo()?.is_some(),
        })
    }

    pub fn redo(&mut self) -> Result<bool> {
        Ok(match &mut self.holder {
            Holder::Editor(editor, _) => editor.redo()?.is_some(),
            Holder::Client(client) => client.redo()?.is_some(),
        })
    }
}

impl Surface {
    fn of(converter: Converter, holder: Holder) -> Self {
        Self { holder, converter, drawn: None, copied: None, notes: Vec::new() }
    }

    fn document(&self) -> &Document {
        match &self.holder {
            Holder::Editor(editor, _) => editor.document(),
            Holder::Client(client) => client.document(),
        }
    }

    fn own_caret(&self) -> Option<Caret> {
        match &self.holder {
            Holder::Editor(editor, _) => editor.caret(),
            Holder::Client(client) => client.caret(),
        }
    }

    fn command(&mut self, command: &Command) -> Result<()> {
        match &mut self.holder {
            Holder::Editor(editor, _) => editor.perform(command)?,
            Holder::Client(client) => client.perform(command)?,
        };
        Ok(())
    }
}

impl Holder {
    fn editor(&mut self) -> Result<(&mut Editor, &mut Untaken)> {
        let Self::Editor(editor, untaken) = self else { return Err(Refusal::of("this needs an Editor")) };
        Ok((editor, untaken))
    }

    fn client(&mut self) -> Result<&mut Client> {
        let Self::Client(client) = self else { return Err(Refusal::of("this needs a Client")) };
        Ok(client)
    }
}
