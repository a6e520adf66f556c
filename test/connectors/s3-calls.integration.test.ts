import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesAt } from '../../src/connectors/index.js';
import { open } from '../../src/connectors/remote-files/s3.js';
import { delayAfter } from '../../src/connectors/remote-files/s3-client.js';
import { scratch } from '../support/index.js';
import { fakeS3, proxyTo, refusal, useVariables } from './fake-s3.js';
import { faultOf } from './support.js';

const URL_A = 's3://b/a';
const load = async () => `${await (await filesAt(URL_A)).load(URL_A, 1e9)}`;
const save = async (text, replace = false) => (await filesAt(URL_A)).save(URL_A, text, replace);
const TWO_PARTS = 'x'.repeat(2 ** 23 + 1);
const isCompletion = ({ method, query }) => method === 'POST' && query.has('uploadId');
const isDownload = ({ method, key }) => method === 'GET' && key === 'a';
const isPut = ({ method }) => method === 'PUT';

/** Lets `answer` stand in for the store at the first call that `matches`. */
function failOnce(s3, matches, answer) {
  s3.intercept = (call, perform) => {
    if (!matches(call)) return undefined;
    s3.intercept = undefined;
    return typeof answer === 'function' ? answer(perform) : answer;
  };
}

const landsThen = (answer) => (perform) => perform() && answer;

describe('passing faults', () => {
  it('waits for a random share of a time that doubles, or as long as the server asks', () => {
    const busy = { status: 503, headers: {}, text: '' };
    expect([1, 2, 3, 30].map((attempt) => delayAfter(attempt, undefined, 0.5))).toEqual([50, 100, 200, 10_000]);
    expect([1, 2].map((attempt) => delayAfter(attempt, busy, 1))).toEqual([500, 1000]);
    const asking = (seconds) => delayAfter(1, { ...busy, headers: { 'retry-after': seconds } }, 0);
    expect(['3', '3600', 'soon'].map(asking)).toEqual([3000, 20_000, 0]);
  });

  it.each([
    ['a reset', 'reset'],
    ['a body that is cut', { body: 'wrong, and longer than the object', length: 100 }],
    ['429', { status: 429 }],
    ['RequestTimeout', refusal(400, 'RequestTimeout')],
  ])('downloads again after %s', async (_, answer) => {
    const s3 = await fakeS3({ a: 'text' });
    failOnce(s3, isDownload, answer);
    expect(await load()).toBe('text');
    expect(s3.calls.filter(isDownload)).toHaveLength(2);
  });

  it('gives up after AWS_MAX_ATTEMPTS, and at once on a refusal', async () => {
    const s3 = await fakeS3({ a: 'text' });
    useVariables({ AWS_MAX_ATTEMPTS: '2' });
    s3.intercept = (call) => (isDownload(call) ? refusal(500, 'InternalError') : undefined);
    expect(await faultOf(load())).toMatch(/s3:\/\/b\/a: InternalError. It was tried 2 times.\n.*AWS_MAX_ATTEMPTS/);
    failOnce(s3, isDownload, refusal(403, 'AccessDenied'));
    expect(await faultOf(load())).toContain('AccessDenied');
    expect(s3.calls.filter(isDownload)).toHaveLength(3);
  });

  it('tries once more after a stall', async () => {
    const s3 = await fakeS3();
    s3.intercept = () => 'hang';
    useVariables({ ASSAY_STORE_TIMEOUT: '0.05' });
    expect(await faultOf(load())).toMatch(/gave no answer.*It was tried 2 times/);
  });

  it('does not take an empty 200 for an empty folder', async () => {
    const s3 = await fakeS3();
    useVariables({ AWS_MAX_ATTEMPTS: '1' });
    s3.intercept = () => ({ body: '' });
    expect(await faultOf(load())).toContain("is not S3's");
  });

  it.each([
    ['an error under 200', refusal(200, 'InternalError')],
    ['a 200 that ends early', { body: ' ' }],
    ['a lost answer', landsThen('reset')],
  ])('completes an upload after %s', async (_, answer) => {
    const s3 = await fakeS3();
    failOnce(s3, isCompletion, answer);
    await save(TWO_PARTS);
    expect(s3.objects.get('a').body.length).toBe(TWO_PARTS.length);
    expect(s3.calls.filter(isPut)).toHaveLength(2);
  });

  it("tells its own object from another writer's", async () => {
    const s3 = await fakeS3();
    failOnce(s3, isPut, landsThen(refusal(500, 'InternalError')));
    await save('mine');
    expect(await load()).toBe('mine');
    s3.objects.clear();
    failOnce(s3, isPut, () => s3.objects.set('a', { body: Buffer.from('theirs') }) && 'reset');
    expect(await faultOf(save('mine'))).toContain('already exists');
    expect(await load()).toBe('theirs');
  });

  it('aborts an upload that is cancelled', async () => {
    const s3 = await fakeS3();
    const controller = new AbortController();
    failOnce(s3, isPut, () => controller.abort());
    const store = open({ scheme: 's3', authority: 'b', seconds: 60, signal: controller.signal });
    expect(await faultOf(store.upload(join(scratch({ a: TWO_PARTS }), 'a'), 'a', true))).toMatch(/^ABORTED/);
    expect(s3.calls.at(-1).method).toBe('DELETE');
  });

  it('keeps its connection for the next call', async () => {
    const s3 = await fakeS3({ a: 'text' });
    await load();
    expect([s3.calls.length, s3.connections]).toEqual([2, 1]);
  });
});

