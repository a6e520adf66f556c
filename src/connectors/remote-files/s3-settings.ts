// Reads the S3 settings from the environment, and builds a bucket's address from them.
import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { rootCertificates } from 'node:tls';
import { AssayError, messageOf } from '../../core/errors.js';

const DEFAULT_ATTEMPTS = 5;
/** Alibaba's OSS and Tencent's COS take a bucket only in the host name. */
const VIRTUAL_HOSTS_ONLY = /\.(?:aliyuncs|myqcloud)\.com$/;

export interface S3Settings {
  bucket: string;
  /** Without them, calls are anonymous. */
  keys?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  region: string;
  /** Of a server other than Amazon's own. */
  endpoint?: string;
  /** Whether the bucket goes in the path, and not in the host name. */
  isPathStyle: boolean;
  attempts: number;
}

const invalid = (message: string, hint?: string): AssayError => new AssayError('INVALID_ARGUMENT', message, { hint });

export const isRegion = (name: string): boolean => /^[\w-]+$/.test(name);

function keysIn(env: NodeJS.ProcessEnv): S3Settings['keys'] {
  // A secret that is read from a file often ends in a line break.
  const [accessKeyId, secretAccessKey, token] = ['ACCESS_KEY_ID', 'SECRET_ACCESS_KEY', 'SESSION_TOKEN'].map(
    (name) => env[`AWS_${name}`]?.trim() ?? '',
  );
  if (!accessKeyId) return undefined;
  if (!secretAccessKey) throw invalid('AWS_ACCESS_KEY_ID is set, but AWS_SECRET_ACCESS_KEY is not.');
  if (/[^ -~]/.test(accessKeyId + token))
    throw invalid('AWS_ACCESS_KEY_ID or AWS_SESSION_TOKEN holds a character that no key has.', 'Copy it again.');
  return { accessKeyId, secretAccessKey, sessionToken: token || undefined };
}

function endpointIn(env: NodeJS.ProcessEnv, bucket: string): URL | undefined {
  const name = env.AWS_ENDPOINT_URL_S3 ? 'AWS_ENDPOINT_URL_S3' : 'AWS_ENDPOINT_URL';
  const given = env[name];
  if (!given) return undefined;
  if (!/^https?:\/\/[^?#@]+$/i.test(given) || !URL.canParse(given))
    throw invalid(`${name} must be a URL such as https://HOST:PORT.`);
  const url = new URL(given);
  // Their consoles show the bucket's own host name.
  if (VIRTUAL_HOSTS_ONLY.test(url.hostname) && url.hostname.startsWith(`${bucket}.`))
    url.hostname = url.hostname.slice(bucket.length + 1);
  return url;
}

function isPathStyle(env: NodeJS.ProcessEnv, bucket: string, endpoint: URL | undefined): boolean {
  const style = env.ASSAY_S3_ADDRESSING_STYLE || 'auto';
  if (!['auto', 'path', 'virtual'].includes(style))
    throw invalid(`ASSAY_S3_ADDRESSING_STYLE is "${style}".`, 'Set it to auto, path or virtual.');
  if (style === 'virtual' && endpoint && (isIP(endpoint.hostname) || endpoint.hostname.startsWith('['))) {
    const hint = 'Give the endpoint by its host name, or set ASSAY_S3_ADDRESSING_STYLE=path.';
    throw invalid(`A bucket cannot go before the IP address ${endpoint.hostname}.`, hint);
  }
  if (style !== 'auto') return style === 'path';
  // Amazon's certificate does not cover a name with a dot, and its oldest buckets have names that no host can have.
  return endpoint ? !VIRTUAL_HOSTS_ONLY.test(endpoint.hostname) : !/^[a-z\d-]+$/.test(bucket);
}

export function settingsFor(bucket: string, env = process.env): S3Settings {
  if (!/^\w[\w.-]*$/.test(bucket)) throw invalid(`No bucket can be named "${bucket}".`);
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || 'us-east-1';
  if (!isRegion(region)) throw invalid(`No region can be named "${region}".`, 'Check AWS_REGION.');
  const attempts = Number(env.AWS_MAX_ATTEMPTS || DEFAULT_ATTEMPTS);
  if (!Number.isInteger(attempts) || attempts < 1) throw invalid('AWS_MAX_ATTEMPTS must be a whole number from 1.');
  const endpoint = endpointIn(env, bucket);
  return {
    bucket,
    keys: keysIn(env),
    region,
    endpoint: endpoint?.href.replace(/\/+$/, ''),
    isPathStyle: isPathStyle(env, bucket, endpoint),
    attempts,
  };
}

/** With no slash after it. */
export function bucketUrl({ bucket, region, endpoint, isPathStyle }: S3Settings): string {
  const server = endpoint ?? `https://s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return isPathStyle ? `${server}/${bucket}` : server.replace('//', `//${bucket}.`);
}

/** The certificates of AWS_CA_BUNDLE, together with those that Node trusts. Undefined if there is no such bundle. */
export function trustedAuthorities(
  { AWS_CA_BUNDLE: path, NODE_EXTRA_CA_CERTS: extra } = process.env,
): string[] | undefined {
  if (!path) return undefined;
  const hint = 'Name a file of certificates in PEM form, or unset it.';
  let bundle: string;
  try {
    bundle = readFileSync(path, 'utf8');
  } catch (error) {
    throw invalid(`AWS_CA_BUNDLE names ${path}, which cannot be read: ${messageOf(error).split(',')[0]}.`, hint);
  }
  if (!bundle.includes('CERTIFICATE-----'))
    throw invalid(`AWS_CA_BUNDLE names ${path}, which holds no certificate.`, hint);
  // A list of authorities replaces Node's own, and the extra ones too.
  return [...rootCertificates, bundle, ...(extra && existsSync(extra) ? [readFileSync(extra, 'utf8')] : [])];
}
