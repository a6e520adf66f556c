// One connection to MySQL or MariaDB, with a time limit on everything that it waits for.
import { connect, type Socket } from 'node:net';
import type { ConnectionOptions, FieldPacket, ResultSetHeader, TypeCast } from 'mysql2';
import { loadDriver, watched } from '../../faults.js';
import { isLoopback } from '../../place.js';
import type { TextCell, TextRow } from '../../tables/columns.js';
import { type DatabaseEndpoint, describeEndpoint, isSocket, type Tls } from '../address.js';
import type { Opening } from '../connection.js';
import { databaseFault, type FaultKind, firstConnection } from '../faults.js';
import type { MysqlAddress } from './address.js';

const TIDY_SECONDS = 1;
const ALWAYS = 'SET sql_select_limit = 18446744073709551615, group_concat_max_len = 16777216';

export type BinaryCell = string | number | Buffer | null;

export interface MysqlClient {
  /** Quotes a text for SQL, with backslash escapes. */
  escape(text: TextCell): string;
  /** Returns the number of rows that the statement found. */
  run(sql: string): Promise<number>;
  rows(sql: string): Promise<TextRow[]>;
  /** Runs a statement. Returns undefined if it fails with one of these error numbers. */
  tryRows(sql: string, ...errors: number[]): Promise<TextRow[] | undefined>;
  /**
   * Returns a statement's columns without running it. If it fails with an error that `isExpected`, returns the error's
   * number.
   */
  prepare(sql: string, isExpected?: (error: number) => boolean): Promise<FieldPacket[] | number>;
  /**
   * Streams the rows by the binary protocol, as the text protocol rounds a FLOAT to six digits. `hasObjects` is for
   * shapes and vectors.
   */
  stream(
    sql: string,
    start: (fields: FieldPacket[]) => (row: BinaryCell[]) => void,
    hasObjects: boolean,
  ): Promise<void>;
  /** `lastly` is a statement to try before the connection ends. */
  close(lastly?: string): Promise<void>;
}