describe('what the server corrects', () => {
  it.each([
    ['a header', { status: 301, headers: { 'x-amz-bucket-region': 'eu-west-3' } }],
    [
      'the body',
      { status: 400, body: '<Error><Code>AuthorizationHeaderMalformed</Code><Region>eu-west-3</Region></Error>' },
    ],
  ])('signs for the region that %s names', async (_, answer) => {
    const s3 = await fakeS3({ a: 'text' });
    s3.intercept = ({ method, headers }) =>
      method === 'GET' && !headers.authorization.includes('/eu-west-3/') ? answer : undefined;
    expect(await load()).toBe('text');
    s3.intercept = () => answer;
    expect(await faultOf(load())).toContain('The bucket is in the region eu-west-3');
  });

  it('follows a temporary redirect, but not for ever', async () => {
    const other = await fakeS3();
    const s3 = await fakeS3();
    s3.intercept = ({ url }) => refusal(307, 'TemporaryRedirect', { location: other.url + url });
    await save('text');
    expect(`${other.objects.get('a').body}`).toBe('text');
    other.intercept = s3.intercept;
    expect(await faultOf(load())).toContain('TemporaryRedirect');
  });

  it("signs by the server's clock", async () => {
    const s3 = await fakeS3({ a: 'text' });
    const skewed = refusal(403, 'RequestTimeTooSkewed', { date: 'Sat, 01 Jun 2019 12:00:00 GMT' });
    s3.intercept = ({ headers }) => (headers['x-amz-date'].startsWith('20190601T12') ? undefined : skewed);
    expect(await load()).toBe('text');
  });
});

describe('uploads', () => {
  it('carry the checksum that Object Lock needs', async () => {
    const s3 = await fakeS3();
    await save('abc');
    await save(TWO_PARTS, true);
    const [whole, ...parts] = s3.calls.filter(isPut);
    // RFC 1321 gives this digest of "abc".
    expect(Buffer.from(whole.headers['content-md5'], 'base64').toString('hex')).toBe(
      '900150983cd24fb0d6963f7d28e17f72',
    );
    expect(parts.map(({ headers }) => headers['content-md5'])).toEqual(
      [TWO_PARTS.slice(1), 'x'].map((part) => createHash('md5').update(part).digest('base64')),
    );
  });

  it('go without a condition that the store lacks, if the key was seen to be free', async () => {
    const s3 = await fakeS3();
    const asOss = ({ headers }) => (headers['if-none-match'] ? refusal(400, 'NotImplemented') : undefined);
    s3.intercept = asOss;
    await save('first');
    expect(await faultOf(save('second'))).toContain('already exists');
    s3.intercept = (call) => (isPut(call) ? asOss(call) : refusal(403, 'AccessDenied'));
    expect(await faultOf(save('second'))).toContain('does not let this user see whether s3://b/a exists');
    expect(`${s3.objects.get('a').body}`).toBe('first');
  });
});

it.each([
  [400, 'ExpiredToken', 'The temporary keys have expired'],
  [403, 'InvalidObjectState', 'The object is archived'],
  [403, 'SecondLevelDomainForbidden', 'ASSAY_S3_ADDRESSING_STYLE=virtual'],
  [403, 'PathStyleDomainForbidden', 'ASSAY_S3_ADDRESSING_STYLE=virtual'],
  [403, 'SignatureDoesNotMatch', 'Check AWS_ACCESS_KEY_ID'],
])('says what to do about %i %s', async (status, code, hint) => {
  (await fakeS3()).intercept = () => refusal(status, code);
  expect(await faultOf(load())).toMatch(new RegExp(`${code}\\.\\n.*${hint}`));
});

it.each(['http', 'https'])('names a proxy that refuses %s, and not its password', async (scheme) => {
  const { port } = new URL((await fakeS3()).url);
  const { url } = await proxyTo(port);
  useVariables({
    AWS_ENDPOINT_URL: `${scheme}://s3.localhost:${port}`,
    [`${scheme}_proxy`]: url.replace('p%40ss', 'wrong'),
  });
  const fault = await faultOf(load());
  expect(fault).toMatch(/The proxy at 127.0.0.1:\d+ answered 407/);
  expect(fault).not.toContain('wrong');
});
