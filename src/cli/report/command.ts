import type { Command } from 'commander';

export interface ReportFlags {
  out?: string;
  csv?: string;
  jsonl?: string;
  allowUnfit?: boolean;
  json?: boolean;
}

export function addReportCommand(program: Command): Command {
  return program
    .command('report')
    .description('merge the folders of one sweep into one report, and name the missing shards')
    .argument('<dir...>', 'sweep folders')
    .option(
      '--out <file>',
      'the HTML report, or the rows if it ends in .csv or .jsonl (default: report.html in the first folder)',
    )
    .option('--csv <file>', 'also write the merged rows as CSV')
    .option('--jsonl <file>', 'also write the merged rows as JSON Lines')
    .option('--allow-unfit', 'also rank designs that do not fit the FPGA, a U55C')
    .option('--json', 'print the summary as JSON');
}
