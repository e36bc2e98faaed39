type Cells = Int32Array | Uint8Array | Float64Array;
export type Contents = Readonly<Record<string, unknown>>;

/** A typed array without its zeros. Typed arrays are slow to make and to collect, and a search keeps very many. */
class SavedCells {
  readonly length: number;
  readonly Kind: new (
    length: number,
  ) => Cells;
  /** Positions and values in turn. */
  readonly cells: number[] = [];

  constructor(cells: Cells) {
    this.length = cells.length;
    this.Kind = cells.constructor as SavedCells['Kind'];
    for (let at = 0; at < cells.length; at++) if (cells[at] !== 0) this.cells.push(at, cells[at]);
  }

  into(current: Cells | undefined): Cells {
    const target = current?.length === this.length ? current.fill(0) : new this.Kind(this.length);
    for (let n = 0; n < this.cells.length; n += 2) target[this.cells[n]] = this.cells[n + 1];
    return target;
  }
}

/** A copy of a memory: of every field, so that one added later cannot be forgotten. */
export function contentsOf(memory: object): Contents {
  const contents: Record<string, unknown> = { ...memory };
  for (const name in contents) {
    if (ArrayBuffer.isView(contents[name])) contents[name] = new SavedCells(contents[name] as Cells);
    else if (contents[name] instanceof Map) contents[name] = new Map(contents[name]);
  }
  return contents;
}

export function putBack(memory: object, contents: Contents): void {
  const fields = memory as Record<string, unknown>;
  for (const name in contents) {
    const value = contents[name];
    if (value instanceof SavedCells) fields[name] = value.into(fields[name] as Cells);
    else fields[name] = value instanceof Map ? new Map(value) : value;
  }
}

function textOf(value: unknown): unknown {
  if (value instanceof SavedCells) return `${value.length} ${value.cells}`;
  return value instanceof Map ? [...value].map((row) => JSON.stringify(row)).sort() : value;
}

export const keyOf = (contents: Contents): string => Object.values(contents).map(textOf).join(';');
