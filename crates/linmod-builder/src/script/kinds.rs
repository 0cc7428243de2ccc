//! The kinds of field that an op can have, each with how it is read and written. Some are several fields of the script.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use linmod_core::{Element, Internal, Range, Value};
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use super::fields::{Fields, Object};
use super::request::{Calls, Citation, Classes, Clipboard, Method, Source};
use crate::aim::{Aim, Pick, Quota};
use crate::commands::ListStyle;
use crate::search::Matcher;
use crate::{Metadata, Part, Search, WordList, Wrapping};

pub(super) struct Field<T> {
    pub(super) read: fn(&mut Fields<'_>, &'static str) -> Result<T, String>,
    pub(super) write: fn(Object, &'static str, &T) -> Object,
}

pub(super) const fn required<T: DeserializeOwned + Serialize>() -> Field<T> {
    Field { read: |fields, key| fields.take(key), write: |entry, key, value| entry.with(key, value) }
}

pub(super) const fn optional<T: DeserializeOwned + Serialize>() -> Field<Option<T>> {
    Field { read: |fields, key| fields.optional(key), write: |entry, key, value| entry.with_some(key, value.as_ref()) }
}

/// It is left out where it has its default.
pub(super) const fn defaulted<T: DeserializeOwned + Serialize + Default + PartialEq>() -> Field<T> {
    Field {
        read: |fields, key| fields.or_default(key),
        write: |entry, key, value| entry.with_some(key, Some(value).filter(|&value| *value != T::default())),
    }
}

/// It has to be there, if only as `null`.
pub(super) const NULLABLE: Field<Option<String>> = Field {
    read: |fields, key| if fields.has(key) { fields.optional(key) } else { Err(fields.missing(&[key])) },
    ..required()
};

pub(super) const METHOD: Field<Method> = Field { read: |fields, key| fields.or_default(key), ..required() };

pub(super) const RANGE: Field<Range> =
    Field { read: |fields, key| fields.take(key), write: |entry, key, range| entry.with(key, [range.from, range.to]) };

pub(super) const OPTIONAL_RANGE: Field<Option<Range>> = Field {
    read: |fields, key| fields.optional(key),
    write: |entry, key, range| entry.with_some(key, range.map(|range| [range.from, range.to])),
};

pub(super) const METADATA: Field<Metadata> = Field {
    read: |fields, key| Ok(if fields.or_default(key)? { Metadata::Remove } else { Metadata::Keep }),
    write: |entry, key, metadata| entry.with_flag(key, *metadata == Metadata::Remove),
};

pub(super) const LIST_STYLE: Field<ListStyle> =
    Field { read: |fields, key| fields.take(key), write: |entry, key, style| entry.with(key, style.name()) };

pub(super) const ENTRIES: Field<InOrder> =
    Field { read: |fields, key| fields.or_default(key), write: |entry, key, all| entry.with_entries(key, &all.0) };

pub(super) const PARAMETERS: Field<Vec<(String, String)>> = Field {
    read: |fields, key| {
        let text = |(name, value): (String, Value)| match value {
            Value::String(text) => Ok((name, text)),
            _ => Err(format!("field `{key}`: the value of `{name}` has to be a string")),
        };
        fields.or_default::<InOrder>(key)?.0.into_iter().map(text).collect()
    },
    write: |entry, key, all| entry.with_entries(key, all),
};

pub(super) const ELEMENT: Field<Element> = Field {
    read: |fields, _| {
        let mut element =
            Element::new(&*fields.take::<String>("type")?).with_attributes(fields.or_default("attributes")?);
        if let Some(internal) = fields.optional::<Internal>("internal")? {
            *element.internal_mut() = internal;
        }
        Ok(element)
    },
    write: |entry, _, element| {
        entry
            .with("type", &**element.name())
            .with_some("attributes", Some(element.attributes()).filter(|all| !all.is_empty()))
            .with_some("internal", Some(element.internal()).filter(|notes| **notes != Internal::default()))
    },
};

pub(super) const WRAPPING: Field<Wrapping> = Field {
    read: |fields, _| {
        let mut elements = |key| fields.or_default::<Vec<Element>>(key);
        Ok(Wrapping::new()
            .unwrap_outer(elements("unwrapOuter")?.iter().map(Element::name))
            .wrap_outer(elements("wrapOuter")?)
            .unwrap_each(elements("unwrapEach")?.iter().map(Element::name))
            .wrap_each(elements("wrapEach")?))
    },
    write: |entry, _, wrapping| entry.with_all(wrapping.fields()),
};

pub(super) const SOURCE: Field<Source> = Field {
    read: |fields, key| {
        let raw: &RawValue = fields.take(key)?;
        let mut inner =
            Fields::of(raw).map_err(|_| format!("field `{key}`: expected an object with `html` or `data`"))?;
        Ok(inner.optional("html")?.map_or_else(|| Source::Json(raw.to_owned()), Source::Html))
    },
    write: |entry, key, source| match source {
        Source::Html(html) => entry.with_json(key, Object::default().with("html", html)),
        Source::Json(json) => entry.with_json(key, json),
    },
};

pub(super) const CLIPBOARD: Field<Clipboard> = Field {
    read: |fields, _| fields.either([("html", Clipboard::Html), ("text", Clipboard::Text)]),
    write: |entry, _, clipboard| match clipboard {
        Clipboard::Html(html) => entry.with("html", html),
        Clipboard::Text(text) => entry.with("text", text),
    },
};

pub(super) const CITATION: Field<Citation> = Field {
    read: |fields, _| fields.either([("html", Citation::Html), ("wikitext", Citation::Wikitext)]),
    write: |entry, _, citation| match citation {
        Citation::Html(html) => entry.with("html", html),
        Citation::Wikitext(wikitext) => entry.with("wikitext", wikitext),
    },
};

pub(super) const CLASSES: Field<Classes> = Field {
    read: |fields, key| fields.either([(key, Classes::Named), ("regex", Classes::matching)]),
    write: |entry, key, classes| {
        entry.with(if let Classes::Named(_) = classes { key } else { "regex" }, classes.typed())
    },
};

pub(super) const AIM: Field<Aim> = Field {
    read: |fields, _| {
        let pick = match (fields.or_default("first")?, fields.optional::<NonZeroUsize>("nth")?) {
            (false, None) => Pick::All,
            (true, None) => Pick::First,
            (false, Some(number)) => Pick::Nth(number.get()),
            (true, Some(_)) => return Err("give `first` or `nth`, not both".into()),
        };
        let part = Part { within: fields.optional("within")?, except: fields.optional("except")? };
        Ok(Aim { part, quota: Quota { pick, expect: fields.optional("expect")? } })
    },
    write: |entry, _, aim| entry.with_aim(aim),
};

/// Its key is that of the template's name.
pub(super) const CALLS: Field<Calls> = Field {
    read: |fields, key| {
        let having = fields.or_default::<BTreeMap<String, Option<String>>>("where")?.into_iter().collect();
        Ok(Calls { template: fields.take(key)?, having, aim: (AIM.read)(fields, key)? })
    },
    write: |entry, key, calls| {
        entry.with(key, &calls.template).with_entries("where", &calls.having).with_aim(&calls.aim)
    },
};

pub(super) const SEARCH: Field<Search> = Field {
    read: |fields, _| pattern(fields).and_then(|search| with_scope(fields, search)),
    write: |entry, _, search| entry.with_all(search.fields()),
};

pub(super) const LIST: Field<Search> = Field {
    read: |fields, key| {
        let list = WordList::new(fields.take::<Vec<(String, String)>>(key)?);
        let list = list.map_err(|error| format!("field `{key}`: pair {}: {}", error.line, error.cause))?;
        with_likeness(fields, Search::list(list)).and_then(|search| with_scope(fields, search))
    },
    ..SEARCH
};

pub(super) const EXACT_PATTERN: Field<Search> =
    Field { read: |fields, _| pattern(fields).map(Search::exact), ..SEARCH };

pub(super) const OPTIONAL_PATTERN: Field<Option<Search>> = Field {
    read: |fields, _| fields.has_pattern().then(|| pattern(fields)).transpose(),
    write: |entry, _, search| entry.with_all(search.as_ref().map(Search::fields).unwrap_or_default()),
};

impl Search {
    /// The same with the options of a JSON object, which has them as an edit of a script does.
    ///
    /// ```
    /// use linmod_builder::Search;
    ///
    /// assert_eq!(Search::text("tea").with_options(r#"{"wholeWord": true}"#), Ok(Search::text("tea").whole_word()));
    /// ```
    ///
    /// # Errors
    /// An option is unknown or has a bad value, or the search is a malformed regex.
    pub fn with_options(self, json: &str) -> Result<Self, String> {
        let mut fields = Fields::of(serde_json::from_str(json).map_err(|error| error.to_string())?)?;
        let search = with_likeness(&mut fields, self).and_then(|search| with_scope(&mut fields, search))?;
        fields.finish().map(|()| search)
    }
}

/// A search without its quota and its selectors.
fn pattern(fields: &mut Fields<'_>) -> Result<Search, String> {
    let search = fields.either([("find", |text| Search::text(&text)), ("regex", |regex| Search::regex(&regex))])?;
    with_likeness(fields, search)
}

fn with_likeness(fields: &mut Fields<'_>, mut search: Search) -> Result<Search, String> {
    let flags = [
        ("keepCase", Search::keep_case as fn(_) -> _),
        ("ignoreAccents", Search::ignore_accents),
        ("ignoreCase", Search::ignore_case),
        ("wholeWord", Search::whole_word),
        ("exact", Search::exact),
    ];
    for (key, set) in flags {
        if fields.or_default(key)? {
            search = set(search);
        }
    }
    Matcher::new(&search).map_err(|error| error.to_string())?;
    Ok(search)
}

fn with_scope(fields: &mut Fields<'_>, mut search: Search) -> Result<Search, String> {
    if fields.or_default("everywhere")? {
        search = search.everywhere();
    }
    if fields.or_default("messages")? {
        search = search.in_messages();
    }
    Ok(search.aimed((AIM.read)(fields, "")?))
}

/// An object's entries in the order that they were written, which becomes that of the operations.
#[derive(Clone, Debug, Default)]
pub struct InOrder(pub(super) Vec<(String, Value)>);

impl<'de> Deserialize<'de> for InOrder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> de::Visitor<'de> for InOrder {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Self)
    }
}
