import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import * as acl from "../../../acl.ts";
import { throws } from "../../support/errors.ts";
import { seeded } from "./fuzzing.ts";

const { parseSddl, formatSddl, inspectAce } = acl;
const { everyone, users, administrators, guests } = acl.WELL_KNOWN_SIDS;
const GUID = "00112233-4455-6677-8899-aabbccddeeff";
const EVERYONE = "010100000000000100000000";
const FIELDS = `01000000${EVERYONE}`;

const conditional = (text) => parseSddl(`D:(XA;;CC;;;WD;(${text}))`).dacl[0];
const attribute = (text) => parseSddl(`S:(RA;;CC;;;WD;(${text}))`).sacl[0];
const padded = (hex) =>
  hex.replace(/\s/g, "").replace(/.*/, (data) => data.padEnd(8 * Math.ceil(data.length / 8), "0"));
const opaque = (typeCode, hex) => ({ type: "opaque", typeCode, data: padded(FIELDS + hex) });

test("a condition compiles to the documented tokens, in postfix order", () => {
  const [a, b, c] = ["61", "62", "63"].map((letter) => `f8 02000000 ${letter}00`);
  const sid = `51 0c000000 ${EVERYONE}`;
  const cases = {
    "a || b && !(c)": `${a} ${b} ${c} a2 a0 a1`,
    "a && b && c": `${a} ${b} a0 ${c} a0`,
    "@user.a < -2": "f9 02000000 6100  04 feffffffffffffff 02 02  82",
    "@Device.é%0020 <= +0x1F": "fb 04000000 e900 2000  04 1f00000000000000 01 03  83",
    "@Resource.a > 017": "fa 02000000 6100  04 0f00000000000000 03 01  84",
    'a != {"x;)", #1#2}': `${a} 50 12000000  10 06000000 78003b002900  18 02000000 0102  81`,
    "Member_of SID(WD)": `${sid} 89`,
  };
  const comparisons = { "==": "80", ">=": "85", Contains: "86", Any_of: "88", Not_Contains: "8e", Not_Any_of: "8f" };
  for (const [word, token] of Object.entries(comparisons)) cases[`a ${word} SID(WD)`] = `${a} ${sid} ${token}`;
  for (const [index, word] of ["Member_of", "Device_Member_of", "Member_of_Any", "Device_Member_of_Any"].entries()) {
    cases[`${word}{SID(WD)}`] = `50 11000000 ${sid} ${(0x89 + index).toString(16)}`;
    cases[`Not_${word} SID(WD)`] = `${sid} ${90 + index}`;
  }
  Object.assign(cases, { "exists a": `${a} 87`, "NOT_EXISTS a": `${a} 8d` });
  for (const [text, hex] of Object.entries(cases)) {
    assertEquals([text, conditional(text)], [text, opaque(9, `61727478 ${hex}`)]);
  }
});

test("a resource attribute has the documented layout", () => {
  const header = (type) => `14000000 ${type}000000 02000000 01000000 18000000 6e000000`;
  const cases = {
    '"n",TI,2,-2': `${header("01")} feffffffffffffff`,
    '"n",TU,2,18446744073709551615': `${header("02")} ffffffffffffffff`,
    '"n",TD,2,SID(WD)': `${header("05")} 0c000000 ${EVERYONE}`,
    '"n",TB,2,1': `${header("06")} 0100000000000000`,
    '"n",TX,2,#a0b': `${header("10")} 02000000 0a0b`,
    '"n",TS,0,"a",""': "18000000 03000000 00000000 02000000 1c000000 20000000 6e000000 61000000 0000",
  };
  for (const [text, hex] of Object.entries(cases)) assertEquals([text, attribute(text)], [text, opaque(18, hex)]);
});

