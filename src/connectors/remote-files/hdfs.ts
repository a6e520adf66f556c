// HDFS, through WebHDFS.
import { randomBytes } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { AssayError, throwIfAborted } from '../../core/errors.js';
import { PARTIAL_PREFIX } from '../../core/system/atomic.js';
import { ConnectionFault, type HttpAnswer, type HttpEndpoint, pause, send } from '../http.js';
import { HdfsClient } from './hdfs-client.js';
import type { FileStore, Listing, RemoteFile, StoreOpening } from './store.js';

const DOWNLOAD_ATTEMPTS = 3;
/** For calls that must be made even after the work was cancelled. */
const UNCANCELLED: Partial<HttpEndpoint> = { signal: undefined };

interface Status {
  pathSuffix: string;
  type: 'FILE' | 'DIRECTORY' | 'SYMLINK';
  length: number;
  modificationTime: number;
  /** The number of the inode, which a rename keeps. */
  fileId?: number;
}

const fileOf = (path: string, { length, modificationTime, fileId }: Status): RemoteFile => ({
  path,
  size: length,
  version: `${modificationTime}`,
  inode: fileId,
});

export function open(opening: StoreOpening): FileStore {
  const { scheme, gateway, signal } = opening;
  const client = new HdfsClient(opening);

  /** Undefined if there is nothing at the path. */
  async function look(op: string, file: string, limits?: Partial<HttpEndpoint>): Promise<HttpAnswer | undefined> {
    const answer = await client.ask({ op, file, expected: [200, 404] }, limits);
    if (answer.status === 200) return answer;
    // Any web server can answer 404. If that were trusted, a model that only seems absent would be trained again.
    if (!answer.text.includes('FileNotFoundException')) throw client.refusal(answer);
    return undefined;
  }

  async function statusOf(path: string, limits?: Partial<HttpEndpoint>): Promise<Status | undefined> {
    const answer = await look('GETFILESTATUS', path, limits);
    return answer && client.json<{ FileStatus: Status }>(answer).FileStatus;
  }

  async function list(folder: string): Promise<Listing> {
    const answer = await look('LISTSTATUS', folder);
    const all = answer ? client.json<{ FileStatuses: { FileStatus: Status[] } }>(answer).FileStatuses.FileStatus : [];
    // A file lists as one entry with no name.
    const entries = all.filter(({ pathSuffix }) => pathSuffix !== '');
    return {
      files: entries.filter(({ type }) => type === 'FILE').map((status) => fileOf(folder + status.pathSuffix, status)),
      folders: entries.filter(({ type }) => type !== 'FILE').map(({ pathSuffix }) => `${folder}${pathSuffix}/`),
    };
  }

  /** Returns whether it succeeded. A failed rename answers with status 200 and `false`. */
  async function rename(from: string, to: string, options?: { renameoptions: string }): Promise<boolean> {
    const parameters = { destination: `/${to}`, ...options };
    const answer = await client.ask(
      { op: 'RENAME', file: from, method: 'PUT', parameters, expected: [200] },
      UNCANCELLED,
    );
    return !answer.text.includes('false');
  }

  const discard = (file: string): Promise<unknown> =>
    client
      .ask({ op: 'DELETE', file, method: 'DELETE', expected: [200] }, { ...UNCANCELLED, seconds: 2 })
      .catch(() => {});

  /** HttpFS cannot rename onto a file, so the old one is moved aside first, and put back on failure. */
  async function swapIn(moveIn: () => Promise<boolean>, path: string, aside: string): Promise<void> {
    const { server } = client.endpointAt();
    let fault: unknown = new AssayError('WRITE_FAILED', `${server} did not replace /${path}.`, {
      hint: 'Another job may be writing it. Run it again.',
    });
    let mayBeAside = true;
    try {
      mayBeAside = await rename(path, aside);
      if (await moveIn()) return void (await discard(aside));
    } catch (error) {
      fault = error;
    }
    const isRestored = !mayBeAside || (await rename(aside, path).catch(() => false));
    if (!isRestored && fault instanceof AssayError) fault.message += ` If the old file is missing, it is at /${aside}.`;
    throw fault;
  }

  return {
    host: client.root.hostname,
    list,

    /**
     * Uses the NameNode's own port if the server reveals it, because some builds of Spark cannot read WebHDFS. It never
     * drops TLS.
     */
    async forHadoop() {
      if (gateway) return undefined;
      const { hostname, port, protocol } = client.root;
      const status = new URL('/jmx?qry=Hadoop:service=NameNode,name=NameNodeStatus', client.root);
      const text = scheme === 'webhdfs' ? (await send(client.endpointAt(), status)).text : '';
      const rpcPort = /"HostAndPort"\s*:\s*"[^"]*:(\d+)"/.exec(text)?.[1];
      const webPort = port || (protocol === 'https:' ? 443 : 80);
      const root = rpcPort ? `hdfs://${hostname}:${rpcPort}` : `${scheme}://${hostname}:${webPort}`;
      return { root, options: {}, secrets: [] };
    },

    async find(path) {
      const status = await statusOf(path);
      return status?.type === 'FILE' ? fileOf(path, status) : undefined;
    },

    /** A NameNode names a DataNode, perhaps another one each time. HttpFS gives the bytes itself. */
    async download({ path }, into) {
      for (let attempt = 1; ; attempt++) {
        try {
          const answer = await client.ask({ op: 'OPEN', file: path, into, expected: [200, 307] });
          if (answer.status === 307) await client.follow(answer, 200, { into });
          return;
        } catch (error) {
          if (!(error instanceof ConnectionFault) || error.isStall || attempt === DOWNLOAD_ATTEMPTS) throw error;
          await pause(100 * attempt, signal);
        }
      }
    },

    /** An interrupted upload leaves a short file, so it goes to a hidden name first. */
    async upload(local, path, replace) {
      const before = await statusOf(path);
      // A file that is renamed onto a folder moves inside it.
      if (before?.type === 'DIRECTORY')
        throw new AssayError('INVALID_ARGUMENT', `/${path} is a folder.`, {
          hint: 'Name a file, or end the path with a slash to add a part.',
        });
      if (before && !replace) return false;
      const partial = path.replace(/[^/]*$/, `${PARTIAL_PREFIX}${randomBytes(6).toString('hex')}`);
      const { size } = statSync(local);
      let isInPlace = false;
      try {
        const redirect = await client.ask({ op: 'CREATE', file: partial, method: 'PUT', expected: [307] });
        const headers = { 'content-type': 'application/octet-stream', 'content-length': `${size}` };
        await client.follow(redirect, 201, { method: 'PUT', headers, body: () => createReadStream(local) });
        const sent = await statusOf(partial);
        if (sent?.length !== size)
          throw new AssayError('WRITE_FAILED', `${client.endpointAt().server} kept only a part of /${path}.`);
        throwIfAborted(signal);

        // A rename whose answer was lost has taken place, and fails when it is asked of the next NameNode.
        const hasArrived = async (): Promise<boolean> =>
          Boolean(sent.fileId) && (await statusOf(path, UNCANCELLED))?.fileId === sent.fileId;
        const moveIn = async (): Promise<boolean> => {
          const isRenamed = await rename(partial, path, replace ? { renameoptions: 'OVERWRITE' } : undefined).catch(
            async (error) => (await hasArrived()) || Promise.reject(error),
          );
          isInPlace = isRenamed || (await hasArrived());
          return isInPlace;
        };
        if (!(await moveIn()) && replace) await swapIn(moveIn, path, `${partial}-old`);
        return isInPlace;
      } finally {
        if (!isInPlace) await discard(partial);
      }
    },
  };
}
