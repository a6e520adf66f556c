import type { ColumnUse } from '../connectors/connector.js';
import { matchColumn } from '../core/table/columns.js';
import { fateOfOtherColumns, mentions, optionsText } from '../prep/column-use.js';
import type { Experiment } from './engine.js';

/** Which of a source's columns an experiment needs. The runs of a grid share what is read, so the grid counts too. */
export function columnUseOf({ settings, prep }: Experiment, name: string, { needsIgnored = false } = {}): ColumnUse {
  const { data, outputs, tags, grid, ignore, task, description: _, ...others } = settings;
  const isFirst = Object.keys(data)[0] === name;
  const fate = fateOfOtherColumns(
    prep,
    { name, isFirst },
    JSON.stringify([outputs.map(({ table }) => table), tags, grid]),
  );
  const isInPrep = mentions(optionsText(prep));
  // These compute with columns that they do not name.
  const usesAll =
    prep.some(({ stage }) => stage.type === 'snapshots') || /columns\s*\(|unpivot/i.test(optionsText(prep));
  // Rows from memory are read whole, and may hold what JSON cannot.
  const isElsewhere = mentions(JSON.stringify([others, { ...data[name], rows: undefined }]));
  const ignored = fate === 'passed' && !grid && !needsIgnored ? ignore.map((column) => ({ name: column })) : [];
  return {
    isNeeded: (column) =>
      isInPrep(column) || isElsewhere(column) || (fate !== 'dropped' && !matchColumn(ignored, column)),
    isOnlyCopied: (column) => task === 'query' && !usesAll && !isInPrep(column),
  };
}
