import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, guides, pagesIn, projectRoot, proseOf, readPage, stepsOf, TUTORIAL } from './page.mjs';

/** The anchors that GitHub gives to headings. A repeated one is numbered. */
function anchorsOf(page) {
  const slugs = [...proseOf(readPage(page)).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

const linksOf = (page) =>
  [...proseOf(readPage(page)).matchAll(/`[^`\n]*`|\]\(([^)\s]+)\)/g)]
    .flatMap(([, link]) => (link === undefined || /^[a-z]+:/.test(link) ? [] : [link.split('#')]))
    .map(([path, anchor]) => ({ target: path ? join(dirname(page), path) : page, anchor }));

const pages = ['README.md', ...pagesIn('docs')];

test.for(pages)('the links of %s lead somewhere', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) => !existsSync(join(projectRoot, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  const linked = ['README.md', ...linksOf('README.md').map(({ target }) => target)];
  expect(pages.filter((page) => !linked.includes(page))).toEqual([]);
});

test.for(guides())('%s has a question for its title, and commands with their output', (page) => {
  expect(readPage(page).split('\n')[0]).toMatch(/^# .+\?$/);
  expect(stepsOf(readPage(page)).some((step) => step.output?.body)).toBe(true);
});

// Output blocks are rewritten by a script, and the sentences about them are not.
test.for([TUTORIAL, ...guides()])(
  'each figure of three decimals that %s quotes stands in one of its blocks',
  (page) => {
    const figuresIn = (text) => text.match(/\d+\.\d{3,}/g) ?? [];
    const shown = blocksOf(readPage(page)).flatMap(({ body }) => figuresIn(body));
    const quoted = figuresIn(proseOf(readPage(page)));
    const isShown = (figure) => shown.some((one) => Number(one).toFixed(figure.split('.')[1].length) === figure);
    expect(quoted.filter((figure) => !isShown(figure))).toEqual([]);
  },
);
