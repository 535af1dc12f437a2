import fc from 'fast-check';

/** What means something to Terraform, CDKTF, HCL, JSON or JavaScript. */
export const treacherousTexts = [
  ...[
    '$',
    '%',
    '{',
    '}',
    '${',
    '%{',
    '$${',
    '%%{',
    '~}',
    '"',
    '\\',
    '\n',
    '\t',
    '\r',
    '//',
    '#',
    '<<EOT',
    ' ',
    'é',
    '💥',
    '\u007f',
    '\u0001',
  ],
  ...['${file("/etc/hostname")}', '%{ if true }a%{ endif }', '${aws:username}', '${aws_sns_topic.orders.arn}', '${""}'],
  ...['${TfToken[TOKEN.0]}', '#{TfToken[TOKEN.1]}', '&{TfToken[TOKEN.2]}', '-1.8881545897087626e+289', '1e5', '-e-'],
  ...['String Map Token Value', '__proto__', 'constructor', '_children', 'fqn', 'for', 'null'],
];

/** Terraform normalizes to NFC, so only such text can come out as it went in. */
export const anyText = fc
  .array(
    fc.oneof(
      { arbitrary: fc.constantFrom(...treacherousTexts), weight: 3 },
      { arbitrary: fc.string({ unit: 'grapheme', minLength: 1, maxLength: 3 }), weight: 1 },
    ),
    { minLength: 1, maxLength: 4 },
  )
  .map((pieces) => pieces.join('').normalize('NFC'));

/** What Terraform makes of a template that holds only text. Any other interpolation is a failure. */
export function textOf(template: string) {
  return template.replace(/\$\$\{|%%\{|\$\{("(?:\$*|\\r)")\}|[$%]\{/g, (match, quoted) => {
    if (match.length === 2) throw new Error(`Terraform would evaluate part of ${template}`);
    return quoted ? JSON.parse(quoted) : match.slice(1);
  });
}
