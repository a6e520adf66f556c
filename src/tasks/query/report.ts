import { counted } from '../../core/errors.js';
import { isNumeric, isTime } from '../../core/table/columns.js';
import type { Cell } from '../../core/table/table.js';
import { barChart, binned, histogram } from '../../report/charts.js';
import { colour } from '../../report/figure.js';
import { type Content, note, panels, section, table } from '../../report/html.js';
import { type Move, movesReport } from '../../report/moves.js';
import type { LabelledText, TaskReport, TaskView } from '../../report/task-view.js';
import { formatNumber, renderTable } from '../../report/terminal.js';
import { dayChart } from '../../report/time-chart.js';
import { grouped } from '../../report/wording.js';
import type { Point, RunDetails } from '../../runs/store/details.js';
import type { QueryDetails } from './result.js';

const MAX_ROWS_LISTED = 100;
const MAX_COLUMNS_LISTED = 60;
const MAX_BARS = 25;
const MAX_ROWS_PRINTED = 20;
/** Matches the names of number columns that identify or order rows. Their size means nothing, so they are not charted. */
const KEY_NAME = /(^|[_ ])([iI][dD]|rank|code|date|month|day|year)$|[a-z]I[dD]$/;

interface ResultColumn {
  name: string;
  role: 'measure' | 'key' | 'time';
  values: Cell[];
}

/** The chart that suits a result, and what it shows. */
interface Picture {
  chart: Content;
  conclusion?: string;
}

const isNumber = (value: Cell): value is number => typeof value === 'number' && Number.isFinite(value);
const isUnique = (values: readonly Cell[]): boolean => new Set(values).size === values.length;
const largestAt = (values: readonly number[]): number => values.indexOf(Math.max(...values));

function columnsOf({ columns, head }: QueryDetails): ResultColumn[] {
  const result = columns.map(({ name, type }, position): ResultColumn => {
    const values = head.map((row) => row[position]);
    if (isTime(type)) return { name, values, role: 'time' };
    return { name, values, role: isNumeric(type) && !KEY_NAME.test(name) && values.some(isNumber) ? 'measure' : 'key' };
  });
  // A grouping by a number, such as a status code, has that number first.
  const groupedByNumber = result.length > 1 && result.every((column) => column.role === 'measure');
  if (groupedByNumber && columns[0].type === 'integer' && isUnique(result[0].values)) result[0].role = 'key';
  return result;
}

/** A result is a histogram when each row ends where the next begins. */
function binsPicture(columns: readonly ResultColumn[], about?: string): Picture | undefined {
  const [from, to, counts] = columns.filter((column) => column.values.every(isNumber));
  if (!counts || from.values.length < 2) return undefined;
  const bins = from.values.map((start, row) => ({
    from: Number(start),
    to: Number(to.values[row]),
    count: Number(counts.values[row]),
  }));
  if (!bins.every((bin, row) => bin.from < bin.to && (row === 0 || bins[row - 1].to === bin.from))) return undefined;
  const top = bins[largestAt(bins.map((bin) => bin.count))];
  return {
    chart: histogram({ title: 'Histogram', note: about, wide: true }, bins, '', counts.name),
    conclusion: `The fullest bin runs from ${grouped(top.from)} to ${grouped(top.to)}, with ${grouped(top.count)}.`,
  };
}

function timePicture(time: ResultColumn, measures: readonly ResultColumn[], about?: string): Picture {
  // Times are on the experiment's wall clock, so they must not be read in this machine's zone.
  const instants = time.values.map((value) => Date.parse(`${String(value).replace(' ', 'T')}Z`));
  const chart = measures.slice(0, 3).map(({ name, values }, position) => {
    const points = values
      .map((value, row) => [instants[row], value])
      .filter((point): point is Point => point.every(isNumber));
    const line = { name, colour: colour(position), points: points.sort((a, b) => a[0] - b[0]) };
    return points.length > 0 && dayChart({ title: `${name} by ${time.name}`, note: about }, [line]);
  });
  return { chart };
}