test("every type of ACE is printed in canonical form, and survives the binary form", () => {
  const cases = {
    'D:(xa;CI;FR;;;BU; ( @user.a=="b"&&c||!d ))': 'D:(XA;CI;FR;;;BU;(((@USER.a == "b") && (c)) || (!(d))))',
    "D:(XD;;;;;WD;(member_of_ANY( {sid(s-1-5-18),SID(BA)} )))": "D:(XD;;;;;WD;(Member_of_any {SID(SY), SID(BA)}))",
    [`D:(ZA;;CR;${GUID};;WD;(a=={0,00,-010,+1,0XFF}))`]: `D:(ZA;;CR;${GUID};;WD;(a == {0, 0, -010, +1, 0xff}))`,
    "S:(XU;FA;;;;WD;(@Device.é%0041%0021 == ##))": "S:(XU;FA;;;;WD;(@DEVICE.%00e9A%0021 == #00))",
    "D:(XA;;;;;WD;(Existsa && %0045xists))": "D:(XA;;;;;WD;((Existsa) && (%0045xists)))",
    'S:(RA;;;;;WD;( "a b" , td , 16 , S-1-5-18 ))': 'S:(RA;;;;;WD;("a%0020b",TD,0x10,SY))',
    'S:(RA;;;;;WD;("a",TX,0,#1,#))(RA;;;;;WD;("b",TI,0))': 'S:(RA;;;;;WD;("a",TX,0x0,01,#))(RA;;;;;WD;("b",TI,0x0))',
    "S:(sp;OI;0;;;S-1-17-1)(tl;;1;;;S-1-19-512-1024)": "S:(SP;OI;;;;S-1-17-1)(TL;;CC;;;S-1-19-512-1024)",
    "S:(fl;tp;FR;;;WD;(a))": "S:(FL;TP;FR;;;WD;(a))",
  };
  for (const [text, canonical] of Object.entries(cases)) {
    const descriptor = parseSddl(text);
    assertEquals(formatSddl(descriptor), canonical);
    assertEquals(acl.decodeSecurityDescriptor(acl.encodeSecurityDescriptor(descriptor)), descriptor);
  }
});

test("a bad condition or attribute is a SyntaxError that says why", () => {
  const conditions = {
    "": /index 16: expected the name of an attribute/,
    "a &&": /expected the name/,
    "a b": /expected "\)"/,
    "a == b": /"b" is not a value/,
    "a == 09": /"09" is not a value/,
    "a == 0x10000000000000000": /is not from/,
    'a == "b': /expected a closing quote/,
    "a == {1, {2}}": /expected a value/,
    "@Other.a": /expected "@User."/,
    "@User.a%12": /four hexadecimal digits/,
    "Member_of {SID(DA)}": /needs options.domainSid/,
    ["(".repeat(500_000)]: /at most 1024 levels/,
    ["!(".repeat(250_000)]: /at most 1024 levels/,
    [`a == ${"9".repeat(500_000)}`]: /is not from/,
  };
  for (const [text, reason] of Object.entries(conditions)) throws(() => conditional(text), SyntaxError, reason);
  const attributes = {
    '"a",TZ,0': /one of the types/,
    '"a",TU,0,-1': /not from 0/,
    '"a",TB,0,2': /0 to 1/,
    '"",TI,0': /name/,
  };
  for (const [text, reason] of Object.entries(attributes)) throws(() => attribute(text), SyntaxError, reason);
  throws(() => parseSddl("D:(XA;;;;;WD)"), SyntaxError, /expected ";"/);
  throws(() => parseSddl("D:(A;;;;;WD;(a))"), SyntaxError, /expected "\)"/);
  throws(() => conditional(`a == "${"b".repeat(500_000)}"`), RangeError, /larger than the 65535 bytes/);
  throws(() => conditional(`a == {${"1,".repeat(500_000)}1}`), RangeError, /more names and values than fit/);
  throws(() => attribute(`"a",TI,0${",1".repeat(500_000)}`), RangeError, /more names and values than fit/);
});

test("bytes that SDDL cannot express are refused by formatSddl, and never change their meaning", () => {
  const a = "61727478 f8 02000000 6100";
  const cases = [
    [opaque(9, "01020304"), /has no signature/],
    [opaque(9, `${a} 10 02000000 2200 80`), /cannot express the string/],
    [opaque(9, `${a} 10 02000000 0a00 80`), /cannot express the string/],
    [opaque(9, `${a} 00 a2`), /tokens left over/],
    [opaque(9, `${a} a0`), /operand is missing/],
    [opaque(9, a + "a2".repeat(1024)), /more than 1024 levels/],
    [opaque(12, a), /no name for that type/],
    [opaque(18, `1c000000 03000000 00000000 03000000 ${"1c000000".repeat(3)} ${"6100".repeat(20)}0000`), /overlap/],
  ];
  for (const [ace, reason] of cases) throws(() => formatSddl({ dacl: [ace] }), RangeError, reason);
});

