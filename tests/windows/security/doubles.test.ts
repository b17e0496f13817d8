// The real bindings against tests/native/advapi_security.dll.c and net_accounts.dll.c.
import { Buffer } from "node:buffer";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as acl from "../../../acl.ts";
import { library, substitute } from "../../../ffi/library.ts";
import * as win from "../../../windows.ts";
import { rejects, throws } from "../../support/errors.ts";
import { eventually, native } from "../../support/system.ts";

substitute("advapi32.dll", native("advapi_security.dll"));
substitute("kernel32.dll", native("advapi_security.dll"));
substitute("netapi32.dll", native("net_accounts.dll"));

const COUNTED = {
  buffers_outstanding: { parameters: [], result: "i32" },
  buffers_allocated: { parameters: [], result: "i32" },
  hold_calls: { parameters: ["bool"], result: "void" },
  calls_waiting: { parameters: [], result: "i32" },
  host_asked: { parameters: [], result: "utf16" },
};
const security = library(native("advapi_security.dll"), {
  ...COUNTED,
  set_fault: { parameters: ["i32"], result: "void" },
  call_made: { parameters: [], result: "utf16" },
});
const accounts = library(native("net_accounts.dll"), {
  ...COUNTED,
  reset: { parameters: [], result: "void" },
  lock_out: { parameters: ["utf16"], result: "void" },
  password_of: { parameters: ["utf16"], result: "utf16" },
  refuse_members: { parameters: [], result: "void" },
  refuse_removals: { parameters: [], result: "void" },
  refuse_flags: { parameters: [], result: "void" },
});

const FAULTS = { none: 0, downgrade: 1, cannotRevert: 2, notAllAssigned: 3, rightsHidden: 4, rightsFixed: 5 };
const SIDS = acl.WELL_KNOWN_SIDS;
const [FAR_ANN, DOMAIN_ANN] = ["S-1-9-1", "S-1-9-2"];
const FAR = { host: "far" };
const password = "sésame";

const outstanding = () => [security.buffers_outstanding(), accounts.buffers_outstanding()];

/** A test that starts afresh, and must have freed every buffer and handle by its end. */
function counted(name, work) {
  test(name, async () => {
    accounts.reset();
    security.set_fault(FAULTS.none);
    await work();
    assertEquals(outstanding(), [0, 0]);
  });
}

/** Aborts a call while a double holds it up, and then lets the double answer. */
async function abandon(double, call) {
  const controller = new AbortController();
  double.hold_calls(true);
  const result = rejects(call({ signal: controller.signal }), Error, /given up/);
  await eventually(() => double.calls_waiting() > 0);
  controller.abort(new Error("given up"));
  await result;
  const before = double.buffers_allocated();
  double.hold_calls(false);
  await eventually(() => double.buffers_allocated() > before && outstanding().every((count) => count === 0));
}

counted("the SCM's names for the service accounts hold on a host that spells them otherwise", async () => {
  assertEquals((await win.lookupAccount("NT AUTHORITY\\LocalService", FAR)).sid, "S-1-5-19");
  assertEquals((await win.lookupAccount("nt authority\\networkservice", FAR)).sid, "S-1-5-20");
});

counted("another host looks names up, and a dot means its own accounts", async () => {
  assertEquals(await win.lookupAccount("ANN", FAR), { sid: DOMAIN_ANN, name: "ann", domain: "CORP", type: "user" });
  assertEquals((await win.lookupAccount(".\\ann", { host: "\\\\far" })).sid, FAR_ANN);
  assertEquals(await win.lookupAccountNames([FAR_ANN], FAR), { [FAR_ANN]: "FAR\\ann" });
  assertEquals((await win.lookupPrivilege("00000000-00000014", { host: "other" })).name, "SeDebugPrivilege");
  assertEquals(security.host_asked(), "other");
  await rejects(win.lookupAccount("ann", { host: "down" }), "UNAVAILABLE", /"ann" on "down"/);
});

