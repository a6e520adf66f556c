import { declareFindings } from '../core/findings.js';

/** What the callers of a served model will notice after a promotion. */
export const promotionFinding = declareFindings({
  'release.new-columns': {
    severity: 'warning',
    meaning: 'The promoted model reads columns that the previous one did not, so requests without them will fail.',
    hint: 'Add those columns to the requests, or go back with `assay rollback`.',
  },
  'release.changed-output': {
    severity: 'warning',
    meaning: 'The promoted model has other classes, or another task, than the previous one.',
    hint: 'Check that the programs which read its predictions expect this, or go back with `assay rollback`.',
  },
  'release.similar-alias': {
    severity: 'warning',
    meaning: 'The promotion made a new alias that differs from an existing one only in upper and lower case.',
    hint: 'To change the existing alias, promote again with its exact spelling.',
  },
});

export const serveFinding = declareFindings({
  'serve.no-token': {
    severity: 'warning',
    meaning: 'The server can be reached from other machines, and asks for no token.',
    hint: 'Set ASSAY_TOKEN, so that each request must carry it as a bearer token.',
  },
  'serve.host-refused': {
    severity: 'warning',
    meaning: 'A server with no token refused a request, because its Host header did not name this machine.',
    hint: 'If your own proxy sends that name, start the server with `--allow-host NAME`, or set ASSAY_TOKEN.',
  },
  'serve.request-failed': {
    severity: 'warning',
    meaning: "A prediction or a page failed for a reason that was not the caller's fault. The caller got status 500.",
    hint: 'Read the cause in the message.',
  },
  'serve.reload-failed': {
    severity: 'warning',
    meaning:
      'The alias that the server follows could not be read, or its new model could not be loaded. The previous model still answers.',
    hint: 'Remove the cause that the message gives, or roll the alias back. The server keeps trying.',
  },
  'serve.single-process': {
    severity: 'warning',
    meaning: 'No second process could load the model, so large requests delay all others, and /health too.',
    hint: 'If the model uses a plug-in, give its file with `assay serve --plugin FILE`.',
  },
  'serve.log-incomplete': {
    severity: 'warning',
    meaning: 'Some rows were answered, but may be missing from the request log.',
    hint: "Check the free space, the speed and the permissions of the log's disk.",
  },
  'serve.log-partial-line': {
    severity: 'warning',
    meaning: 'The request log ends in an incomplete line, as it may after a crash.',
    hint: 'Remove that line, or give `assay monitor` the option `--read badRows=skip`.',
  },
});
