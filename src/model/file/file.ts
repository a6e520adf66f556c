import { decode, encodeInPieces, sha256 } from '../../core/codec.js';
import { AssayError, messageOf } from '../../core/errors.js';
import { fromUtf8, toUtf8 } from '../../core/system/bytes.js';
import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';
import type { TaskModel } from '../task-model.js';
import type { ModelContent, ModelData } from './data.js';
import { contentShape } from './shape.js';

export const MODEL_EXTENSION = '.assay';
export const MAX_BYTES = 500 * 2 ** 20;
const FORMAT = 'assay-model';
const NEWEST_FORMAT_VERSION = 3;
const LINE_FEED = 0x0a;

/** Two lines of JSON: a header, then the content whose length and checksum the header gives. */
export const encodeModel = stepwise(function* ({ traits, ...model }: ModelData): Steps<Uint8Array<ArrayBuffer>> {
  const pieces = yield* encodeInPieces(model);
  const bytes = sum(pieces.map(({ length }) => length));
  const headerWith = (checksum: string): Uint8Array =>
    toUtf8(`${JSON.stringify({ format: FORMAT, version: traits.formatVersion ?? 1, bytes, sha256: checksum })}\n`);
  // Every checksum has the same length.
  const start = headerWith(sha256()).length;
  const file = new Uint8Array(start + bytes);
  let filled = start;
  yield* mapInSteps(pieces, (piece) => {
    file.set(piece, filled);
    filled += piece.length;
  });
  file.set(headerWith(sha256(file.subarray(start))));
  return file;
});

export const damagedModel = (file: string | undefined, reason: string, cause?: unknown): AssayError =>
  new AssayError('INVALID_MODEL', reason, { file, cause, hint: 'Copy the model again, or run its experiment again.' });

function parseHeader(line: Uint8Array): Record<string, unknown> | undefined {
  try {
    return JSON.parse(fromUtf8(line));
  } catch {
    return undefined;
  }
}

function checkShape(value: unknown, shape: TaskModel['shape'], at: readonly string[] = []): void {
  const [fault] = shape.safeParse(value, { jitless: true }).error?.issues ?? [];
  if (fault) throw new Error(`${[...at, ...fault.path].join('.')} is missing or of the wrong kind`);
}

function modelOfContent(content: ModelContent, models: readonly TaskModel[]): ModelData {
  checkShape(content, contentShape);
  const { body } = content;
  const model = models.find(({ task }) => task === body.task);
  if (!model) throw new Error(`this release of Assay has no models of the task "${body.task}"`);
  checkShape(body, model.shape, ['body']);
  return { ...content, traits: model.traitsOf(body) };
}

export function decodeModel(bytes: Uint8Array, file: string, models: readonly TaskModel[]): ModelData {
  const lineEnd = bytes.subarray(0, 1024).indexOf(LINE_FEED);
  const header = lineEnd < 0 ? undefined : parseHeader(bytes.subarray(0, lineEnd));
  if (header?.format !== FORMAT || !Number.isInteger(header.version) || Number(header.version) < 1) {
    throw damagedModel(file, 'This is not an Assay model, or its first line is truncated or altered.');
  }
  if (Number(header.version) > NEWEST_FORMAT_VERSION) {
    throw new AssayError(
      'INVALID_MODEL',
      `The model has format version ${header.version}, which is newer than this Assay reads.`,
      {
        file,
        hint: 'Upgrade assay-ml.',
      },
    );
  }
  const content = bytes.subarray(lineEnd + 1);
  if (content.length < Number(header.bytes)) {
    throw damagedModel(file, `The model is truncated: it has ${content.length} of ${header.bytes} bytes.`);
  }
  if (content.length !== header.bytes || sha256(content) !== header.sha256) {
    throw damagedModel(file, 'The model was altered: its checksum does not match.');
  }
  try {
    return modelOfContent(decode(fromUtf8(content)) as ModelContent, models);
  } catch (cause) {
    throw damagedModel(file, `The model's content is not valid: ${messageOf(cause)}.`, cause);
  }
}

/** A model file's path, or its content. */
export type ModelSource = string | Uint8Array | ArrayBuffer;

/** It does not use `instanceof`, which fails for the bytes of another realm, such as a test's sandbox. */
export const isModelBytes = (source: unknown): source is Uint8Array | ArrayBuffer =>
  typeof (source as ArrayBuffer | undefined)?.byteLength === 'number';

/** The model's name in messages. */
export const nameOfModel = (source: ModelSource): string => (typeof source === 'string' ? source : '(model bytes)');

export const tooLarge = (file: string): AssayError =>
  new AssayError('LIMIT_EXCEEDED', 'A model file may be at most 500 MB.', { file });

export function modelOfBytes(source: Uint8Array | ArrayBuffer, models: readonly TaskModel[]): ModelData {
  if (source.byteLength > MAX_BYTES) throw tooLarge(nameOfModel(source));
  const bytes = ArrayBuffer.isView(source) ? source : new Uint8Array(source);
  return decodeModel(bytes, nameOfModel(source), models);
}
