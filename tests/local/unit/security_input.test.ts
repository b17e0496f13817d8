// Bad input is refused before any native call, so this runs on any system and changes nothing.
import { test } from "node:test";
import { assert } from "@std/assert";
import { createAce, parseSddl } from "../../../acl.ts";
import * as win from "../../../windows.ts";
import { rejects, throws } from "../../support/errors.ts";
import { onWindows } from "../../support/system.ts";

const NAME = "daemonry-none";

test("a descriptor that would be written wrongly is refused", async () => {
  const cases = [
    [{}, {}, /nothing to write/],
    [{ owner: "S-1-5-18" }, { parts: ["dacl"] }, /needs descriptor.dacl, which is absent/],
    [{ owner: "S-1-5-18", daclProtected: true }, {}, /only be written together with descriptor.dacl/],
    [{ dacl: [createAce("audit", "S-1-1-0", 1)] }, {}, /dacl must not have an ACE of the type "audit"/],
    [parseSddl("S:(D;;GA;;;WD)"), {}, /sacl must not have an ACE of the type "deny"/],
    [{ dacl: [] }, { parts: ["all"] }, /options.parts\[0\] must be one of/],
    [{ owner: "S-1-5-x" }, {}, /owner must be a SID/],
    [{ dacl: [{ type: "allow", sid: NAME, mask: "all" }] }, {}, /dacl\[0\].mask must be a number/],
    ["D:", {}, /descriptor must be an object/],
  ];
  for (const [descriptor, options, reason] of cases) {
    await rejects(win.setSecurity("service", NAME, descriptor, options), TypeError, reason);
  }
});

test("a bad object or option is refused", async () => {
  const cases = [
    [() => win.getSecurity("socket", NAME), /resource type must be one of/],
    [() => win.getSecurity("file", ""), /must not be empty/],
    [() => win.getSecurity("file", `${NAME}\0`), /NUL/],
    [() => win.getSecurity("file", NAME, { parts: [] }), /must not be empty/],
    [() => win.getSecurity("file", NAME, { host: "localhost" }), /options.host is for/],
    [() => win.getSecurity("registry", "Software\\A"), /must start with HKLM/],
    [() => win.getUser(NAME, { system: "localhost" }), /unknown key "system"/],
    [() => win.getUser(NAME, { host: "localhost\\share" }), /must be a host name/],
    [() => win.listGroups({ kind: "universal" }), /options.kind/],
    [() => win.lookupAccount(""), /non-empty/],
    [() => win.lookupAccountNames([NAME]), /sids\[0\] must be a SID/],
    [() => win.logonUser(`.\\${NAME}`, "", { domain: "." }), /options.domain must be left out/],
    [() => win.logonUser({ user: NAME, password: "" }, "271828"), /^The identity has a password already$/],
    [
      () => win.logonUser({ user: NAME, password: "", domain: "." }, { domain: "." }),
      /options.domain must be left out/,
    ],
    [() => win.createAccountAce("allow", NAME, 1, { recurse: true }), /unknown key "recurse"/],
    [() => win.logonUser(NAME, "", { type: "remote" }), /options.type/],
  ];
  for (const [call, reason] of cases) await rejects(call(), TypeError, reason);
  throws(() => win.openProcessToken(undefined, { access: "query" }), TypeError, /name of a right/);
  throws(() => win.getTokenInfo(4n), TypeError, /must be a Handle/);
  throws(() => win.enablePrivileges([20]), TypeError, /privileges\[0\]/);
  throws(() => win.impersonateSelf("impersonation"), TypeError, /must be a function/);
  throws(() => win.impersonateSelf("impersonation", function* () {}), TypeError, /must be synchronous/);
});

test("bad settings are refused, and a bad password is never quoted", async () => {
  const cases = [
    [{ name: "a/b" }, TypeError, /changes.name must not/],
    [{ name: "x".repeat(21) }, RangeError, /at most 20/],
    [{ fullname: "A" }, TypeError, /unknown key "fullname"/],
    [{ expires: "never" }, TypeError, /null for never/],
    [{ expires: new Date(NaN) }, RangeError, /1970 to 2106/],
    [{ level: "root" }, TypeError, /changes.level/],
    [{ password: 271828 }, TypeError, /string or a Secret/],
    [{ password: "271828\0" }, TypeError, /NUL/],
    [{ password: "271828".repeat(50) }, RangeError, /at most 256/],
  ];
  for (const [changes, kind, reason] of cases) {
    assert(!(await rejects(win.updateUser(NAME, changes), kind, reason)).stack.includes("271828"));
  }
  await rejects(win.createUser({ name: NAME, password: undefined }), TypeError, /leave the key out/);
  await rejects(win.createGroup({ comment: "" }), TypeError, /must have a name/);
});

test("off Windows, every native call is UNSUPPORTED", { skip: onWindows && "this is Windows" }, async () => {
  const impersonate = () => win.impersonateSelf("impersonation", () => assert(false));
  for (
    const call of [win.openProcessToken, win.getTokenInfo, win.disableAllPrivileges, win.revertToSelf, impersonate]
  ) {
    throws(call, "UNSUPPORTED", /needs Windows/);
  }
  for (const call of [win.lookupAccount, win.lookupPrivilege, win.getUser, win.getGroup, win.listAccountRights]) {
    await rejects(call(NAME), "UNSUPPORTED", /needs Windows/);
  }
  await rejects(win.getSecurity("service", NAME), "UNSUPPORTED");
  await rejects(win.logonUser(NAME, ""), "UNSUPPORTED");
});
