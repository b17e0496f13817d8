// The names of units, and ours for them.
const SUFFIX = ".service";
const LONGEST_UNIT_NAME = 255;
/** Without its suffix. */
export const LONGEST_SERVICE_NAME = LONGEST_UNIT_NAME - SUFFIX.length;

/**
 * The unit that a name stands for, or undefined if no service can have that name. That keeps out paths and globs,
 * and bare templates such as `getty@`, one of which would fail a whole request.
 */
export function unitOf(name: string): string | undefined {
  const unit = name.endsWith(SUFFIX) ? name : name + SUFFIX;
  return unit.length <= LONGEST_UNIT_NAME && /^[\w:.\\-]+(@[\w:.\\@-]+)?\.service$/.test(unit) ? unit : undefined;
}

export function isService(unit: string): boolean {
  return unit.endsWith(SUFFIX);
}

/** The name that callers see. `a.service.service` keeps its suffix, or it would name another unit. */
export function nameOf(unit: string): string {
  const name = unit.slice(0, -SUFFIX.length);
  return isService(name) ? unit : name;
}
