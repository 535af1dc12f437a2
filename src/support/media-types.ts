/** Without parameters, in lower case. */
export const mediaType = (contentType: string): string => (contentType.split(';')[0] ?? '').trim().toLowerCase();

/** Whether content of this type is something other than UTF-8 text. */
export function isBinary(contentType: string): boolean {
  const charset = /;\s*charset="?([\w-]+)/i.exec(contentType)?.[1];
  if (charset !== undefined) return !/^(utf-?8|us-ascii)$/i.test(charset);
  const type = mediaType(contentType);
  if (/[/+](json|xml|yaml)$/.test(type)) return false;
  return /^(image|audio|video)\/|octet-stream|proto|avro|cbor|msgpack|bson|zip/.test(type);
}
