export interface Decoded {
  readonly text: string;
  /** The bytes were not valid UTF-8, and no mark said what they are. */
  readonly guessed: boolean;
}

function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

/** Text with `\n` line ends and no byte-order mark, however the file was saved. */
export function decode(bytes: Uint8Array): Decoded {
  let text: string;
  let guessed = false;
  try {
    text = new TextDecoder(utf16Order(bytes) ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Without `stream`, some Node releases take a short cut that reads Windows-1252 as Latin-1.
    text = new TextDecoder('windows-1252').decode(bytes, { stream: true });
    guessed = true;
  }
  return { text: text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n'), guessed };
}
