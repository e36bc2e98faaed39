const QUOTED_CHARS = 60;

/** Text from a file as it may go to a terminal: control and direction characters are spelt out. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The start of a text in quotes, for a message. */
export function quoted(text: string): string {
  return printable(JSON.stringify(text.length > QUOTED_CHARS ? `${text.slice(0, QUOTED_CHARS)}…` : text));
}

/** A word as a shell must be given it. */
export function shellWord(text: string): string {
  return /^[\w./=:,+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
