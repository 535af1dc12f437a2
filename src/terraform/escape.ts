/** An empty interpolation. It breaks up text that CDKTF would otherwise take for one of its own tokens. */
const nothing = '${""}';

function isNumberToken(digits: string): boolean {
  const number = Number.parseFloat(digits);
  return number < -1.8e289 && number > -2.1e289;
}

/** Text as a Terraform template that gives exactly that text, also after passing through CDKTF. */
export function escapeText(text: string): string {
  if (!/[{e\r]/.test(text)) return text;
  // After a lone carriage return, Terraform takes the rest of a template for plain text.
  if (text.includes('\r'))
    return text
      .split('\r')
      .map((piece, index, { length }) => (index + 1 < length ? escapeTextBeforeExpression(piece) : escapeText(piece)))
      .join('${"\\r"}');
  if (/^(String|Any) Map Token Value$/.test(text)) return nothing + text;
  return text
    .replace(/([$%])\{/g, '$1$1{')
    .replaceAll('{TfToken[', () => `{TfToken${nothing}[`)
    .replace(/-[\d.]{1,400}e\+?\d+/g, (digits) =>
      isNumberToken(digits) ? digits.replace('e', () => `${nothing}e`) : digits,
    );
}

/** A `$` directly before an interpolation would escape it. */
export function escapeTextBeforeExpression(text: string): string {
  let end = text.length;
  while (text[end - 1] === '$') end--;
  const kept = text.slice(0, end);
  return kept === text ? escapeText(text) : `${escapeText(kept)}\${"${text.slice(kept.length)}"}`;
}

/** Keys by which JavaScript or CDKTF would mistake a map for something else. */
const treacherousKeys = new Set(['__proto__', '_children', '_metadata']);

export function escapeKey(key: string): string {
  return treacherousKeys.has(key) ? nothing + key : escapeText(key);
}

/** Escapes the literal parts of a template for HCL's quotes. Interpolations are HCL already. */
export function quoteTemplate(template: string): string {
  let quoted = '';
  for (let index = 0; index < template.length;) {
    const isEscape = template.startsWith('$${', index);
    const end = isEscape
      ? index + 3
      : template.startsWith('${', index)
        ? endOfInterpolation(template, index)
        : index + 1;
    const piece = template.slice(index, end);
    quoted += piece.length === 1 ? quoteCharacter(piece) : piece;
    index = end;
  }
  return `"${quoted}"`;
}

const shortEscapes: Record<string, string> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function quoteCharacter(character: string): string {
  const code = character.charCodeAt(0);
  return (
    shortEscapes[character] ?? (code < 0x20 || code === 0x7f ? `\\u${code.toString(16).padStart(4, '0')}` : character)
  );
}

/** The index after the `}` that closes the `${` at `start`. */
function endOfInterpolation(template: string, start: number): number {
  const open: ('brace' | 'quote')[] = ['brace'];
  let index = start + 2;
  for (; index < template.length && open.length > 0; index++) {
    const character = template[index];
    if (open.at(-1) === 'brace') {
      if (character === '"') open.push('quote');
      else if (character === '{') open.push('brace');
      else if (character === '}') open.pop();
    } else if (character === '"') open.pop();
    else if (character === '\\') index++;
    else if (template.startsWith('$${', index)) index += 2;
    else if (template.startsWith('${', index)) {
      open.push('brace');
      index++;
    }
  }
  return index;
}
