export interface Decoded {
  readonly text: string;
  /** Unless the bytes are Unicode, they are taken for Windows-1252; or, if some of them are, for damaged UTF-8. */
  readonly encoding: 'unicode' | 'windows-1252' | 'damaged';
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
  let encoding: Decoded['encoding'] = 'unicode';
  try {
    text = new TextDecoder(utf16Order(bytes) ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    const partial = new TextDecoder(utf16Order(bytes) ?? 'utf-8').decode(bytes);
    encoding = /[^\0-\x7f\ufffd]/.test(partial) || utf16Order(bytes) ? 'damaged' : 'windows-1252';
    // Without `stream`, some Node releases take a short cut that reads Windows-1252 as Latin-1.
    text = encoding === 'damaged' ? partial : new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
  return { text: text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n'), encoding };
}
