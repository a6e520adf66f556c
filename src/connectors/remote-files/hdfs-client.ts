// Calls to WebHDFS: on the active one of several NameNodes, on HttpFS, or through a gateway such as Knox.
import { AssayError } from '../../core/errors.js';
import { basicAuthorization, type HttpAnswer, type HttpCall, type HttpEndpoint, jsonOf, pause, send } from '../http.js';
import { apiRoots, gatewayPassword, hdfsUser } from './hdfs-address.js';
import { AccessDenied, encodePath, type StoreOpening } from './store.js';

const FAILOVER_PAUSE_MS = 500;

export interface Operation extends HttpCall {
  op: string;
  /** From the root of HDFS, with no slash before it. */
  file: string;
  parameters?: Record<string, string>;
  /** The statuses that do not count as errors. */
  expected: number[];
}

/** A NameNode that is a standby, or is about to become active. */
const isWaiting = ({ status, text }: HttpAnswer): boolean =>
  status >= 400 && /"exception"\s*:\s*"(?:Standby|ObserverRetryOnActive|Retriable)Exception"/.test(text);

class Standby extends AssayError {}

export class HdfsClient {
  private readonly roots: URL[];
  private readonly user = hdfsUser();
  private readonly password: string | undefined;
  /** The API root of the server that answered last. */
  root: URL;

  constructor(private readonly opening: StoreOpening) {
    this.roots = apiRoots(opening);
    this.password = gatewayPassword(this.roots, opening.gateway);
    this.root = this.roots[0];
  }

  endpointAt({ host }: URL = this.root): HttpEndpoint {
    return { server: `HDFS at ${host}`, seconds: this.opening.seconds, signal: this.opening.signal };
  }

  json<T>(answer: HttpAnswer): T {
    return jsonOf<T>(this.endpointAt(), answer);
  }

  private hintFor(answer: HttpAnswer, said: string): string {
    if (/Permission denied/.test(said)) return `The user is ${this.user}. HADOOP_USER_NAME names another.`;
    if (isWaiting(answer)) return 'Name both NameNodes, as in webhdfs://first:9870,second:9870/PATH.';
    if (/safe mode/i.test(answer.text)) return 'Run it again when the NameNode has left safe mode.';
    if (/quota/i.test(said)) return "Free some room in the folder, or have the folder's quota raised.";
    if (answer.status === 401 && /^Basic/i.test(answer.headers['www-authenticate'] ?? ''))
      return `Check HADOOP_USER_NAME and ASSAY_HDFS_PASSWORD. The password is sent only if the path holds /webhdfs/v1/.`;
    if (answer.status === 401) return 'Kerberos is not supported. With --spark, the cluster can read an hdfs:// path.';
    return 'Check the path, and that this is the HTTP port of a NameNode, of HttpFS or of a gateway.';
  }

  refusal(answer: HttpAnswer, endpoint = this.endpointAt()): AssayError {
    const isRemote = /^\s*\{\s*"RemoteException"/.test(answer.text);
    const message = isRemote && jsonOf<{ RemoteException: Error }>(endpoint, answer).RemoteException.message;
    const said = message ? message.split('\n')[0].slice(0, 300).replace(/\.$/, '') : `it answered ${answer.status}`;
    const Fault = /Permission denied/.test(said) ? AccessDenied : AssayError;
    return new Fault('SERVICE_FAILED', `${endpoint.server}: ${said}.`, { hint: this.hintFor(answer, said) });
  }

  /** The password is sent only to the servers that the user named, never to others that they redirect to. */
  private signedIn(url: URL, call: HttpCall): HttpCall {
    if (!this.password || !this.roots.some(({ origin }) => origin === url.origin)) return call;
    return {
      ...call,
      headers: { ...call.headers, authorization: basicAuthorization(`${this.user}:${this.password}`) },
    };
  }

  private sendTo(root: URL, operation: Operation, limits?: Partial<HttpEndpoint>): Promise<HttpAnswer> {
    const { op, file, parameters } = operation;
    const query = new URLSearchParams({ op, ...(!this.password && { 'user.name': this.user }), ...parameters });
    const url = new URL(`${root}${encodePath(file)}?${query}`);
    return send({ ...this.endpointAt(root), ...limits }, url, this.signedIn(url, operation));
  }

  /** Tries each NameNode in turn. While one of several is a standby, a failover may be under way, and is waited for. */
  async ask(operation: Operation, limits?: Partial<HttpEndpoint>): Promise<HttpAnswer> {
    const { seconds, signal } = { ...this.opening, ...limits };
    const deadline = Date.now() + seconds * 1000;
    for (;;) {
      const faults: AssayError[] = [];
      for (const root of new Set([this.root, ...this.roots])) {
        const answer = await this.sendTo(root, operation, limits).catch((error: AssayError) => {
          if (this.roots.length === 1 || error.code !== 'SERVICE_FAILED') throw error;
          faults.push(error);
        });
        if (!answer) continue;
        if (this.roots.length > 1 && isWaiting(answer)) {
          faults.push(new Standby('SERVICE_FAILED', `${this.endpointAt(root).server} is not the active NameNode.`));
          continue;
        }
        this.root = root;
        if (operation.expected.includes(answer.status)) return answer;
        throw this.refusal(answer);
      }
      const isFailover = faults.some((fault) => fault instanceof Standby);
      if (!isFailover || Date.now() >= deadline) {
        const hint = isFailover
          ? 'Make one NameNode active. To wait longer for that, raise `timeout`.'
          : faults[0].hint;
        throw new AssayError('SERVICE_FAILED', faults.map(({ message }) => message).join(' '), { hint });
      }
      await pause(FAILOVER_PAUSE_MS, signal);
    }
  }

  /** Sends or fetches the bytes where a redirect says: at a DataNode, or at HttpFS or the gateway itself. */
  async follow(redirect: HttpAnswer, expected: number, call: HttpCall): Promise<void> {
    const { root } = this;
    const { location } = redirect.headers;
    if (!location || !URL.canParse(location, root.href)) throw this.refusal(redirect);
    const next = new URL(location, root);
    if (![root.protocol, 'https:'].includes(next.protocol))
      throw new AssayError('SERVICE_FAILED', `${this.endpointAt().server} named a DataNode without TLS.`);
    const endpoint = this.endpointAt();
    if (next.origin !== root.origin) endpoint.server = `the HDFS DataNode at ${next.host}`;
    const answer = await send(endpoint, next, this.signedIn(next, call));
    if (answer.status !== expected) throw this.refusal(answer, endpoint);
  }
}
