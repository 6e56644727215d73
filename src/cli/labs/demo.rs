//! `udm demo`: the station on the simulator, with a person at the page or unattended.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde_json::{Map, Value, json};

use crate::cli::Context;
use crate::cli::serve::{Feed, ServerArgs, serve};
use crate::lab::{Lab, LabFolder, Labs, Summary, run_worksheet, save_toml};
use crate::message::{Error, Result, Text};
use crate::report::export::Dialect;
use crate::report::{self, save_sheet};
use crate::sheet::{Cell, Part, Sheet, Table};
use crate::simulator::{Scene, Simulator};
use crate::station::{LinkState, Request, Station};
use crate::store::Store;

const BATCH_SPEED: f64 = 40.0;

#[derive(Args)]
pub struct DemoArgs {
    /// Run every lab unattended through the serial link, and save its report
    #[arg(long, requires = "output", conflicts_with_all = ["listen", "open", "no_open"])]
    batch: bool,
    /// The folder for the reports, tables and plots
    #[arg(short, long, value_name = "DIR", requires = "batch")]
    output: Option<PathBuf>,
    /// How CSV is spelled
    #[arg(long, value_enum, default_value_t)]
    dialect: Dialect,
    /// Seeds the simulator's scatter and noise
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Do not open the browser
    #[arg(long, conflicts_with = "open")]
    no_open: bool,
    #[command(flatten)]
    server: ServerArgs,
}

impl DemoArgs {
    /// Unless `--data` says otherwise, rehearsals are kept apart from the bench's own store.
    pub fn run(self, context: &Context) -> Result<()> {
        match &self.output {
            Some(folder) => self.batch(&rehearsing(context, folder.join("data"))?, folder),
            None => {
                let context = rehearsing(context, context.data_folder()?.join("demo"))?;
                let server = ServerArgs {
                    open: !self.no_open,
                    ..self.server
                };
                serve(
                    &context,
                    server,
                    Feed::Simulator(Simulator::start(self.seed, 1.0)?),
                )
            }
        }
    }

    fn batch(&self, context: &Context, folder: &Path) -> Result<()> {
        let plots = folder.join("plots");
        std::fs::create_dir_all(&plots).map_err(|cause| Error::writing(&plots, cause))?;
        let store = context.store()?;
        let rig = Rig::start(&store, self.seed)?;
        let labs = Labs::load(store.folder());
        labs.faults().for_each(|fault| context.say(&fault));
        let labs = labs.all();
        let worksheets = labs
            .iter()
            .map(|lab| rig.perform(context, lab, folder))
            .collect::<Result<Vec<_>>>();
        rig.station.shutdown();

        let headings = [
            text!("demo.lab"),
            text!("demo.calculated"),
            text!("lab.measured_points"),
            text!("report.unit"),
            text!("report.verdict"),
        ];
        let mut table = Table::new(Text::empty(), headings);
        let mut figures = Map::new();
        for (lab, worksheet) in labs.iter().zip(worksheets?) {
            let (work, _) = run_worksheet(&store, lab, &worksheet, context.lang)?;
            let report = work.report(&store, context.lang)?;
            let save = |sheet: &Sheet, place: &Path, extension: &str| {
                let path = place.join(&lab.name).with_extension(extension);
                save_sheet(sheet, context.lang, self.dialect, &path)
            };
            save(&report, folder, "docx")?;
            save(&report, folder, "html")?;
            save(&report, folder, "csv")?;
            save(&report, &plots, "svg")?;
            let (summary, comparison) = work.compared()?;
            if comparison
                .parts
                .iter()
                .any(|part| matches!(part, Part::Plot(_)))
            {
                save(&comparison, &plots, "png")?;
            }
            table.row(headline(lab, &summary));
            figures.insert(lab.name.to_owned(), report::json(&report, context.lang));
        }
        let mut sheet = Sheet::new(text!("demo.title"));
        sheet.set("simulated", true);
        sheet.set("labs", figures);
        sheet.table(table);
        sheet.paragraph(text!("demo.done", folder));
        context.show(&sheet)
    }
}

/// The bench's own lab files can be rehearsed too.
fn rehearsing(context: &Context, folder: PathBuf) -> Result<Context> {
    if let (None, Ok(bench)) = (&context.chosen_data, context.data_folder()) {
        LabFolder::of(&folder).catch_up_with(&LabFolder::of(&bench))?;
    }
    Ok(context.with_usual_data(folder))
}

fn headline(lab: &Lab, summary: &Summary) -> Vec<Cell> {
    let figures = summary.headline().into_iter().flat_map(|headline| {
        let measured = headline.measured.as_ref().map(Text::from);
        [
            headline.calculated.into(),
            measured.into(),
            Text::from(headline.unit).into(),
        ]
    });
    [lab.name.as_str().into()]
        .into_iter()
        .chain(figures)
        .chain([summary.verdict().label().into()])
        .collect()
}

/// The simulator behind its port, and the station that records it.
struct Rig {
    simulator: Simulator,
    station: Station,
}

impl Rig {
    fn start(store: &Store, seed: u64) -> Result<Self> {
        let rig = Self {
            simulator: Simulator::start(seed, BATCH_SPEED)?,
            station: Station::open(store.folder())?,
        };
        rig.station.connect_simulator(rig.simulator.clone())?;
        Ok(rig)
    }

    /// Saves the lab's example worksheet with a fresh recording in place of each of its made-up
    /// forces. Dial readings stay as they are: the simulator has no dial.
    fn perform(&self, context: &Context, lab: &Lab, folder: &Path) -> Result<PathBuf> {
        let (mut worksheet, setup) = lab.example_set_up()?;
        worksheet["student"] = text!("demo.student").render(context.lang).into();
        worksheet["group"] = text!("demo.group").render(context.lang).into();
        worksheet["conclusion"] = text!("demo.conclusion").render(context.lang).into();
        let points = worksheet["point"]
            .as_array_mut()
            .map_or(&mut [][..], Vec::as_mut_slice);
        let count = points.len();
        for (number, point) in (1usize..).zip(points) {
            let measurement = lab.measurement(point["kind"].as_str())?;
            let Some(fields) = point
                .as_object_mut()
                .filter(|_| measurement.event().is_some())
            else {
                continue;
            };
            for typed in measurement.typed_form(&setup).inputs {
                fields.shift_remove(&*typed.key);
            }
            let mut conditions = fields.clone();
            conditions.shift_remove("kind");
            let conditions = measurement
                .conditions_form(&setup)
                .check(&Value::Object(conditions))?;
            let name = text!("demo.recording", lab = &lab.name, number, count);
            context.say(&name);
            fields.insert(
                "recording".to_owned(),
                json!(self.record(
                    measurement.scene(&setup, &conditions)?,
                    name.render(context.lang)
                )?),
            );
        }
        // The simulator is the example bench, whatever the data folder's own bench file says.
        worksheet["bench"] = setup.bench.values.json();
        let path = folder.join(format!("{}.toml", lab.name));
        save_toml(&path, &worksheet)?;
        Ok(path)
    }

    fn record(&self, scene: Scene, name: String) -> Result<i64> {
        self.station.start(Request {
            name,
            ..Request::default()
        })?;
        let play = self.simulator.play(scene)?;
        self.wait(|| play.may_stop())?;
        let recording = self.station.stop()?;
        self.wait(|| play.has_ended())?;
        Ok(recording.id)
    }

    fn wait(&self, is_done: impl Fn() -> bool) -> Result<()> {
        while !is_done() {
            let status = self.station.status();
            if status.link == LinkState::Away {
                return Err(fault!("demo.stalled", cause = status.message));
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(())
    }
}
