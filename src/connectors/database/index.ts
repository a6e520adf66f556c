// SQL databases. A write is all or nothing.
import { existsSync } from 'node:fs';
import type { Connector, Place } from '../connector.js';
import { invalidKey, localFileOf, timeoutOf } from '../place.js';
import { checkTableTarget } from '../tables/mapping.js';
import type { Connection, Opening } from './connection.js';

type Driver = () => Promise<{ open(opening: Opening): Promise<Connection> }>;

/** Whether the target is a file that opening it would create. */
function isNewFile(target: Place): boolean {
  const file = localFileOf(target);
  return file !== undefined && !existsSync(file);
}

function sqlDatabase(type: string, schemes: string[], driver: Driver, jdbc?: 'mysql' | 'postgresql'): Connector {
  async function connected<T>(
    place: Place,
    opening: Pick<Opening, 'purpose' | 'signal'>,
    work: (db: Connection) => Promise<T>,
  ): Promise<T> {
    const db = await (await driver()).open({ ...opening, url: place.url as string, seconds: timeoutOf(place) });
    try {
      return await work(db);
    } finally {
      await db.close();
    }
  }

  // `family` is ignored, so that one experiment can run on HBase or on a database.
  return {
    type,
    schemes,
    key: 'url',
    checkTarget: checkTableTarget,

    checkSource({ table, query }) {
      if ((table === undefined) === (query === undefined)) throw invalidKey('table', 'Give either `table` or `query`.');
    },

    async read(source, request) {
      const { readTable } = await import('../tables/read.js');
      const { context, name, database } = request;
      return readTable(source, request, (spool, isWanted) =>
        connected(source, { purpose: 'read', signal: context.signal }, (db) =>
          db.fetch(source, { ...database, spool, isWanted, notes: context, step: `read ${name}` }),
        ),
      );
    },

    reach: (source, signal) => connected(source, { purpose: 'read', signal }, (db) => db.reach(source)),

    async overwritten(target, signal) {
      if (isNewFile(target)) return undefined;
      const { checkOverwrite } = await import('./checks.js');
      return connected(target, { purpose: 'write', signal }, async (db) => {
        const existing = await db.begin(target.into ?? '');
        return existing && checkOverwrite(existing, target);
      });
    },

    async probe(target, signal) {
      if (isNewFile(target)) return;
      const { probeTable } = await import('./write.js');
      await connected(target, { purpose: 'write', signal }, (db) => probeTable(db, target));
    },

    async write(target, rows, request) {
      const [{ withOutgoing }, { writeTable }] = await Promise.all([
        import('../tables/outgoing.js'),
        import('./write.js'),
      ]);
      const opening = { purpose: 'write', signal: request.context.signal } as const;
      return withOutgoing(target, rows, request, (outgoing) =>
        connected(target, opening, (db) => writeTable(db, target, outgoing, request)),
      );
    },

    async onSpark(source, context, database) {
      if (!jdbc) return undefined;
      const { jdbcSource } = await import('./jdbc.js');
      const session = { ...database, notes: context };
      const opening = { purpose: 'read', signal: context.signal } as const;
      return jdbcSource(jdbc, source, {
        ...session,
        ask: (timeout) => connected({ ...source, timeout }, opening, async (db) => db.forCluster?.(source, session)),
      });
    },
  };
}

export const mysql = sqlDatabase('mysql', ['mysql', 'mariadb'], () => import('./mysql/index.js'), 'mysql');
export const postgres = sqlDatabase(
  'postgres',
  ['postgres', 'postgresql'],
  () => import('./postgres/index.js'),
  'postgresql',
);
export const sqlite = sqlDatabase('sqlite', ['sqlite'], () => import('./sqlite/index.js'));
