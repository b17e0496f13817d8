import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import * as acl from "../../../acl.ts";
import { throws } from "../../support/errors.ts";
import { descriptorOf, knownAce, opaqueAce, sid } from "./acl_arbitraries.ts";
import { seeded } from "./fuzzing.ts";

const { parseSddl, formatSddl, encodeSecurityDescriptor: encode, decodeSecurityDescriptor: decode } = acl;
const SEEDED = seeded(6, 300);
const GUID = "00112233-4455-6677-8899-aabbccddeeff";
const SYSTEM = "010100000000000512000000";

const bytes = (hex) => new Uint8Array(Buffer.from(hex.replace(/\s/g, ""), "hex"));

test("SIDs convert between text, parts and bytes", () => {
  assertEquals(acl.parseSid("s-1-0x5-0x20-544"), { authority: 5, subAuthorities: [32, 544] });
  assertEquals(acl.formatSid({ authority: 2 ** 32 + 10, subAuthorities: [2 ** 32 - 1] }), "S-1-0x10000000A-4294967295");
  assertEquals(acl.encodeSid("S-1-5-18"), bytes(SYSTEM));
  fc.assert(fc.property(sid, (text) => assertEquals(acl.decodeSid(acl.encodeSid(text)), text)), SEEDED);
  const bad = ["", "S-1", "S-2-5-18", "S-1-5-", "S-1-5-4294967296", "S-1-5-18\n", `S-1-5${"-1".repeat(16)}`, "SY", 18];
  for (const text of bad) {
    assertEquals(acl.isSid(text), false);
    throws(() => acl.encodeSid(text), TypeError, /must be a SID/);
  }
  throws(() => acl.formatSid({ authority: 5, subAuthorities: Array(16).fill(1) }), RangeError, /0 to 15/);
  throws(() => acl.decodeSid(bytes(SYSTEM).subarray(0, 11)), RangeError, /cut short/);
});

test("a service's SID follows from its name, whatever the case", () => {
  assertEquals(acl.serviceSid("trustedINSTALLER"), acl.WELL_KNOWN_SIDS.trustedInstaller);
  assertEquals(acl.serviceSid("é"), acl.serviceSid("É"));
  assert(acl.serviceSid("maß") !== acl.serviceSid("mass"));
});

test("LUIDs keep all 64 bits", () => {
  assertEquals(acl.formatLuid(0xfedcba98_000003e7n), "fedcba98-000003e7");
  assertEquals(acl.parseLuid("FEDCBA98-000003E7"), 0xfedcba98_000003e7n);
  assertEquals(["0-3e7", 999, "00000000-000003e7"].map(acl.isLuid), [false, false, true]);
  throws(() => acl.parseLuid("3e7"), TypeError);
  throws(() => acl.formatLuid(2n ** 64n), RangeError);
});

test("SDDL becomes a frozen value that JSON can print", () => {
  const descriptor = parseSddl(`O:BAG:SYD:PAI(D;OICI;GW;;;BG)(OA;;CR;${GUID.toUpperCase()};;AU)S:(ML;;NW;;;LW)`);
  assertEquals(JSON.parse(JSON.stringify(descriptor)), {
    owner: "S-1-5-32-544",
    group: "S-1-5-18",
    dacl: [
      { type: "deny", sid: "S-1-5-32-546", mask: 0x40000000, objectInherit: true, containerInherit: true },
      { type: "allowObject", sid: "S-1-5-11", mask: 0x100, objectType: GUID },
    ],
    sacl: [{ type: "label", sid: "S-1-16-4096", mask: 1 }],
    daclProtected: true,
    daclAutoInherited: true,
    saclProtected: false,
  });
  for (const value of [descriptor, decode(encode(descriptor))]) {
    assert([value, value.dacl, value.dacl[0]].every(Object.isFrozen));
  }
});

test("SDDL is printed in canonical form", () => {
  const cases = {
    "": "",
    "S:(AU;FASA;SD;;;WD)G:BUO:S-1-5-19": "O:LSG:BUS:(AU;SAFA;SD;;;WD)",
    "D:AIP(A;IDIOOI;GRWOCC;;;NS)": "D:PAI(A;OIIOID;CCWOGR;;;NS)",
    "D:(A;;48;;;IU)(A;;060;;;IU)(A;;0X30;;;IU)(A;;0;;;IU)": `D:${"(A;;RPWP;;;IU)".repeat(3)}(A;;;;;IU)`,
    "D:(A;;0x120116;;;BU)(A;;KX;;;BU)(A;;FRFX;;;BU)": "D:(A;;FW;;;BU)(A;;KR;;;BU)(A;;0x1200a9;;;BU)",
    " O: SY D: P (a; oi; gr gw; ; ; sy)\r\n (D;;SD;;;AN) ": "O:SYD:P(A;OI;GWGR;;;SY)(D;;SD;;;AN)",
    "G:S-1-9-0xAD:": "G:S-1-9-10D:",
    "S:(ML;;7;;;S-1-16-12288)": "S:(ML;;NWNRNX;;;HI)",
    "O:S-1-5-32-584G:S-1-5-32-585D:(A;;;;;S-1-5-32-586)": "O:HOG:SHD:(A;;;;;CU)",
    "D:(OA;;CC;;;WD)": "D:(A;;CC;;;WD)",
  };
  for (const [text, canonical] of Object.entries(cases)) assertEquals(formatSddl(parseSddl(text)), canonical);
});

