// Telling what a caller wants changed from what other people's drop-ins say, setting by setting.
import type { ChangeMode } from "../../../core/services/backend.ts";
import { addsUp, type FlatSpec, isDirective, isSame, isVariable, itemsOf } from "./flat_spec.ts";

/** A unit, as different sets of its files describe it. */
export interface Views {
  /** All its files. */
  effective: FlatSpec;
  /** Its main file and our drop-in, without other people's drop-ins. */
  declared: FlatSpec;
  /** Only for a unit that is not ours. */
  foreign: {
    /** All its files but our drop-in. */
    base: FlatSpec;
    /** Its main file alone. */
    fragment: FlatSpec;
  } | undefined;
}

export interface Request {
  /** What the caller gave. */
  given: FlatSpec;
  /** The same, as it would be read back from a unit. */
  wanted: FlatSpec;
  /** A whole spec may know nothing of other people's drop-ins, so only a patch overrules them. */
  mode: ChangeMode;
}

export interface Resolution {
  /** For our unit, what its file is to say. For another, what all the files are to add up to. */
  target: FlatSpec;
  /** The settings that have to be written. */
  changed: string[];
  /** The settings that are as the spec says in our file, and have another value in someone else's. */
  overridden: string[];
}

/** The items of `list` that `other` lacks. */
function without(list: unknown, other: unknown): unknown[] {
  const present = new Set(itemsOf(other));
  return itemsOf(list).filter((item) => !present.has(item));
}

const unlessEmpty = (items: unknown[]): unknown[] | undefined => items.length > 0 ? items : undefined;

/** Whether all that was asked for is in effect, though other files may add to it. */
function isInEffect(path: string, wanted: unknown, actual: unknown): boolean {
  if (addsUp(path)) return without(wanted, actual).length === 0;
  return wanted === undefined || isSame(path, wanted, actual);
}

function valueForOwnUnit(path: string, value: unknown, { effective, declared }: Views): unknown {
  if (!addsUp(path)) return value;
  // What a drop-in adds to a list is not copied into our unit.
  const fromDropIns = without(effective.get(path), declared.get(path));
  return unlessEmpty(without(value, fromDropIns));
}

function valueForForeignUnit(path: string, { given, mode }: Request, foreign: NonNullable<Views["foreign"]>): unknown {
  const value = given.get(path);
  const base = foreign.base.get(path);
  const fragment = foreign.fragment.get(path);
  // A drop-in cannot take a directive away, so a spec need not repeat it.
  if (value === undefined && isDirective(path)) return base;
  if (mode === "patch" || isSame(path, base, fragment)) return value;

  // Someone else's drop-in has a say in this setting. A whole spec keeps as much of that as it does not contradict.
  if (!addsUp(path)) return value ?? base;
  const fromDropIns = without(base, fragment);
  return unlessEmpty([...itemsOf(value), ...without(fromDropIns, value)]);
}

export function resolve(views: Views, request: Request): Resolution {
  const { effective, declared, foreign } = views;
  const { given, wanted, mode } = request;
  const target = new Map(foreign ? effective : declared);
  const changed: string[] = [];
  const overridden: string[] = [];
  for (const path of new Set([...given.keys(), ...effective.keys()])) {
    if (isSame(path, wanted.get(path), effective.get(path))) continue;

    const isWrittenAlready = mode === "replace" && isSame(path, wanted.get(path), declared.get(path));
    if (isWrittenAlready) {
      if (!isInEffect(path, wanted.get(path), effective.get(path))) overridden.push(path);
      continue;
    }
    changed.push(path);
    const value = foreign ? valueForForeignUnit(path, request, foreign) : valueForOwnUnit(path, given.get(path), views);
    target.set(path, value);
  }
  return { target, changed, overridden };
}

/** The first change that would not take effect, if the files added up to `outcome`. */
export function findIneffectiveChange(
  { foreign }: Views,
  { wanted, mode }: Request,
  { target, changed }: Resolution,
  outcome: FlatSpec,
): string | undefined {
  return changed.find((path) => {
    const asked = wanted.get(path);
    const actual = outcome.get(path);
    if (isSame(path, asked, actual)) return false;
    if (!isInEffect(path, asked, actual)) return true;

    // Something was to be taken away, and another file still sets it. Fail only if our drop-in should have overridden
    // it, or the caller asked for it by name.
    if (foreign) {
      const isOmittedDirective = asked === undefined && isDirective(path);
      return !isOmittedDirective && without(actual, target.get(path)).length > 0;
    }
    const isWholeField = !addsUp(path) && !isDirective(path) && !isVariable(path);
    return mode === "patch" && isWholeField;
  });
}
