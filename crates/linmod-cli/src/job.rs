//! What a command does to one file.

use std::path::Path;

use anyhow::{Context, Result};
use linmod::build::Edit;
use linmod::{Change, Converter, Document, Editor};

use crate::args::{Cli, Command, EditArgs, Format};
use crate::diff::{self, Colour};
use crate::trace::Trace;
use crate::{files, show};

/// A command with all that its files share.
pub(crate) struct Job<'a> {
    cli: &'a Cli,
    converter: Converter,
    edits: Vec<Edit>,
    change: Option<Change>,
    colour: Colour,
}

/// What came of a file.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) output: Vec<u8>,
    /// The searches that matched nothing.
    pub(crate) unmatched: Vec<String>,
}

impl<'a> Job<'a> {
    /// Reads the script or the Change, so that a mistake in it is found before any file is touched.
    pub(crate) fn new(cli: &'a Cli, colour: Colour) -> Result<Self> {
        fn load<T>(path: &Path, limit: usize, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
            files::read(path, limit)
                .and_then(|bytes| parse(&files::json_text(&bytes)?))
                .with_context(|| files::name(path))
        }
        let mut job = Self { cli, converter: cli.input.converter(), edits: Vec::new(), change: None, colour };
        match &cli.command {
            Command::Edit(EditArgs { script, replace, .. }) => {
                if let Some(script) = script {
                    job.edits = load(script, cli.input.max_bytes, |json| Ok(Edit::parse_script(json)?))?;
                }
                job.edits.extend(replace.chunks_exact(2).map(|pair| Edit::replace_text(&pair[0], &pair[1])));
            }
            Command::Apply { change, .. } => {
                job.change = Some(load(change, cli.input.max_bytes, |json| Ok(serde_json::from_str(json)?))?);
            }
            _ => {}
        }
        Ok(job)
    }

    pub(crate) fn run(&self, file: &Path) -> Result<Outcome> {
        let result = match &self.cli.command {
            Command::Edit(EditArgs { trace: Some(report), .. }) => {
                let trace = Trace::default();
                trace.run(report, || self.process(file, Some(&trace)))
            }
            _ => self.process(file, None),
        };
        result.with_context(|| files::name(file))
    }

    fn process(&self, file: &Path, trace: Option<&Trace>) -> Result<Outcome> {
        let input = files::read(file, self.cli.input.max_bytes)?;
        let (original, format) = self.load(file, &input)?;
        let (mut editor, mut outcome) = (Editor::new(self.converter.clone(), original.clone()), Outcome::default());
        if let Some(trace) = trace {
            trace.observe(&mut editor);
        }
        self.edit(&mut editor, &original, &mut outcome)?;

        let (document, output) = (editor.document(), &self.cli.output);
        if output.diff {
            let (old, new) = (self.converter.render(&original), self.converter.render_as(document, output.mode()));
            outcome.output = diff::unified(&files::name(file), &old, &new, self.colour).into_bytes();
        }
        if output.in_place {
            let result = self.encode(document, format);
            // JSON comes out in our own spelling even when nothing was edited.
            if result != input && (format == Format::Html || *document != original) {
                files::write(file, &result)?;
            }
        } else if !output.diff {
            outcome.output = self.result(document, &mut outcome.unmatched);
        }
        Ok(outcome)
    }

    fn load(&self, file: &Path, input: &[u8]) -> Result<(Document, Format)> {
        let is_piped_document = files::is_standard_stream(file)
            && input.trim_ascii_start().strip_prefix(b"{").is_some_and(|rest| {
                [&b"\"format\""[..], b"\"data\""].iter().any(|key| rest.trim_ascii_start().starts_with(key))
            });
        if is_piped_document || files::format_of(file) == Format::Json {
            return Ok((Document::from_json(self.converter.schema(), &files::json_text(input)?)?, Format::Json));
        }
        Ok((self.converter.read(input, &self.cli.input.options())?, Format::Html))
    }

    fn edit(&self, editor: &mut Editor, original: &Document, outcome: &mut Outcome) -> Result<()> {
        if let Some(change) = &self.change {
            editor.apply(change)?;
        }
        let mut transactions = Vec::new();
        for (index, edit) in self.edits.iter().enumerate() {
            let transaction = editor.edit(edit).with_context(|| format!("edit {}", index + 1))?;
            let unmatched = edit.search().filter(|text| transaction.is_no_op() && editor.find(text).is_empty());
            outcome.unmatched.extend(unmatched.map(Into::into));
            transactions.push(transaction);
        }
        if let Command::Edit(EditArgs { save_change: Some(path), .. }) = &self.cli.command {
            files::write(path, &serde_json::to_vec(&Change::new(0, transactions, original))?)?;
        }
        Ok(())
    }

    fn result(&self, document: &Document, unmatched: &mut Vec<String>) -> Vec<u8> {
        match &self.cli.command {
            Command::Show { find: Some(text), .. } => {
                let ranges = document.find(text);
                unmatched.extend(ranges.is_empty().then(|| text.clone()));
                show::matches(document, &ranges).into_bytes()
            }
            Command::Show { .. } => show::outline(document).into_bytes(),
            Command::Parse { .. } => self.encode(document, self.cli.output.to.unwrap_or(Format::Json)),
            _ => self.encode(document, self.cli.output.to.unwrap_or(Format::Html)),
        }
    }

    fn encode(&self, document: &Document, format: Format) -> Vec<u8> {
        match format {
            Format::Html => self.converter.write(document, self.cli.output.mode()),
            Format::Json => document.to_json().into_bytes(),
        }
    }
}
