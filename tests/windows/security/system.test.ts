// Against the system's own advapi32 and netapi32.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { join } from "@std/path";
import fc from "fast-check";
import * as acl from "../../../acl.ts";
import { duplicate } from "../../../backends/windows/duplicate_handle.ts";
import { isImpersonating } from "../../../backends/windows/security/impersonation.ts";
import { ACCESS_RIGHTS } from "../../../core/acl/access_rights.ts";
import { mapGeneric } from "../../../core/acl/rights.ts";
import { kernel32 } from "../../../ffi/libraries/kernel32.ts";
import { library } from "../../../ffi/library.ts";
import { NULL, readUtf16, view } from "../../../ffi/memory.ts";
import { slot } from "../../../ffi/struct.ts";
import { NativeThread } from "../../../ffi/threads/thread.ts";
import { getCurrentThreadId, getProcess } from "../../../mod.ts";
import * as win from "../../../windows.ts";
import { rejects, throws } from "../../support/errors.ts";
import { machine, must, native, requireThrowawayMachine, scratchFolder } from "../../support/system.ts";

requireThrowawayMachine();

const SEEDED = { seed: 6, numRuns: 100 };
const SIDS = acl.WELL_KNOWN_SIDS;
const NOBODY = "S-1-5-21-1-2-3-4444";
const ADJUST = ["TOKEN_QUERY", "TOKEN_ADJUST_PRIVILEGES"];
const me = win.getTokenInfo();

const boolean = (...parameters) => ({ parameters, result: "bool" });
const system = {
  ...library("advapi32.dll", {
    ConvertStringSecurityDescriptorToSecurityDescriptorW: boolean("utf16", "u32", "buffer", "buffer"),
    ConvertSecurityDescriptorToStringSecurityDescriptorW: boolean("buffer", "u32", "u32", "buffer", "buffer"),
    AccessCheck: boolean("buffer", "pointer", "u32", "buffer", "buffer", "buffer", "buffer", "buffer"),
  }),
  ...library("kernel32.dll", { GetCurrentThreadId: { parameters: [], result: "u32" } }),
  ...library(native("access_rights.dll"), { right_named: { parameters: ["utf8"], result: "u32" } }),
};

function systemParse(text) {
  const [reply, size] = [slot("pointer"), slot("u32")];
  assert(system.ConvertStringSecurityDescriptorToSecurityDescriptorW(text, 1, reply, size), text);
  const descriptor = acl.decodeSecurityDescriptor(view(reply.value, size.value));
  kernel32.LocalFree(reply.value);
  return descriptor;
}

function systemFormat(descriptor) {
  const reply = slot("pointer");
  const bytes = acl.encodeSecurityDescriptor(descriptor);
  assert(system.ConvertSecurityDescriptorToStringSecurityDescriptorW(bytes, 1, 0x1f, reply, null));
  const text = readUtf16(reply.value);
  kernel32.LocalFree(reply.value);
  return text;
}

test("every right has the value that the headers give it", () => {
  const theirs = Object.keys(acl.ACCESS_RIGHTS).map((name) => [name, system.right_named(name)]);
  assertEquals({ ...acl.ACCESS_RIGHTS }, Object.fromEntries(theirs));
});

test("SDDL is read and printed as advapi32 does", () => {
  const cases = [
    "O:BAG:SYD:PAI(D;OICI;GW;;;BG)(A;OICIIO;GA;;;CO)(A;ID;FA;;;SY)(A;NP;0x1200a9;;;BU)",
    `O:${NOBODY}D:AR(A;;CCLCSWRPWPDTLOCRRC;;;SU)(A;;KR;;;AC)`,
    "S:(AU;SAFA;SDWDWO;;;WD)",
    "D:S:",
  ];
  for (const text of cases) {
    assertEquals(acl.parseSddl(text), systemParse(text));
    assertEquals(systemFormat(acl.parseSddl(text)), text);
  }
  const aliases = "AC AN AO AU BA BG BO BU CG CO ED HI IU LS LW ME NO NS NU OW PO PS PU RC RD RE RU SI SO SU SY WD";
  for (const alias of aliases.split(" ")) assertEquals(acl.parseSddl(`O:${alias}`), systemParse(`O:${alias}`));
});

