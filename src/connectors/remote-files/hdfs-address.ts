// From the URL of a path in HDFS to the servers that answer for it.
import { userInfo } from 'node:os';
import { AssayError } from '../../core/errors.js';
import { isLoopback } from '../place.js';
import { API_PATH, malformedPath, type StoreOpening } from './store.js';

const NAME_NODE_PORTS = { http: 9870, https: 9871 };

/** The root of the API on each NameNode, or on a gateway. Each ends in a slash. */
export function apiRoots({ scheme, authority, gateway }: Omit<StoreOpening, 'seconds'>): URL[] {
  const protocol = scheme === 'swebhdfs' ? 'https' : 'http';
  return authority.split(',').map((host) => {
    // A gateway's path is copied from a web address, where no port means 80 or 443.
    const port = /:\d+$/.test(host) || gateway ? '' : `:${NAME_NODE_PORTS[protocol]}`;
    const text = `${protocol}://${host}${port}${gateway ?? API_PATH}/`;
    if (!host || /[?#\\]/.test(text) || !URL.canParse(text)) throw malformedPath();
    return new URL(text);
  });
}

export function hdfsUser(): string {
  try {
    return process.env.HADOOP_USER_NAME || userInfo().username;
  } catch {
    throw new AssayError('INVALID_ARGUMENT', 'HDFS needs a user name, and the user of this process has none.', {
      hint: 'Set HADOOP_USER_NAME.',
    });
  }
}

/** A NameNode takes no password, so only a gateway is sent one. */
export function gatewayPassword(roots: readonly URL[], gateway: string | undefined): string | undefined {
  const password = process.env.ASSAY_HDFS_PASSWORD;
  if (!gateway || !password) return undefined;
  const exposed = roots.find(({ protocol, hostname }) => protocol === 'http:' && !isLoopback(hostname));
  if (!exposed) return password;
  throw new AssayError('INVALID_ARGUMENT', `ASSAY_HDFS_PASSWORD would go to ${exposed.host} without TLS.`, {
    hint: 'Begin the path with swebhdfs://, or unset the password.',
  });
}