test("any name and any string survive printing", () => {
  const text = fc.array(fc.oneof(fc.integer({ min: 1, max: 0x80 }), fc.integer({ min: 1, max: 0xffff })), {
    minLength: 1,
  })
    .map((units) => String.fromCharCode(...units));
  const token = (code, value) => {
    const bytes = Buffer.from(`\0\0${value}`, "utf16le");
    bytes.writeUInt32LE(2 * value.length);
    return code + bytes.toString("hex");
  };
  const check = (source, name, value) => {
    const dacl = [opaque(9, `61727478${token(source, name)}${token("10", value.replace(/["\r\n]/g, ""))}80`)];
    assertEquals(parseSddl(formatSddl({ dacl })).dacl, dacl);
  };
  fc.assert(fc.property(fc.constantFrom("f8", "f9"), text, text, check), seeded(6, 300));
});

test("a descriptor reads the same wherever a console wraps it", () => {
  const text = 'O:S-1-5-21-1-2-3-500D:AI(XA;ID;0x1200a9;;;BU;((WIN://ID Not_Contains "Some.App") || (Exists a) || ' +
    '(Not_Member_of_any {SID(BA)})))S:(RA;;;;;WD;("site",TS,0x0,"Oslo"))';
  for (let width = 1; width < text.length; width++) {
    const lines = text.match(new RegExp(`.{1,${width}}`, "g"));
    const trimmed = lines.map((line) => line.trim());
    for (const wrapped of [`\ufeff${lines.join("\r\n")}\r\n`, trimmed.join("\n"), trimmed.join("\n         ")]) {
      assertEquals(parseSddl(wrapped), parseSddl(text));
    }
  }
  assertEquals(conditional('a == "b\n c"'), conditional('a == "b c"'));
});

test("inspectAce reads the fields of any ACE", () => {
  const fields = { sid: everyone, mask: 1 };
  assertEquals(inspectAce(acl.createAce("deny", everyone, 1)), { type: "deny", ...fields });
  assertEquals(
    inspectAce({ ...conditional("Member_of SID(S-1-5-21-1-512)"), inherited: true }, { domainSid: "S-1-5-21-1" }),
    {
      type: "allow",
      ...fields,
      inherited: true,
      condition: "(Member_of SID(DA))",
    },
  );
  assertEquals(inspectAce(attribute('"a",TB,0,1')), {
    type: "resourceAttribute",
    ...fields,
    attribute: '("a",TB,0x0,1)',
  });
  throws(() => inspectAce(opaque(200, "")), RangeError, /type 200 is not documented/);
});

test("a description explains conditions, attributes, policies and trust labels", () => {
  const descriptor = parseSddl(
    'D:(XD;ID;FR;;;BU;(Member_of {SID(BG)} && a == "\x1b"))S:(RA;CI;;;;WD;("site",TS,0,"Oslo","Bergen"))' +
      "(SP;;;;;S-1-17-1)(TL;;RC;;;S-1-19-512-1024)(FL;TP;RC;;;WD;(a))",
  );
  assertEquals(acl.describeSecurityDescriptor(descriptor, { kind: "file" }).split("\n"), [
    "DACL:",
    '  deny Users (S-1-5-32-545): FILE_GENERIC_READ if ((Member_of {SID(Guests (S-1-5-32-546))}) && (a == "\\u001b")) [inherited]',
    "SACL:",
    '  resource attribute site: "Oslo", "Bergen" [container inherit]',
    "  scoped policy S-1-17-1",
    "  trust label S-1-19-512-1024: less trusted processes get at most READ_CONTROL",
    "  access filter Everyone (S-1-1-0): at most READ_CONTROL unless (a) [trust protected]",
  ]);
});

