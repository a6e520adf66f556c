// Interprets S3's responses: which errors are temporary, and what to tell the user about the others.
import { AssayError } from '../../core/errors.js';
import type { HttpAnswer } from '../http.js';
import { isRegion, type S3Settings } from './s3-settings.js';
import { AccessDenied } from './store.js';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const blocksOf = (xml: string, tag: string): string[] =>
  [...xml.matchAll(new RegExp(`<${tag}>(.*?)</${tag}>`, 'gs'))].map(([, inner]) => inner);

export const textOf = (xml: string, tag: string): string | undefined =>
  blocksOf(xml, tag)[0]?.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,6}|x[\da-fA-F]{1,5}));/g,
    (_, name: string, number: string) => ENTITIES[name] ?? String.fromCodePoint(Number(`0${number}`)),
  );

/** The answer to a HEAD has no body, and so no code. */
export const codeOf = ({ status, text }: HttpAnswer): string => textOf(text, 'Code') ?? `status ${status}`;

/** Completing an upload may fail even with status 200. */
export const isSuccess = ({ status, text }: HttpAnswer): boolean => status < 300 && !/<Error[ >]/.test(text);

export const isThrottled = (answer: HttpAnswer): boolean =>
  [429, 503, 509].includes(answer.status) || /^SlowDown$|Throttl|^RequestLimitExceeded$/.test(codeOf(answer));

const PASSING_CODES = [
  'InternalError',
  'ServiceUnavailable',
  'RequestTimeout',
  'OperationAborted',
  'ConditionalRequestConflict',
  'BadDigest',
  'IncompleteBody',
];

/** Whether the same call may succeed later. */
export const isPassing = (answer: HttpAnswer): boolean =>
  isThrottled(answer) || [408, 500, 502, 504].includes(answer.status) || PASSING_CODES.includes(codeOf(answer));

/** The bucket's region, where a refusal names it. */
export function regionIn({ status, headers, text }: HttpAnswer): string | undefined {
  if (![301, 307, 400].includes(status)) return undefined;
  const region = `${headers['x-amz-bucket-region'] ?? textOf(text, 'Region') ?? ''}`;
  return isRegion(region) ? region : undefined;
}

const RENEW_KEYS = 'Get new keys, and set AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN.';
const USE_VIRTUAL_HOSTS = 'This server takes a bucket only in the host name. Set ASSAY_S3_ADDRESSING_STYLE=virtual.';
const CHECK_ADDRESS = 'Check AWS_REGION and AWS_ENDPOINT_URL.';

const HINTS: Record<string, string> = {
  ExpiredToken: `The temporary keys have expired. ${RENEW_KEYS}`,
  TokenRefreshRequired: `The temporary keys have expired. ${RENEW_KEYS}`,
  InvalidToken: `The session token is not valid for these keys. ${RENEW_KEYS}`,
  InvalidObjectState: 'The object is archived. Restore it, wait until that is done, and run it again.',
  NoSuchKey: 'The object was deleted while it was being read. Run it again.',
  RequestTimeTooSkewed: "Correct this machine's clock.",
  SecondLevelDomainForbidden: USE_VIRTUAL_HOSTS,
  PathStyleDomainForbidden: USE_VIRTUAL_HOSTS,
  KeyTooLongError: 'A key holds at most 1,024 bytes. Choose a shorter path.',
};

function hintFor(answer: HttpAnswer, { keys }: S3Settings): string {
  const { status } = answer;
  const code = codeOf(answer);
  const home = regionIn(answer);
  if (Object.hasOwn(HINTS, code)) return HINTS[code];
  if (isPassing(answer)) return 'The server is busy or failing. Run it again later, or raise AWS_MAX_ATTEMPTS.';
  if (code.startsWith('KMS.')) return "Check the bucket's encryption key, and the right to use it.";
  if (status === 401 || status === 403)
    return `Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY${keys ? ', and their rights' : ', which are not set'}.`;
  if (status === 412) return 'The object changed while it was being read. Run it again.';
  const isAddress = code.startsWith('status ') || /Redirect|AuthorizationHeader|LocationConstraint|Region/.test(code);
  if (!isAddress) return "Look that code up in the store's manual.";
  return home ? `The bucket is in the region ${home}. ${CHECK_ADDRESS}` : CHECK_ADDRESS;
}

/** Only the code is shown, as the server's message may quote the keys. */
export function refusal(answer: HttpAnswer, server: string, settings: S3Settings, key: string): AssayError {
  const { bucket } = settings;
  const code = codeOf(answer);
  if (code === 'NoSuchBucket')
    return new AssayError('FILE_NOT_FOUND', `${server} has no bucket ${bucket}.`, { hint: 'Check its name.' });
  const message = `${server} refused a call to ${key ? `s3://${bucket}/${key}` : `the bucket ${bucket}`}: ${code}.`;
  const Fault = code === 'AccessDenied' ? AccessDenied : AssayError;
  return new Fault('SERVICE_FAILED', message, { hint: hintFor(answer, settings) });
}
