import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { inline } from '../../src/init/draft.js';
import { asTypeScript } from '../../src/init/typescript.js';

/** The experiment that the lines define. They have no types, so they run as JavaScript. */
function evaluated(lines) {
  const code = lines
    .filter((line) => !line.startsWith('import'))
    .join('\n')
    .replace(/^export default /m, '');
  return JSON.parse(runInNewContext(code, { defineExperiment: JSON.stringify }));
}

it('keeps the nesting and the comments, and spells a key that is commented out so that it can be switched on', () => {
  const lines = [
    'prep: # first',
    '  - type: rfm',
    '    # order: COLUMN # where needed',
    '    # Some words: more.',
    '    labels:',
    '      buys: { within: 3 }',
    '# ignore:',
    '  # - a # possible leak',
    'horizon: 7 # days',
  ];
  expect(asTypeScript('Purpose.', lines).join('\n')).toBe(`// Purpose.
import { defineExperiment } from 'assay-ml';

export default defineExperiment({
  prep: [ // first
    {
      type: 'rfm',
      // order: 'COLUMN', // where needed
      // Some words: more.
      labels: {
        buys: { within: 3 },
      },
    },
  ],
  // ignore: [
    // 'a', // possible leak
  // ],
  horizon: 7, // days
});`);
});

it('keeps any name as text, in values, keys and comments', () => {
  const pieces = [...'\'"`\\\n\r\u2028\u2029\0#:- {}[],a1工', '*/', '${', '__proto__', '// ', ' # '];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 4 }), (name) => {
      const text = inline(name);
      const lines = [
        `label: ${text} # a note`,
        `measures: { ${text}: { sum: ${text} } }`,
        'ignore:',
        `  - ${text}`,
        `  # - ${text} # possible leak`,
        `# More regressors: ${inline([name])} # later`,
      ];
      const expected = { label: name, measures: { [name]: { sum: name } }, ignore: [name] };
      expect(parse(lines.join('\n'))).toEqual(expected);
      expect(evaluated(asTypeScript(`About ${text}.`, lines))).toEqual(expected);
    }),
    { seed: 1, numRuns: 40 },
  );
});
