use anyhow::Result;
use olaf_core::demo_steps;
use olaf_core::file::{SampleType, Samples, Source};
use olaf_core::{Format, demo_loop};
use serde_json::json;

use super::aligned::Aligned;
use crate::args::Demo;
use crate::audio_out::{self, AudioWriter};
use crate::batch::check_extension;
use crate::report::{Console, Report, output_name};

pub fn demo(args: &Demo, console: &Console) -> Result<()> {
    check_extension(&args.output, audio_out::EXTENSIONS)?;
    console.make_way_for(&args.output);
    let format = Format::new(2, 44_100)?;
    let source = Source::new(format, SampleType::Int(16));
    let mut writer = AudioWriter::create(&args.output, args.force, source, false, &[])?;
    let audio = demo_loop(format.sample_rate());
    let mut text = String::new();
    let mut steps = Vec::new();
    let mut start = 0.0;
    for (name, settings) in demo_steps() {
        let mut engine = Aligned::new(source, settings)?;
        writer.write(&Samples::from_channels(&engine.process(audio.clone())))?;
        let (rest, reading) = engine.finish();
        writer.write(&Samples::from_channels(&rest))?;
        text += &format!("{start:>3} s  {name:<17} {}; {}\n", reading.size.text(), reading.quality());
        let head = json!({ "start_seconds": start, "threshold_db": reading.meter.threshold_db });
        steps.push(Report::new(String::new(), [head].into_iter().chain(reading.json()), Vec::new()).json);
        start += reading.size.seconds();
    }
    let mut warnings = Vec::new();
    writer.finish(&[], &mut warnings)?;
    text += &format!("Wrote {}", output_name(&args.output));
    console.report(
        None,
        Report { text, json: json!({ "output": args.output.to_string_lossy(), "steps": steps }), warnings },
    )
}
