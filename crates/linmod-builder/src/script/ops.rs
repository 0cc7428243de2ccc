//! Every op of a script: its name and its fields. Reading, showing and the list of names all come from this one table.
//!
//! A field is required unless it names another [kind](super::kinds). A name in brackets is that of an op further up,
//! which has another target. The fields of the target, such as `select`, are not listed here.

#![allow(missing_docs, reason = "each mirrors an op of the script, which the manual documents")]

use linmod_core::{Annotation, Data, Element, Range};

use super::fields::{Fields, Object};
use super::kinds::{self, Field, InOrder, defaulted, optional};
use super::request::{Citation, Classes, Clipboard, Method, Position, Side, Source};
use crate::commands::{ListStyle, Unit};
use crate::{Metadata, Search, Wrapping};

macro_rules! kind {
    () => {
        kinds::required()
    };
    ($kind:expr) => {
        $kind
    };
}

macro_rules! ops {
    ($(
        $(#[$doc:meta])*
        enum $family:ident {
            $($($name:literal)? $([$shared:literal])? => $op:ident $(($($field:ident: $type:ty $(= $kind:expr)?),+))?,)+
        }
    )+) => {
        pub(super) const NAMES: &[&str] = &[$($($($name,)?)+)+];
        $(
            $(#[$doc])*
            #[derive(Clone, Debug)]
            pub enum $family {
                $($op $(($($type),+))?,)+
            }

            #[allow(non_snake_case, reason = "the fields have the names of the script's")]
            impl $family {
                /// `None` if no op of these has the name.
                pub(super) fn read(name: &str, fields: &mut Fields<'_>) -> Result<Option<Self>, String> {
                    Ok(Some(match name {
                        $($($name)? $($shared)? => Self::$op $(($({
                            let kind: Field<$type> = kind!($($kind)?);
                            (kind.read)(fields, stringify!($field))?
                        }),+))?,)+
                        _ => return Ok(None),
                    }))
                }

                /// The op's name, the fields of its target, and its own.
                pub(super) fn entry(&self, target: Object) -> Object {
                    match self {
                        $(Self::$op $(($($field),+))? => {
                            let entry = Object::default().with("op", $($name)? $($shared)?).with_all(target);
                            $($(
                                let kind: Field<$type> = kind!($($kind)?);
                                let entry = (kind.write)(entry, stringify!($field), $field);
                            )+)?
                            entry
                        })+
                    }
                }
            }
        )+
    };
}

ops! {
    /// An edit of the model at its offsets, or of the history.
    enum ModelEdit {
        "insert" => Insert(offset: usize, data: Data),
        "remove" => Remove(range: Range = kinds::RANGE, removeMetadata: Metadata = kinds::METADATA),
        "replace" => Replace(range: Range = kinds::RANGE, data: Data, removeMetadata: Metadata = kinds::METADATA),
        "attributes" => Attributes(offset: usize, set: InOrder = kinds::ENTRIES, unset: Vec<String> = defaulted()),
        "annotate" => Annotate(range: Range = kinds::RANGE, method: Method, annotation: Annotation),
        "convert" => Convert(range: Range = kinds::RANGE, element: Element = kinds::ELEMENT),
        "wrap" => Wrap(range: Range = kinds::RANGE, wrapping: Wrapping = kinds::WRAPPING),
        "insertDocument" => InsertDocument(
            offset: usize, document: Source = kinds::SOURCE, range: Option<Range> = kinds::OPTIONAL_RANGE
        ),
        "insertText" => InsertText(offset: usize, text: String),
        "undo" => Undo,
        "redo" => Redo,
    }

    /// An edit of the matches of a search.
    enum FoundEdit {
        "replaceText" => Replace(with: String),
        "replaceList" => ReplaceList,
        ["remove"] => Remove,
        ["annotate"] => Annotate(method: Method = kinds::METHOD, annotation: Annotation),
        "wrapIn" => WrapIn(html: String),
        "insertHtml" => InsertHtml(at: Position, html: String),
    }

    /// An edit of the elements that a selector matches.
    enum ElementEdit {
        "setAttribute" => SetAttribute(name: String, value: String, raw: bool = defaulted()),
        "removeAttribute" => RemoveAttribute(name: String),
        "replaceInAttribute" => ReplaceInAttribute(
            name: String, find: Search = kinds::EXACT_PATTERN, with: String, raw: bool = defaulted()
        ),
        "addClass" => AddClass(name: String),
        "removeClass" => RemoveClass(name: String),
        "renameClass" => RenameClass(from: Classes = kinds::CLASSES, to: String),
        "renameAttribute" => RenameAttribute(from: String, to: String),
        "rename" => Rename(tag: String),
        "unwrap" => Unwrap,
        ["remove"] => Remove,
        "setText" => SetText(text: String),
        ["insertHtml"] => InsertHtml(at: Position, html: String),
        ["wrapIn"] => WrapIn(html: String, until: Option<String> = optional()),
        "move" => Move(at: Position, to: String),
    }

    /// An edit of a table, at the cells that a selector matches.
    enum CellEdit {
        "insertRow" => InsertRow(at: Side),
        "insertColumn" => InsertColumn(at: Side),
        "removeRow" => RemoveRow,
        "removeColumn" => RemoveColumn,
        "splitCell" => Split,
        "mergeCells" => Merge(to: String),
    }

    /// An edit of the whole page.
    enum PageEdit {
        "removeComments" => RemoveComments(find: Option<Search> = kinds::OPTIONAL_PATTERN),
        "replaceUrl" => ReplaceUrl(from: String, to: String),
    }

    /// A command of an editor, at a range or at the caret.
    enum Keystroke {
        "type" => Type(text: String),
        "enter" => Enter,
        "backspace" => Backspace(unit: Unit = defaulted()),
        "delete" => Delete(unit: Unit = defaulted()),
        "lineBreak" => LineBreak,
        "toggleAnnotation" => ToggleAnnotation(annotation: Annotation),
        "setLink" => SetLink(href: Option<String> = kinds::NULLABLE),
        "setBlock" => SetBlock(element: Element = kinds::ELEMENT),
        "indent" => Indent,
        "outdent" => Outdent,
        "paste" => Paste(clipboard: Clipboard = kinds::CLIPBOARD),
        "toggleList" => ToggleList(style: ListStyle = kinds::LIST_STYLE),
    }

    /// An edit of a wiki's page.
    enum WikiEdit {
        "retargetLink" => RetargetLink(from: String, to: String),
        "addCategory" => AddCategory(title: String, sortKey: Option<String> = optional()),
        "removeCategory" => RemoveCategory(title: String),
        "replaceCategory" => ReplaceCategory(from: String, to: String),
        "insertTemplate" => InsertTemplate(
            find: Search = kinds::SEARCH, template: String, parameters: Vec<(String, String)> = kinds::PARAMETERS
        ),
        "insertReference" => InsertReference(
            find: Search = kinds::SEARCH, citation: Citation = kinds::CITATION, name: Option<String> = optional()
        ),
    }

    /// An edit of some calls of a wiki's template.
    enum CallEdit {
        "setParameter" => SetParameter(name: String, value: Option<String> = kinds::NULLABLE),
        "renameParameter" => RenameParameter(from: String, to: String),
        "renameTemplate" => Rename(to: String),
        "removeTemplate" => Remove,
    }
}
