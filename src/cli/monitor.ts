import { type MonitorOptions, monitorModel } from '../library/monitor.js';
import { formatMonitoring } from '../report/monitoring.js';
import { sayChoice } from './chosen.js';
import { printAround } from './findings.js';
import { pairsOf, pluginsOf, sourceOf } from './flags.js';
import { type CommonFlags, print, printJson, shortPath, showProgress } from './output.js';

interface MonitorFlags
  extends CommonFlags,
    Pick<MonitorOptions, 'time' | 'timeFormat' | 'by' | 'asOf' | 'output' | 'threads'> {
  labels?: string;
  data?: string[];
  read?: string[];
  plugin?: string[];
}

export async function monitor(model: string, data: string, flags: MonitorFlags): Promise<void> {
  const result = await monitorModel(model, sourceOf(data, flags.read), {
    ...flags,
    labels: flags.labels === undefined ? undefined : sourceOf(flags.labels, undefined),
    tables: pairsOf('--data', flags.data),
    plugins: await pluginsOf(flags.plugin),
    ...sayChoice,
    onProgress: showProgress,
  });
  await printAround([result], flags, () => {
    if (flags.json) printJson(result);
    else print(`${formatMonitoring(result)}\nReport: ${shortPath(result.report)}`);
  });
}