counted("account rights are granted, listed and revoked", async () => {
  await win.revokeAccountRight(".\\ann", "SeServiceLogonRight", FAR);
  for (const account of [".\\ann", "FAR\\ann"]) await win.grantAccountRight(account, "SeServiceLogonRight", FAR);
  await win.grantAccountRight(FAR_ANN, "SeBackupPrivilege", FAR);
  assertEquals(await win.listAccountRights(".\\ann", { host: "strict" }), ["SeBackupPrivilege", "SeServiceLogonRight"]);
  assertEquals(await win.listAccountRights("ann", FAR), []);
  await win.revokeAccountRight(FAR_ANN, "SeBackupPrivilege", FAR);
  assertEquals(await win.listAccountRights(FAR_ANN), ["SeServiceLogonRight"]);
  await rejects(win.grantAccountRight(FAR_ANN, "Flying", FAR), "NOT_FOUND", /"Flying"/);
  await rejects(win.grantAccountRight(FAR_ANN, "SeTcbPrivilege", { host: "strict" }), "ACCESS_DENIED");
  await rejects(win.listAccountRights(FAR_ANN, { host: "odd" }), "OS_ERROR", /0xC0FE0001/);
  await rejects(win.grantAccountRight(".\\bob", "SeTcbPrivilege", FAR), "NOT_FOUND", /no such account/);
});

counted("a logon passes each form of name, type and provider", async () => {
  const cases = [
    ["ann", {}, "ann at ., 2, 0"],
    ["ann", { domain: "CORP", type: "networkCleartext", provider: "winnt40" }, "ann at CORP, 8, 2"],
    ["CORP\\ann", { type: "newCredentials" }, "ann at CORP, 9, 3"],
    ["ann@corp.example", { type: "service" }, "ann@corp.example at NULL, 5, 0"],
  ];
  for (const [name, options, call] of cases) {
    const token = await win.logonUser(name, win.Secret.conceal(password), options);
    assertEquals(security.call_made(), call);
    assertEquals(win.getTokenInfo(token).source, { name: "Advapi", id: "fffffffe-80000001" });
    token.close();
  }
});

counted("a logon that fails keeps the password to itself, and one that comes late is closed", async () => {
  const error = await rejects(win.logonUser("ann", "hunter2"), "ACCESS_DENIED", /check the name and the password/);
  assert(!`${error.stack}${JSON.stringify(error)}`.includes("hunter2"));
  assertEquals((await rejects(win.logonUser("locked", password), "ACCESS_DENIED")).nativeCode, 1909);
  await abandon(security, (options) => win.logonUser("ann", password, options));
});

counted("an impersonation that Windows downgrades does not run the callback", async () => {
  const token = await win.logonUser("ann", password);
  security.set_fault(FAULTS.downgrade);
  throws(() => win.impersonate(token, () => assert(false)), "ACCESS_DENIED", /SeImpersonatePrivilege/);
  throws(() => win.setThreadToken(token), "ACCESS_DENIED");
  assertEquals(win.openThreadToken(), undefined);
  token.close();
});

counted("a thread that cannot revert ends the process", () => {
  const { abort, exit } = process;
  let aborted = false;
  Object.assign(process, { abort: () => aborted = true, exit: () => assert(false, "exited") });
  try {
    throws(() => win.impersonateSelf("impersonation", () => security.set_fault(FAULTS.cannotRevert)), Error, /exited/);
    assert(aborted);
  } finally {
    Object.assign(process, { abort, exit });
    security.set_fault(FAULTS.none);
    win.revertToSelf();
  }
});

counted("a success that assigned no privilege is a failure", () => {
  win.disablePrivileges("SeShutdownPrivilege");
  security.set_fault(FAULTS.notAllAssigned);
  assertEquals(throws(() => win.enablePrivileges("SeShutdownPrivilege"), "ACCESS_DENIED").nativeCode, 1300);
});

