import { describe, expect, it } from 'vitest';
import { failure, useReader } from '../support.js';

const { read } = useReader();

describe('ARFF', () => {
  const head = `% loans\r\n@RELATION loans\n\n@attribute 'loan size' REAL\n@attribute grade {1, 2,'3, or worse'} % a code\n@ATTRIBUTE note string\n@attribute day date "dd/MM/yyyy"\n@data\n`;

  it('is read with its types, quotes, blanks and sparse rows', async () => {
    const { names, types, rows } = await read(
      `${head}1.234, 2, 'it\\'s 5%',01/02/2024\n% gap\n?,'3, or worse','?',? % why\n{2 "a b"}\n`,
    );
    expect(names).toEqual(['loan size', 'grade', 'note', 'day']);
    expect(types).toEqual(['number', 'text', 'text', 'date']);
    expect(rows).toEqual([
      [1.234, '2', "it's 5%", '2024-02-01'],
      [null, '3, or worse', '?', null],
      [0, '1', 'a b', null],
    ]);
  });

  it.each(['1,2', 'x,1,a,?', '1,7,a,?', '{9 1}', '1,1,a,?,{2}'])('refuses the row %s, or skips it', async (row) => {
    expect(await failure(read(`${head}${row}\n`))).toMatchObject({ code: 'INVALID_DATA', line: 9 });
    const { rows, counts } = await read(`${head}${row}\n1,1,a,?\n`, { badRows: 'skip' });
    expect([rows.length, counts]).toEqual([1, ['1 rows that cannot be read left out']]);
  });
});
