// Turns a workbook's cell into text that the rules for CSV will read correctly.
import { codeSpeller } from './code-formats.js';
import { ERROR, NO_RESULT } from './xml.js';

/** As SheetJS gives it: type, value, number format and, for some formats, the text shown. */
export interface SheetCell {
  t: string;
  v?: unknown;
  z?: string | number;
  w?: string;
}

type Corner = { r: number; c: number };

export interface Sheet {
  name: string;
  hidden: boolean;
  damaged: boolean;
  /** Both the rows and the cells of a row may have gaps. */
  rows: (SheetCell | undefined)[][];
  merges: { s: Corner; e: Corner }[];
  /** Days are counted from 1904, as old Macs did. */
  from1904: boolean;
}

interface Shape {
  kind: 'number' | 'percent' | 'date' | 'time' | 'duration';
  code?: ReturnType<typeof codeSpeller>;
  subsecond?: boolean;
}

const SECONDS_A_DAY = 86_400;
const DAYS_TO_1970 = { 1900: 25_569, 1904: 24_107 };
/** Excel counts a 29 February 1900, which did not exist. */
const FALSE_LEAP_DAY = 60;

function parseFormat(format: string): Shape {
  const codes = format.replace(/"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|General|G\/\S+|E[-+]/gi, '').split(';')[0];
  const subsecond = /s\.0/i.test(codes);
  if (codes.includes('[')) return { kind: 'duration', subsecond };
  if (/[yd]/i.test(codes)) return { kind: 'date', subsecond };
  if (/[hs]/i.test(codes)) return { kind: 'time', subsecond };
  if (/m/i.test(codes) && !/[0#]/.test(codes)) return { kind: 'date' };
  if (codes.includes('%')) return { kind: 'percent' };
  return { kind: 'number', code: codeSpeller(format) };
}

const shapes = new Map<string, Shape>();

function shapeOf({ z, w = '' }: SheetCell): Shape {
  // A built-in format from another edition of Excel has no pattern here, so it is guessed from the text shown.
  const format = typeof z === 'string' ? z : /\d\/\d+\/\d/.test(w) ? 'yyyy' : /\d:\d/.test(w) ? 'h' : '';
  if (!shapes.has(format)) shapes.set(format, parseFormat(format));
  return shapes.get(format) as Shape;
}

function timeText(serial: number, { kind, subsecond }: Shape, from1904: boolean): string {
  // A time is stored as a fraction of a day, so it differs slightly from the second that was typed.
  const step = subsecond ? 1 : 1000;
  const inMilliseconds = (days: number): number => Math.round((days * SECONDS_A_DAY * 1000) / step) * step;
  const isClock = kind === 'duration' || (serial >= 0 && serial < 1 && (kind === 'time' || !from1904));
  const early = !from1904 && serial > 0 && serial < FALSE_LEAP_DAY ? 1 : 0;
  const time = new Date(
    inMilliseconds(isClock ? Math.abs(serial) : serial + early - DAYS_TO_1970[from1904 ? 1904 : 1900]),
  );
  if (!(time.getUTCFullYear() >= 1 && time.getUTCFullYear() <= 9999)) return ERROR;
  const text = time.toISOString().replace(/(?:\.000)?Z$/, '');
  if (!isClock) return text.replace(/T00:00:00$/, '');
  // A formula that refers to an empty cell gives a date of 0.
  if (kind === 'date' && serial === 0) return ERROR;
  const hours = String(Math.floor(time.getTime() / 3_600_000)).padStart(2, '0');
  return `${serial < 0 ? '-' : ''}${hours}${text.slice(13)}`;
}

/** How the cell shows its number, unless it holds no number or holds a time. */
export function numberKind(cell: SheetCell | undefined): 'number' | 'percent' | 'code' | undefined {
  if (cell?.t !== 'n' || !Number.isFinite(cell.v)) return undefined;
  const { kind, code } = shapeOf(cell);
  if (code?.(cell.v as number) !== undefined) return 'code';
  return kind === 'number' || kind === 'percent' ? kind : undefined;
}

/** Moves the decimal point in the text: 0.07 × 100 is not 7. */
export function timesHundred(value: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + 2}`);
}

/** `ERROR` and `NO_RESULT` stand for cells that have no value. */
export function cellText(cell: SheetCell | undefined, from1904: boolean): string {
  if (cell?.t === 'e') return ERROR;
  if (!cell || cell.t === 'z' || cell.v === undefined || cell.v === null) return '';
  if (cell.v instanceof Date) return cell.v.toISOString().replace(/(?:T00:00:00)?\.000Z$|Z$/, '');
  if (typeof cell.v !== 'number') return String(cell.v);
  if (!Number.isFinite(cell.v)) return ERROR;
  const shape = shapeOf(cell);
  if (shape.kind !== 'number' && shape.kind !== 'percent') return timeText(cell.v, shape, from1904);
  return shape.code?.(cell.v) ?? String(cell.v);
}

export const hasNoValue = (text: string): boolean => text === ERROR || text === NO_RESULT;
