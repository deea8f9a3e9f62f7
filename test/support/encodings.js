const utf16 = (text) => Buffer.from(text, 'utf16le');
const crlf = (text) => text.replaceAll('\n', '\r\n');

/** The ways in which editors save one and the same text. */
export const SAVED_AS = {
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  CRLF: crlf,
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 LE, as PowerShell writes it': (text) => utf16(`\ufeff${crlf(text)}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 LE without a mark': utf16,
};