test("relative aliases follow the domain, the forest and the machine", () => {
  const text = "O:DAG:EAD:(A;;GA;;;LA)";
  const options = { domainSid: "S-1-5-21-1-1-1", rootDomainSid: "S-1-5-21-2-2-2", machineSid: "S-1-5-21-3-3-3" };
  const descriptor = parseSddl(text, options);
  assertEquals(formatSddl(descriptor), "O:S-1-5-21-1-1-1-512G:S-1-5-21-2-2-2-519D:(A;;GA;;;S-1-5-21-3-3-3-500)");
  assertEquals(formatSddl(descriptor, options), text);
  assertEquals(parseSddl("O:LG", { domainSid: "S-1-5-21-1-1-1" }).owner, "S-1-5-21-1-1-1-501");
  throws(() => parseSddl(text), SyntaxError, /"DA" needs options.domainSid/);
  throws(() => parseSddl(text, { domainSid: "example" }), TypeError, /options.domainSid must be a SID/);
});

test("bad SDDL is a SyntaxError that says where and why", () => {
  const cases = {
    "o:SY": /index 0: expected "O:"/,
    "O:SYO:BA": /index 4: "O:" appears twice/,
    "G:": /not a SID/,
    "D:(B;;GA;;;SY)": /index 3: "B" is not an ACE type/,
    "D:(A;XY;GA;;;SY)": /"XY" is not an ACE flag/,
    "D:(A;;GAG;;;SY)": /"G" is not an access right/,
    "D:(A;;GR ;;;SY)": /not an access right/,
    "D:(A;;0x100000000;;;SY)": /more than 32 bits/,
    "D:(A;;-1;;;SY)": /not an access right/,
    "D:(A;;GA;;;ſy)": /index 11: expected "\)"/,
    "D:(A;;GA;;;SY": /found the end/,
    "D:(A;;GA;;;SY)\0(D;;GA;;;WD)": /index 14/,
    [`D:(A;;GA;${GUID};;SY)`]: /only an object ACE/,
    [`D:(OA;;GA;{${GUID}};;SY)`]: /not a GUID/,
    "D:NO_ACCESS_CONTROL(D;;GA;;;WD)": /cannot have ACEs/,
    "\ufeffD:(A;;GA;;;W\r\n   D)(A;;\r\n   XY;;;WD)": /index 29: "XY"/,
  };
  for (const [text, reason] of Object.entries(cases)) throws(() => parseSddl(text), SyntaxError, reason);
  throws(() => parseSddl(undefined), TypeError, /must be a string/);
});

test("an absent, a null and an empty ACL stay distinct in both forms", () => {
  for (const [name, tag] of [["dacl", "D:"], ["sacl", "S:"]]) {
    for (const [value, text] of [[undefined, ""], [null, `${tag}NO_ACCESS_CONTROL`], [[], tag]]) {
      assertEquals(formatSddl({ [name]: value }), text);
      assertEquals(parseSddl(text)[name], value);
      assertEquals(decode(encode({ [name]: value }))[name], value);
    }
  }
});

test("the binary form has the documented layout", () => {
  assertEquals(
    encode(parseSddl(`O:SYD:P(OD;CI;GR;;${GUID};SY)S:`)),
    bytes(`01 00 1490 4c000000 00000000 14000000 1c000000   0200 0800 0000 0000   0400 3000 0100 0000
      06 02 2800 00000080 02000000 33221100 5544 7766 8899aabbccddeeff ${SYSTEM}   ${SYSTEM}`),
  );
});

test("decoding follows the offsets, and passes over padding", () => {
  const padded = bytes(`ff 01 00 0480 14000000 14000000 00000000 20000000 ${SYSTEM}
    0200 2400 0100 0000   00 00 1800 01000000 ${SYSTEM} 00000000   00000000`);
  assertEquals(formatSddl(decode(padded.subarray(1))), "O:SYG:SYD:(A;;CC;;;SY)");
});

test("a conditional ACE and the rare control bits survive a change", () => {
  const conditional = `0a 03 1c00 02000000 ${SYSTEM} 61727478 87000000`;
  const original = bytes(`01 2a 0dc0 00000000 00000000 00000000 14000000 0200 2400 0100 0000 ${conditional}`);
  const descriptor = decode(original);
  assertEquals(encode(JSON.parse(JSON.stringify(descriptor))), original);
  const changed = encode(acl.addAce(descriptor, acl.createAce("allow", "S-1-1-0", 1)));
  assertEquals(changed.subarray(28, 56), bytes(conditional));
  throws(() => formatSddl(descriptor), RangeError, /dacl\[0\] is an ACE of type 10.*binary form only/);
});

