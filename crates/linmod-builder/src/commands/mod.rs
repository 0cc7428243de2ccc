//! What an editor's keys and buttons do.
//!
//! Each command is a plain function from a document and a [`Caret`] to one transaction and the caret after it. It costs
//! O(log n) for each node that it touches, and knows types only by their [roles](linmod_core::Role) and their kinds. Where a
//! command has nothing to do, its transaction is a no-op. Each is [balanced](Transaction::is_balanced). A *line* is a node that holds content, such as a paragraph.
//!
//! ```
//! use linmod_builder::commands::{self, Caret};
//! use linmod_core::{Data, Document, Element, Schema};
//!
//! let mut document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "teapot"))?;
//! let edited = commands::enter(&document, &Caret::at(4))?;
//! edited.transaction.commit(&mut document)?;
//! assert_eq!(document.root().children().next().unwrap().text(), "tea");
//! assert_eq!(edited.caret, Caret::at(6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caret;
mod changed;
mod deleting;
mod enter;
mod formatting;
mod grid;
mod joining;
mod lists;
mod moving;
mod paste;
mod standing;
mod tables;
mod tree;
mod typing;
mod work;

use linmod_core::{Annotation, Document, Element};
use linmod_transaction::{Client, Input, Transaction};

pub use self::caret::Caret;
pub use self::changed::{Changed, changed_between, changed_blocks, changed_nodes};
pub use self::deleting::{backspace, backspace_word, delete, delete_word};
pub use self::enter::{enter, line_break};
pub use self::formatting::{set_block, set_link, toggle_annotation};
pub use self::grid::{Cell, Grid, TableFault};
pub use self::lists::{ListStyle, indent, outdent, toggle_list};
pub use self::moving::{Unit, nearest_position, next_position, previous_position};
pub use self::paste::{paste, paste_text};
pub use self::standing::{Standing, standing};
pub use self::tables::{TableEdit, edit_table, edit_tables};
pub use self::tree::{is_unseen, is_wall};
pub use self::typing::{type_text, typing_annotations};
use crate::BuildError;

/// What a command comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edited {
    /// The transaction to commit.
    pub transaction: Transaction,
    /// The caret in the document after it.
    pub caret: Caret,
}

/// A command as data. Each stands for the function of its name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Command {
    /// [`type_text`].
    Type(String),
    /// [`enter()`].
    Enter,
    /// [`backspace`].
    Backspace,
    /// [`delete`].
    Delete,
    /// [`backspace_word`].
    BackspaceWord,
    /// [`delete_word`].
    DeleteWord,
    /// [`line_break`].
    LineBreak,
    /// [`toggle_annotation`].
    ToggleAnnotation(Annotation),
    /// [`set_link`].
    SetLink(Option<String>),
    /// [`set_block`].
    SetBlock(Element),
    /// [`indent`].
    Indent,
    /// [`outdent`].
    Outdent,
    /// [`toggle_list`].
    ToggleList(ListStyle),
    /// [`paste()`].
    Paste(Document),
    /// [`paste_text`].
    PasteText(String),
    /// [`edit_table`].
    Table(TableEdit),
}

impl Command {
    /// Works out what it does.
    ///
    /// # Errors
    /// The caret is not one of this document, or the command makes no sense there.
    pub fn run(&self, document: &Document, caret: &Caret) -> Result<Edited, BuildError> {
        match self {
            Self::Type(text) => type_text(document, caret, text),
            Self::Enter => enter(document, caret),
            Self::Backspace => backspace(document, caret),
            Self::Delete => delete(document, caret),
            Self::BackspaceWord => backspace_word(document, caret),
            Self::DeleteWord => delete_word(document, caret),
            Self::LineBreak => line_break(document, caret),
            Self::ToggleAnnotation(annotation) => toggle_annotation(document, caret, annotation),
            Self::SetLink(href) => set_link(document, caret, href.as_deref()),
            Self::SetBlock(element) => set_block(document, caret, element),
            Self::Indent => indent(document, caret),
            Self::Outdent => outdent(document, caret),
            Self::ToggleList(style) => toggle_list(document, caret, *style),
            Self::Paste(source) => paste(document, caret, source),
            Self::PasteText(text) => paste_text(document, caret, text),
            Self::Table(edit) => edit_table(document, caret, *edit),
        }
    }

    /// What it is to an undo history.
    pub fn input(&self) -> Input {
        if matches!(self, Self::Type(_)) { Input::Typing } else { Input::Other }
    }
}

/// What holds a document and a caret, and so can carry out commands: a [`Client`], and linmod's `Editor`.
pub trait Perform {
    /// Why a command is refused.
    type Error;

    /// Its caret, which moves with every edit.
    fn caret(&self) -> Option<Caret>;

    /// Carries out a command at its caret, moves that, and gives the transaction. A run of typing is one step of the
    /// history, and undo brings the selection back.
    fn perform(&mut self, command: &Command) -> Result<Transaction, Self::Error>;
}

/// Its caret is what [`Client::select`] was given.
impl Perform for Client {
    type Error = BuildError;

    fn caret(&self) -> Option<Caret> {
        Some(Caret::of(self.selection())?.typing_with(self.typing().cloned()))
    }

    fn perform(&mut self, command: &Command) -> Result<Transaction, BuildError> {
        let Edited { transaction, caret } = command.run(self.document(), &self.caret().ok_or(BuildError::NoCaret)?)?;
        self.edit_by_command(transaction.clone(), command.input(), caret.selection(), caret.typing().cloned())?;
        Ok(transaction)
    }
}
