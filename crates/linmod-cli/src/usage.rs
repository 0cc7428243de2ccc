//! Which arguments go together.

use std::path::{Path, PathBuf};

use clap::ColorChoice;
use linmod::WriteMode;
use linmod::files::Access;

use crate::args::{Cli, Command};
use crate::edit_args::{EditArgs, Reach};
use crate::files::{self, Format, is_standard_stream};
use crate::revisions;

type Mistake = Option<&'static str>;

/// The message of the first rule that is broken.
fn first_of<const N: usize>(rules: [(bool, &'static str); N]) -> Mistake {
    rules.into_iter().find_map(|(is_broken, message)| is_broken.then_some(message))
}

impl Cli {
    pub(crate) fn mistake(&self) -> Mistake {
        self.mistake_of_command()
            .or_else(|| self.mistake_of_search())
            .or_else(|| self.mistake_of_dump())
            .or_else(|| self.mistake_of_files())
            .or_else(|| self.mistake_of_output())
    }

    fn mistake_of_command(&self) -> Mistake {
        // git gives a diff driver seven to nine arguments, or one for an unmerged path.
        let fits_diff = |count| matches!(count, 2 | 7..=9) || (count == 1 && revisions::is_diff_driver());
        match (&self.command, self.output.to) {
            (Command::Diff { files }, _) if !fits_diff(files.len()) => Some("diff takes two files"),
            (Command::Segments(_), Some(Format::Html)) => Some("segments prints JSON Lines, or XLIFF with --to xliff"),
            (Command::Segments(own), None | Some(Format::Json)) if own.lang.is_some() => {
                Some("--lang goes with --to xliff or xliff2")
            }
            (Command::Segments(_), _) => None,
            (_, Some(Format::Xliff | Format::Xliff2)) => Some("--to xliff goes with segments"),
            (Command::Merge(merge), _) if merge.labels.len() > 3 => Some("merge takes three labels at most"),
            _ => None,
        }
    }

    /// A flag that cannot apply is never passed over.
    fn mistake_of_search(&self) -> Mistake {
        match &self.command {
            Command::Edit(edit) => edit.search.idle_option(edit.reach()).or(first_of([
                (
                    edit.search.has_part() && edit.from_text.is_some(),
                    "--within and --except cannot go with --from-text",
                ),
                (
                    edit.search.has_part() && !edit.has_edits() && edit.from_segments.is_none(),
                    "--within and --except go with an edit",
                ),
                (edit.has_idle_raw(), "--raw goes with --set-attr and --replace-attr"),
                (
                    (edit.expect.is_some() || edit.nth.is_some()) && !edit.has_edits(),
                    "--expect and --nth go with an edit that looks for its matches",
                ),
            ])),
            Command::Show(show) => {
                let is_summed_up = show.count || show.files_with_matches;
                show.search.idle_option(if show.find.is_some() { Reach::Text } else { Reach::Nothing }).or(first_of([
                    (
                        show.search.has_part() && !show.has_target(),
                        "--within and --except go with --find, --select, --urls or --headings",
                    ),
                    (self.output.to == Some(Format::Html), "show prints lines, or JSON with --to json"),
                    (
                        self.output.to.is_some() && (is_summed_up || !show.has_target()),
                        "--to json goes with a list of matches; `linmod parse` prints the model as JSON",
                    ),
                ]))
            }
            _ => None,
        }
    }

    fn mistake_of_dump(&self) -> Mistake {
        let output = &self.output;
        let reads_dump = !self.fields().is_empty();
        let edits_dump = reads_dump && self.edit().is_some();
        let drops_lines = self.edit().is_some_and(|edit| edit.changed_only);
        first_of([
            (
                edits_dump && (self.has_many_files() || self.is_for_one_page()),
                "--jsonl takes one file, and no --save-change, --trace, --from-text or --from-segments",
            ),
            (drops_lines && output.in_place, "--changed-only would drop the other lines of the file"),
            (edits_dump && output.to.is_some(), "--jsonl writes JSON Lines, so it cannot go with --to"),
            (
                edits_dump && output.diff.is_some() && output.in_place,
                "with --jsonl, give --diff or --in-place, not both",
            ),
            (
                !self.elements().is_empty() && self.edit().is_some() && (self.is_for_one_page() || output.to.is_some()),
                "--xml takes no --to, --save-change, --trace, --from-text or --from-segments",
            ),
            (
                !self.elements().is_empty() && self.files().iter().any(|file| file.is_dir()),
                "--xml takes files, not folders",
            ),
            (reads_dump && self.files().iter().any(|file| file.is_dir()), "--jsonl takes files, not folders"),
        ])
    }

    fn mistake_of_files(&self) -> Mistake {
        let output = &self.output;
        let edits_many = self.edit().is_some() && self.has_many_files();
        let other_inputs = self.other_inputs();
        let piped = self.files().iter().chain(&other_inputs).filter(|path| is_standard_stream(path));
        first_of([
            (
                edits_many && !output.in_place && output.diff.is_none() && !output.check && self.folders().is_none(),
                "several files need --in-place, --diff or --check; one folder can have -o FOLDER",
            ),
            (
                self.folders().is_some() && output.to.is_some(),
                "-o FOLDER keeps the name of each page, so it cannot go with --to",
            ),
            (
                edits_many && self.edit().is_some_and(EditArgs::has_file_of_one_page),
                "--save-change, --trace and --from-text take one file at a time",
            ),
            (piped.count() > 1, "standard input can be read only once"),
        ])
    }

    fn mistake_of_output(&self) -> Mistake {
        let output = &self.output;
        let can_check = match &self.command {
            Command::Show(show) => show.has_target(),
            Command::Edit(edit) => output.path.is_none() && edit.save_change.is_none(),
            command => matches!(command, Command::Diff { .. }),
        };
        let is_piped = self.files().iter().any(|file| is_standard_stream(file));
        let changes_format =
            |file: &PathBuf| output.to.is_some_and(|to| linmod::Format::from(to) != linmod::Format::of_path(file));
        first_of([
            (
                output.check && !can_check,
                "--check goes with diff, with show and something to look for, and with an edit that writes no file",
            ),
            (output.in_place && is_piped, "--in-place cannot change standard input"),
            (
                output.in_place && self.files().iter().any(changes_format),
                "--in-place cannot change the format of a file",
            ),
            (
                self.makes_pages() && output.diff.is_none() && output.color == ColorChoice::Always,
                "--color goes with --diff",
            ),
            (self.input.has_idle_namespace(), "--namespace goes with --schema parsoid"),
            (
                output.mode() != WriteMode::Source
                    && output.to.map_or(matches!(self.command, Command::Parse { .. }), |to| to == Format::Json),
                "--normalize and --for-clipboard write HTML, not JSON",
            ),
            (
                output.diff.is_some() && output.to == Some(Format::Json),
                "--diff compares HTML, so it cannot go with --to json",
            ),
        ])
    }

    fn makes_pages(&self) -> bool {
        matches!(self.command, Command::Edit(_) | Command::Apply { .. } | Command::Render { .. })
    }

    /// Whether a flag names a file that belongs to one page.
    fn is_for_one_page(&self) -> bool {
        self.edit().is_some_and(|edit| edit.has_file_of_one_page() || edit.from_segments.is_some())
    }

    /// Who may read what is made from the pages.
    pub(crate) fn access(&self) -> Access {
        let versions = if matches!(self.command, Command::Diff { .. } | Command::Merge(_)) {
            self.other_inputs()
        } else {
            Vec::new()
        };
        let named = |page| if is_standard_stream(page) { Path::new("/dev/stdin") } else { page };
        Access::of(self.files().iter().chain(&versions).map(PathBuf::as_path).map(named))
    }

    fn other_inputs(&self) -> Vec<PathBuf> {
        match &self.command {
            Command::Edit(edit) => {
                let named = [&edit.script, &edit.from_text, &edit.from_segments].into_iter().flatten().cloned();
                named.chain(edit.replace_list.iter().map(PathBuf::from)).collect()
            }
            Command::Apply { change, .. } => vec![change.clone()],
            Command::Segments(own) => Vec::from_iter(own.untranslated.clone()),
            Command::Diff { files } => files.clone(),
            Command::Merge(merge) => [&merge.base, &merge.ours, &merge.theirs].map(PathBuf::clone).into(),
            _ => Vec::new(),
        }
    }

    /// Refuses an output that would take the place of an input, or of another output. Only a result may replace the page
    /// that it was made from.
    pub(crate) fn check_outputs<'a>(&self, pages: impl Iterator<Item = &'a PathBuf> + Clone) -> anyhow::Result<()> {
        let is_page =
            self.makes_pages() && self.output.diff.is_none() && !self.edit().is_some_and(|edit| edit.changed_only);
        let keeps_format = |page: &Path| {
            !self.fields().is_empty()
                || linmod::Format::from(self.output.to.unwrap_or(Format::Html)) == linmod::Format::of_path(page)
        };
        let mut outputs = Vec::new();
        if let Command::Edit(edit) = &self.command {
            outputs.extend(edit.save_change.iter().map(|path| ("--save-change", path)));
            outputs.extend(edit.trace.iter().map(|path| ("--trace", path)));
        }
        if !matches!(self.command, Command::Merge(_)) {
            outputs.extend(self.output.path.iter().map(|path| ("-o", path)));
        }
        let other_inputs = self.other_inputs();
        for (index, &(flag, path)) in outputs.iter().enumerate() {
            let pages = pages
                .clone()
                .map(|page| -> &PathBuf { page })
                .filter(|page| !(flag == "-o" && is_page && keeps_format(page)));
            let mut others = pages.chain(&other_inputs).chain(outputs[..index].iter().map(|(_, other)| *other));
            if let Some(other) = others.find(|other| files::is_same_file(path, other)) {
                anyhow::bail!("{flag} would overwrite {}", files::name(other));
            }
        }
        Ok(())
    }
}
