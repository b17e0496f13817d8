// The parsers of Windows' formats, which run on any system. fuzz.test.ts says what a row holds.
import { Buffer } from "node:buffer";
import * as acl from "../../../acl.ts";
import { splitAccount } from "../../../backends/windows/base/account_name.ts";
import { GROUP_CHECKS } from "../../../api/windows/security/account_checks.ts";
import { nativeName } from "../../../api/windows/security/resource_names.ts";
import { asClause } from "../../../backends/windows/errors.ts";
import { parseSourceName } from "../../../backends/windows/security/token_info.ts";
import { splitImagePath } from "../../../backends/windows/command_line.ts";
import { parseEnvironment, parseRecord } from "../../../backends/windows/scm/registry.ts";
import { accountName } from "../../../backends/windows/config/spec_rules.ts";
import { splitCommandLine } from "../../../core/processes/command_line.ts";
import { decodeUtf16, decodeUtf16List } from "../../../ffi/memory.ts";
import { canonicalizeGuid, formatMessage } from "../../../windows.ts";

const GUID = "00112233-4455-6677-8899-aabbccddeeff";
const SDDL = `O:BAG:S-1-5-18D:PAI(A;OICI;GRGW;;;BU)(OD;;0x100;${GUID};;WD)S:(ML;;NW;;;LW)`;

/** A parser of bytes is given one for each character. */
const ofBytes = (parse) => (text) => parse(Buffer.from(text, "latin1"));
const asText = (bytes) => Buffer.from(bytes).toString("latin1");
const BYTES = [..."\0\x01\x02\x04\x10\x14\x80\xff"];

const CONDITIONS = [
  '(@User.a == {"b", "c"} && !(Member_of {SID(BA), SID(S-1-9-1)}) || @Device.d%0020 >= -0x10)',
  "(Not_Exists WIN://e || @Resource.f Any_of {#0a1b, 017} || @User.a Not_Contains @Resource.f)",
];
const ATTRIBUTES = ['("f",TS,0x2,"b","c")', '("f",TI,0,-1,2)', '("f",TD,0,BA)', '("f",TX,0,0a1b)', '("f",TB,0,1)'];
const RULE_PIECES = [
  ...'(){},"#%!@ -0',
  "&&",
  "||",
  "==",
  "<",
  "Exists",
  "Member_of",
  "Contains",
  "@User.",
  "SID(",
  "TU",
];

/** Whether an ACE is the same after printing. It must also be possible to describe it, and to check access with it. */
function survives(descriptor) {
  acl.describeSecurityDescriptor(descriptor);
  acl.effectiveAccess(descriptor, ["S-1-1-0"], "file", { userClaims: { a: ["b", "c"] }, deviceClaims: { "d ": 1 } });
  const text = acl.formatSddl(descriptor);
  return acl.formatSddl(acl.parseSddl(text)) === text;
}

/** The rows for what follows the SID in one type of ACE, as text and as bytes. */
function trailerGrammars(name, start, samples) {
  const parse = (text) => acl.parseSddl(`${start}${text})`);
  const [part, fields] = [start.startsWith("D") ? "dacl" : "sacl", 32];
  const aceOf = (text) => parse(text)[part][0];
  const ace = aceOf(samples[0]);
  const withBytes = (bytes) => {
    const data = ace.data.slice(0, fields) + bytes.toString("hex").padEnd(8 * Math.ceil(bytes.length / 4), "0");
    return { [part]: [{ ...ace, data }] };
  };
  return {
    [name]: { samples, pieces: RULE_PIECES, parse, gives: survives, refuses: [/^Invalid SDDL at/] },
    [`${name}'s bytes`]: {
      samples: samples.map((text) => asText(Buffer.from(aceOf(text).data.slice(fields), "hex"))),
      pieces: [...BYTES, ...'\x18\x50\x51\x87\x89\xa0\xa2\xf8\xf9"'],
      parse: ofBytes((bytes) => survives(withBytes(bytes))),
      gives: Boolean,
      refuses: [/in the binary form only/],
    },
  };
}

const COMMAND_LINE = {
  samples: ['"C:\\a b\\c.exe" d\\"e "f ""g\\\\"', "C:\\Program Files\\a.exe -k b"],
  pieces: [...'"\\%a', ".exe"],
  gives: (args) => args.length > 0,
};
const ACCOUNT = {
  samples: ["CORP\\a", "a@corp.example", "NT AUTHORITY\\Local Service", ".\\LocalSystem"],
  pieces: [..."\\@$a", "NT AUTHORITY\\"],
};
const UTF16 = { samples: ["a\0b\0\0\0c\0\0\0\0\0"], pieces: [..."\0a\xd8\xdc"] };

