import { AssayError, type ErrorCode } from '../../core/errors.js';
import type { RunRecord } from './record.js';

/** The refusal for an evaluation or an import, where a command needs a model. Undefined for any other run. */
export function storesNoModel({ id, experiment, kind, of }: RunRecord, code: ErrorCode): AssayError | undefined {
  if (kind === 'evaluation')
    return new AssayError(code, `Run ${id} is an evaluation of "${experiment}", and has no model of its own.`, {
      hint: `Name the run whose model it judged, ${of?.run}, or that model's file.`,
    });
  if (kind === 'import')
    return new AssayError(code, `Run ${id} of "${experiment}" holds scores from another tool, and has no model.`, {
      hint: `Name a run that trained, such as one of "${of?.experiment}".`,
    });
  return undefined;
}
