export const PADDING = ' \t\u00a0\u3000';

export function unpadded(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && PADDING.includes(text[start])) start++;
  while (end > start && PADDING.includes(text[end - 1])) end--;
  return text.slice(start, end);
}