function barPicture(keys: readonly ResultColumn[], measure: ResultColumn, rowCount: number): Picture {
  const spell = (value: Cell): string =>
    value === null ? '(blank)' : isNumber(value) ? formatNumber(value) : String(value);
  const bars = measure.values.flatMap((value, row) =>
    isNumber(value) ? { name: keys.map((key) => spell(key.values[row])).join(' · '), value, text: grouped(value) } : [],
  );
  const shown = bars.slice(0, MAX_BARS);
  const top = bars[largestAt(bars.map((bar) => bar.value))];
  const title = `${measure.name} by ${keys.map((key) => key.name).join(' and ')}`;
  const about = shown.length < rowCount ? `The first ${shown.length} of ${counted(rowCount, 'row')}.` : undefined;
  return {
    chart: barChart({ title, note: about, wide: true }, shown),
    conclusion: `The largest value of ${measure.name} is ${top.text}, for ${top.name}.`,
  };
}

function pictureOf(details: QueryDetails): Picture | undefined {
  const { head, rowCount } = details;
  const columns = columnsOf(details);
  const measures = columns.filter((column) => column.role === 'measure');
  const about =
    head.length < rowCount ? `The first ${grouped(head.length)} of ${counted(rowCount, 'row')}.` : undefined;
  const bins = binsPicture(columns, about);
  if (bins || measures.length === 0) return bins;
  const time = columns.find((column) => column.role === 'time' && isUnique(column.values));
  if (time && head.length > 2) return timePicture(time, measures, about);
  const keys = columns.filter((column) => column.role !== 'measure').slice(0, 3);
  if (keys.length > 0 && !about && rowCount <= 500) return barPicture(keys, measures[0], rowCount);
  if (rowCount < 2) return undefined;
  const { name, values } = measures[measures.length - 1];
  return {
    chart: histogram({ title: `Spread of ${name}`, note: about, wide: true }, binned(values.filter(isNumber)), name),
  };
}

function resultReport(details: QueryDetails): TaskReport {
  const { columns, head, rowCount } = details;
  const picture = pictureOf(details);
  const conclusions = [`The result has ${counted(rowCount, 'row')} and ${counted(columns.length, 'column')}.`];
  // What is largest among the first rows need not be largest in the whole result.
  if (picture?.conclusion && head.length === rowCount) conclusions.push(picture.conclusion);
  const rows = head.slice(0, MAX_ROWS_LISTED);
  const names = columns.slice(0, MAX_COLUMNS_LISTED).map((column) => column.name);
  return {
    conclusions,
    sections: [
      section('At a glance', panels(picture?.chart)),
      section(
        'Result',
        rows.length < rowCount && note(`The first ${rows.length} of ${counted(rowCount, 'row')}.`),
        names.length < columns.length && note(`The first ${names.length} of ${columns.length} columns.`),
        table(names, rows),
      ),
    ],
  };
}

/** The moves in the result of a `moves` stage; undefined for any other result. */
function movesIn({ columns, head, rowCount }: QueryDetails): Move[] | undefined {
  const names = columns.slice(0, 3).map(({ name }) => name);
  if (names.join() !== 'from_tag,to_tag,customers' || rowCount === 0 || head.length < rowCount) return undefined;
  return head.map(([from, to, customers]) => ({ from: String(from), to: String(to), customers: Number(customers) }));
}

function queryHead({ columns, head, rowCount }: QueryDetails): string {
  const table = renderTable(
    columns.map(({ name }) => name),
    head.slice(0, MAX_ROWS_PRINTED),
  );
  return `${table}\n${rowCount > MAX_ROWS_PRINTED ? `The first ${MAX_ROWS_PRINTED} of ` : ''}${counted(rowCount, 'row')}`;
}

export const queryView: TaskView<RunDetails<QueryDetails>> = {
  report(_, { result }) {
    const moves = movesIn(result);
    const rowCounts: LabelledText[] = [['In the result', grouped(result.rowCount)]];
    return { ...(moves ? movesReport(moves) : resultReport(result)), rowCounts };
  },
  summary: (_, { result }) => ({ tables: [queryHead(result)] }),
};