counted("a user is allowed to start and stop a service, and no other ACE is lost", async () => {
  const conditional = { type: "opaque", typeCode: 9, data: "0400000001010000000000010000000061727478" };
  await win.setSecurity("service", "web", acl.addAce(acl.parseSddl("O:SYD:(A;;GA;;;SY)"), conditional));
  const before = await win.getSecurity("service", "web");

  const { sid } = await win.lookupAccount("ann", FAR);
  const ace = acl.createAce("allow", sid, ["SERVICE_START", "SERVICE_STOP", "SERVICE_QUERY_STATUS"]);
  await win.setSecurity(
    "service",
    "web",
    acl.addAce(await win.getSecurity("service", "web", { parts: ["dacl"] }), ace),
  );

  assertEquals(security.call_made(), "web, 2, 20000004");
  assertEquals(await win.getSecurity("service", "web"), { ...before, dacl: [before.dacl[0], conditional, ace] });
});

counted("each type of object gets its native name", async () => {
  const cases = [
    ["file", "C:/a/../b", {}, "\\\\?\\C:\\b, 1, 7"],
    ["file", "\\\\.\\pipe\\a", {}, "\\\\.\\pipe\\a, 1, 7"],
    ["service", "web", FAR, "\\\\far\\web, 2, 7"],
    ["printer", "Laser", FAR, "\\\\far\\Laser, 3, 7"],
    ["registry", "hkey_local_machine\\A", FAR, "\\\\far\\MACHINE\\A, 4, 7"],
    ["registry", "\\\\far\\HKU", { parts: ["label", "scope"] }, "\\\\far\\USERS, 4, 50"],
    ["share", "data", FAR, "\\\\far\\data, 5, 7"],
    ["kernel", "Global\\ready", {}, "Global\\ready, 6, 7"],
  ];
  for (const [type, name, options, call] of cases) {
    await win.getSecurity(type, name, options);
    assertEquals(security.call_made(), call);
  }
  for (const type of ["service", "printer", "share", "kernel"]) {
    await rejects(win.getSecurity(type, "missing"), "NOT_FOUND");
  }
  await rejects(win.getSecurity("service", "audited", { parts: ["sacl"] }), "ACCESS_DENIED", /SeSecurityPrivilege/);
  await abandon(security, (options) => win.getSecurity("service", "web", options));
});

counted("only the parts that are given are written", async () => {
  const cases = [
    ["G:BU", {}, "2"],
    ["O:BAG:SYD:P", { parts: ["owner"] }, "1"],
    ["S:(ML;;NW;;;LW)", {}, "10"],
    ["S:", { parts: ["label"] }, "10"],
    ["S:", {}, "10000008"],
    ["D:PS:P(AU;FA;GA;;;WD)(ML;;NW;;;LW)", {}, "c000001c"],
  ];
  for (const [text, options, bits] of cases) {
    await win.setSecurity("printer", "Laser", acl.parseSddl(text), options);
    assertEquals(security.call_made(), `Laser, 3, ${bits}`);
  }
  const parts = ["owner", "group", "dacl", "sacl", "label"];
  assertEquals(acl.formatSddl(await win.getSecurity("printer", "Laser", { parts })), `O:BAG:BU${cases.at(-1)[0]}`);
  assertEquals(await win.getSecurity("printer", "Laser", { parts: ["group"] }), { group: SIDS.users });
  await win.setSecurity("printer", "Laser", { sacl: [{ type: "opaque", typeCode: 18, data: "00".repeat(16) }] });
  assertEquals(security.call_made(), "Laser, 3, 20");
  // An object without a label gives nothing that would clear its auditing if it were written back.
  assertEquals(await win.getSecurity("service", "web", { parts: ["label"] }), {});
});

