// S3, and servers that speak its protocol.
import { AssayError } from '../../core/errors.js';
import { blocksOf, isSuccess, textOf } from './s3-answers.js';
import { S3Client } from './s3-client.js';
import { settingsFor } from './s3-settings.js';
import { uploadTo } from './s3-upload.js';
import { type FileStore, type Listing, type RemoteFile, type StoreOpening, unlessDenied } from './store.js';

export function open({ authority: bucket, seconds, signal }: StoreOpening): FileStore {
  const client = new S3Client(settingsFor(bucket), { seconds, signal });

  async function withPrefix(prefix: string, more: Record<string, string>, firstPage = false): Promise<Listing> {
    const listing: Listing = { files: [], folders: [] };
    let token: string | undefined;
    do {
      const query = { 'list-type': '2', prefix, ...more, ...(token && { 'continuation-token': token }) };
      const { text } = await client.ask({ key: '', query, result: 'ListBucketResult' });
      for (const entry of blocksOf(text, 'Contents')) {
        const path = textOf(entry, 'Key') ?? '';
        // Consoles and older versions of Hadoop mark folders with such objects.
        if (/(?:\/|_\$folder\$)$/.test(path)) continue;
        listing.files.push({ path, size: Number(textOf(entry, 'Size')), version: textOf(entry, 'ETag') });
      }
      for (const entry of blocksOf(text, 'CommonPrefixes')) listing.folders.push(textOf(entry, 'Prefix') ?? '');
      listing.isCut = textOf(text, 'IsTruncated') === 'true';
      token = textOf(text, 'NextContinuationToken');
      if (listing.isCut && !firstPage && !token)
        throw new AssayError('SERVICE_FAILED', `${client.server} cut a list short.`);
    } while (listing.isCut && !firstPage);
    return listing;
  }

  /**
   * Tries HEAD first, as the user may not be allowed to list. Then tries a list, whose error has a code and shows a
   * missing bucket.
   */
  async function find(path: string): Promise<RemoteFile | undefined> {
    if (path === '') return undefined;
    const head = await client.attempt({ key: path, method: 'HEAD' });
    const size = isSuccess(head) ? Number(head.headers['content-length']) : 0;
    if (size > 0) return { path, size, version: head.headers.etag };
    return (await withPrefix(path, { 'max-keys': '1' }, true)).files.find((file) => file.path === path);
  }

  return {
    host: client.url.hostname,
    find,
    list: (folder, { prefix = '', firstPage } = {}) => withPrefix(folder + prefix, { delimiter: '/' }, firstPage),
    listAll: async (folder) => (await withPrefix(folder, {})).files,

    async download({ path, version }, into) {
      await client.ask({ key: path, into, headers: version ? { 'if-match': version } : {} });
    },

    async upload(local, key, replace) {
      // Some servers would make a missing bucket, or ignore the condition. A user may be allowed only to write.
      const isFree = await unlessDenied(find(key).then((file) => !file));
      if (isFree === false && !replace) return false;
      return uploadTo(client, { local, key, replace, isKnownFree: isFree === true });
    },

    async forHadoop() {
      const { keys, region, endpoint, isPathStyle } = client.settings;
      const provider = keys?.sessionToken ? 'Temporary' : 'Simple';
      const options = {
        // A cached client would keep another session's keys.
        'fs.s3a.impl.disable.cache': 'true',
        'fs.s3a.endpoint.region': region,
        'fs.s3a.path.style.access': `${isPathStyle}`,
        ...(endpoint && { 'fs.s3a.endpoint': endpoint }),
        ...(keys && {
          'fs.s3a.aws.credentials.provider': `org.apache.hadoop.fs.s3a.${provider}AWSCredentialsProvider`,
          'fs.s3a.access.key': keys.accessKeyId,
          'fs.s3a.secret.key': keys.secretAccessKey,
          ...(keys.sessionToken && { 'fs.s3a.session.token': keys.sessionToken }),
        }),
      };
      const secrets = [keys?.secretAccessKey ?? '', keys?.sessionToken ?? ''].filter(Boolean);
      return { root: `s3a://${bucket}`, options, secrets };
    },
  };
}
