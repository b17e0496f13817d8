// Generators of descriptors, in the form that parsing and decoding give.
import fc from "fast-check";
import { formatSid, WELL_KNOWN_SIDS } from "../../../acl.ts";

const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const optional = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const required = (fields) => fc.record(fields, { noNullPrototype: true });
const switches = (...names) => optional(Object.fromEntries(names.map((name) => [name, fc.constant(true)])));
const merged = (...parts) => fc.tuple(...parts).map((values) => Object.assign({}, ...values));

export const sid = fc.oneof(
  fc.constantFrom(...Object.values(WELL_KNOWN_SIDS)),
  required({ authority: fc.integer({ min: 0, max: 2 ** 48 - 1 }), subAuthorities: fc.array(u32, { maxLength: 15 }) })
    .map(formatSid),
);

export const mask = fc.oneof(u32, u32.map((bits) => (bits & 0xf00f01ff) >>> 0), fc.constantFrom(0x1f01ff, 0x20019));

const INHERITANCE = ["objectInherit", "containerInherit", "noPropagate", "inheritOnly", "inherited"];
const flags = switches(...INHERITANCE, "critical", "auditSuccess", "auditFailure");
const entry = (...types) => merged(required({ type: fc.constantFrom(...types), sid, mask }), flags);

export const knownAce = fc.oneof(
  entry("allow", "deny", "audit", "alarm", "label"),
  merged(entry("denyObject", "auditObject", "alarmObject"), optional({ objectType: fc.uuid() })),
  merged(entry("allowObject"), optional({ objectType: fc.uuid() }), required({ inheritedObjectType: fc.uuid() })),
);

export const opaqueAce = merged(
  required({
    type: fc.constant("opaque"),
    typeCode: fc.constantFrom(4, 9, 10, 11, 15, 18, 19, 20, 255),
    data: fc.array(u32).map((words) => words.map((word) => word.toString(16).padStart(8, "0")).join("")),
  }),
  flags,
);

export function descriptorOf(ace) {
  const acl = (name) =>
    fc.oneof(
      fc.constant({}),
      merged(
        required({ [name]: fc.option(fc.array(ace, { maxLength: 5 })), [`${name}Protected`]: fc.boolean() }),
        switches(`${name}AutoInherited`, `${name}AutoInheritRequired`),
      ),
    );
  return merged(optional({ owner: sid, group: sid }), acl("dacl"), acl("sacl"));
}
