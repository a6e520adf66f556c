// A database source as Spark's JDBC reader takes it.

import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import type { ClusterForm, SourcePlace } from '../connector.js';
import { storeFinding } from '../findings.js';
import { describePlace, timeoutOf } from '../place.js';
import { type DatabaseAddress, type DatabaseEndpoint, isSocket } from './address.js';
import { asSubquery, type ClusterReading, doubleQuoted, qualified, singleQuoted } from './connection.js';
import { parseAddress as mysqlAddress } from './mysql/address.js';
import { quote as backticked } from './mysql/types.js';
import { parseAddress as postgresAddress } from './postgres/address.js';

/**
 * Short, because the cluster may reach a server that this machine cannot, and finding that out should not take long.
 */
const ASKING_SECONDS = 10;

type Security = 'none' | 'optional' | 'unchecked' | 'checked';

interface Jdbc {
  quote(name: string): string;
  readOnly: string;
  /** The address, and the JDBC parameters that give the same values and the same TLS checks as the local reader. */
  parse(url: string): { address: DatabaseAddress; parameters(security: Security): Record<string, string | undefined> };
  inZone(zone: string): { parameters?: Record<string, string>; statement?: string };
}

const DRIVERS: Record<'mysql' | 'postgresql', Jdbc> = {
  mysql: {
    quote: backticked,
    readOnly: 'SET SESSION TRANSACTION READ ONLY',
    parse: (url) => ({
      address: mysqlAddress(url),
      parameters: (security) => ({
        sslMode: { none: 'DISABLED', optional: 'PREFERRED', unchecked: 'REQUIRED', checked: 'VERIFY_IDENTITY' }[
          security
        ],
        ...{ tinyInt1isBit: 'false', yearIsDateType: 'false', connectionTimeZone: '+00:00', useCursorFetch: 'true' },
        sessionVariables: `time_zone='+00:00'`,
      }),
    }),
    inZone: (zone) => ({ parameters: { sessionVariables: `time_zone='${zone}'` } }),
  },
  postgresql: {
    quote: doubleQuoted,
    readOnly: 'SET TRANSACTION READ ONLY',
    parse(url) {
      const address = postgresAddress(url);
      const { options = '', schema, channelBinding } = address;
      return {
        address,
        parameters: (security) => ({
          sslmode: { none: 'disable', optional: 'prefer', unchecked: 'require', checked: 'verify-full' }[security],
          sslfactory: security === 'checked' ? 'org.postgresql.ssl.DefaultJavaSSLFactory' : undefined,
          channelBinding: channelBinding === 'require' ? channelBinding : undefined,
          currentSchema: schema?.split(',').map(doubleQuoted).join(),
          options: `${options} -c default_transaction_read_only=on`.trim(),
        }),
      };
    },
    // The driver would put the session in the zone of the cluster's own machine.
    inZone: (zone) => ({ statement: `SET TIME ZONE ${singleQuoted(zone)}` }),
  },
};

function securityOf({ attempts }: DatabaseEndpoint): Security {
  const [tls] = attempts;
  if (attempts.length > 1) return 'optional';
  return tls ? (tls.check === 'nothing' ? 'unchecked' : 'checked') : 'none';
}

const needsThisMachine = ({ host, attempts }: DatabaseEndpoint): boolean =>
  isSocket(host) || attempts.some((tls) => tls?.options.ca || tls?.options.cert);

interface Asking {
  timezone?: string;
  notes: Notes;
  ask(seconds: number): Promise<ClusterReading | undefined>;
}

async function readingOf(source: SourcePlace, { notes, ask }: Asking): Promise<ClusterReading | undefined> {
  try {
    return await ask(Math.min(ASKING_SECONDS, timeoutOf(source)));
  } catch (error) {
    if (!(error instanceof AssayError) || !['SERVICE_FAILED', 'UNSUPPORTED'].includes(error.code)) throw error;
    raise(
      notes,
      storeFinding(
        'store.not-inspected',
        `This machine could not ask about the types and the time zone of ${describePlace(source)}. ${error.message} ` +
          "The cluster reads it as it is: its SQL may run in another zone than in a local run, and PostgreSQL's char(n) keeps its padding.",
        { subject: describePlace(source) },
      ),
    );
    return undefined;
  }
}

export async function jdbcSource(
  driver: keyof typeof DRIVERS,
  source: SourcePlace,
  asking: Asking,
): Promise<ClusterForm | undefined> {
  const { url = '', table = '', query, columns, timeout: _, ...typing } = source;
  const { quote, readOnly, parse, inZone } = DRIVERS[driver];
  const { address, parameters } = parse(url);
  const { endpoints, user, password, database = '' } = address;
  // Only the local reader takes `types` and the related options.
  if (endpoints.some(needsThisMachine) || Object.keys(typing).length > 0) return undefined;
  const reading = await readingOf(source, asking);
  const zone = reading?.zone ?? (driver === 'postgresql' ? asking.timezone : undefined);
  const zoned = zone ? inZone(zone) : {};

  const known = reading?.columns ?? [];
  const chosen = columns?.map((name) => matchColumn(known, name) ?? { name }) ?? known;
  const list = chosen.map(
    ({ name, sql }: ClusterReading['columns'][number]) => `${sql ? `${sql} AS ` : ''}${quote(name)}`,
  );
  const from = query === undefined ? qualified(table, quote) : asSubquery(query);
  const instants = known.filter((column) => column.isInstant && chosen.includes(column));
  const hosts = endpoints.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`);
  const settings = Object.entries({ ...parameters(securityOf(endpoints[0])), ...zoned.parameters }).flatMap(
    ([name, value]) => (value ? `${name}=${encodeURIComponent(value)}` : []),
  );
  const options = {
    url: `jdbc:${driver}://${hosts.join()}/${encodeURIComponent(database)}?${settings.join('&')}`,
    dbtable:
      columns || known.some(({ sql }) => sql) ? `(SELECT ${list.join(', ')} FROM ${from}) AS assay_columns` : from,
    sessionInitStatement: zoned.statement ? `${readOnly}; ${zoned.statement}` : readOnly,
    preferTimestampNTZ: true,
    fetchsize: 10_000,
    ...(instants.length > 0 && {
      customSchema: instants.map(({ name }) => `${backticked(name)} TIMESTAMP_LTZ`).join(', '),
    }),
    ...(user && { user }),
    ...(password && { password }),
  };
  return { source: { sparkFormat: 'jdbc', options }, secrets: password ? [password] : [], host: endpoints[0].host };
}
