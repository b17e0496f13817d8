// The helper process behind a transaction: a small shell that holds the lock and evaluates the lines that it is sent.
// Its input ends when this process does, however that happens, and it then runs the undo steps that it was given.
// It answers every line. A write's callback proves nothing, since Bun calls it while the bytes are still in a buffer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { SystemError } from "../../../core/errors.ts";
import type { Operation } from "../../../core/operation.ts";
import { printable } from "../../../core/text.ts";
import { BOOT_ENVIRONMENT } from "../command.ts";
import { shellWord } from "../shell_word.ts";

// Without flock, each contender puts its pid in a folder, and goes ahead if no other live process has done the same.
const LOCK = `
if command -v flock >/dev/null; then
  touch "$lock" && exec 9>"$lock" && flock 9 || exit
else
  mkdir -p "$lock.d" || exit
  trap 'rm -f "$lock.d/$$"' EXIT
  while touch "$lock.d/$$" || exit; do
    rival=
    for file in "$lock.d"/*; do
      pid=\${file##*/}
      [ "$pid" != $$ ] || continue
      if { cat "/proc/$pid/cmdline" || ps -ww -o args= -p "$pid"; } 2>/dev/null | grep -q daemonry.lock; then rival=$pid; fi
    done
    [ -n "$rival" ] || break
    rm "$lock.d/$$"
    sleep "0.0$(($$ % 89 + 10))"
  done
fi`;

const SCRIPT = `exec 2>&1
trap : PIPE
lock=$1/daemonry.lock lf='
' cr=$(printf '\\r') undo=: refresh=: prune=: status=0
shift
umask 077
${LOCK}
umask 022
printf '\\000%s\\000' 0
while IFS= read -r line; do output=; eval "$line"; printf '%s\\000%s\\000' "$output" $?; done
{ eval "$undo"; rm -f "$@"; eval "$prune"; eval "$refresh"; } </dev/null >/dev/null 2>&1 9>&-
exit "$status"`;

export interface Reply {
  code: number;
  output: string;
}

export class UndoHelper {
  readonly #child;
  readonly #exited: Promise<number | null>;
  /** Those who wait for an answer, in the order in which they asked. Each gets undefined if the helper ends first. */
  readonly #waiting: ((reply: Reply | undefined) => void)[] = [];
  #output = "";
  #hasEnded = false;
  #steps = 0;

  private constructor(folder: string) {
    const env = { ...BOOT_ENVIRONMENT, XDG_RUNTIME_DIR: folder };
    this.#child = spawn("/bin/sh", ["-c", SCRIPT, "sh", folder], {
      env,
      cwd: "/",
      detached: true,
      stdio: ["pipe", "pipe", "ignore"],
    });
    this.#exited = once(this.#child, "close").then(([code]) => code);
    this.#exited.catch(() => {}).then(() => {
      this.#hasEnded = true;
      for (const answer of this.#waiting.splice(0)) answer(undefined);
    });
    this.#child.stdin?.on("error", () => {});
    this.#child.stdout?.setEncoding("utf8").on("data", (text) => {
      const fields = `${this.#output}${text}`.split("\0");
      while (fields.length > 2) {
        const [output = "", code] = fields.splice(0, 2);
        this.#waiting.shift()?.({ code: Number(code), output });
      }
      this.#output = fields.join("\0");
    });
  }

  /** Resolves once no other change is under way. `folder` is the manager's runtime folder, which only it can write. */
  static async start(folder: string, operation: Operation): Promise<UndoHelper> {
    const helper = new UndoHelper(folder);
    try {
      operation.waitingFor = "another change of a service to finish";
      await operation.race(helper.#reply(`the lock in ${folder} cannot be taken`));
      operation.waitingFor = "the system to answer";
      return helper;
    } catch (error) {
      // One that still waits for the lock will find nothing to do when it gets it.
      helper.#child.stdin?.end();
      helper.#child.stdout?.destroy();
      if (helper.#child.pid) helper.#child.unref();
      throw error;
    }
  }

  /** Adds a step that is run, latest first, unless the change is committed. */
  onUndo(script: string): Promise<void> {
    return this.#add("undo", `{ ${script}; } || status=1`);
  }

  /** Adds a step that tells the manager of an undo, once the files are back. */
  onUndone(script: string): Promise<void> {
    return this.#add("refresh", script);
  }

  /** Has a temporary file removed at the end. */
  async removeAtEnd(path: string): Promise<void> {
    await this.#ask(`set -- "$@" ${shellWord(path)}`);
  }

  /** Adds a step that is run, latest first, once the temporary files are gone, however the change ends. */
  atEnd(script: string): Promise<void> {
    return this.#add("prune", script);
  }

  /** Runs a command in the helper, so that it can never overlap the undo. */
  run(script: string, operation: Operation): Promise<Reply> {
    return operation.race(this.#ask(`output=$(${script} </dev/null 2>&1 9>&-)`));
  }

  async commit(): Promise<void> {
    await this.#ask("undo=: refresh=:");
  }

  /** Releases the lock, and tells whether everything that was to be undone is undone. */
  async close(): Promise<boolean> {
    this.#child.stdin.end();
    return await this.#exited === 0;
  }

  async #add(list: string, script: string): Promise<void> {
    const step = `step${++this.#steps}`;
    await this.#ask(`${step}() { ${script}; }; ${list}="${step}; $${list}"`);
  }

  #ask(line: string): Promise<Reply> {
    this.#child.stdin.write(`${line}\n`);
    return this.#reply("its helper process has ended");
  }

  async #reply(failure: string): Promise<Reply> {
    const reply = this.#hasEnded
      ? undefined
      : await new Promise<Reply | undefined>((answer) => this.#waiting.push(answer));
    if (reply) return reply;
    // This throws the system's error if the helper could not be started at all.
    await this.#exited;
    const said = printable(this.#output.trim());
    throw new SystemError("OS_ERROR", `${failure}${said && ` (${said})`}`);
  }
}