test("generated descriptors pass through advapi32 unchanged", () => {
  // Wine's converter knows neither object ACEs nor the newer aliases, and prints the DACL's flags on the SACL too.
  const sid = fc.constantFrom(SIDS.everyone, SIDS.users, SIDS.trustedInstaller, NOBODY);
  const flags = fc.record({ objectInherit: fc.boolean(), containerInherit: fc.boolean(), inherited: fc.boolean() });
  const aces = (...types) =>
    fc.array(fc.tuple(fc.constantFrom(...types), sid, fc.integer({ min: 1, max: 0x7fffffff }), flags), { maxLength: 4 })
      .map((list) => list.map((fields) => acl.createAce(...fields)));
  const parts = {
    owner: sid,
    group: sid,
    dacl: aces("allow", "deny"),
    sacl: aces("audit"),
  };
  const check = (descriptor) => {
    const text = acl.formatSddl(descriptor);
    assertEquals(acl.formatSddl(systemParse(text)), text);
    assertEquals(acl.formatSddl(acl.parseSddl(systemFormat(descriptor))), text);
  };
  fc.assert(fc.property(fc.record(parts), check), SEEDED);
});

test("the access check agrees with AccessCheck", () => {
  const token = win.impersonateSelf("impersonation", () => win.openThreadToken());
  const held = [me.user, ...me.groups.filter(({ enabled }) => enabled).map(({ sid }) => sid)];
  const sid = fc.constantFrom(me.user, SIDS.everyone, NOBODY);
  const ace = fc.tuple(fc.constantFrom("allow", "deny"), sid, fc.nat(0x1ff), fc.record({ inheritOnly: fc.boolean() }));
  const mapping = Uint32Array.of(0x120089, 0x120116, 0x1200a0, 0x1f01ff);
  const check = (owner, aces) => {
    const descriptor = { owner, group: NOBODY, dacl: aces.map((fields) => acl.createAce(...fields)) };
    const bytes = acl.encodeSecurityDescriptor(descriptor);
    // One right at a time, since for MAXIMUM_ALLOWED Wine lets a later denial undo an allow.
    for (const right of [0x1, 0x2, 0x4, 0x100, acl.ACCESS_RIGHTS.WRITE_DAC]) {
      const [allowed, privileges] = [slot("bool"), [new Uint8Array(256), slot("u32", 256)]];
      assert(system.AccessCheck(bytes, token.value, right, mapping, ...privileges, slot("u32"), allowed));
      assertEquals(acl.hasAccess(descriptor, held, "file", right), allowed.value);
    }
  };
  fc.assert(fc.property(sid, fc.array(ace, { maxLength: 6 }), check), SEEDED);
  token.close();
});

test("names and SIDs are looked up both ways", async () => {
  const account = await win.lookupAccount(me.user);
  assertEquals([account.name, account.type], [userInfo().username, "user"]);
  for (const name of [account.name, `${account.domain}\\${account.name}`, `.\\${account.name}`]) {
    assertEquals(await win.lookupAccount(name), account);
  }
  const administrators = await win.lookupAccount(SIDS.administrators);
  assertEquals(await win.lookupAccount(`.\\${administrators.name}`), administrators);
  assertEquals((await win.lookupAccount("LocalSystem")).sid, SIDS.localSystem);
  assertEquals(await win.lookupAccountNames([me.user, NOBODY, SIDS.everyone]), {
    [me.user]: `${account.domain}\\${account.name}`,
    [SIDS.everyone]: (await win.lookupAccount(SIDS.everyone)).name,
  });
  await rejects(
    win.lookupAccount("no such person"),
    "NOT_FOUND",
    /^Cannot look up "no such person": .*no such account/,
  );
  await rejects(win.lookupAccount("S-1-9-4444"), "NOT_FOUND");
});