counted("protection from inheritance changes only when asked, and null and empty DACLs stay apart", async () => {
  for (
    const [descriptor, text] of [
      [{ dacl: [], daclProtected: true }, "D:P"],
      [{ dacl: null }, "D:PNO_ACCESS_CONTROL"],
      [acl.parseSddl("D:"), "D:"],
      [{ dacl: [] }, "D:"],
    ]
  ) {
    await win.setSecurity("file", "C:\\a", descriptor);
    assertEquals(acl.formatSddl(await win.getSecurity("file", "C:\\a")), text);
  }
  assertEquals((await win.getSecurity("share", "bare")).dacl, null);
  await rejects(win.getSecurity("printer", "bare"), "UNSUPPORTED", /no security descriptor/);
});

const SETTINGS = {
  fullName: "Änn Example",
  comment: "a",
  userComment: "b",
  homeDirectory: "\\\\far\\home",
  homeDrive: "H:",
  scriptPath: "logon.cmd",
  profilePath: "\\\\far\\profile",
  countryCode: 44,
  expires: new Date("2100-01-01"),
  level: "admin",
  enabled: false,
  passwordNeverExpires: true,
};

counted("no copy of a password that Windows was given outlasts the call", async () => {
  const { from } = Buffer, copies = [];
  Buffer.from = (...args) => {
    const bytes = from(...args);
    if (args[0] === `${password}\0`) copies.push(bytes);
    return bytes;
  };
  await win.createUser({ name: "ann", password });
  await win.updateUser("ann", { password });
  await rejects(win.logonUser("locked", password), "ACCESS_DENIED");
  Buffer.from = from;
  assertEquals([accounts.password_of("ann"), copies.map((bytes) => bytes.some(Boolean))], [password, [
    false,
    false,
    false,
  ]]);
});

counted("a user is created with every setting, and read back whole", async () => {
  await win.createUser({ name: "ann", password: win.Secret.conceal(password), ...SETTINGS }, FAR);
  assertEquals([accounts.host_asked(), accounts.password_of("ann")], ["far", password]);
  const { sid, ...user } = await win.getUser(".\\ANN");
  assertMatch(sid, /^S-1-9-1\d{3}$/);
  assertEquals(user, {
    ...SETTINGS,
    name: "ann",
    locked: false,
    passwordRequired: true,
    passwordExpired: true,
    passwordAge: 90_000,
    lastLogon: new Date(2 ** 31 * 1000),
    lastLogoff: undefined,
    logonCount: undefined,
    badPasswordCount: 2,
    logonHours: `1${"0".repeat(165)}11`,
    logonServer: "\\\\*",
    workstations: ["one", "two"],
    primaryGroupId: 513,
    codePage: 850,
    maxStorage: undefined,
    parameters: "p",
    flags: 0x10203,
  });
  await rejects(win.createUser({ name: "Ann", password }), "ALREADY_EXISTS");
  assertEquals(await win.listUsers(), ["ann"]);
  await win.deleteUser("ann");
  await rejects(win.getUser("ann"), "NOT_FOUND", /^Cannot read the user "ann"/);
});

counted("each setting of a user changes alone", async () => {
  await win.createUser({ name: "ann", password });
  let expected = await win.getUser("ann");
  assertEquals([expected.level, expected.enabled, expected.expires], ["user", true, null]);
  const more = [["level", "guest"], ["level", "user"], ["expires", null], ["comment", ""]];
  for (const [key, value] of [...Object.entries(SETTINGS), ...more]) {
    await win.updateUser("ann", { [key]: value });
    const user = await win.getUser("ann");
    assertEquals(user, expected = { ...expected, [key]: value, flags: user.flags });
  }
  await win.updateUser("ann", { name: "anna", password: "changed" });
  assertEquals([(await win.getUser("anna")).sid, accounts.password_of("anna")], [expected.sid, "changed"]);
});

