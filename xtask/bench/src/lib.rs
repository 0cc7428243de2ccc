//! The inputs and the workloads that the benchmarks share.

pub mod page;
pub mod timing;
pub mod trace;

use std::path::PathBuf;

/// The inputs. Each is generated unless a file is given.
#[derive(clap::Parser, Debug, Default)]
pub struct Inputs {
    /// An HTML page
    #[arg(long)]
    pub page: Option<PathBuf>,
    /// An editing trace as JSON, gzipped or not
    #[arg(long)]
    pub trace: Option<PathBuf>,
    /// A folder of pages, to measure in place of all else
    #[arg(long)]
    pub pages: Option<PathBuf>,
}
