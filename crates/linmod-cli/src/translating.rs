//! The command `segments`, and the translations that `edit` takes back.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use linmod::segments::{self, Form, Language, Listed, Returned};
use linmod::{Note, Purpose, Translation};

use crate::args::{Cli, Command};
use crate::done::Done;
use crate::edit_args::PartArgs;
use crate::files::{self, Format};
use crate::folders::Candidates;
use crate::messages;
use crate::task::Task;

#[derive(Args)]
pub(crate) struct SegmentsArgs {
    /// Files or folders; with several files, each segment names its own
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    /// Print only the segments that this file has no fitting translation for
    #[arg(long, value_name = "DONE")]
    pub(crate) untranslated: Option<PathBuf>,
    /// With XLIFF, the language to translate into
    #[arg(long, value_name = "CODE")]
    pub(crate) lang: Option<Language>,
    #[command(flatten)]
    pub(crate) part: PartArgs,
}

/// The translations of a command, by the names of their pages. Those of a single page have the empty name.
#[derive(Clone, Default)]
pub(crate) struct Translations(HashMap<String, Vec<Translation>>);

impl Translations {
    pub(crate) fn read(cli: &Cli) -> Result<Option<Self>> {
        let path = match &cli.command {
            Command::Segments(own) => &own.untranslated,
            _ => &cli.edit().and_then(|edit| edit.from_segments.clone()),
        };
        let Some(path) = path else { return Ok(None) };
        let name = files::name(path);
        let returned = Returned::read(&files::read_text(path, cli.input.max_bytes)?).context(name.clone())?;
        match returned.unfinished {
            _ if cli.edit().is_none() => {}
            0 if returned.translations.is_empty() => {
                messages::say(format_args!("{name}: note: it has no translations"))
            }
            0 => {}
            count => messages::say(format_args!("{name}: {}", messages::labelled(&Note::Unfinished(count)))),
        }
        if let ([page], false) = (cli.files(), cli.has_many_files()) {
            return Ok(Some(Self([(String::new(), returned.for_page(page))].into())));
        }
        let files = returned.by_file();
        ensure!(
            !files.contains_key(""),
            "{name}: for several pages, each translation needs the `file` that its segment had"
        );
        Ok(Some(Self(files)))
    }

    fn name_for(&self, cli: &Cli, page: &Path) -> Option<String> {
        [String::new(), name_in_list(cli, page), slashed(page)].into_iter().find(|name| self.0.contains_key(name))
    }

    pub(crate) fn of(&self, cli: &Cli, page: &Path) -> &[Translation] {
        self.name_for(cli, page).map_or(&[], |name| &self.0[&name])
    }

    /// Refuses those of pages that are gone, or else tells of them.
    pub(crate) fn check_pages(&self, task: &Task<'_>) -> Result<()> {
        let Some(edit) = task.cli.edit() else { return Ok(()) };
        let mut gone: BTreeSet<_> = self.0.keys().cloned().collect();
        for page in Candidates::new(task.cli.files(), task).flatten() {
            self.name_for(task.cli, &page.path).map(|name| gone.remove(&name));
        }
        match gone.first() {
            Some(name) if !edit.skip_stale => bail!(
                "there are translations for {name:?}, which is not among the pages; --skip-stale passes over those"
            ),
            _ => gone
                .iter()
                .for_each(|name| messages::warnings(name, &[messages::labelled(&Note::Stale(self.0[name].len()))])),
        }
        Ok(())
    }
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}

/// A page of the one folder is named from there, so that its translations fit a copy of that folder too.
fn name_in_list(cli: &Cli, page: &Path) -> String {
    match cli.files() {
        [folder] if folder.is_dir() => slashed(page.strip_prefix(folder).unwrap_or(page)),
        [_] => files::name(page),
        _ => slashed(page),
    }
}

pub(crate) fn list(task: &Task<'_>, arguments: &SegmentsArgs, file: &Path) -> Result<Done> {
    let done = task.translations.as_ref().map_or(&[][..], |all| all.of(task.cli, file));
    let part = arguments.part.part();
    let (language, segments) = match task.read(file)? {
        (input, None) => {
            let editor = task.job.open(&input, files::own_name(file), Purpose::Content)?;
            (editor.language().and_then(|own| own.parse().ok()), editor.fit(done, &part)?.untranslated)
        }
        (_, Some(book)) => {
            ensure!(!task.cli.has_many_files(), "this is an EPUB; list its segments by themselves");
            (book.language(), book.untranslated(&task.job, done, &part)?)
        }
    };
    let listed = Listed { file: name_in_list(task.cli, file), language, segments };
    let form = match task.cli.output.to {
        Some(Format::Xliff | Format::Xliff2) if task.cli.has_many_files() => {
            return Ok(Done { listed: Some(listed), ..Done::default() });
        }
        _ => form(task.cli),
    };
    Ok(Done { output: segments::write(&[listed], form, arguments.lang.as_ref()).into(), ..Done::default() })
}

/// The one XLIFF file for many pages; nothing if the command has other output.
pub(crate) fn joined(cli: &Cli, pages: &[Listed]) -> String {
    match (&cli.command, form(cli)) {
        (Command::Segments(own), form @ (Form::Xliff | Form::Xliff2)) => {
            segments::write(pages, form, own.lang.as_ref())
        }
        _ => String::new(),
    }
}

fn form(cli: &Cli) -> Form {
    match cli.output.to {
        Some(Format::Xliff) => Form::Xliff,
        Some(Format::Xliff2) => Form::Xliff2,
        _ if cli.has_many_files() => Form::JsonLinesWithFiles,
        _ => Form::JsonLines,
    }
}
