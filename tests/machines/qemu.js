// A machine with a kernel of its own, under qemu's software emulation. It can reboot, shut down and lose power.
// Its tests run on this machine, and send it commands over a serial line.
import { Buffer } from "node:buffer";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { cached } from "./cache.js";
import { extract, install, PROJECT } from "./machines.js";
import { toolsFolder } from "./runtimes.js";

const GUEST_PACKAGES = "systemd-sysv,udev,dbus,procps,linux-image-cloud-amd64";
const HOST_PACKAGES = "qemu-system-x86,e2fsprogs";
const SOURCES = ["mod.ts", "package.json", "api", "backends", "cli", "core", "engine", "ffi"];

/** Says that it is there, and answers each line, which is a script in base64, with its exit code and its output. */
const AGENT = `#!/bin/sh
exec </dev/ttyS1 >/dev/ttyS1
stty raw -echo
echo booted
while read -r line; do
  echo "$line" | base64 -d >/run/agent.script
  sh /run/agent.script </dev/null >/run/agent.output 2>&1
  echo "$? $(base64 -w 0 /run/agent.output)"
done
`;

const AGENT_UNIT = `[Unit]
After=multi-user.target
[Service]
Environment=PATH=/opt:/usr/bin:/usr/sbin HOME=/root NO_COLOR=1 DO_NOT_TRACK=1
ExecStart=/usr/bin/agent
`;

function buildGuest(root) {
  install("trixie", GUEST_PACKAGES, root);
  writeFileSync(join(root, "usr/bin/agent"), AGENT, { mode: 0o755 });
  writeFileSync(join(root, "etc/systemd/system/agent.service"), AGENT_UNIT);
  symlinkSync("../agent.service", join(root, "etc/systemd/system/multi-user.target.wants/agent.service"));
  writeFileSync(join(root, "etc/fstab"), "/dev/vdb /opt ext4 ro 0 0\n");
}

/** The command that runs a program of the host's packages, which are unpacked and not installed. */
function hostTool(host, path) {
  const libraries = join(host, "usr/lib/x86_64-linux-gnu");
  return [join(libraries, "ld-linux-x86-64.so.2"), "--library-path", libraries, join(host, path)];
}

function makeDisk(host, folder, file, size) {
  const [program, ...args] = hostTool(host, "usr/sbin/mke2fs");
  execFileSync(program, [...args, "-q", "-t", "ext4", "-d", folder, file, size], { stdio: ["ignore", "ignore", 2] });
}

/** Builds what is not cached yet. */
export function prepareQemu() {
  const host = cached("qemu", HOST_PACKAGES, (folder) => extract(HOST_PACKAGES, folder));
  const guest = cached("kernel", [GUEST_PACKAGES, AGENT, AGENT_UNIT], (folder) => {
    const root = join(folder, "root");
    buildGuest(root);
    for (const kind of ["vmlinuz", "initrd"]) {
      const file = readdirSync(join(root, "boot")).find((name) => name.startsWith(kind));
      cpSync(join(root, "boot", file), join(folder, kind));
    }
    makeDisk(host, root, join(folder, "disk"), "2G");
    rmSync(root, { recursive: true });
  });
  return { host, guest };
}

/** It has Bun in its PATH, and the project in /opt/project. Its disk lasts until it is discarded. */
export class QemuMachine {
  #scratch = mkdtempSync(join(tmpdir(), "daemonry-qemu-"));
  #files = prepareQemu();
  #process;
  #exited;
  #lines;

  constructor() {
    const { host, guest } = this.#files;
    const contents = join(this.#scratch, "opt");
    mkdirSync(contents);
    cpSync(join(toolsFolder({ wine: true }), "linux/bun"), join(contents, "bun"), { dereference: true });
    for (const part of SOURCES) cpSync(join(PROJECT, part), join(contents, "project", part), { recursive: true });
    makeDisk(host, contents, join(this.#scratch, "tools"), "300M");
    execFileSync("cp", ["--sparse=always", join(guest, "disk"), this.#scratch]);
  }

  async boot() {
    const { host, guest } = this.#files;
    const [program, ...qemu] = hostTool(host, "usr/bin/qemu-system-x86_64");
    const options = [
      ["-nodefaults", "-display", "none", "-nic", "none", "-accel", "tcg", "-cpu", "max", "-m", "1G"],
      ["qemu", "seabios"].flatMap((folder) => ["-L", join(host, "usr/share", folder)]),
      ["-kernel", join(guest, "vmlinuz"), "-initrd", join(guest, "initrd")],
      ["-append", "root=/dev/vda rw console=ttyS0 quiet mitigations=off"],
      ["disk", "tools"].flatMap((file) => ["-drive", `file=${join(this.#scratch, file)},format=raw,if=virtio`]),
      ["-serial", `file:${join(this.#scratch, "console")}`, "-serial", "stdio"],
    ].flat();
    const env = { QEMU_MODULE_DIR: join(host, "usr/lib/x86_64-linux-gnu/qemu") };
    this.#process = spawn(program, [...qemu, ...options], { env, stdio: ["pipe", "pipe", "inherit"] });
    this.#exited = once(this.#process, "exit");
    this.#lines = createInterface({ input: this.#process.stdout })[Symbol.asyncIterator]();
    await this.#nextLine(/booted/);
  }

  /** Runs a shell script, and gives its exit code and its output. */
  async run(script) {
    this.#send(script);
    const [, code, output] = await this.#nextLine(/^(\d+) (\S*)$/);
    return { code: Number(code), output: Buffer.from(output, "base64").toString().trim() };
  }

  async reboot() {
    this.#send("systemctl reboot");
    await this.#nextLine(/booted/);
  }

  async shutDown() {
    this.#send("systemctl poweroff");
    await this.#exited;
  }

  /** Whatever the kernel has not written to its disk is lost. */
  async cutPower() {
    this.#process?.kill("SIGKILL");
    await this.#exited;
  }

  async discard() {
    await this.cutPower();
    rmSync(this.#scratch, { recursive: true });
  }

  #send(script) {
    this.#process.stdin.write(`${Buffer.from(script).toString("base64")}\n`);
  }

  async #nextLine(pattern) {
    while (true) {
      const { value, done } = await this.#lines.next();
      if (done) throw new Error(`The machine is off:\n${readFileSync(join(this.#scratch, "console"), "utf8")}`);
      const match = pattern.exec(value);
      if (match) return match;
    }
  }
}