export const WINDOWS_GRAMMARS = {
  "a Windows command line": { ...COMMAND_LINE, parse: splitCommandLine },
  "a service's image path": { ...COMMAND_LINE, parse: splitImagePath },
  "a service's account": { ...ACCOUNT, parse: accountName, gives: (name) => accountName(name) === name },
  "a service's record in the registry": {
    samples: ['{"stopTimeout":1,"supervised":{"command":["a"]},"format":1}'],
    pieces: [...'{}[]":,2', "null"],
    parse: parseRecord,
    refuses: ["INVALID_STATE", "UNSUPPORTED"],
  },
  "a service's environment in the registry": {
    samples: ["A=b=c\0=C:=C:\\\0D="],
    pieces: [..."=a\0"],
    parse: (text) => parseEnvironment(text.split("\0")),
    gives: (variables, text) => Object.entries(variables).every((pair) => text.includes(pair.join("="))),
  },
  "a logon name": {
    ...ACCOUNT,
    parse: (text) => splitAccount(text, undefined, "domain"),
    gives: ({ user, domain }, text) => text === (domain ? `${domain}\\${user}` : user),
    refuses: [/^The user/],
  },
  "a new account's name": {
    samples: ["Backup Operators"],
    pieces: [...'"/\\[:*a'],
    parse: (text) => GROUP_CHECKS.name(text, "name"),
    gives: (name, text) => name === text,
    refuses: [/^name must/],
  },
  "a registry key's name": {
    samples: ["HKLM\\Software\\A", "\\\\web1\\hkey_users\\B"],
    pieces: ["\\", "HKCU", "a"],
    parse: (text) => nativeName("registry", text, undefined),
    gives: (name) => /MACHINE|USER|ROOT/.test(name),
    refuses: [/^A registry key must/],
  },
  "a message's inserts": {
    samples: ["%2 has %1!08X! files%n", "%1!*s! %%"],
    pieces: [..."%!*sd1", "%1", "%3!"],
    // With no inserts, a message that has any is refused before Windows is needed.
    parse: (text) => formatMessage(text),
    refuses: ["UNSUPPORTED", "OS_ERROR", /^The message/],
  },
  "a system's message": {
    samples: ["Access is denied.\r\n", "The service %1 is  marked. "],
    pieces: [..."%a"],
    parse: asClause,
    gives: (text) => !/[^\S ]| {2}/.test(text),
  },
  "a token's source": {
    samples: ["User32 \0", "Advapi  "],
    pieces: BYTES,
    parse: ofBytes((bytes) => parseSourceName([...bytes.subarray(0, 8)])),
    gives: (name) => !/\0| $/.test(name),
  },
  "a UTF-16 string": { ...UTF16, parse: ofBytes(decodeUtf16), gives: (text) => !text.includes("\0") },
  "a UTF-16 list": { ...UTF16, parse: ofBytes(decodeUtf16List), gives: (items) => items.every(Boolean) },
  "a GUID": {
    samples: [GUID, `{${GUID}}`],
    pieces: [..."{}fG"],
    parse: canonicalizeGuid,
    gives: (guid) => guid.length === 38 && canonicalizeGuid(guid) === guid,
    refuses: [/^The GUID must/],
  },
  "a LUID": {
    samples: ["fedcba98-000003E7"],
    pieces: [..."fGx"],
    parse: acl.parseLuid,
    gives: (value, text) => acl.formatLuid(value) === text.toLowerCase(),
    refuses: [/^luid must/],
  },
  "a SID": {
    samples: ["S-1-5-32-544", "s-1-0xFFFFFFFFFFFF-0x20"],
    pieces: ["-1", "0x", "f", "S", "4294967296"],
    parse: acl.parseSid,
    gives: (parts, text) => acl.formatSid(parts) === acl.decodeSid(acl.encodeSid(text)),
    refuses: [/^sid must/],
  },
  "a SID's bytes": {
    samples: [asText(acl.encodeSid("S-1-5-32-544"))],
    pieces: BYTES,
    parse: ofBytes(acl.decodeSid),
    gives: acl.isSid,
    refuses: [/^The SID is/],
  },
  "SDDL": {
    samples: [SDDL],
    pieces: [..."();:PAx", "D:", "GA", "S-1-", "(A;;;;;WD)", "NO_ACCESS_CONTROL"],
    parse: acl.parseSddl,
    gives: (descriptor) => typeof acl.describeSecurityDescriptor(descriptor) === "string",
    refuses: [/^Invalid SDDL at|^The SDDL must|that an ACL can hold/],
  },
  ...trailerGrammars("a condition", "D:(XA;;FR;;;WD;", CONDITIONS),
  ...trailerGrammars("a resource attribute", "S:(RA;;;;;WD;", ATTRIBUTES),
  "a descriptor's bytes": {
    samples: [asText(acl.encodeSecurityDescriptor(acl.parseSddl(SDDL)))],
    pieces: BYTES,
    parse: ofBytes((bytes) => acl.describeSecurityDescriptor(acl.decodeSecurityDescriptor(bytes))),
    refuses: [/is cut short|is malformed|at most 262144/],
  },
};