counted("disabling, enabling and unlocking leave each other alone", async () => {
  await win.createUser({ name: "ann", password });
  accounts.lock_out("ann");
  for (
    const [change, ...state] of [[win.disableUser, false, true], [win.unlockUser, false, false], [
      win.enableUser,
      true,
      false,
    ]]
  ) {
    await change("ann");
    const { enabled, locked } = await win.getUser("ann");
    assertEquals([enabled, locked], state);
  }
});

counted("a change that fails half way is taken back", async () => {
  await win.createUser({ name: "ann", password });
  const before = await win.getUser("ann");
  const changes = { ...SETTINGS, name: "anna", password: "q7z" };
  const error = await rejects(win.updateUser("ann", changes), "FAILED", /must meet the policy/);
  assert(!error.stack.includes("q7z"));
  assertEquals(await win.getUser("ann"), before);

  accounts.refuse_members();
  await rejects(win.createUser({ name: "bob", password }), "ACCESS_DENIED");
  assertEquals(await win.listUsers(), ["ann"]);
});

counted("a change that cannot be taken back says so", async () => {
  await win.createUser({ name: "ann", password, comment: "permanent" });
  const call = win.updateUser("ann", { comment: "", password: "q7z" });
  await rejects(call, "FAILED", /policy.*an earlier step could not be undone: .*error 5/);
});

counted("listings follow every page, and survive a host that does not", async () => {
  const names = ["g", "f", "e", "d", "c", "b", "a"];
  for (const name of names) await win.createUser({ name, password });
  const start = accounts.buffers_allocated();
  assertEquals(await win.listUsers(), names.toSorted());
  const pages = accounts.buffers_allocated() - start;
  await rejects(win.listUsers({ host: "down" }), "UNAVAILABLE", /on "down"/);
  await rejects(win.listUsers({ host: "stuck" }), "OS_ERROR", /234/);
  const before = accounts.buffers_allocated();
  await abandon(accounts, win.listUsers);
  await eventually(() => accounts.buffers_allocated() === before + pages && accounts.buffers_outstanding() === 0);
  accounts.hold_calls(true);
  await rejects(win.getGroup("none", { timeout: 1 }), "TIMEOUT");
  accounts.hold_calls(false);
});

for (const kind of ["local", "global"]) {
  const options = { kind };
  const names = ["g1", "g2", "g3", "g4"];

  counted(`${kind} groups are created, listed, changed and deleted`, async () => {
    const builtIn = await win.listGroups(options);
    for (const name of names) await win.createGroup({ name, comment: "first" }, options);
    assertEquals(await win.listGroups(options), [...builtIn, ...names].sort());
    await rejects(win.createGroup({ name: "G1" }, options), "ALREADY_EXISTS");
    await rejects(win.updateGroup("g1", { name: "g2", comment: "second" }, options), "ALREADY_EXISTS");
    assertEquals(await win.getGroup("g1", options), { name: "g1", comment: "first" });
    await win.updateGroup("g1", { name: "g5", comment: "second" }, options);
    assertEquals(await win.getGroup("g5", options), { name: "g5", comment: "second" });
    await win.deleteGroup("g5", options);
    await rejects(win.listGroupMembers("g5", options), "NOT_FOUND", new RegExp(`the ${kind} group "g5"`));
  });

  counted(`${kind} groups gain and lose members`, async () => {
    for (const name of names) await win.createGroup({ name }, options);
    const members = [];
    for (const name of ["a", "b", "c", "d"]) {
      await win.createUser({ name, password });
      const { sid } = await win.getUser(name);
      members.push(
        kind === "local" ? { name: `FAR\\${name}`, sid, type: "user" } : { name, sid: undefined, type: undefined },
      );
      assertEquals(await win.addGroupMember("g1", members.at(-1).sid ?? name, options), true);
    }
    assertEquals(await win.listGroupMembers("g1", options), members);

    const first = members[0].sid ?? "a";
    for (const name of names) assertEquals(await win.addGroupMember(name, first, options), name !== "g1");
    assertEquals((await win.getUserGroups("a"))[kind].slice(-4), names);
    for (const changed of [true, false]) assertEquals(await win.removeGroupMember("g1", first, options), changed);
    assertEquals(await win.listGroupMembers("g1", options), members.slice(1));
    await rejects(win.addGroupMember("g1", "no such person", options), "NOT_FOUND");
  });
}

