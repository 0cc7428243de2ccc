//! Working through the HTML in the elements of an XML file.

use std::path::Path;

use anyhow::Result;
use linmod::html::{Field, Resource};
use rayon::prelude::*;

use crate::done::Done;
use crate::query::{Origin, Part};
use crate::task::Task;

/// So many fields have their results in memory at a time.
const BATCH: usize = 1024;

/// Gives the new file. As in a dump, a field that is refused stays as it is.
pub(crate) fn run(task: &Task<'_>, file: &Path, input: &[u8]) -> Result<(Vec<u8>, Done)> {
    let xml = task.job.open_xml(input)?;
    let fields = fields_of(&xml, task.cli.elements())?;
    let (mut changed, mut all, mut refusals) = (Vec::new(), None, Vec::new());
    for batch in fields.chunks(BATCH) {
        let run = |(element, field): &(&str, Field)| {
            task.run_on_field(Origin { file, part: Part::Record(field.line(), element) }, field.html())
        };
        for ((element, field), result) in batch.iter().zip(batch.par_iter().map(run).collect::<Vec<_>>()) {
            let place = format!("the {element} at line {}", field.line());
            match result {
                Ok((html, done)) => {
                    changed.extend(
                        done.is_changed.then(|| String::from_utf8(html).map(|html| (field, html))).transpose()?,
                    );
                    all = all.into_iter().chain([done.within(&place)]).reduce(Done::and);
                }
                Err(error) => refusals.push(error.context(place)),
            }
        }
    }
    let edited = xml.with_fields(changed.iter().map(|(field, html)| (*field, &**html))).map_err(linmod::Error::from)?;
    Ok((edited.bytes().into(), Done { refusals, ..all.unwrap_or_default() }))
}

fn fields_of<'a>(xml: &Resource, elements: &'a [String]) -> Result<Vec<(&'a str, Field)>> {
    let mut fields = Vec::new();
    for element in elements.iter().collect::<std::collections::BTreeSet<_>>() {
        fields.extend(xml.fields(element)?.into_iter().map(|field| (&**element, field)));
    }
    fields.sort_by_key(|(_, field)| field.line());
    Ok(fields)
}
