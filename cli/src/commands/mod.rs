//! One module for each command: its `Args`, whose documentation is its help, and its `run`.

mod aidl;
mod bench;
mod coldstart;
mod console;
mod dist;
mod flash;
mod image;
mod manifest;
mod new;
mod pack;
mod replay;
mod run;
mod stress;
mod test;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Test(test::Args),
    Bench(bench::Args),
    Replay(replay::Args),
    Coldstart(coldstart::Args),
    Stress(stress::Args),
    New(new::Args),
    Pack(pack::Args),
    Manifest(manifest::Args),
    Console(console::Args),
    Aidl(aidl::Args),
    Dist(dist::Args),
    Image(image::Args),
    Flash(flash::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Run(args) => run::run(args),
            Self::Test(args) => test::run(args),
            Self::Bench(args) => bench::run(args),
            Self::Replay(args) => replay::run(args),
            Self::Stress(args) => stress::run(args),
            Self::New(args) => new::run(args),
            Self::Pack(args) => pack::run(args),
            Self::Coldstart(args) => coldstart::run(args),
            Self::Manifest(args) => manifest::run(args),
            Self::Console(args) => console::run(args),
            Self::Aidl(args) => aidl::run(args),
            Self::Dist(args) => dist::run(args),
            Self::Image(args) => image::run(args),
            Self::Flash(args) => flash::run(args),
        }
    }
}
