import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as forBrowser from '../../../src/core/system/bytes.browser.js';
import * as forNode from '../../../src/core/system/bytes.js';

const [browser, node] = [{ ...forBrowser }, { ...forNode }];
/** With a byte order mark, and halves of surrogate pairs. */
const text = fc.string({ unit: fc.constantFrom('a', 'é', '北', '😀', 'Ｌ', '\ufeff', '\ud800', '\udc00', '\0') });
const plain = (value) => (ArrayBuffer.isView(value) ? [...value] : value);
const agree = (name, ...args) => expect(plain(browser[name](...args))).toEqual(plain(node[name](...args)));

it('encodes, orders and hashes text in a browser as Node does', () => {
  const property = fc.property(text, text, (a, b) => {
    agree('toUtf8', a);
    agree('fromUtf8', node.toUtf8(a));
    agree('compareBytes', node.toUtf8(a), node.toUtf8(b));
    agree('hash', 'md5', [a, b]);
  });
  fc.assert(property, { seed: 1 });
});

it('reads only the part of a buffer that a view covers', () => {
  const property = fc.property(fc.uint8Array({ minLength: 2 }), (bytes) => {
    const view = bytes.subarray(1);
    agree('toBase64', view);
    agree('fromBase64', node.toBase64(view));
    agree('fromUtf8', view);
    agree('hash', 'sha256', ['text', view]);
  });
  fc.assert(property, { seed: 1 });
});

it('writes a long array in base64', () => {
  agree(
    'toBase64',
    Float64Array.from({ length: 50_001 }, (_, at) => at / 7),
  );
});
