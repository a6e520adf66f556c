// Text in ONNX, which can neither trim nor replace characters, but can match a pattern in RE2's syntax.
import { unpadded } from '../../core/table/padding.js';
import type { Folding } from '../../core/table/terms.js';
import { literally, PAD } from '../program/patterns.js';
import { cannotWrite } from '../program/program.js';
import type { Graph } from './graph.js';
import { textTensor } from './protocol.js';

/** Keeps each pattern well inside RE2's memory limit. */
const MAX_PATTERN_CHARACTERS = 10_000;
const NO_CHARACTER = '[^\\x00-\\x{10ffff}]';

const PADS = `${PAD}*`;

export const matchesPadded = (text: string, patterns: readonly string[], graph: Graph): string =>
  graph.node('RegexFullMatch', [text], { pattern: `${PADS}(?:${patterns.join('|')})${PADS}` });

/** The position among `keys`, as a double; -1 for any other text. */
export function positionAmong(text: string, keys: readonly string[], graph: Graph): string {
  const attributes = { keys_strings: { strings: keys }, values_int64s: [...keys.keys()], default_int64: -1 };
  return graph.cast(graph.node('LabelEncoder', [text], attributes), 'double');
}

function isPaddedOneOf(text: string, texts: readonly string[], graph: Graph): string {
  const groups: string[][] = [];
  let room = 0;
  for (const one of texts) {
    if (one.length >= room) {
      groups.push([]);
      room = MAX_PATTERN_CHARACTERS;
    }
    groups[groups.length - 1].push(literally(one));
    room -= one.length + 1;
  }
  return groups.map((group) => matchesPadded(text, group, graph)).reduce((a, b) => graph.node('Or', [a, b]));
}

/**
 * The position of a text among the categories, with or without its padding. An unseen text gives the number of
 * categories.
 */
export function categoryOf(text: string, categories: readonly string[], graph: Graph): string {
  const unseen = categories.length;
  const exact = positionAmong(text, unseen ? categories : [''], graph);
  const isExact = graph.node('LessOrEqual', [0, exact]);
  const doubtful = graph.node('Where', [isExact, graph.constant(textTensor([''])), text]);
  // To need few patterns, each one matches the categories whose distance from `unseen` has a certain bit set.
  let position: string | number = unseen;
  for (let digit = 1; digit <= unseen; digit *= 2) {
    const having = categories.filter((category, at) => (unseen - at) & digit && category === unpadded(category));
    if (having.length === 0) continue;
    const worth = graph.node('Where', [isPaddedOneOf(doubtful, having, graph), digit, 0]);
    position = graph.node('Sub', [position, worth]);
  }
  return graph.node('Where', [isExact, exact, position]);
}

/**
 * Whether the text has each term. The text is not folded; each character of a term matches every character that folds
 * to it.
 */
export function hasTerms(text: string, terms: readonly string[], { from, to }: Folding, graph: Graph): string[] {
  const targets = [...to];
  const folded = new Map([...from].map((character, at) => [character, targets[at]]));
  if ((folded.get(' ') ?? ' ') !== ' ') throw cannotWrite('A search for terms that folds spaces', { format: 'ONNX' });
  const sources = new Map<string, string>();
  for (const [source, target] of folded) sources.set(target, (sources.get(target) ?? '') + source);
  const unfolded = (character: string): string => {
    const all = (folded.has(character) ? '' : character) + (sources.get(character) ?? '');
    return all ? `[${literally(all)}]` : NO_CHARACTER;
  };
  const space = graph.constant(textTensor([' ']));
  const spaced = graph.node('StringConcat', [graph.node('StringConcat', [space, text]), space]);
  return terms.map((term) =>
    graph.node('RegexFullMatch', [spaced], { pattern: `(?s).*${[...term].map(unfolded).join('')}.*` }),
  );
}