test("a token is read whole, as plain data", () => {
  assertEquals([me.type, me.impersonationLevel, me.source], ["primary", undefined, undefined]);
  // Wine's user has the limited half of a split token, and the tests run elevated on Windows.
  assertEquals([me.elevated, me.elevationType === "limited"], [machine !== "wine", machine === "wine"]);
  assertEquals(me.integrityLevel, "high");
  assert([me.owner, me.primaryGroup].every(acl.isSid));
  const everyone = me.groups.find(({ sid }) => sid === SIDS.everyone);
  assertEquals([everyone.enabled, everyone.mandatory, everyone.denyOnly, everyone.logonId], [true, true, false, false]);
  assert(me.groups.some(({ logonId, sid }) => logonId && sid.startsWith("S-1-5-5-")));
  assert(me.privileges.some(({ name, enabled }) => name === "SeChangeNotifyPrivilege" && enabled));
  assert(acl.hasAccess({ dacl: me.defaultDacl }, [SIDS.localSystem], "process", "GENERIC_ALL"));
  assert([me.statistics.tokenId, me.statistics.authenticationId, me.statistics.modifiedId].every(acl.isLuid));
  assertEquals(me.statistics.expires, undefined);
  assertEquals(JSON.parse(JSON.stringify(me)).groups, me.groups);
});

test("a process's token is opened by pid or by record, and closed once", async () => {
  const record = await getProcess(process.pid);
  for (const reference of [undefined, process.pid, record]) {
    const token = win.openProcessToken(reference);
    assertEquals(win.getTokenInfo(token).statistics.tokenId, me.statistics.tokenId);
    token[Symbol.dispose]();
    token.close();
    throws(() => win.getTokenInfo(token), "INVALID_STATE", /closed/);
  }
  throws(() => win.openProcessToken({ pid: process.pid, startTime: new Date(0) }), "NOT_FOUND", /another has its pid/);
  throws(() => win.openProcessToken(0x7ffffffc), "NOT_FOUND", /no such process/);
  throws(() => win.openThreadToken(0x7ffffffc), "NOT_FOUND", /no such thread/);
  // Windows itself takes these for the ids just below them.
  throws(() => win.openProcessToken(process.pid + 1), "NOT_FOUND", /no such process/);
  throws(() => win.openThreadToken(getCurrentThreadId() + 1), "NOT_FOUND", /no such thread/);
});

test("generic rights stand for what the kernel says that they do", async () => {
  const { NtQueryObject } = library("ntdll.dll", {
    NtQueryObject: { parameters: ["pointer", "u32", "buffer", "u32", "buffer"], result: "i32" },
  });
  const { RegOpenCurrentUser } = library("advapi32.dll", {
    RegOpenCurrentUser: { parameters: ["u32", "buffer"], result: "i32" },
  });
  const [TYPE_INFORMATION, MAPPING_INDEX] = [2, 17];
  const key = new BigUint64Array(1);
  assertEquals(RegOpenCurrentUser(ACCESS_RIGHTS.KEY_READ, key), 0);
  const handles = {
    file: await win.createFile(process.execPath),
    registry: new win.Handle(key[0]),
    token: win.openProcessToken(),
    process: new win.Handle(duplicate(kernel32.GetCurrentProcess())),
    thread: new win.Handle(duplicate(kernel32.GetCurrentThread())),
  };
  for (const [kind, handle] of Object.entries(handles)) {
    const reply = new Uint32Array(256);
    assertEquals(NtQueryObject(handle.value, TYPE_INFORMATION, reply, reply.byteLength, null), 0);
    handle.close();
    const ours = ["READ", "WRITE", "EXECUTE", "ALL"].map((name) => mapGeneric(ACCESS_RIGHTS[`GENERIC_${name}`], kind));
    assertEquals([kind, ...ours], [kind, ...reply.subarray(MAPPING_INDEX, MAPPING_INDEX + 4)]);
  }
});

test("privileges are enabled, disabled and checked", async () => {
  const { name, luid } = await win.lookupPrivilege("seshutdownprivilege");
  assertEquals(await win.lookupPrivilege(luid), { name: "SeShutdownPrivilege", luid });
  const both = [name, "SeChangeNotifyPrivilege"];
  win.disablePrivileges(name);
  assertEquals([win.hasPrivileges(both), win.hasPrivileges(both, { any: true })], [false, true]);
  assertEquals(win.enablePrivileges(both), [name]);
  assert(win.hasPrivileges(both));
  const token = win.openProcessToken(process.pid, { access: ADJUST });
  assertEquals(win.disablePrivileges([luid, "SeCreateTokenPrivilege"], { token }), [luid]);
  assert(!win.hasPrivileges(name, { token }));
  token.close();
  await rejects(win.lookupPrivilege("SeFlyingPrivilege"), "NOT_FOUND");
  throws(() => win.enablePrivileges("SeFlyingPrivilege"), "NOT_FOUND", /SeFlyingPrivilege/);
});

