const LABEL_WIDTH = 13;
const WIDTH = 100;

/** A label and its items, wrapped between items and indented under the first. */
export function row(label: string, items: readonly string[], separator = '  '): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + separator.length + item.length <= WIDTH) lines[last] += separator + item;
    else lines.push((last < 0 ? label : '').padEnd(LABEL_WIDTH) + item);
  }
  return lines;
}

export function paragraph(label: string, text: string): string[] {
  return row(label, text.split(' '), ' ');
}