function kindOfFault(error: unknown): FaultKind {
  const { code = '', errno = 0, sqlState = '' } = error as { code?: string; errno?: number; sqlState?: string };
  if (code === 'HANDSHAKE_NO_SSL_SUPPORT') return 'noTls';
  if (code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') return 'publicKey';
  if (code === 'PROTOCOL_CONNECTION_LOST' || [1053, 1927].includes(errno)) return 'lost';
  if (errno === 3159) return 'needsTls';
  if ([1045, 1698].includes(errno)) return 'login';
  if ([1044, 1142, 1143, 1227, 1370].includes(errno)) return 'rights';
  if ([1046, 1049, 1146].includes(errno)) return 'missing';
  if ([1173, 3750].includes(errno)) return 'needsKey';
  if (errno === 1290 || sqlState === '25006') return 'readOnly';
  if (errno === 1062) return 'repeated';
  if (/^2[23]/.test(sqlState) || [1265, 1364, 1366].includes(errno)) return 'data';
  return sqlState.startsWith('42') ? 'query' : 'other';
}

/** Keeps the server's own text. The driver's conversions lose digits, and cannot hold zero dates. */
const asSent: TypeCast = (field) => field.string('utf8');

/** The driver would turn these into objects. */
const keepingBytes: TypeCast = (field, next) => (/GEOMETRY|VECTOR/.test(field.type) ? field.buffer() : next());

async function connectTo(
  address: MysqlAddress,
  endpoint: DatabaseEndpoint,
  tls: Tls | undefined,
  opening: Opening,
): Promise<MysqlClient> {
  const { default: mysql } = await loadDriver('MySQL', 'mysql2', () => import('mysql2'));
  const { purpose, seconds, signal } = opening;
  const { host, port } = endpoint;
  const { user, password, database } = address;
  const server = `MySQL at ${describeEndpoint(endpoint)}`;
  // Node checks a certificate against `_host`, which it leaves unset for an IP address.
  const socket: Socket = isSocket(host)
    ? connect(host)
    : Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
  const connection = mysql.createConnection({
    ...{ host, port, user, password, database, stream: socket },
    socketPath: isSocket(host) ? host : undefined,
    ssl: tls && { ...tls.options, rejectUnauthorized: tls.check !== 'nothing', verifyIdentity: tls.check === 'name' },
    serverPublicKey: address.serverPublicKey,
    allowPublicKeyRetrieval: address.asksForPublicKey || isLoopback(host),
    enableCleartextPlugin: address.sendsClearPassword,
    charset: 'utf8mb4',
    connectTimeout: 0,
    ...{ rowsAsArray: true, dateStrings: true, jsonStrings: true, supportBigNumbers: true, bigNumberStrings: true },
    // A server could otherwise ask for any file of this machine.
    flags: ['-LOCAL_FILES'],
  } as ConnectionOptions);
  // The driver does not tell a streaming query that the connection was lost.
  const broken = new Promise<never>((_, reject) => connection.on('error', reject));
  broken.catch(() => {});
  const traffic = (): number => (socket.bytesRead ?? 0) + (socket.bytesWritten ?? 0);
  let isBusy = false;
  function guarded<T>(work: Promise<T>, limit = seconds): Promise<T> {
    isBusy = true;
    const ended = Promise.race([work, broken]).finally(() => {
      isBusy = false;
    });
    return watched(ended, { server, seconds: limit, signal, traffic }).catch((error) => {
      throw databaseFault(error, kindOfFault(error), { server, purpose, password });
    });
  }
  const query = (sql: string, errors: number[] = []): Promise<unknown> =>
    new Promise((resolve, reject) =>
      connection.query({ sql, typeCast: asSent }, (error, result) =>
        error && !errors.includes(error.errno ?? 0) ? reject(error) : resolve(error ? undefined : result),
      ),
    );
  /** A server goes on with a query whose client has left, unless another connection ends it. */
  async function kill(): Promise<void> {
    const brief = { ...opening, seconds: TIDY_SECONDS, signal: undefined };
    const other = await connectTo({ ...address, connectSeconds: undefined }, endpoint, tls, brief);
    await other.close(`KILL ${Number(connection.threadId)}`);
  }
  let isOpen = false;
  const client: MysqlClient = {
    escape: (text) => mysql.escape(text),
    run: async (sql) => ((await guarded(query(sql))) as ResultSetHeader).affectedRows,
    rows: (sql) => guarded(query(sql)) as Promise<TextRow[]>,
    tryRows: (sql, ...errors) => guarded(query(sql, errors)) as Promise<TextRow[] | undefined>,

    prepare: (sql, isExpected = () => false) =>
      guarded(
        new Promise((resolve, reject) =>
          connection.prepare(sql, (error, statement) => {
            if (error) return isExpected(error.errno ?? 0) ? resolve(error.errno ?? 0) : reject(error);
            connection.unprepare(sql);
            resolve((statement as unknown as { columns: FieldPacket[] }).columns);
          }),
        ),
      ),

    stream: (sql, start, hasObjects) =>
      guarded(
        new Promise((resolve, reject) => {
          let take: (row: BinaryCell[]) => void;
          connection
            .execute({ sql, ...(hasObjects && { typeCast: keepingBytes }) })
            .on('fields', (fields: FieldPacket[] = []) => {
              take = start(fields);
            })
            .on('result', (row) => {
              try {
                take(row as unknown as BinaryCell[]);
              } catch (error) {
                reject(error);
              }
            })
            .on('error', reject)
            .on('end', resolve);
        }),
      ),

    async close(lastly) {
      if (isBusy && isOpen) await kill().catch(() => {});
      else if (lastly && !socket.destroyed)
        await watched(Promise.race([query(lastly), broken]), { server, seconds: 2, traffic }).catch(() => {});
      connection.destroy();
      socket.destroy();
    },
  };
  try {
    await guarded(query(ALWAYS), address.connectSeconds);
    isOpen = true;
    return client;
  } catch (error) {
    await client.close();
    throw error;
  }
}

export const openClient = (address: MysqlAddress, opening: Opening): Promise<MysqlClient> =>
  firstConnection(address.endpoints, (endpoint, tls) => connectTo(address, endpoint, tls, opening));
