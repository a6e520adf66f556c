// HBase's REST gateway. Keys, columns and values are base64 throughout, as the gateway has them.
import { isUtf8 } from 'node:buffer';
import { Agent as PlainAgent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import { unescape as percentDecoded } from 'node:querystring';
import { AssayError, suggest } from '../../core/errors.js';
import type { Place } from '../connector.js';
import { basicAuthorization, type HttpAnswer, type HttpEndpoint, jsonOf, send } from '../http.js';
import { invalidKey, timeoutOf } from '../place.js';
import { expandUrl } from '../secrets.js';

const CELLS_A_PAGE = 20_000;
const PLAIN_NAME = /^\w[\w:-]{0,59}$/;
/** In a URL, these names mean something else in the position of a row's key. */
const RESOURCES = ['schema', 'regions', 'exists', 'scanner', 'multiget'];

export interface HbaseCell {
  column: string;
  $: string;
  timestamp?: number;
}

export interface CellRow {
  key: string;
  Cell: HbaseCell[];
}

export const base64 = (text: string): string => Buffer.from(text).toString('base64');

export const decoded = (text: string): string => Buffer.from(text, 'base64').toString();

/** The first key and the last. */
type KeyRange = readonly [Buffer, Buffer];

const keyAfter = (key: Buffer): Buffer => Buffer.concat([key, Buffer.of(0)]);

export class Gateway {
  private readonly endpoint: HttpEndpoint;
  private readonly root: string;
  private readonly headers: Record<string, string> = { accept: 'application/json' };

  constructor(
    place: Place,
    readonly table: string,
    signal?: AbortSignal,
  ) {
    const text = expandUrl(place.url ?? '').replace(/^hbase/i, 'http');
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || url.search || url.hash || url.pathname.includes('@'))
      throw invalidKey('url', 'This is not a URL of the form hbase://HOST:PORT.');
    if (!/^(?:\w+:)?[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(table))
      throw new AssayError('INVALID_EXPERIMENT', `No HBase table can be named "${table}".`);
    const agent = new (url.protocol === 'https:' ? SecureAgent : PlainAgent)({ keepAlive: true });
    this.endpoint = { server: `HBase at ${url.host}`, seconds: timeoutOf(place), signal, agent };
    this.root = url.origin + url.pathname.replace(/\/+$/, '');
    if (url.username)
      this.headers.authorization = basicAuthorization(percentDecoded(`${url.username}:${url.password}`));
  }

  close(): void {
    this.endpoint.agent?.destroy();
  }

  private async call(method: string, path: string, expected: number[], content?: object): Promise<HttpAnswer> {
    const body = content && Buffer.from(JSON.stringify(content));
    const headers = {
      ...this.headers,
      ...(body && { 'content-type': 'application/json', 'content-length': `${body.length}` }),
    };
    const url = new URL(`${this.root}/${encodeURIComponent(this.table)}/${path}`);
    const answer = await send(this.endpoint, url, { method, headers, body });
    if (expected.includes(answer.status)) return answer;
    const said = /^.*(?:Exception|Error)\b.*$/m.exec(answer.text)?.[0].trim().slice(0, 300);
    const isRefused = answer.status === 401 || answer.status === 403;
    const hint = isRefused ? 'Check the user, and that the gateway is not read-only.' : "See the gateway's log.";
    const what =
      answer.status === 404 && path.startsWith('scanner/')
        ? 'dropped the scan before its end'
        : `answered ${answer.status}`;
    throw new AssayError(
      'SERVICE_FAILED',
      `${this.endpoint.server} ${what}, for ${this.table}${said ? `: ${said}` : ''}.`,
      { hint },
    );
  }

  /**
   * The family to use, or undefined if there is no table. It is checked because a scan of a missing family looks like
   * an empty table.
   */
  async family(wanted: string | undefined): Promise<string | undefined> {
    const answer = await this.call('GET', 'schema', [200, 404]);
    if (answer.status === 404) return undefined;
    const names = (jsonOf<{ ColumnSchema?: { name: string }[] }>(this.endpoint, answer).ColumnSchema ?? []).map(
      ({ name }) => name,
    );
    if (wanted === undefined ? names.length === 1 : names.includes(wanted)) return wanted ?? names[0];
    const message = wanted === undefined ? 'has several families' : `has no family "${wanted}"`;
    throw invalidKey('family', `The table ${this.table} ${message}.`, suggest(wanted ?? '', names));
  }

  async regionNames(): Promise<string[]> {
    const { Region = [] } = jsonOf<{ Region?: { name: string }[] }>(
      this.endpoint,
      await this.call('GET', 'regions', [200]),
    );
    return Region.map(({ name }) => name);
  }

  missingTable(): AssayError {
    return new AssayError('FILE_NOT_FOUND', `${this.endpoint.server} has no table ${this.table}.`, {
      hint: 'Check the name, and its letter case. A namespace goes before a colon.',
    });
  }

  /** Uses POST, because PUT would drop the families of a table that someone has just created. */
  async createTable(family: string): Promise<void> {
    await this.call('POST', 'schema', [200, 201], { name: this.table, ColumnSchema: [{ name: family }] });
  }

  /** Whole rows, page by page, from one scanner. It silently ends early if HBase fails to read. */
  private async *scanOnce(columns: readonly string[], start?: Buffer, end?: Buffer): AsyncIterable<CellRow[]> {
    const bounds = { startRow: start?.toString('base64'), endRow: end?.toString('base64') };
    const scanner = { batch: CELLS_A_PAGE, caching: 2000, maxVersions: 1, column: columns.map(base64), ...bounds };
    const { headers } = await this.call('PUT', 'scanner', [201], scanner);
    // Only the scanner's id is used, because behind a proxy the rest of the gateway's address is wrong.
    const path = `scanner/${headers.location?.split('/').at(-1)}`;
    try {
      // A full page may end in the middle of a row. After a shorter one the scanner has ended, or failed.
      let last: CellRow | undefined;
      for (let cells = CELLS_A_PAGE; cells >= CELLS_A_PAGE; ) {
        const answer = await this.call('GET', path, [200, 204]);
        if (answer.status === 204) break;
        const rows = last ? [last] : [];
        cells = 0;
        for (const row of jsonOf<{ Row: CellRow[] }>(this.endpoint, answer).Row) {
          const before = rows.at(-1);
          cells += row.Cell.length;
          if (before?.key === row.key) before.Cell = before.Cell.concat(row.Cell);
          else rows.push(row);
        }
        last = rows.pop();
        if (rows.length > 0) yield rows;
      }
      if (last) yield [last];
    } finally {
      const url = new URL(`${this.root}/${encodeURIComponent(this.table)}/${path}`);
      await send({ ...this.endpoint, seconds: 1 }, url, { method: 'DELETE', headers: this.headers }).catch(() => {});
    }
  }

  /**
   * The last key that a complete scan would return. It uses the stateless scan, which reports its errors as a scanner
   * does not.
   */
  private async lastKey(columns: readonly string[], range?: KeyRange): Promise<Buffer | undefined> {
    // That scan takes its bounds as text.
    if (range && !range.every((key) => isUtf8(key))) return undefined;
    const query = [
      ['reversed', 'true'],
      ['limit', '1'],
      ...columns.map((column) => ['column', column]),
      ...(range ? [['startrow', `${range[1]}`]] : []),
      // The end is exclusive, so it must be before the first key.
      ...(range ? [['endrow', [...`${range[0]}`].slice(0, -1).join('')]] : []),
    ];
    const search = query.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('&');
    const answer = await this.call('GET', `*?${search}`, [200]);
    const [row] = jsonOf<{ Row?: CellRow[] }>(this.endpoint, answer).Row ?? [];
    const key = row && Buffer.from(row.key, 'base64');
    return key && (!range || key.compare(range[0]) >= 0) ? key : undefined;
  }

  /**
   * Whole rows, page by page, with at least the cells of `columns`, which are a family or columns of one.
   * The gateway reports most errors as if the table had ended, so the last row is checked against the table's.
   */
  async *scan(columns: readonly string[], range?: KeyRange): AsyncIterable<CellRow[]> {
    // The check names the columns in a URL, which must be short, and the gateway trims them there.
    const fitUrl =
      encodeURIComponent(columns.join('&column=')).length < 2000 && columns.every((name) => name === name.trim());
    const asked = fitUrl ? columns : [columns[0].split(':')[0]];
    let reached: Buffer | undefined;
    let goal: Buffer | undefined;
    const hasReached = (key: Buffer | undefined): boolean => Boolean(key && reached && reached.compare(key) >= 0);
    for (let fruitless = 0; fruitless < 2; fruitless++) {
      const start = reached ? keyAfter(reached) : range?.[0];
      for await (const rows of this.scanOnce(asked, start, range && keyAfter(range[1]))) {
        reached = Buffer.from(rows[rows.length - 1].key, 'base64');
        fruitless = 0;
        yield rows;
      }
      // Rows that are added after the first check are not waited for, or a busy table would never end.
      if (hasReached(goal) || hasReached(range?.[1])) return;
      const last = await this.lastKey(asked, range);
      if (!last || hasReached(last)) return;
      goal ??= last;
    }
    const where = reached ? `after the row ${JSON.stringify(`${reached}`)}` : 'before its first row';
    throw new AssayError(
      'SERVICE_FAILED',
      `${this.endpoint.server} ended the scan of ${this.table} ${where}, though there are more rows.`,
      {
        hint: "A region may be offline or damaged, or closed to this user. See the gateway's log.",
      },
    );
  }

  async cellsOf(key: string, columns: readonly string[]): Promise<HbaseCell[]> {
    const bytes = Buffer.from(key, 'base64');
    let cells: HbaseCell[] = [];
    for await (const [row] of this.scan(columns.map(decoded), [bytes, bytes])) cells = row.Cell;
    return cells.filter(({ column }) => columns.includes(column));
  }

  /** Deletes every version of these cells. */
  async remove({ key, Cell }: CellRow): Promise<void> {
    const columns = Cell.map(({ column }) => column);
    if (columns.length === 0) return;
    const names = [key, ...columns].map(decoded);
    if (names.every((name) => PLAIN_NAME.test(name)) && columns.length <= 100 && !RESOURCES.includes(names[0])) {
      await this.call('DELETE', `${names[0]}/${names.slice(1).join(',')}`, [200]);
      return;
    }
    // A key such as `a*` would mean something else in a URL. The call that takes it in the body deletes only the
    // latest version, which exposes the one before it.
    for (let cells = Cell; cells.length > 0; cells = await this.cellsOf(key, columns)) {
      if (await this.changeIf('delete', { key, Cell: cells }, cells[0])) continue;
      throw new AssayError('WRITE_FAILED', `Another program changed the row ${JSON.stringify(names[0])} meanwhile.`);
    }
  }

  async put(rows: readonly CellRow[]): Promise<void> {
    if (rows.length) await this.call('PUT', 'row', [200], { Row: rows });
  }

  /**
   * Puts or deletes a row's cells if `expected` still holds, and returns whether it did. An empty value means no cell.
   */
  async changeIf(change: 'put' | 'delete', { key, Cell }: CellRow, expected: HbaseCell): Promise<boolean> {
    const content = { Row: [{ key, Cell: [...Cell, expected].map(({ column, $ }) => ({ column, $ })) }] };
    return (await this.call('PUT', `row?check=${change}`, [200, 304], content)).status === 200;
  }
}
