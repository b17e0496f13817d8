// Command lines for scripts, and the permissions of environment files, neither of which Wine can show in full.
import { throws } from "node:assert";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { formatSddl, parseSddl } from "../../../acl.ts";
import { withReader } from "../../../backends/windows/config/file_access.ts";
import { launchOf } from "../../../backends/windows/launch_line.ts";
import { serviceSid } from "../../../backends/windows/scm/service_sid.ts";
import { splitCommandLine } from "../../../core/processes/command_line.ts";

test("an argument that cmd could take for more than text is refused, and not shown", () => {
  for (const script of ["C:\\a.cmd", "C:\\a.BAT", "C:\\a.cmd. ."]) {
    for (const argument of ['s3cret"&x', "%s3cret%", "s3cret!", "s3cret^", "s3cret\nx", "s3cret\r", "s3cret dir\\"]) {
      throws(() => launchOf([script, "ok", argument]), /^TypeError: command\[2\] (?!.*s3cret)/);
    }
  }
  throws(() => launchOf(["C:\\%x%\\a.cmd"]), TypeError);
  throws(() => launchOf(["C:\\a.cmd", "x".repeat(8191)]), RangeError);
});

test("a PowerShell script is run as a file, whose arguments are not code", () => {
  const command = ["C:\\My App\\run.ps1", "-Port", "80", "a;b", "$(whoami) & 100%", "C:\\a b\\"];
  const [program, line] = launchOf(command);
  const words = splitCommandLine(line);
  assertMatch(program, /\\System32\\WindowsPowerShell\\v1\.0\\powershell\.exe$/);
  assertEquals([words[0], words.slice(words.indexOf("-File") + 1)], [program, command]);
  for (const argument of ['"', "a\nb", "--url=http://x", "--%"]) {
    throws(() => launchOf([command[0], argument]), TypeError);
  }
});

test("a service's SID is the one that Windows gives it", () => {
  assertEquals(serviceSid("TrustedInstaller"), "S-1-5-80-956008885-3418522649-1831038044-1853292631-2271478464");
});

test("a service gets one entry on an environment file, and taking it away leaves the rest as it was", () => {
  const before = parseSddl("D:AI(D;;FW;;;BU)(A;ID;FA;;;BA)");
  const granted = withReader(before, "web", true);
  assertEquals(formatSddl(granted), `D:AI(D;;FW;;;BU)(A;;FR;;;${serviceSid("web")})(A;ID;FA;;;BA)`);
  assertEquals([withReader(granted, "WEB", true), withReader(granted, "other", false)], [undefined, undefined]);
  assertEquals(withReader(granted, "web", false), before);
  assertEquals(withReader({ dacl: null }, "web", true), undefined);
});
