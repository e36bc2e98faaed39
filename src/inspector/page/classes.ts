/** `classes('bar', { chosen: true, late: false })` is `bar chosen`. */
export function classes(...parts: (string | Record<string, boolean>)[]): string | undefined {
  const names = parts.flatMap((part) =>
    typeof part === 'string' ? part : Object.keys(part).filter((name) => part[name]),
  );
  return names.join(' ') || undefined;
}
