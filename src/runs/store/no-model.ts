import { AssayError, type ErrorCode } from '../../core/errors.js';
import type { RunRecord } from './record.js';

/** Refuses an evaluation or an import, where a command needs a model. */
export function refuseUnlessTrained({ id, experiment, kind, of }: RunRecord, code: ErrorCode): void {
  if (kind === 'evaluation')
    throw new AssayError(code, `Run ${id} is an evaluation of "${experiment}", and has no model of its own.`, {
      hint: `Name the run whose model it judged, ${of?.run}, or that model's file.`,
    });
  if (kind === 'import')
    throw new AssayError(code, `Run ${id} of "${experiment}" holds scores from another tool, and has no model.`, {
      hint: `Name a run that trained, such as one of "${of?.experiment}".`,
    });
}