test("a privilege that is not held, or a handle that may not adjust, changes nothing", () => {
  const wanted = ["SeShutdownPrivilege", "SeCreateTokenPrivilege"];
  const error = throws(() => win.enablePrivileges(wanted), "ACCESS_DENIED", /does not hold SeCreateTokenPrivilege;/);
  assertEquals(error.nativeCode, 1300);
  const token = win.openProcessToken();
  throws(() => win.enablePrivileges(wanted[0], { token }), "ACCESS_DENIED");
  token.close();
  assert(!win.hasPrivileges(wanted, { any: true }));
});

test("a change of privileges under impersonateSelf ends with it", () => {
  win.impersonateSelf("impersonation", () => {
    assert(win.disableAllPrivileges().includes("SeChangeNotifyPrivilege"));
    assertEquals(win.getTokenInfo().privileges.filter(({ enabled }) => enabled), []);
  });
  assert(win.hasPrivileges("SeChangeNotifyPrivilege"));
});

test("a thread for native calls is started as the process, and the impersonation goes on", async () => {
  const builtIn = process.getBuiltinModule("node:worker_threads");
  // There are more threads than could be spare ones.
  const [{ Worker }, seen, threads] = [builtIn, new Set(), Array.from({ length: 4 }, () => new NativeThread())];
  builtIn.Worker = function (...inputs) {
    seen.add(isImpersonating());
    return new Worker(...inputs);
  };
  const [calls, after] = win.impersonateSelf(
    "impersonation",
    () => [threads.map((thread) => thread.call(kernel32.GetCurrentProcess)), isImpersonating()],
  );
  builtIn.Worker = Worker;
  assertEquals([seen, after], [new Set([false]), true]);
  assertEquals(new Set(await Promise.all(calls)), new Set([kernel32.GetCurrentProcess()]));
  for (const thread of threads) thread.close();
});

test("impersonation nests, and reverts however the callback ends", () => {
  const token = win.openProcessToken(undefined, { access: ["TOKEN_QUERY", "TOKEN_DUPLICATE"] });
  const tokenId = () => win.getTokenInfo().statistics.tokenId;
  const level = win.impersonate(token, () => {
    const outer = tokenId();
    assertNotEquals(win.impersonateSelf("delegation", tokenId), outer);
    throws(() => win.impersonate(token, () => JSON.parse("{")), SyntaxError);
    assertEquals(tokenId(), outer);
    return win.getTokenInfo().impersonationLevel;
  });
  assertEquals([level, win.openThreadToken()], ["impersonation", undefined]);

  win.setThreadToken(token);
  const threadToken = win.openThreadToken(system.GetCurrentThreadId());
  win.revertToSelf();
  assertEquals([win.getTokenInfo(threadToken).type, win.getTokenInfo().type], ["impersonation", "primary"]);
  for (const handle of [token, threadToken]) handle.close();
});

test("a failed impersonation, or an asynchronous callback, runs nothing as the wrong user", async () => {
  let runs = 0;
  const token = win.openProcessToken();
  throws(() => win.impersonate(token, () => runs++), "ACCESS_DENIED", /^Cannot impersonate/);
  token.close();
  throws(() => win.impersonate(token, () => runs++), "INVALID_STATE");
  throws(() => win.impersonateSelf("impersonation", async () => await runs++), TypeError, /must be synchronous/);
  let call;
  throws(() => win.impersonateSelf("impersonation", () => call = win.listUsers()), TypeError, /must be synchronous/);
  await rejects(call, "INVALID_STATE", /would run as the process/);
  assertEquals([runs, win.openThreadToken()], [0, undefined]);
});