test("malformed bytes are a RangeError that names the part", () => {
  const whole = encode(parseSddl("O:SYG:BAD:(A;;GA;;;WD)S:(AU;SA;GA;;;WD)"));
  for (let size = 0; size < whole.length; size++) throws(() => decode(whole.slice(0, size)), RangeError, /cut short/);
  const cases = [
    [0, 2, /descriptor is malformed: it has the unknown revision 2/],
    [3, 0, /not self-relative/],
    [4, 8, /owner lies inside its header/],
    [20, 9, /SACL is malformed: it has the unknown revision 9/],
    [22, 4, /SACL is cut short/],
    [25, 0xff, /SACL is cut short/],
    [30, 0, /an ACE has the size 0/],
    [37, 2, /ACE 0 of the SACL is cut short/],
    [37, 16, /16 sub-authorities/],
  ];
  for (const [index, byte, reason] of cases) throws(() => decode(whole.with(index, byte)), RangeError, reason);
  throws(() => decode("AQAE"), TypeError, /must be a Uint8Array/);
});

test("the largest ACL is accepted, and anything larger refused", () => {
  const widest = acl.createAce("audit", "S-1-0xFFFFFFFFFFFF", 0xf00f01ff, { inherited: true, auditSuccess: true });
  const full = Array(4095).fill(widest);
  const text = formatSddl({ dacl: full, sacl: full });
  assertEquals(decode(encode(parseSddl(text))).sacl.length, 4095);
  throws(() => encode({ dacl: [...full, widest] }), RangeError, /dacl is larger than the 65535 bytes/);
  throws(() => parseSddl(`${text}(AU;;;;;WD)`), RangeError, /SACL is larger than the 65535 bytes/);
  throws(() => parseSddl(" ".repeat(2 ** 20 + 1)), RangeError, /at most 1048576 characters/);
  throws(() => decode(new Uint8Array(2 ** 18 + 1)), RangeError, /at most 262144 bytes/);
  for (
    const [start, filler] of [["O:S-1-", "1"], ["D:(A;;", " "], ["D:(A;;0", "0"], ["D:", "("], ["D:(A;;;;;S-1", "-1"]]
  ) {
    throws(() => parseSddl(`${start}${filler.repeat(500_000)}x;;;WD)`), SyntaxError);
  }
});

test("a descriptor with a mistake in it is refused", () => {
  const ace = { type: "allow", sid: "S-1-1-0", mask: 1 };
  const cases = [
    [{ DACL: [] }, TypeError, /unknown key "DACL"/],
    [{ owner: "alice" }, TypeError, /descriptor.owner must be a SID/],
    [{ daclProtected: 1 }, TypeError, /true or false/],
    [{ otherControl: 4 }, RangeError, /otherControl/],
    [{ dacl: [{ ...ace, inherit: true }] }, TypeError, /dacl\[0\] has the unknown key "inherit"/],
    [{ dacl: [{ ...ace, mask: 2 ** 32 }] }, RangeError, /mask/],
    [{ dacl: [{ ...ace, objectType: GUID }] }, TypeError, /needs an object ACE/],
    [{ dacl: [{ type: "opaque", typeCode: 0, data: "" }] }, RangeError, /the type "allow"/],
    [{ dacl: [{ type: "opaque", typeCode: 9, data: "00" }] }, TypeError, /multiple of 4 bytes/],
  ];
  for (const [descriptor, kind, reason] of cases) {
    for (const convert of [encode, formatSddl]) throws(() => convert(descriptor), kind, reason);
  }
});

test("any descriptor survives both forms", () => {
  fc.assert(fc.property(descriptorOf(knownAce), (value) => assertEquals(parseSddl(formatSddl(value)), value)), SEEDED);
  const anyAce = fc.oneof(knownAce, opaqueAce);
  fc.assert(fc.property(descriptorOf(anyAce), (value) => assertEquals(decode(encode(value)), value)), SEEDED);
});

/** Damages valid input. It must then be refused with `kind`, or give a value that can be written and read again. */
function fuzz(write, read, rebuild, unit, kind) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(unit, { maxLength: 2 })), {
    minLength: 1,
    maxLength: 4,
  });
  const outcomes = new Set();
  const check = (descriptor, damage) => {
    const units = [...write(descriptor)];
    for (const [at, removed, added] of damage) units.splice(at % (units.length + 1), removed, ...added);
    let value;
    try {
      value = read(rebuild(units));
    } catch (error) {
      assert(error instanceof kind && /SDDL|cut short|malformed/.test(error.message), error.stack);
      return void outcomes.add("refused");
    }
    assertEquals(read(write(value)), value);
    outcomes.add("read");
  };
  fc.assert(fc.property(descriptorOf(knownAce), edits, check), seeded(6, 1000));
  assertEquals(outcomes.size, 2);
}

test("damaged SDDL never crashes the parser", () => {
  fuzz(formatSddl, parseSddl, (units) => units.join(""), fc.constantFrom(..."();:- \0OGDSAPIx019fé"), SyntaxError);
});

test("damaged bytes never crash the decoder", () => {
  fuzz(encode, decode, (units) => new Uint8Array(units), fc.nat(255), RangeError);
});
