/**
 * A copy of plain objects, arrays, maps, sets and typed arrays, to any depth. An instance of another class may have
 * private fields or be a port, so it is kept, and `onKept` hears of it.
 */
export function deepCopy<T>(original: T, onKept: (instance: object) => void): T {
  const copies = new Map<object, unknown>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    const noted = <Copy>(empty: Copy): Copy => copies.set(value, empty).get(value) as Copy;
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Map.prototype) {
      const map = noted(new Map());
      for (const [key, item] of value as Map<unknown, unknown>) map.set(copy(key), copy(item));
    } else if (prototype === Set.prototype) {
      const set = noted(new Set());
      for (const item of value as Set<unknown>) set.add(copy(item));
    } else if (prototype === Object.prototype || prototype === null || prototype === Array.prototype) {
      const fields = noted(Array.isArray(value) ? value.slice() : Object.create(prototype));
      for (const [key, item] of Object.entries(value)) fields[key] = copy(item);
    } else if (ArrayBuffer.isView(value)) noted(structuredClone(value));
    else onKept(noted(value));
    return copies.get(value);
  };
  return copy(original) as T;
}
