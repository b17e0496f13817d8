import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import * as acl from "../../../acl.ts";
import { throws } from "../../support/errors.ts";
import { mask } from "./acl_arbitraries.ts";
import { seeded } from "./fuzzing.ts";

const { accessMask, addAce, createAce, effectiveAccess, formatSddl, parseSddl, rightNames } = acl;
const { everyone, users, administrators, lowIntegrity, mediumIntegrity } = acl.WELL_KNOWN_SIDS;
const SEEDED = seeded(6, 200);
const GUID = "00112233-4455-6677-8899-aabbccddeeff";
const KINDS = ["file", "pipe", "service", "serviceManager", "registry", "process", "thread", "token", "printer"];

/** An ACE about the right with the mask 1, with an empty condition. */
function conditional(typeCode, sid) {
  return { type: "opaque", typeCode, data: `01000000${Buffer.from(acl.encodeSid(sid)).toString("hex")}61727478` };
}

test("rights have names for each kind of object", () => {
  assertEquals(accessMask(["GENERIC_READ", "SERVICE_STOP", 1]), 0x80000021);
  assertEquals(accessMask(acl.ACCESS_RIGHTS.GENERIC_READ | 1), 0x80000001);
  assertEquals(KINDS.map((kind) => rightNames(4, kind)[0]), [
    "FILE_APPEND_DATA",
    "FILE_CREATE_PIPE_INSTANCE",
    "SERVICE_QUERY_STATUS",
    "SC_MANAGER_ENUMERATE_SERVICE",
    "KEY_CREATE_SUB_KEY",
    "PROCESS_SET_SESSIONID",
    4,
    "TOKEN_IMPERSONATE",
    "PRINTER_ACCESS_ADMINISTER",
  ]);
  assertEquals(rightNames(0x20008, "token"), ["TOKEN_QUERY", "READ_CONTROL"]);
  assertEquals(rightNames(0x20000, "token", { combine: true }), ["READ_CONTROL"]);
  assertEquals(rightNames(0x1300a9, "file", { combine: true }), [
    "FILE_GENERIC_READ",
    "FILE_GENERIC_EXECUTE",
    "DELETE",
  ]);
  const undone = (bits, kind, combine) => accessMask(rightNames(bits, kind, { combine })) === bits;
  fc.assert(fc.property(mask, fc.constantFrom(...KINDS), fc.boolean(), undone), SEEDED);
  for (const bad of ["start", "constructor", [null]]) throws(() => accessMask(bad), TypeError, /name of a right/);
  throws(() => rightNames(1, "socket"), TypeError, /kind must be one of/);
});

test("createAce gives canonical values, and refuses names for SIDs", () => {
  assertEquals(createAce("deny", "s-1-0x1-0", "DELETE", { containerInherit: true, inheritOnly: false }), {
    type: "deny",
    sid: everyone,
    mask: 0x10000,
    containerInherit: true,
  });
  throws(() => createAce("allow", "Everyone", 1), TypeError, /must be a SID/);
  throws(() => createAce("allow", everyone, 1, { recurse: true }), TypeError, /unknown key "recurse"/);
});

test("sorting puts denials first, and leaves inherited ACEs in their order", () => {
  const { dacl } = parseSddl("D:(A;ID;CC;;;BU)(A;;DC;;;BU)(D;ID;CC;;;BU)(OD;;LC;;;BU)(A;;SW;;;BU)");
  assertEquals(acl.sortAces(dacl), [3, 1, 4, 0, 2].map((index) => dacl[index]));
  assertEquals(acl.sortAces([dacl[1], conditional(10, users)])[0].typeCode, 10);
  assertEquals([dacl, dacl.slice(0, 3), [conditional(11, users)]].map(acl.aclRevision), [4, 2, 4]);
});

test("addAce puts an ACE in its place, once", () => {
  const [allow, deny] = [createAce("allow", users, 1), createAce("deny", users, 1)];
  const cases = [
    ["D:P(D;;CC;;;BG)(A;ID;CC;;;BU)", allow, "D:P(D;;CC;;;BG)(A;;CC;;;BU)(A;ID;CC;;;BU)"],
    ["D:(A;;CCDC;;;BU)", allow, "D:(A;;CCDC;;;BU)"],
    ["D:(A;IO;CC;;;BU)", allow, "D:(A;IO;CC;;;BU)(A;;CC;;;BU)"],
    ["D:(A;;CC;;;WD)(D;;CC;;;BU)", deny, "D:(D;;CC;;;BU)(A;;CC;;;WD)(D;;CC;;;BU)"],
    ["D:NO_ACCESS_CONTROL", allow, "D:NO_ACCESS_CONTROL"],
    ["D:NO_ACCESS_CONTROL", deny, "D:(D;;CC;;;BU)(A;;GA;;;WD)"],
    ["S:(ML;;NW;;;HI)(AU;SA;CC;;;WD)", createAce("label", lowIntegrity, 1), "S:(AU;SA;CC;;;WD)(ML;;NW;;;LW)"],
  ];
  for (const [before, ace, after] of cases) {
    assertEquals(formatSddl(addAce(parseSddl(before), ace)), after);
    assertEquals(formatSddl(addAce(parseSddl(after), ace)), after);
  }
  throws(() => addAce({ owner: users }, allow), TypeError, /has no DACL/);
});