const CALLER = {
  denyOnlySids: [administrators],
  deviceSids: [guests],
  userClaims: {
    Team: "Ops",
    sites: ["a", "b"],
    level: 3,
    big: 2n ** 63n,
    key: Uint8Array.of(1, 2),
    boss: { sid: users },
  },
  deviceClaims: { managed: true, lost: false, empty: "", none: [] },
  localClaims: { "WIN://ID": "x" },
};
const SACL = 'S:(RA;;;;;WD;("site",TS,0,"B"))(RA;;;;;WD;("site",TS,0,"c"))(RA;;;;;WD;("exact",TS,2,"ops"))' +
  '(RA;IO;;;;WD;("below",TI,0,1))(RA;;;;;WD;("off",TI,0x10,1))(RA;;;;;WD;("denyOnly",TI,4,1))';

/** Whether an allow ACE with a condition applies, and whether a deny ACE does. */
function applies(text) {
  const may = (dacl) => acl.hasAccess(parseSddl(`D:${dacl}${SACL}`), [everyone, users], "file", 1, CALLER);
  return [may(`(XA;;1;;;WD;(${text}))`), !may(`(XD;;1;;;WD;(${text}))(A;;1;;;WD)`)];
}

const OUTCOMES = { T: [true, true], F: [false, false], U: [false, true] };

test("conditions are evaluated from groups, claims and resource attributes", () => {
  const cases = {
    T: `@User.team == "OPS"; @User.team < "p"; @User.level >= 3; @User.level > -1; @User.big > 1; @User.key == #0102
      @User.sites == {"b", "a"}; @User.sites Contains "a"; @User.sites Any_of {"b", "z"}; @User.sites Not_Contains {"a", "z"}
      @User.sites Contains @Resource.site; @User.boss == SID(BU); @Device.managed; @Device.managed == 1; @User.team
      Exists win://id; Exists @Resource.site; Not_Exists @Resource.below; Not_Exists @Resource.off; @User.level != 4
      Member_of {SID(BU), SID(WD)}; Member_of_Any {SID(BG), SID(BU)}; Device_Member_of SID(BG); Not_Member_of SID(BG)`,
    F: `@User.team != "ops"; @User.level < 3; @User.level <= 2; @User.sites == "a"; @User.sites Not_Any_of "a"
      @User.team == @Resource.exact; @Resource.site == "c"; @Device.lost; @Device.empty; Exists other
      Member_of {SID(BU), SID(BG)}; Device_Member_of_Any {SID(BU)}; Not_Device_Member_of SID(BG)`,
    U: `@User.other; @User.other != 1; @User.level == @Device.level; @Device.none Not_Contains 1; @User.sites < "z"
      @User.level == "3" || @Device.managed; Exists @User.team || @Device.managed; Member_of 1 && @Device.lost`,
  };
  for (const [truth, texts] of Object.entries(cases)) {
    for (const text of texts.split(/[;\n]/)) assertEquals([text, applies(text)], [text, OUTCOMES[truth]]);
  }
  assertEquals(applies("Member_of SID(BA)"), [false, true]);
  assertEquals(applies("Not_Member_of SID(BA)"), [true, false]);
  assertEquals(applies("Not_Exists @Resource.denyOnly"), [true, false]);
});

test("logic has three values", () => {
  const terms = { T: "@Device.managed", F: "@Device.lost", U: "@Device.other" };
  const truthOf = (text) => Object.keys(OUTCOMES).find((truth) => `${OUTCOMES[truth]}` === `${applies(text)}`);
  const row = (make) => Object.values(terms).map((term) => truthOf(make(term))).join("");
  const table = (operator) => Object.values(terms).map((left) => row((right) => `${left} ${operator} ${right}`));
  assertEquals(table("&&"), ["TFU", "FFF", "UFU"]);
  assertEquals(table("||"), ["TTT", "TFU", "TUU"]);
  assertEquals(row((term) => `!(${term})`), "FTU");
});

test("bad claims are refused", () => {
  const cases = [
    [{ a: null }, TypeError, /userClaims\["a"\] must be a string/],
    [{ a: 1.5 }, RangeError, /safe integer/],
    [{ a: 2n ** 64n }, RangeError, /64 bits/],
    [{ a: [1, "b"] }, TypeError, /one type/],
    [{ a: { sid: "BU" } }, TypeError, /must be a SID/],
    [{ a: 1, A: 2 }, TypeError, /given twice/],
  ];
  for (const [userClaims, kind, reason] of cases) {
    throws(() => acl.effectiveAccess({}, [], "file", { userClaims }), kind, reason);
  }
});