counted("a deleted member has no name, and is removed by its SID", async () => {
  await win.createUser({ name: "ann", password });
  const { sid } = await win.getUser("ann");
  await win.deleteUser("ann");
  assertEquals(await win.listGroupMembers(SIDS.users), [{ name: undefined, sid, type: "unknown" }]);
  assert(await win.removeGroupMember(SIDS.users, sid));
});

counted("the SID of a domain's user is not taken for the machine's user of that name", async () => {
  await win.createUser({ name: "ann", password }, FAR);
  await rejects(win.deleteUser(DOMAIN_ANN, FAR), "NOT_FOUND", /not one of/);
  await win.deleteUser(FAR_ANN, FAR);
  assertEquals(await win.listUsers(FAR), []);
});

counted("a SID from a domain that cannot be asked does not fail a batch", async () => {
  assertEquals(await win.lookupAccountNames(["S-1-9-1788", FAR_ANN, "S-1-9-1789"], FAR), { [FAR_ANN]: "FAR\\ann" });
  await rejects(win.lookupAccount("S-1-9-1789", FAR), "UNAVAILABLE", /domain cannot be reached/);
});

counted("the machine's name may come before its users and its built-in groups", async () => {
  await win.createUser({ name: "ann", password }, FAR);
  const { name: users, domain } = await win.lookupAccount(SIDS.users, FAR);
  assertEquals((await win.lookupAccount(`far\\${users}`, FAR)).sid, SIDS.users);
  const [member] = await win.listGroupMembers(`${domain}\\${users}`, FAR);
  assertEquals([member.name, (await win.getUser(member.name, FAR)).sid], ["FAR\\ann", member.sid]);
  assertEquals((await win.getGroup(`Far\\${users}`, FAR)).name, users);
  await rejects(win.deleteUser("CORP\\ann", FAR), "NOT_FOUND", /not one of/);
  await rejects(win.lookupAccount(`CORP\\${users}`, FAR), "NOT_FOUND");
});

counted("a LUID that is no privilege is named on request, and that name is taken back", async () => {
  const unknown = { name: "Privilege-00000001-0000abcd", luid: "00000001-0000abcd" };
  await rejects(win.lookupPrivilege(unknown.luid), "NOT_FOUND");
  assertEquals(await win.lookupPrivilege(unknown.luid, { mapUnknown: true }), unknown);
  assertEquals([await win.lookupPrivilege(unknown.name), win.hasPrivileges(unknown.name)], [unknown, false]);
  assertEquals((await win.lookupPrivilege("Privilege-00000000-00000014")).name, "SeDebugPrivilege");
  await rejects(win.lookupPrivilege("SeFlyingPrivilege", { mapUnknown: true }), "NOT_FOUND");
});

counted("an ACE, an owner and a group may give an account by name", async () => {
  const ace = await win.createAccountAce("deny", ".\\ann", "DELETE", { ...FAR, containerInherit: true });
  assertEquals(ace, acl.createAce("deny", FAR_ANN, "DELETE", { containerInherit: true }));
  const dacl = Object.freeze([ace, Object.freeze({ type: "allow", sid: "CORP\\ann", mask: 1 })]);
  await win.setSecurity("share", "data", { owner: "FAR\\ann", group: "ann", dacl }, FAR);
  await rejects(win.setSecurity("share", "data", { owner: "bob", dacl: [] }, FAR), "NOT_FOUND", /look up "bob"/);
  assertEquals(
    acl.formatSddl(await win.getSecurity("share", "data", FAR)),
    `O:${FAR_ANN}G:${DOMAIN_ANN}D:(D;CI;SD;;;${FAR_ANN})(A;;CC;;;${DOMAIN_ANN})`,
  );
});

