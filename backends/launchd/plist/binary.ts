// Reading the binary form of a property list: objects, a table of their offsets, and a trailer that locates the table.
import type { Buffer } from "node:buffer";
import { DEEPEST, malformed, type PlistValue } from "./value.ts";

const TRAILER = 32;

export function parseBinary(bytes: Buffer): PlistValue {
  const slice = (start: number, length: number): Buffer => {
    if (start < 0 || start + length > bytes.length) throw malformed("it is cut short");
    return bytes.subarray(start, start + length);
  };
  const big = (start: number, size: number): bigint => BigInt(`0x0${slice(start, Math.min(size, 16)).toString("hex")}`);
  const unsigned = (start: number, size: number): number => Number(big(start, size));
  const end = bytes.length - TRAILER;
  const offsetSize = unsigned(end + 6, 1);
  const referenceSize = unsigned(end + 7, 1);
  const table = unsigned(end + 24, 8);
  if (referenceSize === 0) throw malformed("its trailer is damaged");
  // An object may be referred to many times.
  const known = new Map<number, PlistValue>();

  function object(index: number, depth: number): PlistValue {
    if (depth > DEEPEST) throw malformed("it is nested too deeply");
    if (!known.has(index)) known.set(index, decode(unsigned(table + index * offsetSize, offsetSize), depth));
    return known.get(index) ?? null;
  }

  function decode(offset: number, depth: number): PlistValue {
    const marker = unsigned(offset, 1);
    const kind = marker >> 4;
    const low = marker & 15;
    if (marker === 8 || marker === 9) return marker === 9;
    if (kind === 1) return Number(BigInt.asIntN(low === 3 ? 64 : 128, big(offset + 1, 2 ** low)));
    if (marker === 0x22) return slice(offset + 1, 4).readFloatBE();
    if (marker === 0x23) return slice(offset + 1, 8).readDoubleBE();
    if ([0, 3, 4, 8].includes(kind)) return null;

    const countSize = low === 15 ? 2 ** (unsigned(offset + 1, 1) & 15) : 0;
    const [count, start] = countSize ? [unsigned(offset + 2, countSize), offset + 2 + countSize] : [low, offset + 1];
    if (kind === 5) return slice(start, count).toString("latin1");
    if (kind === 6) {
      return new TextDecoder("utf-16le").decode(slice(start, 2 * count).map((_, i, all) => all[i ^ 1] ?? 0));
    }
    if (kind !== 10 && kind !== 13) throw malformed(`it has an object of the unknown kind ${kind}`);
    const length = slice(start, (kind === 13 ? 2 : 1) * count * referenceSize).length / referenceSize;
    const items = Array.from(
      { length },
      (_, i) => object(unsigned(start + i * referenceSize, referenceSize), depth + 1),
    );
    if (kind === 10) return items;
    return Object.fromEntries(
      items.slice(0, count).map((key, i) => {
        if (typeof key !== "string") throw malformed("a key is not a string");
        return [key, items[count + i]];
      }),
    );
  }

  return object(unsigned(end + 16, 8), 0);
}
