// Puts a file into S3. The object appears whole or not at all.
import { randomUUID } from 'node:crypto';
import { open as openFile } from 'node:fs/promises';
import { AssayError } from '../../core/errors.js';
import { codeOf, isSuccess, textOf } from './s3-answers.js';
import type { S3Call, S3Client } from './s3-client.js';

const MIN_PART_BYTES = 8 << 20;
const MAX_PARTS = 10_000;
/** Distinguishes this upload's object from another writer's, when a call succeeded but its response was lost. */
const UPLOAD_ID = 'x-amz-meta-assay-upload';

export interface Upload {
  local: string;
  key: string;
  replace: boolean;
  /** Whether the key was seen to be free. A user who may only write cannot see that. */
  isKnownFree: boolean;
}

/** Makes the call that creates the object. Returns false if another object has the key. */
async function commit(client: S3Client, call: S3Call, id: string, upload: Upload): Promise<boolean> {
  const { key, replace, isKnownFree } = upload;
  const url = `s3://${client.settings.bucket}/${key}`;
  let answer = await client.attempt(replace ? call : { ...call, headers: { ...call.headers, 'if-none-match': '*' } });
  // Alibaba's OSS has no conditional write.
  if (!replace && (answer.status === 501 || codeOf(answer) === 'NotImplemented')) {
    if (!isKnownFree) {
      throw new AssayError('WRITE_FAILED', `${client.server} does not let this user see whether ${url} exists.`, {
        hint: 'Give the user the right to list the bucket, or set `mode` to overwrite.',
      });
    }
    answer = await client.attempt(call);
  }
  if (isSuccess(answer)) return true;
  const isTaken = answer.status === 412;
  if (answer.isRepeat && (isTaken || codeOf(answer) === 'NoSuchUpload')) {
    const head = await client.attempt({ key, method: 'HEAD' });
    if (head.headers[UPLOAD_ID] === id) return true;
    if (head.status === 403) {
      throw new AssayError('WRITE_FAILED', `${client.server} gave no clear answer, so ${url} may have been written.`, {
        hint: 'This user may not read the object. Check it as a user who may, or set `mode` to overwrite.',
      });
    }
  }
  if (isTaken) return false;
  throw client.refusal(answer, call);
}

/** Returns false, and changes nothing, if the key is taken and may not be replaced. */
export async function uploadTo(client: S3Client, upload: Upload): Promise<boolean> {
  const { local, key } = upload;
  const id = randomUUID();
  const headers = { [UPLOAD_ID]: id };
  const file = await openFile(local);
  let uploadId: string | undefined;
  let isDone = false;
  try {
    const { size } = await file.stat();
    const partBytes = Math.max(MIN_PART_BYTES, Math.ceil(size / MAX_PARTS));
    const partAt = async (start: number): Promise<Buffer> => {
      const bytes = Buffer.allocUnsafe(Math.min(partBytes, size - start));
      await file.read(bytes, 0, bytes.length, start);
      return bytes;
    };
    if (size <= partBytes)
      return await commit(client, { key, method: 'PUT', headers, body: await partAt(0) }, id, upload);

    const begun = await client.ask({ key, query: { uploads: '' }, method: 'POST', headers, result: 'UploadId' });
    uploadId = textOf(begun.text, 'UploadId') ?? '';
    let parts = '';
    for (let start = 0; start < size; start += partBytes) {
      const partNumber = `${start / partBytes + 1}`;
      const sent = await client.ask({ key, query: { partNumber, uploadId }, method: 'PUT', body: await partAt(start) });
      parts += `<Part><PartNumber>${partNumber}</PartNumber><ETag>${sent.headers.etag}</ETag></Part>`;
    }
    const body = Buffer.from(`<CompleteMultipartUpload>${parts}</CompleteMultipartUpload>`);
    const result = 'CompleteMultipartUploadResult';
    isDone = await commit(client, { key, query: { uploadId }, method: 'POST', body, result }, id, upload);
    return isDone;
  } finally {
    await file.close();
    // The parts of an unfinished upload are stored, and billed, until it is aborted.
    if (uploadId && !isDone) await client.tryOnce({ key, query: { uploadId }, method: 'DELETE' });
  }
}