counted("a handle to a file in a share stands for the share", async () => {
  const [shared, local] = [4n, 8n].map((value) => new win.Handle(value, () => {}));
  await win.setSecurity("share", shared, { group: SIDS.guests });
  assertEquals(security.call_made(), "\\\\far\\data, 5, 2");
  assertEquals(await win.getSecurity("share", shared, { parts: ["group"] }), { group: SIDS.guests });
  await rejects(win.getSecurity("share", local), "NOT_FOUND", /not opened through a share/);
});

counted("a logon takes an identity, or what a prompt returned", async () => {
  const cases = [
    [win.createLogonIdentity("ann", password, "CORP"), { type: "batch" }, "ann at CORP, 4, 0"],
    [win.createLogonIdentity("ann", password), undefined, "ann at ., 2, 0"],
    [{ user: "CORP\\ann", password: win.Secret.conceal(password), save: false }, {}, "ann at CORP, 2, 0"],
  ];
  for (const [identity, options, call] of cases) {
    (await win.logonUser(identity, options)).close();
    assertEquals(security.call_made(), call);
  }
});

counted("a user without a password meets the policy or is exempt from it", async () => {
  await rejects(win.createUser({ name: "ann" }), "FAILED", /must meet the policy/);
  await win.createUser({ name: "ann", passwordRequired: false });
  assertEquals([accounts.password_of("ann"), (await win.getUser("ann")).passwordRequired], ["", false]);
});

counted("a password is set before the account is enabled, or requires one", async () => {
  await win.createUser({ name: "ann", passwordRequired: false, enabled: false });
  await win.updateUser("ann", { password, enabled: true, passwordRequired: true });
  const { enabled, passwordRequired } = await win.getUser("ann");
  assertEquals([enabled, passwordRequired, accounts.password_of("ann")], [true, true, password]);
  await win.updateUser("ann", { password: "", passwordRequired: false, enabled: false });
  assertEquals(accounts.password_of("ann"), "");

  accounts.refuse_flags();
  await rejects(win.updateUser("ann", { password, enabled: true }), "ACCESS_DENIED", /the new password stays/);
  assertEquals([(await win.getUser("ann")).enabled, accounts.password_of("ann")], [false, password]);
});

counted("creating a user or an administrator takes it out of no group", async () => {
  accounts.refuse_removals();
  await win.createUser({ name: "ann", password });
  await win.createUser({ name: "bob", password, level: "admin" });
  assertEquals([(await win.getUser("ann")).level, (await win.getUser("bob")).level], ["user", "admin"]);
});

counted("deleting an account removes its rights, and failing to delete it does not", async () => {
  const rights = ["SeBatchLogonRight", "SeServiceLogonRight"];
  const grant = async () => {
    for (const right of rights) await win.grantAccountRight(FAR_ANN, right);
  };
  for (const [create, remove] of [[win.createUser, win.deleteUser], [win.createGroup, win.deleteGroup]]) {
    await grant();
    await rejects(remove("ann", FAR), "NOT_FOUND");
    assertEquals(await win.listAccountRights(FAR_ANN), rights);
    await create({ name: "ann", ...create === win.createUser && { password } });
    await remove("ann", FAR);
    assertEquals(await win.listAccountRights(FAR_ANN), []);
  }
  await grant();
  await win.createUser({ name: "ann", password });
  security.set_fault(FAULTS.rightsFixed);
  await rejects(win.deleteUser("ann", FAR), "ACCESS_DENIED", /it is deleted, but the rights of S-1-9-1 remain/);
  await win.createUser({ name: "ann", password });
  security.set_fault(FAULTS.rightsHidden);
  await win.deleteUser("ann", FAR);
  assertEquals(await win.listUsers(), []);
});
