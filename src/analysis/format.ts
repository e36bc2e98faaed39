/** Numbers as the reports print them, the same in every locale. */
export function grouped(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** So many a second. A low rate keeps three digits, so that only none at all reads as 0. */
export function rateText(value: number): string {
  return value < 100 ? String(Number(value.toPrecision(3))) : grouped(value);
}

export function percent(share: number, digits = 0): string {
  return `${(share * 100).toFixed(digits)}%`;
}

export function millions(value: number): string {
  return value >= 1e6 ? `${(value / 1e6).toFixed(2)} M` : rateText(value);
}

export function duration(cycles: number, clockMHz: number): string {
  const microseconds = cycles / clockMHz;
  if (microseconds < 1e3) return `${microseconds.toFixed(1)} µs`;
  return microseconds < 1e6 ? `${(microseconds / 1e3).toFixed(2)} ms` : `${(microseconds / 1e6).toFixed(2)} s`;
}

export function plural(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function bitsText(bits: number): string {
  if (bits >= 1e6) return `${(bits / 1e6).toFixed(1)} Mbit`;
  return bits >= 1e3 ? `${(bits / 1e3).toFixed(1)} kbit` : `${bits} bit`;
}