test("removeAces removes a SID's explicit ACEs only", () => {
  const descriptor = addAce(parseSddl("D:(D;;CC;;;BU)(A;;CC;;;WD)(A;ID;CC;;;BU)"), conditional(9, users));
  assertEquals(formatSddl(acl.removeAces(descriptor, users)), "D:(A;;CC;;;WD)(A;ID;CC;;;BU)");
  assertEquals(acl.removeAces({ dacl: null }, users), { dacl: null });
});

test("the access check follows Windows' rules", () => {
  const cases = {
    "": 0x1f01ff,
    "D:NO_ACCESS_CONTROL": 0x1f01ff,
    "D:": 0,
    "D:(A;;1;;;BU)(A;;2;;;WD)(A;;4;;;BA)": 3,
    "D:(D;;1;;;WD)(A;;3;;;BU)": 2,
    "D:(A;;3;;;BU)(D;;1;;;WD)": 3,
    "D:(D;IO;1;;;BU)(A;;1;;;BU)(A;OIIO;2;;;BU)": 1,
    "D:(D;;GW;;;BU)(A;;GA;;;BU)": 0x1f01ff & ~0x120116,
    "D:(A;;0x3000001;;;BU)": 1,
    "O:BUD:(D;;GA;;;BU)": 0x60000,
    "O:BUD:(A;;1;;;OW)": 1,
    "O:BAD:(A;;1;;;OW)": 0,
    [`D:(OD;;1;${GUID};;BU)(OA;;2;${GUID};;BU)(OA;;5;;${GUID};BU)`]: 4,
  };
  for (const [text, granted] of Object.entries(cases)) {
    assertEquals([text, effectiveAccess(parseSddl(text), [users, everyone], "file")], [text, granted]);
  }
});

test("unreadable conditions and deny-only SIDs can only take rights away", () => {
  assertEquals(effectiveAccess({ dacl: [conditional(9, users)] }, [users], "file"), 0);
  assertEquals(effectiveAccess({ dacl: [conditional(10, users), createAce("allow", users, 3)] }, [users], "file"), 2);
  const descriptor = parseSddl("O:BAD:(D;;1;;;BA)(A;;4;;;BA)(A;;3;;;BU)");
  assertEquals(effectiveAccess(descriptor, [users, administrators], "file", { denyOnlySids: [administrators] }), 2);
});

test("an integrity level below the label's cannot write", () => {
  const may = (text, level, right) =>
    acl.hasAccess(parseSddl(`D:(A;;FA;;;WD)${text}`), [everyone, level], "file", right);
  assertEquals(["GENERIC_READ", "FILE_WRITE_DATA"].map((right) => may("", lowIntegrity, right)), [true, false]);
  assert(may("", mediumIntegrity, "GENERIC_ALL"));
  assert(may("S:(ML;;NW;;;LW)", lowIntegrity, "GENERIC_ALL"));
  assertEquals(["FILE_READ_DATA", "FILE_WRITE_DATA"].map((right) => may("S:(ML;;NR;;;HI)", lowIntegrity, right)), [
    false,
    true,
  ]);
  assert(!may("S:(ML;;NWNR;;;HI)", mediumIntegrity, "FILE_READ_DATA"));
});

test("a description names accounts, rights and inheritance", () => {
  const parsed = parseSddl("O:S-1-9-1G:S-1-9-2D:P(A;OICI;FA;;;SY)(A;ID;0x201;;;BU)S:(ML;;NW;;;LW)");
  const descriptor = addAce(addAce(parsed, conditional(10, users)), { type: "opaque", typeCode: 18, data: "" });
  assertEquals(
    acl.describeSecurityDescriptor(descriptor, { kind: "file", names: { "S-1-9-1": "PC\\a\nb" } }).split("\n"),
    [
      "Owner: PC\\a\\u000ab (S-1-9-1)",
      "Group: S-1-9-2",
      "DACL, protected from inheritance:",
      "  deny Users (S-1-5-32-545): FILE_READ_DATA [conditional]",
      "  allow Local System (S-1-5-18): FILE_ALL_ACCESS [object inherit, container inherit]",
      "  allow Users (S-1-5-32-545): FILE_READ_DATA, 0x200 [inherited]",
      "SACL:",
      "  label Low Integrity (S-1-16-4096): SYSTEM_MANDATORY_LABEL_NO_WRITE_UP",
      "  an ACE of type 18",
    ],
  );
  assertEquals([undefined, null, []].map((dacl) => acl.describeSecurityDescriptor({ dacl })), [
    "",
    "DACL: null (everyone may do everything)",
    "DACL: empty (nobody is allowed anything)",
  ]);
});