test("a file's security is read and written, by a path of any length", async () => {
  const folder = join(scratchFolder(), "ü".repeat(100), "x".repeat(150));
  mkdirSync(folder, { recursive: true });
  const path = join(folder, "file.txt");
  writeFileSync(path, "kept");
  const before = await win.getSecurity("file", path);
  assert([me.user, me.owner].includes(before.owner));
  assertEquals(Object.keys(await win.getSecurity("file", path, { parts: ["owner"] })), ["owner"]);

  const mayWrite = async () =>
    acl.hasAccess(await win.getSecurity("file", path), [SIDS.everyone], "file", "FILE_WRITE_DATA");
  const mine = { dacl: [acl.createAce("allow", me.user, "FILE_ALL_ACCESS")], daclProtected: true };
  await win.setSecurity("file", path, acl.addAce(mine, acl.createAce("allow", SIDS.everyone, "FILE_GENERIC_WRITE")));
  assert(await mayWrite());
  await win.setSecurity("file", path, mine);
  assertEquals([await mayWrite(), readFileSync(path, "utf8")], [false, "kept"]);
  await rejects(win.getSecurity("file", `${path}.missing`), "NOT_FOUND", /^Cannot read the security of the file/);
});

/** Adds an ACE to an object, and sees that it arrives. */
async function assertWritable(type, object, right) {
  const before = await win.getSecurity(type, object);
  const ace = acl.createAce("allow", NOBODY, right);
  await win.setSecurity(type, object, acl.addAce({ dacl: before.dacl ?? [] }, ace));
  const after = await win.getSecurity(type, object);
  assertEquals(after.dacl.filter(({ sid }) => sid === NOBODY), [ace]);
}

test("a registry key's security is read and written", async () => {
  const key = `HKCU\\Software\\daemonry-test-${process.pid}`;
  must(["reg", "add", key, "/f"]);
  await assertWritable("registry", key, "KEY_QUERY_VALUE");
  must(["reg", "delete", key, "/f"]);
  await rejects(win.getSecurity("registry", key), "NOT_FOUND");
});

test("a kernel object's security is read and written through its handle", async () => {
  const event = new win.Handle(kernel32.CreateEventW(null, false, false, `daemonry-test-${process.pid}`).value);
  assertNotEquals(event.value, NULL);
  await assertWritable("kernel", event, "SYNCHRONIZE");
  event.close();
  await rejects(win.getSecurity("kernel", event), "INVALID_STATE");
});

test("users are listed, created and deleted", async () => {
  assert((await win.listUsers()).includes(userInfo().username));
  await win.createUser({ name: "daemonry-a", password: "Long enough, 4 sure!" });
  await win.deleteUser("daemonry-a");
  await rejects(win.deleteUser("daemonry-a"), "NOT_FOUND", /no such user/);
});

const onlyOnWindows = {
  skip: machine === "wine" && "Wine has only stubs for these calls; doubles.test.ts covers them",
};

test("a new user joins a group, logs on and is impersonated", onlyOnWindows, async () => {
  const [name, group, password] = ["daemonry-b", "daemonry-group", win.Secret.conceal("Long enough, 4 sure!")];
  await win.createUser({ name, password: "Another 1 at first?", fullName: "Before" });
  await win.createGroup({ name: group });
  try {
    await win.updateUser(name, { password, fullName: "After" });
    const { sid, fullName, level } = await win.getUser(name);
    assertEquals([fullName, level, await win.addGroupMember(group, name)], ["After", "user", true]);
    assertEquals((await win.listGroupMembers(group)).map((member) => member.sid), [sid]);
    await win.grantAccountRight(name, "SeBatchLogonRight");
    assertEquals(await win.listAccountRights(name), ["SeBatchLogonRight"]);
    const token = await win.logonUser(name, password, { type: "batch" });
    assertEquals(win.impersonate(token, () => win.getTokenInfo().user), sid);
    assertMatch(win.getTokenInfo(token).source.name, /^Advapi/);
    token.close();
    await win.revokeAccountRight(name, "SeBatchLogonRight");
    await win.disableUser(name);
    await rejects(win.logonUser(name, password, { type: "network" }), "ACCESS_DENIED");
  } finally {
    await win.deleteUser(name);
    await win.deleteGroup(group);
  }
});

test("a service's security is read and written", onlyOnWindows, async () => {
  must(["sc", "create", "daemonry-secured", "binPath=", native("service.exe")]);
  try {
    await assertWritable("service", "daemonry-secured", ["SERVICE_START", "SERVICE_STOP"]);
    assert(must(["sc", "sdshow", "daemonry-secured"]).includes(`(A;;RPWP;;;${NOBODY})`));
  } finally {
    must(["sc", "delete", "daemonry-secured"]);
  }
});
